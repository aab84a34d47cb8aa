"""Every move against the plain log posterior, at random states of random specifications."""

import importlib
import pkgutil
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.special import expit
from scipy.stats import binom

from sampler.comparing import (
    SEEDS,
    assert_follows,
    between,
    examples,
    find,
    normal_about_home,
    ratio_error,
    repeated,
    symmetric,
    with_own,
    with_values,
)
from sampler.small import LIMIT, distance, gap
from sampler.states import (
    DETECTORS,
    FORMULAS,
    POPULATIONS,
    log_posterior_of,
    random_chain,
    state_of,
)
from strauss_scr.kernels import moves
from strauss_scr.kernels.moves import pseudolikelihood
from strauss_scr.kernels.moves.centres import CentreMove
from strauss_scr.kernels.moves.dynamics.life_move import LifeMove
from strauss_scr.kernels.moves.dynamics.whole import WholeLifeMove
from strauss_scr.kernels.moves.move import Cycle, Move
from strauss_scr.kernels.moves.process_walk import ProcessWalk
from strauss_scr.kernels.moves.pseudolikelihood import DrawDummies
from strauss_scr.kernels.moves.summing import SummingOut
from strauss_scr.kernels.moves.walks import Steps, Walk
from strauss_scr.kernels.observation.rates import SHARING
from strauss_scr.sampler import schedules
from strauss_scr.sampler.terms import log_posterior
from strauss_scr.sampler.terms.habitat import HabitatEffects
from strauss_scr.sampler.terms.interaction import Interaction
from strauss_scr.sampler.terms.traits import Traits
from strauss_scr.studies.validation.design import PRIORS, UNEVEN

pytestmark = pytest.mark.slow

ONE = {"populations": POPULATIONS[0]}
PAPERS = ONE | {
    "formulas": (),
    "clumps": False,
    "detector": DETECTORS[:2],
    "habitat": [None, "thinned"],
}
PUBLISHED = PAPERS | {"schedule": "published", "model": "strauss"}
EXCHANGE = ONE | {"method": "exchange", "model": "strauss", "habitat": None, "clumps": False}
DIRECT = ONE | {"model": "independence", "habitat": "direct"}
OCCUPIED, THINNED = {"detector": DETECTORS[2:4]}, {"habitat": ["thinned", "log-linear"]}


# Metropolis-Hastings moves. Each adds up the log ratios of the proposals that it accepts. The sum
# must be the change in the log posterior, less that in a function which its proposals are
# reversible for. Those functions come next, on the log scale.


def on_grid(grids, number, x, y):
    """The density follows from the list that cells are drawn from."""
    column, row = (x - grids.west[number]) // grids.width, (y - grids.south[number]) // grids.height
    listed = grids.listed[grids.first[number] : grids.first[number + 1]]
    share = np.mean(listed == row * grids.side + column) * (0 <= column < grids.side)
    return np.log(share / (grids.width * grids.height)) if share else 0.0  # none can leave there


def jump_density(chain, move):
    animals = move.site.animals
    return sum(on_grid(move.grids, i, animals.x[i], animals.y[i]) for i in range(animals.caught))


def trait_chances(chain, move, rows=None):
    animals, codes = move.site.animals, chain.state.layouts[0].traits
    levels = codes.level[animals.traits[: animals.n].astype(int)] + codes.first_share[:-1]
    return np.log(
        chain.state.values_of(Traits)[levels[slice(None) if rows is None else rows]]
    ).sum()


def birth_density(chain, move):
    animals = move.site.animals
    rows = np.arange(animals.caught, animals.n)
    rows = rows[animals.population[rows] == move.population]
    places = sum(on_grid(move.places, 0, animals.x[i], animals.y[i]) for i in rows)
    return places + trait_chances(chain, move, rows)


def detection_jacobian(chain, move):
    """The sharing steps on the probit scale, and rho stretches some centres' offsets."""
    value = chain.state.detection.values[SHARING] ** 2 / 2
    for stretch in move.sites:
        animals, rows = stretch.site.animals, np.flatnonzero(stretch.follows)
        offsets = animals.x[rows] - stretch.x[rows], animals.y[rows] - stretch.y[rows]
        value -= 2 * np.log(np.hypot(*offsets), dtype=float).sum()
    return value


def log_strength(chain, move):
    return -np.log(np.expm1(move.group[0].own.a / 2))


def node_priors(chain, move):
    return -np.sum(move.surface.nodes**2) / 2


