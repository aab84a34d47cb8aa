"""The part of the log posterior that every model has, written as the manual's equations are.

`sampler.terms.log_posterior` adds each term's part. What depends on nothing unknown is left out.
"""

import math

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray
from scipy.special import betaln, gammaln, softmax, xlogy

from strauss_scr.model.clumping import patch_suitability
from strauss_scr.model.formulas.random_terms import BURSTS, FAMILY, LOG_NORMAL, PATCH, SCALES, SPLIT
from strauss_scr.model.habitat import suitability
from strauss_scr.model.likelihood import capture_rates, either, log_likelihoods_at
from strauss_scr.model.optional import shapes_of_chance
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.model.state import PopulationState, State


def log_common(spec: Specification, state: State) -> float:
    value = log_prior(spec, state) + sum(log_captures(spec, state, p) for p in state.populations)
    if spec.dynamics:  # whose sizes, centres and traits follow from its lives
        return value
    value += log_sizes(spec, state)
    for own in state.populations:
        value += log_centres(spec, state.values, own) + log_traits(spec, state.values, own)
    return value


def log_prior(spec: Specification, state: State) -> float:
    """Find the priors' log density, with rho, lambda, the shape, misread and bursts as logarithms.

    Those of pi2, the sharing and the traits' shares are flat.
    """
    priors, values, design = spec.priors, state.values, spec.design
    draw = {**values.effects, "kappa": values.kappa, "sharing": values.sharing}
    value, absent = log_avoidance_prior(spec, state), set()
    for term in (term for term in design.optional if term != design.avoidance):
        present = term.is_present(draw)
        absent |= set(() if present else term.parameters)
        if not (term.linked or (FAMILY in term.parameters and state.populations[0].a)):
            value += math.log(term.probability if present else 1 - term.probability)
    if linked := [bool(term.is_present(draw)) for term in design.linked]:
        first, second = shapes_of_chance(design.linked)
        value += betaln(first + linked.count(True), second + linked.count(False))
    halves = {*design.positive, *design.random} - absent
    if any(values.effects[name] <= 0 for name in halves):
        return -math.inf
    value += math.log(2) * len(halves - {*LOG_NORMAL, SPLIT})
    normals = {e.name: (0.0, e.prior_sd(priors.effect_sd)) for e in design.effects}
    normals |= {name: (0.0, SCALES[name]) for name in design.random if name in SCALES}
    logs = {"rho": priors.rho, "lambda": priors.lambda_}
    logs |= {name: LOG_NORMAL[name] for name in design.random if name in LOG_NORMAL}
    logs |= {spec.observation.shape: spec.shape_prior} if spec.observation.shape else {}
    draw |= {"rho": values.rho, "lambda": values.lambda_, "z": values.z}
    rows = [(draw[name], *prior) for name, prior in normals.items() if name not in absent]
    rows += [(math.log(draw[name]), *prior) for name, prior in logs.items() if name not in absent]
    rows += [row for row in zip(values.beta, *spec.beta_prior, strict=True) if row[2] < math.inf]
    value += scipy.stats.norm.logpdf(*np.transpose(rows)).sum()
    return value + (
        0 if state.pi1 is None else scipy.stats.beta.logpdf(state.pi1, *priors.inclusion)
    )


def log_avoidance_prior(spec: Specification, state: State) -> float:
    """Find the log prior of every a."""
    priors, members, term = spec.priors, state.populations, spec.design.avoidance
    if term and not members[0].a:
        return math.log1p(-term.probability)
    if not all(0 <= own.a < priors.max_strength for own in members):
        return -math.inf
    if term and state.values.effects.get(FAMILY):
        return -math.inf
    strengths = {spec.design.group("a", own.population) for own in members}
    return math.log(term.probability / priors.max_strength ** len(strengths)) if term else 0


