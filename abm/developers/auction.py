"""Auctions of contracts for difference: one round a year, each paying all its winners the highest winning bid."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from abm.common.arrays import yearly
from abm.common.outcomes import StoppedBy
from abm.developers.agent import Developer, Valuation, best_of
from abm.developers.project import Decision, Project
from abm.developers.queue import ConnectionQueue
from abm.developers.register import Sight
from abm.developers.stopping import stopped_by
from abm.grid.curtailment.operation import Operation
from abm.grid.fleet import Connection
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import System
from abm.market.earnings import Earnings, Worth, break_even_strike, weighted
from abm.scenario.scenario import Site
from regimes.support import ContractForDifference

TARGET_TOLERANCE = 1e-4
"""A target that is missed by less than this share of it is met."""


def delivered_twh(system: System, fleet: Sequence[Connection]) -> float:
    """By the whole fleet, whatever its ranks."""
    return (
        sum(map(yearly, Operation(system, [fleet], DispatchOptions.of(fleet)).delivered_mw(1).values())) / 1e6
        if fleet
        else 0.0
    )


@dataclass(frozen=True, eq=False)
class _Award:
    """What a winner reckoned when it bid, at the highest strike, beyond what a settlement shows."""

    developer: Developer
    unseen: Worth
    risk_premium: Worth
    own_harm: Worth


class Auction:
    """Each round buys an equal share of what the target still lacks."""

    def __init__(self, queue: ConnectionQueue, chance: random.Random) -> None:
        self._queue, self._register, self._chance = queue, queue.register, chance
        self._support = queue.register.scenario.spec.support
        self._target = self._support.target_mw or self._support.target_twh or 0.0
        self._rounds_left = self._support.rounds or 1
        self._outcome = StoppedBy.YEARS
        self._existing_twh = 0.0
        self._first = 0
        """Where this round's winners start in the register."""
        self._bidders: Sequence[Developer] = ()
        self._awards: dict[Project, _Award] = {}

    def stopped_by(self) -> StoppedBy:
        return StoppedBy.YEARS if self._rounds_left else self._outcome

    def hold_round(self, bidders: Sequence[Developer]) -> list[Decision]:
        """Of bidders who tie, the first in this order with the fewest awards wins."""
        if not self._rounds_left:
            return []
        register = self._register
        self._first, self._bidders, self._awards = len(register.projects), bidders, {}
        if self._support.target_twh:
            existing = [one.connection for one in register.projects if not one.position]
            self._existing_twh = delivered_twh(register.system, existing)
        volume = self._volume()
        goal = volume + (self._target - volume) / self._rounds_left
        self._rounds_left -= 1
        self._fill(goal)
        self._outbid(goal)
        bids = self._bids()
        while max(bids, default=0) > register.scenario.highest_strike_per_mwh:
            self._withdraw(self._winners[bids.index(max(bids))])
            bids = self._bids()
        if not self._rounds_left:
            self._outcome = StoppedBy.TARGET if self._reaches(self._target) else self._why_short()
        return self._sign(bids)

    @property
    def _winners(self) -> list[Project]:
        return self._register.projects[self._first :]

    def _sign(self, bids: list[float]) -> list[Decision]:
        register, contract = self._register, ContractForDifference(max(bids, default=0), auctioned=True)
        awards = [self._awards[one] for one in self._winners]
        signed: list[Project] = []
        for one, award in zip(self._winners, awards, strict=True):
            number = sum(earlier.developer == one.developer for earlier in signed)
            signed.append(
                award.developer.with_fate(replace(one, connection=replace(one.connection, support=contract)), number)
            )
        register.hold([*register.projects[: self._first], *signed])
        change, decisions = contract.strike_per_mwh - register.scenario.highest_strike_per_mwh, []
        for project, award, bid in zip(signed, awards, bids, strict=True):
            unseen, premium, harm = (
                one.with_strike_up_by(change) for one in (award.unseen, award.risk_premium, award.own_harm)
            )
            decisions.append(Decision(project, True, self._expected(project).plus(unseen), premium, harm, bid))
        return decisions

    def _why_short(self) -> StoppedBy:
        """Bids can pass the ceiling once the whole award is counted, though the next project alone would not."""
        reason = stopped_by(self._queue, self._bidders)
        return StoppedBy.PROFIT if reason is StoppedBy.YEARS and self._free_bidders() else reason

    def _free_bidders(self) -> list[Developer]:
        """One of each kind that can still sign."""
        won = Counter(project.developer for project in self._winners)
        free = [one for one in self._bidders if won[one.unique_id] < one.group.projects_per_year]
        firsts: dict[object, Developer] = {}
        for developer in sorted(free, key=lambda one: won[one.unique_id]):
            firsts.setdefault(developer.kind, developer)
        return list(firsts.values())

    def _volume(self) -> float:
        """New MW signed; or the TWh that they add, once they and the links ordered for them are built."""
        register = self._register
        if self._support.target_mw:
            return sum(register.signed_mw.values())
        system = register.system.expanded(register.expansion.added_mw())
        return delivered_twh(system, [one.connection for one in register.projects]) - self._existing_twh

    def _reaches(self, goal: float) -> bool:
        return self._volume() >= goal - TARGET_TOLERANCE * self._target

    def _fill(self, goal: float, barred: Site | None = None) -> None:
        """Awards the lowest bid, again and again. The last project is cut down to fit."""
        queue, volume = self._queue, self._volume()
        while volume < goal - 1e-9 * self._target:
            room_mw, free = goal - volume if self._support.target_mw else math.inf, self._free_bidders()
            appraisals = {
                group: [
                    queue.appraise(site, min(mw, room_mw), group)
                    for site, mw in queue.next_mw(group).items()
                    if site is not barred
                ]
                for group in dict.fromkeys(developer.group for developer in free)
            }
            offers = [Valuation(one, developer) for developer in free for one in appraisals[developer.group]]
            offers = [one for one in offers if one.bid_per_mwh <= self._register.scenario.highest_strike_per_mwh]
            if not offers:
                return
            self._award(best_of(offers, lambda one: -one.bid_per_mwh, self._chance))
            volume = self._volume()
            if volume > goal + 1e-9 * self._target:
                self._cut_down_last(goal)
                return

    def _award(self, bid: Valuation) -> None:
        project, appraisal = bid.project(), bid.appraisal
        self._awards[project] = _Award(
            bid.developer, appraisal.displaced + bid.error, appraisal.risk_premium, bid.own_harm
        )
        self._register.add(project)

    def _cut_down_last(self, goal: float) -> None:
        *others, last = self._register.projects
        developer = self._awards[last].developer

        def excess(mw: float) -> float:
            self._register.hold(others)
            if mw:
                self._award(Valuation(self._queue.appraise(last.connection.site, mw, developer.group), developer))
            return self._volume() - goal

        whole_mw = last.connection.capacity_mw
        excess(max(brentq(excess, 0, whole_mw, xtol=1e-6 * whole_mw), 1e-6 * whole_mw))

    def _outbid(self, goal: float) -> None:
        """Later awards raise the bids of earlier ones. The dearest winner gives way while a loser underbids it."""
        register = self._register
        if len(register.signed_mw) == 1 or not self._reaches(goal) or not (bids := self._bids()):
            return
        best, lowest, seen = list(register.projects), max(bids), set()
        while (mix := tuple(round(mw, 3) for mw in register.signed_mw.values())) not in seen:
            seen.add(mix)
            dearest = self._winners[bids.index(beaten := max(bids))]
            # The last award may have been cut down to fit, so it is made afresh.
            if register.projects[-1].connection.site is not dearest.connection.site:
                register.hold(register.projects[:-1])
            self._withdraw(dearest)
            kept = len(self._winners)
            self._fill(goal, barred=dearest.connection.site)
            bids = self._bids()
            if not self._reaches(goal) or max(bids[kept:], default=0) >= beaten * (1 - 1e-9):
                break
            if max(bids) < lowest:
                best, lowest = list(register.projects), max(bids)
        register.hold(best)

    def _withdraw(self, winner: Project) -> None:
        """Takes out the last project of this one's site and kind of bidder, to leave no gap in the cost curve."""
        site, kind = winner.connection.site, self._awards[winner].developer.kind
        alike = [
            one for one in self._winners if one.connection.site is site and self._awards[one].developer.kind == kind
        ]
        last = alike[-1]
        self._register.hold(one for one in self._register.projects if one is not last)

    def _bids(self) -> list[float]:
        """Of this round's winners, with the whole award built."""
        bids = []
        for winner in self._winners:
            award = self._awards[winner]
            worth = self._expected(winner).worth + award.unseen - award.risk_premium - award.own_harm
            bids.append(break_even_strike(winner.connection, winner.cost_per_year, worth))
        return bids

    def _expected(self, winner: Project) -> Earnings:
        phases = self._register.phases(winner)
        return weighted([(weight, self._register.earnings(winner, year, Sight.SIGNED)) for weight, year in phases])
