"""The populations of one chain, and all that they share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.random import Stream
from strauss_scr.kernels.shelf import Shelf
from strauss_scr.kernels.state import State, Target, Walks
from strauss_scr.kernels.varying.data import Integers
from strauss_scr.kernels.varying.occupancy import Recipe, Traffic

Doubles = NDArray[np.float64]


class Member(NamedTuple):
    state: State
    target: Target
    recipe: Recipe
    survey: int  # its place among the `Traffic`
    here: Floats  # (periods, rows): 1 for an animal that was drawn as present
    anchors: Floats  # (2, some): the mean places of capture of the animals that follow rho
    anchored: Integers  # their rows


class Detection(NamedTuple):
    theta: Doubles
    trial: Doubles
    mean: Doubles  # of theta's normal priors; the sharing's is uniform
    sd: Doubles
    positive: int  # the element that orders the hidden classes, or -1
    walks: Walks
    exposing: NDArray[np.bool_]  # by element of theta: whether it changes the exposures
    traits_expose: bool  # whether an animal's kind does
    every_sweep: bool  # whether theta moves after each sweep of the centres, or once in a draw


class Occupancy(NamedTuple):
    traffic: Shelf[Traffic]  # by survey
    fill: bool  # False if traps take any number of animals
    shared_captures: int  # those that were not the first in their trap
    occupant_rates: Doubles  # by survey
    open_sums: Doubles  # by survey: the time at risk that occupants meet
    sharing: Doubles  # (1,): the value that the rows of risk were made with


class Landscape(NamedTuple):
    """What log-linear thinning needs to know of the covariates."""

    extremes: Floats  # (p, padded): among these values is the best habitat, whatever beta is
    probes: Floats  # (pools, p, padded): the values at even points of each pool's ground


class Shared(NamedTuple):
    members: Shelf[Member]
    stream: Stream
    detection: Detection
    occupancy: Occupancy
    shares: Doubles  # of each level of each trait
    first_share: Integers
    counts: Doubles  # room for the animals at each level
    habitat_walks: Walks
    landscape: Landscape
