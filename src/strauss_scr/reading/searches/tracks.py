"""A GPS track as searched lines: without its pauses, gaps and stray points, and day by day."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from strauss_scr.reading.coordinates import Points
from strauss_scr.reading.dates.spelling import DAY, spelt
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.searches.features import Feature

# A receiver that stays within these metres for these seconds stands still.
STILL, PAUSE = 15.0, 60.0
UNTIMED_PAUSE = 30  # points, in place of the seconds
GAP, GAP_STEPS = 300.0, 10  # a gap lasts more than these seconds, and this many usual steps
FAST, FAST_STEPS = 8.0, 5  # a fast step passes these metres a second, and this many usual speeds
STRAY = 100.0  # metres off the track, at least
LEAST_DRIVE = 0.02  # of the tracks' length, from which fast steps get a warning


@dataclass
class TrackCleaner:
    """Cleans tracks, and keeps count of what it took out."""

    gaps: int = 0
    still: int = 0  # points
    strays: int = 0
    metres: float = 0
    fast_metres: float = 0

    def untimed(self, track: Feature) -> Feature:
        kept = [self._without_pauses(p, np.arange(len(p)), UNTIMED_PAUSE) for p in track.parts]
        return track._replace(parts=[p[rows] for p, rows in zip(track.parts, kept, strict=True)])

    def by_day(self, track: Feature, ahead: int) -> Iterator[Feature]:
        """Part a track by the days of a clock that is so many seconds `ahead` of its own."""
        if track.times is None:
            yield track
            return
        days: dict[int, list[Points]] = {}
        for points, times in zip(track.parts, track.times, strict=True):
            for rows in self._runs(points, times):
                day = (times[rows] + ahead) // DAY
                changes = np.flatnonzero(np.diff(day)) + 1
                for first, last in zip([0, *changes], [*changes, len(rows)], strict=True):
                    days.setdefault(int(day[first]), []).append(points[rows[first : last + 1]])
        for day_number, parts in days.items():
            attributes = track.attributes | {"date": spelt(day_number * DAY)}
            yield track._replace(parts=parts, attributes=attributes, times=None)

    def report(self, messages: Messages) -> None:
        found = {"gap": self.gaps, "standing point": self.still, "stray point": self.strays}
        if taken := [counted(count, name) for name, count in found.items() if count]:
            messages.note(f"Taken out of the tracks, as not searched: {listing(taken)}.")
        if self.fast_metres > LEAST_DRIVE * self.metres:
            messages.warn(
                f"{self.fast_metres / 1000:,.1f} km of the tracks were covered far faster "
                "than the rest, and count as searched. If that was a drive, cut it out."
            )

    def _runs(self, points: Points, times: NDArray) -> Iterator[NDArray[np.int64]]:
        """List the rows of each stretch that was recorded without a gap."""
        steps = np.abs(np.diff(times))
        if not steps.any():  # a date, but no times
            yield np.arange(len(points))
            return
        longest = max(GAP, GAP_STEPS * np.quantile(steps, 0.5, method="lower"))
        runs = np.split(np.arange(len(points)), np.flatnonzero(steps > longest) + 1)
        self.gaps += len(runs) - 1
        for rows in runs:
            rows = rows[self._without_strays(points[rows], times[rows])]
            rows = rows[self._without_pauses(points[rows], times[rows], PAUSE)]
            lengths, fast = _steps(points[rows], times[rows])
            self.metres += lengths.sum()
            self.fast_metres += lengths[fast].sum()
            yield rows

    def _without_strays(self, points: Points, times: NDArray) -> NDArray[np.bool_]:
        """Mark the points to keep. A bad fix lies far off, and the next point is back again."""
        lengths, fast = _steps(points, times)
        off, across = np.minimum(lengths[1:], lengths[:-1]), np.hypot(*(points[2:] - points[:-2]).T)
        kept = np.ones(len(points), bool)
        kept[1:-1] = ~(fast[1:] & fast[:-1] & (off > STRAY) & (off > 2 * across))
        self.strays += int((~kept).sum())
        return kept

    def _without_pauses(self, points: Points, clock: NDArray, pause: float) -> NDArray[np.bool_]:
        """Mark the points to keep. Those of a receiver that stands still only wander about."""
        kept, anchor = np.ones(len(points), bool), 0
        places, ticks = (points @ (1, 1j)).tolist(), clock.tolist()
        for i, place in enumerate([*places, complex(np.inf)]):
            if abs(place - places[anchor]) > STILL:
                if ticks[i - 1] - ticks[anchor] >= pause:
                    kept[anchor + 1 : i] = False
                anchor = i
        self.still += int((~kept).sum())
        return kept


def _steps(points: Points, times: NDArray) -> tuple[NDArray, NDArray[np.bool_]]:
    """Measure each step, and mark those that are too fast for the search."""
    lengths = np.hypot(*np.diff(points, axis=0).T)
    speeds = lengths / np.maximum(np.abs(np.diff(times)), 1)
    return lengths, speeds > max(FAST, FAST_STEPS * np.median(speeds) if len(speeds) else 0)
