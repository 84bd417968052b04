"""Replications: whether a scenario needs them, their seeds, and the confidence intervals that they give."""

from collections.abc import Mapping
from itertools import permutations
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from abm import Scenario
from abm.common.arrays import Floats
from abm.common.ranges import check_whole_number

Spread = TypeVar("Spread", "pd.Series[float]", Floats)
COMPARED = ("welfare_gain", "consumer_gain", "consumer_price", "discounted_welfare_gain")
_ROUNDING = 1e-7
_SPARE_BITS = np.uint64(64 - 53)
"""A seed keeps 53 bits, so that it is still exact if it is read back as a floating-point number."""
_COLUMNS = ["case", "other", "figure", "difference", "low", "high"]


def half_width(sd: Spread, replications: int) -> Spread:
    """Half the width of the 95% interval of a mean, by Student's t, given the standard deviation."""
    return sd * float(stdtrit(replications - 1, 0.975) / np.sqrt(replications))


def differences(by_regime: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The mean and the 95% interval of each regime's figures less each other regime's.

    Each table has a row for each replication. The regimes shared their draws in a replication, so the rows are paired.
    """
    values = {case: table[list(COMPARED)].to_numpy(dtype=float) for case, table in by_regime.items()}
    paired: dict[tuple[str, str, str], Floats] = {}
    for case, other in permutations(values, 2):
        gaps = values[case] - values[other]
        # Regimes that build the same still differ by rounding, always the same way.
        gaps[np.abs(gaps) < _ROUNDING * (1 + np.abs(values[case]))] = 0.0
        paired |= {(case, other, name): gap for name, gap in zip(COMPARED, gaps.T, strict=True)}
    table = pd.DataFrame(dict(enumerate(paired.values())))
    means, halves = table.mean(), half_width(table.std(), len(table))
    rows = [(*key, mean, mean - half, mean + half) for key, mean, half in zip(paired, means, halves, strict=True)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def is_random(scenario: Scenario) -> bool:
    """Whether developers draw lots, or differ so that the order in which they act matters."""
    groups = scenario.spec.developers.by_group.values()
    draws = any(one.forecast_error or one.cost_of_capital_spread or one.abandon_share for one in groups)
    return draws or len(groups) > 1 or any(one.portfolio and one.count > 1 for one in groups)


def seeds_from(seed: int, replications: int) -> tuple[int, ...]:
    """A seed for each replication, which all regimes share. The first is `seed` itself."""
    check_whole_number("seed", seed, 0)
    check_whole_number("replications", replications, 1)
    later = np.random.SeedSequence(int(seed)).generate_state(replications - 1, np.uint64) >> _SPARE_BITS
    return (int(seed), *map(int, later))
