"""Finds installed fonts for names in any script, and warns of the characters that none has."""

import logging
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findSystemFonts, fontManager, get_font
from matplotlib.text import Text

HOUSE_FONT = "DejaVu Sans"
"""It comes with matplotlib, and has Latin, Greek, Cyrillic, Hebrew and Arabic."""
_MOST_NAMED = 12
_INVISIBLE = ("Cc", "Cf")
"""Unicode's categories of control and format characters."""
_boxes: ContextVar[set[str]] = ContextVar("boxes")
"""The characters that no font had, in the figures saved so far."""


class AnyScriptFigure(Figure):
    """A figure that, when it is first saved, adds the fonts that its text needs. Save it inside `noting_boxes`."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        if layout := self.get_layout_engine():
            self._add_fonts()
            # Matplotlib would draw the whole figure once more for each file, only to lay it out.
            FigureCanvasAgg(self)
            layout.execute(self)
            self.set_layout_engine(None)
        super().savefig(*arguments, **options)

    def _add_fonts(self) -> None:
        for axes in self.axes:
            # Tick labels get their text only when it is asked for.
            axes.get_xticklabels()
            axes.get_yticklabels()
        texts = self.findobj(Text)
        characters = {one for text in texts for one in text.get_text() if unicodedata.category(one) not in _INVISIBLE}
        families, lacking = fonts_for(characters)
        _boxes.get(set()).update(lacking)
        if families:
            for text in texts:
                text.set_fontfamily([HOUSE_FONT, *families, "sans-serif"])


@contextmanager
def noting_boxes() -> Iterator[set[str]]:
    """Gives a set that gathers the characters that no font has, in place of matplotlib's warning for each."""
    # Matplotlib also complains whenever a font has no bold face, and then rightly uses the nearest.
    font_log, boxes = logging.getLogger("matplotlib.font_manager"), set[str]()
    token, level = _boxes.set(boxes), font_log.level
    font_log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield boxes
    finally:
        font_log.setLevel(level)
        _boxes.reset(token)


def warn_of_boxes(boxes: set[str]) -> None:
    """Gives one warning that says what to do, if there are any characters that no font has."""
    if boxes:
        named = ", ".join(f"{one} (U+{ord(one):04X})" for one in sorted(boxes)[:_MOST_NAMED])
        more = f" and {len(boxes) - _MOST_NAMED:,} more" if len(boxes) > _MOST_NAMED else ""
        logging.getLogger("gridentry").warning(
            f"Warning: no installed font has {named}{more}, so the PNG files show boxes in their place. Install a font "
            "that has them, such as Noto Sans CJK for Chinese, Japanese and Korean, and run this again."
        )


def fonts_for(characters: set[str]) -> tuple[list[str], set[str]]:
    """A few font families that have what the house font lacks, and the characters that no font has."""
    lacking = characters - _found_in(HOUSE_FONT, characters)
    if not lacking:
        return [], lacking
    covered = {family: _found_in(family, lacking) for family in _installed_families()}
    families = []
    while any(found & lacking for found in covered.values()):
        best = max(covered, key=lambda family: (len(covered[family] & lacking), "Sans" in family))
        families.append(best)
        lacking -= covered[best]
    return families, lacking


def _installed_families() -> list[str]:
    # Matplotlib lists the fonts once and keeps that list on disk, so it misses any that were installed later.
    for file in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # It cannot use every font, such as one of bitmaps.
            fontManager.addfont(file)
    # A font of last resort claims every character, and draws each as a box.
    return sorted({font.name for font in fontManager.ttflist if "lastresort" not in font.name.lower().replace(" ", "")})


def _found_in(family: str, characters: set[str]) -> set[str]:
    try:
        font = get_font(fontManager.findfont(FontProperties(family=[family]), fallback_to_default=False))
    except (OSError, RuntimeError, ValueError):
        return set()
    return {one for one in characters if font.get_char_index(ord(one))}
