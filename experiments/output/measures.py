"""Lines of a measure against capacity, with the same label, colour and style wherever they appear."""

from collections.abc import Mapping

import pandas as pd

from experiments.output import colours
from experiments.output.charts import Line, Style

Series = Mapping[str, tuple[str, str, Style]]
"""The label, colour and style of each line, by the column that it draws."""
CAPACITY_FACTORS: Series = {
    "potential_capacity_factor": ("Potential", colours.POTENTIAL, Style.DASHED),
    "average_capacity_factor": ("Average", colours.AVERAGE, Style.SOLID),
    "marginal_capacity_factor": ("Marginal", colours.MARGINAL, Style.SOLID),
}


def lines(table: pd.DataFrame, series: Series, scale: float = 1.0) -> list[Line]:
    """A line for each of these columns against `capacity_mw`, with its values multiplied by `scale`."""
    return [
        Line(label, table["capacity_mw"], scale * table[name], colour, style)
        for name, (label, colour, style) in series.items()
    ]
