"""Auctions of contracts for difference: one round a year, each paying all its winners the highest winning bid."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from abm.common.arrays import MWH_PER_TWH, yearly
from abm.common.outcomes import StoppedBy
from abm.developers.agent import Developer, Valuation, best_of
from abm.developers.forecast import ForecastBasis
from abm.developers.project import Decision, Project
from abm.developers.queue import ConnectionQueue
from abm.developers.stopping import stopped_by
from abm.grid.curtailment.whole_fleet import Operation
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection
from abm.grid.system import System
from abm.market.earnings import Earnings, Worth, break_even_strike, weighted_earnings
from abm.scenario.scenario import Site
from regimes.support import ContractForDifference

TARGET_TOLERANCE = 1e-4
"""A target that is missed by less than this share of it is met."""
_ROUNDING = 1e-9
"""Two volumes, or two bids, that differ by less than this share are equal."""
_SIZE_TOLERANCE = 1e-6
"""The project that is cut down to fit is sized to this share of a whole one, and is never smaller than that."""
_MIX_DECIMALS = 3
"""Two awards are the same if their MW at every site agree to this many decimals."""


def delivered_twh(system: System, fleet: Sequence[Connection]) -> float:
    """The energy that a whole fleet delivers in a year. It is dispatched as one rank, as only the total matters."""
    if not fleet:
        return 0.0
    delivered_mw = Operation(system, [fleet], DispatchOptions.of(fleet)).delivered_mw(1)
    return sum(map(yearly, delivered_mw.values())) / MWH_PER_TWH


@dataclass(frozen=True, eq=False)
class _Award:
    """Who won a project, and the parts of its bid that a settlement does not show, each at the highest strike."""

    developer: Developer
    extra_worth: Worth
    """The developer's forecast error, and the project's effect on the ranks ahead of it."""
    risk_premium: Worth
    own_harm: Worth


class Auction:
    """Holds the rounds, each of which buys an equal share of what the target still lacks.

    A volume is in the target's unit, MW or TWh, and a round's goal is the volume that should stand after it. While a
    round is open its winners are entered in the register at the highest strike allowed, and may be taken out again.
    """

    def __init__(self, queue: ConnectionQueue, tie_breaker: random.Random) -> None:
        self._queue = queue
        self._register = queue.register
        self._tie_breaker = tie_breaker
        self._support = queue.register.scenario.spec.support
        self._target = self._support.target_mw or self._support.target_twh or 0.0
        self._rounds_left = self._support.rounds or 1
        self._stopped_by = StoppedBy.YEARS
        # The rest describes the open round.
        self._existing_twh = 0.0
        self._earlier_count = 0
        """The number of projects in the register before this round's winners."""
        self._bidders: Sequence[Developer] = ()
        self._awards: dict[Project, _Award] = {}

    def stopped_by(self) -> StoppedBy:
        """Why there is no more entry, if the run ends here. It is the years that end it while rounds are to come."""
        return self._stopped_by

    def hold_round(self, bidders: Sequence[Developer]) -> list[Decision]:
        """Holds the next round, if one is left, and signs its winners.

        Of bidders who value projects alike, the first in this order with the fewest awards wins.
        """
        if not self._rounds_left:
            return []
        register = self._register
        self._earlier_count = len(register.projects)
        self._bidders = bidders
        self._awards = {}
        if self._support.target_twh:
            existing = [project.connection for project in register.projects if not project.is_new]
            self._existing_twh = delivered_twh(register.system, existing)
        volume = self._volume()
        goal = volume + (self._target - volume) / self._rounds_left
        self._rounds_left -= 1

        self._award_up_to(goal)
        self._replace_dear_winners(goal)
        bids = self._bids()
        while max(bids, default=0) > register.scenario.highest_strike_per_mwh:
            self._withdraw(self._dearest_winner(bids))
            bids = self._bids()
        if not self._rounds_left:
            self._stopped_by = StoppedBy.TARGET if self._has_reached(self._target) else self._why_target_is_missed()
        return self._sign_winners(bids)

    @property
    def _winners(self) -> list[Project]:
        return self._register.projects[self._earlier_count :]

    def _dearest_winner(self, bids: list[float]) -> Project:
        return self._winners[bids.index(max(bids))]

    def _volume(self) -> float:
        """The new MW that is signed; or the TWh that it adds, once it and the links ordered for it are built."""
        register = self._register
        if self._support.target_mw:
            return sum(register.signed_mw.values())
        added_mw = register.expansion.added_mw()
        if register.has_planner:
            added_mw = register.expected_links.plan.exact_mw(register.expected_links.planned_fleet())
        system = register.system.expanded(added_mw)
        return delivered_twh(system, [project.connection for project in register.projects]) - self._existing_twh

    def _has_reached(self, goal: float) -> bool:
        return self._volume() >= goal - TARGET_TOLERANCE * self._target

    def _award_up_to(self, goal: float, barred_site: Site | None = None) -> None:
        """Awards the lowest bid, again and again, until the goal is met. The last project is cut down to fit."""
        volume = self._volume()
        while volume < goal - _ROUNDING * self._target:
            wanted_mw = goal - volume if self._support.target_mw else math.inf
            valuations = self._acceptable_bids(wanted_mw, barred_site)
            if not valuations:
                return
            self._award(best_of(valuations, lambda valuation: -valuation.bid_per_mwh, self._tie_breaker))
            volume = self._volume()
            if volume > goal + _ROUNDING * self._target:
                self._cut_down_last_award(goal)
                return

    def _acceptable_bids(self, wanted_mw: float, barred_site: Site | None) -> list[Valuation]:
        """Each eligible bidder's next project at each site, up to `wanted_mw`, if it bids within the strike's limit."""
        queue, bidders = self._queue, self._eligible_bidders()
        appraisals = {}
        for group in dict.fromkeys(bidder.group for bidder in bidders):
            appraisals[group] = [
                queue.appraise(site, min(project_mw, wanted_mw), group)
                for site, project_mw in queue.next_project_mw(group).items()
                if site is not barred_site
            ]
        valuations = [Valuation(appraisal, bidder) for bidder in bidders for appraisal in appraisals[bidder.group]]
        highest_strike_per_mwh = self._register.scenario.highest_strike_per_mwh
        return [valuation for valuation in valuations if valuation.bid_per_mwh <= highest_strike_per_mwh]

    def _eligible_bidders(self) -> list[Developer]:
        """The bidders who may still sign this year. Of those who value projects alike, only the next in turn bids."""
        awards_won = Counter(project.developer_id for project in self._winners)
        eligible = [bidder for bidder in self._bidders if awards_won[bidder.unique_id] < bidder.group.projects_per_year]
        next_in_turn: dict[object, Developer] = {}
        for developer in sorted(eligible, key=lambda bidder: awards_won[bidder.unique_id]):
            next_in_turn.setdefault(developer.valuation_key, developer)
        return list(next_in_turn.values())

    def _award(self, valuation: Valuation) -> None:
        project, appraisal = valuation.project(), valuation.appraisal
        self._awards[project] = _Award(
            developer=valuation.developer,
            extra_worth=appraisal.effect_on_ranks_ahead + valuation.forecast_error,
            risk_premium=appraisal.risk_premium,
            own_harm=valuation.own_harm,
        )
        self._register.add(project)

    def _cut_down_last_award(self, goal: float) -> None:
        """Makes the last award again, at the size that just meets the goal."""
        *others, last = self._register.projects
        developer = self._awards[last].developer

        def award_at_size(mw: float) -> float:
            """Returns how far the volume is then above the goal."""
            self._register.reset_to(others)
            if mw:
                self._award(Valuation(self._queue.appraise(last.connection.site, mw, developer.group), developer))
            return self._volume() - goal

        whole_mw = last.connection.capacity_mw
        tolerance_mw = _SIZE_TOLERANCE * whole_mw
        fitting_mw = brentq(award_at_size, 0, whole_mw, xtol=tolerance_mw)
        award_at_size(max(fitting_mw, tolerance_mw))

    def _replace_dear_winners(self, goal: float) -> None:
        """Lets the dearest winner give way for as long as a project at another site underbids it.

        Later awards raise the bids of earlier ones, so the first to win need not stay the cheapest. Of the awards that
        are tried, the one with the lowest clearing strike stands.
        """
        register = self._register
        if len(register.scenario.sites) == 1 or not self._has_reached(goal):
            return
        bids = self._bids()
        if not bids:
            return
        best_projects, lowest_strike = list(register.projects), max(bids)
        mixes_tried = set()
        while self._mix_mw() not in mixes_tried:
            mixes_tried.add(self._mix_mw())
            dearest, dearest_bid = self._dearest_winner(bids), max(bids)
            # The last award may have been cut down to fit, so it is made afresh.
            if register.projects[-1].connection.site is not dearest.connection.site:
                register.reset_to(register.projects[:-1])
            self._withdraw(dearest)
            staying_count = len(self._winners)
            self._award_up_to(goal, barred_site=dearest.connection.site)
            bids = self._bids()
            replacement_bid = max(bids[staying_count:], default=0)
            if not self._has_reached(goal) or replacement_bid >= dearest_bid * (1 - _ROUNDING):
                break
            if max(bids) < lowest_strike:
                best_projects, lowest_strike = list(register.projects), max(bids)
        register.reset_to(best_projects)

    def _mix_mw(self) -> tuple[float, ...]:
        """The MW signed at each site, rounded so that a mix that comes round again is recognised."""
        return tuple(round(mw, _MIX_DECIMALS) for mw in self._register.signed_mw.values())

    def _withdraw(self, winner: Project) -> None:
        """Takes out the last award at this winner's site to a like bidder, which leaves no gap in the cost curve."""
        site, key = winner.connection.site, self._awards[winner].developer.valuation_key
        alike = [
            project
            for project in self._winners
            if project.connection.site is site and self._awards[project].developer.valuation_key == key
        ]
        self._register.reset_to(project for project in self._register.projects if project is not alike[-1])

    def _bids(self) -> list[float]:
        """The bid per MWh of each of this round's winners, with the whole award built."""
        bids = []
        for winner in self._winners:
            award = self._awards[winner]
            worth = self._expected_earnings(winner).worth + award.extra_worth - award.risk_premium - award.own_harm
            bids.append(break_even_strike(winner.connection, winner.cost_per_year, worth))
        return bids

    def _expected_earnings(self, winner: Project) -> Earnings:
        """A winner's mean yearly earnings over the phases of its life, with all that is signed operating."""
        register = self._register
        return weighted_earnings(
            [
                (weight, register.earnings(winner, year, ForecastBasis.SIGNED))
                for weight, year in register.phases(winner)
            ]
        )

    def _why_target_is_missed(self) -> StoppedBy:
        reason = stopped_by(self._queue, self._bidders)
        # Bids can pass the highest strike once the whole award is counted, though the next project alone would not.
        return StoppedBy.PROFIT if reason is StoppedBy.YEARS and self._eligible_bidders() else reason

    def _sign_winners(self, bids: list[float]) -> list[Decision]:
        """Closes the round: gives each winner a contract at the highest winning bid, and records what it expects."""
        register, contract = self._register, ContractForDifference(max(bids, default=0), auctioned=True)
        awards = [self._awards[winner] for winner in self._winners]
        signed: list[Project] = []
        for winner, award in zip(self._winners, awards, strict=True):
            project = replace(winner, connection=replace(winner.connection, support=contract))
            signed_this_year = sum(earlier.developer_id == winner.developer_id for earlier in signed)
            signed.append(award.developer.draw_abandonment(project, signed_this_year))
        register.reset_to([*register.projects[: self._earlier_count], *signed])

        strike_change = contract.strike_per_mwh - register.scenario.highest_strike_per_mwh
        return [
            Decision(
                project=project,
                signed=True,
                expected=self._expected_earnings(project).plus(award.extra_worth.with_strike_up_by(strike_change)),
                risk_premium=award.risk_premium.with_strike_up_by(strike_change),
                own_harm=award.own_harm.with_strike_up_by(strike_change),
                bid_per_mwh=bid,
            )
            for project, award, bid in zip(signed, awards, bids, strict=True)
        ]
