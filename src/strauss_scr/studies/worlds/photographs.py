"""A camera survey's table of photographs, with the names that a field team would put to them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from strauss_scr.studies.worlds.waiting import race
from strauss_scr.studies.worlds.world import Naming
from strauss_scr.survey.trapping import Survey


def give_tags(
    naming: Naming, rho: float, centres: NDArray[np.float64], rng: np.random.Generator
) -> Survey:
    """Catch animals in multi-catch traps. Each is named by its number among the centres."""
    assert naming.live_traps
    design = naming.live_traps(rng)
    distance = np.linalg.norm(centres[:, None] - design.traps, axis=2)
    rate = np.maximum(naming.live_lambda * np.exp(-((distance / rho) ** 2) / 2), 1e-300)
    nights = [race(rng.exponential(size=rate.shape) / rate, False) for _ in design.effort.T]
    rows = np.array([(i, night, j) for night, caught in enumerate(nights) for i, j in caught])
    animals, rows[:, 0] = np.unique(rows[:, 0], return_inverse=True)
    tagging = Survey.from_arrays(design.traps, design.occasions, rows)
    names = tuple(f"live-{name}" for name in tagging.trap_names)
    return replace(tagging, animal_names=tuple(map(str, animals)), trap_names=names)


def photographs(
    visits: Survey, naming: Naming, tagged: Collection[str] | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Make a row for each visit, and for each stranger who passes a working camera."""
    strangers = round(naming.passing * visits.n_animals)
    trap, occasion = rng.choice(np.argwhere(visits.effort), strangers).T
    passing = np.column_stack([visits.n_animals + np.arange(strangers), occasion, trap])
    animal, occasion, trap = np.vstack([visits.captures, passing]).T
    names = np.array([*visits.animal_names, *(f"stranger{k}" for k in range(strangers))], object)
    sexes = np.r_[visits.animal_covariates["sex"], rng.choice(["F", "M"], strangers)]
    marked = np.isin(names, [*tagged]) if tagged else rng.random(len(names)) < naming.marked
    blurred, unread, split = rng.random((3, len(animal)))
    status = np.select(
        [blurred < naming.blurred, ~marked[animal], unread < naming.unread],
        ["unidentified", "unmarked", "unread"],
        "identified",
    )
    table = pd.DataFrame({"animal": names[animal], "occasion": occasion + 1})
    table = table.assign(trap=np.array(visits.trap_names)[trap], sex=sexes[animal])
    table["animal"] = table.animal.mask(split < naming.split, "new" + table.index.astype(str))
    if naming.one_flank:
        table["flank"] = rng.choice(["left", "right"], len(table))
        table["animal"] = table.groupby(["animal", "flank"]).ngroup().add(1).astype(str)
    table.loc[status != "identified", ["animal", "sex"]] = "NA"
    return table.assign(id_status=status) if (status != "identified").any() else table