PATCHY = {"model": "strauss", "clumps": True}
RATIOS = [
    ("NormalShift", normal_about_home, {}),
    ("RedrawCentres", normal_about_home, {}),
    ("JumpCentres", jump_density, {}),
    ("BirthsAndDeaths", birth_density, {}),
    ("SwitchPopulations", symmetric, {"populations": POPULATIONS[1::2]}),
    ("RedrawTraits", trait_chances, {"formulas": FORMULAS[2:]}),
    ("WalkDetection", detection_jacobian, {}),
    ("WalkDetection", detection_jacobian, PUBLISHED),
    ("WalkDensity", symmetric, {"populations": POPULATIONS[2:]}),
    ("WalkThinning", symmetric, THINNED),
    ("WalkClumping", symmetric, {"model": "independence", "clumps": True}),
    ("WalkPatchSd", symmetric, PATCHY),
    ("ShiftPatches", node_priors, PATCHY),
    ("WalkStrength", symmetric, PUBLISHED),
    ("RedrawTimes", symmetric, OCCUPIED),
    ("AnnealRange", log_strength, {"model": "strauss", "populations": POPULATIONS[::3]}),
    ("NormalShift", normal_about_home, DIRECT | {"method": "exchange"}),
]


@pytest.mark.parametrize(("name", "reversible_for", "fixed"), RATIOS, ids=[r[0] for r in RATIOS])
@examples(10)
@given(seed=SEEDS)
def test_acceptance_ratios(name, reversible_for, fixed, seed):
    with pytest.MonkeyPatch.context() as patch:
        if name == "AnnealRange":  # with sweeps its ratio is random: see test_annealing.py
            patch.setattr(schedules, "MANY_ANIMALS", 0)
            patch.setattr(schedules, "MOST_ANNEALING_SWEEPS", 0)
        chain = random_chain(seed, **fixed)
    timed = name == "RedrawTimes"
    periods = chain.state.layouts[0].survey.n_periods > 1
    explicit = {"inhabited": timed, "present": timed and periods}
    # The log-linear model's prior takes a mean over 256 values of the habitat.
    allowed = (
        0.03 if name == "WalkThinning" and chain.state.spec.habitat_model != "thinned" else 0.005
    )
    assert ratio_error(chain, find(chain, name), reversible_for, **explicit) < allowed


@examples(3)
@given(seed=SEEDS)
def test_a_ratio_without_its_hastings_term_fails(seed):
    chain = random_chain(seed)
    assert ratio_error(chain, find(chain, "RedrawCentres"), symmetric) > 0.005


# Gibbs draws, and moves whose ratio is random or has no closed form. Each is repeated with all
# else held still, and must give the conditional distribution that the log posterior implies.


@pytest.mark.parametrize(
    ("name", "fixed"),
    [
        ("DrawInteraction", {"model": "strauss"}),
        ("DrawRange", {"model": "strauss", "populations": POPULATIONS[1:3]}),
        pytest.param("ExchangeInteraction", EXCHANGE, marks=pytest.mark.slow),
        pytest.param("ExchangeWalk", EXCHANGE, marks=pytest.mark.slow),
    ],
)
@examples(5)
@given(seed=SEEDS)
def test_strength_and_range(name, fixed, seed):
    chain = random_chain(seed, **fixed)
    move, state = find(chain, name), state_of(chain)
    group = getattr(move, "group", chain.state[Interaction].avoidances)
    numbers = [chain.state[Interaction].avoidances.index(own) for own in group]
    axes = {"a": between(0, 3, 60), "b": PRIORS.ranges}
    moved = "b" if name == "DrawRange" else "ab" if getattr(move, "joint", True) else "a"
    count = 40_000 if fixed is EXCHANGE else 4000  # it can stick, which a short run does not show
    draws = repeated(move, lambda: [getattr(group[0], x) for x in moved], count)
    grid = list(product(*map(axes.get, moved)))
    at = lambda *x: with_own(state, numbers, **dict(zip(moved, x, strict=True)))  # noqa: E731
    assert_follows(chain, draws, grid, at)


@pytest.mark.parametrize("name", ["ExchangeWalk", "PseudolikelihoodWalk"])
@examples(3)
@given(seed=SEEDS)
def test_the_direct_models_effects(name, seed):
    """Without avoidance the constant is known, and the pseudo-likelihood is the likelihood."""
    method = "exchange" if name == "ExchangeWalk" else "pseudolikelihood"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pseudolikelihood, "DUMMIES_PER_ANIMAL", 400)  # so that its integral is exact
        chain = random_chain(seed, **DIRECT, method=method, formulas=())
    move, beta = find(chain, name), chain.state[HabitatEffects].values
    move.chosen = move.chosen[:1]
    dummies = move.dummies.apply if method != "exchange" else lambda: None
    draws, state = repeated(move, lambda: beta[:1].copy(), before=dummies), state_of(chain)
    grid = between(draws.min() - 0.5, draws.max() + 0.5, 40)[:, None]
    assert_follows(chain, draws, grid, lambda x: with_values(state, beta=(x, beta[1])))


