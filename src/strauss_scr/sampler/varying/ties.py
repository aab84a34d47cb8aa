"""What ties populations together: densities, a and b, habitat, and animals of unknown class."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from strauss_scr.kernels.lanes import aligned, floats, padded
from strauss_scr.kernels.likelihood import PARKED
from strauss_scr.kernels.moves.interaction import Table, new_tally
from strauss_scr.kernels.state import new_scalars
from strauss_scr.kernels.varying.abundance import Abundance
from strauss_scr.kernels.varying.avoidance import Avoidance
from strauss_scr.kernels.varying.members import Landscape
from strauss_scr.sampler.chain import Chain
from strauss_scr.sampler.problem import Problem
from strauss_scr.sampler.tuning import new_walks
from strauss_scr.sampler.varying.extras import Extras
from strauss_scr.sampler.varying.layout import integers
from strauss_scr.survey.covariates import evenly

PROBES = 256


def groups_of(problems: Sequence[Problem], parameter: str) -> list[str]:
    """The label of each population's own `a` or `b`; "" if all share one."""
    return [problem.spec.design.group(parameter, problem.own) for problem in problems]


def new_avoidance(chains: Sequence[Chain], table: Table) -> Avoidance:
    """Each group starts from its first population's a and b."""
    groups = {}
    for name, fields in [("a", ["a"]), ("b", ["b", "range_index"])]:
        labels = groups_of([chain.problem for chain in chains], name)
        groups[name] = [list(dict.fromkeys(labels)).index(label) for label in labels]
        for chain, label in zip(chains, labels, strict=True):
            for field in fields:
                chain.state.now[field] = chains[labels.index(label)].state.now[field]
    room = table._replace(
        series=np.zeros((*table.series.shape[:2], 1)), at_nodes=aligned(1, table.at_nodes.shape[1])
    )
    return Avoidance(
        a_group=integers(groups["a"]),
        b_group=integers(groups["b"]),
        a_groups=max(groups["a"]) + 1,
        b_groups=0 if groups["a"] == groups["b"] else max(groups["b"]) + 1,
        pairs=np.zeros((len(chains), len(table.ranges)), np.int64),
        sums=room,
        tally=new_tally(table),
        now=new_scalars(),
    )


def density_multipliers(problems: Sequence[Problem]) -> NDArray[np.float64]:
    """(populations, effects on density)."""
    design = problems[0].spec.design
    rows = [[e.multiplier(design.describe(p.own)) for e in design.of("density")] for p in problems]
    return np.array(rows, dtype=float)


def new_abundance(chains: Sequence[Chain], extras: Extras, effects: NDArray) -> Abundance:
    problems, spec = [chain.problem for chain in chains], extras.spec
    twins = _twins(problems)
    choices = integers([len(places) for places in twins])
    table = np.zeros((len(twins), choices.max(initial=0), 2), np.int32)
    for k, places in enumerate(twins):
        table[k, : len(places)] = places

    pooled = spec.design.pooled_density and len(chains) > 1
    multipliers = density_multipliers(problems)
    sd = np.array([spec.priors.effect_sd / effect.spread for effect in extras.on_density])
    # The multinomial's curvature, if each population were twice its catch.
    sizes = np.array([2 * problem.survey.n_animals + 1 for problem in problems])
    centred = multipliers - np.average(multipliers, axis=0, weights=sizes)
    covariance = np.linalg.inv((centred.T * sizes) @ centred + np.diag(sd**-2.0))
    with np.errstate(divide="ignore"):
        logs = np.log(np.arange(sum(problem.capacity for problem in problems) + 2))
    return Abundance(
        tied=pooled or bool(twins),
        pooled=pooled,
        most=integers([problem.spec.priors.max_population for problem in problems]),
        log_area=np.log([problem.domain.area for problem in problems]),
        multipliers=multipliers,
        effects=effects,
        sd=sd,
        walks=new_walks(2.4 * np.linalg.cholesky(covariance).T, humped=True),
        log_share=np.zeros(len(chains)),
        logs=logs,
        twins=table,
        choices=choices,
    )


def _twins(problems: Sequence[Problem]) -> list[list[tuple[int, int]]]:
    """For each animal that more than one population could have, those and its row in each."""
    places: dict[tuple[str, int], list[tuple[int, int]]] = {}
    for p, problem in enumerate(problems):
        population = problem.own
        for row in range(population.certain, len(population.animals)):
            places.setdefault((population.site, population.animals[row]), []).append((p, row))
    return [choices for choices in places.values() if len(choices) > 1]


def park_twins(chains: Sequence[Chain], rng: np.random.Generator) -> None:
    """Leave each such animal in one population."""
    for places in _twins([chain.problem for chain in chains]):
        home = rng.integers(len(places))
        for p, row in places[:home] + places[home + 1 :]:
            chains[p].state.animals.kind[row] = PARKED
            chains[p].state.now.parked += 1


def landscape_of(problems: Sequence[Problem]) -> Landscape:
    spec = problems[0].spec
    if spec.covariates is None or spec.habitat_model != "log-linear":
        return Landscape(aligned(0, 0), aligned(0, 0, 0))
    samples = [spec.covariates.sample(problem.domain, PROBES) for problem in problems]
    if spec.design.pooled_density:
        areas = [shares * p.domain.area for (_, shares), p in zip(samples, problems, strict=True)]
        samples = [(np.vstack([values for values, _ in samples]), np.concatenate(areas))]
    extremes = spec.covariates.extremes
    return Landscape(
        floats(np.resize(extremes, (padded(len(extremes)), extremes.shape[1])).T),
        floats([evenly(values, shares, PROBES).T for values, shares in samples]),
    )
