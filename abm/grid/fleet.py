"""The wind and solar connected to the grid, as totals by rank and site."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from abm.arrays import Floats
from abm.grid.system import Offers
from abm.scenario.scenario import Site
from regimes import ConnectionTerms


@dataclass(frozen=True, eq=False)
class Connection:
    """Capacity at one site under one set of terms: a project, or a site's existing plant."""

    site: Site
    capacity_mw: float
    terms: ConnectionTerms

    @property
    def potential_mw(self) -> Floats:
        return self.site.availability * self.capacity_mw

    @property
    def offered_mw(self) -> Floats:
        return np.minimum(self.potential_mw, self.terms.export_limit_mw)


def offers_of(mw_by_site: Mapping[Site, Floats]) -> Offers:
    return Offers(
        zone=np.array([site.zone for site in mw_by_site], dtype=np.int64),
        mw=np.array(list(mw_by_site.values())),
        cost_per_mwh=np.array([[site.variable_cost_per_mwh] for site in mw_by_site]),
    )


class Fleet:
    """Keeps running totals for the rank last joined, so that an offer costs no more as projects accumulate."""

    def __init__(self, connections: Iterable[Connection] = ()) -> None:
        self.connections: list[Connection] = []
        self._by_rank: dict[int, list[Connection]] = {}
        self._open_rank: int | None = None
        self._open_totals: dict[Site, Floats] = {}
        for connection in connections:
            self.add(connection)

    @property
    def ranks(self) -> list[int]:
        return sorted(self._by_rank)

    def of_rank(self, rank: int) -> Sequence[Connection]:
        return self._by_rank.get(rank, [])

    def add(self, connection: Connection) -> None:
        rank = connection.terms.rank
        self._open_totals, self._open_rank = self.offered_mw(rank, connection), rank
        self._by_rank.setdefault(rank, []).append(connection)
        self.connections.append(connection)

    def offered_mw(self, rank: int, entrant: Connection | None = None) -> dict[Site, Floats]:
        """What each site offers in a rank, with the entrant added if one is given."""
        is_open = rank == self._open_rank
        totals = dict(self._open_totals) if is_open else {}
        for connection in (*(() if is_open else self.of_rank(rank)), *([entrant] if entrant else ())):
            totals[connection.site] = totals.get(connection.site, 0.0) + connection.offered_mw
        return totals
