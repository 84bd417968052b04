"""Hourly dispatch: must-run plants, the synchronous floor, wind and solar by rank, then the rest in merit order."""

import copy
from dataclasses import replace
from typing import Self

import numpy as np

from abm.common.arrays import TINY_MW, Flags, Floats, Ints
from abm.grid.dispatch.finished import Dispatch
from abm.grid.dispatch.snsp_cap import shares_within
from abm.grid.kernels import acceptance as kernels
from abm.grid.kernels import prices as price_kernels
from abm.grid.system import Offers, System


class Stack:
    """A dispatch under way, for all hours at once. It starts with everything that goes before wind and solar.

    An outside market is treated as demand for all that it will buy, with an offer to meet that demand and to supply
    all that it will sell. `most_vre_mw` bounds the wind and solar to come, so that "unlimited" can be a finite amount.
    """

    def __init__(self, system: System, most_vre_mw: float, cheap_markets_first: bool = True) -> None:
        self.system = system
        self._is_held_back = False
        export_mw, import_mw = _trade_limits(system, most_vre_mw)
        demand_mw = system.demand_mw.copy()
        for zone, mw in zip(system.imports.zone, export_mw, strict=True):
            demand_mw[zone] += mw
        for cycle in system.grid_cycles:
            demand_mw[cycle.store.zone] += cycle.charge_mw
        self.room = system.network.empty_room(demand_mw)
        self._cheapest_unused = np.full((system.network.nodes, system.hours), np.inf)
        self._unnoted: tuple[Offers, Floats] | None = None

        self.plant_mw = np.zeros_like(system.plants.mw)
        must_run = system.plants.only(system.must_run)
        self.plant_mw[system.must_run] = self._accept_first(must_run)
        self.cap_left_mw: Floats | None = None
        """By hour: how much more wind and solar the hub's price area may take, if the system has a cap."""
        if system.non_synchronous_cap_mw is not None:
            self.cap_left_mw = np.maximum(system.non_synchronous_cap_mw - system.net_release_mw, 0)
        self.sites_take_turns = cheap_markets_first and system.sites_take_turns
        # A higher floor, or a site that another store's charging lets back in, must not shut out a planned release.
        self._releases_go_first = self.cap_left_mw is not None or self.sites_take_turns
        for release in self._releases() if self._releases_go_first else ():
            self._accept_first(release)
        self._meet_floor()

        self.import_mw = -export_mw
        spare = replace(system.plants, mw=system.plants.mw - self.plant_mw)
        self.rest = spare.only(system.flexible)
        if len(export_mw):
            self.rest = Offers.join(self.rest, replace(system.imports, mw=export_mw + import_mw))
        if cheap_markets_first and system.has_cheap_markets and not self.sites_take_turns:
            self.accept_markets(system.is_cheap_market)

    @classmethod
    def start(cls, system: System, most_vre_mw: float, cheap_markets_first: bool = True) -> "Stack":
        """The same as a new one, but each system's is worked out only once."""
        is_bounded = not (np.isinf(system.export_mw).any() or np.isinf(system.imports.mw).any())
        key, bound = (cls, cheap_markets_first), None if is_bounded else most_vre_mw
        if key not in system.kept or system.kept[key][0] != bound:
            start = None
            if "narrower" in system.kept and (is_bounded or len(system.export_mw) == 1):
                narrower, added_mw = system.kept["narrower"]
                start = cls.start(narrower, most_vre_mw, cheap_markets_first)._widened(added_mw)
            start = start or cls(system, most_vre_mw, cheap_markets_first)
            # Were it to refer to the system that keeps it, Python would be slow to free them both.
            del start.system
            system.kept[key] = bound, start
        fresh: Stack = system.kept[key][1].copy()
        fresh.system = system
        return fresh

    def _widened(self, added_mw: Floats) -> Self | None:
        """Wider links change nothing so far, unless a link may have held something back."""
        if self._is_held_back:
            return None
        self.room[:, self.system.network.nodes :] += np.tile(added_mw, 2)
        return self

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._cheapest_unused, twin._unnoted = self.cheapest_unused, None
        twin.room = self.room.copy()
        return twin

    @property
    def cheapest_unused(self) -> Floats:
        """By node and hour. It is brought up to date only when asked for, as many dispatches need no prices."""
        if self._unnoted:
            (offers, share), self._unnoted = self._unnoted, None
            nodes, cost = self.system.network.node_of[offers.zone], np.ascontiguousarray(offers.cost_per_mwh)
            self._cheapest_unused = price_kernels.with_unused(self._cheapest_unused, nodes, offers.mw, share, cost)
        return self._cheapest_unused

    @property
    def floor_shortfall_mw(self) -> Floats:
        """By hour: how far the output that is held on falls short of the floor."""
        held_on_mw = self.plant_mw[self.system.synchronous].sum(axis=0)
        return np.asarray(np.maximum(self.system.floor_mw - held_on_mw, 0))

    def accept_markets(self, is_due: Flags) -> None:
        """Accepts outside markets ahead of the wind and solar that is still to come. `is_due` is by market and hour."""
        rows = np.arange(len(self.system.flexible), len(self.rest.zone))
        markets = self.rest.only(rows)
        taken_mw = self._accept_first(replace(markets, mw=markets.mw * is_due), by_cost=True)
        self.import_mw, left_mw = self.import_mw + taken_mw, self.rest.mw.copy()
        left_mw[rows] -= taken_mw
        self.rest = replace(self.rest, mw=left_mw)

    def accept_rank(self, offers: Offers) -> Floats:
        """Accepts one rank of wind and solar pro rata. Returns the accepted share, by offer and hour."""
        if self.cap_left_mw is None:
            share = self._accept(offers)
        else:
            share = self._within_cap(offers, self.copy()._accept(offers))
            self._accept(replace(offers, mw=offers.mw * share))
            if (is_abroad := ~self.system.in_hub_area[offers.zone, None]).any():
                # Sites in other price areas may use the room that the cap has left.
                left = (1 - share) * is_abroad
                share = 1 - (1 - share) * (1 - is_abroad * self._accept(replace(offers, mw=offers.mw * left)))
        self._note_unused(offers, share)
        return share

    def accept_shares(self, offers: Offers, share: Floats) -> None:
        """Accepts just these shares of some wind and solar, for which there is known to be room."""
        self._accept(replace(offers, mw=offers.mw * share))
        self._use_cap(offers, share)
        self._note_unused(offers, share)

    def _within_cap(self, offers: Offers, share: Floats) -> Floats:
        """Cuts the shares that the grid would accept to what the cap allows, and uses that much of the cap."""
        assert self.cap_left_mw is not None
        share, at_home = share.copy(), self.system.in_hub_area[offers.zone]
        share[at_home] = shares_within(offers.mw[at_home], share[at_home], self.cap_left_mw)
        self._use_cap(offers, share)
        return share

    def _use_cap(self, offers: Offers, share: Floats) -> None:
        if self.cap_left_mw is not None:
            used_mw = (offers.mw * share)[self.system.in_hub_area[offers.zone]].sum(axis=0)
            self.cap_left_mw = np.maximum(self.cap_left_mw - used_mw, 0)

    def finish(self, unranked: Offers | None = None) -> Dispatch:
        """Accepts what stores release. Then the other plants, markets and unranked wind and solar, in merit order."""
        end = self.copy()
        for release in () if self._releases_go_first else self._releases():
            end._accept(release)
        offers = self.rest if unranked is None else Offers.join(self.rest, unranked)
        if unranked is None or self.cap_left_mw is None:
            share = end._accept_by_merit(offers)
        else:
            allowed = end._allowed_by_cap(offers)
            share = allowed * end._accept_by_merit(replace(offers, mw=offers.mw * allowed))
        end._note_unused(offers, share)
        return Dispatch(end, offers, share, end._shed_load())

    def _allowed_by_cap(self, offers: Offers) -> Floats:
        """The share of each offer that may enter the merit order. The cap goes to the cheapest wind and solar."""
        wanted, allowed = self.copy()._accept_by_merit(offers), np.ones(offers.mw.shape)
        is_capped = (np.arange(len(offers.zone)) >= len(self.rest.zone)) & self.system.in_hub_area[offers.zone]
        for cost in self.system.site_costs_per_mwh:
            rows = np.flatnonzero(is_capped & (offers.cost_per_mwh[:, 0] == cost))
            allowed[rows] = self._within_cap(offers.only(rows), wanted[rows])
        return np.where(self.is_at_cap, allowed, 1.0)

    @property
    def is_at_cap(self) -> Flags:
        """By hour: whether the hub's price area may take no more wind and solar."""
        return np.zeros(self.system.hours, bool) if self.cap_left_mw is None else self.cap_left_mw <= TINY_MW

    def _releases(self) -> list[Offers]:
        cycles = self.system.grid_cycles
        return [Offers(np.array([one.store.zone]), one.release_mw[None], np.zeros((1, 1))) for one in cycles]

    def price(self) -> Floats:
        """The same as `finish().price`. In a lone zone it is read off the merit order, with no dispatch."""
        system, rest = self.system, self.rest
        if self.room.shape[1] > 1 or rest.cost_per_mwh.shape[1] > 1 or system.responds:
            return self.finish().price
        cost = np.ascontiguousarray(rest.cost_per_mwh)
        price = price_kernels.next_in_merit(self.room[:, 0].copy(), rest.mw, cost)
        return system.network.by_zone(np.minimum(np.minimum(price, system.value_of_lost_load), self.cheapest_unused))

    def _accept_by_merit(self, offers: Offers) -> Floats:
        """At equal cost, wind and solar go first, then plants, then markets."""
        plants, markets = len(self.system.flexible), len(self.import_mw)
        kind = np.array([1] * plants + [2] * markets + [0] * (len(offers.zone) - plants - markets), dtype=np.int64)
        return self._accept(offers, by_cost=True, kind=kind)

    def _shed_load(self) -> Floats:
        """Lost load is shared pro rata, like a last rank of supply as large as each zone's demand."""
        demand_mw = self.system.demand_mw
        if not kernels.is_short(self.room, self.system.network.nodes):
            return np.zeros((1, 1))
        return self._accept(Offers(np.arange(len(demand_mw)), demand_mw, np.zeros((len(demand_mw), 1))))

    def _accept_first(self, offers: Offers, by_cost: bool = False) -> Floats:
        """For what goes before wind and solar. Returns MW."""
        mw = offers.mw * self._accept(offers, by_cost)
        is_refused = np.any(mw != offers.mw, axis=0)
        if is_refused.any() and len(set(offers.zone.tolist())) == 1:
            is_refused &= np.any(self.room[:, : self.system.network.nodes] > TINY_MW, axis=1)
        self._is_held_back |= bool(is_refused.any())
        return mw

    def _accept(self, offers: Offers, by_cost: bool = False, kind: Ints | None = None) -> Floats:
        network, count = self.system.network, len(offers.zone)
        merit = offers.cost_per_mwh if by_cost else np.zeros((count, 1))
        return kernels.accept(
            self.room,
            *network.adjacency,
            network.node_of[offers.zone],
            np.ascontiguousarray(offers.mw),
            np.ascontiguousarray(merit),
            np.zeros(count, dtype=np.int64) if kind is None else kind,
        )

    def _note_unused(self, offers: Offers, share: Floats) -> None:
        self._cheapest_unused, self._unnoted = self.cheapest_unused, (offers, share)

    def _meet_floor(self) -> None:
        """Calls on the cheapest plants. Where the grid cannot take a zone's output, other zones make it up."""
        rows = self.system.floor_plants
        spare, zeros = self.system.plants.only(rows), np.zeros(len(rows), dtype=np.int64)
        lone_zone = np.zeros(2, dtype=np.uint32), np.zeros((0, 3), dtype=np.uint32)
        while (needed_mw := self.floor_shortfall_mw).any():
            # The floor is filled like the demand of a lone zone; the grid then has to take that output.
            share = kernels.accept(needed_mw.reshape(-1, 1), *lone_zone, zeros, spare.mw, spare.cost_per_mwh, zeros)
            called = replace(spare, mw=spare.mw * share)
            taken_mw = self._accept_first(called, by_cost=True)
            self.plant_mw[rows] += taken_mw
            is_refused = called.mw - taken_mw > TINY_MW
            if not is_refused.any():
                return
            is_full = np.zeros(self.system.demand_mw.shape, dtype=bool)
            np.logical_or.at(is_full, spare.zone, is_refused)
            spare = replace(spare, mw=np.where(is_full[spare.zone], 0, spare.mw - taken_mw))


def _trade_limits(system: System, most_vre_mw: float) -> tuple[Floats, Floats]:
    """Export and import limits, with no limit replaced by more than could ever be traded."""
    limits = system.export_mw, system.imports.mw
    if all(np.isfinite(limit).all() for limit in limits):
        return limits
    if "bounded_mw" not in system.kept:
        bounded = [system.demand_mw, system.plants.mw, *limits, *(one.most_charge_mw[None] for one in system.stores)]
        if len(system.export_mw) > 1:
            bounded.append(system.network.capacity_mw)
        system.kept["bounded_mw"] = sum(np.where(np.isfinite(mw), mw, 0).sum(axis=0).max() for mw in bounded)
    plenty = 1 + most_vre_mw + system.kept["bounded_mw"]
    # A market that sells without limit can fill every one that buys without limit.
    return np.minimum(limits[0], plenty), np.minimum(limits[1], plenty * (len(system.export_mw) + 1))
