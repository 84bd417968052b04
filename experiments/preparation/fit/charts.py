"""Describes the figure of a fit, which sets the real series beside the synthetic ones."""

import numpy as np
import pandas as pd

from abm.common.arrays import Ints
from abm.series.clock import Clock
from abm.series.synthetic.misfit import LIMITS
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.preparation.fit.words import headline

_MOST_DRAWN = 4
_X_LABELS = ("Hours a year above", "Hour of the day", "Month")


def chart(fits: pd.DataFrame, real: pd.DataFrame, real_clock: Clock, synthetic: pd.DataFrame) -> Chart:
    """A chart with a row of three panels for each of the series that fit worst."""
    gap_over_limit = (fits[list(LIMITS)] / pd.Series(LIMITS)).max(axis=1)
    worst = gap_over_limit.nlargest(_MOST_DRAWN).index
    times = pd.DatetimeIndex(synthetic.index)
    hour, month = np.asarray(times.hour), np.asarray(times.month)
    panels = []
    for name in fits.index[fits.index.isin(worst)]:
        real_lines = _lines("Real", real[name], real_clock.hour, real_clock.month + 1, colours.GREY, Style.SOLID)
        synthetic_lines = _lines("Synthetic", synthetic[name], hour, month, colours.RED, Style.DASHED)
        titles = name, "", ""
        for x_label, title, *lines in zip(_X_LABELS, titles, real_lines, synthetic_lines, strict=True):
            panels.append(Panel(x_label, "In the series' unit", lines, title, y_range=(None, None)))
    note = "Each row has a duration curve, and the means by hour and by month."
    if len(fits) > _MOST_DRAWN:
        note += f" These are the {_MOST_DRAWN} that fit worst."
    return Chart(headline(fits), panels, [note])


def _lines(label: str, values: "pd.Series[float]", hour: Ints, month: Ints, colour: str, style: Style) -> list[Line]:
    """One series' duration curve, its mean by hour of the day, and its mean by month."""
    lines = [Line(label, *duration(np.asarray(values, dtype=np.float64)), colour, style)]
    for period in (hour, month):
        means = values.groupby(period).mean()
        lines.append(Line(label, means.index.to_numpy(), means.to_numpy(), colour, style))
    return lines
