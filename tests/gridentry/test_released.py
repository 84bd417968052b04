"""The package against each earlier release: its public surface, and the files that it stored.

A corrected result is no break, so a fresh run is held to the stored tables' columns and cases, not to their figures.
"""

import csv
import json
import os
import re
import runpy
import shutil
import sysconfig
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from abm import load_scenario
from experiments import compare, rebuild_report, sweep
from experiments.comparison import page as report_page
from experiments.comparison.saved import load_run
from experiments.sweeps.cache import RunCache

pytestmark = pytest.mark.reference


@pytest.fixture
def releases(reference, tmp_path):
    """A copy of each release's folder."""
    folders = sorted(one for one in (reference / "released").iterdir() if one.is_dir() and one.name[0] not in "._")
    assert folders, f"{reference / 'released'} holds no release"
    copies = [shutil.copytree(one, tmp_path / one.name) for one in folders]
    for path in tmp_path.rglob("*"):
        path.chmod(0o700)  # The originals may be read-only.
    return copies


def stored_tables(folder):
    """Each table's header and rows, as text."""
    files = sorted(folder.glob("*.csv"))
    assert files, f"{folder} holds no table"
    return {file.stem: list(csv.reader(file.read_text(encoding="utf-8").splitlines())) for file in files}


def stored_json(file):
    return json.loads(file.read_text(encoding="utf-8"))


def as_columns(table):
    return table.reset_index() if table.index.name else table


def holds(value, text):
    """Whether a cell that was read has the value that was stored."""
    if not text or pd.isna(value):
        return not text and pd.isna(value)
    return str(value) == text or abs(float(value) - float(text)) <= 1e-12 * abs(float(text))


def changed_keys(stored, now, path=""):
    """The dotted keys that have gone, or have another value. New keys are allowed."""
    if isinstance(stored, list) and isinstance(now, list) and len(stored) == len(now):
        stored, now = dict(enumerate(stored)), dict(enumerate(now))
    if isinstance(stored, dict) and isinstance(now, dict):
        return [one for key in stored for one in changed_keys(stored[key], now.get(key), f"{path}{key}.")]
    return [] if stored == now else [path.rstrip(".")]


def test_every_line_of_the_surface_is_still_there(reference, releases, monkeypatch, capsys):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # The script runs `gridentry`.
    runpy.run_path(str(reference / "released" / "surface.py"), run_name="__main__")
    surface = set(capsys.readouterr().out.splitlines())
    for release in releases:
        promised = (release / "surface.txt").read_text(encoding="utf-8").splitlines()
        assert promised, release.name
        assert [line for line in promised if line not in surface] == [], release.name


def test_the_stored_study_runs_and_gives_every_stored_table_and_column(releases):
    for release in releases:
        record, tables = stored_json(release / "results" / "run.json"), stored_tables(release / "results")
        result = compare(load_scenario(release / "study.yaml"), record["regimes"], progress=False)
        for name, (header, *rows) in tables.items():
            table = as_columns(getattr(result, name))
            assert set(header) - set(table) == set(), (release.name, name)
            assert len(table) or not rows, (release.name, name)
        cases = pd.read_csv(release / "results" / "summary.csv", index_col="case").index
        assert np.isfinite(result.summary.loc[cases, ["new_mw", "welfare_gain"]]).all(axis=None), release.name


def test_the_stored_profile_gives_series_with_its_distribution(releases):
    for release in releases:
        profile = stored_json(release / "profile.json")
        for column, quantiles in zip(profile["columns"], profile["quantiles"], strict=True):
            series = {"synthetic": str(release / "profile.json"), "column": column}
            scenario = load_scenario("textbook", {"zones.south.demand_mw": series})
            values = scenario.hourly["zones", "south", "demand_mw"]
            least, median, most = quantiles[0], quantiles[len(quantiles) // 2], quantiles[-1]
            assert list(np.quantile(values, [0, 0.5, 1])) == pytest.approx([least, median, most], abs=0.02 * most)


def test_the_report_reads_every_stored_cell_and_shows_the_stored_figures(releases, monkeypatch):
    monkeypatch.setattr(report_page, "report", report := Mock(wraps=report_page.report))
    for release in releases:
        page = rebuild_report(release / "results").read_text(encoding="utf-8")
        _, read, _ = report.call_args.args
        for name, (header, *rows) in stored_tables(release / "results").items():
            cells = as_columns(read[name])[header].to_numpy(object)
            assert len(cells) == len(rows), (release.name, name)
            for values, texts in zip(cells, rows, strict=True):
                assert all(map(holds, values, texts)), (release.name, name, texts)
        summary = pd.read_csv(release / "results" / "summary.csv", index_col="case")
        for case, row in summary.iterrows():
            html = "".join(re.findall(rf'<tr data-case="{case}".*?</tr>', page, re.DOTALL))
            shown = dict(re.findall(r'data-figure="(\w+)">([^<]*)<', html))
            stored = {
                "new_mw": f"{row.new_mw:,.0f}",
                "curtailed_share": f"{100 * row.curtailed_share:.1f}",
                "consumer_price": "-" if pd.isna(row.consumer_price) else f"{row.consumer_price:,.2f}",
                "welfare_gain": f"{row.welfare_gain / 1e6:,.1f}",
            }
            assert {figure: shown.get(figure) for figure in stored} == stored, (release.name, case)


def test_the_stored_runs_scenario_loads_with_its_keys_and_its_data(releases, monkeypatch):
    for release in releases:
        monkeypatch.chdir(release)
        record = stored_json(release / "results" / "run.json")
        scenario, seed = load_run(release / "results")
        assert changed_keys(record["scenario"], scenario.spec.model_dump(mode="json")) == [], release.name
        assert (seed, scenario.hours, dict(scenario.hashes)) == (record["seed"], record["hours"], record["data_hashes"])


def test_the_stored_experiment_runs_in_the_stored_sweeps_folder_and_loses_nothing(releases):
    for release in releases:
        folder = release / "sweep"
        tables, record = stored_tables(folder), stored_json(folder / "sweep.json")
        runs = {file.stem: stored_json(file) for file in (folder / "runs").rglob("*.json")}
        before = pd.read_parquet(folder / "results.parquet")
        stamps = {file: file.stat().st_mtime_ns for file in (*folder.glob("*.csv"), folder / "results.parquet")}
        result = sweep(release / "experiment.yaml", folder, workers=1, report=False, progress=False)
        assert list(result.failures["error"]) == [], release.name

        assert len(runs) == len(before), release.name
        for key, run in runs.items():
            assert RunCache(folder).is_finished(key), (release.name, key)
            assert pd.Series(RunCache(folder).read(key)["row"]).equals(pd.Series(run["row"])), (release.name, key)

        assert [file for file, stamp in stamps.items() if file.stat().st_mtime_ns == stamp] == [], "not written again"
        written = stored_tables(folder)
        for name, (header, *rows) in tables.items():
            assert set(header) - set(written[name][0]) == set(), (release.name, name)
            assert written[name][1:] or not rows, (release.name, name)
        names = list(before.loc[:, :"seed"])  # The point, its inputs, the case and the replication name a run.
        again = before[names].merge(pd.read_parquet(folder / "results.parquet"), on=names)
        assert len(again) == len(before), release.name
        assert list(again["new_mw"].notna()) == list(before["new_mw"].notna()), release.name

        now = stored_json(folder / "sweep.json")
        assert set(record) - set(now) == set(), release.name
        for part in ("experiment", "first_scenario", "seeds"):
            assert changed_keys(record[part], now[part], f"{part}.") == [], release.name
