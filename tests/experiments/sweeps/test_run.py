"""A sweep makes each run once, gives what `compare` does, and survives a run that fails."""

import errno
import os
from pathlib import Path

import pandas as pd
import pytest

from abm import InputError, load_scenario
from experiments import compare, estimate_sweep, sweep
from experiments.sweeps.workers import work
from tests.helpers.sweeps import LINK, PRICE, QUICK, run_command
from tests.helpers.worlds import random_spec, write

pytestmark = pytest.mark.usefixtures("in_this_process")


def test_each_point_gives_what_compare_does(tmp_path):
    spec = random_spec(3) | {"years": 2, "regimes": {"half": {"base": "firm", "firm_share": 0.5}}}
    spec["developers"]["forecast_error"], path = 0.2, tmp_path / "data" / "scenario.yaml"
    path.parent.mkdir()
    write(path.parent, spec)
    keys = {"scenario": "data/scenario.yaml", "regimes": ["lifo", "half"], "replications": 2, "seed": 5}
    cases = [{"name": "=as is"}, {"name": "dear", "set": {"market.value_of_lost_load": 900}}]
    supports = [{"scheme": "merchant"}, {"scheme": "cfd", "strike_per_mwh": 70}]
    assert run_command(keys | {"cases": cases, "grid": {"support": supports}}, "--no-report").exit_code == 0
    results = pd.read_parquet("outputs/study/results.parquet")
    assert list(results)[:6] == ["point", "support_setting", "named_case", "case", "replication", "seed"]
    assert results["named_case"].unique().tolist() == ["=as is", "dear"]
    assert pd.read_csv("outputs/study/results.csv")["named_case"][0] == "'=as is"

    last = results[results["point"] == 4]
    assert set(last["support_setting"]) == {"{scheme: cfd, strike_per_mwh: 70}"}
    whole = compare(
        load_scenario(path, {**cases[1]["set"], "support": supports[1]}), keys["regimes"], seed=5, replications=2
    )
    summary = whole.summary.loc[:, ~whole.summary.columns.str.endswith(("_sd", "_ci95"))]
    assert set(summary) < set(results)
    assert last["seed"].dropna().tolist() == [*whole.seeds] * 2
    means = last.groupby("case", sort=False)[list(summary.select_dtypes("number"))].mean()
    assert list(means.index) == list(summary.index)
    assert means.to_numpy() == pytest.approx(summary[list(means)].to_numpy(float), rel=1e-9, abs=1e-6, nan_ok=True)


def test_only_runs_whose_inputs_changed_are_made_again(tmp_path, monkeypatch):
    Path("limit.csv").write_text("mw\n" + "900\n" * 48)
    keys = QUICK | {"regimes": ["lifo"], "grid": {PRICE: [55, 60]}}
    keys["set"] = {**keys["set"], LINK: {"file": "limit.csv"}}

    def made(**changes):
        return sweep(keys | changes, "out", report=False).runs_made

    assert (made(), made(), made(name="new name", grid={PRICE: [60.0, 55]})) == (2, 0, 0)
    assert (made(grid={PRICE: [55, 56]}), made(replications=2), made(seed=1), made(regimes=["firm"])) == (1, 2, 2, 2)
    Path("limit.csv").write_text("mw\n" + "300\n" * 48)
    assert made() == 2
    for file, damage in zip(
        sorted(tmp_path.rglob("runs/*/*.json"), key=os.path.getmtime)[-2:], ("", "[1]"), strict=True
    ):
        file.write_text(damage)
    assert made() == 2
    monkeypatch.setattr(work, "version", lambda _: "9.9")
    work.code_version.cache_clear()
    try:
        assert made() == 2
    finally:
        work.code_version.cache_clear()


def test_a_failed_run_is_recorded_and_tried_again_and_the_others_go_on(monkeypatch):
    real, keys = work._summary_row, QUICK | {"regimes": ["lifo", "firm"], "grid": {LINK: [500, 900], PRICE: [50, 60]}}

    def failing_row(point, task):
        if task.case == "firm" and dict(task.overrides)[PRICE] == 60:
            raise ZeroDivisionError("division by zero")
        return real(point, task)

    with monkeypatch.context() as patch:
        patch.setattr(work, "_summary_row", failing_row)
        result = run_command(keys, "--no-report")
    assert result.exit_code == 1
    assert "2 runs FAILED" in result.stdout
    assert "leaves out 2 of 4 points" in " ".join(result.stdout.split())
    results = pd.read_csv("outputs/study/results.csv")
    assert results["error"].fillna("").tolist() == ["", "", "", "ZeroDivisionError: division by zero"] * 2
    assert results["new_mw"].isna().equals(results["error"].notna())
    again = run_command(keys, "--no-report")
    assert (again.exit_code, "Runs made now: 2." in again.stdout) == (0, True)


def test_a_full_disk_stops_the_sweep_and_loses_no_run(monkeypatch):
    keys, writes_that_fit = QUICK | {"grid": {LINK: [500, 900]}}, iter(range(3))

    def write_text(path, text, write=Path.write_text, **options):
        write(path, text, **options)
        if path.suffix == ".part" and next(writes_that_fit, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_text", write_text)
        result = run_command(keys)
    assert (result.exit_code, "No space left on device" in result.stderr, "resumes" in result.stderr) == (2, True, True)
    assert [file.suffix for file in Path("outputs").rglob("*.*")] == [".json"] * 3
    estimate = estimate_sweep("study.yaml", workers=1)
    assert (estimate.points, estimate.runs, estimate.finished) == (2, 8, 3)
    assert sweep("study.yaml", report=False).runs_made == 5


def test_a_dry_run_counts_and_estimates_and_writes_nothing():
    result = run_command(
        QUICK | {"benchmarks": True, "replications": 3, "grid": {LINK: [1, 2], PRICE: [50, 60]}}, "--dry-run"
    )
    assert "72 distinct runs, of which 0 have finished. The rest will take about" in " ".join(result.stdout.split())
    assert os.listdir() == ["study.yaml"]  # noqa: PTH208


def test_other_results_are_never_replaced():
    Path("results.csv").write_text("mine")
    with pytest.raises(InputError, match="not from a sweep"):
        sweep(QUICK, ".")
    with pytest.raises(InputError, match="keep one"):
        sweep(QUICK, workers=2, scheduler="tcp://127.0.0.1:1")
