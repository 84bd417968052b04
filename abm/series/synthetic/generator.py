"""Generates synthetic hourly weather, demand and prices from a profile of fitted statistics.

Each series is a normal score, mapped through the fitted distribution. The score is a usual level for the month, hour
and kind of day, plus a usual spread times an anomaly. The anomalies of all series follow one vector autoregression,
which carries persistence and correlation.
"""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from abm.common.arrays import Floats
from abm.common.errors import InputError
from abm.series.clock import Clock

FORMAT = 1
"""The version of a profile's JSON."""
PROFILES = {path.stem: path for path in sorted((Path(__file__).parent / "profiles").glob("*.json"))}
"""The path of each built-in profile, by its name."""
PROFILE_ZONES = {"queensland": "UTC+10"}
"""The time zones of the built-in profiles whose local time is far from UTC."""
LAGS_HOURS = np.array([1, 2, 3, 6, 12, 23, 24, 25, 48])
"""An anomaly depends on those of this many hours before."""
QUANTILE_SCORES = np.linspace(-4, 4, 81)
"""The normal scores at which a profile stores each series' distribution."""
NEGLIGIBLE = 1e-9
"""A spread or a variance that is smaller than this counts as none."""
_MONTHS, _HOURS_OF_DAY = 12, 24
_WARM_UP_HOURS = 1000
"""The autoregression runs for this long first, so that its start leaves no trace."""
_LARGEST_STATISTIC = 1e15
_LARGEST_ANOMALY = 1e3


@dataclass(frozen=True)
class Profile:
    """The statistics of a set of series. Every array's first axis is the series."""

    columns: list[str]
    """The name of each series."""
    quantiles: Floats
    """The value at each of `QUANTILE_SCORES`."""
    level: Floats
    """The mean score by month and hour of the day."""
    spread: Floats
    """The score's standard deviation by month and hour of the day."""
    weekend: Floats
    """What a Saturday or Sunday adds to the score, by hour of the day."""
    persistence: Floats
    """The weights of every series' anomaly at each of `LAGS_HOURS`."""
    shocks: Floats
    """A square root of the covariance of the hourly shocks."""
    correlation: Floats
    """The correlation between the anomalies."""

    @classmethod
    def from_json(cls, content: bytes, name: str = "It") -> Self:
        """Reads a profile from a file's bytes. `name` is the file's, for messages."""
        try:
            stored = json.loads(content)
            if stored["format"] != FORMAT:
                raise InputError(
                    f"{name} has format {stored['format']}, and this version reads {FORMAT}. Upgrade gridentry."
                )
            arrays = {array: np.array(stored[array], dtype=float) for array in cls._array_names()}
            profile = cls(columns=[str(column) for column in stored["columns"]], **arrays)
            if profile._is_sound():
                return profile
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            pass
        raise InputError(f"{name} is not a synthetic profile, or is damaged. Make it again with gridentry fit.")

    @classmethod
    def _array_names(cls) -> list[str]:
        return [field.name for field in fields(cls) if field.name != "columns"]

    def _is_sound(self) -> bool:
        """Whether every array has the right shape, and only finite values."""
        count = len(self.columns)
        expected_shapes = [
            (self.quantiles, (count, len(QUANTILE_SCORES))),
            (self.level, (count, _MONTHS, _HOURS_OF_DAY)),
            (self.spread, (count, _MONTHS, _HOURS_OF_DAY)),
            (self.weekend, (count, _HOURS_OF_DAY)),
            (self.persistence, (count, count * len(LAGS_HOURS))),
            (self.shocks, (count, count)),
            (self.correlation, (count, count)),
        ]
        return all(
            array.shape == shape and np.all(np.abs(array) < _LARGEST_STATISTIC) for array, shape in expected_shapes
        )

    def to_json(self) -> str:
        """The profile as JSON, with a line for each series in each array."""
        lines = [f'"format": {FORMAT},\n"columns": {json.dumps(self.columns)}']
        for name in self._array_names():
            # Adding zero turns -0.0 into 0.0.
            rows = (json.dumps((row + 0.0).tolist(), separators=(",", ":")) for row in getattr(self, name))
            lines.append(f'"{name}": [\n' + ",\n".join(rows) + "\n]")
        return "{\n" + ",\n".join(lines) + "\n}\n"


