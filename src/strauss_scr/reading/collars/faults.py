"""What goes wrong with collars. Each fault is named, and only single fixes are left out unasked."""

from shlex import quote

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from strauss_scr.reading.coordinates import in_degree_range
from strauss_scr.reading.dates.spelling import DAY, parse, spelt
from strauss_scr.reading.messages import Messages, listing

WILD = 8.0  # SDs of a collar's fixes, from those just before and after
STILL, STILL_DAYS, STILL_FIXES = 0.05, 3, 10  # a stopped collar stays within that many SDs
LEFT, ENOUGH = 6.0, 20  # SDs from the first quarter of the fixes to the last; and fixes to tell
NEAR = 10_000.0  # metres beyond the traps' own span
NEIGHBOURS = 5


def without_unwanted(
    fixes: pd.DataFrame, unwanted: list[str], source: str, messages: Messages
) -> pd.DataFrame:
    for text in unwanted:
        name, _, since = (text, "", "") if (fixes.animal == text).any() else text.rpartition("@")
        dropped = fixes.animal == name
        if since:
            if not (day := parse(since)) or day.day_first != day.month_first or not day.day_first:
                messages.refuse(f"--without-fixes {text}: write the date as in F3@2024-06-30.")
            dropped &= fixes.day >= day.day_first + (day.time or 0) / DAY
        if not dropped.any():
            messages.refuse(f"--without-fixes {text}: {source} has no such fixes.")
        messages.note(f"--without-fixes {text} leaves out {dropped.sum():,} of the fixes.")
        fixes = fixes[~dropped]
    return fixes


def cleaned(fixes: pd.DataFrame, source: str, messages: Messages) -> pd.DataFrame:
    """Put the fixes in order, without repeated times or wild places."""
    fixes = fixes.sort_values(["animal", "day"], kind="stable")
    repeated = fixes.duplicated(["animal", "day"]) & fixes.day.notna()
    _note_left_out(fixes[repeated], "repeat the time of an earlier one", source, messages)
    fixes = fixes[~repeated]
    by_collar = [own for _, own in fixes.groupby("animal", observed=True)]
    wild = np.concatenate([np.empty(0, bool), *map(_wild, by_collar)])
    _note_left_out(fixes[wild], "lie wildly far from their collar's others", source, messages)
    fixes = fixes[~wild]
    for name, own in fixes.groupby("animal", observed=True):
        if len(own) >= ENOUGH and own.day.notna().all():
            _warn_if_stopped(str(name), own, messages)
            _warn_if_left(str(name), own, messages)
    return fixes


def require_near(
    fixes: pd.DataFrame, traps: shapely.Geometry, source: str, messages: Messages
) -> None:
    reach = NEAR + np.hypot(*np.ptp(np.reshape(traps.bounds, (2, 2)), axis=0))
    for name, own in fixes.groupby("animal", observed=True):
        middle = np.median(_places(own), axis=0)
        finite = np.isfinite(middle).all()
        gap = traps.distance(shapely.Point(middle)) if finite else np.inf
        if finite and gap < reach + 5 * _spread(_places(own)):
            continue
        causes = {
            "Its x and y seem to be swapped.": middle[::-1],
            "It seems to be in kilometres: head its columns 'x (km)' and 'y (km)'.": middle * 1000,
        }
        near = (
            c for c, at in causes.items() if finite and traps.distance(shapely.Point(at)) < reach
        )
        cause = next(near, "It may be in another projection or UTM zone, or of another study.")
        if in_degree_range(middle[None]):
            cause = "It seems to be in degrees: head its columns longitude and latitude."
        messages.refuse(
            f"{source}, line {own.line.iloc[0]}: the collar {name!r} is "
            f"{f'{gap / 1000:,.0f} km' if finite else 'very far'} from the traps. {cause}"
        )


def _places(fixes: pd.DataFrame) -> NDArray[np.float64]:
    return fixes[["x", "y"]].to_numpy()


def _spread(places: NDArray) -> float:
    """Find an SD along an axis that a few wild fixes do not sway."""
    distances = np.hypot(*(places - np.median(places, axis=0)).T)
    return float(np.quantile(distances, 0.9, method="lower")) / 2.15


def _smoothed(fixes: pd.DataFrame) -> NDArray[np.float64]:
    return fixes[["x", "y"]].rolling(NEIGHBOURS, min_periods=1, center=True).median().to_numpy()


def _wild(fixes: pd.DataFrame) -> NDArray[np.bool_]:
    places = _places(fixes)
    usual = _smoothed(fixes) if fixes.day.notna().all() else np.median(places, axis=0)
    far = ~(np.hypot(*(places - usual).T) <= WILD * _spread(places))
    return far & (len(fixes) >= ENOUGH) | ~np.isfinite(places).all(axis=1)


def _note_left_out(fixes: pd.DataFrame, words: str, source: str, messages: Messages) -> None:
    if len(fixes):
        messages.warn(
            f"in {source}, {len(fixes):,} of the fixes {words}, and are left out. They are of "
            f"{listing(fixes.animal.unique())}, on line {listing(np.sort(fixes.line))}."
        )


def _warn_if_stopped(name: str, fixes: pd.DataFrame, messages: Messages) -> None:
    places, days = _smoothed(fixes), fixes.day.to_numpy()
    last = np.median(places[-STILL_FIXES:], axis=0)
    moving = np.flatnonzero(np.hypot(*(places - last).T) > STILL * places.std(axis=0).max())
    first = moving[-1] + 1 if len(moving) else 0
    if len(days) - first >= STILL_FIXES and days[-1] - days[first] >= STILL_DAYS:
        since = spelt(round(days[first] * DAY))[:10]
        messages.warn(
            f"the collar {name!r} stopped moving on {since}, as if it fell off or its animal died. "
            f"That makes its range seem small. Give --without-fixes {quote(f'{name}@{since}')}."
        )


def _warn_if_left(name: str, fixes: pd.DataFrame, messages: Messages) -> None:
    first, *_, last = np.array_split(_places(fixes), 4)
    gap = np.hypot(*(np.median(last, axis=0) - np.median(first, axis=0)))
    if gap > LEFT * max(_spread(first), _spread(last)):
        messages.warn(
            f"the collar {name!r} ended {gap:,.0f} m from where it began, as if its animal left "
            "for good or was not followed for long enough. It then shows no range. To leave it "
            f"out, give --without-fixes {quote(name)}, or add @ and the date on which it left."
        )
