"""Have a release record its interface and write its files, for later releases to be tested on.

    cd CHECKOUT_OF_THE_RELEASE && ./run reproduce
    .venv/bin/python PATH/TO/record.py results FOLDER_TO_WRITE

This version speaks to commit 3d3c2a8. Git's history has the one for each earlier release.
"""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import interface
import numpy as np
import shapely

import strauss_scr as scr
from strauss_scr.fitting.analysis import Analysis
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid

# The homes of the public names, and of what their docstrings and the manual lead to.
MODULES = sorted(
    {getattr(scr, name).__module__.removeprefix("strauss_scr.") for name in scr.__all__}
    | {"strauss.constants.cache", "strauss.constants.grid", "studies.paper.voles"}
    | {"model.specification", "survey.populations", "survey.trap_grid"}
)
EXAMPLE = ["data/example/captures.csv", "data/example/traps.csv"]
results, out = map(Path, sys.argv[1:])


def names(module):
    return {
        name: interface.describe(getattr(module, name)) for name in interface.defined_in(module)
    }


def write(name, content):
    (out / name).write_text(json.dumps(content, indent=1) + "\n")


out.mkdir()
write(
    "interface.json",
    {
        "modules": {"strauss_scr": {n: interface.describe(getattr(scr, n)) for n in scr.__all__}}
        | {f"strauss_scr.{m}": names(import_module(f"strauss_scr.{m}")) for m in MODULES},
        "flags": interface.flags(),
        "config": interface.config_keys(import_module("strauss_scr.workflow.config.schema").Config),
        "columns": interface.columns(results),
    },
)
shutil.copy(results / "config.yaml", out)

options = "--buffer 30 --max-population 110 --ranges 10,20 --chains 2 --ess 50"
fit = [sys.executable, "-m", "strauss_scr", "fit", *EXAMPLE, *options.split()]
subprocess.run([*fit, "--out", out / "survey"], check=True)
# All that format 3 added: random terms and `estimate`, a search, and an open population.
estimate = [*fit[:3], "estimate", *EXAMPLE, "--buffer", "30", "--ess", "30", "--max-draws", "200"]
subprocess.run([*estimate, "--out", out / "estimate"], check=True)
for folder in (out / "survey", out / "estimate"):
    shutil.rmtree(folder / "report-data/figures")
    for redrawn in [folder / "report.html", *folder.glob("report-data/*.asc")]:
        redrawn.unlink()

survey = scr.read_survey(*EXAMPLE)
domain = survey.rectangle(30)
constants = build_constants(domain, Grid((10, 20), (2, 50, 100, 150), 3, 7, draws=200, degree=4))
constants.save(out / "constants.npz")
covariates = scr.read_covariates(["x"], domain)
thinned = scr.fit(
    survey,
    domain,
    max_population=150,
    ranges=[10, 20],
    covariates=covariates,
    constants=constants,
    chains=2,
    draws=100,
    snapshots=10,
)
Analysis(survey, domain, covariates, {"strauss": thinned}, {}, ()).save(out / "habitat")

# All that format 2 added: sessions, classes, formulas, occupied traps, a region and far ground.
animals = np.arange(survey.n_animals)
columns = {"sex": np.resize(["F", "M", "", "F"], len(animals)), "weight": 10.0 + animals % 13}
marked = replace(survey, detector="single", animal_covariates=columns)
sessions = {"session=1": marked, "session=2": marked.keeping(animals[::2])}
joint = scr.fit(
    sessions,
    survey.rectangle(90),
    max_population=120,
    ranges=[10, 20],
    formula=["lambda ~ b + b:sex", "rho ~ sex:weight", "density ~ Session", "a ~ sex"],
    by=["session", "sex"],
    region=shapely.box(0, 0, 300, 100),
    reach=50,
    chains=2,
    draws=60,
    snapshots=6,
)
Analysis.of(sessions, None, {"strauss": joint}, {}).save(out / "populations")
brief = {"chains": 2, "draws": 60, "snapshots": 6, "max_population": 150, "ranges": [10, 20]}
patchy = scr.fit(survey, domain, formula=["density ~ (1|patch)", "lambda ~ (1|trap)"], **brief)
Analysis(survey, domain, None, {"strauss": patchy}, {}, ()).save(out / "patches")
truth = scr.Parameters(n=30, rho=12, lambda_=0.6, survival=0.7, recruitment=0.3, dispersal=8)
for name, design, kind in [
    ("search", scr.search_design([shapely.box(0, 0, 100, 100)], 3), {}),
    ("open", scr.Survey.from_arrays(survey.traps, (3, 3, 3)), {"open": True}),
]:
    found = scr.simulate_survey(design, domain, truth, seed=1, **kind).survey
    fitted = scr.fit(found, domain, **brief, **kind)
    Analysis(found, domain, None, {"strauss": fitted}, {}, ()).save(out / name)

animal = {"sex": "M", "b": 1, "weight": 12.0}
sizes = joint.populations["session=1,sex=M"].parameters_at(2).effects
write(
    "numbers.json",
    {
        "log_constant": float(constants.log_constant(1.5, 20, 80)),
        "centres": thinned.centres_at(3).sum(axis=0).tolist(),
        "covariate": covariates.at(survey.traps)[:, 0].tolist(),
        "effects": [float(joint.design.log_ratio(p, sizes, animal)) for p in ("lambda", "rho")],
        "males": joint.populations["session=2,sex=M"].centres_at(3).sum(axis=0).tolist(),
    },
)
