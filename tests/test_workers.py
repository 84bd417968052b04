"""Sweeps in real processes, and on a real Dask cluster on loopback, that are stopped and killed."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import Client
from worlds import random_spec, write

from experiments import sweep
from experiments.sweeps.local import run_locally
from experiments.sweeps.work import Task, code_version

BIN, RUNS = Path(sys.executable).parent, 96


@contextmanager
def started(*command, cwd=None):
    with subprocess.Popen(
        command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(out):
    return {file: file.stat().st_mtime_ns for file in out.glob("runs/*/*.json")}


def until(is_so):
    deadline = time.monotonic() + 120
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def experiment_in(folder):
    spec = random_spec(3) | {"years": 2}
    spec["developers"] |= {"count": 5, "forecast_error": 0.2}
    write(folder, spec)
    grid = {"sites.s0.fixed_cost_per_mw_year": list(range(50_000, 110_000, 5000))}
    keys = {"format": 1, "scenario": "scenario.yaml", "replications": 2, "benchmarks": False, "grid": grid}
    (folder / "study.yaml").write_text(json.dumps(keys))
    return folder / "study.yaml"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one worker")
    result = sweep(experiment_in(folder), folder / "out", workers=1, report=False)
    assert (result.runs_made, len(result.failures)) == (RUNS, 0)
    return tables_in(folder / "out")


def tables_in(out):
    return [(out / name).read_bytes() for name in ("results.csv", "results.parquet")]


def test_two_sweeps_on_one_folder_are_stopped_and_killed_and_a_third_repeats_nothing(undisturbed, tmp_path):
    study, out = experiment_in(tmp_path), tmp_path / "out"
    command = BIN / "gridentry", "sweep", study, "--out", out, "--workers", "1", "--no-report"
    with started(*command) as stopped, started(*command) as killed:
        until(lambda: len(finished(out)) >= 20)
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
    """In place of a scenario. One override ends the worker's process, and any other is an error."""

    code = code_version()

    def scenario(self, overrides):
        if overrides == "deadly":
            os._exit(9)
        raise LookupError(overrides)


def test_a_run_that_kills_its_worker_is_found_and_the_others_go_on():
    tasks = (Task(name, name, "lifo", 0) for name in ("a", "deadly"))
    errors = {task.key: outcome["error"][:24] for task, outcome in run_locally(Deadly(), tasks, 1)}
    assert errors == {"a": "LookupError: a", "deadly": "The worker's process die"}


def test_a_cluster_with_no_shared_disk_gets_the_data_once_and_survives_a_dead_worker(undisturbed, tmp_path):
    study, out, file = experiment_in(tmp_path), tmp_path / "out", tmp_path / "scheduler.json"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file
    with ExitStack() as stack:
        stack.enter_context(started(BIN / "dask", "scheduler", "--port", "0", *local))
        workers = [
            stack.enter_context(started(BIN / "dask", "worker", "--nthreads", "1", "--no-nanny", *local))
            for _ in range(2)
        ]
        client = stack.enter_context(Client(scheduler_file=file, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        running = stack.enter_context(ThreadPoolExecutor()).submit(
            sweep, study, out, scheduler=client.scheduler.address, report=False
        )
        until(lambda: running.done() or client.get_events("gridentry"))
        for name in ("hours.csv", "scenario.yaml"):
            (tmp_path / name).unlink()
        until(lambda: running.done() or len(finished(out)) >= 10)
        workers[0].kill()
        assert len(finished(out)) < RUNS
        assert running.result(timeout=120).runs_made == RUNS
        deliveries = [event["worker"] for _, event in client.get_events("gridentry")]
    assert len(deliveries) == len(set(deliveries)) == 2
    assert tables_in(out) == undisturbed
