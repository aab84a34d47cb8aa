"""A world's survey as a user would hold it: in files, with the few options that go with them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from strauss_scr.csv_files import write_csv
from strauss_scr.studies.worlds.waiting import survey_of
from strauss_scr.studies.worlds.world import BUFFER, PATCHES, World
from strauss_scr.survey.writing import write_survey


class SurveyFiles(NamedTuple):
    paths: tuple[Path, Path]  # of the captures and the traps
    options: dict[str, Any]  # the occasions, the domain and the seed
    patch_map: Path  # a mask whose column `rich` is 1 on the chessboard's rich squares


@contextmanager
def survey_files(world: World, seed: int) -> Iterator[SurveyFiles]:
    options = {"occasions": (world.occasions,), "buffer": BUFFER, "shape": "rectangle"}
    with tempfile.TemporaryDirectory() as folder:
        patch_map = Path(folder, "rich.csv")
        row, column = np.indices(PATCHES.values.shape[:2]).reshape(2, -1)
        x, y = (PATCHES.origin + (np.column_stack([column, row]) + 0.5) * PATCHES.cell).T
        write_csv(
            pd.DataFrame({"x": x, "y": y, "rich": (PATCHES.values.ravel() > 0) * 1}), patch_map
        )
        paths = write_survey(survey_of(world, seed), folder)
        yield SurveyFiles(paths, options | {"seed": seed}, patch_map)
