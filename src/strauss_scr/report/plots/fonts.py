"""Finding the system's fonts for letters that Matplotlib's own lacks, such as Chinese or Thai."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

USUAL = "DejaVu Sans"


def add_fallback_fonts(figure: Figure) -> None:
    texts = figure.findobj(Text)
    letters = sorted({letter for text in texts for letter in text.get_text()})
    families = list(dict.fromkeys([USUAL, *map(_family_with, letters)]))
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily(families)


@cache
def _family_with(letter: str) -> str:
    if letter.isascii():
        return USUAL
    regular = [font for font in font_manager.fontManager.ttflist if font.weight == 400]
    for font in sorted(regular, key=lambda x: (x.name != USUAL, "Sans" not in x.name, x.name)):
        # Last Resort has a box for every letter.
        if font.style == "normal" and "Last Resort" not in font.name:
            file = font_manager.findfont(font_manager.FontProperties(family=[font.name]))
            if font_manager.get_font(file).get_char_index(ord(letter)):
                return font.name
    return USUAL
