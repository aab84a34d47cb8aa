"""An open population and its survey, simulated from the model's definition."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from strauss_scr.errors import InputError
from strauss_scr.model.dynamics import (
    CANDIDATES,
    DEGREES_OF_FREEDOM,
    UnitRates,
    closeness,
    ends_of_steps,
)
from strauss_scr.model.formulas.design import NEIGHBOURS
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import POPULATION_LIMIT
from strauss_scr.model.specification import Specification
from strauss_scr.seeds import derive
from strauss_scr.simulation.captures import draw_traits, require_truth, trap_animals
from strauss_scr.survey.periods import first_occasions, in_period
from strauss_scr.survey.searches import with_finds, without_places
from strauss_scr.survey.spacing import close_pairs
from strauss_scr.survey.trapping import NOT_REMOVED, Domain, Survey

Points = NDArray[np.float64]


class Residents(NamedTuple):
    """The animals that are alive in one period."""

    numbers: NDArray[np.int64]
    centres: Points
    traits: dict[str, NDArray]


class OpenSurvey(NamedTuple):
    survey: Survey  # an animal is named by its number, from 1
    periods: list[Residents]

    @property
    def first_centres(self) -> Points:
        """Where each animal that was ever alive first settled."""
        numbers, centres, _ = zip(*self.periods, strict=True)
        return np.vstack(centres)[np.unique(np.concatenate(numbers), return_index=True)[1]]


def simulate_open(
    design: Survey,
    domain: Domain,
    spec: Specification,
    truth: Parameters,
    seed: int,
    fatal: NDArray[np.float64] | float = 0.0,
    most: int = POPULATION_LIMIT,
) -> OpenSurvey | None:
    """Begin with `truth.n` animals. Gives None if they would ever number more than `most`.

    `fatal` is the chance that a capture is a removal.
    """
    _check(design, spec, truth)
    world = _World(design, domain, spec, truth, np.random.default_rng(derive(seed, "lives")))
    periods, surveys = [world.found()], []
    fatal = np.broadcast_to(fatal, design.n_occasions)
    for t, first in enumerate(first_occasions(design)):
        own, (_, centres, traits) = in_period(design, t), periods[-1]
        deaths = fatal[first : first + own.n_occasions]
        surveys.append(trap_animals(own, centres, spec, truth, derive(seed, t), traits, deaths))
        if t + 1 < design.n_periods:
            rows = np.array(surveys[-1].animal_names, int) - 1
            later = world.advance(t, periods[-1], rows[surveys[-1].removed != NOT_REMOVED], most)
            if later is None:
                return None
            periods.append(later)
    return OpenSurvey(_joined(design, surveys, periods), periods)


def require_open_survey(
    design: Survey, domain: Domain, spec: Specification, truth: Parameters, seed: int
) -> OpenSurvey:
    if (world := simulate_open(design, domain, spec, truth, seed)) is None:
        raise InputError(f"The population would grow past the limit of {POPULATION_LIMIT:,}.")
    return world


def _check(design: Survey, spec: Specification, truth: Parameters) -> None:
    assert spec.dynamics
    require_truth(spec, truth)
    if truth.collars:
        raise InputError("Collars are simulated for a closed population only.")
    if not (0 <= truth.survival <= 1 and truth.recruitment >= 0 and truth.dispersal >= 0):
        raise InputError("Survival must be from 0 to 1, and recruitment and dispersal 0 or more.")
    if not truth.b and (truth.a or spec.design.variables("neighbours")):
        raise InputError("The simulation needs b, the range within which animals are neighbours.")
    if len(truth.beta) != (len(spec.covariates.names) if spec.covariates else 0):
        raise InputError("In an open population, beta has one value for each covariate.")


class _World:
    def __init__(
        self,
        design: Survey,
        domain: Domain,
        spec: Specification,
        truth: Parameters,
        rng: np.random.Generator,
    ) -> None:
        assert spec.dynamics
        self.domain, self.spec, self.dynamics, self.truth = domain, spec, spec.dynamics, truth
        self.by_period, self.rng, self.numbered = spec.design.by_period(design), rng, 0
        self.bounds = np.reshape(domain.bounds, (2, 2))
        self.offers = CANDIDATES if truth.a else 1
        shapely.prepare(domain)

    def found(self) -> Residents:
        traits = draw_traits(self.spec, self.truth, self.truth.n, self.rng)
        centres = self._settle(np.empty((0, 2)), self._new_sites(self.truth.n))
        return Residents(self._number(self.truth.n), centres, traits)

    def advance(self, t: int, now: Residents, removed: NDArray, most: int) -> Residents | None:
        """Let an interval pass. The survivors settle in a random order, and then the recruits."""
        rng, interval, n = self.rng, self.dynamics.intervals[t], len(now.numbers)
        rates = self._rates(t, now)
        survives = rng.random(n) < rates.survivors(interval)
        survives[removed] = False
        survivors = rng.permutation(np.flatnonzero(survives))
        expected = np.broadcast_to(rates.recruits(interval), n)
        recruits = rng.poisson(np.minimum(expected, 100 * most))
        if len(survivors) + recruits.sum() > most:
            return None
        parents = np.repeat(np.arange(n), recruits)
        centres = now.centres[survivors]
        if self.dynamics.moving:
            scales = np.broadcast_to(rates.dispersal * interval**0.5, n)[survivors]
            centres = self._settle(centres[:0], self._moved_sites(centres, scales))
        traits = draw_traits(self.spec, self.truth, len(parents), rng)
        inherited = traits.keys() & self.spec.design.used_by("recruitment")
        traits |= {name: now.traits[name][parents] for name in inherited}
        return Residents(
            np.r_[now.numbers[survivors], self._number(len(parents))],
            self._settle(centres, self._new_sites(len(parents))),
            {name: np.r_[now.traits[name][survivors], new] for name, new in traits.items()},
        )

    def _number(self, count: int) -> NDArray[np.int64]:
        self.numbered += count
        return np.arange(self.numbered - count, self.numbered)

    def _rates(self, t: int, now: Residents) -> UnitRates:
        truth, design = self.truth, self.spec.design
        values = now.traits | {name: x[t] for name, x in self.by_period.items()}
        if design.variables("neighbours"):
            i, j, distance = close_pairs(now.centres, 2 * truth.b)
            shares = np.tile(closeness(distance**2, truth.b), 2)
            values[NEIGHBOURS] = np.bincount(np.r_[i, j], shares, len(now.centres))
        return self.dynamics.with_effects(truth.rates, design, truth.effects, values)

    def _new_sites(self, count: int) -> Points:
        """Draw each newcomer's sites from the habitat, (count, offers, 2)."""
        covariates, beta = self.spec.covariates, np.array(self.truth.beta)
        found, wanted = np.empty((0, 2)), count * self.offers
        while len(found) < wanted:
            sites = self.rng.uniform(self.bounds[0], self.bounds[1], (2 * wanted + 16, 2))
            if covariates:
                gap = covariates.at(sites) @ beta - (covariates.extremes @ beta).max()
                sites = sites[np.log(self.rng.random(len(sites))) < gap]
            found = np.vstack([found, sites[shapely.contains_xy(self.domain, *sites.T)]])
        return found[:wanted].reshape(count, self.offers, 2)

    def _moved_sites(self, origins: Points, scales: NDArray) -> Points:
        """Draw each mover's sites."""
        scales = np.minimum(scales, np.hypot(*np.ptp(self.bounds, axis=0)))
        steps = self.rng.normal(size=(len(origins), self.offers, 2)) * scales[:, None, None]
        if self.dynamics.movement == "t":
            squares = self.rng.chisquare(DEGREES_OF_FREEDOM, (len(origins), self.offers, 1))
            steps *= np.sqrt(DEGREES_OF_FREEDOM / squares)
        return ends_of_steps(self.domain, origins[:, None], steps)

    def _settle(self, held: Points, sites: Points) -> Points:
        """Let each animal in turn choose among its sites, by Gumbel's rule for weighted choice."""
        centres = np.vstack([held, sites[:, 0]])
        if not self.truth.a:
            return centres
        luck = self.rng.gumbel(size=sites.shape[:2])
        offered, taken = (x @ (1, 1j) for x in (sites, centres))
        for k, own in enumerate(offered):
            gaps = own[:, None] - taken[: len(held) + k]
            crowding = closeness(gaps.real**2 + gaps.imag**2, self.truth.b).sum(axis=1)
            taken[len(held) + k] = own[(luck[k] - self.truth.a * crowding).argmax()]
        return np.column_stack([taken.real, taken.imag])


