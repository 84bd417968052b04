"""Tries an entrant on the grid, and splits the output that it loses by cause."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from abm.common.arrays import Floats
from abm.grid.curtailment.ceilings import Pools, reaches_demand
from abm.grid.curtailment.operation import Change, Operation, accept
from abm.grid.dispatch.stack import Stack
from abm.grid.fleet import Connection, Fleet, by_rank
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import System
from abm.scenario.scenario import Site
from regimes import Cause

_MOST_KEPT = 12
"""Trials that are kept in case their project is signed."""


@dataclass(frozen=True, eq=False)
class Trial:
    """The fleet with one entrant added, on one grid."""

    share: Floats
    """The accepted share of the entrant's offer."""
    price: Callable[[], Floats]
    """By zone and hour."""
    shift: Mapping[Site, Floats] = field(default_factory=dict)
    ahead: Change | None = None
    """What the entrant changes for the ranks ahead of it, where their stores run as one with others."""


@dataclass(frozen=True, eq=False)
class _Accepted:
    """A fleet with all its ranks accepted, and how one of those ranks fared."""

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
    """One grid with a growing fleet on it. It keeps the ranks ahead of the last entrant ready dispatched."""

    def __init__(self, system: System, fleet: Fleet, rules: DispatchOptions) -> None:
        self.system, self._fleet, self._rules = system, fleet, rules
        self._without: tuple[object, Operation] | None = None
        self._seniors: Stack | None = None
        self._last_senior, self._seen = -math.inf, 0
        self._is_open: Floats | None = None
        self._size = len(fleet.connections)
        self._tried: dict[Connection, _Accepted] = {}
        self._today: dict[int, _Accepted] = {}
        """By rank: the fleet with no entrant."""

    def trial(self, entrant: Connection, extra: Sequence[Connection] = ()) -> Trial:
        """`extra` joins the fleet for this trial alone."""
        if self.system.needs_fresh_dispatch:
            return self._from_scratch(entrant, extra)
        self._catch_up()
        found = self._accept(entrant.terms.rank, [entrant, *extra])
        if not extra and len(self._tried) < _MOST_KEPT:
            self._tried[entrant] = found
        return Trial(found.share[entrant.site], lambda: found.price)

    def price_today(self, rank: int) -> Floats:
        """With no entrant. The system must not respond to the fleet."""
        return self._as_it_is(rank).price

    def most_share(self, entrant: Connection) -> Floats:
        """A trial would give no higher share in any hour. The system must not respond to the fleet."""
        rank, node = entrant.terms.rank, self.system.network.node_of[entrant.site.zone]
        if self._fleet.of_rank(rank):
            return self._as_it_is(rank).pools.most_share(node, entrant.offered_mw)
        seniors = self._before(rank)
        if self._is_open is None:
            self._is_open = reaches_demand(seniors.room, *self.system.network.adjacency)
        return np.asarray(self._is_open[node])

    def _catch_up(self) -> None:
        """The trial of the project that was then signed is the fleet as it now is."""
        new = self._fleet.connections[self._size :]
        if new:
            found = self._tried.get(new[0]) if len(new) == 1 else None
            self._today = {new[0].terms.rank: found} if found else {}
            self._size, self._tried = self._size + len(new), {}

    def _as_it_is(self, rank: int) -> _Accepted:
        self._catch_up()
        if self._today and not self._fleet.of_rank(rank):
            return next(iter(self._today.values()))
        if rank not in self._today:
            self._today[rank] = self._accept(rank, [])
        return self._today[rank]

    def _accept(self, own: int, entrants: Sequence[Connection]) -> _Accepted:
        joining = {rank[0].terms.rank: rank for rank in by_rank(entrants)}
        first = min(joining, default=own)
        stack = self._before(first).copy()
        found = _Accepted(stack, {}, {})
        for rank in sorted({*self._fleet.ranks[bisect_left(self._fleet.ranks, first) :], *joining}):
            shares = accept(stack, offered_mw := self._fleet.offered_mw(rank, *joining.get(rank, ())))
            found = _Accepted(stack, offered_mw, shares) if rank == own else found
        return found

    def _from_scratch(self, entrant: Connection, extra: Sequence[Connection]) -> Trial:
        """For where the entrant can change every rank's dispatch, as it does if storage responds to it."""
        own, fleet = entrant.terms.rank, [*self._fleet.connections, *extra]
        seniors, peers, juniors = (
            by_rank(one for one in fleet if np.sign(one.terms.rank - own) == side) for side in (-1, 0, 1)
        )
        if len({one.site.variable_cost_per_mwh for one in fleet}) == 1:
            # Which of the others is curtailed can then change neither the entrant's share nor any price.
            seniors, juniors = ([list(chain(*ranks))] if ranks else [] for ranks in (seniors, juniors))
        elif not any(one.has_storage for one in fleet):
            seniors = _condensed(seniors)
        operation = Operation(self.system, [*seniors, [*chain(*peers), entrant], *juniors], self._rules)
        (share,) = [shares[entrant.site] for place, shares in enumerate(operation.shares()) if place == len(seniors)]
        ahead = None
        if any(one.has_storage for one in chain(*seniors)):
            state = own, len(fleet), *extra
            if self._without is None or self._without[0] != state:
                self._without = state, Operation(self.system, [*seniors, *peers, *juniors], self._rules)
            ahead = Change.between(self._without[1], operation, len(seniors))
        return Trial(share, lambda: operation.price, operation.response.shift, ahead)

    def _before(self, rank: int) -> Stack:
        """With every rank ahead of this one accepted."""
        joined, self._seen = self._fleet.connections[self._seen :], len(self._fleet.connections)
        if self._seniors is None or min([rank, *(one.terms.rank for one in joined)]) <= self._last_senior:
            self._seniors = Stack.start(self.system, self._rules.most_vre_mw, self._rules.cheap_markets_first)
            self._last_senior, self._is_open = -math.inf, None
        ranks = self._fleet.ranks
        for senior in ranks[bisect_right(ranks, self._last_senior) : bisect_left(ranks, rank)]:
            accept(self._seniors, self._fleet.offered_mw(senior))
            self._last_senior, self._is_open = senior, None
        return self._seniors


