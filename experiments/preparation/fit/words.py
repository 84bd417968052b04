"""Says in words how closely the synthetic series match the real ones. `fits` is always the `table` of a `Fit`."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from abm.series.synthetic.misfit import LIMITS
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import number
from experiments.preparation.series import about_five_digits

_MOST_NAMED = 8
_LEAST_SPREAD_RATIO = 0.6
"""Synthetic years are too alike if their spread is less than this share of the real years' spread."""
_GAPS_EXPLAINED = (
    "The gap in distribution is the Kolmogorov-Smirnov distance. The daily and seasonal gaps are in the mean by "
    "hour and by month, in standard deviations. The last two are in rank correlation: with the series itself "
    "1, 6, 24 and 72 hours before, and with the other series."
)


def headline(fits: pd.DataFrame) -> str:
    """The finding, which is how many series have every gap within its limit."""
    is_good = (fits[list(LIMITS)].fillna(0) <= pd.Series(LIMITS)).all(axis=1)
    return f"{int(is_good.sum())} of {len(fits)} series fit as closely as the built-in profiles do"


def report(fits: pd.DataFrame, real_hours: int, synthetic_hours: int, warnings: Sequence[str]) -> str:
    """The text that the command prints."""
    blocks = [
        wrap(f"{synthetic_hours:,} SYNTHETIC hours, fitted to {real_hours:,} real ones. {headline(fits)}."),
        _statistics_table(fits),
        _gaps_table(fits),
        wrap(_GAPS_EXPLAINED),
        *bullets("Warnings", warnings),
    ]
    return "\n\n".join(blocks)


def fit_warnings(fits: pd.DataFrame) -> Iterator[str]:
    """Warns of each gap that is over its limit, and where the synthetic years may differ too little."""
    for kind, limit in LIMITS.items():
        poor = list(fits.index[fits[kind] > limit])
        if poor:
            names = ", ".join(poor[:_MOST_NAMED])
            yield f"The {kind} gap is over {limit:g} for {names}. The built-in profiles all fit better."
    too_alike = list(fits.index[fits["synthetic_yearly_spread"] < _LEAST_SPREAD_RATIO * fits["real_yearly_spread"]])
    if fits["real_yearly_spread"].isna().all():
        yield (
            "Fewer than three years cannot show how much real years differ. The synthetic ones differ by chance alone."
        )
    elif too_alike:
        yield (
            f"Real years differ more than the synthetic ones for {', '.join(too_alike[:_MOST_NAMED])}. "
            "Trends and long swings are not fitted."
        )


def _statistics_table(fits: pd.DataFrame) -> str:
    rows = [
        [
            str(name),
            about_five_digits(row["real_mean"]),
            about_five_digits(row["synthetic_mean"]),
            _number_or_dash(100 * row["real_yearly_spread"], 1),
            _number_or_dash(100 * row["synthetic_yearly_spread"], 1),
        ]
        for name, row in fits.iterrows()
    ]
    heads = ["", "Mean\nreal", "Mean\nsynthetic", "Spread of\nyears, %\nreal", "Spread of\nyears, %\nsynthetic"]
    return table(heads, rows)


def _gaps_table(fits: pd.DataFrame) -> str:
    rows = [[str(name), *(_number_or_dash(row[kind], 3) for kind in LIMITS)] for name, row in fits.iterrows()]
    limits = ["A good fit is under", *(number(limit, 3) for limit in LIMITS.values())]
    return table(["Widest gap in", *LIMITS], [*rows, limits])


def _number_or_dash(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else number(value, decimals)