@examples(4)
@given(seed=SEEDS)
def test_the_exchange_of_n_agrees_with_births_under_the_table(seed):
    guided = random_chain(seed, **EXCHANGE, formulas=())
    tabled = random_chain(seed, **EXCHANGE | {"method": "table"}, formulas=())
    (ours,), (theirs,) = guided.state.trapped, tabled.state.trapped
    assume(guided.state.layouts[0].form != "occupied")
    theirs.site.animals.columns[:], theirs.site.animals.n = (
        ours.site.animals.columns,
        ours.site.animals.n,
    )
    tabled.state.detection.values[:], theirs.traps.pi2 = (
        guided.state.detection.values,
        ours.traps.pi2,
    )
    (own,), (other,) = guided.state[Interaction].avoidances, tabled.state[Interaction].avoidances
    other.a, other.b, other.range_index = own.a, own.b, PRIORS.ranges.index(own.b)
    tabled.state.refresh()
    exchanged = repeated(find(guided, "ExchangePopulation"), lambda: ours.site.animals.n)
    born = repeated(find(tabled, "BirthsAndDeaths"), lambda: theirs.site.animals.n, 20_000)
    assert max(gap(exchanged, born), gap(exchanged**2, born**2)) < LIMIT


@examples(5)
@given(seed=SEEDS)
def test_pi1(seed):
    chain = random_chain(seed, **ONE)
    move, state = find(chain, "DrawInclusion"), state_of(chain)
    draws, grid = repeated(move, lambda: [move.pi1]), between(0, 1)[:, None]
    assert_follows(chain, draws, grid, lambda x: replace(state, pi1=x))


@examples(5)
@given(seed=SEEDS)
def test_pi2(seed):
    chain = random_chain(seed, design=UNEVEN)
    move, state = find(chain, "DrawPresence"), state_of(chain, inhabited=True)
    draws, grid = repeated(move, lambda: [move.sites[0].traps.pi2]), between(0, 1)[:, None]
    assert_follows(chain, draws, grid, lambda x: with_values(state, pi2=x))


@examples(5)
@given(seed=SEEDS)
def test_the_shares_of_a_trait(seed):
    chain = random_chain(seed, formulas=FORMULAS[2:5])
    move, state = find(chain, "DrawShares"), state_of(chain)
    first, *others = chain.state.spec.design.traits[-1].names

    def at(share):
        shares = {first: share} | dict.fromkeys(others, (1 - share) / len(others))
        return with_values(state, effects=state.values.effects | shares)

    draws, grid = repeated(move, lambda: [move.shares[-1 - len(others)]]), between(0, 1)
    assert_follows(chain, draws, grid[:, None], at, (len(others) - 1) * np.log1p(-grid))


@examples(5)
@given(seed=SEEDS)
def test_the_occupants_rate(seed):
    chain = random_chain(seed, **ONE, detector=DETECTORS[2])
    move, state = find(chain, "DrawOccupantRate"), state_of(chain)
    draws = repeated(move, lambda: [move.model.occupant_rate])
    at = lambda x: replace(state, times={"": replace(state.times[""], occupant_rate=x)})  # noqa: E731
    assert_follows(chain, draws, between(0, 2 * draws.max(), 200)[:, None], at)


@examples(12)
@given(seed=SEEDS)
def test_the_traps_factors(seed):
    """By the score identity: a log density's slope in each log factor has a mean of 0."""
    chain = random_chain(seed, **ONE, formulas=FORMULAS[5:])
    move, (layout,) = find(chain, "DrawTrapFactors"), chain.state.layouts
    explicit = {"inhabited": True, "present": layout.survey.n_periods > 1}
    busiest = np.bincount(layout.survey.captures[:, 2]).argmax()
    move.sizes[:], move.coefficients.values[:] = 0, 0.7

    def slopes():
        state = state_of(chain, **explicit)
        factors, base = state.trap_factors[""], log_posterior(chain.state.spec, state)
        found = []
        for chosen in (np.arange(len(factors)) == busiest, np.ones(len(factors))):
            nudged = replace(state, trap_factors={"": factors * np.exp(1e-6 * chosen)})
            found.append((log_posterior(chain.state.spec, nudged) - base) / 1e-6 + chosen.sum())
        return found

    for column in repeated(move, slopes, 120, before=move.apply).T:
        assert distance(column, 0) < LIMIT