def _condensed(ranks: list[list[Connection]]) -> list[list[Connection]]:
    """Fewer ranks, which leave the same room and curtail the same sites. Each site's last rank stays apart."""
    last_of_site = {one.site: place for place, rank in enumerate(ranks) for one in rank}
    cuts = sorted({0, *last_of_site.values(), *(place + 1 for place in last_of_site.values())})
    return [list(chain(*ranks[start:end])) for start, end in pairwise(cuts)]


class Grids:
    """The real grid, and the two imagined ones that tell the causes of lost output apart."""

    def __init__(self, system: System, fleet: Fleet, most_vre_mw: float) -> None:
        self._base, self._fleet, self._rules = system, fleet, DispatchOptions(most_vre_mw)
        self._added_mw = np.zeros(len(system.network.ends))
        self._real = RankedGrid(system, fleet, self._rules)
        self._imagine(self._added_mw)

    def real(self, added_mw: Floats) -> RankedGrid:
        """The real grid, with these MW added to its links."""
        if not np.array_equal(added_mw, self._added_mw):
            self._real = RankedGrid(self._base.expanded(added_mw), self._fleet, self._rules)
            self._added_mw = added_mw
        return self._real

    def imagined(self, added_mw: Floats) -> tuple[RankedGrid, RankedGrid]:
        """The grid with unlimited links within each price area, and the same with no market ahead of wind and solar."""
        is_border = self._base.network.is_border
        if is_border.any() and not np.array_equal(added_mw * is_border, self._on_borders_mw):
            self._imagine(added_mw * is_border)
        return self._unlimited, self._vre_first

    def _imagine(self, on_borders_mw: Floats) -> None:
        system, self._on_borders_mw = self._base.unlimited(on_borders_mw), on_borders_mw
        self._unlimited = self._vre_first = RankedGrid(system, self._fleet, self._rules)
        if system.has_cheap_markets:
            self._vre_first = RankedGrid(system, self._fleet, replace(self._rules, cheap_markets_first=False))


def split_losses(connection: Connection, real: Floats, unlimited: Floats, vre_first: Floats) -> dict[Cause, Floats]:
    """Lost MW by cause, from the connection's accepted share on each of the three `Grids`."""
    offered = connection.offered_mw
    lost = 1 - real
    price = np.clip(vre_first - unlimited, 0, lost)
    system = np.minimum(lost - price, 1 - np.maximum(vre_first, unlimited))
    return {
        Cause.VOLUNTARY: connection.available_mw - offered,
        Cause.PRICE: offered * price,
        Cause.SYSTEM: offered * system,
        Cause.NETWORK: offered * (lost - price - system),
    }
