"""A search as the kernels see it: its ground in cells, over which an animal's rate is summed.

A cell stands at the centroid of the searched ground in it. Only the sum is approximate: each find
keeps its own place.
"""

import math
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.specification import Specification
from strauss_scr.sampler.layout.numbering import number_rows
from strauss_scr.survey.columns import as_labels
from strauss_scr.survey.searches import (
    JoinedLines,
    at_traps,
    passes,
    record_traps,
    sizes_of,
    tiles_of,
    without_places,
)
from strauss_scr.survey.trapping import Survey

CELLS_PER_SCALE = 2.0
PRIOR_FINDS = 3  # the weight of the prior of rho, beside the animals that were found again
MOST_CELLS, MOST_ENTRIES = 200_000, 20_000_000  # and cells times occasions
STRETCHES = 8  # of a line, for each side of a cell


def cell_side(survey: Survey, spec: Specification) -> float:
    """Choose it from how far apart an animal's finds lie, erring towards small cells."""
    animal, occasion, find = survey.captures.T
    stay = animal * survey.n_periods + survey.period_of[occasion]
    order = np.argsort(stay, kind="stable")
    gaps = np.hypot(*np.diff(survey.traps[find[order]], axis=0).T)[np.diff(stay[order]) == 0]
    gaps, prior = gaps[gaps > 0], spec.priors.rho
    # Under the half-normal, the median gap in the plane is 1.67 rho.
    evidence = len(gaps) * math.log(np.median(gaps) / 1.67) if len(gaps) else 0.0
    cautious = PRIOR_FINDS * (prior.log_mean - min(prior.log_sd, 1))
    return math.exp((evidence + cautious) / (len(gaps) + PRIOR_FINDS)) / CELLS_PER_SCALE


def on_grid(survey: Survey, spec: Specification, side: float) -> Survey:
    """Make the survey whose traps are the cells. A find goes to one that has its covariates."""
    plain, times = without_places(survey)[0], passes(survey)
    active = np.flatnonzero(times.any(axis=1)) if times.any() else np.arange(1)
    shape, middle, size = _pieces(survey.searched[active], side, spec.kind.dimensions)
    shape, kinds = active[shape], _kinds(plain, spec)
    square = np.floor((middle - shapely.total_bounds(survey.searched[active])[:2]) / side).astype(
        int
    )
    examples, cell = number_rows(kinds[shape], *square.T)
    if len(examples) > MOST_CELLS or len(examples) * survey.n_occasions > MOST_ENTRIES:
        raise _too_fine(side)
    pairs, pair = number_rows(cell, shape)
    effort, shares = np.zeros((len(examples), survey.n_occasions)), np.bincount(pair, size)
    for k, own in enumerate(times.T):
        effort[:, k] = np.bincount(cell[pairs], shares * own[shape[pairs]], len(examples))
    weight = size * (times.sum(axis=1)[shape] + 1e-9)
    centroids = np.column_stack([np.bincount(cell, weight * z) for z in middle.T])
    cell_of = np.zeros(len(times), np.int64)
    cell_of[shape] = cell
    return replace(
        plain,
        searched=survey.searched[:0],
        traps=centroids / np.bincount(cell, weight)[:, None],
        effort=effort,
        **at_traps(plain, cell_of[record_traps(plain)]),
        trap_names=("",) * len(examples),
        trap_covariates={name: x[shape[examples]] for name, x in plain.trap_covariates.items()},
    )


def _kinds(plain: Survey, spec: Specification) -> NDArray[np.int64]:
    """Give one number to the plots or lines that the formulas cannot tell apart."""
    columns = [as_labels(x) for x in spec.design.read(plain, "trap").values()]
    table = np.vstack([np.full((1, plain.n_traps), ""), *columns]).T
    return np.unique(table, axis=0, return_inverse=True)[1]


def _pieces(shapes: NDArray, side: float, dimensions: int) -> tuple[NDArray, ...]:
    """Cut the ground into pieces that each lie in one cell: their shapes, middles and sizes."""
    if sizes_of(shapes).sum() / side**dimensions > 3 * MOST_CELLS:  # some may share a cell
        raise _too_fine(side)
    if dimensions == 1:
        lines = JoinedLines(shapes)
        shape, along, length = lines.cut(side / STRETCHES)
        return shape, lines.at(along), length
    shape, corners = tiles_of(shapes, side)
    pieces = shapely.box(*corners.T, *(corners + side).T)
    shapely.prepare(shapes)
    cut = ~shapely.covers(shapes[shape], pieces)
    pieces[cut] = shapely.intersection(pieces[cut], shapes[shape[cut]])
    kept = shapely.area(pieces) > 0
    middles = shapely.get_coordinates(shapely.centroid(pieces[kept]))
    return shape[kept], middles, shapely.area(pieces[kept])


def _too_fine(side: float) -> InputError:
    return InputError(
        f"An animal's finds lie so close together that the ground needs cells of {side:.2g} m. "
        f"These pass the limit of {MOST_CELLS:,}, or of {MOST_ENTRIES:,} cells times occasions. "
        "Merge occasions with --occasion-days, or fit part of the ground with --rows."
    )
