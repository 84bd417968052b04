"""Paragraphs, lists and tables as plain text, 100 columns wide at most."""

import io
import textwrap
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDTH = 100
_RULED_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def bullets(title: str, sentences: Sequence[str]) -> list[str]:
    """A titled list as one block of text, or no block if there is nothing to say."""
    return ["\n".join([title, *(wrap(f"- {sentence}", "  ") for sentence in sentences)])] if sentences else []


def wrap(text: str, indent: str = "") -> str:
    """Breaks a paragraph into lines, and puts `indent` before all but the first."""
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Sets out a table with its names at the left and its figures at the right."""
    drawn = Table(box=_RULED_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, head in enumerate(heads):
        # Only names may fold: a figure cut short would read as another figure.
        drawn.add_column(Text(head), justify="right" if index else "left", no_wrap=bool(index), overflow="fold")
    for row in rows:
        drawn.add_row(*map(Text, row))
    text = io.StringIO()
    Console(file=text, width=WIDTH, color_system=None, force_jupyter=False, legacy_windows=False).print(drawn)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
