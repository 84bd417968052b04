"""The wind and solar connected to the grid, as totals by rank and site."""

from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from abm.common.arrays import Floats
from abm.grid.system import Offers
from abm.scenario.scenario import Site
from regimes import ConnectionTerms
from regimes.support import Merchant, SupportScheme


@dataclass(frozen=True, eq=False)
class Connection:
    """Capacity at one site under one set of terms: a project, or a site's existing plant."""

    site: Site
    capacity_mw: float
    terms: ConnectionTerms
    support: SupportScheme = Merchant()  # noqa: RUF009 - it is frozen
    new: bool = False
    fixed_cost_per_year: float = 0.0
    shift: Floats | None = None
    """What its own storage adds to each MW's output, once a plan has said."""

    @property
    def has_storage(self) -> bool:
        return self.new and self.site.storage is not None and self.capacity_mw > 0

    def shifted(self, shift: Mapping[Site, Floats]) -> Self:
        return replace(self, shift=shift[self.site]) if self.has_storage and self.site in shift else self

    @property
    def potential_mw(self) -> Floats:
        return self.site.availability * self.capacity_mw

    @property
    def available_mw(self) -> Floats:
        """What it could export, after its own storage."""
        if self.shift is None:
            return self.potential_mw
        return np.maximum(self.site.availability + self.shift, 0) * self.capacity_mw

    @property
    def offered_mw(self) -> Floats:
        limit_mw = self.terms.export_limit_mw
        return self.available_mw if limit_mw == np.inf else np.minimum(self.available_mw, limit_mw)

    @property
    def charge_per_year(self) -> float:
        return self.terms.charge_per_year + self.terms.charge_per_mw_year * self.capacity_mw


def by_rank(connections: Iterable[Connection]) -> list[list[Connection]]:
    ranks: dict[int, list[Connection]] = {}
    for connection in connections:
        ranks.setdefault(connection.terms.rank, []).append(connection)
    return [ranks[rank] for rank in sorted(ranks)]


def pooled(connections: Iterable[Connection]) -> list[Connection]:
    """As few connections as offer the same in all. Nothing else of their terms is kept."""
    capacity_mw: dict[tuple[Site, bool, float], float] = {}
    for one in connections:
        limit = one.terms.export_limit_mw / one.capacity_mw if one.capacity_mw else np.inf
        kind = one.site, one.has_storage, limit
        capacity_mw[kind] = capacity_mw.get(kind, 0.0) + one.capacity_mw
    return [
        Connection(site, mw, ConnectionTerms(export_limit_mw=limit * mw if mw else limit), new=has_storage)
        for (site, has_storage, limit), mw in capacity_mw.items()
    ]


def offered_by_site(connections: Iterable[Connection], shift: Mapping[Site, Floats]) -> dict[Site, Floats]:
    totals: dict[Site, Floats] = {}
    for connection in connections:
        site, mw = connection.site, connection.shifted(shift).offered_mw
        totals[site] = totals[site] + mw if site in totals else mw
    return totals


def offers_of(mw_by_site: Mapping[Site, Floats], hours: int = -1) -> Offers:
    """`hours` is needed only if there may be no site."""
    return Offers(
        zone=np.array([site.zone for site in mw_by_site], dtype=np.int64),
        mw=np.array(list(mw_by_site.values())).reshape(len(mw_by_site), hours),
        cost_per_mwh=np.array([site.variable_cost_per_mwh for site in mw_by_site]).reshape(-1, 1),
    )


class Fleet:
    """Keeps running totals for the rank last joined, so that an offer costs no more as projects accumulate."""

    def __init__(self, connections: Iterable[Connection] = ()) -> None:
        self.connections: list[Connection] = []
        self.ranks: list[int] = []
        """In order."""
        self._by_rank: dict[int, list[Connection]] = {}
        self._open_rank: int | None = None
        self._open_totals: dict[Site, Floats] = {}
        for connection in connections:
            self.add(connection)

    def of_rank(self, rank: int) -> Sequence[Connection]:
        return self._by_rank.get(rank, [])

    def add(self, connection: Connection) -> None:
        rank = connection.terms.rank
        self._open_totals, self._open_rank = self.offered_mw(rank, connection), rank
        if rank not in self._by_rank:
            insort(self.ranks, rank)
        self._by_rank.setdefault(rank, []).append(connection)
        self.connections.append(connection)

    def offered_mw(self, rank: int, *entrants: Connection) -> dict[Site, Floats]:
        """What each site offers in a rank, with these entrants added."""
        is_open = rank == self._open_rank
        totals = dict(self._open_totals) if is_open else {}
        for connection in (*(() if is_open else self.of_rank(rank)), *entrants):
            site, mw = connection.site, connection.offered_mw
            totals[site] = totals[site] + mw if site in totals else mw
        return totals
