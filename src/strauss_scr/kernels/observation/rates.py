"""From the detection coefficients to lambda and rho, for every animal, occasion and trap.

A *condition* is one combination of the values of an occasion's terms and of the responses. With an
animal's population and traits it picks an *entry*: a row of the design matrix. Effects that vary
between traps multiply an entry's values, by a table with a row for each *trap pattern*.
"""

import math

import numpy as np

from strauss_scr.kernels.elementary import exp, least
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.observation.curves import Curve, cutoff, log_volume
from strauss_scr.kernels.simd import (
    WIDTH,
    Vector,
    aligned,
    fma,
    load,
    smallest,
    splat,
    store,
    where,
)
from strauss_scr.kernels.structs import Doubles, Floats, Floats2, Floats3, Struct, Variable

# The coefficients begin with log rho, log lambda, log shape, probit sharing and log misread.
RHO, LAMBDA, SHAPE, SHARING, MISREAD, FIRST_EFFECT = range(6)
FURTHEST = 1e17  # metres: a reach whose square still fits in 32 bits


class DesignMatrices(Struct):
    conditions: int
    population_stride: int  # the number of trait combinations, or 0 if no term is a population's
    by_entry: Floats3  # (2, coefficients, entries): for log rho, and for log lambda
    by_slot: Floats3  # (2, coefficients, trap patterns x slots); empty without such effects
    trap_pattern: Floats  # by entry: where its pattern starts
    misread: Floats  # by entry: 1 / the number of traps if a mark can be misread, or else 0

    @inline
    def first_entry(self, population: Vector, traits: Vector) -> Vector:
        """Find an animal's entry for condition 0, from vectors or from single numbers."""
        stride, conditions = np.float32(self.population_stride), np.float32(self.conditions)
        return (population * stride + traits) * conditions


class Rates(Struct):
    design: DesignMatrices
    coefficients: Doubles
    function: int  # of distance
    dimensions: int  # of a search, in which lambda is divided by the integral of w; or 0
    shape: Variable[float]
    # By entry.
    log_rate: Floats
    rate: Floats
    precision: Floats  # 1 / rho^2
    floor: Floats  # added to every trap's weight, for misread marks
    reach2: Floats  # the squared distance beyond which every trap is negligible
    # By trap pattern and slot: factors for the rate and the precision.
    trap_rate: Floats
    trap_precision: Floats
    trap_factor: Floats  # by slot: a random one, which `trap_rate` includes

    def __init__(
        self,
        design: DesignMatrices,
        coefficients: Doubles,
        function: int,
        slots: int,
        dimensions: int = 0,
    ) -> None:
        self.design, self.coefficients, self.function = design, coefficients, function
        self.dimensions = dimensions
        by_entry = aligned(5, design.by_entry.shape[2])
        self.log_rate, self.rate, self.precision, self.floor, self.reach2 = by_entry
        self.trap_factor = aligned(slots, fill=1.0)
        self.trap_rate, self.trap_precision = aligned(2, design.by_slot.shape[2])

    @inline
    def curve(self) -> Curve:
        return Curve(self.function, self.shape)

    @step
    def update(self) -> None:
        """Fill the tables from the coefficients."""
        design, values, lowest = self.design, self.coefficients, splat(1.0)
        self.shape, misread = math.exp(values[SHAPE]), math.exp(values[MISREAD])
        spread = -float(self.dimensions)
        volume = log_volume(self.curve(), self.dimensions) if self.dimensions else 0.0
        for i in range(0, len(self.trap_rate), WIDTH):
            factor = load(self.trap_factor, i % len(self.trap_factor))
            log_rho = _predictor(design.by_slot[RHO], values, i)
            log_rate = fma(log_rho, spread, _predictor(design.by_slot[LAMBDA], values, i))
            store(self.trap_rate, i, exp(log_rate) * factor)
            store(self.trap_precision, i, exp(log_rho * -2.0))
            lowest = least(lowest, load(self.trap_precision, i))
        unit_reach2 = min(cutoff(self.curve()), FURTHEST) ** 2 / smallest(lowest)
        for i in range(0, len(self.rate), WIDTH):
            log_rho = _predictor(design.by_entry[RHO], values, i)
            log_rate = fma(log_rho, spread, _predictor(design.by_entry[LAMBDA], values, i))
            store(self.log_rate, i, log_rate - volume)
            store(self.rate, i, exp(load(self.log_rate, i)))
            store(self.precision, i, exp(log_rho * -2.0))
            store(self.floor, i, load(design.misread, i) * misread)
            reach2 = least(unit_reach2 / load(self.precision, i), splat(FURTHEST**2))
            store(self.reach2, i, where(load(self.floor, i) > 0.0, FURTHEST**2, reach2))

    @inline
    def alike(self, entry: int, other: int) -> bool:
        """Tell whether two entries give every trap the same weight."""
        same_pattern = self.design.trap_pattern[entry] == self.design.trap_pattern[other]
        same_floor = self.floor[entry] == self.floor[other]
        return same_pattern and same_floor and self.precision[entry] == self.precision[other]


@inline
def _predictor(columns: Floats2, values: Doubles, i: int) -> Vector:
    value = splat(0.0)
    for k in range(len(values)):
        value = fma(load(columns[k], i), values[k], value)
    return least(value, splat(30.0))
