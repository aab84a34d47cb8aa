# What each job asks of a cluster. docs/cluster.md sets these requests beside measured use.

from math import ceil

START_SECONDS = 300  # imports from a slow file system, and compiling for an unfamiliar CPU
SLOW_NODE = 5  # how many times slower than the measured machine a node may be
PYTHON_MB = 700  # the interpreter, the libraries and Snakemake itself


def minutes(seconds=0):
    """`runtime` for the expected seconds (a number or a function of the wildcards)."""
    return doubling(seconds, lambda expected: (START_SECONDS + SLOW_NODE * expected) / 60)


def megabytes(data=0):
    """`mem_mb` for the expected megabytes of data (a number or a function of the wildcards)."""
    return doubling(data, lambda expected: PYTHON_MB + expected)


def doubling(expected, with_margin):
    """A resource that doubles on each retry."""

    def request(wildcards, attempt):
        need = expected(wildcards) if callable(expected) else expected
        return ceil(with_margin(need)) * 2 ** (attempt - 1)

    return request


def pair_seconds(wildcards):
    grid, priors = study(wildcards).constants, study(wildcards).priors
    populations = len(grid.populations or range(12))
    cells = grid.strengths * len(priors.ranges) * populations
    shifts = (grid.draws or 1000) * (grid.steps or max(200, priors.max_population))
    return 20e-9 * cells * shifts / grid.jobs


def iterations(sampling):
    """Of all chains together. Chains that run to an ESS take about ten for each."""
    kept = sampling.chains * sampling.draws if sampling.draws else 10 * sampling.ess
    return kept + sampling.chains * (sampling.warmup or 500)


def fit_seconds(sampling, priors):
    """For both models."""
    return 0.5e-6 * iterations(sampling) * priors.max_population


def replicate_seconds(wildcards):
    count = int(wildcards.last) - int(wildcards.first) + 1
    return count * fit_seconds(study(wildcards).sampling, study(wildcards).priors)


def chain_megabytes(sampling):
    return 0.001 * iterations(sampling)


def capture_kilobytes(wildcards):
    """The size of a survey, as far as it can be told without reading it."""
    if wildcards.survey == "voles":
        return 10
    survey = settings.surveys[wildcards.survey]
    return max(file.stat().st_size for file in survey.survey_files()) / 1000


def survey_seconds(wildcards):
    survey = settings.surveys[wildcards.survey]
    if survey.estimate:  # each refit with more room has the budget afresh
        return 3 * 60 * survey.max_minutes + 10 * capture_kilobytes(wildcards)
    slower = 1 if survey.method_for("strauss") == "table" else 10
    return slower * (60 + 10 * capture_kilobytes(wildcards)) * max(1, survey.ess / 1000)


def survey_megabytes(wildcards):
    return 300 + 5 * capture_kilobytes(wildcards)
