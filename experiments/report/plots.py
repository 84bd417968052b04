"""Draws charts."""

import math
import textwrap
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.report.canvas import THOUSANDS, grid, house_style, page
from experiments.report.charts import Chart, Panel, Style
from experiments.report.view import number

_MOST_COLUMNS = 3


def save_charts(charts: Mapping[str, Chart], folder: Path) -> None:
    with house_style():
        for file, chart in charts.items():
            draw(chart).savefig(folder / file)


def draw(chart: Chart) -> Figure:
    count = len(chart.panels)
    columns = 2 if count == 4 else min(count, _MOST_COLUMNS)
    rows = math.ceil(count / columns)
    notes = [line for note in chart.notes for line in textwrap.wrap(note, 135, max_lines=3)]
    figure = page(chart.title, 4.8 if rows == 1 else 1.6 + 2.6 * rows, notes)
    # The panels share one legend if they show the same things.
    labels = [[line.label for line in panel.lines] for panel in chart.panels]
    is_shared = count > 1 and all(one == labels[0] for one in labels)
    for place, panel in enumerate(chart.panels):
        axes = figure.add_subplot(rows, columns, place + 1)
        _draw_panel(axes, panel, 100 // columns)
        if place % columns and panel.y_label == chart.panels[place - 1].y_label:
            axes.set_ylabel("")
        if len(panel.lines) > 1 and not (is_shared and place):
            axes.legend(fontsize=8.5, framealpha=0.85, edgecolor="none")
    return figure


def _draw_panel(axes: Axes, panel: Panel, letters: int) -> None:
    bars = [line for line in panel.lines if line.style is Style.BARS]
    for line in panel.lines:
        x, y = np.asarray(line.x), np.asarray(line.y, dtype=float)
        y = np.where(np.isfinite(y), y, np.nan)
        if line.style is Style.BARS:
            width = 0.8 / len(bars)
            drawn = axes.bar(np.arange(len(x)) - 0.4 + width * (bars.index(line) + 0.5), y, 0.92 * width)
            for bar in drawn:
                bar.set_color(line.colour)
            drawn.set_label(line.label)
            decimals = int(np.nanmax(np.abs(y), initial=0) < 20)
            axes.bar_label(drawn, ["" if np.isnan(one) else number(one, decimals) for one in y], fontsize=8, padding=2)
            axes.set_xticks(range(len(x)), [textwrap.fill(str(name), max(letters // len(x), 9)) for name in x], size=9)
        else:
            pattern = {Style.SOLID: "-", Style.DASHED: "--", Style.DOTS: "o"}[line.style]
            axes.plot(x, y, pattern, color=line.colour, label=line.label, linewidth=1.9, markersize=6)
    if bars:
        axes.margins(y=0.3 if len(bars) > 1 else 0.1)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5 if letters < 40 else 6 if letters < 60 else 10, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(THOUSANDS)
    for name, at in panel.marks.items():
        axes.axvline(at, color="#444444", linewidth=0.8, linestyle=":")
        where = ("data", "axes fraction")
        axes.annotate(name, (at, 0.02), (3, 0), where, "offset points", rotation=90, fontsize=8, color="#444444")
    axes.set_ylim(*panel.y_range)
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, color="#444444", linewidth=0.8)
    axes.yaxis.set_major_formatter(THOUSANDS)
    axes.set(xlabel=textwrap.fill(panel.x_label, letters), ylabel=panel.y_label)
    axes.set_title(textwrap.fill(panel.title, letters), loc="left", fontsize=10)
    grid(axes, "y")
