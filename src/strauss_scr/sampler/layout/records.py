"""A survey's records one by one, for a model in which some of their owners are unknown."""

import numpy as np

from strauss_scr.kernels.observation.records import NAMED, NONE, Records
from strauss_scr.sampler.layout.numbering import offsets
from strauss_scr.sampler.layout.site import SiteLayout
from strauss_scr.survey.searches import record_traps
from strauss_scr.survey.spacing import close_pairs
from strauss_scr.survey.trapping import NOT_REMOVED

MOST_REPEATS = 24  # of one kind of unnamed record, at a proximity detector on one occasion


class RecordLayout:
    def __init__(self, layout: SiteLayout) -> None:
        survey, self.layout = layout.at_traps, layout
        m, named, seen_or_not = survey.n_animals, survey.n_captures, layout.form == "proximity"
        who, occasion, trap = np.vstack([survey.captures, survey.unnamed]).T
        x, y = (layout.survey.traps[record_traps(layout.survey)] - layout.origin).T
        slot, is_named = layout.traps.slot_of[trap], np.arange(len(who)) < named
        # The named by name and time, and the others by place, so that each is looked round once.
        by_name = np.lexsort((slot[:named], occasion[:named], who[:named]))
        by_place = named + np.lexsort((occasion[named:], y[named:], x[named:]))
        if seen_or_not:
            rows = np.column_stack([who, occasion, trap])[by_place]
            by_place = by_place[np.sort(np.unique(rows, axis=0, return_index=True)[1])]
        room = MOST_REPEATS if seen_or_not else 1
        self.first_unnamed = named + room * np.arange(len(by_place) + 1)
        order = np.r_[by_name, by_place.repeat(room)]

        # An animal that is dead or collared has been seen whole, and named once.
        doubtful = (survey.removed == NOT_REMOVED) & ~survey.is_collared
        sides = np.where(doubtful, survey.sides if len(survey.sides) else "", "")
        self.left_only, self.right_only = sides == "L", sides == "R"
        self.single = doubtful & (survey.captures_per_animal == 1)
        self.side_share = np.where(sides == "", 1, 0.5)
        self.kind = np.where(is_named, NAMED, who)[order]
        name = np.where(is_named, who, NONE)[order]
        self.records = Records(
            first=offsets(np.bincount(who[:named], minlength=m)),
            name=name,
            occasion=occasion[order],
            slot=slot[order],
            cell=np.unique(np.column_stack([occasion, slot]), axis=0, return_inverse=True)[1][
                order
            ],
            x=x[order],
            y=y[order],
            effort=survey.effort[trap, occasion][order],
            side_share=np.r_[self.side_share, 1][name],
            condition=layout.plain_conditions,
            marking=~survey.is_sighting,
            last=np.r_[survey.last_occasion, survey.n_occasions - 1],
            populations=layout.possible,
        )

    def rivals(self, reach: float) -> np.ndarray:
        """List the pairs of right flanks that were seen within reach of one another."""
        names = np.flatnonzero(self.right_only)
        one, other, _ = close_pairs(self.layout.homes[names], reach)
        return np.column_stack([names[one], names[other]])
