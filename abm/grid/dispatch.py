"""Hourly dispatch: must-run plants, the synchronous floor, wind and solar by rank, then the rest in merit order."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from abm.arrays import Floats, Ints, yearly
from abm.grid import kernels
from abm.grid.system import Offers, System


class Stack:
    """A dispatch under way, for all hours at once. It starts with everything that goes before wind and solar.

    An outside market is treated as demand for all that it will buy, with an offer to meet that demand and to supply
    all that it will sell. `most_vre_mw` bounds the wind and solar to come, so that "unlimited" can be a finite amount.
    """

    def __init__(self, system: System, most_vre_mw: float, cheap_markets_first: bool = True) -> None:
        self.system = system
        export_mw, import_mw = _trade_limits(system, most_vre_mw)
        demand_mw = system.demand_mw.copy()
        for zone, mw in zip(system.imports.zone, export_mw, strict=True):
            demand_mw[zone] += mw
        for cycle in system.grid_cycles:
            demand_mw[cycle.store.zone] += cycle.charge_mw
        self.room = system.network.empty_room(demand_mw)
        self.cheapest_unused = np.full((system.network.nodes, system.hours), np.inf)

        self.plant_mw = np.zeros_like(system.plants.mw)
        must_run = system.plants.only(system.must_run)
        self.plant_mw[system.must_run] = must_run.mw * self._accept(must_run)
        self._meet_floor()

        markets = replace(system.imports, mw=export_mw + import_mw)
        self.import_mw = -export_mw
        cheap = markets.cost_per_mwh < system.lowest_site_cost_per_mwh
        if cheap_markets_first and cheap.any():
            first = replace(markets, mw=markets.mw * cheap)
            taken = first.mw * self._accept(first, by_cost=True)
            self.import_mw += taken
            markets = replace(markets, mw=markets.mw - taken)
        spare = replace(system.plants, mw=system.plants.mw - self.plant_mw)
        self.rest = Offers.join(spare.only(system.flexible), markets)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.room, twin.cheapest_unused = self.room.copy(), self.cheapest_unused.copy()
        return twin

    def accept_rank(self, offers: Offers) -> Floats:
        """Accepts one rank of wind and solar pro rata. Returns the accepted share, by offer and hour."""
        share = self._accept(offers)
        self._note_unused(offers, share)
        return share

    def finish(self, unranked: Offers | None = None) -> "Dispatch":
        """Accepts what stores release. Then the other plants, markets and unranked wind and solar, in merit order."""
        end = self.copy()
        for cycle in self.system.grid_cycles:
            end._accept(Offers(np.array([cycle.store.zone]), cycle.release_mw[None], np.zeros((1, 1))))
        offers = self.rest if unranked is None else Offers.join(self.rest, unranked)
        plants, markets = len(self.system.flexible), len(self.import_mw)
        # At equal cost, wind and solar go first, then plants, then markets.
        kind = np.repeat([1, 2, 0], [plants, markets, len(offers.zone) - plants - markets]).astype(np.int64)
        share = end._accept(offers, by_cost=True, kind=kind)
        end._note_unused(offers, share)
        return Dispatch(end, offers, share, end._shed_load())

    def _shed_load(self) -> Floats:
        """Lost load is shared pro rata, like a last rank of supply as large as each zone's demand."""
        demand_mw = self.system.demand_mw
        if self.room[:, : self.system.network.nodes].max() <= kernels.TINY_MW:
            return np.zeros((1, 1))
        return self._accept(Offers(np.arange(len(demand_mw)), demand_mw, np.zeros((len(demand_mw), 1))))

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
        nodes = self.system.network.node_of[offers.zone]
        kernels.note_unused(self.cheapest_unused, nodes, offers.mw, share, np.ascontiguousarray(offers.cost_per_mwh))

    def _meet_floor(self) -> None:
        system = self.system
        needed_mw = np.maximum(system.floor_mw - self.plant_mw.sum(axis=0), 0)
        rows = system.flexible[system.plants.zone[system.flexible] == system.hub]
        if not needed_mw.any():
            return
        # The floor is filled like the demand of a lone zone; the grid then has to take that output.
        plants, zeros = system.plants.only(rows), np.zeros(len(rows), dtype=np.int64)
        lone_zone = np.zeros(2, dtype=np.int64), np.zeros((0, 3), dtype=np.int64)
        share = kernels.accept(needed_mw.reshape(-1, 1), *lone_zone, zeros, plants.mw, plants.cost_per_mwh, zeros)
        called = replace(plants, mw=plants.mw * share)
        self.plant_mw[rows] = called.mw * self._accept(called, by_cost=True)


