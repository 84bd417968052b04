"""Runs tasks on a Dask cluster. Only this machine needs the files."""

import logging
import pickle
import secrets
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from distributed import Client, WorkerPlugin, as_completed

from abm import InputError
from experiments.sweeps.work import Base, Outcome, Task, bases, execute, failure

_LEAST_IN_HAND = 500
"""Enough for a cluster that grows with its load to see the need."""
_CONNECT_SECONDS = 15


class _Delivery(WorkerPlugin):  # type: ignore[misc]
    """The scheduler gives it once to each worker, even one that joins later."""

    def __init__(self, name: str, base: Base) -> None:
        self.name, self._base = name, pickle.dumps(base)

    def setup(self, worker: Any) -> None:
        bases[self.name] = pickle.loads(self._base)
        worker.log_event("gridentry", {"received": self.name, "bytes": len(self._base)})

    def teardown(self, worker: Any) -> None:
        bases.pop(self.name, None)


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
    """Dask itself moves a dead worker's tasks to others."""
    name, pending = f"gridentry-{secrets.token_hex(6)}", dict[Any, Task]()
    try:
        client.register_plugin(_Delivery(name, base))
    except Exception as error:  # it is whatever a worker raised
        raise InputError(
            f"The cluster cannot take the scenario ({error!r:.200}). Install this version of gridentry on all of it."
        ) from None
    try:
        finished, in_hand = as_completed(loop=client.loop), max(_LEAST_IN_HAND, 4 * sum(client.nthreads().values()))

        def top_up() -> None:
            for task in islice(tasks, in_hand - len(pending)):
                pending[future := client.submit(execute, name, task, key=f"{name}-{task.key}")] = task
                finished.add(future)

        top_up()
        for future in finished:
            try:
                outcome = future.result()
            except (CancelledError, OSError):
                raise InputError(
                    "The cluster was lost. Finished runs are kept, and the same command resumes."
                ) from None
            except Exception as error:
                outcome = failure(error)
            yield pending.pop(future), outcome
            future.release()
            top_up()
    finally:
        with suppress(Exception):  # the cluster may have gone
            if client.status == "running":
                client.cancel(list(pending))
                client.unregister_worker_plugin(name)
