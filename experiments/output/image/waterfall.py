"""Draws a `Waterfall` as an image."""

import numpy as np
from matplotlib.figure import Figure

from experiments.output.charts import Waterfall
from experiments.output.colours import GREY, RED, SKY
from experiments.output.image.style import THOUSANDS, add_grid_lines, new_figure
from experiments.output.wording import number


def draw(chart: Waterfall) -> Figure:
    """Draws the two totals from zero, and each step from where the one before it ended."""
    values, half = chart.values, chart.half_widths
    starts = np.r_[0, np.cumsum(values)[:-2], 0]
    places, ends = np.arange(len(values)), starts + values
    colours = [GREY, *(RED if step < 0 else SKY for step in values[1:-1]), GREY]
    figure = new_figure(chart.title, 1.6 + 0.38 * len(values), chart.notes)
    axes = figure.subplots()
    axes.barh(places, values, 0.7, starts, color=colours)
    axes.hlines(places, ends - half, ends + half, color="black", linewidth=1)
    axes.vlines(ends[:-1], places[:-1], places[1:], color="black", linewidth=0.5)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for place, right, value in zip(places, np.maximum(starts, ends + half), values, strict=True):
        text = number(value, 1)
        axes.annotate(text, (right, place), (4, 0), textcoords="offset points", va="center", fontsize=9, bbox=backing)
    axes.set_yticks(places, chart.labels)
    axes.invert_yaxis()
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.1)
    axes.set_xlabel(chart.axis_label)
    axes.xaxis.set_major_formatter(THOUSANDS)
    add_grid_lines(axes, axes.xaxis)
    return figure
