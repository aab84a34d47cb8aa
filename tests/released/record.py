"""Have a release record its interface and write its files, for later releases to be tested on.

    cd CHECKOUT_OF_THE_RELEASE && ./run reproduce
    .venv/bin/python PATH/TO/record.py results FOLDER_TO_WRITE

This version speaks to commit 46da3a9.
"""

import json
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import interface

import strauss_scr as scr
from strauss_scr.analysis import Analysis
from strauss_scr.constants.cache import build_constants
from strauss_scr.constants.grid import Grid

MODULES = [
    *("analysis", "covariates", "errors", "evidence", "fitting", "model", "options", "reading"),
    *("reading.covariates", "reading.habitat", "report", "result", "simulation", "strauss"),
    *("survey", "writing", "paper.traps", "paper.voles"),
    *("constants.cache", "constants.grid", "constants.table"),
]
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
        "config": interface.config_keys(import_module("strauss_scr.config.schema").Config),
        "columns": interface.columns(results),
    },
)
shutil.copy(results / "config.yaml", out)

options = "--buffer 30 --max-population 110 --ranges 10,20 --chains 2 --ess 50"
fit = [sys.executable, "-m", "strauss_scr", "fit", *EXAMPLE, *options.split()]
subprocess.run([*fit, "--out", out / "survey"], check=True)
for redrawn in [out / "survey/report.html", *out.glob("survey/report-data/*.asc")]:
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
write(
    "numbers.json",
    {
        "log_constant": float(constants.log_constant(1.5, 20, 80)),
        "centres": thinned.centres_at(3).sum(axis=0).tolist(),
        "covariate": covariates.at(survey.traps)[:, 0].tolist(),
    },
)
