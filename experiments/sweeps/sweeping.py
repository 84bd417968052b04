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
from abm.model import check_whole_number
from experiments.folder import check_writable
from experiments.sweeps.experiment import Source
from experiments.sweeps.local import run_locally
from experiments.sweeps.plan import Plan, plan_of
from experiments.sweeps.progress import time_left
from experiments.sweeps.results import FILES, Sweep, write_results
from experiments.sweeps.store import Store
from experiments.sweeps.work import Outcome, Task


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
    workers = count_workers(workers, scheduler)
    plan = plan_of(experiment, progress)
    folder = checked_folder(plan, out)
    store, made = Store(folder), 0
    if waiting := {run.task.key for run in plan.runs() if not store.is_finished(run.task.key)}:
        with ExitStack() as stack:
            outcomes: Generator[tuple[Task, Outcome], None, None]
            runs, tasks = len(waiting), _tasks(plan, waiting, store)
            if scheduler is None:
                outcomes = run_locally(plan.base, tasks, min(workers, runs))
            else:
                from experiments.sweeps.cluster import run_on_cluster

                client = stack.enter_context(connect(scheduler))
                if progress and not client.nthreads():
                    print("The cluster has no workers yet. The sweep waits for one.", file=sys.stderr, flush=True)
                outcomes = run_on_cluster(plan.base, tasks, client)
            advance = stack.enter_context(time_left(progress, runs))
            for task, outcome in stack.enter_context(closing(outcomes)):
                store.write(task.key, outcome)
                made += 1
                advance()
    return write_results(plan, store, folder, made, report)


def _tasks(plan: Plan, waiting: set[str], store: Store) -> Iterator[Task]:
    """Two points may be the same, and another sweep may have done a run meanwhile."""
    for run in plan.runs():
        if run.task.key in waiting:
            waiting.remove(run.task.key)
            if not store.is_finished(run.task.key):
                yield run.task


def count_workers(workers: int | None, scheduler: str | None) -> int:
    if workers is not None and scheduler is not None:
        raise InputError("Both workers and a scheduler are given. A cluster has workers of its own, so keep one.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("The scheduler must be an address, such as tcp://10.0.0.1:8786.")
    if scheduler is not None and not find_spec("distributed"):
        raise InputError('A cluster needs an extra. In the folder of gridentry, run: pip install ".[cluster]"')
    if workers is not None:
        check_whole_number("workers", workers, 1)
    return int(workers or cpu_count())


def connect(scheduler: str) -> Any:
    from experiments.sweeps import cluster

    return cluster.connect(scheduler)


def checked_folder(plan: Plan, out: object) -> Path:
    """A sweep replaces a sweep's tables, which its runs can make again, but nobody else's."""
    folder = plan.folder(out)
    others = [name for name in (*FILES, "run.json") if (folder / name).exists()]
    if "run.json" in others or (others and not ((folder / "sweep.json").exists() or Store(folder).folder.is_dir())):
        raise InputError(f"{folder} has {others[-1]}, which is not from a sweep. Choose another folder.")
    check_writable(folder, True, [plan.path, *plan.first.files], FILES)
    return folder
