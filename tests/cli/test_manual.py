"""The manual's commands print what it says they do, and its links lead somewhere."""

import os
import platform
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from strauss_scr.cli import main

ROOT = Path(__file__).parents[2]
SECR = Path(os.environ.get("STRAUSS_SCR_DATA", ROOT / "data/raw"), "secr").absolute()
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = re.compile(r"```sh\n(?:\./run|strauss-scr) (.*)\n```\n(?:\n```text\n([^`]*)```)?")


def comparable(text):
    """Another kind of machine may round differently, and so make other draws."""
    exact = (sys.platform, platform.machine()) == ("linux", "x86_64")
    lines = (text if exact else re.sub(r"[\d.,]*\d", "0", text)).splitlines()
    return {" ".join(line.split()) for line in lines}


def numbers_by_sentence(text):
    number = re.compile(r"[\d.]*\d")
    return {number.sub("#", x): list(map(float, number.findall(x))) for x in comparable(text)}


@pytest.mark.parametrize(
    ("page", "data"),
    [
        ("tutorial", None),
        ("tutorial", "deermouse"),
        ("searches", None),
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
        printed = capsys.readouterr().out
        if page != "open":
            assert comparable(shown) - comparable(printed) == set()
            continue
        # An open fit's draws differ between processors, and only 100 of them are effective.
        found = numbers_by_sentence(printed)
        for sentence, numbers in numbers_by_sentence(shown).items():
            assert found[sentence] == pytest.approx(numbers, rel=0.15)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_has_its_file_and_heading(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
