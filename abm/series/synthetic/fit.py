"""Fits the synthetic generator's profile to real hourly series."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from abm.common.arrays import Flags, Floats
from abm.series.clock import Clock
from abm.series.synthetic.generator import (
    LAGS_HOURS,
    NEGLIGIBLE,
    QUANTILE_SCORES,
    Profile,
    level_and_spread,
    normal_scores,
    standardise,
)

_LEAST_WEEKEND_EFFECT = 0.3
"""Weather has no weekends, so an effect on the normal score that is weaker than this is taken to be chance."""
_LEAST_SINGULAR_SHARE = 1e-6
"""The regression ignores any combination of past anomalies that varies by less than this share of the largest."""
_LEAST_SHOCK_VARIANCE = 1e-7


def fit_profile(series: Mapping[str, Floats], clock: Clock, digits: int = 3) -> Profile:
    """Fits at least a year of series that share one clock. Their quantiles keep `digits` significant digits."""
    values = np.array(list(series.values()))
    score = normal_scores(values)
    weekend = _weekend_effect(score, clock)
    score -= weekend[:, clock.hour] * clock.weekend
    level, spread = level_and_spread(score, clock)
    anomaly = standardise(score, clock)

    now = np.arange(LAGS_HOURS[-1], len(clock))
    past = np.concatenate([anomaly[:, now - lag] for lag in LAGS_HOURS])
    persistence = np.linalg.lstsq(past.T, anomaly[:, now].T, rcond=_LEAST_SINGULAR_SHARE)[0].T
    covariance = np.atleast_2d(np.cov(anomaly[:, now] - persistence @ past))
    # A series may follow from the others, or from the clock alone, and then has no shocks of its own to factorise.
    shocks = np.linalg.cholesky(covariance + _LEAST_SHOCK_VARIANCE * np.eye(len(values)))
    # Solar has no anomaly at night, so each pair is correlated over the hours in which both vary.
    sum_of_squares = anomaly**2 @ (anomaly != 0).T
    correlation = anomaly @ anomaly.T / np.sqrt(np.maximum(sum_of_squares * sum_of_squares.T, NEGLIGIBLE))
    np.fill_diagonal(correlation, 1)

    quantiles = np.quantile(values, ndtr(QUANTILE_SCORES), axis=1).T
    return Profile(
        columns=list(series),
        quantiles=np.array([[float(f"{value:.{digits}g}") for value in row] for row in quantiles]),
        level=level.round(2),
        spread=spread.round(2),
        weekend=weekend.round(2),
        persistence=persistence.round(4),
        shocks=np.round(shocks, 4).astype(np.float64),
        correlation=correlation.round(3),
    )


def _weekend_effect(score: Floats, clock: Clock) -> Floats:
    """What a weekend adds to each series' normal score, by hour of the day."""

    def mean_by_hour(is_counted: Flags) -> Floats:
        return np.array([score[:, (clock.hour == hour) & is_counted].mean(axis=1) for hour in range(24)]).T

    effect = mean_by_hour(clock.weekend == 1) - mean_by_hour(clock.weekend == 0)
    return np.where(np.abs(effect.mean(axis=1, keepdims=True)) >= _LEAST_WEEKEND_EFFECT, effect, 0.0)
