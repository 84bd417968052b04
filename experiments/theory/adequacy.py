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


class ThermalFleet(NamedTuple):
    baseload_mw: float
    peaker_mw: float


@dataclass(frozen=True, kw_only=True)
class ThermalCosts:
    """A baseload plant and a peaker, costed per de-rated MW, and the hours of lost load that are allowed a year."""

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
        """The hours a year at which the two cost the same."""
        return (self.baseload_per_mw_year - self.peaker_per_mw_year) / (self.peaker_per_mwh - self.baseload_per_mwh)

    @property
    def value_of_lost_load(self) -> float:
        """The price in hours of lost load at which the peaker breaks even. EPRG 2036, eq. 18."""
        return self.peaker_per_mwh + self.peaker_per_mw_year / self.reliability_hours

    @checked
    def reliability_option_per_mw_year(self, strike_per_mwh: Finite) -> float:
        """The fair payment for giving up the price above the strike. EPRG 2036, eq. 24."""
        require(
            self.peaker_per_mwh <= strike_per_mwh <= self.value_of_lost_load,
            f"The option needs a strike from the peaker's cost, {self.peaker_per_mwh:g}, to the value of lost load, "
            f"{self.value_of_lost_load:,g}",
            f"it is {strike_per_mwh:,g}",
        )
        return self.reliability_hours * (self.value_of_lost_load - strike_per_mwh)

    @property
    def baseload_profit_per_mw_year(self) -> float:
        """What baseload makes at those prices, over its costs. It is zero in equilibrium."""
        scarce = self.reliability_hours * (self.value_of_lost_load - self.baseload_per_mwh)
        peak = (self.peaker_hours - self.reliability_hours) * (self.peaker_per_mwh - self.baseload_per_mwh)
        return scarce + peak - self.baseload_per_mw_year

    @checked
    def best_fleet(self, residual_mw: FiniteSeries) -> ThermalFleet:
        """The least-cost capacities, given what demand is left in each hour after wind and solar."""
        baseload_mw = max(level_exceeded(residual_mw, self.peaker_hours), 0)
        return ThermalFleet(baseload_mw, max(level_exceeded(residual_mw, self.reliability_hours), 0) - baseload_mw)


def level_exceeded(hourly: Floats, hours_a_year: float) -> float:
    """The lowest level that is exceeded for no more than so many hours a year."""
    rank = int(hours_a_year * hourly.size / HOURS_PER_YEAR + 1e-9)
    return float(-np.sort(-hourly, axis=None)[min(rank, hourly.size - 1)])


@checked
def capacity_credit(
    lost_load_hours: NonNegativeSeries, capacity_factors: ShareSeries, reliability_hours: Hours
) -> float:
    """The firm MW that a MW of wind replaces, for the same energy unserved. EPRG 2036, eq. 21, without its bracket.

    Give each weather year's hours of lost load, and wind's mean capacity factor in those hours. It is a credit only if
    firm capacity is such that the hours average `reliability_hours`.
    """
    require_same_hours("capacity_credit", lost_load_hours=lost_load_hours, capacity_factors=capacity_factors)
    return float(np.mean(lost_load_hours * capacity_factors)) / reliability_hours


@checked
def capacity_credit_as_published(credit: Share, costs: ThermalCosts, wind_per_mwh: Finite) -> float:
    """EPRG 2036, eq. 21, AS PUBLISHED. Its bracket comes from counting the peaker's margin twice in eq. 19."""
    return credit * (1 - (costs.peaker_per_mwh - wind_per_mwh) * costs.reliability_hours / costs.peaker_per_mw_year)
