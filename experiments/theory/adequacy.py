"""Screening curves, the value of lost load, and wind's capacity credit. Newbery, EPRG 2036, section 4, appendix A."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.ranges import (
    Finite,
    FiniteSeries,
    Hours,
    NonNegativeSeries,
    Positive,
    Share,
    ShareSeries,
    check_fields,
    checked,
    require,
    require_same_hours,
)

_RANK_ROUNDING = 1e-9
"""Keeps a whole number of hours from being rounded down to the one below."""


class ThermalFleet(NamedTuple):
    """The capacities of the two thermal plants.

    Attributes
    ----------
    baseload_mw : float
        The baseload plant's de-rated capacity, in MW.
    peaker_mw : float
        The peaker's de-rated capacity, in MW.
    """

    baseload_mw: float
    peaker_mw: float


@dataclass(frozen=True, kw_only=True)
class ThermalCosts:
    """The costs of a baseload plant and a peaker, and the reliability standard that they must meet.

    A de-rated MW is one that can be counted on at the peak. Give every attribute by name.

    Attributes
    ----------
    baseload_per_mw_year : float
        The baseload plant's fixed cost, per de-rated MW and year.
    baseload_per_mwh : float
        The baseload plant's variable cost, per MWh.
    peaker_per_mw_year : float
        The peaker's fixed cost, per de-rated MW and year.
    peaker_per_mwh : float
        The peaker's variable cost, per MWh.
    reliability_hours : float
        The reliability standard: the hours of lost load that are allowed in a year.

    Raises
    ------
    InputError
        If only one of the plants would be built. The peaker must be cheaper to build and dearer to run, and
        `peaker_hours` must lie between `reliability_hours` and 8,760.

    References
    ----------
    Newbery, EPRG 2036, section 4.

    Examples
    --------
    >>> import gridentry
    >>> costs = gridentry.theory.ThermalCosts(
    ...     baseload_per_mw_year=85_218,
    ...     baseload_per_mwh=61,
    ...     peaker_per_mw_year=37_012,
    ...     peaker_per_mwh=91,
    ...     reliability_hours=8,
    ... )
    >>> round(costs.peaker_hours), costs.value_of_lost_load
    (1607, 4717.5)
    """

    baseload_per_mw_year: Positive
    baseload_per_mwh: Finite
    peaker_per_mw_year: Positive
    peaker_per_mwh: Finite
    reliability_hours: Hours

    def __post_init__(self) -> None:
        check_fields(self)
        require(
            self.peaker_per_mwh > self.baseload_per_mwh and self.peaker_per_mw_year < self.baseload_per_mw_year,
            "A screening curve needs the peaker to be cheaper to build than baseload, and dearer to run",
            "it is not",
        )
        require(
            self.reliability_hours < self.peaker_hours < HOURS_PER_YEAR,
            "Both plants are built only if the peaker's hours lie between reliability_hours and 8,760",
            f"they are {self.peaker_hours:,.0f}",
        )

    @property
    def peaker_hours(self) -> float:
        """The hours a year of running at which the two plants cost the same. The peaker runs for no longer."""
        return (self.baseload_per_mw_year - self.peaker_per_mw_year) / (self.peaker_per_mwh - self.baseload_per_mwh)

    @property
    def value_of_lost_load(self) -> float:
        """The price per MWh, in hours of lost load, at which the peaker breaks even. EPRG 2036, eq. 18."""
        return self.peaker_per_mwh + self.peaker_per_mw_year / self.reliability_hours

    @checked
    def reliability_option_per_mw_year(self, strike_per_mwh: Finite) -> float:
        """The fair payment for a reliability option, under which a plant gives up any price above a strike.

        Parameters
        ----------
        strike_per_mwh : float
            The option's strike price, per MWh.

        Returns
        -------
        float
            The payment, per MW and year.

        Raises
        ------
        InputError
            If the strike is under the peaker's variable cost, or over the value of lost load.

        References
        ----------
        Newbery, EPRG 2036, eq. 24.
        """
        require(
            self.peaker_per_mwh <= strike_per_mwh <= self.value_of_lost_load,
            f"The option needs a strike from the peaker's cost, {self.peaker_per_mwh:g}, to the value of lost load, "
            f"{self.value_of_lost_load:,g}",
            f"it is {strike_per_mwh:,g}",
        )
        return self.reliability_hours * (self.value_of_lost_load - strike_per_mwh)

    @property
    def baseload_profit_per_mw_year(self) -> float:
        """The baseload plant's profit per MW and year, which is zero in equilibrium.

        The price is the value of lost load in hours of lost load, and the peaker's variable cost in the rest of the
        peaker's hours. At other times baseload earns no margin.
        """
        in_lost_load_hours = self.reliability_hours * (self.value_of_lost_load - self.baseload_per_mwh)
        in_peaker_hours = (self.peaker_hours - self.reliability_hours) * (self.peaker_per_mwh - self.baseload_per_mwh)
        return in_lost_load_hours + in_peaker_hours - self.baseload_per_mw_year

    @checked
    def best_fleet(self, residual_mw: FiniteSeries) -> ThermalFleet:
        """The capacities of the two plants that meet the reliability standard at least cost.

        Parameters
        ----------
        residual_mw : array_like
            The residual demand in each hour, in MW: what is left after wind and solar.

        Returns
        -------
        ThermalFleet
            `baseload_mw` and `peaker_mw`, in de-rated MW.

        References
        ----------
        Newbery, EPRG 2036, section 4.
        """
        baseload_mw = max(level_exceeded(residual_mw, self.peaker_hours), 0)
        firm_mw = max(level_exceeded(residual_mw, self.reliability_hours), 0)
        return ThermalFleet(baseload_mw, peaker_mw=firm_mw - baseload_mw)


def level_exceeded(hourly: Floats, hours_a_year: float) -> float:
    """The lowest level that an hourly series exceeds for no more than so many hours a year."""
    rank = int(hours_a_year * hourly.size / HOURS_PER_YEAR + _RANK_ROUNDING)
    return float(-np.sort(-hourly, axis=None)[min(rank, hourly.size - 1)])


@checked
def capacity_credit(
    lost_load_hours: NonNegativeSeries, capacity_factors: ShareSeries, reliability_hours: Hours
) -> float:
    """The firm MW that a MW of wind replaces, for the same energy unserved.

    The result is a true credit only if firm capacity is such that the years' hours of lost load average
    `reliability_hours`.

    Parameters
    ----------
    lost_load_hours : array_like
        The hours of lost load in each weather year.
    capacity_factors : array_like
        Wind's mean capacity factor in each year's hours of lost load, from 0 to 1.
    reliability_hours : float
        The reliability standard: the hours of lost load that are allowed in a year.

    Returns
    -------
    float
        The credit, in firm MW per MW of wind.

    References
    ----------
    Newbery, EPRG 2036, eq. 21, without the bracket that `capacity_credit_as_published` applies.
    """
    require_same_hours("capacity_credit", lost_load_hours=lost_load_hours, capacity_factors=capacity_factors)
    return float(np.mean(lost_load_hours * capacity_factors)) / reliability_hours


@checked
def capacity_credit_as_published(credit: Share, costs: ThermalCosts, wind_per_mwh: Finite) -> float:
    """The capacity credit AS PUBLISHED, which serves only to reproduce the paper.

    The paper multiplies the credit by a bracket, which comes from counting the peaker's margin twice in its eq. 19.

    Parameters
    ----------
    credit : float
        Wind's capacity credit, in firm MW per MW, as `capacity_credit` gives it.
    costs : ThermalCosts
        The costs of the thermal plants, and the reliability standard.
    wind_per_mwh : float
        Wind's variable cost, per MWh.

    Returns
    -------
    float
        The credit times the paper's bracket, in firm MW per MW of wind.

    References
    ----------
    Newbery, EPRG 2036, eq. 21.
    """
    return credit * (1 - (costs.peaker_per_mwh - wind_per_mwh) * costs.reliability_hours / costs.peaker_per_mw_year)
