"""Work that is too large or too long, an install that is read-only, and names that a font lacks."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import pandas as pd
import psutil
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.font_manager import fontManager
from typer.testing import CliRunner

from abm import EntryModel, InputError, load_scenario
from abm.common import memory
from abm.scenario.checks.size import data_bytes
from experiments import compare, curtailment, fit
from experiments.common import memory_needs, progress
from experiments.common.progress import progress_bar
from experiments.output.image import fonts, style
from experiments.preparation import check
from experiments.sweeps import run as sweeping
from experiments.sweeps.plan import plan_of
from gridentry.cli.main import app
from tests.helpers.files import ROOT

SITE = {"zone": "north", "availability": {"duration_slope": 1.5}, "fixed_cost_per_mw_year": 150_000}
PLANT = {"zone": "south", "capacity_mw": 100, "variable_cost_per_mwh": 50}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def many(count, entry):
    return {f"n{at}": entry for at in range(count)}


def settings(keys):
    return [part for key, value in keys.items() for part in ("--set", f"{key}={json.dumps(value)}")]


def refusal(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    return result.stderr


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("command", "keys", "message"),
    [
        # 40 availabilities and 40 outputs, of 788,400 hours at 8 bytes.
        (
            ["check"],
            {"sites": many(40, SITE), "synthetic.years": 90},
            "40 sites, 2 zones and 788,400 hours, needs at least 505 MB",
        ),
        (["compare"], {"plants": many(30, PLANT), "synthetic.years": 20}, "Use fewer weather years"),
        (["explain"], {"plants": many(30, PLANT), "synthetic.years": 20}, "Use fewer weather years"),
        (["curtailment"], {"sites": many(50, SITE)}, "A study of curtailment with 50 sites"),
        (["compare", "--replications", "300000"], {}, "Use fewer replications"),
        (["explain", "--replications", "700000000000"], {}, "700,000,000,000 replications"),
        (["compare"], {"developers.count": 7000}, "Lower developers.count"),
    ],
)
def test_work_that_cannot_fit_is_refused_with_the_need_the_room_and_the_mend(command, keys, message, monkeypatch):
    monkeypatch.setenv(memory.OVERRIDE, "0.3")
    text = refusal(*command, "textbook", *settings(keys))
    assert message in text
    assert re.search(r"needs at least [\d,.]+ [MG]B of memory, and 300 MB is allowed by GRIDENTRY_MEMORY_GB", text)
    assert not list(Path().iterdir())


def test_python_is_refused_as_the_commands_are(monkeypatch):
    monkeypatch.setenv(memory.OVERRIDE, "0.03")
    with pytest.raises(InputError, match="2 regimes, with 900 replications"):
        compare(load_scenario("textbook"), ["lifo", "firm"], replications=900)
    hours = pd.date_range("2021", periods=8760, freq="h")
    pd.DataFrame({"time": hours, "mw": 500 + hours.hour}).to_parquet("demand.parquet")
    with pytest.raises(InputError, match="to make 80 years, needs at least 45 MB"):
        fit("demand.parquet", years=80)


def test_the_hours_of_files_count_as_the_record_has_them(monkeypatch):
    times = pd.date_range("2021", periods=2 * 8760, freq="h", tz="UTC")
    pd.DataFrame({"time": times, "wind": 0.3 + 0.1 * (times.hour % 2)}).to_parquet("wind.parquet")
    keys = {"sites": many(90, SITE | {"availability": {"file": "wind.parquet", "column": "wind"}})}
    monkeypatch.setenv(memory.OVERRIDE, "0.021")
    with pytest.raises(InputError, match="17,520 hours, needs at least 25 MB"):
        load_scenario("textbook", keys)
    assert load_scenario("textbook", keys | {"record.end": "2021-01-31"}).hours == 31 * 24


def test_the_estimates_are_under_the_real_peaks_but_not_far_under():
    keys = {"sites": many(8, SITE), "plants": many(5, PLANT), "years": 1, "developers.count": 2}
    scenario = load_scenario("textbook", keys)
    EntryModel(scenario).run()  # so that numba's own memory is not counted
    for estimate, work in (
        (data_bytes(scenario.spec, 30 * 8760), lambda: load_scenario("textbook", keys | {"synthetic.years": 30})),
        (memory_needs.run_bytes(scenario, "lifo"), lambda: EntryModel(scenario, "lifo").run()),
        (memory_needs.curtailment_bytes(scenario), lambda: curtailment(scenario, grow=[])),
    ):
        assert 0.4 < estimate / peak_bytes(work) <= 1


def test_developers_who_soon_run_out_of_room_or_only_bid_are_not_refused(monkeypatch):
    monkeypatch.setenv(memory.OVERRIDE, "0.3")
    crowd = {"developers.count": 7000}
    with pytest.raises(InputError, match="7,000 developers over 30 years"):
        memory_needs.check_comparison(load_scenario("textbook", crowd), ["lifo", "firm"], 1)
    for keys in ({"sites.north_wind.max_mw": 500}, {"support": {"scheme": "auction", "target_mw": 400}}):
        memory_needs.check_comparison(load_scenario("textbook", crowd | keys), ["lifo", "firm"], 1)


def test_a_sweep_starts_no_more_workers_than_memory_holds(monkeypatch, capsys):
    keys = {"scenario": "textbook", "set": {"plants": many(30, PLANT)}, "grid": {"synthetic.years": [1, 10]}}
    plan = plan_of(keys, progress=False)
    monkeypatch.setattr(sweeping, "core_count", lambda: 64)
    monkeypatch.setenv(memory.OVERRIDE, "2.6")
    assert [sweeping.workers_that_fit(plan, asked, 20, True) for asked in (None, 5)] == [3, 5]
    assert "uses 3 of 20 cores" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"A sweep on 9 workers needs .* such as 3\."):
        sweeping.workers_that_fit(plan, 9, 20, True)
    monkeypatch.setenv(memory.OVERRIDE, "0.2")
    Path("study.yaml").write_text(json.dumps({"format": 1, **keys}))
    assert "A run at point 2 (synthetic.years=10) needs" in refusal("sweep", "study.yaml")
    assert "A run at point 2" in refusal("sweep", "study.yaml", "--dry-run")
    Path("study.yaml").write_text(json.dumps({"format": 1, **keys, "replications": 90_000}))
    assert "a table of 720,012 runs" in refusal("sweep", "study.yaml")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces it")
def test_a_limit_on_the_address_space_is_respected():
    process = psutil.Process()
    before = process.rlimit(psutil.RLIMIT_AS)
    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 300_000_000, before[1]))
    try:
        free = memory.free_memory()
    finally:
        process.rlimit(psutil.RLIMIT_AS, before)
    assert (free.bytes, "ulimit -v" in free.limit) == (pytest.approx(300e6, rel=0.2), True)


@pytest.mark.parametrize(
    ("membership", "mount", "limit_file", "unlimited", "used_key"),
    [
        ("0::/job/step", "", "memory.max", "max", "anon"),
        ("5:cpu:/\n4:memory:/job/step", "memory", "memory.limit_in_bytes", 2**63 - 4096, "total_rss"),
    ],
)
def test_the_limit_of_a_group_above_ours_counts_but_its_cached_files_do_not(
    membership, mount, limit_file, unlimited, used_key, tmp_path
):
    job = tmp_path / "sys/fs/cgroup" / mount / "job"
    files = {tmp_path / "proc/self/cgroup": membership, job / limit_file: 5000, job / "step" / limit_file: unlimited}
    files |= {folder / "memory.stat": f"{used_key} 1200\nfile 3000" for folder in (job, job / "step")}
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{content}\n")
    assert min(memory.under_cgroups(tmp_path)).bytes == 3800
    assert not list(memory.under_cgroups(tmp_path / "another system"))


def test_memory_that_runs_out_all_the_same_gets_one_line(monkeypatch):
    monkeypatch.setattr(check, "summary", lambda _: bytearray(2**62))
    assert "The memory ran out" in refusal("check", "textbook")
    monkeypatch.setenv(memory.OVERRIDE, "8 GB")
    assert "must be a number of GB" in refusal("compare", "textbook", "--replications", "500")


def test_the_time_left_follows_the_pace_after_a_slow_start(monkeypatch):
    now = [0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    pace = progress.Pace(50)
    for now[0] in (100, 120, 140, 160, 180):
        pace.advance("lifo")
    assert str(pace) == "10% in 3.0 minutes, about 15 minutes left"


def test_a_log_hears_of_long_work_but_not_of_short(monkeypatch, capsys):
    with progress_bar(True, 10) as advance:
        advance("lifo")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.05)
    with progress_bar(False, 10):
        time.sleep(0.1)
    assert capsys.readouterr().err == ""
    with progress_bar(True, 10) as advance:
        for _ in range(4):
            advance("lifo")
        deadline = time.monotonic() + 30
        while not (line := capsys.readouterr().err) and time.monotonic() < deadline:
            time.sleep(0.01)
    assert re.match(r"lifo: 40% in \d+ s, about \d+ s left", line)


def test_a_terminal_shows_the_time_left(monkeypatch, capsys):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80"}.items():
        monkeypatch.setenv(name, value)
    with progress_bar(True, 8) as advance:
        for _ in range(4):
            advance("[firm]")
    assert re.search(r"\[firm\].*50% in \d+ s, about \d+ s left", capsys.readouterr().err)


def test_commands_work_quietly_where_neither_the_package_nor_the_home_folder_can_be_written(tmp_path):
    # A file stands where each folder would go, which stops even an administrator.
    for package in ("gridentry", "abm", "regimes", "experiments"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    for blocker in ("home", *(module.with_name("__pycache__") for module in tmp_path.rglob("__init__.py"))):
        Path(blocker).touch()
    hours = pd.date_range("2021", periods=8760, freq="h")
    pd.DataFrame({"time": hours, "mw": 500 + hours.hour + hours.day % 11}).to_parquet("demand.parquet")
    env = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "MPL", "XDG"))}
    env |= dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA"), str(tmp_path / "home"))
    # It imports all that a sweep's worker does, and draws a figure, but has nothing to compile.
    code = "import experiments.sweeps.workers.work as w, gridentry.cli.main as m; print(w.__file__); m.app()"
    command = [sys.executable, "-c", code, "fit", "demand.parquet", "--years", "1", "--out", "out"]
    done = subprocess.run(command, env=env | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert Path(done.stdout.splitlines()[0]).resolve().is_relative_to(tmp_path.resolve())
    assert Path("out/fit.png").exists()


def test_a_read_only_folder_for_results_is_named(monkeypatch, tmp_path):
    def refuse(*_, **__):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)
    assert f"as {tmp_path} is read-only. Name a folder" in refusal("compare", "textbook")


def font_with(character, path):
    """A font whose one character is a thin bar."""
    pen, builder = TTGlyphPen(None), FontBuilder(1000, isTTF=True)
    pen.moveTo((0, 0))
    for corner in ((0, 100), (900, 100), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "bar"])
    builder.setupCharacterMap({ord(character): "bar"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "bar": pen.glyph()})
    builder.setupHorizontalMetrics(dict.fromkeys((".notdef", "bar"), (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Invented", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_a_name_gets_a_font_that_was_just_installed_or_else_one_warning(monkeypatch, tmp_path, caplog):
    installed = []
    monkeypatch.setattr(fontManager, "ttflist", [font for font in fontManager.ttflist if "mpl-data" in font.fname])
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: installed)

    def drawn():
        caplog.clear()
        with style.house_style() as boxes:
            for name in ("first.png", "second.png"):
                figure = style.new_figure("Ærø, Δ and Ж", 1.5, ["西"])
                figure.subplots().barh(["北"], [1])
                figure.savefig(name, dpi=40)
        fonts.warn_of_boxes(boxes)
        (warning,) = caplog.messages
        return Path("first.png").read_bytes(), warning

    with_boxes, warning = drawn()
    assert "no installed font has 北 (U+5317), 西 (U+897F), so" in warning
    installed.append(font_with("北", tmp_path / "invented.ttf"))
    with_bar, warning = drawn()
    assert "no installed font has 西 (U+897F), so" in warning
    assert with_bar != with_boxes
