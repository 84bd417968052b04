"""Shares a list of jobs among this machine's cores, where that pays. The results never depend on how many there are."""

import multiprocessing
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import TypeVar

from loky import cpu_count

from abm import InputError, Scenario
from experiments.common import memory_needs
from experiments.common.progress import Advance
from experiments.common.workers import Lost, can_fork, in_workers, one_thread
from regimes import Regime

LIMIT = "GRIDENTRY_CORES"
"""The environment variable with which a user limits the number of cores."""
FRESH_START_SECONDS = 4.0
"""About how long a worker that is not a fork takes to start."""

Result = TypeVar("Result")
Job = Callable[[Advance], Result]
"""A job is given a function with which to report each step. It changes nothing that another job or its caller reads."""


def core_count() -> int:
    """The number of cores that this process may use, within any limit of its container, its job or its user."""
    text = os.environ.get(LIMIT, "").strip()
    if not text:
        return int(cpu_count())
    with suppress(ValueError):
        if int(text) > 0:
            return min(int(text), int(cpu_count()))
    raise InputError(f'{LIMIT} is "{text}". It must be a whole number of 1 or more.')


def _cores_for(job_bytes: float, kept_bytes: float = 0) -> int:
    """The number of cores to use for jobs that each take `job_bytes`, while this process comes to keep `kept_bytes`."""
    if multiprocessing.parent_process():
        return 1  # This is a worker of some pool, whose other workers have the other cores.
    return memory_needs.workers_with_room(core_count(), job_bytes, kept_bytes)


def cores_for_runs(scenario: Scenario, regimes: Mapping[str, str | Regime], kept_bytes: float = 0) -> int:
    """The number of cores to use for runs of these regimes, which are given by name."""
    if not all(isinstance(regime, str) for regime in regimes.values()):
        return 1  # A user's own object may keep a state from run to run, which a worker's copy would not share.
    return _cores_for(memory_needs.job_bytes(scenario, regimes), kept_bytes)


def do_all(jobs: Sequence[Job[Result]], cores: int, advance: Advance = lambda _: None) -> list[Result]:
    """The result of each job. With one core, they are all done in this process, in order.

    If anything goes wrong in a worker, this process does the jobs that are left. So an error is raised here, just as
    it would be with one core.
    """
    results: dict[int, Result] = {}
    began, may_share = time.perf_counter(), cores > 1
    with one_thread():
        for number, job in enumerate(jobs):
            if may_share and _sharing_pays(cores, number, len(jobs) - number, time.perf_counter() - began):
                results |= _do_in_workers(jobs, range(number, len(jobs)), cores, advance)
                may_share = False
            if number not in results:
                results[number] = job(advance)
    return [results[number] for number in range(len(jobs))]


def do_in_forks(jobs: Sequence[Callable[[], Result]], job_bytes: float) -> list[Result]:
    """Like `do_all`, for short jobs that need this process's settings, and so are shared only where it can fork."""
    cores = _cores_for(job_bytes) if can_fork() else 1
    return do_all([partial(_without_steps, job) for job in jobs], cores)


def _without_steps(job: Callable[[], Result], _: Advance) -> Result:
    return job()


def _sharing_pays(cores: int, done: int, left: int, seconds_so_far: float) -> bool:
    """Whether workers would save more time than they take to start, going by the jobs that are done."""
    if can_fork():
        return left > 1
    seconds_left = left * seconds_so_far / done if done else 0
    return seconds_left * (1 - 1 / min(cores, left)) > FRESH_START_SECONDS


def _do_in_workers(jobs: Sequence[Job[Result]], numbers: range, cores: int, advance: Advance) -> dict[int, Result]:
    """The results of the jobs with these numbers, until one is lost or the system refuses to start a worker."""
    results = {}
    with suppress(OSError), closing(in_workers(partial(_do_one, jobs), numbers, cores, advance)) as finished:
        for number, result in finished:
            if isinstance(result, Lost):
                break
            results[number] = result
    return results


def _do_one(jobs: Sequence[Job[Result]], number: int, advance: Advance) -> Result:
    return jobs[number](advance)
