"""The same figures along a path of growing capacity: the long-run curves of EPRG 2322, figures 4 to 8."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common.arrays import Floats
from abm.common.ranges import check_whole_number
from experiments.equilibria.benchmark import likely_mw
from experiments.hourly.margins import Margin
from experiments.hourly.snapshot import Snapshot, snapshot_of

_LEFT_AT_THE_END = 0.35
"""A site's curve runs until its next MW delivers only this share of its potential."""
_MOST_TRIES = 16


def growth(at: Snapshot | Scenario, to: Mapping[str, float], points: int = 21) -> pd.DataFrame:
    """From the fleet to these capacities in equal steps, with a row for each point and each site in `to`.

    Marginal figures are for one more MW at that site alone, and count what it takes from the others.
    """
    at = snapshot_of(at)
    check_whole_number("points", points, 2)
    end_mw = at.changed(to)
    if not to:
        raise InputError('growth needs a site to grow, as in {"wind": 3000}.')
    found = along(at, np.linspace(at.mw, end_mw, points), [at.index(site) for site in to])
    return pd.DataFrame([{"site": one.site.name, **one.figures} for one in found])


def along(at: Snapshot, path_mw: Floats, indexes: list[int]) -> Iterator[Margin]:
    for mw in path_mw:
        point = at.at(mw)
        yield from (Margin(point, index) for index in indexes)


def own_path_mw(at: Snapshot, index: int, points: int) -> Floats:
    """One site alone, from nothing to well into curtailment or to its limit. It passes through the fleet."""
    site, alone = at.scenario.sites[index], np.arange(len(at.mw)) == index
    now_mw, potential = float(at.mw[index]), float(site.availability.mean())
    most_mw = max(site.existing_mw + site.max_mw, now_mw)

    def is_far_enough(mw: float) -> bool:
        left = Margin(at.at(np.where(alone, mw, at.mw)), index).curtailment["marginal_capacity_factor"]
        return left <= _LEFT_AT_THE_END * potential

    first_mw = max(1.5 * now_mw, likely_mw(at.system) / 16)
    ends_mw = (min(first_mw * 1.5**step, most_mw) for step in range(_MOST_TRIES))
    end_mw = next((mw for mw in ends_mw if mw == most_mw or is_far_enough(mw)), min(16 * first_mw, most_mw))
    end_mw = min(float(f"{end_mw:.2g}"), most_mw)
    return np.where(alone, np.unique([*np.linspace(0, end_mw, points), now_mw])[:, None], at.mw)
