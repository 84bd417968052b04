"""`gridentry sweep --dry-run`: how many runs an experiment has, and how long the unfinished ones will take."""

import os
import time
from collections import Counter
from dataclasses import dataclass
from statistics import mean

from loky import cpu_count

from abm import EntryModel, Scenario
from experiments.common import memory_needs
from experiments.common.cores import FRESH_START_SECONDS
from experiments.common.progress import duration
from experiments.common.workers import can_fork
from experiments.equilibria.cases import BENCHMARKS
from experiments.output.terminal import bullets, wrap
from experiments.sweeps.cache import RunCache
from experiments.sweeps.experiment import ExperimentSource
from experiments.sweeps.plan import SweepPlan, plan_of
from experiments.sweeps.run import check_workers, checked_folder, connect, workers_that_fit

_LONGEST_TRIAL_SECONDS = 5.0
_MOST_WARNINGS = 10


@dataclass(frozen=True, repr=False)
class Estimate:
    """The size of a sweep, as `estimate_sweep` returns it. Printing it gives the command's report.

    Attributes
    ----------
    points : int
        The number of points in the experiment.
    runs : int
        The number of distinct runs, of regimes and of benchmarks.
    finished : int
        The number of those runs that are already in the folder.
    seconds : float
        The time that the other runs should take, in seconds. It can be out by a factor of two.
    """

    points: int
    runs: int
    finished: int
    seconds: float
    _text: str

    def __repr__(self) -> str:
        return self._text


def estimate_sweep(
    experiment: ExperimentSource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Estimate:
    """Checks every point of an experiment, counts its runs and estimates their time. It writes nothing.

    The time comes from the runs that have finished. A regime or a benchmark that has none is tried at one point.

    Parameters
    ----------
    experiment : str, path or mapping
        The path of an experiment file, or the keys that such a file would hold. docs/sweeps.md lists them.
    out : str or path, optional
        The folder in which to look for finished runs. The default is that of `sweep`.
    workers : int, optional
        The number of processes that would make the runs. By default there is one for each core, or fewer if memory is
        short.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers are counted. It cannot be given with `workers`.
    progress : bool, default True
        Whether to show how far the check has got.

    Returns
    -------
    Estimate
        The numbers of `points`, `runs` and `finished` runs, and the `seconds` that the rest should take.

    Raises
    ------
    InputError
        If `sweep` would refuse the same arguments.

    Examples
    --------
    Three sizes of link under two regimes, with five replications, make 30 runs.

    >>> import gridentry
    >>> experiment = {
    ...     "scenario": "textbook",
    ...     "set": {"years": 2, "developers": {"count": 4, "project_mw": 250}},
    ...     "regimes": ["pro_rata", "lifo"],
    ...     "replications": 5,
    ...     "benchmarks": False,
    ...     "grid": {"links.border.capacity_mw": [500, 1000, 1500]},
    ... }
    >>> estimate = gridentry.estimate_sweep(experiment, progress=False)
    >>> estimate.points, estimate.runs, estimate.finished
    (3, 30, 0)
    """
    check_workers(workers, scheduler)
    plan = plan_of(experiment, progress)
    cache = RunCache(checked_folder(plan, out))
    case_by_key = {run.task.key: run.task.case for run in plan.runs()}
    missing_by_case: Counter[str] = Counter()
    finished_seconds: dict[str, list[float]] = {}
    for key, case in case_by_key.items():
        outcome = cache.read(key)
        if "row" in outcome:
            finished_seconds.setdefault(case, []).append(outcome["seconds"])
        else:
            missing_by_case[case] += 1
    missing = missing_by_case.total()
    finished = len(case_by_key) - missing

    if scheduler is not None:
        with connect(scheduler) as client:
            workers = runs_at_once = max(len(client.nthreads()), 1)
    else:
        workers = workers_that_fit(plan, workers, missing, progress) if missing else 1
        runs_at_once = min(workers, cpu_count())

    trial_seconds = _time_at_one_point(plan, [case for case in missing_by_case if case not in finished_seconds])
    seconds_per_run = trial_seconds | {case: mean(times) for case, times in finished_seconds.items()}
    seconds = sum(count * seconds_per_run[case] for case, count in missing_by_case.items()) / runs_at_once

    text = _describe_runs(plan, len(case_by_key), finished)
    if missing:
        seconds += 0 if scheduler is None and can_fork() else FRESH_START_SECONDS
        noun = "workers" if workers > 1 else "worker"
        basis = "a trial at one point" if trial_seconds else "the runs that have finished"
        text += f" The rest will take about {duration(seconds)} on {workers} {noun}, going by {basis}."
    blocks = [wrap(text), *bullets("Warnings", list(plan.warnings)[:_MOST_WARNINGS])]
    return Estimate(len(plan.points), len(case_by_key), finished, seconds, "\n\n".join(blocks))


def _describe_runs(plan: SweepPlan, runs: int, finished: int) -> str:
    return (
        f"{plan.name}: all {len(plan.points):,} points are valid. Each has {len(plan.regimes) * len(plan.seeds):,} "
        f"runs of regimes, and {len(plan.points[0].benchmarks)} of benchmarks. That makes {runs:,} distinct runs, "
        f"of which {finished:,} have finished."
    )


def _time_at_one_point(plan: SweepPlan, cases: list[str]) -> dict[str, float]:
    """The seconds that a run of each of these cases takes, from a trial at the experiment's middle point."""
    if not cases:
        return {}
    middle = plan.points[len(plan.points) // 2].point
    scenario = plan.base.scenario(middle.overrides(plan.experiment))
    memory_needs.check_runs(scenario, 1)
    EntryModel(scenario).decide()  # so that no trial waits for numba to compile
    seconds = {case: _time_a_regime(scenario, case) for case in cases if case in plan.regimes}
    if benchmarks := [case for case in cases if case not in plan.regimes]:
        # One free-entry benchmark stands for all the others, except no entry, which has nothing to solve.
        began = time.perf_counter()
        BENCHMARKS["average_cost"](scenario)
        solve_seconds = time.perf_counter() - began
        seconds |= {case: 0.0 if case == "no_entry" else solve_seconds for case in benchmarks}
    return seconds


def _time_a_regime(scenario: Scenario, regime: str) -> float:
    """The seconds that a regime's run takes. A long run is cut short, and taken to keep its pace to the last year."""
    began = time.perf_counter()
    model = EntryModel(scenario, regime)
    while model.running and time.perf_counter() - began < _LONGEST_TRIAL_SECONDS:
        model.decide()
    developer_count = sum(group.count for group in scenario.spec.developers.by_group.values())
    years_done = max(model.year - model.decisions_left / developer_count, 1 / developer_count)
    return (time.perf_counter() - began) * scenario.spec.years / years_done
