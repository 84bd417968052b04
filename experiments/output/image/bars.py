"""Draws a `BarChart` as an image, in the layout that it asks for."""

import textwrap

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from experiments.output.charts import (
    BarChart,
    Changes,
    Chart,
    Grouped,
    Line,
    Panel,
    SeparatePanels,
    SharedPanels,
    Style,
)
from experiments.output.image import lines
from experiments.output.image.style import LEAST_SPAN, THOUSANDS, add_grid_lines, add_side_legend, new_figure

_MOST_WIDE_PANELS = 4
"""With more panels than this, each has smaller labels and fewer ticks."""


def draw(chart: BarChart) -> Figure:
    """Draws the chart in its layout."""
    match chart.layout:
        case Grouped():
            return _grouped(chart, chart.layout)
        case SharedPanels():
            return _shared_panels(chart, chart.layout)
        case SeparatePanels():
            return _separate_panels(chart, chart.layout)
        case Changes():
            return _changes(chart, chart.layout)
        case None:
            raise ValueError(f'The bar chart "{chart.title}" needs a layout to be drawn as an image.')


def _grouped(chart: BarChart, layout: Grouped) -> Figure:
    rows, cases = list(layout.rows), list(chart.values.columns)
    values = chart.values.loc[rows].to_numpy(float)
    marks = np.full(values.shape, np.nan) if chart.marks is None else chart.marks.loc[rows].to_numpy(float)
    figure = new_figure(chart.title, 2.3 + len(rows) * (0.14 + 0.13 * len(cases)), chart.notes)
    axes = figure.subplots()
    thickness = 0.8 / len(cases)
    for column, case in enumerate(cases):
        places = np.arange(len(rows)) - 0.4 + thickness * (column + 0.5)
        axes.barh(places, values[:, column], thickness * 0.9, color=chart.colours[case])
        if np.isfinite(marks[:, column]).any():
            axes.vlines(marks[:, column], places - thickness / 2, places + thickness / 2, color="black", linewidth=1.6)
    axes.set_yticks(range(len(rows)), [textwrap.fill(name, 24) for name in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.set_xlim(0, None if (values > 0).any() or (marks > 0).any() else 1)
    axes.set_xlabel(layout.axis_label)
    axes.xaxis.set_major_formatter(THOUSANDS)
    add_grid_lines(axes, axes.xaxis)
    mark = Line2D([], [], color="black", marker="|", markersize=10, markeredgewidth=1.6, linestyle="")
    add_side_legend(figure, chart.colours, {layout.mark_label: mark})
    return figure


def _shared_panels(chart: BarChart, layout: SharedPanels) -> Figure:
    cases, divisor, values = list(chart.values.columns), layout.divisor, chart.values.to_numpy(float)
    half_widths = np.zeros(values.shape) if chart.half_widths is None else chart.half_widths.to_numpy(float)
    is_crowded = len(values) > _MOST_WIDE_PANELS
    figure = new_figure(chart.title, 2.0 + 0.45 * len(cases), chart.notes)
    panels = figure.subplots(1, len(values), sharex=True, sharey=True, squeeze=False)[0]
    for axes, name, row, halves in zip(panels, chart.values.index, values, half_widths, strict=True):
        axes.barh(range(len(cases)), row / divisor, color=[chart.colours[case] for case in cases])
        for place, (value, half) in enumerate(zip(row, halves, strict=True)):
            axes.hlines(place, (value - half) / divisor, (value + half) / divisor, color="black", linewidth=1)
            at = max((value + half) / divisor, 0), place
            axes.annotate(chart.as_text(value), at, (3, 0), textcoords="offset points", va="center", fontsize=9)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_title(name, fontsize=10)
        axes.set_xlabel(layout.axis_label, fontsize=8 if is_crowded else 9)
        axes.xaxis.set_major_locator(MaxNLocator(2 if is_crowded else 4))
        axes.xaxis.set_major_formatter(THOUSANDS)
        axes.spines["left"].set_visible(False)
        axes.tick_params(left=False, labelsize=9)
        axes.tick_params("x", labelsize=8)
    panels[0].set_yticks(range(len(cases)), [textwrap.fill(case, 20) for case in cases])
    low, high = panels[0].get_xlim()
    if high - low <= LEAST_SPAN:
        low, high = -1, 1
    panels[0].set_xlim(low, high + 0.45 * (high - low))  # The space at the right is for the bars' labels.
    panels[0].invert_yaxis()
    return figure


def _separate_panels(chart: BarChart, layout: SeparatePanels) -> Figure:
    cases, values = list(chart.values.columns), chart.values.to_numpy(float)
    figure = new_figure(chart.title, 2.0 + 0.45 * len(cases), chart.notes)
    panels = figure.subplots(1, len(values), sharey=True, squeeze=False)[0]
    for axes, name, row in zip(panels, chart.values.index, values, strict=True):
        bars = axes.barh(range(len(cases)), np.nan_to_num(row), color=[chart.colours[case] for case in cases])
        axes.bar_label(bars, ["" if np.isnan(value) else chart.as_text(value) for value in row], padding=3, fontsize=9)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.margins(x=0.18)
        axes.set_xlabel(name)
        axes.spines["left"].set_visible(False)
        axes.tick_params(left=False)
    names = [f"{textwrap.fill(case, 20)}\n{layout.remarks.get(case, '')}".strip() for case in cases]
    panels[0].set_yticks(range(len(cases)), names)
    panels[0].invert_yaxis()
    return figure


def _changes(chart: BarChart, layout: Changes) -> Figure:
    changes = chart.values.drop(columns=layout.baseline).sub(chart.values[layout.baseline], axis=0)
    names = [*changes.index[:-1], layout.total_label]
    bars = [Line(case, names, changes[case], chart.colours[case], Style.BARS) for case in changes.columns]
    return lines.draw(Chart(chart.title, [Panel("", layout.axis_label, bars, y_range=(None, None))], chart.notes))
