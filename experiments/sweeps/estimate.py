"""`gridentry sweep --dry-run`: how many runs an experiment has, and how long the rest will take."""

import os
import time
from collections import Counter
from dataclasses import dataclass
from statistics import mean

from loky import cpu_count

from abm import EntryModel, Scenario
from experiments.common import memory_needs
from experiments.common.progress import duration
from experiments.equilibria.cases import BENCHMARKS
from experiments.output.terminal import bullets, wrap
from experiments.sweeps.experiment import Source
from experiments.sweeps.plan import Plan, plan_of
from experiments.sweeps.run import check_workers, checked_folder, connect, workers_that_fit
from experiments.sweeps.store import Store

_MOST_SECONDS_A_TRIAL = 5.0
_SECONDS_TO_START = 4.0


@dataclass(frozen=True, repr=False)
class Estimate:
    """What `estimate_sweep` returns."""

    points: int
    runs: int
    finished: int
    seconds: float
    """For the rest."""
    _text: str

    def __repr__(self) -> str:
        return self._text


def estimate_sweep(
    experiment: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Estimate:
    """Checks every point, and writes nothing. Where no run has finished yet, it times a few."""
    check_workers(workers, scheduler)
    plan = plan_of(experiment, progress)
    store = Store(checked_folder(plan, out))
    cases = {run.task.key: run.task.case for run in plan.runs()}
    waiting, timed = Counter[str](), dict[str, list[float]]()
    for key, case in cases.items():
        if "row" in (stored := store.read(key)):
            timed.setdefault(case, []).append(stored["seconds"])
        else:
            waiting[case] += 1
    if scheduler is not None:
        with connect(scheduler) as client:
            workers = at_once = max(len(client.nthreads()), 1)
    else:
        workers = workers_that_fit(plan, workers, waiting.total(), progress) if waiting else 1
        at_once = min(workers, cpu_count())
    each = _time_a_point(plan, [case for case in waiting if case not in timed])
    method = "a trial at one point" if each else "the runs that have finished"
    each |= {case: mean(seconds) for case, seconds in timed.items()}
    seconds = sum(count * each[case] for case, count in waiting.items()) / at_once + _SECONDS_TO_START * bool(waiting)
    finished, benchmarks = len(cases) - waiting.total(), len(plan.points[0].benchmarks)
    text = (
        f"{plan.name}: all {len(plan.points):,} points are valid. Each has {len(plan.regimes) * len(plan.seeds):,} "
        f"runs of regimes, and {benchmarks} of benchmarks. That makes {len(cases):,} distinct runs, "
        f"of which {finished:,} have finished."
    )
    if waiting:
        text += (
            f" The rest will take about {duration(seconds)} on {workers} worker{'s' * (workers > 1)}, "
            f"going by {method}."
        )
    blocks = [wrap(text), *bullets("Warnings", list(plan.warnings)[:10])]
    return Estimate(len(plan.points), len(cases), finished, seconds, "\n\n".join(blocks))


def _time_a_point(plan: Plan, cases: list[str]) -> dict[str, float]:
    """One free-entry benchmark stands for the others."""
    if not cases:
        return {}
    scenario = plan.base.scenario(plan.points[len(plan.points) // 2].point.overrides(plan.experiment))
    memory_needs.check_runs(scenario, 1)
    EntryModel(scenario).decide()  # so that no trial waits for numba
    seconds = {case: _time_a_regime(scenario, case) for case in cases if case in plan.regimes}
    if len(seconds) < len(cases):
        began = time.perf_counter()
        BENCHMARKS["average_cost"](scenario)
        taken = time.perf_counter() - began
        seconds |= {case: taken * (case != "no_entry") for case in cases if case not in seconds}
    return seconds


def _time_a_regime(scenario: Scenario, regime: str) -> float:
    """A long run is cut short, and taken to go on at the same pace to its last year."""
    began, model = time.perf_counter(), EntryModel(scenario, regime)
    while model.running and time.perf_counter() - began < _MOST_SECONDS_A_TRIAL:
        model.decide()
    developers = sum(group.count for group in scenario.spec.developers.by_group.values())
    years = max(model.year - model.decisions_left / developers, 1 / developers)
    return (time.perf_counter() - began) * scenario.spec.years / years
