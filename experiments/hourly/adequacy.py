"""The thermal plant that a fleet still needs, and its capacity credit. EPRG 2036, section 4 and appendix A.

Firm capacity is taken to reach every zone, and to stand for all plants, imports and stores, a site's own too.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats, weather_years, yearly
from abm.common.ranges import Finite, Hours, checked, require
from experiments import theory
from experiments.hourly.snapshot import Snapshot, snapshot_of
from experiments.theory.adequacy import level_exceeded


class Screening(NamedTuple):
    baseload_mw: float
    peaker_mw: float
    peak_capacity_factor: dict[str, float]
    """By site: its mean in the hours when the peaker runs."""


class CapacityCredit(NamedTuple):
    credit: float
    """The firm MW that one more MW at the site replaces, for the same energy unserved."""
    firm_mw: float
    years: pd.DataFrame
    """By weather year: `lost_load_hours`, and the site's `capacity_factor` in them."""


def screening(at: Snapshot | Scenario, costs: theory.ThermalCosts) -> Screening:
    """The least-cost baseload and peaking plant for the demand that the fleet leaves, in place of the scenario's."""
    at = snapshot_of(at).alone()
    residual_mw = _residual_mw(at)
    fleet = costs.best_fleet(residual_mw)
    at_peak = residual_mw > fleet.baseload_mw
    require(at_peak.any(), "Screening needs residual demand to have a peak", "it is flat, or never above zero")
    return Screening(*fleet, {site.name: float(site.availability[at_peak].mean()) for site in at.scenario.sites})


@checked
def reliability_option_per_mw_year(at: Snapshot | Scenario, strike_per_mwh: Finite) -> float:
    """What a MW at the hub gives up if its price is capped at the strike: the option's fair payment."""
    at = snapshot_of(at)
    return yearly(np.maximum(at.price[at.scenario.hub] - strike_per_mwh, 0))


@checked
def capacity_credit(
    at: Snapshot | Scenario, site: str, reliability_hours: Hours, *, level_demand: bool = False
) -> CapacityCredit:
    """With just enough firm capacity to keep lost load to `reliability_hours` a year, over all the weather years.

    Where demand grows through the record, its last years set the result. `level_demand` first scales each year's
    demand to the same mean.
    """
    at = snapshot_of(at)
    index, count = at.index(site), weather_years(at.scenario.hours)
    at = at.alone(_levelled(at.system.demand_mw.sum(axis=0), count) if level_demand else 1.0)
    residual_mw = _residual_mw(at)
    firm_mw = level_exceeded(residual_mw, reliability_hours)
    require(firm_mw > 0, "A capacity credit needs some firm capacity to replace", "wind and solar alone are enough")
    is_short = residual_mw > firm_mw
    require(
        is_short.any(),
        f"A capacity credit needs lost load in about {reliability_hours:g} hours a year",
        "the highest hours of residual demand are tied, or the record is too short",
    )
    # Output that a full link holds back does not help.
    useful = at.scenario.sites[index].availability * np.floor(at.share[index])
    parts = list(zip(np.array_split(is_short, count), np.array_split(useful, count), strict=True))
    hours = np.array([short.sum() for short, _ in parts]) * HOURS_PER_YEAR * count / at.scenario.hours
    factors = np.array([output[short].mean() if short.any() else np.nan for short, output in parts])
    years = pd.DataFrame(
        {"lost_load_hours": hours, "capacity_factor": factors}, pd.RangeIndex(1, count + 1, name="year")
    )
    return CapacityCredit(float(useful[is_short].mean()), firm_mw, years)


def _residual_mw(at: Snapshot) -> Floats:
    return np.asarray(at.system.demand_mw.sum(axis=0) - at.delivered_mw.sum(axis=0))


def _levelled(demand_mw: Floats, count: int) -> Floats:
    """The factor for each hour."""
    parts = np.array_split(demand_mw, count)
    return np.concatenate([np.full(len(part), demand_mw.mean() / (part.mean() or 1)) for part in parts])