def log_sizes(spec: Specification, state: State) -> float:
    """Find log p(n) of each population's points, and the ways to choose the caught among them."""
    members, design = state.populations, spec.design
    n = np.array([len(own.centres) for own in members])
    limits = np.array([own.max_population for own in members])
    areas = np.array([own.domain.area for own in members])
    value = np.sum(gammaln(n + 1) - gammaln(n - [len(own.caught) for own in members] + 1))
    if (n > limits).any():
        return -math.inf
    if state.pi1 is None or design.pooled_density:
        value += scipy.stats.betabinom.logpmf(n.sum(), limits.sum(), *spec.priors.inclusion)
    else:
        value += scipy.stats.binom.logpmf(n, limits, state.pi1).sum()
    if design.pooled_density:  # the total is split by the Poisson means
        described = [design.describe(own.population) for own in members]
        effects = [design.log_ratio("density", state.values.effects, x) for x in described]
        value += scipy.stats.multinomial.logpmf(n, n.sum(), softmax(np.log(areas) + effects))
    else:  # every way to split it is equally likely
        value += gammaln(n.sum() + 1) - gammaln(n.sum() + len(n))
    if spec.covariates and spec.habitat_model == "log-linear":  # the prior is for animals
        beta = np.array(state.values.beta)
        samples = [spec.covariates.sample(own.domain, 256) for own in members]
        kept = np.array([shares @ suitability(spec, x, beta) for x, shares in samples])
        value += spec.priors.inclusion[0] * np.log(np.average(kept, weights=areas))
    return float(value)


def log_centres(spec: Specification, values: Parameters, own: PopulationState) -> float:
    """Find the log of exp(sum X(s_i) beta) / c_n: the paper's equation (2), but for its pairs."""
    if not shapely.intersects_xy(own.domain, *own.centres.T).all():
        return -math.inf
    value, beta = 0.0, np.zeros(0)
    if spec.covariates and spec.habitat_model == "direct":
        beta = np.array(values.beta)
        value += np.sum(spec.covariates.at(own.centres) @ beta)
    return float(value - own.log_constant(len(own.centres), own.a, own.b, beta))


def log_traits(spec: Specification, values: Parameters, own: PopulationState) -> float:
    """Find the log chance of every point's traits, given their shares of the population."""
    shares = [trait.shares(values.effects) for trait in spec.design.traits]
    return sum(np.log(each)[own.levels[:, t]].sum() for t, each in enumerate(shares))


def log_captures(spec: Specification, state: State, own: PopulationState) -> float:
    """Find the log chance of the captures, and that every other point was missed or empty."""
    survey, m = own.population.survey.keeping(own.caught), len(own.caught)
    values, site = state.values, own.population.site
    rates = capture_rates(spec, values, survey, own.centres, own.variables(spec))
    rates, times = rates * state.trap_factors.get(site, 1), state.times.get(site)
    risk = times.at_risk(own.caught, len(rates), spec.sharing(values)) if times else 1.0
    form, bursts = spec.kind.form, values.effects.get(BURSTS, 0.0)
    value = log_likelihoods_at(survey, rates, values.pi2, form, risk, own.present, bursts)
    return float(log_inhabited(spec, state, own, value, np.arange(len(value)) < m).sum())


def log_inhabited(
    spec: Specification, state: State, own: PopulationState, value: NDArray, recorded: NDArray
) -> NDArray:
    """Allow for the points that may be empty, given each one's log-likelihood as an animal."""
    if not spec.has_empty_points:
        return value
    chance, values = np.ones(len(value)), state.values
    if spec.covariates and spec.thinned:
        chance *= suitability(spec, spec.covariates.at(own.centres), np.array(values.beta))
    if spec.thinned_in_patches:
        nodes, sd = state.patches[own.population.site], values.effects[PATCH]
        chance *= patch_suitability(spec, own.domain, nodes, sd, own.centres)
    if_empty = np.where(recorded, -np.inf, xlogy(1, (1 - chance).clip(0)))
    return either(np.log(chance) + value, if_empty, own.inhabited)
