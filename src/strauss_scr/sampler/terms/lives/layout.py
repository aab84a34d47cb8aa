"""An open population's formulas, as the kernels read them."""

import math

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.process.dynamics.rates import VitalRates
from strauss_scr.model.dynamics import Dynamics
from strauss_scr.model.formulas.design import NEIGHBOURS
from strauss_scr.model.formulas.parsing import VITAL
from strauss_scr.sampler.layout.numbering import number_rows
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.survey.trapping import Survey

LEAST_SCALE = 1e-5  # of a step, as a share of the domain's diagonal, which is also the most


def number_classes(layout: SiteLayout) -> tuple[NDArray, NDArray, NDArray]:
    """Find each combination of traits' kind and lineage, and which traits recruits inherit."""
    design, level = layout.spec.design, layout.traits.level
    none, used = np.zeros(len(level)), design.used_by(*VITAL)
    kind = number_rows(none, *(x for name, x in layout.trait_values.items() if name in used))[1]
    inherited = np.array([t.variable in design.used_by("recruitment") for t in design.traits], bool)
    return kind, number_rows(none, *level.T[inherited])[1], inherited


def vital_rates(
    layout: SiteLayout, whole: Survey, dynamics: Dynamics, coefficients: NDArray
) -> VitalRates:
    design = layout.spec.design
    examples = np.unique(number_classes(layout)[0], return_index=True)[1]
    values = {name: x[examples] for name, x in layout.trait_values.items()}
    values |= {name: x[:, None] for name, x in design.by_period(whole).items()}
    effects = design.of(*VITAL)
    columns = np.zeros((whole.n_periods, len(examples), 6, len(effects)))
    for e, effect in enumerate(effects):
        alone, with_one = (effect.column(values | {NEIGHBOURS: count}) for count in (0.0, 1.0))
        rate = VITAL.index(effect.parameter)
        columns[:-1, :, rate, e], columns[:-1, :, 3 + rate, e] = alone, with_one - alone
    diagonal = math.hypot(layout.window.width, layout.window.height)
    count = whole.n_periods * len(examples)
    intervals = np.divide(dynamics.intervals, dynamics.mean_interval)
    return VitalRates(
        coefficients=coefficients,
        intervals=intervals,
        log_intervals=np.log(intervals),
        kinds=len(examples),
        least_log_scale=np.log(LEAST_SCALE * diagonal),
        most_log_scale=np.log(diagonal),
        columns=columns.reshape(count, 6, len(effects)),
        predictors=np.zeros((count, 6)),
        alone=np.zeros((count, 5)),
    )
