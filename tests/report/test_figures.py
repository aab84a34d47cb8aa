"""A report's figures as files."""

import warnings

from strauss_scr.report.plots.style import new_figure, picture_of


def drawn(label):
    figure, axes = new_figure()
    axes.set_yticks([0.5], [label])
    with warnings.catch_warnings(action="error"):  # as of a letter that is drawn as a box
        return picture_of(figure, 72)


def test_every_pdf_of_a_report_holds_its_font(written):
    files = list((written / "report-data/figures").glob("*.pdf"))
    assert len(files) > 10
    assert all(b"/FontFile2" in file.read_bytes() for file in files)


def test_the_same_figure_gives_the_same_bytes():
    assert drawn("Forêt") == drawn("Forêt") != drawn("Лес")


def test_a_letter_that_the_usual_font_lacks_comes_from_another():
    """Matplotlib ships a font that has this one, so no system is without it."""
    assert drawn("plot \N{MATHEMATICAL BOLD FRAKTUR CAPITAL A}").pdf.count(b"/FontFile") == 2
