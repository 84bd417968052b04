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
from experiments.sweeps.workers.work import Base, Outcome, Task, bases, failure

Parcel: TypeAlias = "array[int]"
"""A pickled `Base`. It is an array because a worker can tell when Dask drops an array, and cannot with bytes."""

_LEAST_IN_HAND = 500
"""Enough for a cluster that grows with its load to see the need."""
_CONNECT_SECONDS = 15


@contextmanager
def connect(address: str) -> Iterator[Any]:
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


def run_on_cluster(base: Base, tasks: Iterator[Task], client: Any) -> Generator[tuple[Task, Outcome], None, None]:
    """Every run depends on one task that holds the data, which Dask copies to each worker that needs it.

    Dask itself moves a dead worker's tasks to others, and makes the data again if its last copy is lost.
    """
    sweep, run, pending = secrets.token_hex(6), _portable_run(), dict[Any, Task]()
    with warnings.catch_warnings():
        # Dask would have large data scattered, but scattered data is lost with the workers that hold it.
        warnings.filterwarnings("ignore", "Sending large graph")
        parcel = client.submit(array, "B", pickle.dumps(base), key=("gridentry_data", sweep))
    finished, in_hand = as_completed(loop=client.loop), max(_LEAST_IN_HAND, 4 * sum(client.nthreads().values()))

    def top_up() -> None:
        for task in islice(tasks, in_hand - len(pending)):
            future = client.submit(run, parcel, pickle.dumps(task), key=("gridentry", sweep, task.key))
            pending[future] = task
            finished.add(future)

    top_up()
    for future in finished:
        try:
            outcome = future.result()
        except (CancelledError, OSError):
            raise InputError("The cluster was lost. Finished runs are kept, and the same command resumes.") from None
        except Exception as error:  # such as a run that killed each worker that tried it
            outcome = failure(error)
        if "unfit" in outcome:
            raise InputError(
                f"The cluster's worker at {outcome['worker']} cannot take the scenario ({outcome['unfit']:.200}). "
                "Install this version of gridentry on every worker. The same command then resumes."
            )
        yield pending.pop(future), outcome
        future.release()
        top_up()


def _portable_run() -> Callable[[Parcel, bytes], Outcome]:
    """Dask sends a nested function whole, so a scheduler or a worker that lacks gridentry can still unpack it."""

    def run(parcel: Parcel, task: bytes) -> Outcome:
        from distributed import get_worker

        try:
            from experiments.sweeps.workers import cluster, work

            unpacked = cluster.unpack(parcel), pickle.loads(task)
        except Exception as error:  # another version may fail in any way
            return {"unfit": f"{type(error).__name__}: {error}", "worker": get_worker().address}
        return work.execute(*unpacked)

    return run


def unpack(parcel: Parcel) -> str:
    """In a worker: keeps the scenario in `bases` for as long as Dask keeps its parcel, and returns its name there."""
    name = f"parcel {id(parcel)}"
    if name not in bases:
        bases[name] = pickle.loads(parcel)
        weakref.finalize(parcel, bases.pop, name, None)
    return name
