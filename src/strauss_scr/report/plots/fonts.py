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
    # Last Resort has a box for every letter.
    names = [name for name in font_manager.get_font_names() if "Last Resort" not in name]
    for family in sorted(names, key=lambda name: (name != USUAL, "Sans" not in name, name)):
        file = font_manager.findfont(font_manager.FontProperties(family=[family]))
        if font_manager.get_font(file).get_char_index(ord(letter)):
            return family
    return USUAL
