"""Tries an entrant on the grid, to find its accepted share and the prices. It reuses earlier dispatches if it can."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from abm.common.arrays import Floats
from abm.grid.curtailment.entrant_bounds import Pools, reaches_demand
from abm.grid.curtailment.marginal import Change
from abm.grid.curtailment.whole_fleet import Operation
from abm.grid.dispatch.curtailment_order import accept_more_ranks
from abm.grid.dispatch.merit_order import Stack
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection, Fleet, by_rank
from abm.grid.system import System
from abm.scenario.scenario import Site

_MOST_CACHED_TRIALS = 12
"""The number of trials that are cached, in case one of their projects is signed."""

_BaselineKey = tuple[int, int, tuple[Connection, ...]]
"""The entrant's rank, the number of connections in the fleet, and the extra ones among them."""


@dataclass(frozen=True, eq=False)
class Trial:
    """The result of dispatching the fleet with one entrant added, on one grid."""

    share: Floats
    """The accepted share of the entrant's offer, by hour."""
    price: Callable[[], Floats]
    """A function that gives the price per MWh, by zone and hour. Many trials never need it."""
    shift: Mapping[Site, Floats] = field(default_factory=dict)
    """The MW that a site's own storage adds to each new MW's output, by hour."""
    ahead: Change | None = None
    """What the entrant changes for the ranks ahead of it, where their stores run as one with others."""


@dataclass(frozen=True, eq=False)
class _Accepted:
    """A stack that has accepted every rank, with the offered MW and accepted share of one rank, by site and hour."""

    stack: Stack
    offered_mw: dict[Site, Floats]
    share: dict[Site, Floats]

    @cached_property
    def price(self) -> Floats:
        return self.stack.price()

    @cached_property
    def pools(self) -> Pools:
        return Pools.of(self.stack.system.network, self.offered_mw, self.share)


