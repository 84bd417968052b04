"""Several technologies that share one limit pro rata. Newbery, EPRG 2503, section 3, and 2320, section 3.1."""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.ranges import FiniteSeries, NonNegativeSeries, ShareSeries, checked, require, require_same_hours


class SharedCurtailment(NamedTuple):
    """By technology, as shares of capacity."""

    average: Floats
    marginal: Floats
    spillovers: Floats
    """Row j has what one more MW of j adds to the loss of each technology. It sums to `marginal`."""
    elasticities: Floats
    """Row j has those of j's average curtailment to each capacity. One plus its sum is marginal over average."""


@checked
def shared_curtailment(
    availability: ShareSeries, capacity_mw: NonNegativeSeries, room_mw: NonNegativeSeries
) -> SharedCurtailment:
    """`availability` has a row a technology, and `room_mw` is what can be absorbed. EPRG 2503, eq. 3 to 11."""
    availability, potential_mw = _potential("shared_curtailment", availability, capacity_mw, room_mw)
    is_curtailed = potential_mw > room_mw
    per_potential = np.divide(is_curtailed, potential_mw, out=np.zeros_like(potential_mw), where=is_curtailed)
    lost_share = (potential_mw - room_mw) * per_potential
    average = (availability * lost_share).mean(axis=1)
    # Entry (j, i) is the rise in i's average curtailment with one more MW of j. It is symmetric.
    rises = (availability * room_mw * per_potential**2) @ availability.T / len(room_mw) * capacity_mw
    elasticities = np.divide(rises, average[:, None], out=np.full_like(rises, np.nan), where=average[:, None] > 0)
    return SharedCurtailment(
        average, (availability * is_curtailed).mean(axis=1), rises + np.diag(average), elasticities
    )


@checked
def marginal_profits_per_mw_year(
    availability: ShareSeries,
    capacity_mw: NonNegativeSeries,
    room_mw: NonNegativeSeries,
    price: FiniteSeries,
    fixed_cost_per_mw_year: NonNegativeSeries,
) -> Floats:
    """What one more MW of each technology adds to the zone's profit. The best mix makes them equal.

    With no curtailment, that is EPRG 2320, eq. 5.
    """
    owner = "marginal_profits_per_mw_year"
    availability, potential_mw = _potential(owner, availability, capacity_mw, room_mw)
    require_same_hours(owner, availability=availability, price=price)
    require_same_hours(owner, capacity_mw=capacity_mw, fixed_cost_per_mw_year=fixed_cost_per_mw_year)
    earned = (availability * price * (potential_mw < room_mw)).mean(axis=1)
    return np.asarray(HOURS_PER_YEAR * earned - fixed_cost_per_mw_year)


def _potential(owner: str, availability: Floats, capacity_mw: Floats, room_mw: Floats) -> tuple[Floats, Floats]:
    availability = np.atleast_2d(availability)
    require(
        capacity_mw.shape == availability.shape[:1],
        f"{owner} needs a row of availability for each of the {capacity_mw.size} capacities",
        f"it has {len(availability):,}",
    )
    require_same_hours(owner, availability=availability, room_mw=room_mw)
    return availability, capacity_mw @ availability