def normal_scores(values: Floats) -> Floats:
    """Where each value stands in its row, on the scale of a standard normal distribution."""
    ranks = pd.DataFrame(np.atleast_2d(values).T).rank().to_numpy().T.reshape(values.shape)
    return np.ascontiguousarray(ndtri((ranks - 0.5) / values.shape[-1]))


def level_and_spread(values: Floats, clock: Clock) -> tuple[Floats, Floats]:
    """Each row's mean and standard deviation by month and hour of the day."""
    group, group_count = clock.month * _HOURS_OF_DAY + clock.hour, _MONTHS * _HOURS_OF_DAY
    hours_in_group = np.maximum(np.bincount(group, minlength=group_count), 1)

    def group_means(rows: Floats) -> Floats:
        sums = np.array([np.bincount(group, weights=row, minlength=group_count) for row in rows])
        return np.asarray(sums / hours_in_group)

    level = group_means(values)
    spread = np.sqrt(group_means((values - level[:, group]) ** 2))
    return level.reshape(-1, _MONTHS, _HOURS_OF_DAY), spread.reshape(-1, _MONTHS, _HOURS_OF_DAY)


def standardise(values: Floats, clock: Clock) -> Floats:
    """Each value's distance from the mean of its month and hour, in standard deviations; 0 where nothing varies."""
    level, spread = (table[:, clock.month, clock.hour] for table in level_and_spread(values, clock))
    return np.where(spread > NEGLIGIBLE, (values - level) / np.maximum(spread, NEGLIGIBLE), 0.0)


def generate(profile: Profile, clock: Clock, seed: int) -> dict[str, Floats]:
    """Generates every series of the profile, by name, over the hours of the clock. Those must be whole years."""
    anomaly = standardise(_autoregress(profile, len(clock), np.random.default_rng(seed)), clock)
    # A year holds few independent spells of weather, so chance alone would move its correlations a long way.
    # The correlation that was drawn is therefore taken out, and the fitted one put in.
    drawn_correlation = anomaly @ anomaly.T / len(clock)
    anomaly = _matrix_power(profile.correlation, 0.5) @ _matrix_power(drawn_correlation, -0.5) @ anomaly
    score = (
        profile.level[:, clock.month, clock.hour]
        + profile.spread[:, clock.month, clock.hour] * anomaly
        + profile.weekend[:, clock.hour] * clock.weekend
    )
    return {
        column: np.interp(row, QUANTILE_SCORES, quantiles)
        for column, row, quantiles in zip(profile.columns, normal_scores(score), profile.quantiles, strict=True)
    }


def _autoregress(profile: Profile, hours: int, rng: np.random.Generator) -> Floats:
    """Draws each series' anomaly in each hour, as a shock plus a weighted sum of earlier anomalies."""
    anomaly = rng.standard_normal((_WARM_UP_HOURS + hours, len(profile.columns))) @ profile.shocks.T
    with np.errstate(all="ignore"):
        for hour in range(LAGS_HOURS[-1], len(anomaly)):
            anomaly[hour] += profile.persistence @ anomaly[hour - LAGS_HOURS].ravel()
    if not np.all(np.abs(anomaly) < _LARGEST_ANOMALY):
        raise InputError("the profile's series drift without end. Fit it to series that have no trend, or to fewer.")
    return anomaly[_WARM_UP_HOURS:].T


def _matrix_power(covariance: Floats, exponent: float) -> Floats:
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    return np.asarray((eigenvectors * np.maximum(eigenvalues, NEGLIGIBLE) ** exponent) @ eigenvectors.T)
