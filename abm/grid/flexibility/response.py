"""How the system responds to a fleet: what each store does, how large the adaptive plants are, and the floor.

A plan depends on what the fleet offers, and not on its ranks. Dispatch then takes the plan as given.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from abm.common.arrays import TINY_MW, Floats, yearly
from abm.grid.dispatch.finished import Dispatch
from abm.grid.dispatch.stack import Stack
from abm.grid.dispatch.turns import accept_ranks
from abm.grid.fleet import Connection, offered_by_site, offers_of, pooled
from abm.grid.flexibility.cost_steps import cost_of_demand, saving_from_supply
from abm.grid.flexibility.resizing import resize
from abm.grid.flexibility.screening import size_plants
from abm.grid.flexibility.snsp_floor import Trial, within_snsp_limit
from abm.grid.kernels.storage import TIE_BREAK_PER_MWH, best_cycle
from abm.grid.stores import Cycle, Store
from abm.grid.system import Offers, System
from abm.scenario.scenario import Site


@dataclass(frozen=True)
class DispatchOptions:
    """How a fleet is dispatched."""

    most_vre_mw: float
    cheap_markets_first: bool = True
    ranked: bool = True
    """If not, wind and solar take their place in the merit order, as they do for the planner."""

    @classmethod
    def of(cls, fleet: Sequence[Connection]) -> "DispatchOptions":
        return cls(sum(connection.capacity_mw for connection in fleet))


@dataclass(frozen=True, eq=False)
class Response:
    system: System
    shift: Mapping[Site, Floats] = field(default_factory=dict)
    """What a site's own storage adds to each new MW's output, by hour."""


def respond(system: System, connections: Sequence[Connection], rules: DispatchOptions) -> Response:
    if not system.responds:
        return Response(system)
    planner = _Planner(pooled(connections), rules)
    stores = sorted([*system.stores, *_site_stores(planner.fleet)], key=_largest_first)
    if system.snsp_limit_on_exports == 1:
        return _sized(system, planner, stores) if len(system.adaptive) else planner.schedule(system, stores)
    if len(system.adaptive):
        system = replace(_sized(system, planner, stores).system, cycles=())
    limited = planner.within_snsp_limit(Response(system))
    if not stores:
        return limited
    # The stores are scheduled on the floors that are best without them, and the floors are then found again.
    plan = planner.schedule(limited.system, stores)
    return planner.within_snsp_limit(replace(plan, system=replace(system, cycles=plan.system.cycles)))


def _sized(system: System, planner: "_Planner", stores: Sequence[Store]) -> Response:
    """The plan with the adaptive plants at their best size."""
    rules = planner.rules
    sizing = size_plants(system, lambda bare: dispatch_as_one_rank(Response(bare), planner.fleet, rules)[0])
    if not stores:
        return Response(sizing.applied_to(system))

    def operate(sized: System) -> tuple[Response, Dispatch, float]:
        plan = planner.schedule(sized, stores)
        dispatch, lost = dispatch_as_one_rank(plan, planner.fleet, rules)
        lost = lost if rules.ranked else dispatch.unused_unranked
        return plan, dispatch, dispatch.running_cost - yearly(lost.mw * lost.cost_per_mwh)

    plan, price_shift = resize(
        system, sizing, sum(float(store.most_charge_mw.max()) for store in stores) + TINY_MW, operate
    )
    return replace(plan, system=replace(plan.system, price_shift=price_shift))


def dispatch_as_one_rank(
    plan: Response, fleet: Sequence[Connection], rules: DispatchOptions
) -> tuple[Dispatch, Offers]:
    """The fleet as one rank, or with none. Also gives its lost output, where that is not among the unused offers."""
    offers = offers_of(offered_by_site(fleet, plan.shift), plan.system.hours)
    stack = Stack.start(plan.system, rules.most_vre_mw, rules.cheap_markets_first)
    if not rules.ranked:
        return stack.finish(offers), offers.only(offers.zone[:0])
    (share,) = accept_ranks(stack, lambda: [offers])
    return stack.finish(), replace(offers, mw=offers.mw * (1 - share))


@dataclass(frozen=True, eq=False)
class _Planner:
    fleet: Sequence[Connection]
    rules: DispatchOptions

    def within_snsp_limit(self, plan: Response) -> Response:
        """The same plan, with the floors and caps that keep exports within EirGrid's limit."""
        offers = offers_of(offered_by_site(self.fleet, plan.shift), plan.system.hours)

        def dispatch_on(system: System) -> Trial:
            dispatch, lost = dispatch_as_one_rank(replace(plan, system=system), self.fleet, self.rules)
            delivered_mw = offers.mw - lost.mw if self.rules.ranked else dispatch.unranked_mw
            cost = dispatch.hourly_running_cost + (delivered_mw * offers.cost_per_mwh).sum(axis=0)
            at_home = system.in_hub_area[offers.zone]
            home_mw = delivered_mw[at_home].sum(axis=0)
            if self.rules.ranked:
                # In another order of ranks, the area's sites could take the place of those beyond its borders.
                home_mw += np.minimum(lost.mw[at_home].sum(axis=0), delivered_mw[~at_home].sum(axis=0))
            return Trial(dispatch, cost, home_mw)

        return replace(plan, system=within_snsp_limit(plan.system, dispatch_on))

    def schedule(self, system: System, stores: Sequence[Store]) -> Response:
        """One store after another, each making the most of what the earlier ones leave."""
        plan = Response(system)
        for store in stores:
            plan = self._with(store, plan)
        on_grid = [store for store in stores if not store.owners_mw]
        if on_grid != list(stores[: len(on_grid)]):
            # Projects with unlike export limits may not offer quite what their pool planned. The grid's stores must
            # be served in full, so they have the last word.
            cycles = tuple(cycle for cycle in plan.system.cycles if cycle.store.owners_mw)
            plan = replace(plan, system=replace(system, cycles=cycles))
            for store in on_grid:
                plan = self._with(store, plan)
        return plan

    def _with(self, store: Store, plan: Response) -> Response:
        dispatch, lost = dispatch_as_one_rank(plan, self.fleet, self.rules)
        last_mw = self._last_project_mw(lost, plan.system.project_mw)
        last = Offers(lost.zone, last_mw, lost.cost_per_mwh + TIE_BREAK_PER_MWH)
        unused = Offers.join(replace(lost, mw=lost.mw - last_mw), last, dispatch.unused)
        spill_mw = np.minimum(store.spill_mw, store.most_charge_mw)
        charge = cost_of_demand(dispatch, unused, store.zone, store.most_charge_mw - spill_mw)
        most_release_mw, cap_mw = store.most_release_mw, plan.system.non_synchronous_cap_mw
        if cap_mw is not None and plan.system.in_hub_area[store.zone]:
            # In an hour with a cap, a release could only take the place of wind or solar.
            most_release_mw = np.where(np.isinf(cap_mw), most_release_mw, 0)
        release = saving_from_supply(dispatch, dispatch.replaceable(), store.zone, most_release_mw)
        net_mw = best_cycle(
            (charge.mw, charge.per_mwh),
            (release.mw, release.per_mwh),
            spill_mw,
            store.least_cost_per_mwh,
            store.energy_mwh,
            store.efficiency,
        )
        shift = {**plan.shift, **{site: net_mw / sum(store.owners_mw.values()) for site in store.owners_mw}}
        return Response(replace(plan.system, cycles=(*plan.system.cycles, Cycle(store, net_mw))), shift)

    def _last_project_mw(self, lost: Offers, project_mw: float) -> Floats:
        """By site and hour, the last project's worth of the lost output, which a store takes last.

        So a newcomer is spared only by room in the store that nobody ahead of it could have used.
        """
        last_mw, rows_of = np.zeros_like(lost.mw), dict[object, list[int]]()
        sites = list(dict.fromkeys(one.site for one in self.fleet))[: len(lost.zone)]
        for row, site in enumerate(sites):
            rows_of.setdefault(site.resource, []).append(row)
        for rows in rows_of.values():
            lost_mw, one_project_mw = lost.mw[rows].sum(axis=0), project_mw * sites[rows[0]].availability
            is_more = lost_mw > one_project_mw
            last_mw[rows] = lost.mw[rows] * np.divide(one_project_mw, lost_mw, out=np.ones_like(lost_mw), where=is_more)
        return last_mw


def _site_stores(fleet: Sequence[Connection]) -> list[Store]:
    """The stores of a site's new projects run as one, within their connections. So do those of sites that are alike."""
    stores, pools = [], dict[object, list[Connection]]()
    for one in fleet:
        if one.has_storage:
            pools.setdefault((one.site.resource, one.site.storage), []).append(one)
    for owners in pools.values():
        site, storage = owners[0].site, owners[0].site.storage
        assert storage is not None
        owners_mw = dict.fromkeys((one.site for one in owners), 0.0)
        for one in owners:
            owners_mw[one.site] += one.capacity_mw
        capacity_mw = sum(owners_mw.values())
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
                owners_mw=owners_mw,
            )
        )
    return stores


def _largest_first(store: Store) -> tuple[float, ...]:
    return -store.energy_mwh, -store.efficiency, -float(store.most_charge_mw.sum()), *(-mw for mw in store.place_size)
