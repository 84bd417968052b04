"""Several technologies that share one limit pro rata. Newbery, EPRG 2503, section 3, and 2320, section 3.1."""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.ranges import FiniteSeries, NonNegativeSeries, ShareSeries, checked, require, require_same_hours


class SharedCurtailment(NamedTuple):
    """The curtailment of technologies that share one limit.

    Attributes
    ----------
    average : numpy.ndarray
        What each MW of each technology loses, as a share of capacity.
    marginal : numpy.ndarray
        What one more MW of each technology adds to the loss of them all, as a share of that MW.
    spillovers : numpy.ndarray
        Row j has what one more MW of j adds to each technology's loss, as a share of that MW. It sums to j's
        `marginal`.
    elasticities : numpy.ndarray
        Row j has the elasticity of j's average curtailment to each technology's capacity. One plus its sum is j's
        marginal over average curtailment. It is NaN if j loses nothing.
    """

    average: Floats
    marginal: Floats
    spillovers: Floats
    elasticities: Floats


@checked
def shared_curtailment(
    availability: ShareSeries, capacity_mw: NonNegativeSeries, room_mw: NonNegativeSeries
) -> SharedCurtailment:
    """Each technology's average and marginal curtailment behind one limit, and what it causes the others to lose.

    In each hour, all technologies lose the same share of their potential output.

    Parameters
    ----------
    availability : array_like
        The potential output as a share of capacity, with a row for each technology and a column for each hour.
    capacity_mw : array_like
        Each technology's capacity, in MW.
    room_mw : array_like
        The headroom in each hour, in MW: the most output that can be used or exported.

    Returns
    -------
    SharedCurtailment
        `average` and `marginal` curtailment by technology and the matrix of `spillovers`, all as shares of capacity,
        and the matrix of `elasticities`.

    References
    ----------
    Newbery, EPRG 2503, eq. 3 to 11.
    """
    availability = _by_technology("shared_curtailment", availability, capacity_mw, room_mw)
    potential_mw = capacity_mw @ availability
    is_curtailed = potential_mw > room_mw
    # This is 1 / potential_mw in the curtailed hours, and 0 in the others.
    per_potential_mw = np.divide(is_curtailed, potential_mw, out=np.zeros_like(potential_mw), where=is_curtailed)
    lost_share = (potential_mw - room_mw) * per_potential_mw
    average = (availability * lost_share).mean(axis=1)
    marginal = (availability * is_curtailed).mean(axis=1)

    # Entry (j, i) is the rise in i's average curtailment with one more MW of j. The matrix is symmetric.
    rise_per_mw = (availability * room_mw * per_potential_mw**2) @ availability.T / len(room_mw)
    fleet_rise = rise_per_mw * capacity_mw
    # The new MW also bears its own technology's average curtailment.
    spillovers = fleet_rise + np.diag(average)
    undefined = np.full_like(fleet_rise, np.nan)
    elasticities = np.divide(fleet_rise, average[:, None], out=undefined, where=average[:, None] > 0)
    return SharedCurtailment(average, marginal, spillovers, elasticities)


@checked
def marginal_profits_per_mw_year(
    availability: ShareSeries,
    capacity_mw: NonNegativeSeries,
    room_mw: NonNegativeSeries,
    price: FiniteSeries,
    fixed_cost_per_mw_year: NonNegativeSeries,
) -> Floats:
    """What one more MW of each technology adds to the profit of all those behind one limit.

    The extra MW adds revenue only in hours with headroom left. At the best mix, the results are equal.

    Parameters
    ----------
    availability : array_like
        The potential output as a share of capacity, with a row for each technology and a column for each hour.
    capacity_mw : array_like
        Each technology's capacity, in MW.
    room_mw : array_like
        The headroom in each hour, in MW: the most output that can be used or exported.
    price : array_like
        The price in each hour, per MWh, less any variable cost.
    fixed_cost_per_mw_year : array_like
        Each technology's fixed cost, per MW and year.

    Returns
    -------
    numpy.ndarray
        The extra profit for each technology, per MW and year.

    References
    ----------
    Newbery, EPRG 2320, section 3.1. With no curtailment, equal results are its eq. 5.
    """
    formula = "marginal_profits_per_mw_year"
    availability = _by_technology(formula, availability, capacity_mw, room_mw)
    require_same_hours(formula, availability=availability, price=price)
    require_same_hours(formula, capacity_mw=capacity_mw, fixed_cost_per_mw_year=fixed_cost_per_mw_year)
    has_headroom = capacity_mw @ availability < room_mw
    revenue_per_mw_hour = (availability * price * has_headroom).mean(axis=1)
    return np.asarray(HOURS_PER_YEAR * revenue_per_mw_hour - fixed_cost_per_mw_year)


def _by_technology(formula: str, availability: Floats, capacity_mw: Floats, headroom_mw: Floats) -> Floats:
    """The availability with a row for each technology. It is refused if it does not fit the other two series."""
    availability = np.atleast_2d(availability)
    require(
        capacity_mw.shape == availability.shape[:1],
        f"{formula} needs a row of availability for each of the {capacity_mw.size} capacities",
        f"it has {len(availability):,}",
    )
    require_same_hours(formula, availability=availability, room_mw=headroom_mw)
    return availability
