"""One small simulated survey, for the tests of the report to vary."""

from html.parser import HTMLParser

from strauss_scr.fitting.one_model import fit
from strauss_scr.fitting.results import Analysis
from strauss_scr.model.choices import MODELS
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.priors import LogNormal, Priors
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.survey.trap_grid import trap_grid
from strauss_scr.survey.trapping import Survey

TRAPS = trap_grid(columns=8, rows=8, spacing=8, corner=(0, 0))
DESIGN = Survey.from_arrays(TRAPS, 8)
DOMAIN = DESIGN.rectangle(16)
TRUTH = Parameters(n=60, rho=5, lambda_=0.6)
PRIORS = Priors(130, (4.0, 7.0, 10.0), LogNormal(2, 1), LogNormal(0, 1))


def simulated(design=DESIGN, truth=TRUTH, seed=1, **model):
    return simulate_survey(design, DOMAIN, truth, seed=seed, **model).survey


def fitted(survey, model="independence", **settings):
    quick = {"priors": PRIORS, "chains": 2, "ess": 100, "snapshots": 200, "cores": 1}
    return fit(survey, DOMAIN, model=model, **quick | settings)


def analysed(survey, models=MODELS, **settings):
    fits = {model: fitted(survey, model, **settings) for model in models}
    return Analysis(survey, DOMAIN, settings.get("covariates"), fits, {"seed": 1}, ())


class Page(HTMLParser):
    """A page's visible text, and its tags as (name, attributes)."""

    def __init__(self, path):
        super().__init__()
        self.tags, self._parts = [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join("".join(self._parts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.lasttag != "style":
            self._parts.append(data)

    def pictures(self):
        return [attributes["alt"] for tag, attributes in self.tags if tag == "img"]
