"""One population's survey, rearranged into the arrays of kernels/varying/data.py."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from strauss_scr.kernels import habitat
from strauss_scr.kernels.lanes import WIDTH, aligned, floats, padded
from strauss_scr.kernels.likelihood import Animals, blank_animals
from strauss_scr.kernels.shelf import Shelf
from strauss_scr.kernels.varying.data import Clusters, Data, Kinds, Observed, Seen, Spells, Strip
from strauss_scr.model.formulas.memory import visited_traps
from strauss_scr.sampler.layout import (
    FORMS,
    THINNINGS,
    Attendance,
    by_row,
    distinct_columns,
    rows_for,
)
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.varying.cells import find_cells, new_tables, number_rows, with_room
from strauss_scr.sampler.varying.kinds import number_kinds
from strauss_scr.strauss.geometry import habitat_of, origin_of

STEPS = 4  # along the strip, for each trap


def integers(values: ArrayLike) -> NDArray[np.int32]:
    return np.array(values, np.int32, order="C")


def offsets(counts: ArrayLike) -> NDArray[np.int32]:
    """Where each of several runs starts, if they are laid end to end, and where the last ends."""
    return integers(np.r_[0, np.cumsum(counts)])


class Layout:
    """What all chains share. `data` adds what one of them changes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.survey, self.spec = problem, problem.survey, problem.spec
        survey, design = self.survey, self.spec.design
        self.rows, self.form = rows_for(problem.capacity), self.spec.kind.form
        self.places = survey.traps - origin_of(problem.domain)
        self.axis = int(np.argmax(np.ptp(survey.traps, axis=0)))
        self.order = np.argsort(survey.traps[:, self.axis], kind="stable")
        self.slot_of = np.argsort(self.order)
        self.effort = self._by_slot(survey.effort.T)
        self.attendance = Attendance.of(survey)
        self.cells, self.kinds = find_cells(design, survey), number_kinds(design, survey)
        traits = self.kinds.values | design.fixed_in(problem.own)
        self.tables = new_tables(
            design, survey, self.cells, len(self.kinds.level), traits, self.order
        )
        self._find_spells()
        self._find_risks()

    def data(self, shares: NDArray[np.float64], first_share: NDArray[np.int32]) -> Data:
        spec, periods = self.spec, slice(None if self.survey.n_periods > 1 else 0)
        risk = aligned(self.risk_rows, self.effort.shape[1]) if self.risk is None else self.risk
        tables = with_room(self.tables)
        observed = Observed(
            FORMS[self.form], self._strip, tables, self._spells, self._clusters, risk
        )
        return Data(
            histories=Seen(
                self.survey.n_animals,
                by_row(np.r_[self.survey.captures_per_animal, 0], self.rows),
                by_row(self.attendance.seen[:, periods], self.rows),
                by_row(self.attendance.unseen[:, periods], self.rows),
            ),
            habitat=self._habitat,
            thinning=THINNINGS.get(spec.habitat_model, habitat.UNTHINNED),
            observed=Shelf([observed]),
            kinds=Shelf([Kinds(*self.kinds[:3], first_share, shares)]),
        )

    def new_rows(self) -> Animals:
        work = max(self.effort.shape[1], self.survey.n_periods * WIDTH)
        return blank_animals(self.rows, len(self._spells.cell), work)

    def _by_slot(self, values: NDArray) -> NDArray[np.float32]:
        spare = padded(len(self.order)) - len(self.order)
        return floats(np.pad(values[:, self.order], ((0, 0), (0, spare))))

    def _find_spells(self) -> None:
        """Number all spells, by history. `spell_at` is (histories, K), and -1 after a removal."""
        history, k = np.nonzero(self.attendance.alive)
        period = self.survey.period_of[k]
        self.patterns, self.pattern_of = distinct_columns(self.effort.T)
        # Where misses are linear in effort, occasions of unlike effort can be added up.
        self.linear = self.form not in ("logit", "hazard")
        pattern = self.pattern_of[k] * (not self.linear)
        unknown = np.where(self.attendance.unseen[history, period], period, -1)
        keys = [history, pattern, unknown, self.cells.first[history, k]]
        examples, number = number_rows(*keys, *self.cells.part[history, k].T)
        self.spell_at = np.full(self.attendance.alive.shape, -1)
        self.spell_at[history, k] = number
        self.owner, self.day, self.unknown = history[examples], k[examples], unknown[examples]
        self.place = np.arange(len(examples)) - self.owner.searchsorted(self.owner)

    def _find_risks(self) -> None:
        """Each spell's row of risk. With occupied traps, one that has a capture has its own."""
        self.risk: NDArray[np.float32] | None = floats(self.patterns.T)
        self.risk_of = self.pattern_of[self.day]
        if not self.linear:
            return
        occupied = self.form == "occupied"
        history, k = np.nonzero(self.attendance.alive)
        pattern = k if occupied else self.pattern_of[k]
        counts = np.zeros((pattern.max() + 1, len(self.owner)), np.int16)
        np.add.at(counts, (pattern, self.spell_at[history, k]), 1)
        self.sets, self.risk_of = distinct_columns(counts)
        if not occupied:
            self.risk = floats((self.patterns @ self.sets).T)
            return
        self.catching = np.unique(self.spell_at[self.attendance.caught])
        self.base_of = self.risk_of[self.catching]
        self.risk_of[self.catching] = self.sets.shape[1] + np.arange(len(self.catching))
        self.risk, self.risk_rows = None, self.sets.shape[1] + len(self.catching)

    @cached_property
    def _habitat(self) -> habitat.Habitat:
        return habitat_of(self.problem.domain, self.spec.covariates, intercept=self.spec.thinned)

    @cached_property
    def _strip(self) -> Strip:
        x, y = self._by_slot(self.places.T)
        along = self.places[self.order, self.axis]
        step = (np.ptp(along) or 1.0) / (STEPS * len(along))
        first = along.searchsorted(along[0] + step * np.arange(STEPS * len(along) + 3))
        return Strip(x, y, bool(self.axis), integers(first), float(along[0]), float(1 / step))

    def _most_in_block(self, counts: NDArray, rows: int) -> NDArray[np.int32]:
        spread = counts[np.minimum(np.arange(rows + WIDTH - 1), len(counts) - 1)]
        return integers(np.lib.stride_tricks.sliding_window_view(spread, WIDTH).max(axis=1))

    @cached_property
    def _spells(self) -> Spells:
        count, parts = np.bincount(self.owner), self.cells.parts

        def table(values: ArrayLike, blank: int = 0) -> NDArray:
            found = np.full((len(count), count.max()), blank)
            found[self.owner, self.place] = values
            return found

        occasions = np.bincount(self.spell_at[self.attendance.alive])
        caught = np.bincount(self.spell_at[self.attendance.caught], minlength=len(occasions))
        missed = 1 if self.linear else occasions - caught * (self.form == "hazard")
        cell = table(self.cells.first[self.owner, self.day])[:, :, None] + np.arange(parts)

        state = self.cells.part[self.owner, self.day]
        spell, place = np.nonzero(state)
        owner = self.owner[spell]
        part = (owner * count.max() + self.place[spell]) * parts + state[spell, place]
        visits = self.slot_of[visited_traps(self.survey)[0][owner, place]]
        return Spells(
            parts=parts,
            number=integers(count),
            most=self._most_in_block(count, self.rows),
            cell=by_row(cell.reshape(len(count), -1), self.rows),
            missed=by_row(table(missed), self.rows),
            caught=by_row(table(caught), self.rows),
            period=by_row(table(self.unknown, -1), self.rows),
            risk=integers(table(self.risk_of)),
            first_visit=offsets(np.bincount(part, minlength=cell.size)),
            visits=integers(visits[np.argsort(part, kind="stable")]),
        )

    @cached_property
    def _clusters(self) -> Clusters:
        survey, m = self.survey, self.survey.n_animals
        animal, k, trap = survey.captures.T
        cell, effort = self.cells.first[animal, k], survey.effort[trap, k]
        if self.cells.parts > 1:
            cell = cell + self.cells.part[animal, k, visited_traps(survey)[1]]
        summarised = (
            self.spec.observation.detection == "half-normal" and not self.tables.by_slot.size
        )
        apart = [trap, effort] if self.form == "proximity" else [] if summarised else [trap]
        examples, number = number_rows(animal, cell, *apart)
        count, owner = np.bincount(number), animal[examples]
        x, y = (np.bincount(number, axis) / count for axis in self.places[trap].T)
        squares = ((self.places[trap] - np.column_stack([x, y])[number]) ** 2).sum(axis=1)
        columns = [count, x, y, np.bincount(number, squares) / count]
        columns += [values[examples] for values in (cell, self.slot_of[trap], effort)]

        each, rows = np.bincount(owner, minlength=m + 1), padded(m) + WIDTH
        tables = aligned(len(columns), each.max(), rows)
        tables[:, np.arange(len(owner)) - owner.searchsorted(owner), owner] = columns
        return Clusters(self._most_in_block(each, rows), *tables)
