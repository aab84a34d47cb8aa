from dataclasses import replace

import pytest

from report.surveys import TRAPS, TRUTH, analysed, simulated
from strauss_scr.report.survey_page import write_report
from strauss_scr.survey.notes import Caution
from strauss_scr.survey.trapping import Survey


@pytest.fixture(scope="session")
def territorial():
    """Both models on strongly territorial animals in two periods, with awkward text."""
    truth = replace(TRUTH, a=3, b=10, pi2=0.8, lambda_=1)
    survey = simulated(Survey.from_arrays(TRAPS, (6, 6)), truth)
    names = ("=1+1", "<script>", *survey.animal_names[2:])
    notes = ("Read <b>sheet</b> 2.", "Give --occasions.", Caution("<script> is listed twice."))
    analysis = analysed(replace(survey, animal_names=names, notes=notes, crs="EPSG:27700"))
    return replace(analysis, settings={"where": ["<i>=F"], "habitat": "/" + "long" * 40})


@pytest.fixture(scope="session")
def written(territorial, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(territorial, folder)
    return folder
