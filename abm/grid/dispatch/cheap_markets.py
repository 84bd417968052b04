"""Accepts wind and solar where an outside market is cheaper than some of it, but cannot simply go ahead of it all.

A market displaces each site that is dearer than it, and no other. So in each hour the markets' prices divide the sites
that compete with them into groups, which take turns, the cheapest first. Within a turn, the access rule applies.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from abm.common.arrays import Floats, Ints
from abm.grid.dispatch.merit_order import Stack
from abm.grid.offers import Offers

_SAME_SHARE = 1e-9
"""Accepted shares that differ by less than this count as equal."""
_NO_TURN = -1


def accept_in_turns(stack: Stack, ranks: Callable[[], Iterable[Offers]]) -> Iterator[Floats]:
    """Accepts all the wind and solar on a new stack, turn by turn. Yields each rank's share, by offer and hour.

    `ranks` gives the offers of each rank in order. It is called again for each turn, so that they need not be stored.
    """
    # The turns are dispatched on copies, to find how much of each offer the markets leave headroom for. The real stack
    # takes only that output. Its markets then come in merit order with the plants, so they displace no cheaper plant.
    turns = _Turns(stack, ranks())
    copies: list[Stack] = []
    for turn in range(turns.count):
        if turn == 0:
            copy = stack.copy()
        else:
            copy = copies[-1].copy()
            for offers in ranks():
                copy.accept_rank(turns.only(offers, turn - 1))
        copy.accept_markets(turns.of_markets == turn)
        copies.append(copy)
    for offers in ranks():
        shares = [copy.accept_rank(turns.only(offers, turn)) for turn, copy in enumerate(copies)]
        share = np.take_along_axis(np.array(shares), turns.of(offers)[None], axis=0)[0]
        stack.accept_shares(offers, share)
        yield share


class _Turns:
    """The turn of each site and market in each hour. A market goes just ahead of the sites that share its turn."""

    def __init__(self, stack: Stack, ranks: Iterable[Offers]) -> None:
        self._system = system = stack.system
        markets, costs = system.imports, system.site_costs_per_mwh
        self._island_of = system.network.by_zone(system.network.island_of)
        # A market's level is the number of the sites' distinct costs that are no higher than its price.
        levels = np.broadcast_to(np.searchsorted(costs, markets.cost_per_mwh, side="right"), markets.mw.shape)
        self._levels = np.where(system.is_cheap_market, levels, len(costs))
        turns = np.array([self._turn(zone, level) for zone, level in zip(markets.zone, self._levels, strict=True)])
        self.of_markets = np.where(system.is_cheap_market, turns, _NO_TURN)
        """The turn of each market in each hour. A market that displaces no site has none."""
        self.count = int(self.of_markets.max()) + 1

        fleet = _by_zone_and_cost(ranks, system.hours)
        self._of_sites = {
            (zone, cost): self._turn(zone, level)
            for (zone, cost), level in zip(_zones_and_costs(fleet), self._site_levels(stack, fleet), strict=True)
        }

    def _site_levels(self, stack: Stack, fleet: Offers) -> Ints:
        """Returns each offer's level in each hour: the number of the sites' costs below its own, if that sets its turn.

        It does so only where the markets priced between the sites would take some of its output. Elsewhere, as behind
        a full link, the site is not competing with them. It then joins the cheapest sites, under the access rule.
        """
        own = np.searchsorted(self._system.site_costs_per_mwh, fleet.cost_per_mwh)
        own = np.broadcast_to(own, fleet.mw.shape)
        lowest = own.min(axis=0, where=fleet.mw > 0, initial=len(self._system.site_costs_per_mwh) - 1)
        highest = own.max(axis=0, where=fleet.mw > 0, initial=0)
        shares = []
        for level in (lowest, highest):
            copy = stack.copy()
            copy.accept_markets(self._levels <= level)
            shares.append(copy.accept_rank(fleet))
        before_markets, after_markets = shares
        return np.where(before_markets - after_markets > _SAME_SHARE, own, lowest)

    def of(self, offers: Offers) -> Ints:
        """Returns the turn of each offer of wind or solar, by hour."""
        turns = [self._of_sites[key] for key in _zones_and_costs(offers)]
        return np.array(turns, dtype=np.int64).reshape(offers.mw.shape)

    def only(self, offers: Offers, turn: int) -> Offers:
        """Returns the offers, with no MW in the hours in which it is not their turn."""
        return replace(offers, mw=offers.mw * (self.of(offers) == turn))

    def _turn(self, zone: int, level: Ints) -> Ints:
        """Counts the distinct levels, from 1 up to this one, of the markets that links join to the zone."""
        is_joined = self._island_of[self._system.imports.zone] == self._island_of[zone]
        ahead = np.sort(np.where(is_joined & (self._levels <= level), self._levels, 0), axis=0)
        return np.asarray(np.count_nonzero(np.diff(ahead, axis=0, prepend=0), axis=0))


def _zones_and_costs(offers: Offers) -> list[tuple[int, float]]:
    """Returns the zone and the variable cost of each offer of wind or solar."""
    return list(zip(offers.zone.tolist(), offers.cost_per_mwh[:, 0].tolist(), strict=True))


def _by_zone_and_cost(ranks: Iterable[Offers], hours: int) -> Offers:
    """Merges all the ranks into one, with one offer for each zone and cost."""
    total_mw: dict[tuple[int, float], Floats] = {}
    for offers in ranks:
        for key, mw in zip(_zones_and_costs(offers), offers.mw, strict=True):
            total_mw[key] = total_mw.get(key, 0.0) + mw
    return Offers(
        np.array([zone for zone, _ in total_mw], dtype=np.int64),
        np.array(list(total_mw.values())).reshape(len(total_mw), hours),
        np.array([cost for _, cost in total_mw]).reshape(-1, 1),
    )
