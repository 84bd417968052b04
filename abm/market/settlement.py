"""Settles a year: dispatches a fleet, and works out who pays whom."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.grid.curtailment.operation import Operation
from abm.grid.curtailment.trials import split_losses
from abm.grid.dispatch.finished import Dispatch
from abm.grid.fleet import Connection, by_rank
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import System
from abm.market.accounts import Accounts, physical_accounts
from abm.market.earnings import Earnings, earnings
from abm.market.prices import price_paid
from abm.scenario.keys.policy import Pricing
from abm.scenario.scenario import Scenario, Site
from regimes import Cause, ConnectionTerms
from regimes.support import ContractForDifference


@dataclass(frozen=True, eq=False)
class Settlement:
    accounts: Accounts
    earnings: dict[Connection, Earnings]
    congested_share: Floats
    """By link."""


def operations(
    system: System, ranks: Sequence[Sequence[Connection]], added_mw: Floats
) -> tuple[Operation, Operation, Operation]:
    """The fleet on the real grid; with unlimited links in each price area; and also with no market ahead of it."""
    rules = DispatchOptions.of([one for rank in ranks for one in rank])
    real = Operation(system.expanded(added_mw), ranks, rules)
    unlimited = vre_first = Operation(system.unlimited(added_mw), ranks, rules) if len(added_mw) else real
    if system.has_cheap_markets:
        vre_first = Operation(system.unlimited(added_mw), ranks, replace(rules, cheap_markets_first=False))
    return real, unlimited, vre_first


def shares_by_rank(grids: Sequence[Operation]) -> Iterator[list[dict[Site, Floats]]]:
    """For each rank in turn, its accepted shares on each of the `operations`."""
    distinct = list(dict.fromkeys(grids))
    for found in zip(*(operation.shares() for operation in distinct), strict=True):
        yield [found[distinct.index(operation)] for operation in grids]


def settle(scenario: Scenario, system: System, fleet: Sequence[Connection], added_mw: Floats) -> Settlement:
    """`added_mw` is by link."""
    ranks = by_rank(fleet)
    real, unlimited, _ = grids = operations(system, ranks, added_mw)
    dispatch, shift = real.dispatch, real.response.shift
    schedule = unlimited.dispatch if scenario.spec.market.pricing is Pricing.NATIONAL else dispatch
    price = price_paid(scenario, lambda: dispatch.price, lambda: schedule.price)

    earned: dict[Connection, Earnings] = {}
    delivered_mwh = dict.fromkeys(scenario.sites, 0.0)
    for rank, shares in zip(ranks, shares_by_rank(grids), strict=True):
        alike: dict[object, Earnings] = {}
        for one in rank:
            kind = one.site, one.capacity_mw, one.terms, one.support, one.new
            if kind not in alike:
                shifted = one.shifted(shift)
                alike[kind] = earnings(shifted, split_losses(shifted, *(share[one.site] for share in shares)), price)
            earned[one] = alike[kind]
            delivered_mwh[one.site] += alike[kind].delivered_mwh

    physical = physical_accounts(scenario, dispatch, fleet, added_mw, np.array(list(delivered_mwh.values())))
    vre = earned.values()
    lost_mwh = {cause: sum(one.lost_mwh[cause] for one in vre) for cause in Cause}
    plant_top_up, plant_profit, adaptive_margin = _pay_plants(dispatch, schedule, price)
    storage_top_up, storage_margin = _pay_stores(dispatch, schedule, price)
    lost_load_mw = dispatch.lost_load_mw
    accounts = replace(
        physical,
        lost_voluntary_mwh=lost_mwh[Cause.VOLUNTARY],
        lost_price_mwh=lost_mwh[Cause.PRICE],
        lost_system_mwh=lost_mwh[Cause.SYSTEM],
        lost_network_mwh=lost_mwh[Cause.NETWORK],
        zero_price_mwh=sum(one.zero_price_mwh for one in vre),
        demand_at_price_paid=yearly(price * system.demand_mw),
        wholesale_cost=yearly(price * (system.demand_mw - lost_load_mw) + system.value_of_lost_load * lost_load_mw),
        compensation=sum(one.compensation for one in vre),
        redispatch_and_uplift=plant_top_up + storage_top_up + sum(one.uplift for one in vre),
        support=sum(one.support for one in vre),
        capacity_payments=physical.adaptive_cost - adaptive_margin,
        access_charges=sum(one.charge for one in vre),
        rent=_rent(dispatch, price) + sum(one.withheld for one in vre),
        vre_profit=sum(one.margin for one in vre) - physical.project_cost,
        other_profit=plant_profit + storage_margin - physical.storage_cost,
        storage_profit=storage_margin - physical.storage_cost,
        carbon_receipts=physical.climate_cost,
        strike_per_mwh=_mean_strike(earned, scenario.has_auction),
    )
    accounts.check_closed()
    return Settlement(accounts, earned, dispatch.congested_share)


def equal_fleet(scenario: Scenario, new_mw: Floats, terms: ConnectionTerms) -> list[Connection]:
    """Existing and new plant, all on the same terms."""
    fleet = [Connection(site, site.existing_mw, terms, scenario.support(new=False)) for site in scenario.sites]
    for site, mw in zip(scenario.sites, new_mw.tolist(), strict=True):
        if mw:
            fleet.append(
                Connection(site, mw, terms, scenario.support(new=True), True, scenario.cost_per_year(site, 0, mw))
            )
    return fleet


def settle_no_entry(scenario: Scenario) -> Accounts:
    """The baseline of every gain: nothing new, with dispatch and payments as under pro rata."""
    fleet = equal_fleet(scenario, np.zeros(len(scenario.sites)), ConnectionTerms())
    return settle(scenario, System.of(scenario), fleet, np.zeros(len(scenario.spec.links))).accounts


def _pay_plants(dispatch: Dispatch, schedule: Dispatch, price: Floats) -> tuple[float, float, float]:
    """What plants get beyond the price of their output; the profit of fixed ones; and the margin of adaptive ones.

    A plant earns its margin on what the market scheduled, and its cost on what it really produced. An adaptive plant
    has no schedule of its own, as the market without links would have sized it otherwise.
    """
    plants, adaptive = dispatch.system.plants, dispatch.system.adaptive
    margin = price[plants.zone] - plants.cost_per_mwh
    earned = np.maximum(margin, 0) * schedule.plant_mw
    earned[adaptive] = np.maximum(margin[adaptive], 0) * dispatch.plant_mw[adaptive]
    total, of_adaptive = yearly(earned), yearly(earned[adaptive])
    return total - yearly(margin * dispatch.plant_mw), total - of_adaptive, of_adaptive


def _pay_stores(dispatch: Dispatch, schedule: Dispatch, price: Floats) -> tuple[float, float]:
    """What the grid's stores get beyond the price of what they do, and their margin.

    Like a plant, a store keeps what the market's schedule earns it, and is never left with a loss on its running.
    """
    real, scheduled = (
        [yearly(price[cycle.store.zone] * cycle.net_mw) for cycle in one.system.grid_cycles]
        for one in (dispatch, schedule)
    )
    margin = sum(max(one, 0.0) for one in scheduled)
    return margin - sum(real), margin


def _mean_strike(earned: dict[Connection, Earnings], auctioned_only: bool) -> float:
    paid = [
        (one.support.strike_per_mwh, its.contract_mwh)
        for one, its in earned.items()
        if isinstance(one.support, ContractForDifference)
        and its.contract_mwh > 0
        and (one.support.auctioned or not auctioned_only)
    ]
    return sum(strike * mwh for strike, mwh in paid) / sum(mwh for _, mwh in paid) if paid else math.nan


def _rent(dispatch: Dispatch, price: Floats) -> float:
    """What the links and the trade with outside markets earn from differences in price."""
    ends, markets = dispatch.system.network.ends, dispatch.system.imports
    congestion = yearly(dispatch.flow_mw * (price[ends[:, 1]] - price[ends[:, 0]]))
    return congestion + yearly(dispatch.import_mw * (price[markets.zone] - markets.cost_per_mwh))
