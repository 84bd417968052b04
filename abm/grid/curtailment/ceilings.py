"""Upper bounds on an entrant's accepted share, for every zone at once, from one dispatch without it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Places
from abm.grid.kernels.compiling import compiled
from abm.grid.network import Network
from abm.scenario.scenario import Site


@dataclass(frozen=True, eq=False)
class Pools:
    """Within a rank, zones that are held back together have one share. Each array is by node and hour."""

    share: Floats
    pooled_mw: Floats
    """All that is offered at this share."""
    next_lower: Floats
    """The next lower share of any node, or 0."""

    @classmethod
    def of(cls, network: Network, offered_mw: Mapping[Site, Floats], shares: Mapping[Site, Floats]) -> "Pools":
        shape = network.nodes, network.capacity_mw.shape[1]
        share, mw = np.ones(shape), np.zeros(shape)
        for site, its_mw in offered_mw.items():
            share[network.node_of[site.zone]] = shares[site]
            mw[network.node_of[site.zone]] += its_mw
        return cls(share, *_pool(share, mw))

    def most_share(self, node: int, more_mw: Floats) -> Floats:
        """A pool delivers no more with an entrant, unless it sinks to a lower pool and takes from that."""
        return _diluted(self.share[node], self.pooled_mw[node], self.next_lower[node], more_mw)


@compiled()
def _pool(share: Floats, mw: Floats) -> tuple[Floats, Floats]:
    pooled_mw, next_lower = np.zeros(share.shape), np.zeros(share.shape)
    for hour in range(share.shape[1]):
        for node in range(len(share)):
            own = share[node, hour]
            if own < 1:
                for other in range(len(share)):
                    if share[other, hour] == own:
                        pooled_mw[node, hour] += mw[other, hour]
                    elif share[other, hour] < own:
                        next_lower[node, hour] = max(next_lower[node, hour], share[other, hour])
    return pooled_mw, next_lower


@compiled(error_model="numpy")
def _diluted(share: Floats, pooled_mw: Floats, next_lower: Floats, more_mw: Floats) -> Floats:
    most = np.empty(len(share))
    for hour in range(len(share)):
        diluted = max(share[hour] * pooled_mw[hour] / (pooled_mw[hour] + more_mw[hour]), next_lower[hour])
        most[hour] = diluted if pooled_mw[hour] > TINY_MW else 1.0
    return most


@compiled()
def reaches_demand(room: Floats, first_arc: Places, arcs: Places) -> Floats:
    """By node and hour: 1 if it has a path with room to demand that is still to be served, else 0."""
    nodes = len(first_arc) - 1
    is_open, queue = np.zeros((nodes, len(room))), np.empty(nodes, np.int64)
    for hour in range(len(room)):
        head = tail = 0
        for node in range(nodes):
            if room[hour, node] > TINY_MW:
                is_open[node, hour], queue[tail] = 1.0, node
                tail += 1
        while head < tail < nodes:
            for arc in range(first_arc[queue[head]], first_arc[queue[head] + 1]):
                if not is_open[arcs[arc, 0], hour] and room[hour, arcs[arc, 2]] > TINY_MW:
                    is_open[arcs[arc, 0], hour], queue[tail] = 1.0, arcs[arc, 0]
                    tail += 1
            head += 1
    return is_open
