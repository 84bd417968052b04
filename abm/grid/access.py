"""Tries an entrant on the grid, and splits the output that it loses by cause."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain

import numpy as np

from abm.arrays import Floats
from abm.grid.dispatch import Dispatch
from abm.grid.fleet import Connection, Fleet, by_rank
from abm.grid.operation import Change, Operation, accept
from abm.grid.plan import Rules
from abm.grid.stack import Stack
from abm.grid.system import System
from abm.scenario.scenario import Site
from regimes import Cause


@dataclass(frozen=True, eq=False)
class Trial:
    """The fleet with one entrant added, on one grid."""

    share: Floats
    """The accepted share of the entrant's offer."""
    dispatch: Callable[[], Dispatch]
    shift: Mapping[Site, Floats] = field(default_factory=dict)
    ahead: Change | None = None
    """What the entrant changes for the ranks ahead of it, where their stores run as one with others."""


class RankedGrid:
    """One grid with a growing fleet on it. It keeps the ranks ahead of the last entrant ready dispatched."""

    def __init__(self, system: System, fleet: Fleet, rules: Rules) -> None:
        self.system, self._fleet, self._rules = system, fleet, rules
        self._without: tuple[object, Operation] | None = None
        self._seniors: Stack | None = None
        self._senior_ranks: list[tuple[int, int]] = []

    @cached_property
    def _start(self) -> Stack:
        return Stack(self.system, self._rules.most_vre_mw, self._rules.cheap_markets_first)

    def trial(self, entrant: Connection, extra: Sequence[Connection] = ()) -> Trial:
        """`extra` joins the fleet for this trial alone."""
        if self.system.responds:
            return self._from_scratch(entrant, extra)
        joining = {rank[0].terms.rank: rank for rank in by_rank([entrant, *extra])}
        ranks, first = sorted({*self._fleet.ranks, *joining}), min(joining)
        stack = self._after([rank for rank in ranks if rank < first]).copy()
        shares = {
            rank: accept(stack, self._fleet.offered_mw(rank, *joining.get(rank, ()))) for rank in ranks if rank >= first
        }
        return Trial(shares[entrant.terms.rank][entrant.site], cache(stack.finish))

    def _from_scratch(self, entrant: Connection, extra: Sequence[Connection]) -> Trial:
        """Storage and adaptive plants respond to the entrant, and that changes every rank's dispatch."""
        own, fleet = entrant.terms.rank, [*self._fleet.connections, *extra]
        seniors, peers, juniors = (
            by_rank(one for one in fleet if np.sign(one.terms.rank - own) == side) for side in (-1, 0, 1)
        )
        if len({one.site.variable_cost_per_mwh for one in fleet}) == 1:
            # Which of the others is curtailed can then change neither the entrant's share nor any price.
            seniors, juniors = ([list(chain(*ranks))] if ranks else [] for ranks in (seniors, juniors))
        operation = Operation(self.system, [*seniors, [*chain(*peers), entrant], *juniors], self._rules)
        (share,) = [shares[entrant.site] for place, shares in enumerate(operation.shares()) if place == len(seniors)]
        ahead = None
        if any(one.has_storage for one in chain(*seniors)):
            state = own, len(fleet), *extra
            if self._without is None or self._without[0] != state:
                self._without = state, Operation(self.system, [*seniors, *peers, *juniors], self._rules)
            ahead = Change.between(self._without[1], operation, len(seniors))
        return Trial(share, lambda: operation.dispatch, operation.plan.shift, ahead)

    def _after(self, ranks: list[int]) -> Stack:
        wanted = [(rank, len(self._fleet.of_rank(rank))) for rank in ranks]
        if self._seniors is None or wanted[: len(self._senior_ranks)] != self._senior_ranks:
            self._seniors, self._senior_ranks = self._start.copy(), []
        for rank in ranks[len(self._senior_ranks) :]:
            accept(self._seniors, self._fleet.offered_mw(rank))
        self._senior_ranks = wanted
        return self._seniors


class Grids:
    """The real grid, and the two imagined ones that tell the causes of lost output apart."""

    def __init__(self, system: System, fleet: Fleet, most_vre_mw: float) -> None:
        self._base, self._fleet, self._rules = system, fleet, Rules(most_vre_mw)
        self._added_mw = np.zeros(len(system.network.ends))
        self._real = RankedGrid(system, fleet, self._rules)
        self.unlimited = RankedGrid(system.unlimited(), fleet, self._rules)
        self.unlimited_vre_first = self.unlimited
        if system.has_cheap_markets:
            rules = Rules(most_vre_mw, cheap_markets_first=False)
            self.unlimited_vre_first = RankedGrid(self.unlimited.system, fleet, rules)

    def real(self, added_mw: Floats) -> RankedGrid:
        """The real grid, with these MW added to its links."""
        if not np.array_equal(added_mw, self._added_mw):
            self._real = RankedGrid(self._base.expanded(added_mw), self._fleet, self._rules)
            self._added_mw = added_mw
        return self._real


def split_losses(connection: Connection, real: Floats, unlimited: Floats, vre_first: Floats) -> dict[Cause, Floats]:
    """Lost MW by cause, from the connection's accepted share on each of the three `Grids`."""
    offered = connection.offered_mw
    lost = 1 - real
    price = np.clip(vre_first - unlimited, 0, lost)
    system = np.minimum(lost - price, 1 - vre_first)
    return {
        Cause.VOLUNTARY: connection.available_mw - offered,
        Cause.PRICE: offered * price,
        Cause.SYSTEM: offered * system,
        Cause.NETWORK: offered * (lost - price - system),
    }
