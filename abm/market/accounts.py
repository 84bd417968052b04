"""The yearly accounts of one outcome, and its gains over a baseline."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from abm.arrays import HOURS_PER_YEAR, Floats, yearly
from abm.grid.dispatch import Dispatch
from abm.grid.expansion import CostCurve
from abm.grid.kernels import TINY_MW
from abm.scenario.scenario import Scenario


@dataclass(frozen=True)
class Accounts:
    """Yearly totals. A planner has no payments and no access rule, so those figures are NaN."""

    demand_mwh: float
    potential_mwh: float
    delivered_mwh: float
    lost_load_mwh: float
    emissions_t: float
    floor_unmet_hours: float
    must_run_spill_mwh: float
    project_cost: float
    link_cost: float
    system_cost: float

    lost_voluntary_mwh: float = math.nan
    lost_price_mwh: float = math.nan
    lost_system_mwh: float = math.nan
    lost_network_mwh: float = math.nan
    demand_at_price_paid: float = math.nan
    wholesale_cost: float = math.nan
    compensation: float = math.nan
    redispatch_and_uplift: float = math.nan
    support: float = math.nan
    access_charges: float = math.nan
    rent: float = math.nan
    vre_profit: float = math.nan
    other_profit: float = math.nan

    @property
    def consumer_cost(self) -> float:
        paid = self.wholesale_cost + self.compensation + self.redispatch_and_uplift + self.support + self.link_cost
        return paid - self.access_charges - self.rent

    def check_closed(self) -> None:
        """What consumers pay, less what generators keep, must be what the system physically costs."""
        from_payments = self.consumer_cost - self.vre_profit - self.other_profit
        turnover = sum(abs(figure) for figure in (self.wholesale_cost, self.rent, self.system_cost, self.vre_profit))
        if not abs(from_payments - self.system_cost) <= 1e-8 * turnover + 100:
            raise ArithmeticError(
                f"The accounts do not close: payments give {from_payments:,.0f} and costs {self.system_cost:,.0f}. "
                "This is a fault in gridentry."
            )


def weighted_mean(accounts: Sequence[Accounts], weights: Floats) -> Accounts:
    return Accounts(*(weights @ np.array([astuple(one) for one in accounts])).tolist())


def physical_accounts(
    scenario: Scenario, dispatch: Dispatch, new_mw: Floats, added_mw: Floats, delivered_mwh: Floats
) -> Accounts:
    """What was built, burnt and lost, with no reference to any price paid. `delivered_mwh` is by site."""
    system, sites = dispatch.system, scenario.sites
    project_cost = sum(site.cost_per_year(0, mw) for site, mw in zip(sites, new_mw, strict=True))
    curves = [CostCurve.of(link) for link in scenario.spec.links.values()]
    link_cost = sum(curve.cost_per_year(mw) for curve, mw in zip(curves, added_mw, strict=True))
    lost_load_mwh = yearly(dispatch.lost_load_mw)
    running_cost = (
        yearly(dispatch.plant_mw * system.plants.cost_per_mwh)
        + yearly(dispatch.import_mw * system.imports.cost_per_mwh)
        + float(delivered_mwh @ [site.variable_cost_per_mwh for site in sites])
        + lost_load_mwh * system.value_of_lost_load
    )
    return Accounts(
        demand_mwh=yearly(system.demand_mw),
        potential_mwh=sum(
            yearly(site.availability) * (site.existing_mw + mw) for site, mw in zip(sites, new_mw, strict=True)
        ),
        delivered_mwh=float(delivered_mwh.sum()),
        lost_load_mwh=lost_load_mwh,
        emissions_t=yearly(system.tco2_per_mwh @ dispatch.plant_mw),
        floor_unmet_hours=HOURS_PER_YEAR * float(np.mean(dispatch.floor_shortfall_mw > 10 * TINY_MW)),
        must_run_spill_mwh=yearly(dispatch.must_run_spill_mw),
        project_cost=project_cost,
        link_cost=link_cost,
        system_cost=running_cost + project_cost + link_cost,
    )


def figures(accounts: Accounts, baseline: Accounts) -> dict[str, float]:
    """The figures of the summary table. docs/outputs.md defines them."""

    def per_mwh(money: float) -> float:
        return money / accounts.demand_mwh if accounts.demand_mwh else math.nan

    def of_potential(mwh: float) -> float:
        return mwh / accounts.potential_mwh if accounts.potential_mwh else mwh * 0.0

    return {
        "delivered_twh": accounts.delivered_mwh / 1e6,
        "curtailed_share": of_potential(accounts.potential_mwh - accounts.delivered_mwh),
        "wholesale_price": per_mwh(accounts.demand_at_price_paid),
        "consumer_price": per_mwh(accounts.consumer_cost),
        "welfare_gain": baseline.system_cost - accounts.system_cost,
        "consumer_gain": baseline.consumer_cost - accounts.consumer_cost,
        "vre_gain": accounts.vre_profit - baseline.vre_profit,
        "other_gain": accounts.other_profit - baseline.other_profit,
        "emissions_mt": accounts.emissions_t / 1e6,
        "curtailed_voluntary_share": of_potential(accounts.lost_voluntary_mwh),
        "curtailed_price_share": of_potential(accounts.lost_price_mwh),
        "curtailed_system_share": of_potential(accounts.lost_system_mwh),
        "curtailed_network_share": of_potential(accounts.lost_network_mwh),
        "demand_twh": accounts.demand_mwh / 1e6,
        "lost_load_mwh": accounts.lost_load_mwh,
        "floor_unmet_hours": accounts.floor_unmet_hours,
        "must_run_spill_mwh": accounts.must_run_spill_mwh,
        "system_cost": accounts.system_cost,
        "wholesale_cost": accounts.wholesale_cost,
        "compensation": accounts.compensation,
        "redispatch_and_uplift": accounts.redispatch_and_uplift,
        "support": accounts.support,
        "link_cost": accounts.link_cost,
        "access_charges": accounts.access_charges,
        "rent": accounts.rent,
    }
