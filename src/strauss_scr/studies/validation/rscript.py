"""Running the R scripts that put other programs beside ours."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from strauss_scr.errors import InputError

SCRIPTS = Path(__file__).with_name("r")
ADVICE = "On Debian: apt-get install r-cran-spatstat jags r-cran-rjags"


def run_r(script: str, **values: ArrayLike | Mapping[str, ArrayLike]) -> pd.DataFrame:
    """Run r/SCRIPT with these variables defined, and return the data frame that it ends with."""
    if shutil.which("Rscript") is None:
        raise InputError(f"This comparison needs R, and Rscript was not found. {ADVICE}")
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"{name} <- {_literal(value)}" for name, value in values.items()]
        lines.append("write.csv(source(commandArgs(TRUE))$value, 'out.csv', row.names = FALSE)")
        Path(folder, "run.R").write_text("\n".join(lines) + "\n", encoding="ascii")
        command = ["Rscript", "--vanilla", "run.R", str(SCRIPTS / script)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            advice = ADVICE if "no package called" in done.stderr else ""
            raise InputError(f"R could not run {script}:\n{done.stderr[-2000:]}{advice}")
        return pd.read_csv(Path(folder, "out.csv"))


def r_seed(seed: int) -> int:
    """Cut a seed to the 32 bits of R's integers."""
    return seed % (2**31 - 1)


def _literal(value: ArrayLike | Mapping[str, ArrayLike]) -> str:
    if isinstance(value, Mapping):
        return "list(" + ",\n".join(f"{k} = {_literal(v)}" for k, v in value.items()) + ")"
    array = np.asarray(value, dtype=float)
    numbers = "c(" + ",\n".join(map(repr, array.ravel(order="F").tolist())) + ")"
    return f"array({numbers}, {_literal(array.shape)})" if array.ndim > 1 else numbers
