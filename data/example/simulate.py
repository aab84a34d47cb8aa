"""Write the example survey beside this file: python data/example/simulate.py"""

from dataclasses import replace
from pathlib import Path

from strauss_scr.model.parameters import Parameters
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey
from strauss_scr.survey.writing import write_survey

design = Survey.from_arrays(trap_grid(columns=8, rows=8, spacing=20, corner=(0, 0)), occasions=6)
truth = Parameters(n=60, rho=12, lambda_=0.4, a=2, b=20)
survey = simulate_survey(design, design.rectangle(buffer=40), truth, seed=1).survey
names = tuple(f"simulated-{number + 1}" for number in range(survey.n_animals))
write_survey(replace(survey, animal_names=names), Path(__file__).parent)
