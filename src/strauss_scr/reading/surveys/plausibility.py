"""Warnings of a survey that no field team would make, with the misreading behind each."""

import re
from collections.abc import Iterator

import numpy as np

from strauss_scr.reading.messages import listing
from strauss_scr.survey.notes import Caution
from strauss_scr.survey.searches import passes, sizes_of
from strauss_scr.survey.spacing import close_pairs, trap_spacing
from strauss_scr.survey.trapping import Survey

ENOUGH = 20  # animals or captures, from which a share can be judged
WIDEST_SPACING = 100_000  # metres
MOST_EFFORT = 50_000  # of one trap on one occasion: more than the minutes of a month
MOST_OCCASIONS = 1_500
SEEN_ONCE = 0.92
PAIRED = 20.0  # metres, within which two cameras face one another
TWINNED = 0.25  # of the detections, that such a neighbour must share
BUSY = 0.6  # of all the records, that no one animal among several should have
_DOUBTFUL = re.compile(
    r"\?|\w\s+or\s+\w|\d\s*\(\d{2,}\)|\b(maybe|poss|possibly|prob|probably)\b", re.I
)
STRAY = 100  # a trap's distance from the middle of the traps, in units of the usual distance


def implausibilities(survey: Survey) -> Iterator[str]:
    for cause in (
        *_of_places(survey),
        *_of_pairs(survey),
        *_of_times(survey),
        *_of_animals(survey),
        *_of_names(survey),
        *_of_passes(survey),
    ):
        yield Caution(cause)


def _of_places(survey: Survey) -> Iterator[str]:
    if len(survey.searched):  # whose finds are checked against its ground
        return
    if (spacing := trap_spacing(survey.traps)) > WIDEST_SPACING:
        yield (
            f"the traps are about {spacing / 1000:,.0f} km apart. The coordinates may be in a "
            "smaller unit than metres, or have lost their decimal marks."
        )
    out = np.hypot(*(survey.traps - np.median(survey.traps, axis=0)).T)
    if survey.n_traps > 5 and out.max() > max(STRAY * np.quantile(out, 0.8), 10_000):
        yield (
            f"trap {survey.trap_names[out.argmax()]!r} is {out.max() / 1000:,.0f} km from the "
            "others. Check it for a mistyped coordinate, or for x and y swapped."
        )
    if (most := survey.effort.max()) > MOST_EFFORT:
        yield (
            f"a trap has an effort of {most:,.0f} on one occasion. That column may hold "
            "coordinates or dates: name the right ones with --column."
        )


def _of_pairs(survey: Survey) -> Iterator[str]:
    """Find pairs of cameras that have a name each, and so record each passage twice."""
    if survey.detector not in ("proximity", "count") or survey.n_captures < 2:
        return
    if np.hypot(*np.ptp(survey.traps, axis=0)) < 50 * PAIRED:  # small animals, and close traps
        return
    detections = np.unique(survey.captures, axis=0)
    visit = np.unique(detections[:, :2], axis=0, return_inverse=True)[1].ravel()
    # Each animal's occasion gets a copy of the ground, out of the others' reach.
    places = survey.traps[detections[:, 2]] - survey.traps.min(axis=0)
    places[:, 0] += visit * 2 * np.ptp(survey.traps, axis=0).sum()
    first, second, _ = close_pairs(places, PAIRED)
    if len({*first.tolist(), *second.tolist()}) > TWINNED * len(detections):
        one, other = (survey.trap_names[detections[own[0], 2]] for own in (first, second))
        yield (
            f"traps such as {one!r} and {other!r} stand together and record the same animals on "
            "the same occasions. If they are a pair of cameras, each passage counts twice, and the "
            "range comes out too small. Give the two one name, or one locationID."
        )


def _of_times(survey: Survey) -> Iterator[str]:
    used = np.union1d(survey.captures[:, 1], survey.unnamed[:, 1])
    if survey.n_occasions > MOST_OCCASIONS:
        yield (
            f"the survey has {survey.n_occasions:,} occasions. Look for a mistyped date, or for "
            "several years that should be separate sessions."
        )
    elif "date" not in survey.occasion_covariates and len(used):
        # Chance alone would leave this many occasions without a capture.
        trapped = int(survey.effort.any(axis=0).sum())
        expected = trapped * -np.expm1(-survey.n_captures / trapped)
        sparse = survey.n_captures >= ENOUGH and len(used) < expected / 2
        # Nor would chance put all the captures after a long run of empty occasions.
        before = survey.effort[:, : used[0]].any(axis=0).sum()
        late = before >= 10 and (1 - before / trapped) ** survey.n_captures < 1e-4
        if (sparse and trapped >= 10) or late:
            yield (
                f"only {len(used):,} of the {trapped:,} occasions have a capture, and the others "
                "count as trapped and empty. The occasions may really be days of the month or of "
                "the year. Number them 1, 2, 3, ..., or give dates and each trap's effort."
            )


def _of_names(survey: Survey) -> Iterator[str]:
    doubtful = [name for name in survey.animal_names if _DOUBTFUL.search(name)]
    if 0 < len(doubtful) < survey.n_animals:
        yield (
            f"names such as {listing(map(repr, doubtful), 5)} may be doubtful readings of other "
            "animals' marks. Each counts as a further animal, which inflates the estimate. Settle "
            "them, or write Unknown."
        )


def _of_passes(survey: Survey) -> Iterator[str]:
    """Find a search whose usage is each shape's size, in metres, kilometres or hectares."""
    if not len(survey.searched):
        return
    times, sizes = passes(survey).max(axis=1), sizes_of(survey.searched)
    plain = (times == times.round()).all() and times.max() < ENOUGH
    ratios = np.outer([1, 1e3, 1e4, 1e6], times / sizes)
    if not plain and ((ratios > 0.7) & (ratios < 1.4)).mean(axis=1).max() > 0.6:
        yield (
            "the usage of each line or plot is about its length or area, which would then count "
            "twice. Usage is the number of times that it was searched: write that, or leave it out."
        )


def _of_animals(survey: Survey) -> Iterator[str]:
    records = survey.captures_per_animal
    if survey.n_animals >= 5 and records.max() > max(BUSY * survey.n_captures, 2 * ENOUGH):
        yield (
            f"{records.max():,} of the {survey.n_captures:,} records are of one animal, "
            f"{survey.animal_names[records.argmax()]!r}, so it decides how easily all are "
            "caught. If it lived beside a detector, give --detector proximity or use `estimate`."
        )
    once = float((survey.captures_per_animal == 1).mean()) if survey.n_animals >= ENOUGH else 0
    if once > SEEN_ONCE and not survey.marking:
        yield (
            f"{once:.0%} of the {survey.n_animals:,} animals were recorded only once. The column "
            "that was taken for the animal may number the records or the samples: name the right "
            "one with --column animal=HEADING."
        )
    ends = survey.traps[survey.captures[:, 2]] - survey.mean_positions[survey.captures[:, 0]]
    spread = np.hypot(*survey.traps[survey.captures[:, 2]].std(axis=0)) if len(ends) else 0
    recaptures = survey.n_captures - survey.n_animals
    large = recaptures >= 2 * ENOUGH and survey.n_traps >= 25 and survey.n_animals >= ENOUGH // 2
    if large and np.sqrt((ends**2).sum() / recaptures) > 0.9 * spread > 0:
        yield (
            "an animal's captures are as far apart as those of different animals, so its range "
            "cannot be measured. Names may have been used again in other sessions or sites, the "
            "traps may be mismatched, or they may cover less than one home range."
        )