def _trade_limits(system: System, most_vre_mw: float) -> tuple[Floats, Floats]:
    """Export and import limits, with no limit replaced by more than could ever be traded."""
    limits = system.export_mw, system.imports.mw
    if all(np.isfinite(limit).all() for limit in limits):
        return limits
    bounded = [system.demand_mw, system.plants.mw, *limits, *(store.most_charge_mw[None] for store in system.stores)]
    if len(system.export_mw) > 1:
        bounded.append(system.network.capacity_mw)
    plenty = 1 + most_vre_mw + sum(np.where(np.isfinite(mw), mw, 0).sum(axis=0).max() for mw in bounded)
    # A market that sells without limit can fill every one that buys without limit.
    return np.minimum(limits[0], plenty), np.minimum(limits[1], plenty * (len(system.export_mw) + 1))


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A finished dispatch. Each figure has a column an hour, and is worked out when first asked for."""

    _stack: Stack
    _offers: Offers
    _share: Floats
    _shed_share: Floats

    @property
    def system(self) -> System:
        return self._stack.system

    @property
    def room(self) -> Floats:
        return self._stack.room

    @property
    def unused(self) -> Offers:
        """What was left of the offers in merit order."""
        return replace(self._offers, mw=self._offers.mw * (1 - self._share))

    @property
    def unused_unranked(self) -> Offers:
        offers = len(self._offers.zone)
        return self.unused.only(np.arange(offers - len(self.unranked_mw), offers))

    @property
    def running_cost(self) -> float:
        """A year's, of everything but wind and solar."""
        system = self.system
        bought = yearly(self.plant_mw * system.plants.cost_per_mwh) + yearly(
            self.import_mw * system.imports.cost_per_mwh
        )
        return bought + yearly(self.lost_load_mw) * system.value_of_lost_load

    def replaceable(self, floor_too: bool = False) -> Offers:
        """What more supply could take the place of: the offers accepted in merit order, and lost load."""
        system, zones = self.system, np.arange(len(self.system.demand_mw))
        parts = [
            replace(self._offers, mw=self._offers.mw * self._share),
            Offers(zones, self.lost_load_mw, np.full((len(zones), 1), system.value_of_lost_load)),
        ]
        if floor_too:
            parts.append(replace(system.plants, mw=self.forced_mw).only(system.flexible))
        return Offers.join(*parts)

    @property
    def forced_mw(self) -> Floats:
        """By plant: output that must run, or that meets the floor."""
        return self._stack.plant_mw

    @cached_property
    def _accepted_mw(self) -> list[Floats]:
        plants, markets = len(self.system.flexible), len(self.system.imports.zone)
        return np.split(self._offers.mw * self._share, [plants, plants + markets])

    @cached_property
    def plant_mw(self) -> Floats:
        output = self._stack.plant_mw.copy()
        output[self.system.flexible] += self._accepted_mw[0]
        return output

    @property
    def import_mw(self) -> Floats:
        """By outside market; exports are negative."""
        return self._stack.import_mw + self._accepted_mw[1]

    @property
    def unranked_mw(self) -> Floats:
        return self._accepted_mw[2]

    @property
    def lost_load_mw(self) -> Floats:
        return self.system.demand_mw * self._shed_share

    @property
    def flow_mw(self) -> Floats:
        return self.system.network.flow_mw(self._stack.room)

    @property
    def cheapest_unused(self) -> Floats:
        """By zone: the cheapest unused offer that can reach it. Infinite if there is none."""
        system, node_of = self.system, self.system.network.node_of
        by_node = self._stack.cheapest_unused.copy()
        if system.marginal_price is not None:
            by_node[node_of[system.hub]] = np.minimum(by_node[node_of[system.hub]], system.marginal_price)
        by_node = self._spread(by_node)
        if system.cycles:
            others = np.where(np.isinf(by_node), system.value_of_lost_load, by_node)
            for cycle in system.cycles:
                node = node_of[cycle.store.zone]
                offer = cycle.offer(others[node], cycle.store.least_cost_per_mwh)
                by_node[node] = np.minimum(by_node[node], np.where(offer < system.value_of_lost_load, offer, np.inf))
            by_node = self._spread(by_node)
        cheapest = by_node[node_of]
        if system.price_shift is None:
            return cheapest
        return np.where(
            system.price_shift == 0, cheapest, np.minimum(cheapest, system.value_of_lost_load) + system.price_shift
        )

    def through_stores(self, cost: Floats) -> Floats:
        """By zone and hour, the least cost of a MW that a running grid store brings from sources with these costs."""
        node_of = self.system.network.node_of
        sources, brought = np.full((2, *self._stack.cheapest_unused.shape), np.inf)
        for node, row in zip(node_of, cost, strict=True):
            sources[node] = np.minimum(sources[node], row)
        sources = self._spread(sources)
        for cycle in self.system.grid_cycles:
            node = node_of[cycle.store.zone]
            offer = np.where(cycle.net_mw != 0, cycle.offer(sources[node], 1.0), np.inf)
            brought[node] = np.minimum(brought[node], offer)
        return self._spread(brought)[node_of]

    def _spread(self, by_node: Floats) -> Floats:
        return kernels.spread_prices(by_node, self._stack.room, *self.system.network.adjacency)

    @cached_property
    def price(self) -> Floats:
        return np.minimum(self.cheapest_unused, self.system.value_of_lost_load)

    @property
    def floor_shortfall_mw(self) -> Floats:
        return np.asarray(np.maximum(self.system.floor_mw - self._stack.plant_mw.sum(axis=0), 0))

    @property
    def must_run_spill_mw(self) -> Floats:
        rows = self.system.must_run
        return np.asarray((self.system.plants.mw[rows] - self._stack.plant_mw[rows]).sum(axis=0))
