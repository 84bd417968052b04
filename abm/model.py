"""The Mesa model: one step is one year."""

import math
from dataclasses import replace
from numbers import Integral
from typing import Self

import mesa
import numpy as np
import pandas as pd

from abm import tables
from abm.arrays import Floats
from abm.developers.agent import Decision, Developer
from abm.developers.auction import Auction
from abm.developers.queue import ConnectionQueue
from abm.errors import InputError
from abm.market.figures import GAINS, figures
from abm.market.settlement import settle_no_entry
from abm.rulebook import rulebook
from abm.scenario.paths import discount_factor, has_paths
from abm.scenario.scenario import Scenario
from regimes import Regime

_DISCOUNTED = (*GAINS, "incumbent_gain")


def check_whole_number(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. It must be a whole number, {least} or more.")


class EntryModel(mesa.Model):  # type: ignore[misc]
    """Developers enter, year by year, under one access regime. If the scenario has a reform, it brings that regime in.

    Call `step()` for one year, or `run()` for all that remain. The tables can be read at any point, and have the
    columns that docs/outputs.md describes.
    """

    def __init__(self, scenario: Scenario, regime: str | Regime = "pro_rata", *, seed: int = 0) -> None:
        check_whole_number("seed", seed, 0)
        super().__init__(rng=int(seed))
        self.year = 0
        self.running = True
        self._scenario, self._rules = scenario, rulebook(scenario, regime)
        self._unreformed: EntryModel | None = None
        reform = scenario.spec.reform
        if reform and regime != reform.before:
            without = replace(scenario, spec=scenario.spec.model_copy(update={"reform": None}))
            self._unreformed = EntryModel(without, reform.before, seed=seed)
        self._queue = ConnectionQueue(self._unreformed._rules if self._unreformed else self._rules)
        self._register = self._queue.register
        self._auction = self._new_auction()
        self._baseline = settle_no_entry(scenario.in_year(1))
        self._decisions: list[Decision] = []
        self._years: list[dict[str, object]] = []
        self._totals = dict.fromkeys(_DISCOUNTED, 0.0)
        for _ in range(scenario.spec.developers.count):
            Developer(self, scenario.spec.developers.projects_per_year)

    def step(self) -> None:
        """Simulates the next year. After the scenario's last year, `running` is False and this does nothing."""
        if not self.running:
            return
        spec = self._scenario.spec
        self._enter()
        if self._unreformed:
            self._unreformed._enter()
        if self.year > 1 and has_paths(spec):
            self._baseline = settle_no_entry(self._scenario.in_year(self.year))
        gains = self._gains()
        for name in _DISCOUNTED:
            self._totals[name] += gains[name] * discount_factor(spec, self.year - 1)
        self._years.append(self._figures(gains))
        self.running = self.year < spec.years

    def _enter(self) -> None:
        self.year += 1
        if self.year > 1:
            self._queue.next_year()
        reform = self._scenario.spec.reform
        if reform and self._unreformed and self.year == reform.year:
            support = self._register.scenario.spec.support
            self._queue.reform(self._rules, reform.keep_rights)
            if self._rules.scenario.spec.support != support:
                self._auction = self._new_auction()
        if self._auction:
            in_turn = [developer.unique_id for developer in self.agents.shuffle()]
            self._decisions += self._auction.hold_round(in_turn * self._scenario.spec.developers.projects_per_year)
        else:
            self.agents.shuffle_do("act", self._queue, self.year, self._decisions)

    def _new_auction(self) -> Auction | None:
        return Auction(self._queue, self.random) if self._register.scenario.has_auction else None

    def _gains(self) -> dict[str, float]:
        accounts = self._register.settlement(self._register.year).accounts
        incumbent_gain = sum(self._reform_gains()) if self._scenario.spec.reform else math.nan
        return {**figures(accounts, self._baseline), "incumbent_gain": incumbent_gain}

    def _reform_gains(self) -> list[float]:
        """For existing plant and each project signed before the reform: its profit, less its profit with no reform."""
        reform, year = self._scenario.spec.reform, self._register.year
        if reform is None:
            return []
        other = self._unreformed if self._unreformed and year >= reform.year else self
        with_reform, without = (
            [register.earnings(one, year).margin for one in register.projects if one.year < reform.year]
            for register in (self._register, other._register)
        )
        return [after - before for after, before in zip(with_reform, without, strict=True)]

    def _figures(self, gains: dict[str, float]) -> dict[str, object]:
        totals = {f"discounted_{name}": total for name, total in self._totals.items()}
        stop = (self._auction or self._queue).stopped_by()
        row = tables.summary_row(self._new_mw, self._register.expansion.in_service_mw(), gains | totals, stop)
        return {"year": self.year, **row}

    @property
    def _new_mw(self) -> Floats:
        return np.array(list(self._register.built_mw.values()))

    def run(self) -> Self:
        while self.running:
            self.step()
        return self

    @property
    def years(self) -> pd.DataFrame:
        """The summary's figures at the end of each year so far."""
        return pd.DataFrame(self._years or [self._figures(self._gains())]).head(self.year)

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
        return tables.plants(self._scenario, self._register.settlement(self._register.year).accounts.adaptive_mw)

    @property
    def projects(self) -> pd.DataFrame:
        """Each signed project, with what it expected and what it earns in today's fleet."""
        register = self._register
        earned = [register.earnings(one, register.year) for one in register.projects if one.position]
        existing = len(register.projects) - len(earned)
        return tables.projects(self._scenario, self._decisions, earned, self._reform_gains()[existing:])

    @property
    def decisions(self) -> pd.DataFrame:
        return tables.decisions(self._decisions)
