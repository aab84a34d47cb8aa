"""A GPS track as searched lines: without its pauses and gaps, and day by day."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.coordinates import Points
from strauss_scr.reading.dates.spelling import DAY, spelt
from strauss_scr.reading.searches.features import Feature

# A receiver that stays within these metres for these seconds stands still.
STILL, PAUSE = 15.0, 60.0
UNTIMED_PAUSE = 30  # points, in place of the seconds
GAP, GAP_STEPS = 300.0, 10  # a gap lasts more than these seconds, and this many usual steps


def by_day(track: Feature, ahead: int) -> Iterator[Feature]:
    """Part a track by the days of a clock that is so many seconds `ahead` of its own."""
    if track.times is None:
        yield track
        return
    days: dict[int, list[Points]] = {}
    for points, times in zip(track.parts, track.times, strict=True):
        for rows in _runs(points, times):
            day = (times[rows] + ahead) // DAY
            changes = np.flatnonzero(np.diff(day)) + 1
            for first, last in zip([0, *changes], [*changes, len(rows)], strict=True):
                days.setdefault(int(day[first]), []).append(points[rows[first : last + 1]])
    for day_number, parts in days.items():
        attributes = track.attributes | {"date": spelt(day_number * DAY)}
        yield track._replace(parts=parts, attributes=attributes, times=None)


def without_pauses(points: Points, clock: NDArray, pause: float) -> NDArray[np.int64]:
    """List the points to keep. Those of a receiver that stands still only wander about."""
    kept, anchor = np.ones(len(points), bool), 0
    places, ticks = (points @ (1, 1j)).tolist(), clock.tolist()
    for i, place in enumerate([*places, complex(np.inf)]):
        if abs(place - places[anchor]) > STILL:
            if ticks[i - 1] - ticks[anchor] >= pause:
                kept[anchor + 1 : i] = False
            anchor = i
    return np.flatnonzero(kept)


def _runs(points: Points, times: NDArray) -> Iterator[NDArray[np.int64]]:
    """List the rows of each stretch that was recorded without a gap."""
    steps = np.abs(np.diff(times))
    if not steps.any():  # a date, but no times
        yield np.arange(len(points))
        return
    gaps = np.flatnonzero(steps > max(GAP, GAP_STEPS * np.quantile(steps, 0.5, method="lower"))) + 1
    for rows in np.split(np.arange(len(points)), gaps):
        yield rows[without_pauses(points[rows], times[rows], PAUSE)]
