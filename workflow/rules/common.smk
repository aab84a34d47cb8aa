# The checked config, and the functions that the rules share.

import atexit
import sys
from functools import cache
from pathlib import Path

import yaml

from strauss_scr.workflow.config.schema import resolve
from strauss_scr.workflow.dependencies import code_hash
from strauss_scr.errors import InputError
from strauss_scr.files import atomic
from strauss_scr.model.choices import MODELS
from strauss_scr.studies.paper import download

try:
    settings = resolve(config, ROOT)
except InputError as error:
    print(error, file=sys.stderr)
    sys.exit(2)
# Jobs record `config`, so let it hold the defaults too.
config.clear()
config.update(settings.plain())

PAPER = settings.studies["paper"]
VOLE_FOLDERS = ["data/raw", str(ROOT / "data" / "raw"), "results/data"]
VOLE_POSTERIORS = {model: f"results/surveys/voles/posterior-{model}.nc" for model in MODELS}


wildcard_constraints:
    study=r"[\w-]+",
    survey=r"[\w-]+",
    scenario=r"[\w.+-]+",
    shard=r"\d+",
    shards=r"\d+",
    first=r"\d+",
    last=r"\d+",


def code(script):
    """A param that reruns a rule when its script, or a module that the script imports, changes."""
    return lambda wildcards: code_hash(ROOT / "scripts" / f"{script}.py")


def compiled(kernels):
    """An input that makes a job wait for the compiler, but never makes it run again."""
    return ancient(f"results/kernels/{kernels}.compiled")


def compiled_for(*choices):
    """The same, for the samplers of these schedules and methods."""
    return [compiled("sampler" if c in ("tuned", "table") else c) for c in choices]


def compiled_for_survey(wildcards):
    survey = settings.surveys[wildcards.survey]
    if survey.open:
        return compiled_for("open")
    return compiled_for("formulas" if survey.varying else survey.method_for("strauss"))


def compiled_before(wildcards):
    """What the samplers share is compiled first, so that it is compiled once."""
    if wildcards.kernels == "process":
        return []
    return compiled(
        "process" if wildcards.kernels in ("sampler", "formulas", "open") else "sampler"
    )


def reported(file, category):
    """Show `file` in `snakemake --report`, with the caption in report/ that has its name."""
    return report(file, caption=f"../report/{Path(file).stem}.rst", category=category)


def table_files(name):
    stem = f"results/tables/{name}"
    return [reported(f"{stem}.csv", "Tables"), f"{stem}.md", f"{stem}.tex"]


def figure_files(name):
    stem = f"results/figures/{name}"
    return [reported(f"{stem}.png", "Figures"), f"{stem}.pdf"]


def analysis_files(survey):
    names = ("summary.csv", "settings.json", "survey.npz")
    return [f"results/surveys/{survey}/{name}" for name in names]


def survey_files(wildcards):
    survey = settings.surveys[wildcards.survey]
    return [*survey.survey_files(), *survey.input_files()]


def study(wildcards):
    return settings.studies[wildcards.study]


def layout_files(wildcards):
    return study(wildcards).layout.input_files()


def table_settings(wildcards):
    """What a study's constants depend on. The number of jobs is not part of it."""
    return {
        "layout": study(wildcards).layout.plain(),
        "spacings": study(wildcards).spacings(),
        "priors": study(wildcards).priors.plain(),
        "grid": study(wildcards).constants.plain("jobs"),
        "seed": settings.seed,
    }


def pair_shards(wildcards):
    return parts(f"results/studies/{wildcards.study}/pairs", study(wildcards).constants.jobs)


def replicate_shards(wildcards):
    """A study's files of replicates. Those on disk are kept, whatever size they were cut to."""
    total, size = study(wildcards).replicates, study(wildcards).replicates_per_job
    shards = []
    for scenario in study(wildcards).conditions():
        folder = Path("results/studies", wildcards.study, "replicates", scenario)
        on_disk = [tuple(map(int, file.stem.split("-"))) for file in folder.glob("[0-9]*.csv")]
        shards += [folder / f"{first}-{last}.csv" for first, last in cut(total, size, on_disk)]
    return shards


def parts(folder, jobs):
    """The files of a stage whose work is dealt among `jobs` jobs."""
    return [f"{folder}/{i + 1}-of-{jobs}.csv" for i in range(jobs)]


def cut(total, size, finished):
    """Cut 1..total into (first, last) runs of at most `size`, around the finished runs."""
    kept = {first: last for first, last in sorted(finished) if last <= total}
    first = 1
    while first <= total:
        next_kept = min((start for start in kept if start > first), default=total + 1)
        last = kept.get(first, min(first + size, next_kept) - 1)
        yield first, last
        first = last + 1


@cache
def have_voles():
    """Whether the vole data can be had. Every real run tries again; a dry run downloads nothing.

    The plan depends on the answer, so it is sought while the plan is made, on the machine that
    submits the jobs. A checkpoint would remember a failure.
    """
    real_run = workflow.executor_plugin is not None and not workflow.dryrun
    url = settings.voles.url if real_run else None
    try:
        download.find_voles(VOLE_FOLDERS, VOLE_FOLDERS[0], url=url)
    except download.VolesUnavailable as error:
        # Not `onsuccess`, which is skipped when there is nothing to be done.
        atexit.register(print, f"\n{error if real_run else download.ADVICE}", file=sys.stderr)
        return False
    return True


def if_voles(*files):
    return lambda wildcards: list(files) if have_voles() else []


def if_second_look(*files):
    return if_voles(*files) if settings.voles.second_look else []


def save_config():
    with atomic("results/config.yaml") as scratch:
        scratch.write_text(yaml.safe_dump(config, sort_keys=False, default_flow_style=None))


def say_where_results_are():
    page = Path("results/report.html")
    start = f"; start with {page.name}" if page.exists() else ""
    print(f"\nResults are in {page.parent.absolute()}{start}.", file=sys.stderr)
