"""Makes whatever runs an experiment still lacks, and writes its results."""

import os
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from abm import InputError
from abm.common import memory
from abm.common.ranges import check_whole_number
from experiments.common import memory_needs
from experiments.common.cores import core_count
from experiments.common.progress import Pace, shown
from experiments.output.folder import check_writable
from experiments.sweeps.cache import RunCache
from experiments.sweeps.experiment import ExperimentSource
from experiments.sweeps.plan import SweepPlan, plan_of
from experiments.sweeps.result import FILES, Sweep, write_results
from experiments.sweeps.workers.local import run_locally
from experiments.sweeps.workers.work import RunOutcome, Task

_COMPARISON_RECORD = "run.json"
"""A folder with this file holds the results of a comparison."""


def sweep(
    experiment: ExperimentSource,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Sweep:
    """Runs a scenario at every point of an experiment, and writes the results to a folder.

    Each run is cached in the folder as it ends, and is not made again. So the same call resumes a sweep that was
    stopped. A run that fails does not raise: see the result's `failures`.

    Parameters
    ----------
    experiment : str, path or mapping
        The path of an experiment file, or the keys that such a file would hold. docs/sweeps.md lists them.
    out : str or path, optional
        The folder for the results. By default it is under `outputs/`, and is named for the experiment's file, or for
        a hash of its keys.
    workers : int, optional
        The number of processes on this machine. By default there is one for each core, or fewer if memory is short
        or the environment variable GRIDENTRY_CORES says so.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then makes the runs. It cannot be given with `workers`.
    report : bool, default True
        Whether to write report.html and the figures, as well as the tables and report.txt.
    progress : bool, default True
        Whether to show how far the work has got.

    Returns
    -------
    Sweep
        The table of all runs, the tables that analyse it, and the findings in words.

    Raises
    ------
    InputError
        If the experiment is not valid at some point, or would not fit in memory; if the folder holds other results, or
        cannot be written to; or if the cluster cannot be reached, or is lost.

    See Also
    --------
    estimate_sweep : Counts the runs and estimates their time, without making them.

    Examples
    --------
    A larger link draws more wind behind it.

    >>> import gridentry
    >>> experiment = {
    ...     "scenario": "textbook",
    ...     "set": {"years": 3, "developers": {"count": 4, "project_mw": 250}},
    ...     "regimes": ["lifo"],
    ...     "benchmarks": False,
    ...     "grid": {"links.border.capacity_mw": [500, 1500]},
    ... }
    >>> result = gridentry.sweep(experiment, "link_sizes", workers=1, report=False, progress=False)
    >>> result.results["new_mw"].tolist()
    [500.0, 1750.0]

    A second call finds both runs in the folder.

    >>> gridentry.sweep(experiment, "link_sizes", report=False, progress=False).runs_made
    0
    """
    check_workers(workers, scheduler)
    plan = plan_of(experiment, progress)
    folder = checked_folder(plan, out)
    cache = RunCache(folder)
    runs_made = _make_missing_runs(plan, cache, workers, scheduler, progress)
    with shown(Pace(0, "Writing the results"), progress):
        return write_results(plan, cache, folder, runs_made, report)


def _make_missing_runs(
    plan: SweepPlan, cache: RunCache, workers: int | None, scheduler: str | None, progress: bool
) -> int:
    """Makes and caches each run that has not finished, and returns how many it made."""
    missing_keys = {run.task.key for run in plan.runs() if not cache.is_finished(run.task.key)}
    if not missing_keys:
        return 0
    run_count, runs_made = len(missing_keys), 0
    tasks = _tasks(plan, missing_keys, cache)
    with ExitStack() as stack:
        outcomes: Generator[tuple[Task, RunOutcome], None, None]
        if scheduler is None:
            outcomes = run_locally(plan.base, tasks, workers_that_fit(plan, workers, run_count, progress))
        else:
            from experiments.sweeps.workers.cluster import run_on_cluster  # Dask is an extra

            client = stack.enter_context(connect(scheduler))
            if progress and not client.nthreads():
                print("The cluster has no workers yet. The sweep waits for one.", file=sys.stderr, flush=True)
            outcomes = run_on_cluster(plan.base, tasks, client)
        pace = Pace(run_count, f"0 of {run_count:,} runs")
        with shown(pace, progress, bar_in_notebook=True), closing(outcomes):
            for task, outcome in outcomes:
                cache.write(task.key, outcome)
                runs_made += 1
                pace.advance(f"{runs_made:,} of {run_count:,} runs")
    return runs_made


def _tasks(plan: SweepPlan, missing_keys: set[str], cache: RunCache) -> Iterator[Task]:
    """Yields the task of each missing run, and takes its key out of `missing_keys`, as two points may share a run."""
    for run in plan.runs():
        if run.task.key in missing_keys:
            missing_keys.remove(run.task.key)
            # Another sweep on the same folder may have made the run meanwhile.
            if not cache.is_finished(run.task.key):
                yield run.task


def check_workers(workers: int | None, scheduler: str | None) -> None:
    """Refuses a bad choice of where to make the runs."""
    if workers is not None and scheduler is not None:
        raise InputError("Both workers and a scheduler are given. A cluster has workers of its own, so keep one.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("The scheduler must be an address, such as tcp://10.0.0.1:8786.")
    if scheduler is not None and not find_spec("distributed"):
        raise InputError('A cluster needs an extra. In the folder of gridentry, run: pip install ".[cluster]"')
    if workers is not None:
        check_whole_number("workers", workers, 1)


def workers_that_fit(plan: SweepPlan, asked: int | None, run_count: int, progress: bool) -> int:
    """The number of local processes to start.

    A number that is `asked` for is refused if it cannot fit in memory. With none, there is one process for each core,
    as far as free memory allows.
    """
    largest = max(plan.points, key=lambda planned: planned.data_bytes + planned.run_bytes)
    worker_bytes = memory_needs.WORKER_BYTES + largest.data_bytes + largest.run_bytes
    free_memory = memory.free_with_workers()
    subject = f"A run at {largest.point}"
    advice = "Use fewer weather years, sites or developers there, or a cluster."
    memory.require(largest.run_bytes, subject, advice)
    memory.require(worker_bytes, subject, advice, free_memory)

    wanted = min(int(asked or core_count()), run_count)
    safe = memory_needs.workers_with_room(wanted, largest.data_bytes + largest.run_bytes)
    if asked:
        advice = f"Ask for fewer, such as {safe}."
        memory.require(wanted * worker_bytes, f"A sweep on {wanted} workers", advice, free_memory)
        return wanted
    if progress and safe < wanted:
        print(f"Memory is short, so the sweep uses {safe} of {wanted} cores.", file=sys.stderr, flush=True)
    return safe


def connect(scheduler: str) -> Any:
    """Returns a context that gives a client of the cluster. Dask is an extra, so it is imported only now."""
    from experiments.sweeps.workers import cluster

    return cluster.connect(scheduler)


def checked_folder(plan: SweepPlan, out: object) -> Path:
    """The folder for the results, once it is known to be safe to write there.

    A sweep replaces an earlier sweep's files, which the cached runs can make again, but never any other results.
    """
    folder = plan.folder(out)
    existing = [name for name in (*FILES, _COMPARISON_RECORD) if (folder / name).exists()]
    if _COMPARISON_RECORD in existing or (existing and not _holds_a_sweep(folder)):
        raise InputError(f"{folder} has {existing[-1]}, which is not from a sweep. Choose another folder.")
    check_writable(folder, True, [plan.path, *plan.first_scenario.files], FILES)
    return folder


def _holds_a_sweep(folder: Path) -> bool:
    return (folder / "sweep.json").exists() or RunCache(folder).folder.is_dir()
