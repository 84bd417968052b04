"""Runs tasks in processes on this machine."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice

from loky import BrokenProcessPool, ProcessPoolExecutor

from experiments.sweeps.workers.work import BaseScenario, RunOutcome, Task, base_scenarios, execute

_SWEEP_NAME = "local"
"""A local worker serves only one sweep, so any name will do."""
_PENDING_PER_WORKER = 2
"""Each worker has a task waiting behind the one that it is running, so that it is never idle."""
_SECONDS_BETWEEN_PARENT_CHECKS = 0.5
_WORKER_DIED = {"error": "The worker's process died. It may have run out of memory."}


def run_locally(
    base: BaseScenario, tasks: Iterator[Task], workers: int
) -> Generator[tuple[Task, RunOutcome], None, None]:
    """Yields each task with its outcome, as it finishes.

    A process that dies takes its whole pool with it. The tasks that were lost are then tried one at a time, so that
    only a task that kills its process is marked as failed.
    """
    while True:
        lost = yield from _run_until_a_worker_dies(base, tasks, workers, _PENDING_PER_WORKER * workers)
        if not lost:
            return
        yield from _run_one_at_a_time(base, iter(lost))


def _run_one_at_a_time(base: BaseScenario, tasks: Iterator[Task]) -> Iterator[tuple[Task, RunOutcome]]:
    while True:
        lost = yield from _run_until_a_worker_dies(base, tasks, workers=1, most_pending=1)
        if not lost:
            return
        yield lost[0], _WORKER_DIED


def _run_until_a_worker_dies(
    base: BaseScenario, tasks: Iterator[Task], workers: int, most_pending: int
) -> Generator[tuple[Task, RunOutcome], None, list[Task]]:
    """Yields outcomes from one pool of processes. It returns the tasks that were lost, or none if no process died."""
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(base, os.getpid()), env=one_thread)
    # Loky replaces a worker whose memory has grown, as it does after a large run. That is no fault.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while")
    pending: dict[Future[RunOutcome], Task] = {}
    lost: list[Task] = []
    try:
        while True:
            to_submit = 0 if lost else most_pending - len(pending)
            for task in islice(tasks, to_submit):
                try:
                    pending[pool.submit(execute, _SWEEP_NAME, task)] = task
                except BrokenProcessPool:
                    lost.append(task)
            if not pending:
                return lost
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                task = pending.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    lost.append(task)
                else:
                    yield task, future.result()
    finally:
        pool.shutdown(kill_workers=bool(pending))


def _start_worker(base: BaseScenario, parent_pid: int) -> None:
    """Prepares a new worker. It leaves Ctrl-C to the sweep's own process, and ends if that process is killed."""

    def exit_with_parent() -> None:
        while os.getppid() == parent_pid:
            time.sleep(_SECONDS_BETWEEN_PARENT_CHECKS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=exit_with_parent, daemon=True).start()
    base_scenarios[_SWEEP_NAME] = base
