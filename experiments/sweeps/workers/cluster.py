"""Runs tasks on a Dask cluster. Only this machine needs the files.

A sweep gives the cluster nothing but tasks, and the scheduler drops a client's tasks when its connection closes. So
there is nothing to clean up, however the sweep ends.
"""

import logging
import pickle
import secrets
import warnings
import weakref
from array import array
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeAlias

from distributed import Client, as_completed

from abm import InputError
from experiments.sweeps.workers.work import BaseScenario, RunOutcome, Task, base_scenarios, failure

PickledScenario: TypeAlias = "array[int]"
"""A pickled `BaseScenario`. A worker can tell when Dask drops an array, as it cannot with bytes."""

_LEAST_PENDING = 500
"""The scheduler is given at least this many tasks at once, so that a cluster that grows with its load sees the need."""
_PENDING_PER_THREAD = 4
_CONNECT_SECONDS = 15
_LONGEST_CAUSE = 200
"""A worker's reason for refusing the scenario is cut to this many characters."""


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Gives a Dask client of the scheduler at this address, and closes it afterwards."""
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check its address.") from None
    # Dask logs tracebacks when a scheduler goes, and one sentence of ours says as much.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        with client:
            yield client
    finally:
        log.disabled = was_disabled


def run_on_cluster(
    base: BaseScenario, tasks: Iterator[Task], client: Any
) -> Generator[tuple[Task, RunOutcome], None, None]:
    """Yields each task with its outcome, as it finishes.

    Every run depends on one task that holds the data, which Dask copies to each worker that needs it. Dask itself moves
    a dead worker's tasks to others, and makes the data again if its last copy is lost.
    """
    sweep_id = secrets.token_hex(6)
    run = _portable_run()
    pending: dict[Any, Task] = {}
    with warnings.catch_warnings():
        # Dask would have large data scattered, but scattered data is lost with the workers that hold it.
        warnings.filterwarnings("ignore", "Sending large graph")
        pickled_base = client.submit(array, "B", pickle.dumps(base), key=("gridentry_data", sweep_id))
    finished = as_completed(loop=client.loop)
    most_pending = max(_LEAST_PENDING, _PENDING_PER_THREAD * sum(client.nthreads().values()))

    def submit_more() -> None:
        for task in islice(tasks, most_pending - len(pending)):
            future = client.submit(run, pickled_base, pickle.dumps(task), key=("gridentry", sweep_id, task.key))
            pending[future] = task
            finished.add(future)

    submit_more()
    for future in finished:
        try:
            outcome = future.result()
        except (CancelledError, OSError):
            raise InputError("The cluster was lost. Finished runs are kept, and the same command resumes.") from None
        except Exception as error:  # such as a run that killed each worker that tried it
            outcome = failure(error)
        if "unpack_error" in outcome:
            worker, cause = outcome["worker"], outcome["unpack_error"][:_LONGEST_CAUSE]
            raise InputError(
                f"The cluster's worker at {worker} cannot take the scenario ({cause}). "
                "Install this version of gridentry on every worker. The same command then resumes."
            )
        yield pending.pop(future), outcome
        future.release()
        submit_more()


def _portable_run() -> Callable[[PickledScenario, bytes], RunOutcome]:
    """Returns the function that makes a run on the cluster.

    Dask sends a nested function whole, and not by its name. So a scheduler or a worker that lacks gridentry can still
    unpack it, and the worker can report what is wrong.
    """

    def run(pickled_base: PickledScenario, pickled_task: bytes) -> RunOutcome:
        from distributed import get_worker

        try:
            from experiments.sweeps.workers import cluster, work

            sweep_name = cluster.unpack(pickled_base)
            task = pickle.loads(pickled_task)
        except Exception as error:  # another version may fail in any way
            return {"unpack_error": f"{type(error).__name__}: {error}", "worker": get_worker().address}
        return work.execute(sweep_name, task)

    return run


def unpack(pickled_base: PickledScenario) -> str:
    """Puts a scenario in this worker's `base_scenarios` until Dask drops its pickle, and returns its name there."""
    name = f"sweep {id(pickled_base)}"
    if name not in base_scenarios:
        base_scenarios[name] = pickle.loads(pickled_base)
        weakref.finalize(pickled_base, base_scenarios.pop, name, None)
    return name
