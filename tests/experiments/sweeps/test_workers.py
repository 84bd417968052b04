"""Sweeps in real processes, and on a real Dask cluster on loopback, that are stopped and killed."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from operator import itemgetter
from pathlib import Path

import pytest
from distributed import Client

from abm import InputError
from experiments import sweep
from experiments.sweeps.workers.local import run_locally
from experiments.sweeps.workers.work import Task, code_version
from tests.helpers.sweeps import run_in_this_process
from tests.helpers.worlds import random_spec, write

BIN = Path(sys.executable).parent
RUNS = 48
# Runs are so quick that a sweep could end before it is stopped. So this one stalls once it has cached five.
STALLING = """
import itertools, time
from experiments.sweeps.cache import RunCache
from gridentry.cli.main import app

def write_or_stall(*arguments, write=RunCache.write, count=itertools.count(1)):
    write(*arguments)
    if next(count) == 5:
        print("stalled", flush=True)
        time.sleep(600)

RunCache.write = write_or_stall
app()
"""


@contextmanager
def started(*command, env=None, log=subprocess.PIPE):
    """Starts a command in a process group of its own, and kills it at the end."""
    with subprocess.Popen(command, env=env, stdout=log, stderr=log, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(out):
    """The time at which each cached run was written, by its file."""
    return {file: file.stat().st_mtime_ns for file in out.glob("runs/*/*.json")}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def experiment_in(folder):
    spec = random_spec(3) | {"years": 2}
    spec["developers"] |= {"count": 5, "forecast_error": 0.2}
    write(folder, spec)
    grid = {"sites.s0.fixed_cost_per_mw_year": list(range(50_000, 110_000, 10_000))}
    keys = {"format": 1, "scenario": "scenario.yaml", "replications": 2, "benchmarks": False, "grid": grid}
    (folder / "study.yaml").write_text(json.dumps(keys))
    return folder / "study.yaml"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The tables of a sweep that is made in this process, and that nothing interrupts."""
    folder = tmp_path_factory.mktemp("undisturbed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("experiments.sweeps.run.run_locally", run_in_this_process)
        result = sweep(experiment_in(folder), folder / "out", workers=1, report=False)
    assert (result.runs_made, len(result.failures)) == (RUNS, 0)
    return tables_in(folder / "out")


def tables_in(out):
    return [(out / name).read_bytes() for name in ("results.csv", "results.parquet")]


def test_two_sweeps_on_one_folder_are_stopped_and_killed_and_a_third_repeats_nothing(undisturbed, tmp_path):
    study, out = experiment_in(tmp_path), tmp_path / "out"
    command = sys.executable, "-c", STALLING, "sweep", study, "--out", out, "--workers", "1", "--no-report"
    with started(*command) as stopped, started(*command) as killed:
        assert stopped.stdout.readline() == killed.stdout.readline() == "stalled\n"
        os.killpg(stopped.pid, signal.SIGINT)
        killed.kill()
        # These return only once every worker has gone too.
        messages, _ = stopped.communicate(timeout=60)[1], killed.communicate(timeout=60)
    assert (stopped.returncode, "the same command resumes" in messages) == (130, True)
    earlier = finished(out)
    assert 0 < sweep(study, out, workers=2, report=False).runs_made == RUNS - len(earlier)
    assert earlier.items() < finished(out).items()
    assert tables_in(out) == undisturbed


class Deadly:
    """Stands in for a base scenario. One override ends the worker's process, and any other is an error."""

    code = code_version()

    def point(self, overrides):
        if overrides == "deadly":
            os._exit(9)
        raise LookupError(overrides)


def test_a_run_that_kills_its_worker_is_found_and_the_others_go_on():
    tasks = (Task(name, name, "lifo", 0) for name in ("a", "deadly"))
    errors = {task.key: outcome["error"][:24] for task, outcome in run_locally(Deadly(), tasks, 1)}
    assert errors == {"a": "LookupError: a", "deadly": "The worker's process die"}


class Cluster:
    """A scheduler that cannot import gridentry, and its workers."""

    def __init__(self, folder, stack):
        (folder / "experiments.py").write_text("raise ModuleNotFoundError('No module named experiments')")
        self._without_gridentry, self._stack = os.environ | {"PYTHONPATH": str(folder)}, stack
        file = folder / "scheduler.json"
        self._local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        self._local += "--scheduler-file", file
        self._log = stack.enter_context((folder / "dask.log").open("w"))
        self._start("scheduler", "--port", "0", has_gridentry=False)
        self.workers = [self.add_worker(), self.add_worker()]
        self.client = stack.enter_context(Client(scheduler_file=file, set_as_default=False))
        self.client.wait_for_workers(2, timeout=120)
        self.address = self.client.scheduler.address

    def add_worker(self, has_gridentry=True):
        return self._start("worker", "--nthreads", "1", "--no-nanny", has_gridentry=has_gridentry)

    def _start(self, *arguments, has_gridentry):
        env = None if has_gridentry else self._without_gridentry
        return self._stack.enter_context(started(BIN / "dask", *arguments, *self._local, env=env, log=self._log))

    def delay_each_run(self, seconds):
        """Slows the runs, so that a sweep is still going on when the test next acts."""

        def on_worker(dask_worker):
            from experiments.sweeps.workers import work

            execute = vars(dask_worker).setdefault("execute_at_once", work.execute)
            work.execute = lambda *arguments: time.sleep(seconds) or execute(*arguments)

        self.client.run(on_worker)

    def holdings(self):
        """All that the scheduler and the workers hold of any sweep."""

        def on_scheduler(dask_scheduler):
            return [*map(str, dask_scheduler.tasks), *dask_scheduler.worker_plugins]

        def on_worker(dask_worker):
            work = sys.modules.get("experiments.sweeps.workers.work")
            return [*map(str, dask_worker.state.tasks), *getattr(work, "base_scenarios", ())]

        held = [self.client.run_on_scheduler(on_scheduler), *self.client.run(on_worker).values()]
        return [name for names in held for name in names if name != "shuffle"]  # Dask's own plugin


def test_a_cluster_with_no_shared_disk_gets_the_data_once_and_is_left_with_nothing(undisturbed, tmp_path):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        study, out = experiment_in(tmp_path), tmp_path / "out"

        def has_data():
            return cluster.client.run(lambda dask_worker: "gridentry_data" in map(itemgetter(0), dask_worker.data))

        cluster.delay_each_run(0.2)
        command = BIN / "gridentry", "sweep", study, "--out", out, "--scheduler", cluster.address, "--no-report"
        with started(*command) as ended:
            wait_until(lambda: ended.poll() is not None or finished(out))
            assert cluster.holdings()
            ended.terminate()
            assert ended.wait(60) == -signal.SIGTERM
        wait_until(lambda: not cluster.holdings())

        earlier = len(finished(out))
        cluster.client.run(lambda dask_worker: dask_worker.transfer_incoming_log.clear())
        running = stack.enter_context(ThreadPoolExecutor()).submit(
            sweep, study, out, scheduler=cluster.address, report=False
        )
        wait_until(lambda: running.done() or all(has_data().values()))
        for name in ("hours.csv", "scenario.yaml"):
            (tmp_path / name).unlink()
        wait_until(lambda: running.done() or len(finished(out)) >= earlier + 6)
        # One worker made the data, and the other fetched it once.
        copies = cluster.client.run(lambda dask_worker: len(dask_worker.transfer_incoming_log))
        assert sorted(copies.values()) == [0, 1]
        cluster.workers[0].kill()
        assert len(finished(out)) < RUNS
        wait_until(lambda: len(cluster.client.nthreads()) == 1)
        cluster.delay_each_run(0)
        assert running.result(timeout=120).runs_made == RUNS - earlier
        assert tables_in(out) == undisturbed
        wait_until(lambda: not cluster.holdings())

        cluster.workers[1].kill()
        unfit = cluster.add_worker(has_gridentry=False)
        with pytest.raises(InputError, match=r"worker at tcp://127.0.0.1:\d+ cannot .*No module named experiments"):
            sweep(experiment_in(tmp_path), tmp_path / "again", scheduler=cluster.address)
        wait_until(lambda: not cluster.holdings())
        assert (cluster.client.submit(abs, -3).result(), unfit.poll()) == (3, None)
