"""How far one project more or less would move a run's welfare and consumer price.

Entry comes in whole projects, so a run ends up to a project away from where it would with very small ones. A gap
between two regimes that is smaller than the effect of such a project says nothing about their rules.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.developers.agent import Developer, Valuation
from abm.developers.project import Project
from abm.developers.queue import ConnectionQueue
from abm.grid.fleet import Connection
from abm.market.settlement import settle
from abm.scenario.scenario import Site
from regimes.support import ContractForDifference

_MOST_SITES = 10
"""Each site costs two settlements, so only those with the latest entry are tried."""
_SMALL_SHARE = 0.01
"""A project of this share of the usual size shows whether any more would pay at a site."""


@dataclass(frozen=True)
class Move:
    """The effect of adding one project to the last year's fleet, or of taking one away."""

    site: Site
    welfare: float
    consumer_price: float
    mw: float
    delivered_mwh: float


def one_project_moves(queue: ConnectionQueue, developers: Iterable[Developer]) -> dict[str, float]:
    """The summary's columns: the most that one marginal project lowers and raises each figure of a finished run."""
    moves = [(0.0, 0.0), *_Margin(queue, developers).moves()]
    queue.release()
    welfare, price = np.array(moves).T
    return {
        "welfare_gain_down": abs(welfare.min()),
        "welfare_gain_up": welfare.max(),
        "consumer_price_down": abs(price.min()),
        "consumer_price_up": price.max(),
    }


