"""A world's survey as a user would hold it: in files, with the few options that go with them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from strauss_scr.studies.worlds.waiting import survey_of
from strauss_scr.studies.worlds.world import BUFFER, PATCHES, World
from strauss_scr.summaries.surface import DensityMap
from strauss_scr.survey.writing import write_survey


class SurveyFiles(NamedTuple):
    paths: tuple[Path, Path]  # of the captures and the traps
    options: dict[str, Any]  # the occasions, the domain and the seed
    patch_map: Path  # a raster that is 1 on the chessboard's rich squares


@contextmanager
def survey_files(world: World, seed: int) -> Iterator[SurveyFiles]:
    options = {"occasions": (world.occasions,), "buffer": BUFFER, "shape": "rectangle"}
    with tempfile.TemporaryDirectory() as folder:
        rich, patch_map = np.greater(PATCHES.values[..., 0], 0) * 1.0, Path(folder, "rich.asc")
        DensityMap(PATCHES.origin, PATCHES.cell[0], rich, 0).save(patch_map, None)
        paths = write_survey(survey_of(world, seed), folder)
        yield SurveyFiles(paths, options | {"seed": seed}, patch_map)
