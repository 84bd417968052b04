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
PROFILES = {path.stem: path for path in sorted((Path(__file__).parent / "profiles").glob("*.json"))}
PROFILE_ZONES = {"queensland": "UTC+10"}
"""Of the built-in profiles whose clock is far from UTC."""
LAGS_HOURS = np.array([1, 2, 3, 6, 12, 23, 24, 25, 48])
QUANTILE_SCORES = np.linspace(-4, 4, 81)
_WARM_UP_HOURS = 1000


@dataclass(frozen=True)
class Profile:
    """Statistics of a set of series. Every array's first axis is the series."""

    columns: list[str]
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
        try:
            stored = json.loads(content)
            if stored["format"] != FORMAT:
                raise InputError(
                    f"{name} has format {stored['format']}, and this version reads {FORMAT}. Upgrade gridentry."
                )
            arrays = {field.name: np.array(stored[field.name], dtype=float) for field in fields(cls)[1:]}
            profile = cls(columns=[str(column) for column in stored["columns"]], **arrays)
            if profile._is_sound():
                return profile
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            pass
        raise InputError(f"{name} is not a synthetic profile, or is damaged. Make it again with gridentry fit.")

    def _is_sound(self) -> bool:
        count = len(self.columns)
        shapes = (len(QUANTILE_SCORES),), (12, 24), (12, 24), (24,), (count * len(LAGS_HOURS),), (count,), (count,)
        arrays = [getattr(self, field.name) for field in fields(self)[1:]]
        return all(
            array.shape == (count, *shape) and bool(np.all(np.abs(array) < 1e15))
            for array, shape in zip(arrays, shapes, strict=True)
        )

    def to_json(self) -> str:
        lines = [f'"format": {FORMAT},\n"columns": {json.dumps(self.columns)}']
        for field in fields(self)[1:]:
            rows = (json.dumps((row + 0.0).tolist(), separators=(",", ":")) for row in getattr(self, field.name))
            lines.append(f'"{field.name}": [\n' + ",\n".join(rows) + "\n]")
        return "{\n" + ",\n".join(lines) + "\n}\n"


def normal_scores(values: Floats) -> Floats:
    """Where each value stands in its row, on the scale of a standard normal distribution."""
    ranks = pd.DataFrame(np.atleast_2d(values).T).rank().to_numpy().T.reshape(values.shape)
    return np.ascontiguousarray(ndtri((ranks - 0.5) / values.shape[-1]))


def level_and_spread(values: Floats, clock: Clock) -> tuple[Floats, Floats]:
    """Each row's mean and standard deviation by month and hour of the day."""
    cell = clock.month * 24 + clock.hour
    count = np.maximum(np.bincount(cell, minlength=288), 1)
    level = np.array([np.bincount(cell, row, 288) for row in values]) / count
    variance = np.array([np.bincount(cell, row, 288) for row in (values - level[:, cell]) ** 2]) / count
    return level.reshape(-1, 12, 24), np.sqrt(variance).reshape(-1, 12, 24)


def standardise(values: Floats, clock: Clock) -> Floats:
    """Each value's distance from the mean of its month and hour, in standard deviations; 0 where nothing varies."""
    level, spread = (table[:, clock.month, clock.hour] for table in level_and_spread(values, clock))
    return np.where(spread > 1e-9, (values - level) / np.maximum(spread, 1e-9), 0.0)


def generate(profile: Profile, clock: Clock, seed: int) -> dict[str, Floats]:
    """Every series of the profile, over the hours of the clock. Those must be whole years."""
    anomaly = standardise(_autoregress(profile, len(clock), np.random.default_rng(seed)), clock)
    # A year holds few independent spells of weather, so chance alone would move its correlations a long way.
    anomaly = _power(profile.correlation, 0.5) @ _power(anomaly @ anomaly.T / len(clock), -0.5) @ anomaly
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
    anomaly = rng.standard_normal((_WARM_UP_HOURS + hours, len(profile.columns))) @ profile.shocks.T
    with np.errstate(all="ignore"):
        for hour in range(LAGS_HOURS[-1], len(anomaly)):
            anomaly[hour] += profile.persistence @ anomaly[hour - LAGS_HOURS].ravel()
    if not np.all(np.abs(anomaly) < 1e3):
        raise InputError("the profile's series drift without end. Fit it to series that have no trend, or to fewer.")
    return anomaly[_WARM_UP_HOURS:].T


def _power(covariance: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.maximum(values, 1e-9) ** exponent @ vectors.T)
