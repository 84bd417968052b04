"""Does tasks in other processes on this machine, which are called workers.

Where it is safe, a worker is a fork of this process, which is ready at once. Elsewhere it is a fresh interpreter, which
takes seconds to import the libraries. Loky starts those, as it does not run the user's script again in each.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, TypeVar

import psutil  # type: ignore[import-untyped, unused-ignore]
from loky.backend import get_context
from threadpoolctl import ThreadpoolController

from experiments.common import progress
from experiments.common.progress import Advance

Task = TypeVar("Task")
Result = TypeVar("Result")
_SECONDS_BETWEEN_PARENT_CHECKS = 0.5
_SECONDS_BETWEEN_COLLECTIONS = 1.0


class Lost:
    """Stands for the result of a task that raised an error, or whose worker died."""


@dataclass(frozen=True)
class _Step:
    """A worker's message that its task has made progress."""

    name: str


def can_fork() -> bool:
    """Whether a fork of this process is safe to work in.

    Windows cannot fork, and the libraries of macOS may crash in a fork. A lock that another thread holds would stay
    held for ever in a fork, which rules out a notebook. Only the progress display's thread can be paused.
    """
    others = set(threading.enumerate()) - {threading.current_thread()}
    return sys.platform == "linux" and all(isinstance(thread, progress.Ticker) for thread in others)


def one_thread() -> AbstractContextManager[object]:
    """Keeps the numerical libraries to one thread. More would compete with workers, and change the last digits."""
    controller = _thread_controller()
    if all(library.num_threads == 1 for library in controller.lib_controllers):
        return nullcontext()  # In a fork, setting any limit would start the libraries' threads again.
    limit: AbstractContextManager[object] = controller.limit(limits=1)
    return limit


@cache
def _thread_controller() -> Any:
    """The controller of the numerical libraries' threads, which is too slow to make for every run."""
    return ThreadpoolController()


def in_workers(
    work: Callable[[Task, Advance], Result], tasks: Iterable[Task], count: int, advance: Advance = lambda _: None
) -> Generator[tuple[Task, Result | Lost], None, None]:
    """Does `work` on each task in up to `count` workers, and yields each task with its result as it finishes.

    A worker gets `work` once, so that is the place for large data. What `work` reports of its progress is passed to
    `advance`. Close the generator to end the workers.
    """
    waiting = iter(tasks)
    workers: list[_Worker[Task]] = []
    busy: dict[Connection, _Worker[Task]] = {}

    def start_next_task(worker: _Worker[Task] | None) -> None:
        for task in waiting:
            if worker is None:
                with _ctrl_c_postponed():
                    workers.append(worker := _Worker(work))
            worker.give(task)
            busy[worker.pipe] = worker
            return

    try:
        for _ in range(count):
            start_next_task(None)
        while busy:
            ready = wait(list(busy))
            for worker in [worker for pipe, worker in busy.items() if pipe in ready]:
                task, message = worker.task, worker.receive()
                if isinstance(message, _Step):
                    advance(message.name)
                    continue
                del busy[worker.pipe]
                # The next task starts first, so that the worker is not idle while the result is used.
                start_next_task(None if isinstance(message, Lost) else worker)
                yield task, message
    finally:
        for worker in workers:
            worker.end()


@contextmanager
def _ctrl_c_postponed() -> Iterator[None]:
    """Holds back Ctrl-C until the block has ended. Python would discard one that came in the middle of a fork."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    pressed: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if pressed:
            signal.raise_signal(signal.SIGINT)


class _Worker(Generic[Task]):
    """A worker's process, with the pipe to it and the task that it was last given."""

    task: Task

    def __init__(self, work: Callable[[Task, Advance], object]) -> None:
        self.pipe, its_pipe = multiprocessing.Pipe()
        is_fork = can_fork()
        context = multiprocessing.get_context("fork") if is_fork else get_context("loky")
        # Unpickling imports the libraries. A fresh worker does that once it has started, so as not to delay the next.
        arguments = work if is_fork else pickle.dumps(work, pickle.HIGHEST_PROTOCOL), its_pipe, os.getpid()
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        # Python warns of a fork beside any thread, even the numerical libraries' idle ones, which allow for it.
        with its_pipe, progress.DRAWING, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self._process.start()

    def give(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # If the worker has died, `receive` will say so.
            self.pipe.send(task)

    def receive(self) -> Any:
        """The worker's next message: a step, a result, or `Lost` if it has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.end()
            return Lost()

    def end(self) -> None:
        """Kills the process, which has nothing to save, and waits until it has gone."""
        if self._process.is_alive():
            with suppress(psutil.NoSuchProcess):
                psutil.Process(self._process.pid).kill()
        self._process.join()
        self.pipe.close()


def _serve(work: Callable[[Task, Advance], object] | bytes, pipe: Connection, parent_pid: int) -> None:
    """A worker's whole life. It leaves Ctrl-C and errors to its parent, and ends if that is killed."""

    def exit_with_parent() -> None:
        while os.getppid() == parent_pid:
            time.sleep(_SECONDS_BETWEEN_PARENT_CHECKS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=exit_with_parent, daemon=True).start()
    do = pickle.loads(work) if isinstance(work, bytes) else work
    # Looking for garbage among the libraries' objects is slow, and would make a fork copy all their memory.
    gc.freeze()
    collected = time.monotonic()
    try:
        with one_thread():
            while True:
                pipe.send(do(pipe.recv(), lambda name: pipe.send(_Step(name))))
                # A model and its agents refer to each other, so Python is slow to free a finished one by itself.
                if time.monotonic() - collected > _SECONDS_BETWEEN_COLLECTIONS:
                    gc.collect()
                    collected = time.monotonic()
    finally:
        os._exit(1)
