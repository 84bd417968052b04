"""The figure of a fit: the real series beside the synthetic ones."""

import numpy as np
import pandas as pd

from abm.series.clock import Clock
from abm.series.synthetic.misfit import LIMITS
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.preparation.fit.words import headline

_MOST_DRAWN = 4


def chart(fits: pd.DataFrame, real: pd.DataFrame, clock: Clock, made: pd.DataFrame) -> Chart:
    """A row for each of the series that fit worst."""
    worst = (fits[list(LIMITS)] / pd.Series(LIMITS)).max(axis=1).nlargest(_MOST_DRAWN).index
    times, panels = pd.DatetimeIndex(made.index), []
    for name in (name for name in fits.index if name in worst):
        sides = (
            ("Real", real[name], clock.hour, clock.month + 1, colours.GREY, Style.SOLID),
            ("Synthetic", made[name], np.asarray(times.hour), np.asarray(times.month), colours.RED, Style.DASHED),
        )
        drawn: dict[str, list[Line]] = {"Hours a year above": [], "Hour of the day": [], "Month": []}
        for label, values, hour, month, colour, style in sides:
            means = [values.groupby(by).mean() for by in (hour, month)]
            points = [duration(values.to_numpy()), *((one.index.to_numpy(), one.to_numpy()) for one in means)]
            for lines, (x, y) in zip(drawn.values(), points, strict=True):
                lines.append(Line(label, x, y, colour, style))
        panels += [
            Panel(axis, "In the series' unit", lines, name * (not at), y_range=(None, None))
            for at, (axis, lines) in enumerate(drawn.items())
        ]
    some = f" These are the {_MOST_DRAWN} that fit worst." * (len(fits) > _MOST_DRAWN)
    return Chart(headline(fits), panels, [f"Each row has a duration curve, and the means by hour and by month.{some}"])
