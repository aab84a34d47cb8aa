"""Where a chain starts: the shares of the kinds of record, and an owner for each record."""

import numpy as np
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.kernels.coefficients import Coefficients
from strauss_scr.kernels.moves.owners import OF_MARKED, OF_SPLIT
from strauss_scr.kernels.moves.ownership import Ownership
from strauss_scr.kernels.observation.records import UNIDENTIFIED, UNMARKED, UNREAD
from strauss_scr.model.formulas.design import Design
from strauss_scr.model.formulas.random_terms import SPLIT, SPLIT_PROBIT
from strauss_scr.sampler.layout.records import RecordLayout
from strauss_scr.sampler.start import NEVER, with_optional
from strauss_scr.survey.trapping import UNNAMED


def start_shares(design: Design, rng: np.random.Generator) -> Coefficients:
    """A standard normal probit makes a share uniform. One that the model lacks is fixed."""
    free = [*(kind in design.records for kind in UNNAMED[:2]), "marked" in design.record_shares]
    rows = [(0, 1) if is_free else (-NEVER, np.inf) for is_free in free]
    rows.append(SPLIT_PROBIT if SPLIT in design.random else (-NEVER, np.inf))
    probits = Coefficients(*np.transpose(rows))
    probits.values[:] += np.where(np.isfinite(probits.sd), probits.sd, 0) * rng.normal(0, 0.5, 4)
    if not free[OF_MARKED]:
        probits.mean[OF_MARKED] = probits.values[OF_MARKED] = NEVER
    return with_optional(probits, [""] * OF_SPLIT + [SPLIT], design, rng)


def start_owners(ownership: Ownership, own: RecordLayout, rng: np.random.Generator) -> None:
    """Give each unnamed record to the nearest animal that could have left it."""
    animals, records, firsts = ownership.site.animals, own.records, own.first_unnamed[:-1]
    places, kinds = np.column_stack([records.x, records.y])[firsts], own.kind[firsts]
    if not own.layout.spec.dynamics:
        _settle_near(ownership, own, np.unique(places, axis=0), rng)
    m, rows = animals.caught, np.arange(animals.n)
    centres = np.column_stack([animals.x, animals.y])[rows]
    # So that each animal is of one kind, half of the unnamed ones start as marked.
    marked = (rows < m) | ((rows - m) % 2 == 1) & (not ownership.tagged)
    last = records.last[np.minimum(rows, m)]
    since = np.pad(ownership.tagged_from * ownership.tagged, (0, animals.n - m))
    # A name that owns nothing else is free to become a ghost.
    doubtful = own.right_only | own.single & own.layout.spec.design.has_ghosts
    detours = np.pad(doubtful, (0, animals.n - m)) * ownership.site.process.window.width
    for r, place, kind in zip(firsts, places, kinds, strict=True):
        tagged = marked & (records.occasion[r] >= since)
        allowed = {UNIDENTIFIED: True, UNREAD: tagged, UNMARKED: ~tagged}[kind]
        allowed = allowed & (last >= records.occasion[r])
        if not allowed.any():
            raise InputError(
                f"No animal could have left the {UNNAMED[kind]} record of occasion "
                f"{records.occasion[r] + 1}. Check its date, or raise --max-population."
            )
        distances = np.hypot(*(centres - place).T) + detours
        ownership.give(r, r + 1, int(rows[allowed][distances[allowed].argmin()]))


def _settle_near(
    ownership: Ownership, own: RecordLayout, places: NDArray, rng: np.random.Generator
) -> None:
    """Move uncaught animals to half of some places, and add any that are lacking."""
    site, layout = ownership.site, own.layout
    animals, limits = site.animals, [population.limit for population in site.process.populations]
    sizes = np.bincount(animals.population[: animals.n].astype(int), minlength=len(limits))
    spare = rng.permutation(np.repeat(np.arange(len(limits)), limits - sizes))
    wanted = min(len(places) // 2 + 2 * bool(len(places)), animals.n - animals.caught + len(spare))
    added = spare[: max(animals.caught + wanted - animals.n, 0)]
    animals.population[animals.n : animals.n + len(added)] = added
    animals.n += len(added)
    chosen = np.resize(rng.permutation(places), (wanted, 2)) + layout.origin
    rows = slice(animals.caught, animals.caught + wanted)
    animals.x[rows], animals.y[rows] = (layout.inside(chosen) - layout.origin).T
