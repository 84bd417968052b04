"""A whole fleet on one grid, dispatched from scratch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.grid.dispatch.finished import Dispatch
from abm.grid.dispatch.stack import Stack
from abm.grid.dispatch.turns import accept_ranks
from abm.grid.fleet import Connection, offered_by_site, offers_of, pooled
from abm.grid.flexibility.response import DispatchOptions, Response, respond
from abm.grid.system import System
from abm.scenario.scenario import Site


def accept(stack: Stack, offered_mw: Mapping[Site, Floats]) -> dict[Site, Floats]:
    """Accepts one rank. Returns the accepted share of each site's offer."""
    return dict(zip(offered_mw, stack.accept_rank(offers_of(offered_mw)), strict=True))


class Operation:
    """`ranks` holds the connections of each rank, from the first to be accepted to the last."""

    def __init__(self, system: System, ranks: Sequence[Sequence[Connection]], rules: DispatchOptions) -> None:
        self._system, self._ranks, self._rules = system, ranks, rules
        self._accepted: Stack | None = None

    @cached_property
    def response(self) -> Response:
        return respond(self._system, [one for rank in self._ranks for one in rank], self._rules)

    def shares(self) -> Iterator[dict[Site, Floats]]:
        """The accepted shares of each rank in turn. They are not stored, as there may be thousands of ranks."""
        stack = Stack.start(self.response.system, self._rules.most_vre_mw, self._rules.cheap_markets_first)
        ranks = [pooled(rank) for rank in self._ranks]
        shares = accept_ranks(stack, lambda: (offers_of(offered_by_site(rank, self.response.shift)) for rank in ranks))
        for rank, share in zip(ranks, shares, strict=True):
            yield dict(zip(dict.fromkeys(one.site for one in rank), share, strict=True))
        self._accepted = stack

    def delivered_mw(self, ranks: int) -> dict[Site, Floats]:
        """By the first so many ranks."""
        totals: dict[Site, Floats] = {}
        for rank, shares in zip(self._ranks[:ranks], self.shares(), strict=False):
            for site, mw in offered_by_site(pooled(rank), self.response.shift).items():
                totals[site] = totals.get(site, 0.0) + mw * shares[site]
        return totals

    def store_loss_mwh(self, ranks: int) -> dict[Site, float]:
        """A year's, in the stores behind the connections of the first so many ranks."""
        owners = pooled(one for rank in self._ranks[:ranks] for one in rank if one.has_storage)
        return {
            site: -yearly(shift) * sum(one.capacity_mw for one in owners if one.site is site)
            for site, shift in self.response.shift.items()
        }

    @cached_property
    def dispatch(self) -> Dispatch:
        return self._stack.finish()

    @cached_property
    def price(self) -> Floats:
        return self.dispatch.price if len(self._system.network.ends) or self._system.responds else self._stack.price()

    @property
    def _stack(self) -> Stack:
        if self._accepted is None:
            for _ in self.shares():
                pass
        assert self._accepted is not None
        return self._accepted


@dataclass(frozen=True, eq=False)
class Change:
    """In what some ranks deliver by hour, and in what their own stores lose in a year. Both are by site."""

    delivered_mw: Mapping[Site, Floats]
    store_loss_mwh: Mapping[Site, float]

    @classmethod
    def between(cls, before: Operation, after: Operation, ranks: int, scale: float = 1.0) -> "Change":
        mw_before, loss_before = before.delivered_mw(ranks), before.store_loss_mwh(ranks)
        return cls(
            {site: scale * (mw - mw_before[site]) for site, mw in after.delivered_mw(ranks).items()},
            {site: scale * (mwh - loss_before.get(site, 0.0)) for site, mwh in after.store_loss_mwh(ranks).items()},
        )


def extra_share(operation: Operation, shares: Mapping[Site, Floats]) -> dict[Site, Floats]:
    """By hour, how much of one more MW from each site adds to what the whole fleet delivers, given their `shares`.

    Once a site is curtailed at all, one more MW adds nothing. Nor does it where it only takes the place, in a grid
    store, of output that is then lost in another hour.
    """
    system = operation.response.system
    if not system.grid_cycles:
        return {site: np.floor(share) for site, share in shares.items()}
    lost = np.full(system.demand_mw.shape, np.inf)
    for site, share in shares.items():
        lost[site.zone, share < 1] = 1
    displaced = np.nan_to_num(operation.dispatch.through_stores(lost), posinf=0)
    return {site: np.floor(share) * (1 - displaced[site.zone]) for site, share in shares.items()}
