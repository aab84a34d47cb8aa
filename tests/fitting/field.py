"""A small simulated survey as files, and the command run on them."""

from dataclasses import replace

from report.surveys import DESIGN, DOMAIN, TRUTH
from strauss_scr.fitting.analysis import analyse
from strauss_scr.fitting.options import FitOptions
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.survey.writing import write_survey


def files(folder, design=DESIGN, domain=DOMAIN, **truth):
    survey = simulate_survey(design, domain, replace(TRUTH, **truth), seed=1).survey
    return write_survey(survey, folder)


def analysed(paths, **options):
    """The analysis, and all that it said on the way."""
    said = []
    settings = FitOptions(**{"ess": 100, "chains": 2} | options)
    return analyse(*paths, settings, cores=1, say=said.append), "\n".join(said)
