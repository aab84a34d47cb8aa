"""The fixes of simulated collars."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from strauss_scr.model.collars import Collaring
from strauss_scr.model.formulas.random_terms import RANGE_SIZE
from strauss_scr.model.formulas.terms.individual import HIDDEN
from strauss_scr.model.formulas.terms.mixture import MIXTURE
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.simulation.names import rows_of
from strauss_scr.survey.collars import Collars
from strauss_scr.survey.columns import as_labels
from strauss_scr.survey.trapping import Survey

OFFERS = 400  # for each fix, among which selection picks


def with_collars(
    survey: Survey,
    centres: NDArray[np.float64],
    traits: tuple[Mapping[str, NDArray], Mapping[str, NDArray]],
    spec: Specification,
    truth: Parameters,
    rng: np.random.Generator,
) -> Survey:
    """`traits` are those of the animals at these centres, and of a stranger for each collar."""
    plan = truth.collars
    assert plan
    _, distinct = np.unique(rows_of(survey), return_index=True)
    wearers = rng.permutation(distinct)[: (plan.animals + 1) // 2]
    rows, others = rows_of(survey)[wearers], plan.animals - len(wearers)
    own = {
        name: np.zeros(plan.animals) if name in HIDDEN else np.r_[traits[0][name][rows], x[:others]]
        for name, x in traits[1].items()
    }
    values = {name: x[None] for name, x in own.items()} | spec.design.read(survey, "occasion")
    log_ratio = spec.design.log_ratio("rho", truth.effects, values) + np.zeros((1, plan.animals))
    rho = spec.observation.spread(truth.rho, truth.shape(spec.observation))
    rho = rho * rng.lognormal(log_ratio.mean(axis=0), truth.effects.get(RANGE_SIZE, 0))
    homes = np.vstack([centres[rows], rng.choice(survey.traps, others)])

    maps = survey.collars.maps if survey.collars else None
    if selected := [effect for effect in spec.design.effects if effect.selected]:
        assert maps
        assert not plan.interval
        shape = plan.animals, plan.fixes, OFFERS
        offers = rng.normal(homes[:, None, None], rho[:, None, None, None], (*shape, 2))
        alpha = np.array([truth.effects[effect.name] for effect in selected]) * maps.sd
        scores = (maps.at(offers.reshape(-1, 2)) @ alpha).reshape(shape) + rng.gumbel(size=shape)
        places = np.take_along_axis(offers, scores.argmax(axis=2)[..., None, None], 2)
    else:
        places = homes[:, None] + rho[:, None, None] * _wander(plan, rng)
    collars = Collars(
        (*(survey.animal_names[i] for i in wearers), *(f"stranger{k + 1}" for k in range(others))),
        np.arange(plan.animals).repeat(plan.fixes),
        places.reshape(-1, 2),
        np.tile(np.arange(plan.fixes) * (plan.interval or np.nan), plan.animals),
        np.zeros(plan.animals * plan.fixes, np.int64),
        {name: as_labels(x) for name, x in own.items() if name not in (MIXTURE, *HIDDEN)},
        maps,
    )
    return replace(survey, collars=collars)


def _wander(plan: Collaring, rng: np.random.Generator) -> NDArray[np.float64]:
    """Draw each collar's fixes about a centre at 0, with a rho of 1."""
    places = rng.normal(size=(plan.animals, plan.fixes, 2))
    if not plan.interval:
        return places
    memory = np.exp(-plan.interval / np.array(plan.crossing_times))[:, None]
    for t in range(1, plan.fixes):
        places[:, t] = memory * places[:, t - 1] + np.sqrt(1 - memory**2) * places[:, t]
    return rng.normal(places, np.array(plan.errors)[:, None, None])