class RankedGrid:
    """One grid with a growing fleet on it. It caches the dispatch of the ranks ahead of the last entrant."""

    def __init__(self, system: System, fleet: Fleet, options: DispatchOptions) -> None:
        self.system, self._fleet, self._options = system, fleet, options

        self._seniors: Stack | None = None
        """A stack that has accepted every rank up to `_last_senior`, of the first `_size_at_seniors` connections."""
        self._last_senior = -math.inf
        self._size_at_seniors = 0
        self._reaches_demand: Floats | None = None
        """Whether each node can still reach demand after those ranks, by hour."""

        self._size_at_trials = len(fleet.connections)
        """The number of connections for which the next two caches hold."""
        self._with_entrant: dict[Connection, _Accepted] = {}
        self._without_entrant: dict[int, _Accepted] = {}
        """The fleet as it stands, by the rank whose shares were recorded."""

        self._baseline: tuple[_BaselineKey, Operation] | None = None
        """The fleet with no entrant, for a system that has to be dispatched from scratch."""

    def trial(self, entrant: Connection, extra: Sequence[Connection] = ()) -> Trial:
        """Dispatches the fleet with an entrant added. The `extra` connections also join, for this trial alone."""
        if self.system.needs_fresh_dispatch:
            return self._from_scratch(entrant, extra)
        self._catch_up()
        accepted = self._accept(entrant.terms.rank, [entrant, *extra])
        if not extra and len(self._with_entrant) < _MOST_CACHED_TRIALS:
            self._with_entrant[entrant] = accepted
        return Trial(accepted.share[entrant.site], lambda: accepted.price)

    def price_today(self, rank: int) -> Floats:
        """Returns the price by zone and hour with no entrant. The system must not respond to the fleet."""
        return self._as_it_stands(rank).price

    def most_share(self, entrant: Connection) -> Floats:
        """Returns a bound, by hour, on the share that a trial would give. The system must not respond to the fleet."""
        rank, node = entrant.terms.rank, self.system.network.node_of[entrant.site.zone]
        if self._fleet.of_rank(rank):
            return self._as_it_stands(rank).pools.most_share(node, entrant.offered_mw)
        seniors = self._seniors_of(rank)
        if self._reaches_demand is None:
            self._reaches_demand = reaches_demand(seniors.headroom, self.system.network)
        return np.asarray(self._reaches_demand[node])

    def _catch_up(self) -> None:
        """Clears the caches if the fleet has grown. A trial whose project then signed is the fleet as it stands."""
        signed = self._fleet.connections[self._size_at_trials :]
        if signed:
            accepted = self._with_entrant.get(signed[0]) if len(signed) == 1 else None
            self._without_entrant = {signed[0].terms.rank: accepted} if accepted else {}
            self._with_entrant = {}
            self._size_at_trials += len(signed)

    def _as_it_stands(self, rank: int) -> _Accepted:
        """Returns the dispatch of the fleet with no entrant, and how this rank fares in it."""
        self._catch_up()
        if self._without_entrant and not self._fleet.of_rank(rank):
            # An empty rank has no shares to record, so any cached dispatch will do.
            return next(iter(self._without_entrant.values()))
        if rank not in self._without_entrant:
            self._without_entrant[rank] = self._accept(rank, [])
        return self._without_entrant[rank]

    def _accept(self, own_rank: int, entrants: Sequence[Connection]) -> _Accepted:
        """Accepts the fleet and the entrants, starting from the cached ranks ahead of them."""
        first_rank = min((one.terms.rank for one in entrants), default=own_rank)
        stack = self._seniors_of(first_rank).copy()
        later_ranks = self._fleet.ranks[bisect_left(self._fleet.ranks, first_rank) :]
        accepted = _Accepted(stack, {}, {})
        for rank, offered_mw, share in accept_more_ranks(stack, self._fleet, later_ranks, entrants):
            if rank == own_rank:
                accepted = _Accepted(stack, offered_mw, share)
        return accepted

    def _seniors_of(self, rank: int) -> Stack:
        """Returns the cached stack, brought up to date so that it has accepted every rank ahead of this one."""
        joined = self._fleet.connections[self._size_at_seniors :]
        self._size_at_seniors = len(self._fleet.connections)
        if self._seniors is None or min([rank, *(one.terms.rank for one in joined)]) <= self._last_senior:
            self._seniors = Stack.start(self.system, self._options.most_vre_mw, self._options.cheap_markets_first)
            self._last_senior, self._reaches_demand = -math.inf, None
        ranks = self._fleet.ranks
        missing = ranks[bisect_right(ranks, self._last_senior) : bisect_left(ranks, rank)]
        for senior, _, _ in accept_more_ranks(self._seniors, self._fleet, missing):
            self._last_senior, self._reaches_demand = senior, None
        return self._seniors

    def _from_scratch(self, entrant: Connection, extra: Sequence[Connection]) -> Trial:
        """Makes a trial where the entrant can change every rank's dispatch, as it does if storage responds to it."""
        own_rank, fleet = entrant.terms.rank, [*self._fleet.connections, *extra]
        seniors = by_rank(one for one in fleet if one.terms.rank < own_rank)
        peers = by_rank(one for one in fleet if one.terms.rank == own_rank)
        juniors = by_rank(one for one in fleet if one.terms.rank > own_rank)
        if len({one.site.variable_cost_per_mwh for one in fleet}) == 1:
            # Which of the others is curtailed can then change neither the entrant's share nor any price.
            seniors, juniors = _merged(seniors), _merged(juniors)
        elif not any(one.has_storage for one in fleet):
            seniors = _condensed(seniors)
        operation = Operation(self.system, [*seniors, [*chain(*peers), entrant], *juniors], self._options)
        for position, shares in enumerate(operation.shares()):
            if position == len(seniors):
                share = shares[entrant.site]
        ahead = None
        if any(one.has_storage for one in chain(*seniors)):
            key = own_rank, len(fleet), tuple(extra)
            if self._baseline is None or self._baseline[0] != key:
                self._baseline = key, Operation(self.system, [*seniors, *peers, *juniors], self._options)
            _, baseline = self._baseline
            ahead = Change.between(baseline, operation, len(seniors))
        return Trial(share, lambda: operation.price, operation.response.shift, ahead)


def _merged(ranks: list[list[Connection]]) -> list[list[Connection]]:
    """Merges the ranks into one, if there are any."""
    return [list(chain(*ranks))] if ranks else []


def _condensed(ranks: list[list[Connection]]) -> list[list[Connection]]:
    """Returns fewer ranks that leave the same headroom and curtail the same sites. A site's last rank stays apart."""
    last_of_site = {one.site: position for position, rank in enumerate(ranks) for one in rank}
    cuts = sorted({0, *last_of_site.values(), *(position + 1 for position in last_of_site.values())})
    return [list(chain(*ranks[start:end])) for start, end in pairwise(cuts)]
