"""The manual's commands print what it says they do, and its links lead somewhere."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from strauss_scr.cli import main

ROOT = Path(__file__).parents[2]
SECR = Path(os.environ.get("STRAUSS_SCR_DATA", ROOT / "data/raw"), "secr").absolute()
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = re.compile(r"```sh\n(?:\./run|strauss-scr) (.*)\n```\n(?:\n```text\n([^`]*)```)?")


NUMBER = re.compile(r"-?[\d.]*\d")


def lines_of(text):
    return [
        " ".join(line.split()) for line in re.sub(r"(?<=\d),(?=\d{3}\b)", "", text).splitlines()
    ]


def agree(shown, printed, error):
    """Whether two lines have the same words, and numbers within rounding and a relative error."""
    if NUMBER.sub("#", shown) != NUMBER.sub("#", printed):
        return False
    error *= 5 if "Bayes factor" in shown else 1
    pairs = zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    return all(
        abs(float(x) - float(y)) <= error * (abs(float(x)) + 20 * 0.1 ** len(x.partition(".")[2]))
        for x, y in pairs
    )


def test_only_monte_carlo_error_is_allowed():
    assert agree("10.2 a hectare", "10.5 a hectare", 0.05)
    assert not agree("10.2 a hectare", "11.5 a hectare", 0.05)
    assert not agree("10.2 a hectare", "10.2 a km2", 0.05)


@pytest.mark.parametrize(
    ("page", "data"),
    [
        ("tutorial", None),
        pytest.param("tutorial", "deermouse", marks=pytest.mark.slow),
        pytest.param("searches", None, marks=pytest.mark.slow),
        pytest.param("open", "ovenbird", marks=pytest.mark.slow),
    ],
)
def test_a_page_shows_what_its_commands_print(page, data, tmp_path, monkeypatch, capsys):
    if page == "searches":
        pytest.importorskip("pyogrio")
    if data and not (SECR / f"{data}capt.txt").exists():
        pytest.skip("needs secr's data")
    shutil.copytree(ROOT / "data/example", tmp_path / "data/example")
    for file in SECR.glob(f"{data}*.txt"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    steps = COMMAND.findall((ROOT / f"docs/{page}.md").read_text(encoding="utf-8"))
    steps = [step for step in steps if ("data/example" in step[0]) == (data is None)]
    assert any(shown for _, shown in steps)
    for command, shown in steps:
        assert main(shlex.split(command)) == 0
        printed = lines_of(capsys.readouterr().out)
        # Another processor makes other draws, and only 100 of an open fit's are effective.
        error = 0 if command.startswith("check") else 0.15 if page == "open" else 0.05
        assert [x for x in lines_of(shown) if not any(agree(x, y, error) for y in printed)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_has_its_file_and_heading(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
