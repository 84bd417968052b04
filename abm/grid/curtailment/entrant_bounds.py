"""Bounds an entrant's accepted share from above, for every zone at once, from one dispatch without it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.grid.kernels.compiling import compiled
from abm.grid.kernels.prices import spread_prices
from abm.grid.network import Network
from abm.scenario.scenario import Site


@dataclass(frozen=True, eq=False)
class Pools:
    """A pool is the nodes that are curtailed together within a rank, at one share. Each array is by node and hour."""

    share: Floats
    """The accepted share at each node."""
    pooled_mw: Floats
    """The total offered by the nodes that have this share."""
    next_lower: Floats
    """The next lower share of any node, or 0."""

    @classmethod
    def of(cls, network: Network, offered_mw: Mapping[Site, Floats], shares: Mapping[Site, Floats]) -> "Pools":
        """Finds the pools from one rank's offered MW and accepted shares."""
        shape = network.nodes, network.capacity_mw.shape[1]
        share, mw = np.ones(shape), np.zeros(shape)
        for site, its_mw in offered_mw.items():
            share[network.node_of[site.zone]] = shares[site]
            mw[network.node_of[site.zone]] += its_mw
        return cls(share, *_pool(share, mw))

    def most_share(self, node: int, more_mw: Floats) -> Floats:
        """Returns a bound on the node's share in each hour, if it offers `more_mw` too.

        A pool delivers no more with an entrant, unless its share falls to a lower pool's and it takes from that one.
        """
        return _diluted(self.share[node], self.pooled_mw[node], self.next_lower[node], more_mw)


@compiled()
def _pool(share: Floats, mw: Floats) -> tuple[Floats, Floats]:
    """Returns `pooled_mw` and `next_lower`. Both are 0 at a node that is not curtailed."""
    pooled_mw, next_lower = np.zeros(share.shape), np.zeros(share.shape)
    for node in range(len(share)):
        own, pooled, lower = share[node], pooled_mw[node], next_lower[node]
        for other in range(len(share)):
            its_share, its_mw = share[other], mw[other]
            for hour in range(len(own)):
                is_cut = own[hour] < 1
                pooled[hour] += its_mw[hour] if is_cut & (its_share[hour] == own[hour]) else 0.0
                lower[hour] = max(lower[hour], its_share[hour] if is_cut & (its_share[hour] < own[hour]) else 0.0)
    return pooled_mw, next_lower


@compiled(error_model="numpy")
def _diluted(share: Floats, pooled_mw: Floats, next_lower: Floats, more_mw: Floats) -> Floats:
    """Returns each hour's share when a pool's output is spread over `more_mw` too, down to the next lower share."""
    most = np.empty(len(share))
    for hour in range(len(share)):
        diluted = max(share[hour] * pooled_mw[hour] / (pooled_mw[hour] + more_mw[hour]), next_lower[hour])
        most[hour] = diluted if pooled_mw[hour] > TINY_MW else 1.0
    return most


def reaches_demand(headroom: Floats, network: Network) -> Floats:
    """Returns, by node and hour, 1 if a path with headroom leads to demand that is still to be served, and else 0."""
    is_served = (headroom[: network.nodes] <= TINY_MW).astype(float)
    # The lowest value spreads over the links just as the lowest price does.
    return 1 - spread_prices(is_served, headroom, network.graph, against_flow=True)
