"""Work that is shared among cores gives what one core does, and leaves nothing behind however it ends."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial

import psutil
import pytest

from abm import InputError
from abm.common import memory
from experiments import compare
from experiments.common import cores, workers
from regimes import ConnectionTerms
from tests.helpers.comparisons import short_textbook

only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks")

# It has no guard for `__main__`, so a worker that ran it again would never end.
SCRIPT = """
import os, sys, threading
import gridentry
from experiments.common import cores, workers

keys = {"years": 2, "developers": {"count": 3, "project_mw": 300, "forecast_error": 0.1}}
scenario = gridentry.load_scenario("textbook", keys)
cores.cpu_count, in_workers = lambda: 2, cores.in_workers

def counted(*arguments):
    for number, result in in_workers(*arguments):
        print("lost" if isinstance(result, workers.Lost) else way)
        yield number, result

cores.in_workers = counted
for way, limit in (("alone", "1"), ("forks", "2"), ("fresh", "2")):
    os.environ["GRIDENTRY_CORES"] = limit
    if way == "fresh":
        threading.Thread(target=threading.Event().wait, daemon=True).start()  # as in a notebook
        cores.FRESH_START_SECONDS = 0
    gridentry.compare(scenario, ["lifo", "tnuos"], replications=2).save(way, figures=way == "forks")
    if way != "fresh":
        gridentry.explain(scenario, replications=2).table.to_csv(f"{way}.csv")
"""
SAVING_FOR_EVER = """
import os, time
from experiments.common import cores
from experiments.comparison import result
from gridentry.cli.main import app

def never_end(*_):
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(600)

cores.core_count, result.write_workbook, result.write_table = lambda: 2, never_end, never_end
app(["compare", "textbook", "--set", "years=1", "--regimes", "lifo", "--no-figures"])
"""


@pytest.fixture
def forking(monkeypatch):
    """Forks even though earlier tests have left idle threads. No worker may outlive the test."""
    monkeypatch.setattr(cores, "can_fork", lambda: True)
    monkeypatch.setattr(workers, "can_fork", lambda: True)
    yield
    assert multiprocessing.active_children() == []


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr(cores, "cpu_count", lambda: 8)
    monkeypatch.delenv(cores.LIMIT)
    monkeypatch.setenv(memory.OVERRIDE, "100")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.suffix != ".xlsx"}  # which has the time


def report_process(name, advance):
    advance(name)
    return name, os.getpid()


@only_on_linux
def test_forks_and_fresh_workers_give_the_same_files_as_one_core(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr, set(done.stdout.split())) == (0, "", {"forks", "fresh"})
    alone, forks, fresh = (contents(tmp_path / way) for way in ("alone", "forks", "fresh"))
    assert alone == fresh == {name: forks[name] for name in alone}
    assert {"capacity_by_site.png", "windy_week.svg"} < forks.keys()
    assert (tmp_path / "alone.csv").read_text() == (tmp_path / "forks.csv").read_text()


@only_on_linux
def test_ctrl_c_leaves_no_process_and_no_file(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SAVING_FOR_EVER], cwd=tmp_path, process_group=0, **pipes) as command:
        try:
            busy = {int(command.stdout.readline()) for _ in range(2)}
        finally:
            os.killpg(command.pid, signal.SIGINT)
        assert "Traceback" not in command.communicate(timeout=60)[1]
    assert command.pid not in busy
    assert (any(map(psutil.pid_exists, busy)), list(tmp_path.iterdir())) == (False, [])


@only_on_linux
def test_ctrl_c_in_the_middle_of_a_fork_is_not_lost(forking, monkeypatch):
    fork = os.fork

    def interrupted_fork():
        with suppress(KeyboardInterrupt):  # as Python does with an error in a hook that runs at a fork
            signal.raise_signal(signal.SIGINT)
        return fork()

    monkeypatch.setattr(os, "fork", interrupted_fork)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            cores.do_all([partial(report_process, "a")] * 3, 2)
    finally:
        signal.signal(signal.SIGINT, usual)


@only_on_linux
def test_results_keep_their_order_and_every_step_is_reported(forking):
    steps = []
    names, processes = zip(
        *cores.do_all([partial(report_process, name) for name in "abcde"], 2, steps.append), strict=True
    )
    assert "".join(names) == "".join(sorted(steps)) == "abcde"
    assert len({*processes, os.getpid()}) == 3


@only_on_linux
def test_the_error_is_the_first_that_one_core_would_meet_and_stops_the_other_workers(forking):
    def fail(message, seconds, _):
        time.sleep(seconds)
        raise InputError(message)

    with pytest.raises(InputError, match="first"):
        cores.do_all([partial(fail, "first", 0.05), partial(fail, "second", 0), partial(fail, "third", 600)], 3)


@only_on_linux
@pytest.mark.parametrize("mishap", ["dies", "cannot start"])
def test_this_process_does_the_jobs_that_workers_cannot(mishap, forking, monkeypatch):
    def refuse():
        raise BlockingIOError

    here = os.getpid()
    if mishap == "cannot start":
        monkeypatch.setattr(os, "fork", refuse)
    assert cores.do_all([lambda _: 1, lambda _: 2 if os.getpid() == here else os._exit(9)], 2) == [1, 2]


def test_short_work_stays_here_beside_another_thread():
    ended = threading.Event()
    threading.Thread(target=ended.wait).start()
    try:
        assert cores.do_all([partial(report_process, "a")] * 3, 2) == [("a", os.getpid())] * 3
    finally:
        ended.set()


def test_a_users_own_regime_sees_every_run(forking, eight_cores, monkeypatch):
    class Counting:
        calls = 0

        def terms(self, request):
            self.calls += 1
            return ConnectionTerms(rank=request.queue_position)

    on_eight, on_one = Counting(), Counting()
    compare(short_textbook(), [on_eight, "firm"], replications=2)
    monkeypatch.setenv(cores.LIMIT, "1")
    compare(short_textbook(), [on_one, "firm"], replications=2)
    assert on_eight.calls == on_one.calls > 0


def test_the_user_the_memory_and_another_pool_each_limit_the_cores(eight_cores, monkeypatch):
    count = partial(cores.cores_for_runs, short_textbook(), {"lifo": "lifo"})
    assert count() == 8
    monkeypatch.setenv(cores.LIMIT, "5")
    assert count() == 5
    monkeypatch.setenv(memory.OVERRIDE, "0.7")
    assert (count(), count(kept_bytes=650e6)) == (3, 1)
    monkeypatch.setattr(multiprocessing, "parent_process", object)
    assert count() == 1


@pytest.mark.parametrize("text", ["0", "two", "1.5"])
def test_a_bad_limit_is_refused(text, monkeypatch):
    monkeypatch.setenv(cores.LIMIT, text)
    with pytest.raises(InputError, match=f'GRIDENTRY_CORES is "{text}"'):
        compare(short_textbook())
