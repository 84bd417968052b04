"""A finished dispatch: who produced what, what flowed, and at what prices."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from abm.common.arrays import TINY_MW, Floats, yearly
from abm.grid.kernels import prices as price_kernels
from abm.grid.system import Offers, System

if TYPE_CHECKING:
    from abm.grid.dispatch.stack import Stack


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A finished dispatch. Each figure has a column an hour, and is worked out when first asked for."""

    _stack: "Stack"
    _offers: Offers
    _share: Floats
    _shed_share: Floats

    @property
    def system(self) -> System:
        return self._stack.system

    @cached_property
    def room(self) -> Floats:
        """The kernels' `room` that is left. While the hub's price area is at its cap, no more can leave that area."""
        room = self._stack.room
        if self.system.non_synchronous_cap_mw is not None:
            room = room.copy()
            room[np.ix_(self._stack.is_at_cap, self.system.network.outward_arcs)] = 0
        return room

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
        """The yearly running cost of everything but wind and solar."""
        return yearly(self.hourly_running_cost)

    @property
    def hourly_running_cost(self) -> Floats:
        """The cost in each hour of the plants, the net imports and the lost load."""
        system = self.system
        parts = (
            self.plant_mw * system.plants.cost_per_mwh,
            self.import_mw * system.imports.cost_per_mwh,
            self.lost_load_mw * system.value_of_lost_load,
        )
        return np.asarray(sum(part.sum(axis=0) for part in parts))

    def replaceable(self, floor_too: bool = False) -> Offers:
        """What more supply could take the place of: the offers accepted in merit order, and lost load."""
        system, zones = self.system, np.arange(len(self.system.demand_mw))
        parts = [
            replace(self._offers, mw=self._offers.mw * self._share),
            Offers(zones, self.lost_load_mw, np.full((len(zones), 1), system.value_of_lost_load)),
        ]
        if floor_too:
            parts.append(replace(system.plants, mw=self.forced_mw).only(system.floor_plants))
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
        for row, mw in zip(self.system.flexible, self._accepted_mw[0], strict=True):
            output[row] += mw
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
        cheapest = system.network.by_zone(by_node)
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
        network = self.system.network
        return price_kernels.spread_prices(by_node, self.room, *network.adjacency) if len(network.ends) else by_node

    @cached_property
    def price(self) -> Floats:
        cheapest = self.cheapest_unused
        if self.system.network.nodes == 1:
            return self.system.network.by_zone(np.minimum(cheapest[:1], self.system.value_of_lost_load))
        return np.minimum(cheapest, self.system.value_of_lost_load)

    @property
    def congested_share(self) -> Floats:
        """By link: the share of hours in which it is full and the price differs across it.

        On a meshed grid a link can be full merely because the flows took that path, so being full is not enough.
        """
        network = self.system.network
        is_full = np.abs(self.flow_mw) >= network.capacity_mw - 10 * TINY_MW
        differs = np.abs(self.price[network.ends[:, 0]] - self.price[network.ends[:, 1]]) > 1e-6
        return np.asarray((is_full & differs).mean(axis=1))

    @property
    def floor_shortfall_mw(self) -> Floats:
        return self._stack.floor_shortfall_mw

    def floor_blocking_mw(self, vre_costs_per_mwh: list[float]) -> Floats:
        """By hour: the floor that is met where wind or solar is cut, though a plant could meet it where none is.

        Wind or solar is cut wherever the price is one of the fleet's variable costs.
        """
        system, rows = self.system, self.system.floor_plants
        zones = system.plants.zone[rows]
        if len(set(zones.tolist())) < 2 or not system.floor_mw.any():
            return np.zeros(system.hours)
        has_surplus = np.isin(self.price[zones].round(6), np.round(vre_costs_per_mwh, 6))
        island_of = system.network.by_zone(system.network.island_of)
        has_spare = system.plants.mw[rows] - self.forced_mw[rows] > TINY_MW
        could_take_over = ~has_surplus & has_spare & (island_of[zones] == island_of[system.hub])
        return np.asarray((self.forced_mw[rows] * has_surplus).sum(axis=0) * could_take_over.any(axis=0))

    @property
    def must_run_spill_mw(self) -> Floats:
        rows = self.system.must_run
        return np.asarray((self.system.plants.mw[rows] - self._stack.plant_mw[rows]).sum(axis=0))