def _joined(design: Survey, surveys: list[Survey], periods: list[Residents]) -> Survey:
    """Make one survey of the periods' own."""
    firsts, places = first_occasions(design), None
    if len(design.searched):
        design = without_places(design)[0]
        plain, own_places = zip(*map(without_places, surveys), strict=True)
        named, others = zip(
            *(np.split(x, [s.n_captures]) for x, s in zip(own_places, plain, strict=True)),
            strict=True,
        )
        surveys, places = list(plain), np.vstack([*named, *others])
    owners = [
        p.numbers[np.array(s.animal_names, int) - 1] for s, p in zip(surveys, periods, strict=True)
    ]
    caught, listed = np.unique(np.concatenate(owners), return_index=True)
    removed, captures, occupants = np.full(len(caught), NOT_REMOVED), [], []
    for survey, own, first in zip(surveys, owners, firsts, strict=True):
        animals, (animal, occasion, trap) = caught.searchsorted(own), survey.captures.T
        captures.append(np.column_stack([animals[animal], occasion + first, trap]))
        occupants.append(survey.occupants + np.array([first, 0]))
        removed[animals] = np.where(
            survey.removed == NOT_REMOVED, NOT_REMOVED, survey.removed + first
        )
    rows = np.vstack(captures)
    order = np.lexsort(rows.T[::-1])
    whole = replace(
        design,
        captures=rows[order],
        removed=removed,
        animal_names=tuple(str(number + 1) for number in caught),
        notes=(),
        occupants=np.vstack(occupants),
        unnamed=np.vstack(
            [s.unnamed + np.array([0, k, 0]) for s, k in zip(surveys, firsts, strict=True)]
        ),
        animal_covariates={
            name: np.concatenate([s.animal_covariates[name] for s in surveys])[listed]
            for name in surveys[0].animal_covariates
        },
    )
    return (
        whole
        if places is None
        else with_finds(whole, places[np.r_[order, len(order) : len(places)]])
    )
