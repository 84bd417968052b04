"""The Mesa model: one step is one year."""

from numbers import Integral
from typing import Self

import mesa
import pandas as pd

from abm import tables
from abm.developers.agent import Decision, Developer
from abm.developers.queue import ConnectionQueue
from abm.errors import InputError, suggest
from abm.market.accounts import figures
from abm.market.settlement import settle_no_entry
from abm.scenario.scenario import Scenario
from regimes import PRESETS, Regime


def find_regime(regime: str | Regime) -> Regime:
    if isinstance(regime, str):
        if regime not in PRESETS:
            raise InputError(f'"{regime}" is not a regime. {suggest(regime, PRESETS)}')
        return PRESETS[regime]
    if isinstance(regime, type) or not isinstance(regime, Regime):
        raise InputError(f"{regime!r} is not a regime. Give a regime's name, or an instance with a `terms` method.")
    return regime


def check_whole_number(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. It must be a whole number, {least} or more.")


class EntryModel(mesa.Model):  # type: ignore[misc]
    """Developers enter, year by year, under one access regime.

    Call `step()` for one year, or `run()` for all that remain. The tables can be read at any point, and have the
    columns that docs/outputs.md describes.
    """

    def __init__(self, scenario: Scenario, regime: str | Regime = "pro_rata", *, seed: int = 0) -> None:
        check_whole_number("seed", seed, 0)
        super().__init__(rng=int(seed))
        self.year = 0
        self.running = True
        self._scenario = scenario
        self._queue = ConnectionQueue(scenario, find_regime(regime))
        self._baseline = settle_no_entry(scenario)
        self._decisions: list[Decision] = []
        self._years: list[dict[str, object]] = []
        for _ in range(scenario.spec.developers.count):
            Developer(self, scenario.spec.developers.projects_per_year)

    def step(self) -> None:
        """Simulates the next year. After the scenario's last year, `running` is False and this does nothing."""
        if not self.running:
            return
        self.year += 1
        self.agents.shuffle_do("act", self._queue, self.year, self._decisions)
        self._years.append(self._figures())
        self.running = self.year < self._scenario.spec.years

    def _figures(self) -> dict[str, object]:
        row = tables.summary_row(
            self._queue.new_mw,
            self._queue.expansion.added_mw(),
            figures(self._queue.settlement().accounts, self._baseline),
            self._queue.stopped_by(),
        )
        return {"year": self.year, **row}

    def run(self) -> Self:
        while self.running:
            self.step()
        return self

    @property
    def years(self) -> pd.DataFrame:
        """The summary's figures at the end of each year so far."""
        return pd.DataFrame(self._years or [self._figures()]).head(self.year)

    @property
    def capacity(self) -> pd.DataFrame:
        return tables.capacity(self._scenario, self._queue.new_mw)

    @property
    def links(self) -> pd.DataFrame:
        return tables.links(self._scenario, self._queue.expansion.added_mw())

    @property
    def projects(self) -> pd.DataFrame:
        """Each signed project, with what it expected and what it earns in today's fleet."""
        return tables.projects(self._scenario, self._decisions, self._queue.settlement().earnings)

    @property
    def decisions(self) -> pd.DataFrame:
        return tables.decisions(self._decisions)
