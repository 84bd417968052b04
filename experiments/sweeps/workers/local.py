"""Runs tasks in processes on this machine."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

from experiments.common.progress import Advance
from experiments.common.workers import Lost, in_workers
from experiments.sweeps.workers.work import BaseScenario, RunOutcome, Task, base_scenarios, execute

_SWEEP_NAME = "local"
"""A local worker serves only one sweep, so any name will do."""
_WORKER_DIED = {"error": "The worker's process died. It may have run out of memory."}


def run_locally(
    base: BaseScenario, tasks: Iterator[Task], workers: int
) -> Generator[tuple[Task, RunOutcome], None, None]:
    """Yields each task with its outcome, as it finishes.

    A process may die because the others have taken the memory. So its task is tried again at the end, alone, and is
    marked as failed only if it kills that process too.
    """
    work, lost = partial(_execute, base), []
    with closing(in_workers(work, tasks, workers)) as finished:
        for task, outcome in finished:
            if isinstance(outcome, Lost):
                lost.append(task)
            else:
                yield task, outcome
    with closing(in_workers(work, lost, 1)) as finished:
        for task, outcome in finished:
            yield task, _WORKER_DIED if isinstance(outcome, Lost) else outcome


def _execute(base: BaseScenario, task: Task, _: Advance) -> RunOutcome:
    base_scenarios[_SWEEP_NAME] = base
    return execute(_SWEEP_NAME, task)