def assert_flags_follow(chain, state, name, flags):
    """Each flag must be 1 as often as the log posterior says, with the others summed out."""
    for index in list(np.ndindex(flags.shape[1:]))[-12:]:
        levels = []
        for value in (1, 0):
            given = np.full(flags.shape[1:], np.nan)
            given[index] = value
            levels.append(log_posterior(chain.state.spec, with_own(state, [0], **{name: given})))
        ones, law = flags[:, *index].sum(), binom(len(flags), expit(levels[0] - levels[1]))
        assert min(law.cdf(ones), law.sf(ones - 1)) > 1e-5


@examples(5)
@given(seed=SEEDS)
def test_which_points_are_inhabited(seed):
    chain = random_chain(seed, **ONE, **THINNED)
    (site,), state = chain.state.sites, state_of(chain)
    flags = repeated(find(chain, "DrawInhabited"), lambda: site.inhabited[: site.animals.n].copy())
    assert_flags_follow(chain, state, "inhabited", flags)


@examples(5)
@given(seed=SEEDS)
def test_who_is_present(seed):
    chain = random_chain(seed, **ONE, design=UNEVEN, habitat=None, clumps=False)
    (trapped,), state, n = chain.state.trapped, state_of(chain), chain.state.sites[0].animals.n
    assume(n >= trapped.site.animals.caught + 4)

    def reset():
        trapped.traps.pi2 = state.values.pi2

    flags = repeated(
        find(chain, "DrawPresence"), lambda: trapped.present.T[:n].copy(), before=reset
    )
    assert_flags_follow(chain, state, "present", flags)


@examples(4)
@given(seed=SEEDS)
def test_the_papers_flags(seed):
    """With eight animals never caught, every subset of them can be listed."""
    chain = random_chain(seed, **PUBLISHED)
    (site,), move = chain.state.sites, find(chain, "DrawFlags")
    animals, m = site.animals, site.animals.caught
    assume(m + 8 <= PRIORS.max_population)
    animals.n = site.process.populations[0].limit = m + 8
    move.inclusion.pi1 = 0.7
    chain.state.refresh()
    state = replace(state_of(chain), pi1=0.7)
    everyone = state.populations[0].centres

    def at(_, *flags):
        centres = everyone[np.r_[np.ones(m), flags] > 0]
        return with_own(
            state,
            [0],
            centres=centres,
            levels=np.zeros((len(centres), 0), int),
            max_population=m + 8,
        )

    marks = animals.x[m : m + 8].copy()
    draws = repeated(move, lambda: [animals.n - m, *np.isin(marks, animals.x[m : animals.n])])
    grid = np.array([(sum(flags), *flags) for flags in product((0, 1), repeat=8)])
    # The paper also has uniform centres for the excluded, and tells apart the subsets of one size.
    excluded = -(8 - grid[:, 0]) * np.log(state.populations[0].domain.area)
    assert_follows(chain, draws, grid, at, excluded - binom.logpmf(grid[:, 0], 8, 0.5))


@examples(3)
@given(seed=SEEDS)
def test_the_papers_excluded_animals_stay_uniform(seed):
    chain = random_chain(seed, **PUBLISHED)
    (site,), (own,) = chain.state.sites, state_of(chain).populations
    assume(site.animals.n < PRIORS.max_population)
    before = log_posterior_of(chain)
    x = repeated(find(chain, "WalkExcluded"), lambda: site.animals.x[site.animals.n], 20_000)
    assert distance(x, own.domain.centroid.x) < LIMIT
    assert log_posterior_of(chain) == before


def test_no_move_is_left_untested():
    parts = Move, Cycle, Steps, Walk, CentreMove, ProcessWalk, DrawDummies, SummingOut  # of others
    parts += LifeMove, WholeLifeMove
    files = [
        *Path(__file__).parent.glob("test_*moves.py"),
        *map(Path(__file__).with_name, ["test_joining.py", "test_enumeration.py"]),
    ]
    tested = "".join(path.read_text() for path in files)
    for module in pkgutil.walk_packages(moves.__path__, f"{moves.__name__}."):
        if not module.name.endswith("recording"):
            for name, cls in vars(importlib.import_module(module.name)).items():
                if isinstance(cls, type) and issubclass(cls, Move) and cls not in parts:
                    assert f'"{name}"' in tested or f"= {name}(" in tested
