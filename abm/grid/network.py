"""A transport network: limits on links, and no loop flows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import networkx as nx
import numpy as np

from abm.common.arrays import Flags, Floats, Ints, Places
from abm.grid.kernels import prices as price_kernels


def joined_groups(nodes: int, ends: Ints) -> Ints:
    """Numbers the groups of nodes that these links join, from 0. Returns the group of each node."""
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(ends.tolist())
    group_of = np.empty(nodes, dtype=np.int64)
    for group, members in enumerate(nx.connected_components(graph)):
        group_of[list(members)] = group
    return group_of


@dataclass(frozen=True, eq=False)
class Network:
    node_of: Ints
    """The node of each zone. Each zone is a node of its own, until unlimited links merge them."""
    ends: Ints
    """The two nodes of each link. Flow from the first to the second is positive."""
    capacity_mw: Floats
    """By link and hour."""
    area_of: Ints
    """The price area of each node. The hub's is area 0."""

    @cached_property
    def nodes(self) -> int:
        return int(self.node_of.max()) + 1

    @cached_property
    def is_border(self) -> Flags:
        """Whether each link joins two price areas."""
        return np.asarray(self.area_of[self.ends[:, 0]] != self.area_of[self.ends[:, 1]])

    @cached_property
    def island_of(self) -> Floats:
        """By node and hour: the lowest-numbered node to which links with some capacity join it."""
        numbers = np.repeat(np.arange(self.nodes, dtype=float)[:, None], self.capacity_mw.shape[1], axis=1)
        return price_kernels.spread_prices(numbers, self._room(np.zeros_like(numbers)), *self.adjacency)

    @cached_property
    def outward_arcs(self) -> Ints:
        """The columns of the kernels' `room` that lead out of the hub's price area."""
        leaves_area = (self.area_of[self.ends.T] == 0) & self.is_border
        return self.nodes + np.flatnonzero(leaves_area)

    def by_zone(self, by_node: Floats) -> Floats:
        """Read-only if all zones are one node."""
        shape = len(self.node_of), by_node.shape[1]
        return np.broadcast_to(by_node, shape) if self.nodes == 1 else by_node[self.node_of]

    def expanded(self, added_mw: Floats) -> Self:
        if not added_mw.any():
            return self
        wider = replace(self, capacity_mw=self.capacity_mw + added_mw[:, None])
        vars(wider)["adjacency"] = self.adjacency
        return wider

    def unlimited(self) -> "Network":
        """The same grid with no limit on any link within a price area. The zones that these join are one node."""
        group_of = joined_groups(self.nodes, self.ends[~self.is_border])
        area_of = self.area_of[np.unique(group_of, return_index=True)[1]]
        borders = group_of[self.ends[self.is_border]], self.capacity_mw[self.is_border]
        return Network(group_of[self.node_of], *borders, area_of)

    @cached_property
    def adjacency(self) -> tuple[Places, Places]:
        """`first_arc` and `arcs`, as the kernels take them."""
        links = len(self.ends)
        forward = self.nodes + np.arange(links)
        backward = forward + links
        leaves = self.ends.T.ravel()
        arcs = np.column_stack([self.ends[:, ::-1].T.ravel(), np.r_[forward, backward], np.r_[backward, forward]])
        order = np.argsort(leaves, kind="stable")
        first_arc = np.searchsorted(leaves[order], np.arange(self.nodes + 1))
        return first_arc.astype(np.uint32), arcs[order].astype(np.uint32)

    def empty_room(self, demand_mw: Floats) -> Floats:
        """The kernels' `room` before any supply is accepted, given demand by zone and hour."""
        by_node = np.zeros((self.nodes, demand_mw.shape[1]))
        for node, demand in zip(self.node_of, demand_mw, strict=True):
            by_node[node] += demand
        return self._room(by_node)

    def _room(self, demand_by_node_mw: Floats) -> Floats:
        return np.ascontiguousarray(np.concatenate([demand_by_node_mw, self.capacity_mw, self.capacity_mw]).T)

    def flow_mw(self, room: Floats) -> Floats:
        """By link and hour."""
        return self.capacity_mw - room[:, self.nodes : self.nodes + len(self.ends)].T
