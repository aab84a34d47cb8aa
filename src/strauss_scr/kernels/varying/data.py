"""One population's survey, as the varying likelihood reads it.

An animal's *kind* stands for its traits, and a *cell* for the values of an occasion's terms and of
the responses. Together they pick an *entry* of the tables. A *spell* is a set of one animal's
occasions that are alike. It has a *part* for each state of the responses to particular traps.
Tables by history have a row for each caught animal, and a last one for all the others.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.habitat import Habitat
from strauss_scr.kernels.lanes import Floats
from strauss_scr.kernels.shelf import Shelf

Integers = NDArray[np.int32]
# theta begins with log rho, log lambda, log shape and logit sharing; the effects follow.
RHO, LAMBDA, SHAPE, SHARING, FIRST_EFFECT = range(5)


class Strip(NamedTuple):
    """The traps in order along the longer axis, so that those near a centre are in one run."""

    x: Floats  # by slot
    y: Floats
    northwards: bool
    first: Integers  # the first slot at or past each step along the axis
    start: float
    per_metre: float


class Tables(NamedTuple):
    """What theta makes of each entry, and of each slot in each *profile* of trap effects."""

    cells: int
    by_entry: Floats  # (2, theta, entries): the multipliers for log rho and log lambda
    by_slot: Floats  # (2, theta, profiles x slots); empty without trap effects
    profile: Floats  # by entry: where its profile starts
    log_rate: Floats
    rate: Floats
    tightness: Floats  # 1 / rho^2
    gain: Floats  # the traps' factors for the rate,
    shrink: Floats  # and for the tightness
    loosest: Floats  # (1,): the least of `shrink`


class Spells(NamedTuple):
    parts: int
    number: Integers  # by history
    most: Integers  # by row: in the block that starts there
    cell: Floats  # (spells x parts, rows)
    missed: Floats  # (spells, rows): how often its hazard was survived
    caught: Floats  # its captures, for the hazard form
    period: Floats  # in which presence is unknown, or -1
    risk: Integers  # (histories, spells): its row of `Observed.risk`
    first_visit: Integers  # by history, spell and part: where its slots start in `visits`
    visits: Integers


class Clusters(NamedTuple):
    """Captures that are alike, (clusters, rows). Under the half-normal they may differ in place."""

    most: Integers
    captures: Floats
    x: Floats
    y: Floats
    spread: Floats  # their mean squared distance from (x, y)
    cell: Floats
    slot: Floats
    effort: Floats


class Kinds(NamedTuple):
    """A history's kind is `base`, plus the level of each unknown trait times its stride."""

    base: Integers
    stride: Integers  # (histories, traits): 0 where it is known
    level: Integers  # (kinds, traits)
    first_share: Integers  # (traits + 1,)
    shares: NDArray[np.float64]


class Observed(NamedTuple):
    form: int
    strip: Strip
    tables: Tables
    spells: Spells
    clusters: Clusters
    risk: Floats  # (rows, slots): effort times time at risk


class Seen(NamedTuple):
    """As in the paper's model's `Histories`."""

    m: int
    captures: Floats
    seen: Floats
    unseen: Floats


class Data(NamedTuple):
    histories: Seen
    habitat: Habitat
    thinning: int
    observed: Shelf[Observed]
    kinds: Shelf[Kinds]
