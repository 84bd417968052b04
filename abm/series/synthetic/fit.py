"""Fits the synthetic generator's profile to real hourly series."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from abm.common.arrays import Floats
from abm.series.clock import Clock
from abm.series.synthetic.generator import (
    LAGS_HOURS,
    QUANTILE_SCORES,
    Profile,
    level_and_spread,
    normal_scores,
    standardise,
)

_LEAST_WEEKEND_EFFECT = 0.3
"""In normal scores. Weather has no weekends, so a weaker effect than this is taken to be chance."""


def fit_profile(series: Mapping[str, Floats], clock: Clock, digits: int = 3) -> Profile:
    """The statistics of at least a year of series that share one clock. Their values are kept to so many digits."""
    values = np.array(list(series.values()))
    score = normal_scores(values)
    weekend = _weekend_effect(score, clock)
    score -= weekend[:, clock.hour] * clock.weekend
    level, spread = level_and_spread(score, clock)
    anomaly = standardise(score, clock)

    now = np.arange(LAGS_HOURS[-1], len(clock))
    past = np.concatenate([anomaly[:, now - lag] for lag in LAGS_HOURS])
    persistence = np.linalg.lstsq(past.T, anomaly[:, now].T, rcond=1e-6)[0].T
    # A series may follow from the others, or from the clock alone, and then has no shocks of its own.
    covariance = np.atleast_2d(np.cov(anomaly[:, now] - persistence @ past))
    shocks = np.linalg.cholesky(covariance + 1e-7 * np.eye(len(values)))
    # Solar has no anomaly at night, so each pair is correlated over the hours in which both vary.
    energy = anomaly**2 @ (anomaly != 0).T
    correlation = anomaly @ anomaly.T / np.sqrt(np.maximum(energy * energy.T, 1e-9))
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
    def by_hour(weekend: int) -> Floats:
        return np.array([score[:, (clock.hour == h) & (clock.weekend == weekend)].mean(axis=1) for h in range(24)]).T

    effect = by_hour(1) - by_hour(0)
    return np.where(np.abs(effect.mean(axis=1, keepdims=True)) >= _LEAST_WEEKEND_EFFECT, effect, 0.0)
