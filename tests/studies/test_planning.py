from dataclasses import replace

import pandas as pd
import pytest
import yaml

from report.surveys import DOMAIN, PRIORS, TRAPS, TRUTH
from strauss_scr.strauss.constants.cache import constants_for
from strauss_scr.studies.planning import planning_table
from strauss_scr.studies.planning_figure import planning_figure
from strauss_scr.studies.replicates import run_replicates
from strauss_scr.studies.scenario import Scenario
from strauss_scr.survey.trapping import Survey
from workflow.runs import ROOT, Folder


@pytest.mark.slow
def test_more_trapping_gives_more_precision_and_power():
    truth = replace(TRUTH, a=3, b=10)
    scenarios = [
        Scenario("sparse", Survey.from_arrays(TRAPS / 2, 3), DOMAIN, truth, PRIORS),
        Scenario("thorough", Survey.from_arrays(TRAPS, 12), DOMAIN, truth, PRIORS),
    ]
    settings = {
        "constants": constants_for(DOMAIN, PRIORS, cores=1),
        "seed": 1,
        "chains": 2,
        "ess": 100,
    }
    rows = pd.concat(run_replicates(scenario, range(5), **settings) for scenario in scenarios)
    table = planning_table(scenarios, rows)
    plan = table.numbers.query("model == 'strauss'")
    assert plan[["occasions", "spacing"]].to_numpy().tolist() == [[3, 4], [12, 8]]
    sparse, thorough = plan.itertuples()
    assert thorough.cv < sparse.cv
    assert thorough.above_10 > sparse.above_10
    estimates = rows.query("scenario == 'sparse' and model == 'strauss'").n_mean
    assert sparse.rmse == pytest.approx(((estimates / 60 - 1) ** 2).mean() ** 0.5)
    assert table.numbers.query("model == 'independence'").above_3.isna().all()
    drawn = planning_figure(table.numbers).axes[0].containers
    assert [line[0].get_ydata()[0] for line in drawn] == [sparse.cv, thorough.cv]


@pytest.mark.slow
def test_the_worked_example_runs_through_the_workflow(tmp_path):
    config = yaml.safe_load((ROOT / "config/planning.yaml").read_text())
    study = config["studies"]["rodent"]
    study |= {"replicates": 2, "scenarios": study["scenarios"][-3:-1]}
    study["sampling"] = {"warmup": 50, "draws": 100}
    study["constants"] = {"strengths": 7, "degree": 4, "draws": 50, "jobs": 1}
    folder = Folder(tmp_path)
    folder.run("planning", config=config)
    plan = pd.read_csv(folder.results / "studies/rodent/planning.csv").query("model == 'strauss'")
    assert plan[["sessions", "occasions", "a"]].to_numpy().tolist() == [[1, 8, 0], [2, 4, 2]]
    assert (folder.results / "studies/rodent/planning.pdf").exists()
    assert not (folder.results / "studies/paper").exists()
