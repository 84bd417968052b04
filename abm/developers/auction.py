"""Auctions of contracts for difference: one round a year, each paying all its winners the highest winning bid."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace

from scipy.optimize import brentq

from abm.arrays import yearly
from abm.developers.agent import Decision, best_of
from abm.developers.queue import ConnectionQueue, StoppedBy
from abm.developers.register import Project
from abm.grid.fleet import Connection
from abm.grid.operation import Operation
from abm.grid.plan import Rules
from abm.grid.system import System
from abm.market.earnings import Earnings, break_even_strike, weighted
from abm.scenario.scenario import Site
from regimes.support import ContractForDifference

TARGET_TOLERANCE = 1e-4
"""A target that is missed by less than this share of it is met."""


def delivered_twh(system: System, fleet: Sequence[Connection]) -> float:
    """By the whole fleet, whatever its ranks."""
    return (
        sum(map(yearly, Operation(system, [fleet], Rules.of(fleet)).delivered_mw(1).values())) / 1e6 if fleet else 0.0
    )


class Auction:
    """Each round buys an equal share of what the target still lacks."""

    def __init__(self, queue: ConnectionQueue, chance: random.Random) -> None:
        self._queue, self._register, self._chance = queue, queue.register, chance
        self._support = queue.register.scenario.spec.support
        self._target = self._support.target_mw or self._support.target_twh or 0.0
        self._rounds_left = self._support.rounds or 1
        self._outcome = StoppedBy.YEARS
        self._existing_twh = 0.0

    def stopped_by(self) -> StoppedBy:
        return StoppedBy.YEARS if self._rounds_left else self._outcome

    def hold_round(self, bidders: Sequence[int]) -> list[Decision]:
        """`bidders` names a developer for each project that could be signed this year."""
        if not self._rounds_left:
            return []
        register, first = self._register, len(self._register.projects)
        if self._support.target_twh:
            existing = [one.connection for one in register.projects if not one.position]
            self._existing_twh = delivered_twh(register.system, existing)
        volume = self._volume()
        goal = volume + (self._target - volume) / self._rounds_left
        self._rounds_left -= 1
        self._fill(goal, first + len(bidders))
        self._outbid(goal, first, first + len(bidders))
        bids = self._bids(first)
        while max(bids, default=0) > register.scenario.highest_strike_per_mwh:
            self._withdraw(first + bids.index(max(bids)))
            bids = self._bids(first)
        if not self._rounds_left:
            self._outcome = StoppedBy.TARGET if self._reaches(self._target) else self._why_short(first + len(bidders))

        contract = ContractForDifference(max(bids, default=0), auctioned=True)
        winners = [
            replace(one, connection=replace(one.connection, support=contract)) for one in register.projects[first:]
        ]
        self._queue.hold([*register.projects[:first], *winners])
        return [
            Decision(register.year, bidder, True, winner.connection, self._expected(winner), bid, winner.firm_year)
            for winner, bidder, bid in zip(winners, bidders, bids, strict=False)
        ]

    def _why_short(self, most: int) -> StoppedBy:
        """Bids can pass the ceiling once the whole award is counted, though the next project alone would not."""
        reason = self._queue.stopped_by()
        return StoppedBy.PROFIT if reason is StoppedBy.YEARS and len(self._register.projects) < most else reason

    def _volume(self) -> float:
        """New MW; or the TWh that they add, once the links ordered for them are built."""
        register = self._register
        if self._support.target_mw:
            return sum(register.built_mw.values())
        system = register.system.expanded(register.expansion.added_mw())
        return delivered_twh(system, [one.connection for one in register.projects]) - self._existing_twh

    def _reaches(self, goal: float) -> bool:
        return self._volume() >= goal - TARGET_TOLERANCE * self._target

    def _fill(self, goal: float, most: int, barred: Site | None = None) -> None:
        """Awards the lowest bid, again and again. The last project is cut down to fit."""
        queue, register = self._queue, self._register
        volume = self._volume()
        while len(register.projects) < most and volume < goal - 1e-9 * self._target:
            room_mw = goal - volume if self._support.target_mw else math.inf
            offers = [
                queue.appraise(site, min(mw, room_mw)) for site, mw in queue.next_mw().items() if site is not barred
            ]
            offers = [one for one in offers if one.bid_per_mwh <= register.scenario.highest_strike_per_mwh]
            if not offers:
                return
            best = best_of(offers, lambda one: -one.bid_per_mwh, self._chance)
            queue.sign(best)
            volume = self._volume()
            if volume > goal + 1e-9 * self._target:
                self._cut_down_last(goal)
                return

    def _cut_down_last(self, goal: float) -> None:
        *others, last = self._register.projects

        def excess(mw: float) -> float:
            self._queue.hold(others)
            if mw:
                self._queue.sign(self._queue.appraise(last.connection.site, mw))
            return self._volume() - goal

        whole_mw = last.connection.capacity_mw
        excess(max(brentq(excess, 0, whole_mw, xtol=1e-6 * whole_mw), 1e-6 * whole_mw))

    def _outbid(self, goal: float, first: int, most: int) -> None:
        """Later awards raise the bids of earlier ones. The dearest winner gives way while a loser underbids it."""
        register = self._register
        if len(register.built_mw) == 1 or not self._reaches(goal) or not (bids := self._bids(first)):
            return
        best, lowest, seen = list(register.projects), max(bids), set()
        while (mix := tuple(round(mw, 3) for mw in register.built_mw.values())) not in seen:
            seen.add(mix)
            dearest = first + bids.index(beaten := max(bids))
            site = register.projects[dearest].connection.site
            # The last award may have been cut down to fit, so it is made afresh.
            if register.projects[-1].connection.site is not site:
                self._queue.hold(register.projects[:-1])
            self._withdraw(dearest)
            kept = len(register.projects) - first
            self._fill(goal, most, barred=site)
            bids = self._bids(first)
            if not self._reaches(goal) or max(bids[kept:], default=0) >= beaten * (1 - 1e-9):
                break
            if max(bids) < lowest:
                best, lowest = list(register.projects), max(bids)
        self._queue.hold(best)

    def _withdraw(self, index: int) -> None:
        """Takes out the last project at this one's site, so as to leave no gap in the site's cost curve."""
        projects = self._register.projects
        site = projects[index].connection.site
        last = next(one for one in reversed(projects) if one.connection.site is site)
        self._queue.hold(one for one in projects if one is not last)

    def _bids(self, first: int) -> list[float]:
        """Of this round's winners, with the whole award built."""
        expected = {winner: self._expected(winner) for winner in self._register.projects[first:]}
        return [break_even_strike(one.connection, its.margin, its.contract_mwh) for one, its in expected.items()]

    def _expected(self, winner: Project) -> Earnings:
        register, contract = self._register, winner.connection.support
        own = weighted([(weight, register.earnings(winner, year)) for weight, year in register.phases(winner)])
        # What it displaces was appraised at the highest strike.
        assert isinstance(contract, ContractForDifference)
        margin, mwh = winner.displaced
        margin += (contract.strike_per_mwh - register.scenario.highest_strike_per_mwh) * mwh
        return replace(own, sales=own.sales + margin, contract_mwh=own.contract_mwh + mwh)
