"""The thermal plant that a fleet still needs, and its capacity credit. EPRG 2036, section 4 and appendix A.

Firm capacity is taken to reach every zone. It stands in for all the scenario's plants, imports and stores, including
any store at a site.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, Flags, Floats, weather_years, yearly
from abm.common.ranges import Finite, Hours, checked, require
from experiments import theory
from experiments.hourly.snapshot import Snapshot, snapshot_of
from experiments.theory.adequacy import level_exceeded


class Screening(NamedTuple):
    """The thermal plant that meets a fleet's residual demand at least cost.

    Attributes
    ----------
    baseload_mw : float
        The baseload plant's de-rated capacity, in MW.
    peaker_mw : float
        The peaker's de-rated capacity, in MW.
    peak_capacity_factor : dict of str to float
        Each site's mean availability in the hours when the peaker runs, by name.
    """

    baseload_mw: float
    peaker_mw: float
    peak_capacity_factor: dict[str, float]


class CapacityCredit(NamedTuple):
    """How much firm capacity a site's next MW replaces.

    Attributes
    ----------
    credit : float
        The firm MW that one more MW at the site replaces, for the same energy unserved.
    firm_mw : float
        The firm capacity that just meets the reliability standard, in MW.
    years : pandas.DataFrame
        Each weather year's `lost_load_hours`, and the site's mean `capacity_factor` in them.
    """

    credit: float
    firm_mw: float
    years: pd.DataFrame


def screening(at: Snapshot | Scenario, costs: theory.ThermalCosts) -> Screening:
    """The baseload and peaking plant that meet the demand which the fleet leaves, at least cost.

    They take the place of the scenario's own plants, imports and stores.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet. A scenario stands for its existing fleet.
    costs : ThermalCosts
        The costs of the two plants, and the reliability standard.

    Returns
    -------
    Screening
        `baseload_mw` and `peaker_mw`, in de-rated MW, and each site's `peak_capacity_factor`: its mean availability
        in the hours when the peaker runs.

    Raises
    ------
    InputError
        If residual demand is flat, or never above zero.

    References
    ----------
    Newbery, EPRG 2036, section 4.
    """
    snapshot = snapshot_of(at).alone()
    residual_mw = _residual_mw(snapshot)
    thermal = costs.best_fleet(residual_mw)
    peaker_runs = residual_mw > thermal.baseload_mw
    require(peaker_runs.any(), "Screening needs residual demand to have a peak", "it is flat, or never above zero")
    peak_capacity_factor = {site.name: float(site.availability[peaker_runs].mean()) for site in snapshot.scenario.sites}
    return Screening(thermal.baseload_mw, thermal.peaker_mw, peak_capacity_factor)


@checked
def reliability_option_per_mw_year(at: Snapshot | Scenario, strike_per_mwh: Finite) -> float:
    """The fair payment for a reliability option: what a MW at the hub gives up if its price is capped at a strike.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet. A scenario stands for its existing fleet.
    strike_per_mwh : float
        The option's strike price, per MWh.

    Returns
    -------
    float
        The payment, per MW and year.

    References
    ----------
    Newbery, EPRG 2036, section 4.
    """
    snapshot = snapshot_of(at)
    return yearly(np.maximum(snapshot.price[snapshot.scenario.hub] - strike_per_mwh, 0))


@checked
def capacity_credit(
    at: Snapshot | Scenario, site: str, reliability_hours: Hours, *, level_demand: bool = False
) -> CapacityCredit:
    """The firm MW that one more MW at a site replaces, for the same energy unserved.

    The system is given just enough firm capacity to meet the reliability standard, on average over its weather
    years.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet. A scenario stands for its existing fleet.
    site : str
        The site's name.
    reliability_hours : float
        The reliability standard: the hours of lost load that are allowed in a year.
    level_demand : bool, default False
        Whether to scale each weather year's demand to the same mean first. Otherwise, if demand grows through the
        record, its last years set the result.

    Returns
    -------
    CapacityCredit
        The `credit` in firm MW per MW, the system's `firm_mw`, and a table of weather `years` with their
        `lost_load_hours` and the site's `capacity_factor` in those hours.

    Raises
    ------
    InputError
        If no firm capacity is needed, or if the record cannot show that few hours of lost load.

    References
    ----------
    Newbery, EPRG 2036, section 4 and appendix A.
    """
    snapshot = snapshot_of(at)
    index = snapshot.index(site)
    demand_factor = _levelling_factor(snapshot.system.demand_mw.sum(axis=0)) if level_demand else 1.0
    snapshot = snapshot.alone(demand_factor)

    residual_mw = _residual_mw(snapshot)
    firm_mw = level_exceeded(residual_mw, reliability_hours)
    require(firm_mw > 0, "A capacity credit needs some firm capacity to replace", "wind and solar alone are enough")
    is_short = residual_mw > firm_mw
    require(
        is_short.any(),
        f"A capacity credit needs lost load in about {reliability_hours:g} hours a year",
        "the highest hours of residual demand are tied, or the record is too short",
    )
    # In an hour when a full link curtails the site, one more MW there does not help.
    is_wholly_accepted = np.floor(snapshot.share[index])
    useful_availability = snapshot.scenario.sites[index].availability * is_wholly_accepted
    credit = float(useful_availability[is_short].mean())
    return CapacityCredit(credit, firm_mw, _by_weather_year(is_short, useful_availability))


def _residual_mw(snapshot: Snapshot) -> Floats:
    """The demand of all zones in each hour, less the wind and solar that is delivered."""
    return np.asarray(snapshot.system.demand_mw.sum(axis=0) - snapshot.delivered_mw.sum(axis=0))


def _levelling_factor(demand_mw: Floats) -> Floats:
    """The factor on each hour's demand that gives every weather year the mean of the whole record."""
    factors = []
    for year_mw in np.array_split(demand_mw, weather_years(len(demand_mw))):
        year_mean_mw = year_mw.mean() if year_mw.mean() else 1  # A year with no demand has nothing to scale.
        factors.append(np.full(len(year_mw), demand_mw.mean() / year_mean_mw))
    return np.concatenate(factors)


def _by_weather_year(is_short: Flags, availability: Floats) -> pd.DataFrame:
    """Each weather year's hours of lost load, scaled to a year of 8,760, and the mean availability in them."""
    years = weather_years(len(is_short))
    short_hours, capacity_factors = [], []
    for hours in np.array_split(np.arange(len(is_short)), years):
        short = hours[is_short[hours]]
        short_hours.append(len(short))
        capacity_factors.append(availability[short].mean() if len(short) else np.nan)
    lost_load_hours = np.array(short_hours) * HOURS_PER_YEAR * years / len(is_short)
    return pd.DataFrame(
        {"lost_load_hours": lost_load_hours, "capacity_factor": capacity_factors},
        pd.RangeIndex(1, years + 1, name="year"),
    )
