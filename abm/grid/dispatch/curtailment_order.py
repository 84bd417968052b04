"""Applies the order of curtailment: wind and solar are accepted rank by rank, so the last rank is the first to be cut.

A regime sets only each project's rank. LIFO gives every project its own, in order of signing. Pro rata gives them all
the same one, and the projects of one rank lose equal shares.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from abm.common.arrays import Floats
from abm.grid.dispatch.cheap_markets import accept_in_turns
from abm.grid.dispatch.merit_order import Stack
from abm.grid.fleet import Connection, Fleet, by_rank, offers_of
from abm.grid.offers import Offers
from abm.scenario.scenario import Site


def accept_ranks(stack: Stack, ranks: Callable[[], Iterable[Offers]]) -> Iterator[Floats]:
    """Accepts all the wind and solar on a new stack. Yields each rank's accepted share, by offer and hour.

    `ranks` gives the offers of each rank, lowest rank first, as `fleet.by_rank` sorts them. It may be called more than
    once, so that the offers need not be stored.
    """
    if stack.sites_take_turns:  # An outside market is cheaper than some sites, and so comes between them.
        yield from accept_in_turns(stack, ranks)
    else:
        for offers in ranks():
            yield stack.accept_rank(offers)


def accept_more_ranks(
    stack: Stack, fleet: Fleet, ranks: Iterable[int], entrants: Sequence[Connection] = ()
) -> Iterator[tuple[int, dict[Site, Floats], dict[Site, Floats]]]:
    """Accepts these ranks of a fleet, and the entrants, on a stack that already holds every rank ahead of them.

    Yields each rank, lowest first, with its offered MW and its accepted share. Both are by site and hour.
    """
    entrants_by_rank = {peers[0].terms.rank: peers for peers in by_rank(entrants)}
    for rank in sorted({*ranks, *entrants_by_rank}):
        offered_mw = fleet.offered_mw(rank, *entrants_by_rank.get(rank, ()))
        shares = stack.accept_rank(offers_of(offered_mw))
        yield rank, offered_mw, dict(zip(offered_mw, shares, strict=True))
