"""Runs whatever an experiment still lacks, and writes its results."""

import os
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from loky import cpu_count

from abm import InputError
from abm.common import memory
from abm.common.ranges import check_whole_number
from experiments.common import memory_needs
from experiments.common.progress import Pace, shown
from experiments.output.folder import check_writable
from experiments.sweeps.experiment import Source
from experiments.sweeps.plan import Plan, plan_of
from experiments.sweeps.result import FILES, Sweep, write_results
from experiments.sweeps.store import Store
from experiments.sweeps.workers.local import run_locally
from experiments.sweeps.workers.work import Outcome, Task

_HEADROOM = 2
"""A worker may well take this many times the least that it needs."""


def sweep(
    experiment: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Sweep:
    """Runs an experiment, given as a file or as its keys, and writes the results to the folder `out`.

    Runs that are already there are not repeated. A run that fails does not raise: see the result's `failures`.
    """
    check_workers(workers, scheduler)
    plan = plan_of(experiment, progress)
    folder = checked_folder(plan, out)
    store, made = Store(folder), 0
    if waiting := {run.task.key for run in plan.runs() if not store.is_finished(run.task.key)}:
        with ExitStack() as stack:
            outcomes: Generator[tuple[Task, Outcome], None, None]
            runs, tasks = len(waiting), _tasks(plan, waiting, store)
            if scheduler is None:
                outcomes = run_locally(plan.base, tasks, workers_that_fit(plan, workers, runs, progress))
            else:
                from experiments.sweeps.workers.cluster import run_on_cluster

                client = stack.enter_context(connect(scheduler))
                if progress and not client.nthreads():
                    print("The cluster has no workers yet. The sweep waits for one.", file=sys.stderr, flush=True)
                outcomes = run_on_cluster(plan.base, tasks, client)
            pace = stack.enter_context(shown(Pace(runs, f"0 of {runs:,} runs"), progress, bar_in_notebook=True))
            for task, outcome in stack.enter_context(closing(outcomes)):
                store.write(task.key, outcome)
                made += 1
                pace.advance(f"{made:,} of {runs:,} runs")
    with shown(Pace(0, "Writing the results"), progress):
        return write_results(plan, store, folder, made, report)


def _tasks(plan: Plan, waiting: set[str], store: Store) -> Iterator[Task]:
    """Two points may be the same, and another sweep may have done a run meanwhile."""
    for run in plan.runs():
        if run.task.key in waiting:
            waiting.remove(run.task.key)
            if not store.is_finished(run.task.key):
                yield run.task


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("Both workers and a scheduler are given. A cluster has workers of its own, so keep one.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("The scheduler must be an address, such as tcp://10.0.0.1:8786.")
    if scheduler is not None and not find_spec("distributed"):
        raise InputError('A cluster needs an extra. In the folder of gridentry, run: pip install ".[cluster]"')
    if workers is not None:
        check_whole_number("workers", workers, 1)


def workers_that_fit(plan: Plan, asked: int | None, runs: int, progress: bool) -> int:
    """How many local processes to start: as many as are `asked` for, or else one a core, as far as memory allows."""
    largest = max(plan.points, key=lambda one: one.data_bytes + one.run_bytes)
    each_bytes, shared = memory_needs.WORKER_BYTES + largest.data_bytes + largest.run_bytes, memory.shared_room()
    work, mend = f"A run at {largest.point}", "Use fewer weather years, sites or developers there, or a cluster."
    memory.require(largest.run_bytes, work, mend)
    memory.require(each_bytes, work, mend, shared)
    wanted = min(int(asked or cpu_count()), runs)
    roomy = max(int(min(shared.bytes / (_HEADROOM * each_bytes), wanted)), 1)
    if asked:
        memory.require(wanted * each_bytes, f"A sweep on {wanted} workers", f"Ask for fewer, such as {roomy}.", shared)
        return wanted
    if progress and roomy < wanted:
        print(f"Memory is short, so the sweep uses {roomy} of {wanted} cores.", file=sys.stderr, flush=True)
    return roomy


def connect(scheduler: str) -> Any:
    from experiments.sweeps.workers import cluster

    return cluster.connect(scheduler)


def checked_folder(plan: Plan, out: object) -> Path:
    """A sweep replaces a sweep's tables, which its runs can make again, but nobody else's."""
    folder = plan.folder(out)
    others = [name for name in (*FILES, "run.json") if (folder / name).exists()]
    if "run.json" in others or (others and not ((folder / "sweep.json").exists() or Store(folder).folder.is_dir())):
        raise InputError(f"{folder} has {others[-1]}, which is not from a sweep. Choose another folder.")
    check_writable(folder, True, [plan.path, *plan.first.files], FILES)
    return folder
