"""Two regimes, stepped together."""

import threading
from collections.abc import Callable, Iterator, Sequence

import mesa

from abm import EntryModel, Scenario
from experiments.comparison.recording import Recording, replay_tables
from experiments.comparison.replay.cards import Replay
from experiments.comparison.replay.geography import Geography
from experiments.comparison.words.warnings import SHORTFALLS
from experiments.output.colours import regime_colours
from experiments.output.tables import records, stacked
from experiments.output.wording import number


class Pair(mesa.Model):  # type: ignore[misc]
    """A step is a year, or a decision if `by_decision` says so. The page reads only `shown`, never half made."""

    def __init__(
        self, study: Scenario, regimes: Sequence[str], first_seed: int, by_decision: Callable[[], bool]
    ) -> None:
        super().__init__()
        self._study, self._by_decision, self._lock = study, by_decision, threading.Lock()
        self._models = {regime: EntryModel(study, regime, seed=first_seed) for regime in regimes}
        self._recordings = {regime: Recording(model) for regime, model in self._models.items()}
        self._geography = Geography(study.spec)
        self.shown = self._as_it_stands(False)

    def step(self) -> None:
        with self._lock:
            by_decision = self._by_decision()
            # One may have more decisions in a year than the other, which then waits for it.
            behind = [regime for regime, model in self._models.items() if model.decisions_left]
            for regime in behind or self._models:
                model = self._models[regime]
                (model.decide if by_decision else model.step)()
                self._recordings[regime].note(model)
            self.shown = self._as_it_stands(by_decision)
            self.running: bool = self.running and any(model.running for model in self._models.values())

    def _as_it_stands(self, by_decision: bool) -> tuple[Replay, int, str, list[str]]:
        """With the year, how far it has got, and any warnings."""
        study, models = self._study, self._models
        tables = replay_tables(self._recordings, study.data) | {
            name: stacked({regime: getattr(model, name) for regime, model in models.items()}, study.data)
            for name in ("projects", "decisions")
        }
        year, left = (max(getattr(model, name) for model in models.values()) for name in ("year", "decisions_left"))
        status = f"Year {year} of {study.spec.years}" + f", with {left} still to decide" * bool(left)
        colours = regime_colours([*study.spec.regimes, *(one for one in models if one not in study.spec.regimes)])
        replay = Replay(study, {one: colours[one] for one in models}, tables, self._geography, by_decision)
        return replay, year, status, list(self._warnings())

    def _warnings(self) -> Iterator[str]:
        """Of the latest whole year."""
        latest = {regime: row for regime, model in self._models.items() for row in records(model.years.tail(1))}
        for column, message in SHORTFALLS.items():
            if latest and (amount := latest[worst := max(latest, key=lambda one: latest[one][column])][column]) >= 0.5:
                yield f"{message.format(number(amount))} under {worst}."
