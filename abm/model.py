"""The Mesa model: one step is one year."""

import math
import random
from collections import deque
from typing import Self

import mesa
import numpy as np
import pandas as pd

from abm.common.arrays import Floats
from abm.common.outcomes import StoppedBy
from abm.common.ranges import check_whole_number
from abm.developers.agent import Developer
from abm.developers.auction import Auction
from abm.developers.queue import ConnectionQueue
from abm.developers.reform import reform
from abm.developers.register import Sight
from abm.developers.stopping import stopped_by
from abm.grid.fleet import Connection
from abm.market.accounts import Accounts
from abm.market.settlement import settle_no_entry
from abm.results import tables
from abm.results.history import History
from abm.results.one_project import one_project_moves
from abm.results.reinforcement import reinforcement
from abm.results.replay_frame import ReplayFrame
from abm.results.summary import GAINS, figures
from abm.rulebook import rulebook
from abm.scenario.paths import discount_factor, has_paths
from abm.scenario.scenario import Scenario
from regimes import Regime

_DISCOUNTED = (*GAINS, "incumbent_gain")


class EntryModel(mesa.Model):  # type: ignore[misc]
    """Developers enter, year by year, under one access regime. If the scenario has a reform, it brings that regime in.

    Call `decide()` for one decision, `step()` for the rest of the year, or `run()` for all that remain. The tables can
    be read at any point, and have the columns that docs/outputs.md describes.
    """

    def __init__(self, scenario: Scenario, regime: str | Regime = "pro_rata", *, seed: int = 0) -> None:
        check_whole_number("seed", seed, 0)
        super().__init__(rng=int(seed))
        self.year = 0
        self.running = True
        self._scenario, self._rules = scenario, rulebook(scenario, regime)
        self._unreformed: EntryModel | None = None
        change = scenario.spec.reform
        if change and regime != change.before:
            self._unreformed = EntryModel(scenario.with_keys(reform=None), change.before, seed=seed)
        self._queue = ConnectionQueue(self._unreformed._rules if self._unreformed else self._rules)
        self._register = self._queue.register
        developers = scenario.spec.developers
        # Where developers differ, a tie under one regime must not change the order in which they act afterwards.
        self._ties = random.Random(int(seed) + 1) if developers.behaviours or developers.groups else self.random
        self._auction = self._new_auction()
        self._no_entry: dict[int, Accounts] = {}
        self._history = History()
        self._years: list[dict[str, object]] = []
        self._stop = -1, StoppedBy.YEARS
        self._totals = dict.fromkeys(_DISCOUNTED, 0.0)
        self._turns: deque[tuple[Developer, int]] = deque()
        """Who is still to decide this year, each with the number of its project."""
        self._owners: dict[int, tables.Owner] = {}
        for name, group in developers.by_group.items():
            for _ in range(group.count):
                developer = Developer(self, self._queue, group, int(seed))
                rate = scenario.spec.discount_rate if developer.rate is None else developer.rate
                self._owners[developer.unique_id] = tables.Owner(name, rate)
        # Mesa 3.3 counts agents in a table of all models, which would keep each in memory for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def step(self) -> None:
        """Simulates the next year. After the scenario's last year, `running` is False and this does nothing."""
        if self.running:
            self._enter()
            self._close_year()

    def decide(self) -> None:
        """Simulates the next decision, and closes the year if that was its last. An auction's round counts as one."""
        if self.running:
            if not self._turns:
                self._open_year()
            if self._turns:
                self._take_turn()
            if not self._turns:
                self._close_year()

    def _close_year(self) -> None:
        spec = self._scenario.spec
        self._history.close_year(self._register)
        gains = self._gains()
        for name in _DISCOUNTED:
            self._totals[name] += gains[name] * discount_factor(spec, self.year - 1)
        self._years.append(self._figures(gains))
        self.running = self.year < spec.years
        if not self.running:
            # A model and its agents refer to each other, so Python is slow to free a finished one.
            for model in filter(None, (self, self._unreformed)):
                model._queue.release()

    def _enter(self) -> None:
        if not self._turns:
            self._open_year()
        while self._turns:
            self._take_turn()

    def _take_turn(self) -> None:
        developer, number = self._turns.popleft()
        if decision := developer.decide(number, self._ties):
            self._history.add(decision)
            if decision.signed and number + 1 < developer.group.projects_per_year:
                self._turns.appendleft((developer, number + 1))

    def _open_year(self) -> None:
        self.year += 1
        if self.year > 1:
            self._register.next_year()
        if self._unreformed:
            self._unreformed._enter()
        change = self._scenario.spec.reform
        if change and self._unreformed and self.year == change.year:
            support = self._register.scenario.spec.support
            reform(self._queue, self._rules, change.keep_rights)
            if self._rules.scenario.spec.support != support:
                self._auction = self._new_auction()
        if self._auction:
            self._history.add(*self._auction.hold_round(list(self.agents.shuffle())))
        else:
            self._turns.extend((developer, 0) for developer in self.agents.shuffle())

    def _new_auction(self) -> Auction | None:
        return Auction(self._queue, self._ties) if self._register.scenario.has_auction else None

    @property
    def _baseline(self) -> Accounts:
        year = max(self.year, 1) if has_paths(self._scenario.spec) else 1
        if year not in self._no_entry:
            self._no_entry = {year: settle_no_entry(self._scenario.in_year(year))}
        return self._no_entry[year]

    def _gains(self) -> dict[str, float]:
        accounts = self._register.settlement().accounts
        incumbent_gain = sum(gain for _, gain in self._reform_gains()) if self._scenario.spec.reform else math.nan
        return {**figures(accounts, self._baseline), "incumbent_gain": incumbent_gain}

    def _reform_gains(self) -> list[tuple[int, float]]:
        """The position of each incumbent that is operating, and its profit less its profit with no reform."""
        change = self._scenario.spec.reform
        if change is None:
            return []
        other = self._unreformed if self._unreformed and self.year >= change.year else self
        with_reform, without = (
            [(one.position, register.earnings(one).margin) for one in register.operating if one.year < change.year]
            for register in (self._register, other._register)
        )
        return [(position, after - before) for (position, after), (_, before) in zip(with_reform, without, strict=True)]

    def _figures(self, gains: dict[str, float]) -> dict[str, object]:
        totals = {f"discounted_{name}": total for name, total in self._totals.items()}
        stop = self._auction.stopped_by() if self._auction else self._stopped_by()
        expansion = self._register.expansion
        pending = {"grid_pending_mw": float((expansion.added_mw() - expansion.in_service_mw()).sum())}
        found = gains | totals | self._history.figures(self.year) | pending
        row = tables.summary_row(self._new_mw, expansion.in_service_mw(), found, stop)
        return {"year": self.year, **row}

    def _stopped_by(self) -> StoppedBy:
        if self._stop[0] != self._register.version:
            self._stop = self._register.version, stopped_by(self._queue, self.agents)
        return self._stop[1]

    @property
    def _new_mw(self) -> Floats:
        mw = dict.fromkeys(self._scenario.sites, 0.0)
        for project in self._register.operating:
            mw[project.connection.site] += project.connection.capacity_mw * bool(project.position)
        return np.array(list(mw.values()))

    @property
    def decisions_left(self) -> int:
        """How many developers are still to act this year."""
        return len(self._turns)

    def run(self) -> Self:
        while self.running:
            self.step()
        return self

    @property
    def years(self) -> pd.DataFrame:
        """The summary's figures at the end of each year so far."""
        return pd.DataFrame(self._years or [self._figures(self._gains())]).head(len(self._years))

    @property
    def capacity(self) -> pd.DataFrame:
        return tables.capacity(self._scenario, self._new_mw)

    @property
    def links(self) -> pd.DataFrame:
        expansion = self._register.expansion
        return tables.links(self._scenario, expansion.in_service_mw(), expansion.added_mw())

    @property
    def plants(self) -> pd.DataFrame:
        """The adaptive plants, as sized for today's fleet."""
        return tables.plants(self._scenario, self._register.settlement().accounts.adaptive_mw)

    @property
    def projects(self) -> pd.DataFrame:
        """Each signed project, with what it expected and what it earns in today's fleet."""
        return tables.projects(self._scenario, self._history.stories.values(), self._owners, dict(self._reform_gains()))

    @property
    def vintages(self) -> pd.DataFrame:
        """The projects signed in each year: what they expected, and what they have earned so far."""
        return tables.vintages(self._history.stories.values())

    @property
    def decisions(self) -> pd.DataFrame:
        return tables.decisions(self._history.decisions, self._owners)


def operating_fleet(model: EntryModel) -> tuple[list[Connection], Floats]:
    """The fleet that operates this year, in order of signing, and the MW added to each link."""
    register = model._register
    return register.fleet(register.year, Sight.OPERATING), register.expansion.in_service_mw()


def replay_frame(model: EntryModel) -> ReplayFrame:
    """As things stand, even part of the way through a year."""
    return ReplayFrame.of(model.year, model._register, model._baseline)


def ranking_columns(model: EntryModel) -> dict[str, float | str]:
    """The summary's columns that say which runs a finished run may be ranked against, and what gap would be a tie."""
    moves = one_project_moves(model._queue, model.agents)
    return {**moves, "reinforcement": str(reinforcement(model._rules, model._register))}
