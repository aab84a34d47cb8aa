import pytest

from strauss_scr.cli.reproduce import NOT_RUNNING, OWN_OUTPUT, find_shipped
from workflow.runs import REPRODUCE, ROOT, SNAKEMAKE, Folder, paper_study

QUICK = str(ROOT / "config/quick.yaml")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--configfile quick", ["--configfile", QUICK]),
        ("--configfile config/quick.yaml", ["--configfile", QUICK]),
        ("--configfile=quick.yaml", [f"--configfile={QUICK}"]),
        ("--configfile quick own.yaml voles", ["voles", "--configfile", QUICK, "own.yaml"]),
        ("--configfile published.yaml", ["--configfile", "published.yaml"]),
        ("--directory quick", ["--directory", "quick"]),
        ("--profile slurm tables", ["--profile", str(ROOT / "workflow/profiles/slurm"), "tables"]),
        ("--profile profiles/slurm", ["--profile", str(ROOT / "workflow/profiles/slurm")]),
    ],
)
def test_shipped_names_are_found_unless_the_user_has_their_own(
    words, expected, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "published.yaml").touch()
    assert find_shipped(words.split(), ROOT) == expected


def test_plain_snakemake_finds_the_profiles_from_the_root(monkeypatch):
    from snakemake.cli import parse_args

    monkeypatch.chdir(ROOT)
    _, options = parse_args(["--profile", "profiles/slurm"])
    assert (options.executor, options.retries, options.scheduler) == ("slurm", 2, "greedy")
    # None of these may be misspelt or on by default, or plain output would be wrongly chosen.
    assert not [name for name in (*OWN_OUTPUT, *NOT_RUNNING) if getattr(options, name)]


@pytest.mark.parametrize("program", [REPRODUCE, SNAKEMAKE])
def test_a_misspelt_key_is_refused_before_any_job(program, tmp_path):
    folder = Folder(tmp_path, program)
    output = folder.run(config=paper_study(replicats=3), status=2)
    assert "studies.paper.replicats: no such setting" in output
    assert "Traceback" not in output
    assert not folder.results.exists()


@pytest.mark.slow
def test_the_published_config_makes_a_few_hundred_jobs(empty):
    assert 200 <= empty.plan(base="published").total() <= 500


@pytest.mark.slow
def test_another_study_goes_through_the_rules_of_table_1(empty):
    plan = empty.plan("planning", base="planning")
    assert (plan["fit_polynomials"], plan["run_replicates"]) == (1, 12)


@pytest.mark.slow
def test_snakemake_lints_nothing_but_conda(empty):
    output = empty.run("--lint", status=1)
    advice = {line.strip() for line in output.splitlines() if line.startswith("    * ")}
    assert advice == {"* Specify a conda environment or container for each rule.:"}
