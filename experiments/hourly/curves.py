"""Each site's figures along a path of growing capacity: the long-run curves of EPRG 2322, figures 4 to 8."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common.arrays import Floats
from abm.common.ranges import check_whole_number
from experiments.equilibria.benchmark import likely_mw
from experiments.hourly.next_mw import NextMw
from experiments.hourly.snapshot import Snapshot, snapshot_of

_END_DELIVERED_SHARE = 0.35
"""A site's curve runs until its next MW delivers only this share of its potential."""
_TRIAL_GROWTH = 1.5
"""Each capacity that is tried as the end of a curve is this many times the one before."""
_MOST_TRIALS = 16
_TRIAL_RANGE = 16
"""The first trial is at least the likely fleet over this. A curve with no end in sight runs to this many times it."""


def growth(at: Snapshot | Scenario, to: Mapping[str, float], points: int = 21) -> pd.DataFrame:
    """The figures of `site_figures`, as the fleet grows in equal steps to other capacities.

    Marginal figures are for one more MW at that site alone, and count what it takes from the other sites.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet at the start. A scenario stands for its existing fleet.
    to : dict of str to float
        The whole capacity at the end, in MW, for each site that grows. They all grow together.
    points : int, default 21
        The number of points on the path, counting both ends. It must be 2 or more.

    Returns
    -------
    pandas.DataFrame
        A row for each point and each site in `to`, with the `site` and the columns of `site_figures`.

    Raises
    ------
    InputError
        If `to` is empty, or names an unknown site.

    References
    ----------
    Simshauser and Newbery, EPRG 2322, figures 4 to 8.

    Examples
    --------
    >>> import gridentry
    >>> scenario = gridentry.load_scenario("textbook")
    >>> fleet = gridentry.hourly.Snapshot(scenario, {"north_wind": 2000})
    >>> path = gridentry.hourly.growth(fleet, to={"north_wind": 2400}, points=3)
    >>> path["marginal_capacity_factor"].round(2).tolist()
    [0.15, 0.14, 0.12]
    """
    snapshot = snapshot_of(at)
    check_whole_number("points", points, 2)
    end_mw = snapshot.changed(to)
    if not to:
        raise InputError('growth needs a site to grow, as in {"wind": 3000}.')
    path = along(snapshot, np.linspace(snapshot.mw, end_mw, points), [snapshot.index(site) for site in to])
    return pd.DataFrame([{"site": next_mw.site.name, **next_mw.figures} for next_mw in path])


def along(snapshot: Snapshot, path_mw: Floats, indexes: list[int]) -> Iterator[NextMw]:
    """The next MW of each of these sites, at each point of a path. `path_mw` has a row of capacities for each point."""
    for capacity_mw in path_mw:
        point = snapshot.at(capacity_mw)
        for index in indexes:
            yield NextMw(point, index)


def own_path_mw(snapshot: Snapshot, index: int, points: int) -> Floats:
    """A path on which one site alone grows, from nothing to well into curtailment or to its limit.

    It has a row of capacities for each point, and the snapshot's own fleet is added as one of them.
    """
    steps_mw = np.linspace(0, _end_of_curve_mw(snapshot, index), points)
    return np.array([_fleet_with(snapshot, index, mw) for mw in np.unique([*steps_mw, snapshot.mw[index]])])


def _end_of_curve_mw(snapshot: Snapshot, index: int) -> float:
    """A round capacity at which a site's next MW delivers little, or else the most that the site can have."""
    site = snapshot.scenario.sites[index]
    present_mw = float(snapshot.mw[index])
    most_mw = max(site.existing_mw + site.max_mw, present_mw)

    def delivers_little(site_mw: float) -> bool:
        figures = NextMw(snapshot.at(_fleet_with(snapshot, index, site_mw)), index).curtailment
        return figures["marginal_capacity_factor"] <= _END_DELIVERED_SHARE * figures["potential_capacity_factor"]

    first_mw = max(_TRIAL_GROWTH * present_mw, likely_mw(snapshot.system) / _TRIAL_RANGE)
    for trial in range(_MOST_TRIALS):
        end_mw = min(first_mw * _TRIAL_GROWTH**trial, most_mw)
        if end_mw == most_mw or delivers_little(end_mw):
            break
    else:
        end_mw = min(_TRIAL_RANGE * first_mw, most_mw)
    to_two_digits_mw = float(f"{end_mw:.2g}")
    return min(to_two_digits_mw, most_mw)


def _fleet_with(snapshot: Snapshot, index: int, site_mw: float) -> Floats:
    """The snapshot's capacities, with one site's replaced."""
    return np.where(np.arange(len(snapshot.mw)) == index, site_mw, snapshot.mw)
