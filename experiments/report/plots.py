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
    stops = max(len(panel.stops) for panel in chart.panels)
    figure = page(chart.title, (4.8 if rows == 1 else 1.6 + 2.6 * rows) + 0.17 * stops * rows, notes)
    # The panels share one legend if they show the same things.
    labels = [[line.label for line in panel.lines] for panel in chart.panels]
    is_shared = count > 1 and all(one == labels[0] for one in labels)
    whole = figure.add_gridspec(1 + is_shared, 1, height_ratios=[0.01] * is_shared + [1])
    cells = whole[-1].subgridspec(rows, columns)
    for place, panel in enumerate(chart.panels):
        parts = cells[place].subgridspec(2, 1, height_ratios=[13, stops]) if stops else None
        axes = figure.add_subplot(parts[0] if parts else cells[place])
        _draw_panel(axes, panel, 100 // columns)
        if parts:
            _draw_stops(figure.add_subplot(parts[1], sharex=axes), axes, panel)
        if place % columns and panel.y_label == chart.panels[place - 1].y_label:
            axes.set_ylabel("")
        if len(panel.lines) > 1 and not is_shared:
            axes.legend(fontsize=8.5, framealpha=0.85, edgecolor="none")
        elif len(panel.lines) > 1 and not place:
            above = figure.add_subplot(whole[0])
            above.legend(*axes.get_legend_handles_labels(), loc="lower left", ncols=4, fontsize=8.5, frameon=False)
            above.axis("off")
    return figure


def _draw_stops(axes: Axes, above: Axes, panel: Panel) -> None:
    for row, stop in enumerate(panel.stops):
        axes.plot(stop.benchmark, row, "o", color=stop.colour, markerfacecolor="white", markersize=8, clip_on=False)
        axes.plot(stop.developers, row, "o", color=stop.colour, markersize=4, clip_on=False)
    axes.set_yticks(range(len(panel.stops)), [textwrap.shorten(stop.label, 20) for stop in panel.stops], size=8)
    axes.set(ylim=(len(panel.stops) - 0.4, -0.6), xlabel=above.get_xlabel())
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
    grid(axes, "y")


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
            size = 8 if len(bars) * len(x) < 20 else 6.5
            decimals = int(np.nanmax(np.abs(y), initial=0) < 20)
            axes.bar_label(
                drawn, ["" if np.isnan(one) else number(one, decimals) for one in y], fontsize=size, padding=2
            )
            axes.set_xticks(range(len(x)), [textwrap.fill(str(name), max(letters // len(x), 9)) for name in x], size=9)
        elif line.style is Style.AREA:
            axes.fill_between(x, y, color=line.colour, label=line.label, linewidth=0)
        else:
            pattern = {Style.SOLID: "-", Style.DASHED: "--", Style.DOTS: "o"}[line.style]
            axes.plot(x, y, pattern, color=line.colour, label=line.label, linewidth=line.width, markersize=6)
            if line.band:
                axes.fill_between(x, *line.band, color=line.colour, alpha=0.2, linewidth=0)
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
