"""A report's figures as files: each PNG shows its PDF, and the command's shortcuts change none."""

import io
import subprocess
import sys

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from strauss_scr.report.plots.panel import Panel
from strauss_scr.report.plots.pixels import DOTS_PER_INCH, png_of
from strauss_scr.report.plots.style import PANEL, styled

# The command, which then draws a label that needs an embedded font.
COMMAND = """
import sys
from strauss_scr.cli import main
assert main() == 0
assert "fontTools.varLib" not in sys.modules
from strauss_scr.report.plots.panel import Panel
panel = Panel()
panel.blank().set_xlabel("\\N{GREEK SMALL LETTER SIGMA}")
assert b"DejaVuSans" in panel.pdf()
"""


def figures(folder):
    return {file.name: file.read_bytes() for file in (folder / "report-data/figures").iterdir()}


def test_the_command_draws_the_same_files_as_the_library(territorial, written, tmp_path):
    territorial.save(tmp_path)
    subprocess.run([sys.executable, "-c", COMMAND, "report", tmp_path], check=True)
    ours, theirs = figures(tmp_path), figures(written)
    assert len(theirs) > 20
    assert [name for name in theirs if ours[name] != theirs[name]] == []


@pytest.mark.parametrize("label", ["Forêt", "Лес"])
def test_a_png_has_the_colours_and_the_words_of_its_pdf(label):
    @styled
    def drawn(text):
        panel = Panel()
        panel.blank().set(xlabel=text, facecolor="#0072B2")
        return panel.pdf()

    with pypdfium2.PdfDocument(drawn(label)) as document:
        assert label in document[0].get_textpage().get_text_range()
    plain, labelled = (np.array(Image.open(io.BytesIO(png_of(drawn(x))))) for x in ("", label))
    height, width, _ = labelled.shape
    assert (width, height) == pytest.approx(np.multiply(PANEL, DOTS_PER_INCH), abs=1)
    assert labelled[height // 2, width // 2].tolist() == [0x00, 0x72, 0xB2]
    assert labelled[0, 0].tolist() == [255, 255, 255]
    assert (plain != labelled).any(axis=2).sum() > 100
