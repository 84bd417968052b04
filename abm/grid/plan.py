"""How the system responds to a fleet: when each store charges and releases, and how large the adaptive plants are.

A plan depends on what the fleet offers, and not on its ranks. Dispatch then takes the plan as given.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from abm.arrays import Floats, yearly
from abm.grid.dispatch import Dispatch
from abm.grid.fleet import Connection, offered_by_site, offers_of, pooled
from abm.grid.kernels import TINY_MW
from abm.grid.resizing import resize
from abm.grid.screening import size_plants
from abm.grid.stack import Stack
from abm.grid.steps import cost_of_demand, saving_from_supply
from abm.grid.store_kernels import TIE_BREAK_PER_MWH, best_cycle
from abm.grid.stores import Cycle, Store
from abm.grid.system import Offers, System
from abm.scenario.scenario import Site


@dataclass(frozen=True)
class Rules:
    """How a fleet is dispatched."""

    most_vre_mw: float
    cheap_markets_first: bool = True
    ranked: bool = True
    """If not, wind and solar take their place in the merit order, as they do for the planner."""

    @classmethod
    def of(cls, fleet: Sequence[Connection]) -> "Rules":
        return cls(sum(connection.capacity_mw for connection in fleet))


@dataclass(frozen=True, eq=False)
class Plan:
    system: System
    shift: Mapping[Site, Floats] = field(default_factory=dict)
    """What a site's own storage adds to each new MW's output, by hour."""


def make_plan(system: System, connections: Sequence[Connection], rules: Rules) -> Plan:
    if not system.responds:
        return Plan(system)
    planner = _Planner(pooled(connections), rules)
    stores = sorted([*system.stores, *_site_stores(planner.fleet)], key=_largest_first)
    if not len(system.adaptive):
        return planner.schedule(system, stores)
    sizing = size_plants(system, lambda bare: dispatch_plan(Plan(bare), planner.fleet, rules)[0])
    if not stores:
        return Plan(sizing.applied_to(system))

    def operate(sized: System) -> tuple[Plan, Dispatch, float]:
        plan = planner.schedule(sized, stores)
        dispatch, lost = dispatch_plan(plan, planner.fleet, rules)
        lost = lost if rules.ranked else dispatch.unused_unranked
        return plan, dispatch, dispatch.running_cost - yearly(lost.mw * lost.cost_per_mwh)

    plan, price_shift = resize(
        system, sizing, sum(float(store.most_charge_mw.max()) for store in stores) + TINY_MW, operate
    )
    return replace(plan, system=replace(plan.system, price_shift=price_shift))


def dispatch_plan(plan: Plan, fleet: Sequence[Connection], rules: Rules) -> tuple[Dispatch, Offers]:
    """The fleet as one rank, or with none. Also gives its lost output, where that is not among the unused offers."""
    offers = offers_of(offered_by_site(fleet, plan.shift), plan.system.hours)
    stack = Stack.start(plan.system, rules.most_vre_mw, rules.cheap_markets_first)
    if not rules.ranked:
        return stack.finish(offers), offers.only(offers.zone[:0])
    share = stack.accept_rank(offers)
    return stack.finish(), replace(offers, mw=offers.mw * (1 - share))


@dataclass(frozen=True, eq=False)
class _Planner:
    fleet: Sequence[Connection]
    rules: Rules

    def schedule(self, system: System, stores: Sequence[Store]) -> Plan:
        """One store after another, each making the most of what the earlier ones leave."""
        plan = Plan(system)
        for store in stores:
            plan = self._with(store, plan)
        on_grid = [store for store in stores if store.site is None]
        if on_grid != list(stores[: len(on_grid)]):
            # Projects with unlike export limits may not offer quite what their pool planned. The grid's stores must
            # be served in full, so they have the last word.
            cycles = tuple(cycle for cycle in plan.system.cycles if cycle.store.site)
            plan = replace(plan, system=replace(system, cycles=cycles))
            for store in on_grid:
                plan = self._with(store, plan)
        return plan

    def _with(self, store: Store, plan: Plan) -> Plan:
        dispatch, lost = dispatch_plan(plan, self.fleet, self.rules)
        # The last project's worth of each hour's surplus is taken last. So a newcomer is spared only by room in the
        # store that nobody ahead of it could have used.
        project_mw = [
            plan.system.project_mw * site.availability for site in dict.fromkeys(one.site for one in self.fleet)
        ]
        last_mw = np.minimum(lost.mw, project_mw) if len(lost.zone) else lost.mw
        last = Offers(lost.zone, last_mw, lost.cost_per_mwh + TIE_BREAK_PER_MWH)
        unused = Offers.join(replace(lost, mw=lost.mw - last_mw), last, dispatch.unused)
        spill_mw = np.minimum(store.spill_mw, store.most_charge_mw)
        charge = cost_of_demand(dispatch, unused, store.zone, store.most_charge_mw - spill_mw)
        release = saving_from_supply(dispatch, dispatch.replaceable(), store.zone, store.most_release_mw)
        net_mw = best_cycle(
            (charge.mw, charge.per_mwh),
            (release.mw, release.per_mwh),
            spill_mw,
            store.least_cost_per_mwh,
            store.energy_mwh,
            store.efficiency,
        )
        shift = dict(plan.shift)
        if store.site:
            shift[store.site] = net_mw / sum(one.capacity_mw for one in _owners(store.site, self.fleet))
        return Plan(replace(plan.system, cycles=(*plan.system.cycles, Cycle(store, net_mw))), shift)


def _owners(site: Site, fleet: Sequence[Connection]) -> list[Connection]:
    return [one for one in fleet if one.site is site and one.has_storage]


def _site_stores(fleet: Sequence[Connection]) -> list[Store]:
    """The stores of a site's new projects run as one, within their connections."""
    stores = []
    for site in dict.fromkeys(one.site for one in fleet if one.has_storage):
        owners, storage = _owners(site, fleet), site.storage
        assert storage is not None
        capacity_mw = sum(one.capacity_mw for one in owners)
        power_mw, potential_mw = storage.power_share * capacity_mw, site.availability * capacity_mw
        # The limits are pooled too. With both spill and headroom in one hour, it would plan to charge and release.
        headroom_mw = sum(min(one.terms.export_limit_mw, one.capacity_mw) for one in owners) - potential_mw
        stores.append(
            Store(
                zone=site.zone,
                most_charge_mw=np.minimum(power_mw, potential_mw),
                most_release_mw=np.clip(headroom_mw, 0, power_mw),
                energy_mwh=power_mw * storage.hours,
                efficiency=storage.efficiency,
                spill_mw=np.maximum(-headroom_mw, 0),
                site=site,
            )
        )
    return stores


def _largest_first(store: Store) -> tuple[float, ...]:
    return -store.energy_mwh, -store.efficiency, -float(store.most_charge_mw.sum())
