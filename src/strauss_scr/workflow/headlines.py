"""A finished run's main results in a few lines, read from its files."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from strauss_scr.model.choices import ESTIMATE

MOST_LISTED = 8  # files; more are shown as their folders


def headlines(results: Path, touched: Iterable[Path], products: Iterable[Path]) -> list[str]:
    """Say in a few lines what a run found.

    `touched` is all that the run read or wrote, and `products` what it made for its own sake.
    """
    touched = set(touched)
    surveys = sorted({file.parent for file in touched if file.parent.parent == results / "surveys"})
    lines = [line for folder in surveys for line in _survey(folder)]
    main_page = results / "report.html"
    if main_page in touched:
        lines += _against_the_paper(results / "comparison.csv")
    pages = sorted((f for f in touched if f.suffix == ".html"), key=lambda f: (f == main_page, f))
    others = set() if main_page in touched else set(products) - set(pages)
    if len(others) > MOST_LISTED:
        others = {file.parent for file in others}
    paths = [*(f"Made: {path}" for path in sorted(others)), *(f"Report: {page}" for page in pages)]
    return lines + ([""] if lines and paths else []) + paths


def _survey(folder: Path) -> Iterator[str]:
    rows = _rows(folder / "summary.csv")
    sizes = [row for row in rows if row["parameter"] == "n"]
    animals = "animals" + (
        " ever alive" if any(row["parameter"] == "survival" for row in rows) else ""
    )
    if sizes:
        yield f"Survey {folder.name}"
    estimated = [row for row in sizes if row["model"] == ESTIMATE]
    for row in estimated or sizes:
        name, middle = (ESTIMATE, "q50") if estimated else (f"{row['model']} model", "mean")
        n, low, high = (f"{float(row[key]):,.0f}" for key in (middle, "q025", "q975"))
        yield f"  {name}: {n} {animals} (95% interval {low} to {high})"
    if (path := folder / "evidence.json").exists():
        evidence = json.loads(path.read_text(encoding="utf-8"))
        if (factor := evidence.get("bayes_factor")) is not None:
            verdict = f" (verdict: {evidence['verdict']})" if evidence.get("verdict") else ""
            yield f"  Bayes factor for avoidance: {factor:.3g}{verdict}"


def _against_the_paper(comparison: Path) -> Iterator[str]:
    verdicts = Counter(row["verdict"] for row in _rows(comparison))
    if judged := verdicts["agrees"] + verdicts["differs"]:
        yield f"Against the paper: {verdicts['agrees']} of {judged} numbers and claims agree."
    if unjudged := verdicts["not comparable"]:
        yield f"{unjudged} numbers and claims are not judged: the settings are not the paper's."


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
