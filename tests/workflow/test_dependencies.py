import pytest

from strauss_scr.dependencies import PACKAGE, files_used
from workflow.runs import ROOT


def used_by(script):
    files = files_used(script)
    return {str(file.relative_to(PACKAGE)) for file in files if file.is_relative_to(PACKAGE)}


def test_imports_are_followed_into_functions_but_not_into_type_checking(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import numpy\n"
        "if TYPE_CHECKING:\n    import strauss_scr.survey\n"
        "def later():\n    from strauss_scr import seeds\n"
        "    from strauss_scr.model import MODELS\n"
    )
    assert used_by(script) == {"__init__.py", "seeds.py", "model.py", "errors.py"}


@pytest.mark.parametrize(
    ("rule", "needed", "apart"),
    [
        ("count_pairs", "kernels/strauss.py", ("fitting.py", "plotting.py")),
        ("run_replicates", "fitting.py", ("plotting.py", "pages.py", "paper/tables.py")),
        ("fit_voles", "paper/voles.py", ("plotting.py", "pages.py")),
        ("fit_survey", "reading/options.py", ("plotting.py", "pages.py")),
        ("plot_simulation", "plotting.py", ("fitting.py", "templates/style.css")),
        ("write_report", "templates/style.css", ("fitting.py", "templates/survey/maps.html")),
        ("write_report", "paper/reference/voles.csv", ()),
        ("report_survey", "templates/survey/maps.html", ("templates/reproduction.html",)),
    ],
)
def test_a_stage_depends_on_what_it_uses_and_no_more(rule, needed, apart):
    used = used_by(ROOT / "scripts" / f"{rule}.py")
    assert needed in used
    assert used.isdisjoint(apart)


def test_each_rule_has_a_script_of_its_name_and_watches_its_code():
    for file in (ROOT / "workflow" / "rules").glob("*.smk"):
        for text in f"\n{file.read_text()}".split("\nrule ")[1:]:
            name = text.partition(":")[0]
            if "script:" in text and name != "fetch_voles":
                assert f'scripts/{name}.py"' in text
                assert f'code("{name}")' in text
