"""What `fit` says to try can be added to the command just as it is printed."""

import re
import shlex
from dataclasses import replace

import pytest

import strauss_scr as scr
from strauss_scr.cli import main
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.model.specification import Specification
from strauss_scr.studies.worlds.waiting import simulate_world
from strauss_scr.studies.worlds.world import World
from strauss_scr.summaries.checks import CHECKS
from strauss_scr.summaries.checks.check import typed
from strauss_scr.survey.populations import split

QUICK = "--model independence --ess 20 --max-draws 100 --chains 2 --buffer 100"


def without_an_occasion(survey):
    """So that `t` cannot be estimated."""
    survey.captures[:, 1] += survey.captures[:, 1] >= 2
    return replace(survey, occasions=(7,), effort=survey.effort[:, [0] * 7])


def run(files, out, options):
    return main(["fit", *map(str, files), "--out", str(out), *shlex.split(f"{QUICK} {options}")])


def test_the_independence_model_shows_its_failed_checks_and_advice_that_runs(tmp_path, capsys):
    survey = without_an_occasion(simulate_world(World(trap_happiness=8), 1).survey)
    files, own = scr.write_survey(survey, tmp_path), '--formula "lambda ~ sex"'
    assert run(files, tmp_path / "first", own) == 0
    printed = capsys.readouterr().out
    assert "captures per occasion" in re.search("Model checks that failed: .*", printed)[0]
    advice = re.search("Try: (.*)", printed)[1]
    assert "lambda ~ sex + " in advice
    assert run(files, tmp_path / "second", f"{own} {advice} --no-report") == 0


@pytest.mark.parametrize("model", ["strauss", "independence"])
def test_stronger_avoidance_is_advised_only_for_a_model_that_has_it(model):
    spec, stronger = Specification(PAPER_PRIORS, model), CHECKS["per_trap"].low.remedies[-1]
    assert "--max-strength" in stronger.options
    assert stronger.is_new_to(spec) == (model == "strauss")


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    [
        {"detector": "proximity", "formula": ["lambda ~ T + (1|trap)"]},
        {"sharing": 1, "formula": ["lambda0 ~ b"]},
        {"detector": "single", "by": ("sex",), "formula": ["D ~ sex", "sigma ~ sex"]},
    ],
)
def test_every_remedy_runs(given, tmp_path):
    survey = without_an_occasion(simulate_world(World(60, detector="single"), 1).survey)
    files, options = scr.write_survey(survey, tmp_path), scr.FitOptions(**given)
    populations = split(scr.read_populations(*files, **options.for_reading()), options.by)
    spec, _ = options.specification(populations)
    own = shlex.join(shlex.split(options.command([]))[2:-2])
    misfits = [misfit for check in CHECKS.values() for misfit in (check.high, check.low)]
    singly = (misfit._replace(remedies=(one,)) for misfit in misfits for one in misfit.remedies)
    offered = set(filter(None, (misfit.remedy(spec, populations) for misfit in singly)))
    assert len(offered) > 5
    for advice in sorted({typed([remedy], spec) for remedy in offered}):
        assert run(files, tmp_path / "out", f"{own} {advice} --no-report") == 0, advice
