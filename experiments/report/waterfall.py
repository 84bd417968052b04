"""The figure of an explanation: from the planner's welfare, part by part, to the agents'."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from experiments.report import explanation as words
from experiments.report.canvas import THOUSANDS, grid, house_style, titled
from experiments.report.view import number

if TYPE_CHECKING:
    from experiments.explanation import Explanation

_TOTAL, _GAIN, _LOSS = "#777777", "#56B4E9", "#D55E00"


def save_waterfall(explanation: "Explanation", path: Path) -> None:
    table, (size, unit) = explanation.table, words.unit_of(explanation)
    widths = table["welfare_gain"].to_numpy() / size
    starts = np.r_[0, np.cumsum(widths)[:-2], 0]
    colours = [_TOTAL, *(_LOSS if width < 0 else _GAIN for width in widths[1:-1]), _TOTAL]
    half = table["welfare_gain_ci95"].to_numpy() / size if "welfare_gain_ci95" in table else np.zeros(len(table))
    with house_style():
        figure = titled(explanation.scenario, words.headline(explanation), 1.6 + 0.38 * len(table))
        axes = figure.subplots()
        places, ends = np.arange(len(table)), starts + widths
        axes.barh(places, widths, 0.7, starts, color=colours)
        axes.hlines(places, ends - half, ends + half, color="black", linewidth=1)
        axes.vlines(ends[:-1], places[:-1], places[1:], color="black", linewidth=0.5)
        for place, right, width in zip(places, np.maximum(starts, ends + half), widths, strict=True):
            paper = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.annotate(
                number(width, 1),
                (right, place),
                (4, 0),
                textcoords="offset points",
                va="center",
                fontsize=9,
                bbox=paper,
            )
        axes.set_yticks(places, [words.label(explanation, part) for part in table.index])
        axes.invert_yaxis()
        axes.axvline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        axes.margins(x=0.1)
        axes.set_xlabel(f"Welfare gain over no entry ({unit}){', with 95% intervals' * bool(half.any())}")
        axes.xaxis.set_major_formatter(THOUSANDS)
        grid(axes, "x")
        figure.savefig(path)
