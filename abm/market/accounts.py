"""The yearly accounts of one outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, TINY_MW, Floats, yearly
from abm.grid.dispatch.finished import Dispatch
from abm.grid.expansion.corridors import CostCurve
from abm.grid.fleet import Connection
from abm.scenario.paths import carbon_price_per_t, upgrade_cost_per_year
from abm.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Accounts:
    """Yearly totals. A planner has no payments and no access rule, so those figures are NaN."""

    demand_mwh: float
    potential_mwh: float
    delivered_mwh: float
    curtailed_mwh: float
    line_loss_mwh: float
    storage_release_mwh: float
    storage_loss_mwh: float
    lost_load_mwh: float
    lost_load_hours: float
    emissions_t: float
    climate_cost: float
    floor_unmet_hours: float
    floor_blocking_mwh: float
    """At most this much wind and solar is lost because plants meet the floor from behind a full link."""
    must_run_spill_mwh: float
    adaptive_mw: Floats
    """By adaptive plant."""
    project_cost: float
    link_cost: float
    adaptive_cost: float
    storage_cost: float
    system_cost: float

    lost_voluntary_mwh: float = math.nan
    lost_price_mwh: float = math.nan
    lost_system_mwh: float = math.nan
    lost_network_mwh: float = math.nan
    zero_price_mwh: float = math.nan
    """Output under a contract for difference, in hours when the price is within a penny of zero."""
    demand_at_price_paid: float = math.nan
    wholesale_cost: float = math.nan
    compensation: float = math.nan
    redispatch_and_uplift: float = math.nan
    support: float = math.nan
    capacity_payments: float = math.nan
    access_charges: float = math.nan
    rent: float = math.nan
    vre_profit: float = math.nan
    other_profit: float = math.nan
    storage_profit: float = math.nan
    """Part of `other_profit`."""
    carbon_receipts: float = math.nan
    strike_per_mwh: float = math.nan

    @property
    def consumer_cost(self) -> float:
        paid = self.wholesale_cost + self.compensation + self.redispatch_and_uplift + self.support + self.link_cost
        return paid + self.capacity_payments - self.access_charges - self.rent

    def check_closed(self) -> None:
        """The system cost must be what consumers pay, less what others keep, plus the harm to the climate."""
        from_payments = (
            self.consumer_cost - self.vre_profit - self.other_profit - self.carbon_receipts + self.climate_cost
        )
        turnover = sum(abs(figure) for figure in (self.wholesale_cost, self.rent, self.system_cost, self.vre_profit))
        if not abs(from_payments - self.system_cost) <= 1e-8 * turnover + 100:
            raise ArithmeticError(
                f"The accounts do not close: payments give {from_payments:,.0f} and costs {self.system_cost:,.0f}. "
                "This is a fault in gridentry."
            )


def weighted_mean(accounts: Sequence[Accounts], weights: Floats) -> Accounts:
    means = {one.name: weights @ np.array([getattr(each, one.name) for each in accounts]) for one in fields(Accounts)}
    return Accounts(**means)


def physical_accounts(
    scenario: Scenario, dispatch: Dispatch, fleet: Sequence[Connection], added_mw: Floats, delivered_mwh: Floats
) -> Accounts:
    """What was built, burnt and lost, with no reference to any price paid. `delivered_mwh` is by site."""
    spec, system, sites = scenario.spec, dispatch.system, scenario.sites
    project_cost = sum(one.fixed_cost_per_year for one in fleet)
    curves = [CostCurve.of(link) for link in spec.links.values()]
    link_cost = sum(curve.cost_per_year(mw) for curve, mw in zip(curves, added_mw, strict=True))
    link_cost += upgrade_cost_per_year(spec, scenario.year)
    adaptive_mw = system.plants.mw[system.adaptive, 0]
    adaptive_cost = float(adaptive_mw @ system.fixed_cost_per_mw_year[system.adaptive])
    storage_cost = sum(store.power_mw * store.fixed_cost_per_mw_year for store in spec.storage.values())

    generated_mwh = delivered_mwh + own_store_loss_mwh(scenario, dispatch)
    site_mwh = {site: yearly(site.availability) for site in sites}
    potential_mwh = sum(site_mwh[one.site] * one.capacity_mw for one in fleet)
    curtailed_mwh = potential_mwh - float(generated_mwh.sum())
    vre_costs = list({one.site.variable_cost_per_mwh for one in fleet if one.capacity_mw})
    emissions_t = yearly(system.tco2_per_mwh @ dispatch.plant_mw)
    running_cost = dispatch.running_cost + float(generated_mwh @ [site.variable_cost_per_mwh for site in sites])
    return Accounts(
        demand_mwh=yearly(system.demand_mw),
        potential_mwh=potential_mwh,
        delivered_mwh=float(delivered_mwh.sum()),
        curtailed_mwh=curtailed_mwh,
        line_loss_mwh=float(generated_mwh @ [1 / site.loss_factor - 1 for site in sites]),
        storage_release_mwh=sum(yearly(cycle.release_mw) for cycle in system.cycles),
        storage_loss_mwh=-sum(yearly(cycle.net_mw) for cycle in system.cycles),
        lost_load_mwh=yearly(dispatch.lost_load_mw),
        lost_load_hours=hours_a_year(dispatch.lost_load_mw.sum(axis=0)),
        emissions_t=emissions_t,
        climate_cost=emissions_t * carbon_price_per_t(spec, scenario.year),
        floor_unmet_hours=hours_a_year(dispatch.floor_shortfall_mw),
        floor_blocking_mwh=min(yearly(dispatch.floor_blocking_mw(vre_costs)), curtailed_mwh),
        must_run_spill_mwh=yearly(dispatch.must_run_spill_mw),
        adaptive_mw=adaptive_mw,
        project_cost=project_cost,
        link_cost=link_cost,
        adaptive_cost=adaptive_cost,
        storage_cost=storage_cost,
        system_cost=running_cost + project_cost + link_cost + adaptive_cost + storage_cost,
    )


def own_store_loss_mwh(scenario: Scenario, dispatch: Dispatch) -> Floats:
    """By site: a year's loss in the stores behind its connections."""
    lost = {
        site: -yearly(cycle.net_mw) * mw / sum(cycle.store.owners_mw.values())
        for cycle in dispatch.system.cycles
        for site, mw in cycle.store.owners_mw.items()
    }
    return np.array([lost.get(site, 0.0) for site in scenario.sites])


def hours_a_year(mw: Floats) -> float:
    """In which it is above zero."""
    return HOURS_PER_YEAR * float(np.mean(mw > 10 * TINY_MW))
