"""The panel on which a page's pictures are drawn in turn.

Making axes and their ticks takes half of Matplotlib's time, so one set is cleared and used again.
"""

import io
import logging

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from strauss_scr.report.plots.pixels import DOTS_PER_INCH
from strauss_scr.report.plots.style import PANEL

LINE, LETTER, TICK = 0.21, 0.08, 0.13  # inches that a line of text, a digit and a tick take

# Helvetica's normal weight is called medium, which Matplotlib would mention for each size of text.
logging.getLogger("matplotlib.font_manager").addFilter(
    lambda note: "Helvetica" not in note.getMessage()
)


class Panel:
    def __init__(self) -> None:
        self.figure = Figure(dpi=DOTS_PER_INCH)
        self.figure.set_layout_engine("none")
        FigureCanvasPdf(self.figure)
        self.axes = self.figure.subplots()
        self._place = self.axes.get_subplotspec()

    def blank(self, size: tuple[float, float] = PANEL) -> Axes:
        """Undo all that a picture may have done to the axes, and return them."""
        axes = self.axes
        for bar in self.figure.axes[1:]:
            self.figure.delaxes(bar)
        drawn = [*axes.lines, *axes.collections, *axes.patches, *axes.images, *axes.texts]
        for artist in filter(None, [*drawn, axes.get_legend()]):
            artist.remove()
        axes.containers.clear()
        axes.set_axis_on()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_locator=AutoLocator(), major_formatter=ScalarFormatter(), label_text="")
            axis.set_tick_params(labelsize=mpl.rcParams["font.size"])
        axes.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True, prop_cycle=None, facecolor="white")
        axes.set(aspect="auto", anchor="C", subplotspec=self._place)
        axes.relim()
        axes.set_title("", y=1)  # or its place would be measured
        axes.locator_params(nbins=5)
        self.figure.set_size_inches(size)
        return axes

    def pdf(self) -> bytes:
        """Lay the picture out, and give it as lines and text.

        To embed a font takes longer than all the rest. So, as in R, the text is in the Helvetica
        that every reader has, unless that lacks a letter.
        """
        self._set_margins()
        buffer = io.BytesIO()
        words = "".join(text.get_text() for text in self.figure.findobj(Text))
        words = words.replace("\N{MINUS SIGN}", "-")  # as the ticks are then written
        standard = len(words.encode("cp1252", "ignore")) == len(words)
        with mpl.rc_context({"pdf.use14corefonts": standard, "axes.unicode_minus": not standard}):
            self.figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
        return buffer.getvalue()

    def _set_margins(self) -> None:
        """Make room for the labels by their lengths, since to measure them is slow."""
        figure = self.figure
        (width, height), (axes, *bars) = figure.get_size_inches(), figure.axes
        left, bottom, right, top = 2 * LETTER, LINE, 2 * LETTER, LINE / 2
        if axes.axison:
            left, bottom = _tick_room(axes) + LINE * bool(axes.get_ylabel()), 2 * LINE + TICK / 3
        legend = axes.get_legend()
        above = legend is not None and legend.get_bbox_to_anchor().y0 >= axes.bbox.y1 - 1
        top += LINE * (bool(axes.get_title("left")) + above)
        for bar in bars:
            if bar.get_xlabel():
                top += LINE
            else:
                right = _tick_room(bar)
        figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height)
        inches = figure.dpi_scale_trans
        below, beside = (
            axes.transAxes + ScaledTranslation(*shift, inches)
            for shift in [(0, -LINE - TICK / 2), (LINE - left, 0)]
        )
        axes.xaxis.set_label_coords(0.5, 0, below)
        axes.yaxis.set_label_coords(0, 0.5, beside)


def _tick_room(axes: Axes) -> float:
    labels = axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_majorticklocs()))
    return min(TICK + LETTER * max(map(len, labels), default=0), PANEL[0] / 2)
