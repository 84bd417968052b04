"""How well a fit matches, in words and in a figure."""

import math
from collections.abc import Sequence

import pandas as pd

from abm.series.synthetic.misfit import LIMITS
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import number
from experiments.preparation.series import shown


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
