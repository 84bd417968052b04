"""Draws a `BarChart` as a table whose cells are bars. It can be read as a figure or as numbers, at any width."""

import math
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from experiments.output.charts import BarChart
from experiments.output.colours import GREY
from experiments.output.html.rendering import SHARED
from experiments.output.wording import cell


@dataclass(frozen=True)
class _Bar:
    """One cell of the table. Its places and its width are percentages of the cell's width."""

    text: str
    aside: str
    left: float
    width: float
    mark: float | None


def draw(chart: BarChart) -> Markup:
    """Draws all the bars on one scale. Beside each figure stands its interval, or else the figure of its mark."""
    values = chart.values.to_numpy(float)
    marks = np.full(values.shape, math.nan) if chart.marks is None else chart.marks.to_numpy(float)
    low, high = np.nanmin([0, *values.flat, *marks.flat]), np.nanmax([0, *values.flat, *marks.flat])
    asides, pattern = (marks, "({})") if chart.half_widths is None else (chart.half_widths.to_numpy(float), "± {}")

    def place(value: float) -> float:
        return round(100 * float((value - low) / (high - low or 1)), 1)

    def bar(value: float, mark: float, aside: float) -> _Bar:
        left, right = sorted((place(0), place(np.nan_to_num(value))))
        return _Bar(
            text=cell(value, chart.as_text),
            aside="" if math.isnan(aside) else pattern.format(chart.as_text(aside)),
            left=left,
            width=round(right - left, 1),
            mark=None if math.isnan(mark) else place(mark),
        )

    rows = [(name, list(map(bar, values[row], marks[row], asides[row]))) for row, name in enumerate(chart.values.index)]
    columns = [(name, chart.colours.get(name, GREY)) for name in chart.values.columns]
    return SHARED.render(
        "bars", corner=chart.heading, columns=columns, rows=rows, zero=place(0), has_total=chart.has_total
    )
