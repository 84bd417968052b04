"""Settles a year: dispatches a fleet, and works out who pays whom."""

from dataclasses import dataclass, replace

import numpy as np

from abm.arrays import Floats, yearly
from abm.grid.access import Grids, split_losses
from abm.grid.dispatch import Dispatch
from abm.grid.fleet import Connection, Fleet
from abm.grid.system import System
from abm.market.accounts import Accounts, physical_accounts
from abm.market.earnings import Earnings, earnings
from abm.market.prices import price_paid
from abm.scenario.scenario import Scenario
from abm.scenario.schema import Pricing
from regimes import Cause, ConnectionTerms


@dataclass(frozen=True, eq=False)
class Settlement:
    accounts: Accounts
    earnings: dict[Connection, Earnings]


def settle(scenario: Scenario, system: System, fleet: Fleet, new_mw: Floats, added_mw: Floats) -> Settlement:
    """`fleet` holds each site's existing plant and its `new_mw`; `added_mw` is by link."""
    grids = Grids(system, fleet, sum(connection.capacity_mw for connection in fleet.connections))
    real = grids.real(added_mw)
    dispatch = real.dispatch()
    is_national = scenario.spec.market.pricing is Pricing.NATIONAL
    schedule = grids.unlimited.dispatch() if is_national else dispatch
    price = price_paid(scenario, lambda: dispatch, lambda: schedule)

    earned: dict[Connection, Earnings] = {}
    delivered_mwh = dict.fromkeys(scenario.sites, 0.0)
    by_rank = zip(real.shares(), grids.unlimited.shares(), grids.unlimited_vre_first.shares(), strict=True)
    for rank, shares in zip(fleet.ranks, by_rank, strict=True):
        alike: dict[object, Earnings] = {}
        for connection in fleet.of_rank(rank):
            kind = connection.site, connection.capacity_mw, connection.terms
            if kind not in alike:
                lost_mw = split_losses(connection, *(share[connection.site] for share in shares))
                alike[kind] = earnings(scenario, connection, lost_mw, price)
            earned[connection] = alike[kind]
            delivered_mwh[connection.site] += alike[kind].delivered_mwh

    physical = physical_accounts(scenario, dispatch, new_mw, added_mw, np.array(list(delivered_mwh.values())))
    vre = earned.values()
    lost_mwh = {cause: sum(one.lost_mwh[cause] for one in vre) for cause in Cause}
    plant_top_up, plant_profit = _pay_plants(dispatch, schedule, price)
    lost_load_mw = dispatch.lost_load_mw
    accounts = replace(
        physical,
        lost_voluntary_mwh=lost_mwh[Cause.VOLUNTARY],
        lost_price_mwh=lost_mwh[Cause.PRICE],
        lost_system_mwh=lost_mwh[Cause.SYSTEM],
        lost_network_mwh=lost_mwh[Cause.NETWORK],
        demand_at_price_paid=yearly(price * system.demand_mw),
        wholesale_cost=yearly(price * (system.demand_mw - lost_load_mw) + system.value_of_lost_load * lost_load_mw),
        compensation=sum(one.compensation for one in vre),
        redispatch_and_uplift=plant_top_up + sum(one.uplift for one in vre),
        support=sum(one.support for one in vre),
        access_charges=sum(one.charge for one in vre),
        rent=_rent(dispatch, price),
        vre_profit=sum(one.margin for one in vre) - physical.project_cost,
        other_profit=plant_profit,
    )
    accounts.check_closed()
    return Settlement(accounts, earned)


def equal_fleet(scenario: Scenario, new_mw: Floats, terms: ConnectionTerms) -> Fleet:
    """Existing and new plant, all on the same terms."""
    sizes = zip(scenario.sites, new_mw.tolist(), strict=True)
    return Fleet(Connection(site, site.existing_mw + mw, terms) for site, mw in sizes)


def settle_no_entry(scenario: Scenario) -> Accounts:
    """The baseline of every gain: nothing new, with dispatch and payments as under pro rata."""
    new_mw, added_mw = np.zeros(len(scenario.sites)), np.zeros(len(scenario.spec.links))
    fleet = equal_fleet(scenario, new_mw, ConnectionTerms())
    return settle(scenario, System.of(scenario), fleet, new_mw, added_mw).accounts


def _pay_plants(dispatch: Dispatch, schedule: Dispatch, price: Floats) -> tuple[float, float]:
    """What plants get beyond the price of their output, and their profit.

    A plant earns its margin on what the market scheduled, and its cost on what it really produced.
    """
    plants = dispatch.system.plants
    margin = price[plants.zone] - plants.cost_per_mwh
    profit = yearly(np.maximum(margin, 0) * schedule.plant_mw)
    return profit - yearly(margin * dispatch.plant_mw), profit


def _rent(dispatch: Dispatch, price: Floats) -> float:
    """What the links and the trade with outside markets earn from differences in price."""
    ends, markets = dispatch.system.network.ends, dispatch.system.imports
    congestion = yearly(dispatch.flow_mw * (price[ends[:, 1]] - price[ends[:, 0]]))
    return congestion + yearly(dispatch.import_mw * (price[markets.zone] - markets.cost_per_mwh))
