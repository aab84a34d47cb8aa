"""The detection function w(d): how the rate of capture falls with distance from a centre."""

import math
from typing import NamedTuple

import numpy as np

from strauss_scr.kernels.elementary import LOG2_E, exp, exp2, least, log, log_saturation
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.simd import Vector, splat, sqrt

HALF_NORMAL, EXPONENTIAL, HAZARD_RATE, EXPONENTIAL_POWER = range(4)
NEGLIGIBLE = 1e-6  # a trap is left out of an animal's exposure only if its w is below this


class Curve(NamedTuple):
    function: int
    shape: float  # the hazard-rate's z, or the exponential-power's kappa


@inline
def log_weight(curve: Curve, d2: Vector, precision: Vector) -> Vector:
    """Find log w from squared distances and 1 / rho^2. It stays exact however far the trap is."""
    return log_weight_at(curve, log_power(curve, d2 * precision))


@inline
def log_power(curve: Curve, z2: Vector) -> Vector:
    """Find log z^shape from z^2, where z is the distance over rho. Without a shape, keep z^2."""
    if curve.function <= EXPONENTIAL:
        return z2
    return log(z2 + 1e-30) * (curve.shape / 2)


@inline
def log_weight_at(curve: Curve, power: Vector) -> Vector:
    """Find log w from the result of `log_power`."""
    if curve.function == HALF_NORMAL:
        return power * -0.5
    if curve.function == EXPONENTIAL:
        return 0.0 - sqrt(power)
    if curve.function == EXPONENTIAL_POWER:
        return 0.0 - exp2(least(power, splat(20.0)) * LOG2_E)
    log_hazard = least(0.0 - power, splat(4.0))
    return log_hazard + log_saturation(exp(log_hazard))


@inline
def weight(curve: Curve, d2: Vector, precision: Vector) -> Vector:
    """Find w from squared distances and 1 / rho^2, which may be one number."""
    if curve.function == HALF_NORMAL:
        return exp2(d2 * (precision * np.float32(-0.5 * LOG2_E)))
    return exp2(log_weight(curve, d2, precision) * LOG2_E)


@inline
def cutoff(curve: Curve) -> float:
    """Find the distance, in units of rho, beyond which w is negligible."""
    decay = -np.log(NEGLIGIBLE)
    if curve.function == HALF_NORMAL:
        return np.sqrt(2 * decay)
    if curve.function == EXPONENTIAL_POWER:
        return decay ** (1 / curve.shape)
    return decay if curve.function == EXPONENTIAL else np.exp(decay / curve.shape)


@inline
def typical_distance(curve: Curve) -> float:
    """Find how the spread of captures changes with the exponential-power's shape, at one rho."""
    if curve.function != EXPONENTIAL_POWER:
        return 1.0
    log_mean_square = math.lgamma(4 / curve.shape) - math.lgamma(2 / curve.shape)
    return np.exp(log_mean_square / 2) / np.sqrt(2)


@inline
def log_volume(curve: Curve, dimensions: int) -> float:
    """Find the log of w's integral over the plane, or along a line, when rho is 1."""
    around = np.log(2 * math.pi if dimensions == 2 else 2.0)
    if curve.function == HAZARD_RATE:
        radial, step = 0.0, np.log(20 / 0.002) / 160  # in the log of the radius, up to 20
        for k in range(160):
            log_radius = np.log(0.002) + (k + 0.5) * step
            hazard = np.exp(min(-curve.shape * log_radius, 4.0))
            radial -= np.expm1(-hazard) * np.exp(dimensions * log_radius) * step
        return around + np.log(radial + 0.002**dimensions / dimensions)
    if curve.function == HALF_NORMAL:
        return dimensions * np.log(2 * math.pi) / 2
    power = 1.0 if curve.function == EXPONENTIAL else curve.shape
    return around + math.lgamma(dimensions / power) - np.log(power)
