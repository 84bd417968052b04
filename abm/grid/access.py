"""Dispatches a fleet by rank, and splits the output that it loses by cause."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.arrays import Floats
from abm.grid.dispatch import Dispatch, Stack
from abm.grid.fleet import Connection, Fleet, offers_of
from abm.grid.system import System
from abm.scenario.scenario import Site
from regimes import Cause


def _accept(stack: Stack, offered_mw: Mapping[Site, Floats]) -> dict[Site, Floats]:
    """The accepted share of each site's offer."""
    return dict(zip(offered_mw, stack.accept_rank(offers_of(offered_mw)), strict=True))


@dataclass(frozen=True, eq=False)
class Trial:
    """The fleet with one entrant added, on one grid."""

    share: Floats
    """The accepted share of the entrant's offer."""
    _stack: Stack

    @cached_property
    def dispatch(self) -> Dispatch:
        return self._stack.finish()


class RankedGrid:
    """One grid with a growing fleet on it. It keeps the ranks ahead of the last entrant ready dispatched."""

    def __init__(self, system: System, fleet: Fleet, most_vre_mw: float, cheap_markets_first: bool = True) -> None:
        self.system, self._fleet = system, fleet
        self._settings = most_vre_mw, cheap_markets_first
        self._seniors: Stack | None = None
        self._senior_ranks: list[tuple[int, int]] = []

    @cached_property
    def _start(self) -> Stack:
        return Stack(self.system, *self._settings)

    def shares(self) -> Iterator[dict[Site, Floats]]:
        """The accepted shares of each rank in turn. They are not stored, as there may be thousands of ranks."""
        stack = self._start.copy()
        return (_accept(stack, self._fleet.offered_mw(rank)) for rank in self._fleet.ranks)

    def dispatch(self) -> Dispatch:
        return self._after(self._fleet.ranks).finish()

    def trial(self, entrant: Connection) -> Trial:
        own, ranks = entrant.terms.rank, self._fleet.ranks
        stack = self._after([rank for rank in ranks if rank < own]).copy()
        share = _accept(stack, self._fleet.offered_mw(own, entrant))[entrant.site]
        for rank in ranks:
            if rank > own:
                _accept(stack, self._fleet.offered_mw(rank))
        return Trial(share, stack)

    def _after(self, ranks: list[int]) -> Stack:
        wanted = [(rank, len(self._fleet.of_rank(rank))) for rank in ranks]
        if self._seniors is None or wanted[: len(self._senior_ranks)] != self._senior_ranks:
            self._seniors, self._senior_ranks = self._start.copy(), []
        for rank in ranks[len(self._senior_ranks) :]:
            _accept(self._seniors, self._fleet.offered_mw(rank))
        self._senior_ranks = wanted
        return self._seniors


class Grids:
    """The real grid, and the two imagined ones that tell the causes of lost output apart."""

    def __init__(self, system: System, fleet: Fleet, most_vre_mw: float) -> None:
        self._base, self._fleet, self._most_vre_mw = system, fleet, most_vre_mw
        self._added_mw = np.zeros(len(system.network.ends))
        self._real = RankedGrid(system, fleet, most_vre_mw)
        self.unlimited = RankedGrid(system.unlimited(), fleet, most_vre_mw)
        self.unlimited_vre_first = self.unlimited
        if np.any(system.imports.cost_per_mwh < system.lowest_site_cost_per_mwh):
            self.unlimited_vre_first = RankedGrid(self.unlimited.system, fleet, most_vre_mw, cheap_markets_first=False)

    def real(self, added_mw: Floats) -> RankedGrid:
        """The real grid, with these MW added to its links."""
        if not np.array_equal(added_mw, self._added_mw):
            self._real = RankedGrid(self._base.expanded(added_mw), self._fleet, self._most_vre_mw)
            self._added_mw = added_mw
        return self._real


def split_losses(connection: Connection, real: Floats, unlimited: Floats, vre_first: Floats) -> dict[Cause, Floats]:
    """Lost MW by cause, from the connection's accepted share on each of the three `Grids`."""
    offered = connection.offered_mw
    lost = 1 - real
    price = np.clip(vre_first - unlimited, 0, lost)
    system = np.minimum(lost - price, 1 - vre_first)
    return {
        Cause.VOLUNTARY: connection.potential_mw - offered,
        Cause.PRICE: offered * price,
        Cause.SYSTEM: offered * system,
        Cause.NETWORK: offered * (lost - price - system),
    }
