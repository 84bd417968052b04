"""`gridentry fit`: fits the synthetic generator to a user's series, and measures how well it fits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common import limits
from abm.common.arrays import HOURS_PER_YEAR, weather_years
from abm.common.ranges import check_whole_number
from abm.series.clock import Clock
from abm.series.synthetic.fit import fit_profile
from abm.series.synthetic.generator import generate
from abm.series.synthetic.misfit import misfit
from experiments.common import memory_needs
from experiments.preparation.fit import real_series, words
from experiments.preparation.fit.real_series import RealSeries
from experiments.preparation.fit.result import DIGITS, Fit
from experiments.preparation.series import Files

_FIRST_SYNTHETIC_YEAR = 2001
_FEWEST_YEARS_FOR_SPREAD = 3


def fit(
    source: Scenario | Files, columns: Sequence[str] | None = None, *, years: int = 10, seed: int = 0, **keys: object
) -> Fit:
    """Fits a synthetic profile to real hourly series, and generates more weather years from it.

    The series must have dates, and cover at least a year. Only whole years are fitted.

    Parameters
    ----------
    source : Scenario, str, path, or list of them
        A loaded scenario, of which every series that comes from a file is fitted. Or the files of one table, as
        `read_series` takes them.
    columns : list of str, optional
        The columns of the table to fit. By default, every column of numbers is fitted. A scenario takes none.
    years : int, default 10
        The number of weather years to generate, from 1 to 100.
    seed : int, default 0
        The seed of the random weather, which is 0 or more.
    **keys
        The keys that say how to read the table, as for `read_series`. A scenario takes none.

    Returns
    -------
    Fit
        The synthetic series, each in the unit of the real one, and a table of how closely they match. Its `save`
        writes the profile, for a scenario to use.

    Raises
    ------
    InputError
        If the series cannot be read, have no dates, are shorter than a year or never change, or if there is too little
        free memory.
    """
    check_whole_number("years", years, 1)
    check_whole_number("seed", seed, 0)
    limits.within(years, limits.HOURS // HOURS_PER_YEAR, "years", "weather years", "Ask for fewer.")
    if not isinstance(source, Scenario):
        real = real_series.from_files(source, [columns] if isinstance(columns, str) else columns or (), keys)
    elif columns or any(value is not None for value in keys.values()):
        raise InputError("A scenario already says which series it has, and how to read them. Give no more than it.")
    else:
        real = real_series.from_scenario(source, years, seed)
    memory_needs.check_fit(len(real.series.columns), len(real.clock), years)
    real = real.in_whole_years()

    profile = fit_profile({str(name): values.to_numpy() for name, values in real.series.items()}, real.clock, DIGITS)
    start, end = str(_FIRST_SYNTHETIC_YEAR), str(_FIRST_SYNTHETIC_YEAR + years)
    times = pd.date_range(start, end, freq="h", inclusive="left", name="time")
    synthetic_clock = Clock(times.to_numpy("datetime64[m]").astype(np.int64))
    synthetic = pd.DataFrame(generate(profile, synthetic_clock, seed), times)
    table = _comparison(real, synthetic, synthetic_clock)
    return Fit(table, synthetic, (*real.warnings, *words.fit_warnings(table)), real, profile)


def _comparison(real: RealSeries, synthetic: pd.DataFrame, synthetic_clock: Clock) -> pd.DataFrame:
    """The table of each series' real and synthetic statistics, and the widest gaps between them."""
    statistics = {
        "real_mean": real.series.mean(),
        "synthetic_mean": synthetic.mean(),
        "real_yearly_spread": real.series.apply(_yearly_spread),
        "synthetic_yearly_spread": synthetic.apply(_yearly_spread),
    }
    gaps = misfit(real.series, real.clock, synthetic.reset_index(drop=True), synthetic_clock)
    return pd.concat([pd.DataFrame(statistics), gaps], axis=1).rename_axis("series")


def _yearly_spread(values: "pd.Series[float]") -> float:
    """The standard deviation of the years' means, as a share of their mean. It is NaN if there are too few years."""
    means = [year.mean() for year in np.array_split(values.to_numpy(), weather_years(len(values)))]
    if len(means) < _FEWEST_YEARS_FOR_SPREAD or np.mean(means) == 0:
        return np.nan
    return float(np.std(means, ddof=1) / abs(np.mean(means)))
