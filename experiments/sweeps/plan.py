"""Checks every point of an experiment, and lists its runs."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from abm import InputError, Scenario
from abm.common import limits, memory
from abm.scenario.checks.size import data_bytes
from abm.scenario.files.document import Document
from abm.scenario.load import BUILT_IN, locate, read_document
from experiments.common import memory_needs
from experiments.common.arguments import name_regimes
from experiments.common.progress import progress_bar
from experiments.common.replications import is_random, seeds_from
from experiments.comparison.words.rules import rule_of, shared_rule
from experiments.equilibria.cases import BENCHMARKS, benchmark_of
from experiments.sweeps.experiment import Experiment, Source, read_experiment
from experiments.sweeps.points import Point, count_points, points_of
from experiments.sweeps.workers.work import Base, Task
from regimes import PRESETS

_MOST_RUNS = 5_000_000


@dataclass(frozen=True, eq=False)
class Checked:
    point: Point
    digest: str
    """Of its scenario, its data and our code."""
    benchmarks: tuple[str, ...]
    data: str
    auctioned: tuple[bool, ...]
    """By regime."""
    data_bytes: float
    run_bytes: float
    """The least memory that its largest run takes, beyond its data."""


@dataclass(frozen=True, eq=False)
class Run:
    checked: Checked
    replication: int | None
    task: Task


@dataclass(frozen=True, eq=False)
class Plan:
    experiment: Experiment
    path: Path
    base: Base
    first: Scenario
    points: list[Checked]
    regimes: list[str]
    seeds: tuple[int, ...]
    warnings: dict[str, int]
    """Of the scenarios, each with the number of points that have it."""
    hashes: dict[str, str]
    is_random: bool
    """Whether developers draw lots at any point."""
    rules: dict[str, str]
    """By regime: what holds at every point."""

    @property
    def name(self) -> str:
        return self.experiment.name or self.first.name

    def folder(self, out: object) -> Path:
        """It is the same each time, so that the same command resumes."""
        return Path("outputs", self.path.stem) if out is None else Path(str(out))

    def runs(self) -> Iterator[Run]:
        """In the order of the results. Benchmarks are solved once a point, as chance has no part in them."""
        for checked in self.points:
            overrides = checked.point.overrides(self.experiment)
            cases: list[tuple[str, int | None, int | None]] = [
                (regime, number, seed) for regime in self.regimes for number, seed in enumerate(self.seeds, start=1)
            ]
            for case, number, seed in (*cases, *((case, None, None) for case in checked.benchmarks)):
                yield Run(checked, number, Task(_digest([checked.digest, case, seed]), overrides, case, seed))


def plan_of(source: Source, progress: bool) -> Plan:
    experiment, document, path = read_experiment(source)
    with document.blame(("scenario",)):
        named = experiment.scenario if experiment.scenario in BUILT_IN else path.parent / experiment.scenario
        scenario_path = locate(named)
        # A built-in scenario's data files are found from the experiment's folder.
        as_if_at = path.with_name(scenario_path.name) if experiment.scenario in BUILT_IN else scenario_path
        base = Base(read_document(scenario_path), as_if_at.as_posix(), experiment.scenario)
    # Making the points takes a while, so what is sure to be too large is refused first.
    _check_size(experiment, document, len(experiment.regimes or PRESETS))
    points, seeds = points_of(experiment, base.scenario), seeds_from(experiment.seed, experiment.replications)

    with _blamed(document, points[0]):
        first = base.scenario(points[0].overrides(experiment))
    regimes = list(experiment.regimes or (*PRESETS, *first.spec.regimes))
    _check_size(experiment, document, len(regimes))

    checked, warnings, hashes, has_chance = [], dict[str, int](), dict[str, str](), False
    rules: dict[str, set[str]] = {regime: set() for regime in regimes}
    with progress_bar(progress, len(points)) as advance:
        for point in points:
            advance("Checking")
            with _blamed(document, point):
                name_regimes(scenario := base.scenario(point.overrides(experiment)), regimes)
                if scenario.currency != first.currency:
                    raise InputError(
                        f"the currency is {scenario.currency}, and elsewhere {first.currency}. Keep to one."
                    )
            theory = [case for regime in regimes if (case := benchmark_of(scenario, regime, regime))]
            if taken := set(theory) & set(regimes):
                raise InputError(f'"{taken.pop()}" is the name of another regime\'s benchmark. Rename that regime.')
            benchmarks = tuple(dict.fromkeys([*BENCHMARKS, *theory])) if experiment.benchmarks else ()
            keys = scenario.spec.model_dump(mode="json", exclude={"name"})
            digest = _digest([keys, scenario.hashes, base.code])
            auctioned = tuple(scenario.under(regime).has_auction for regime in regimes)
            sizes = (
                data_bytes(scenario.spec, scenario.hours),
                max(memory_needs.run_bytes(scenario, one) for one in regimes),
            )
            checked.append(Checked(point, digest, benchmarks, scenario.data, auctioned, *sizes))
            has_chance |= is_random(scenario)
            warnings |= {one: warnings.get(one, 0) + 1 for one in scenario.warnings}
            hashes |= scenario.hashes
            for regime, texts in rules.items():
                texts.add(rule_of(scenario, regime))
    shared = {regime: shared_rule(texts) for regime, texts in rules.items()}
    return Plan(experiment, path, base, first, checked, regimes, seeds, warnings, hashes, has_chance, shared)


def _check_size(experiment: Experiment, document: Document, regimes: int) -> None:
    points, mend = count_points(experiment), "Split it, or use fewer replications."
    runs = points * (regimes * experiment.replications + len(BENCHMARKS) * experiment.benchmarks)
    limits.within(runs, _MOST_RUNS, document.name, "runs", mend)
    memory.require(memory_needs.sweep_bytes(points, runs), f"{document.name}, with a table of {runs:,} runs,", mend)


@contextmanager
def _blamed(document: Document, point: Point) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"{document.name}, {point}: {re.sub('(, as changed by --set|--set:? )', '', str(error))}"
        ) from None


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]
