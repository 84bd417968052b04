"""How well a fit matches, in words and in a figure."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm.series.clock import Clock
from abm.series.misfit import LIMITS
from experiments.report import colours
from experiments.report.charts import Chart, Line, Panel, Style, duration
from experiments.report.terminal import bullets, table, wrap
from experiments.report.view import number
from experiments.studies.series import shown

_MOST_DRAWN = 4


def headline(fits: pd.DataFrame) -> str:
    good = int((fits[list(LIMITS)].fillna(0) <= pd.Series(LIMITS)).all(axis=1).sum())
    return f"{good} of {len(fits)} series fit as closely as the built-in profiles do"


def report(fits: pd.DataFrame, real_hours: int, made_hours: int, warnings: Sequence[str]) -> str:
    def cell(value: float, scale: float, decimals: int) -> str:
        return "-" if math.isnan(value) else number(scale * value, decimals)

    levels = [
        [
            str(name),
            shown(row["real_mean"]),
            shown(row["synthetic_mean"]),
            *(cell(row[f"{side}_yearly_spread"], 100, 1) for side in ("real", "synthetic")),
        ]
        for name, row in fits.iterrows()
    ]
    gaps = [[str(name), *(cell(row[kind], 1, 3) for kind in LIMITS)] for name, row in fits.iterrows()]
    blocks = [
        wrap(f"{made_hours:,} SYNTHETIC hours, fitted to {real_hours:,} real ones. {headline(fits)}."),
        table(
            ["", "Mean\nreal", "Mean\nsynthetic", "Spread of\nyears, %\nreal", "Spread of\nyears, %\nsynthetic"], levels
        ),
        table(
            ["Widest gap in", *LIMITS], [*gaps, ["A good fit is under", *(number(most, 3) for most in LIMITS.values())]]
        ),
        wrap(
            "The gap in distribution is the Kolmogorov-Smirnov distance. "
            "The daily and seasonal gaps are in the mean by "
            "hour and by month, in standard deviations. The last two are in rank correlation: with the series itself "
            "1, 6, 24 and 72 hours before, and with the other series."
        ),
    ]
    return "\n\n".join([*blocks, *bullets("Warnings", warnings)])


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
