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

from experiments.sweeps.workers.work import Base, Outcome, Task, bases, execute

_SWEEP = "local"
_DIED = {"error": "The worker's process died. It may have run out of memory."}


def run_locally(base: Base, tasks: Iterator[Task], workers: int) -> Generator[tuple[Task, Outcome], None, None]:
    """A process that dies takes its pool with it. The tasks then in hand are tried one by one, to find the cause."""
    while suspects := (yield from _until_one_dies(base, tasks, workers, 2 * workers)):
        one_by_one = iter(suspects)
        while guilty := (yield from _until_one_dies(base, one_by_one, 1, 1)):
            yield guilty[0], _DIED


def _until_one_dies(
    base: Base, tasks: Iterator[Task], workers: int, in_hand: int
) -> Generator[tuple[Task, Outcome], None, list[Task]]:
    """Returns the tasks that were in hand when one did."""
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pool = ProcessPoolExecutor(workers, initializer=_start, initargs=(base, os.getpid()), env=one_thread)
    # Loky replaces a worker whose memory has grown, as it does after a large run. That is no fault.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while")
    pending: dict[Future[Outcome], Task] = {}
    lost: list[Task] = []
    try:
        while True:
            for task in islice(tasks, 0 if lost else in_hand - len(pending)):
                try:
                    pending[pool.submit(execute, _SWEEP, task)] = task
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


def _start(base: Base, parent: int) -> None:
    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()
    bases[_SWEEP] = base
