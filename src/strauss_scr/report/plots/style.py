"""The one figure style, and the two ways a figure leaves: as files, or inside a page."""

import io
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.transforms import ScaledTranslation

from strauss_scr.files import atomic
from strauss_scr.report.html import inline_png
from strauss_scr.report.labels import MODEL_NAMES

# Okabe and Ito's colours stay apart for colour-blind readers; dashes keep models apart in grey.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
COLOURS = {"strauss": PALETTE[0], "independence": PALETTE[1]}
DASHES = {"strauss": "solid", "independence": "dashed"}
INK, GREY, PALE = "#222222", "#777777", "#E4E4E4"
PAGE_WIDTH = 7.0  # inches, across a journal's page
PANEL = (4.2, 3.2)  # inches; one panel that is still legible on a phone
LINE, LETTER, TICK = 0.21, 0.08, 0.13  # inches that a line of text, a digit and a tick take

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),  # map coordinates in full
    "font.size": 9,
    "image.cmap": "viridis",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a user's name for something is a $
}
styled = mpl.rc_context(STYLE)  # decorates a function that draws; the user's own style survives


def model_line(model: str) -> dict[str, Any]:
    """The keywords that draw and label a model's line."""
    return {"color": COLOURS[model], "ls": DASHES[model], "lw": 1.5, "label": MODEL_NAMES[model]}


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = PANEL, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, with no tie to pyplot or to a screen."""
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def new_panel(size: tuple[float, float] = PANEL) -> tuple[Figure, Any]:
    """One panel, for `inline_figure` to lay out."""
    figure = Figure(figsize=size)
    figure.set_layout_engine("none")
    FigureCanvasAgg(figure)
    axes = figure.subplots()
    axes.set_title("", y=1)  # or its place would be measured
    axes.locator_params(nbins=5)  # ticks take most of the time
    return figure, axes


@styled
def save_figure(figure: Figure, stem: str | Path) -> None:
    """Write STEM.png and STEM.pdf. The same figure gives the same bytes."""
    with atomic(f"{stem}.png") as scratch:
        figure.savefig(scratch, dpi=300)
    figure.set_layout_engine("none")  # laying out again would cost as much as drawing
    with atomic(f"{stem}.pdf") as scratch:
        figure.savefig(scratch, dpi=300, metadata={"CreationDate": None})


@styled
def inline_figure(figure: Figure) -> str:
    """The figure as the `src` of an image in a self-contained page."""
    buffer = io.BytesIO()
    figure.set_dpi(170)
    if figure.get_layout_engine() is None:
        _set_margins(figure)
    figure.savefig(buffer, format="png", pil_kwargs={"compress_level": 2})
    return inline_png(buffer.getvalue())


def _set_margins(figure: Figure) -> None:
    """Make room for one panel's labels by their lengths, since to measure them is slow."""
    (width, height), (axes, *bars) = figure.get_size_inches(), figure.axes
    left, bottom, right, top = _tick_room(axes), 2 * LINE + TICK / 3, 2 * LETTER, LINE / 2
    legend = axes.get_legend()
    above = legend is not None and legend.get_bbox_to_anchor().y0 >= axes.bbox.y1 - 1
    top += LINE * (bool(axes.get_title("left")) + above)
    for bar in bars:
        if bar.get_xlabel():
            top += LINE
        else:
            right = _tick_room(bar)
    left += LINE * bool(axes.get_ylabel())
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height)
    inches = figure.dpi_scale_trans
    below = axes.transAxes + ScaledTranslation(0, -LINE - TICK / 2, inches)
    axes.xaxis.set_label_coords(0.5, 0, below)
    axes.yaxis.set_label_coords(0, 0.5, axes.transAxes + ScaledTranslation(LINE - left, 0, inches))


def _tick_room(axes: Axes) -> float:
    labels = axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_majorticklocs()))
    return min(TICK + LETTER * max(map(len, labels), default=0), PANEL[0] / 2)
