"""The likelihood with formulas, against one written out for every animal, occasion and trap."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kernels.test_likelihood import FORMS, fast, random_case
from strauss_scr.fitting.specifying import complete
from strauss_scr.model.likelihood import log_likelihoods_at
from strauss_scr.sampler.layout.site import CURVES
from strauss_scr.survey.populations import Population

FORMULAS = [
    ("lambda ~ 1",),
    ("lambda ~ b + Bk", "rho ~ B + bk"),
    ("lambda ~ sex * bk + T", "rho ~ log(weight)"),
    ("lambda ~ bait + rain:sex", "rho ~ cover + rain"),
    ("lambda ~ t + period + cover:b",),
]


def with_columns(survey, rng):
    m, (traps, occasions) = survey.n_animals, survey.effort.shape
    return replace(
        survey,
        animal_covariates={"sex": np.resize(["F", "M"], m), "weight": rng.uniform(10, 30, m)},
        trap_covariates={
            "cover": np.resize(["open", "shrub"], traps),
            "bait": rng.normal(size=(traps, occasions)),
        },
        occasion_covariates={"rain": rng.exponential(size=occasions)},
    )


def columns_by_hand(survey):
    """Each broadcasts to (animals, occasions, traps)."""
    caught = np.zeros((survey.n_animals, survey.n_occasions, survey.n_traps), dtype=bool)
    caught[tuple(survey.captures.T)] = True
    ever, last = np.zeros((2, *caught.shape), dtype=bool)
    day = np.concatenate([np.arange(count) for count in survey.occasions])
    for k in np.flatnonzero(day):
        ever[:, k], last[:, k] = caught[:, k - day[k] : k].any(axis=1), caught[:, k - 1]
    sex, weight = (survey.animal_covariates[name][:, None, None] for name in ("sex", "weight"))
    rain, bait = survey.occasion_covariates["rain"][:, None], survey.trap_covariates["bait"].T
    columns = {"bk": ever, "Bk": last, "T": day[:, None]}
    columns |= {"b": ever.any(axis=2, keepdims=True), "B": last.any(axis=2, keepdims=True)}
    columns["b=0"] = ~columns["b"]
    columns |= {f"sex={level}": sex == level for level in "FM"}
    columns |= {f"cover={k}": survey.trap_covariates["cover"] == k for k in ("open", "shrub")}
    columns |= {f"t={k + 1}": day[:, None] == k for k in day}
    columns |= {f"period={t + 1}": survey.period_of[:, None] == t for t in survey.period_of}
    numbers = {"log(weight)": np.log(weight), "rain": rain, "bait": bait}
    centred = {name: x - x.mean() for name, x in numbers.items()}
    # Without sex alone, rain is measured from 0, and the intercept is for females in mean rain.
    crossed = {"rain:sex=F": rain * (sex == "F") - rain.mean(), "rain:sex=M": rain * (sex == "M")}
    return columns | centred | crossed


def plain(survey, spec, centres, values):
    columns, logs = columns_by_hand(survey), {"lambda": 0.0, "rho": 0.0}
    for name, size in values.effects.items():
        parameter, label = name.split(":", 1)
        for factor in [label] if label in columns else label.split(":"):
            size = size * columns[factor]
        logs[parameter] = logs[parameter] + size
    distance = np.linalg.norm(centres[:, None] - survey.traps, axis=2)[:, None]
    weight = spec.observation.weight(distance, values.rho * np.exp(logs["rho"]), values.z)
    rate = values.lambda_ * np.exp(logs["lambda"]) * weight
    return log_likelihoods_at(survey, rate, values.pi2, spec.kind.form)


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=30)
@given(
    seed=st.integers(0, 10**6),
    formulas=st.sampled_from(FORMULAS),
    detection=st.sampled_from([*CURVES]),
    traps=st.sampled_from([15, 16, 17, 50]),
    occasions=st.lists(st.integers(2, 5), min_size=1, max_size=3),
    effort=st.sampled_from(["equal", "on-off", "any"]),
)
def test_random_surveys(form, seed, formulas, detection, traps, occasions, effort):
    occasions += [2] * (len(occasions) == 1 and "period" in formulas[0])
    problem, centres, values = random_case(seed, form, detection, traps, occasions, effort)
    rng = np.random.default_rng(seed)
    survey = with_columns(problem.survey, rng)
    spec, _ = complete(problem.spec, [Population(survey)], formulas, (), classes={})
    sizes = {effect.name: rng.normal(0, 0.3) for effect in spec.design.effects}
    shape = rng.uniform(0.6, 2) if spec.observation.shape == "kappa" else values.z
    values, centres = replace(values, z=shape, effects=sizes), centres[: survey.n_animals]
    exact = plain(survey, spec, centres, values)
    found = fast(replace(problem, survey=survey, spec=spec), centres, values)
    far_traps = 1e-5 * values.lambda_ * survey.effort.sum()
    np.testing.assert_allclose(found, exact, rtol=2e-4, atol=1e-3 + far_traps)
