"""The names that are likely to be second names: flanks that pair, and splits."""

import numpy as np
import pandas as pd

from strauss_scr.sampler.draws.result import Fit
from strauss_scr.survey.populations import Population

LISTED = 0.1  # the least probability
COLUMNS = ["kind", "name", "belongs_with", "probability", "survey"]


def likely_ghosts(populations: list[Population], fit: Fit) -> pd.DataFrame:
    """List each pair of flanks, and each split with its likeliest owner, likeliest first.

    The probabilities are shares of the snapshots. An owner is blank if it has no name itself.
    """
    rows = []
    for site, own in {population.site: population for population in populations}.items():
        names = own.survey.animal_names
        owners = np.asarray(fit.populations[own.label].centres.get("owner", np.empty((0, 0))))
        for name, owner in enumerate(owners.T):
            partners, times = np.unique(owner[(owner >= 0) & (owner != name)], return_counts=True)
            for left, chance in zip(partners, times / len(owner), strict=True):
                rows.append(("flanks", names[name], names[left], chance, site))
            if len(splits := np.minimum(-1 - owner[owner < 0], len(names))):
                likeliest = (*names, "")[np.bincount(splits).argmax()]
                rows.append(("split", names[name], likeliest, len(splits) / len(owner), site))
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"probability": float})
    likely = table[table.probability >= LISTED]
    return likely.sort_values("probability", ascending=False, kind="stable", ignore_index=True)
