"""Searches as surveys.

The first "traps" are the searched plots or lines, whose effort is their size times the number of
times that they were searched. Each find is a further one, at its own place and with no size.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from strauss_scr.errors import InputError
from strauss_scr.survey.trapping import Survey

NO_SIZE = 1e-12  # a find's effort, which may not be 0
MOST_TILES = 2_000_000


def search_design(
    shapes: Sequence[shapely.Geometry] | NDArray,
    occasions: int | Sequence[int] = 1,
    *,
    effort: ArrayLike = 1.0,
    once: bool = False,
) -> Survey:
    """Make a search with no finds. `effort` is how often each polygon or line was searched."""
    searched = np.array(shapes, dtype=object)
    dimensions = set(shapely.get_dimensions(searched).tolist())
    if dimensions not in ({1}, {2}) or not (sizes_of(searched) > 0).all():
        raise InputError("A search needs polygons or else lines, each with some area or length.")
    detector = ("area" if dimensions == {2} else "transect") + ("-once" if once else "")
    plain = Survey.from_arrays(middles_of(searched), occasions, effort=effort, detector=detector)
    return replace(plain, searched=searched, effort=plain.effort * sizes_of(searched)[:, None])


def sizes_of(shapes: NDArray) -> NDArray[np.float64]:
    """Measure polygons in square metres, and lines in metres."""
    is_area = shapely.get_dimensions(shapes) == 2
    return np.where(is_area, shapely.area(shapes), shapely.length(shapes))


def middles_of(shapes: NDArray) -> NDArray[np.float64]:
    return shapely.get_coordinates(shapely.point_on_surface(shapes))


def passes(survey: Survey) -> NDArray[np.float64]:
    """Count the times that each plot or line was searched on each occasion."""
    return survey.effort[: len(survey.searched)] / sizes_of(survey.searched)[:, None]


def record_traps(survey: Survey) -> NDArray[np.int64]:
    """List the trap of each capture, and then of each unnamed record."""
    return np.r_[survey.captures[:, 2], survey.unnamed[:, 2]]


def at_traps(survey: Survey, traps: NDArray[np.int64]) -> dict[str, Any]:
    """Give the fields of a survey whose records are at these traps instead."""
    named, others = np.split(traps, [survey.n_captures])
    return {
        "captures": np.column_stack([survey.captures[:, :2], named]),
        "unnamed": np.column_stack([survey.unnamed[:, :2], others]),
    }


def with_finds(survey: Survey, places: NDArray[np.float64]) -> Survey:
    """Give each capture its own place, and then each unnamed record.

    Until now, its trap is the plot or line that it lies on.
    """
    count, on = len(survey.searched), record_traps(survey)
    rows = np.r_[np.arange(count), on]
    return replace(
        survey,
        traps=np.vstack([survey.traps[:count], places]),
        effort=np.vstack([survey.effort[:count], np.full((len(on), survey.n_occasions), NO_SIZE)]),
        **at_traps(survey, count + np.arange(len(on))),
        trap_names=tuple(survey.trap_names[j] for j in rows),
        trap_covariates={name: np.asarray(x)[rows] for name, x in survey.trap_covariates.items()},
    )


def without_places(survey: Survey) -> tuple[Survey, NDArray[np.float64]]:
    """Undo `with_finds`: put each record on its plot or line, and give its place apart."""
    count, find = len(survey.searched), record_traps(survey)
    number = {name: j for j, name in enumerate(survey.trap_names[:count])}
    on = np.array([number[survey.trap_names[j]] for j in find], dtype=np.int64)
    plain = replace(
        survey,
        traps=survey.traps[:count],
        effort=survey.effort[:count],
        **at_traps(survey, on),
        trap_names=survey.trap_names[:count],
        trap_covariates={name: np.asarray(x)[:count] for name, x in survey.trap_covariates.items()},
    )
    return plain, survey.traps[find]


class JoinedLines:
    """Lines laid end to end, so that one distance along them all gives a place."""

    def __init__(self, lines: NDArray) -> None:
        parts, owner = shapely.get_parts(lines, return_index=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        self.axes = np.ascontiguousarray(points.T)  # or `np.interp` would copy them at every call
        steps = np.hypot(*np.diff(self.axes))
        self.along = np.r_[0, np.where(np.diff(part), 1.0, steps).cumsum()]  # with gaps between
        self.owner, self.lengths = owner, shapely.length(parts)
        self.starts = self.along[np.searchsorted(part, np.arange(len(parts)))]

    def cut(self, longest: float) -> tuple[NDArray, NDArray, NDArray]:
        """Cut each part into equal stretches. Gives their lines, middles along it, and lengths."""
        counts = np.ceil(self.lengths / longest).astype(int)
        part = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(part)) - (counts.cumsum() - counts)[part] + 0.5
        length = self.lengths[part] / counts[part]
        return self.owner[part], self.starts[part] + place * length, length

    def at(self, along: NDArray) -> NDArray[np.float64]:
        return np.column_stack([np.interp(along, self.along, axis) for axis in self.axes])


def tiles_of(polygons: NDArray, side: float) -> tuple[NDArray, NDArray]:
    """List the squares of one grid that each polygon meets: its number, and their corners."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    origin, found = shapely.total_bounds(parts)[:2], []
    for number, part in zip(owner, parts, strict=True):
        low, high = (np.reshape(part.bounds, (2, 2)) - origin) / side
        shape = (np.ceil(high) - np.floor(low)).astype(int)
        if shape.prod() > MOST_TILES:
            raise InputError("A searched area is too large beside the animals' ranges: part it.")
        index = np.floor(low) + np.indices(tuple(shape)).reshape(2, -1).T
        corners = origin + side * index
        shapely.prepare(part)
        met = shapely.intersects(part, shapely.box(*corners.T, *(corners + side).T))
        found.append(np.column_stack([np.full(met.sum(), number), index[met]]))
    tiles = np.unique(np.vstack(found), axis=0)
    return tiles[:, 0].astype(int), origin + side * tiles[:, 1:]