class _Margin:
    """The projects on which the last year's fleet could as well have differed."""

    def __init__(self, queue: ConnectionQueue, developers: Iterable[Developer]) -> None:
        self._queue, self._register, self._scenario = queue, queue.register, queue.register.scenario
        self._developers = list({one.group: one for one in developers}.values())
        self._group = max((one.group for one in self._developers), key=lambda group: group.project_mw)
        self._added_mw = self._register.expansion.in_service_mw()
        new = [one for one in self._register.operating if one.position]
        # A project that was cut down to fit a limit or a target is passed over for the last whole one.
        by_size = sorted(new, key=lambda one: (round(one.connection.capacity_mw, 6), one.position))
        self._last = {one.connection.site: one for one in by_size}
        awards = [one.connection.support for one in new if self._scenario.has_auction]
        self._contract = next((one for one in reversed(awards) if isinstance(one, ContractForDifference)), None)

    def moves(self) -> Iterator[tuple[float, float]]:
        """Each change in welfare and in the consumer price.

        Where a target or a zone's cap fixes the total, a project can only move from one site to another.
        """
        if self._scenario.has_auction and not self._contract:
            return
        more, fewer = defaultdict[object, list[Move]](list), defaultdict[object, list[Move]](list)
        for site, shared_limit in self._marginal_sites():
            if (move := self._one_more(site)) is not None:
                more[shared_limit].append(move)
            if site in self._last:
                fewer[shared_limit].append(self._one_fewer(self._last[site]))
        yield from ((one.welfare, one.consumer_price) for one in (*more.pop(None, ()), *fewer.pop(None, ())))
        is_energy_target = bool(self._scenario.has_auction and self._scenario.spec.support.target_twh)
        for shared_limit in fewer:
            for gone, added in product(fewer[shared_limit], more[shared_limit]):
                lost, gained = (-gone.delivered_mwh, added.delivered_mwh) if is_energy_target else (-gone.mw, added.mw)
                if gone.site is not added.site and min(lost, gained) > TINY_MW:
                    # The larger of the two is cut down to match the smaller.
                    of_gone, of_added = min(gained / lost, 1), min(lost / gained, 1)
                    yield (
                        of_gone * gone.welfare + of_added * added.welfare,
                        of_gone * gone.consumer_price + of_added * added.consumer_price,
                    )

    def _marginal_sites(self) -> Iterator[tuple[Site, object]]:
        """Each with the limit that it shares with other sites, if one binds: the target, or its zone's cap.

        An empty site is not marginal unless a small project would pay there. A site is not marginal either if its own
        limit, and not profit, ended its entry.
        """
        room_mw, found = self._queue.room_mw(self._group), 0
        for site in sorted(self._scenario.sites, key=lambda one: -self._last[one].position if one in self._last else 0):
            is_built, is_full = site in self._last, self._free_mw(site) <= TINY_MW
            if is_full and (not is_built or self._wants_more(site)):
                continue
            if not is_built and not self._wants_more(site):
                continue
            if self._scenario.has_auction:
                yield site, "target"
            else:
                is_capped = not is_full and room_mw[site] <= TINY_MW and self._wants_more(site)
                yield site, site.zone if is_capped else None
            found += 1
            if found == _MOST_SITES:
                return

    def _free_mw(self, site: Site) -> float:
        return site.max_mw - self._register.signed_mw[site]

    def _wants_more(self, site: Site) -> bool:
        """Whether a small project would pay, or in an auction would bid under the last strike."""
        for developer in self._developers:
            appraisal = self._queue.appraise(site, _SMALL_SHARE * developer.group.project_mw, developer.group)
            value = Valuation(appraisal, developer)
            if value.bid_per_mwh <= self._contract.strike_per_mwh if self._contract else value.pays:
                return True
        return False

    def _one_more(self, site: Site) -> Move | None:
        """None if the site is full, or if the grid has no export limit left to offer."""
        size_mw = min(self._group.project_mw, self._free_mw(site))
        if size_mw <= TINY_MW:
            return None
        project, expansion = self._queue.appraise(site, size_mw, self._group).project(), self._register.expansion
        if project.connection.terms.export_limit_mw <= TINY_MW:
            return None
        connection = project.in_year(project.start_year)
        connection = replace(connection, support=self._contract or connection.support)
        added_mw = self._added_mw + expansion.added_mw(project.booked_mw) - expansion.added_mw()
        return self._move(site, size_mw, [*self._fleet, connection], added_mw)

    def _one_fewer(self, project: Project) -> Move:
        gone = project.in_year(self._register.year)
        added_mw = self._register.expansion.without_booking(self._added_mw, project.booked_mw)
        return self._move(gone.site, -gone.capacity_mw, [one for one in self._fleet if one is not gone], added_mw)

    def _move(self, site: Site, mw: float, fleet: list[Connection], added_mw: Floats) -> Move:
        welfare, price, delivered_mwh = (self._figures(fleet, added_mw) - self._as_it_is).tolist()
        return Move(site, welfare, price, mw, delivered_mwh)

    @cached_property
    def _fleet(self) -> list[Connection]:
        """Each site's last project, and the rest merged, as hundreds of ranks are slow to settle."""
        year, last = self._register.year, set(self._last.values())
        rest = [one.in_year(year) for one in self._register.operating if one not in last]
        return [*_merged(rest), *(one.in_year(year) for one in self._last.values())]

    @cached_property
    def _as_it_is(self) -> Floats:
        return self._figures(self._fleet, self._added_mw)

    def _figures(self, fleet: list[Connection], added_mw: Floats) -> Floats:
        accounts = settle(self._scenario, self._register.system, fleet, added_mw).accounts
        price = accounts.consumer_cost / accounts.demand_mwh if accounts.demand_mwh else 0.0
        return np.array([-accounts.system_cost, price, accounts.delivered_mwh])


def _merged(fleet: Iterable[Connection]) -> list[Connection]:
    """One connection for all at a site that differ only in size, rank and export limit. It takes their first rank."""
    alike: dict[object, list[Connection]] = defaultdict(list)
    for one in fleet:
        terms = replace(one.terms, rank=0, export_limit_mw=1 if math.isfinite(one.terms.export_limit_mw) else math.inf)
        alike[one.site, one.new, one.support, terms].append(one)
    return [
        replace(
            some[0],
            capacity_mw=sum(one.capacity_mw for one in some),
            fixed_cost_per_year=sum(one.fixed_cost_per_year for one in some),
            terms=replace(
                some[0].terms,
                rank=min(one.terms.rank for one in some),
                export_limit_mw=sum(one.terms.export_limit_mw for one in some),
            ),
        )
        for some in alike.values()
    ]
