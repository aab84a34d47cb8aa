import re

import numpy as np
import pytest
import yaml
from snakemake.utils import update_config

from strauss_scr.errors import InputError
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.studies.paper.design import BUFFER, vole_design
from strauss_scr.workflow.config.schema import resolve
from workflow.runs import ROOT, paper_study


def settings(changes=None, base="config"):
    config = {}
    for name in ("config", base):
        update_config(config, yaml.safe_load((ROOT / f"config/{name}.yaml").read_text()))
    update_config(config, changes or {})
    return resolve(config, ROOT)


def test_the_default_is_the_papers_design():
    study = settings().studies["paper"]
    scenarios = [study.scenario(name).build() for name in study.conditions()]
    assert study.replicates * len(scenarios) == 600
    for a, scenario in enumerate(scenarios):
        assert scenario.truth == Parameters(n=150, rho=5, lambda_=0.3, a=a, b=5)
        assert scenario.priors == PAPER_PRIORS
        assert scenario.design.occasions == vole_design().occasions
        assert np.array_equal(scenario.design.traps, vole_design().traps)
        assert scenario.domain.equals(vole_design().rectangle(BUFFER))


def test_the_published_config_has_all_the_papers_cells_and_iterations():
    published = settings(base="published")
    study = published.studies["paper"]
    large = [n for n in study.constants.populations if n >= 100]
    assert len(large) * len(study.priors.ranges) * study.constants.strengths == 31_310
    for sampling in (study.sampling, published.voles.sampling):
        assert (sampling.schedule, sampling.warmup, sampling.draws) == ("published", 10_000, 40_000)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sead": 2}, "sead: no such setting; did you mean seed?"),
        ({"seed": -1}, "seed: Input should be greater"),
        ({"seed": True}, "seed: this is no yes-or-no setting"),
        ({"voles": {"url": "here"}}, "voles.url"),
        ({"studies": {"paper": None}}, "`studies.paper` cannot be dropped"),
        (paper_study(replicate=3), "did you mean replicates?"),
        (paper_study(replicates=0), "studies.paper.replicates"),
        (paper_study(scenarios=[{"lamda": 1}]), "scenarios.0.lamda: no such setting; did you mean"),
        (paper_study(scenarios=[{"a": 1}, {"a": 1.0}]), "lists one scenario twice"),
        (paper_study(scenarios=[{"a": -1}]), "scenarios.0.a"),
        (paper_study(baseline={"n": 201}), "above `priors.max_population`"),
        (paper_study(baseline={"b": None}), "scenario a-1 gives `b`"),
        (paper_study(baseline={"rho": float("inf")}), "baseline.rho"),
        (paper_study(priors={"ranges": [3, 2]}), "ranges must be positive and rising"),
        (paper_study(priors={"max_population": 300}), "`constants.populations` must rise from 2"),
        (paper_study(constants={"strengths": 5}), "`degree` must be below"),
        (paper_study(layout={"grid": {"corner": [11, 2]}}), "missing corner"),
        (paper_study(layout={"traps": "data/example/traps.csv"}), "either `grid` or `traps`"),
        ({"surveys": {"example": {"bufer": 9}}}, "surveys.example.bufer: no such setting; did"),
        ({"surveys": {"example": {"buffer": -9}}}, "surveys.example.buffer"),
        ({"surveys": {"bears": {"captures": "bears.csv"}}}, "bears.captures: there is no file"),
        ({"surveys": {"../up": {"captures": "data/example/captures.csv"}}}, "surveys.../up"),
        ({"surveys": {"voles": {"captures": "data/example/captures.csv"}}}, "kept for the paper"),
    ],
)
def test_a_fault_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        settings(changes)


def test_a_survey_takes_the_runs_seed_unless_it_has_its_own():
    own = {"captures": "data/example/captures.csv", "seed": 3}
    surveys = settings({"seed": 7, "surveys": {"own": own}}).surveys
    assert [survey.given()["seed"] for survey in surveys.values()] == [7, 3]


def test_null_drops_a_survey():
    assert settings({"surveys": {"example": None}}).surveys == {}


def test_the_resolved_config_is_a_config():
    resolved = settings(base="published").plain()
    assert resolve(resolved, ROOT).plain() == resolved


def test_scenarios_of_any_spacing_share_a_domain_that_holds_them_all(tmp_path):
    traps = tmp_path / "traps.csv"
    traps.write_text("trap,x,y\nA,1000,0\nB,1010,0\nC,1020,0\n")
    changes = paper_study(
        layout={"grid": None, "traps": str(traps), "buffer": 5},
        scenarios=[{"occasions": [2, 3]}, {"spacing": 20}],
    )
    study = settings(changes).studies["paper"]
    near, far = (study.scenario(name).build() for name in ("occasions-2-3", "spacing-20"))
    assert near.design.occasions == (2, 3)
    assert near.design.traps[:, 0].tolist() == [1000, 1010, 1020]
    assert far.design.traps[:, 0].tolist() == [990, 1010, 1030]
    assert near.domain.bounds == far.domain.bounds == (985, -5, 1035, 5)


def test_the_readme_names_every_setting():
    def keys(section):
        for key, value in section.items():
            yield key
            if isinstance(value, dict):
                yield from keys(value)

    config = settings({"surveys": None}).plain()
    words = set(re.findall(r"\w+", (ROOT / "config/README.md").read_text()))
    assert set(keys(config)) - words == set()
