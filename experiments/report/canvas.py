"""What every figure shares: its style, its title and its footnotes."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from abm import Scenario
from experiments.report.fonts import HOUSE_FONT, AnyScriptFigure, one_warning_of_boxes
from experiments.report.view import scenario_notes

THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")
_WIDTH_INCHES = 9.5


@contextmanager
def house_style() -> Iterator[None]:
    style: dict[Any, object] = {
        "axes.spines.top": False,
        "axes.spines.right": False,
        "text.parse_math": False,
        "font.family": [HOUSE_FONT, "sans-serif"],
        "savefig.dpi": 130,
        "svg.fonttype": "none",
        "svg.hashsalt": "gridentry",
    }
    with matplotlib.rc_context(style), one_warning_of_boxes():
        yield


def titled(scenario: Scenario, title: str, height_inches: float, more_notes: Iterable[str] = ()) -> Figure:
    return page(
        title, height_inches, [*scenario_notes(scenario), *(textwrap.shorten(note, 130) for note in more_notes)]
    )


def page(title: str, height_inches: float, notes: Sequence[str]) -> Figure:
    title_lines = textwrap.wrap(title, 92)
    height_inches += 0.18 * (len(notes) + len(title_lines) - 2)
    figure = AnyScriptFigure(figsize=(_WIDTH_INCHES, height_inches))
    footer = (0.12 + 0.16 * len(notes)) / height_inches
    figure.set_layout_engine("constrained", rect=(0, footer, 1, 1 - footer))
    figure.suptitle("\n".join(title_lines), x=0.01, ha="left", fontsize=11.5, fontweight="bold")
    figure.text(0.01, 0.06 / height_inches, "\n".join(notes), va="bottom", fontsize=9, color="#444444")
    return figure


def save(figure: Figure, stem: Path) -> None:
    """As PNG and as SVG."""
    figure.savefig(f"{stem}.png")
    figure.set_layout_engine("none")  # It is laid out now, and that is the slow part.
    figure.savefig(f"{stem}.svg", metadata={"Date": None})


def grid(axes: Axes, axis: str) -> None:
    getattr(axes, f"{axis}axis").grid(color="#DDDDDD")
    axes.set_axisbelow(True)
