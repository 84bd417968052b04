"""Experiment files, the table of results and its analysis. The runs are made in this process."""

import errno
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import stats
from typer.testing import CliRunner

from abm import InputError, load_scenario
from experiments import compare, estimate_sweep, sweep
from experiments.sweeps import run as sweeping
from experiments.sweeps.charts import response_curves, winner_map
from experiments.sweeps.page import report
from experiments.sweeps.plan import plan_of
from experiments.sweeps.workers import work
from gridentry.cli.main import app
from tests.helpers.files import ROOT
from tests.helpers.pages import IMAGE
from tests.helpers.worlds import random_spec, write

LINK, PRICE, YEARS = "links.border.capacity_mw", "zones.south.outside_market.price", "developers.lead_years"
QUICK = {
    "scenario": "textbook",
    "set": {"years": 2, "developers": {"count": 4, "project_mw": 250}},
    "benchmarks": False,
}


@pytest.fixture(autouse=True)
def in_this_process(tmp_path, monkeypatch):
    def run_here(base, tasks, _):
        work.bases["test"] = base
        yield from ((task, work.execute("test", task)) for task in tasks)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sweeping, "run_locally", run_here)


@pytest.fixture
def invented(monkeypatch):
    """Puts a formula in place of the model, so that the analysis has a known answer."""

    def invent(welfare, more=lambda *_: {}, **keys):
        def execute(_, task):
            gain = welfare(dict(task.overrides), task.case, task.seed)
            row = {"new_mw": 1.0, "welfare_gain": 1e7 * gain, "consumer_price": gain, "stopped_by": "profit"}
            row |= more(dict(task.overrides), task.case)
            return {"row": row, "seconds": 1}

        monkeypatch.setattr(work, "execute", execute)
        monkeypatch.setattr(os, "fsync", lambda _: None)
        return sweep(QUICK | {"regimes": ["lifo", "firm"]} | keys, report="name" in keys)

    return invent


def run(keys, *options):
    Path("study.yaml").write_text(keys if isinstance(keys, str) else json.dumps({"format": 1, **keys}))
    return CliRunner().invoke(app, ["sweep", "study.yaml", *options], catch_exceptions=False)


def test_each_point_gives_what_compare_does(tmp_path):
    spec = random_spec(3) | {"years": 2, "regimes": {"half": {"base": "firm", "firm_share": 0.5}}}
    spec["developers"]["forecast_error"], path = 0.2, tmp_path / "data" / "scenario.yaml"
    path.parent.mkdir()
    write(path.parent, spec)
    keys = {"scenario": "data/scenario.yaml", "regimes": ["lifo", "half"], "replications": 2, "seed": 5}
    cases = [{"name": "=as is"}, {"name": "dear", "set": {"market.value_of_lost_load": 900}}]
    supports = [{"scheme": "merchant"}, {"scheme": "cfd", "strike_per_mwh": 70}]
    assert run(keys | {"cases": cases, "grid": {"support": supports}}, "--no-report").exit_code == 0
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
    real, keys = work._row, QUICK | {"regimes": ["lifo", "firm"], "grid": {LINK: [500, 900], PRICE: [50, 60]}}
    with monkeypatch.context() as patch:
        patch.setattr(
            work,
            "_row",
            lambda one, task: 1 / 0 if task.overrides[-1][1] == 60 and task.case == "firm" else real(one, task),
        )
        result = run(keys, "--no-report")
    assert result.exit_code == 1
    assert "2 runs FAILED" in result.stdout
    assert "leaves out 2 of 4 points" in " ".join(result.stdout.split())
    results = pd.read_csv("outputs/study/results.csv")
    assert results["error"].fillna("").tolist() == ["", "", "", "ZeroDivisionError: division by zero"] * 2
    assert results["new_mw"].isna().equals(results["error"].notna())
    again = run(keys, "--no-report")
    assert (again.exit_code, "Runs made now: 2." in again.stdout) == (0, True)


def test_a_full_disk_stops_the_sweep_and_loses_no_run(monkeypatch):
    keys, room = QUICK | {"grid": {LINK: [500, 900]}}, iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        result = run(keys)
    assert (result.exit_code, "No space left on device" in result.stderr, "resumes" in result.stderr) == (2, True, True)
    assert [file.suffix for file in Path("outputs").rglob("*.*")] == [".json"] * 3
    estimate = estimate_sweep("study.yaml", workers=1)
    assert (estimate.points, estimate.runs, estimate.finished) == (2, 8, 3)
    assert sweep("study.yaml", report=False).runs_made == 5


def test_a_dry_run_counts_and_estimates_and_writes_nothing():
    result = run(QUICK | {"benchmarks": True, "replications": 3, "grid": {LINK: [1, 2], PRICE: [50, 60]}}, "--dry-run")
    assert "72 distinct runs, of which 0 have finished. The rest will take about" in " ".join(result.stdout.split())
    assert os.listdir() == ["study.yaml"]  # noqa: PTH208


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"grid": {LINK: [500, -1]}}, f"study.yaml, point 2 ({LINK}=-1): textbook.yaml: {LINK} is -1"),
        ({"grid": {"links.boder.capacity_mw": [1]}}, 'Did you mean "border"'),
        ({"grid": {LINK: 500}}, "It must be a list"),
        ({"grid": {LINK: [5, 5.0]}}, "twice"),
        ({"gird": {}}, 'line 1: gird is not a known key. Did you mean "grid"'),
        ({"regimes": ["fifo"]}, 'Did you mean "lifo"'),
        ({"scenario": "none.yaml"}, "no file"),
        ({"format": 2}, "Upgrade"),
        ({"zones": {}}, "is a scenario"),
        ({"grid": {LINK: [1]}, "cases": {"a": {LINK: 2}}}, "is overwritten by grid"),
        ({"cases": {"a": {"set": {LINK: 2}}}}, "is not needed"),
        ({"grid": {LINK: [1]}, "map": [PRICE]}, "not varied"),
        ({"grid": {"currency": ["GBP", "EUR"]}}, "Keep to one"),
        ({"grid": {f"key{at}": [1, 2] for at in range(30)}}, "more than 1,000,000 points"),
        ({"sample": {"method": "sobol", "points": 100, "ranges": {LINK: [0, 1]}}}, "power of 2"),
        ({"sample": {"method": "sobol", "points": 4, "ranges": {LINK: [2, 1]}}}, "[low, high]"),
    ],
)
def test_bad_input_gets_one_message_before_any_run(keys, message):
    result = run(QUICK | keys)
    assert (result.exit_code, result.stderr.count("\n"), Path("outputs").exists()) == (2, 1, False)
    assert message in result.stderr


def test_other_results_are_never_replaced():
    Path("results.csv").write_text("mine")
    with pytest.raises(InputError, match="not from a sweep"):
        sweep(QUICK, ".")
    with pytest.raises(InputError, match="keep one"):
        sweep(QUICK, workers=2, scheduler="tcp://127.0.0.1:1")


def test_a_latin_hypercube_has_a_point_in_each_stratum_and_whole_numbers_where_a_key_needs_them():
    keys = QUICK | {
        "set": {},
        "sample": {"method": "latin_hypercube", "points": 12, "ranges": {LINK: [0, 1200], YEARS: [0, 3]}},
    }
    first, again = (pd.DataFrame(one.point.inputs for one in plan_of(keys, False).points) for _ in range(2))
    assert first.equals(again)
    assert sorted(first[LINK] // 100) == list(range(12))
    assert sorted(first[YEARS]) == sorted([0, 1, 2, 3] * 3)


def test_sobol_indices_equal_those_of_a_known_function(invented):
    """For x + 2y on equal ranges they are 1/5 and 4/5."""
    sample = {"method": "sobol", "points": 64, "ranges": {LINK: [0.5, 1.5], PRICE: [0.5, 1.5]}}
    result = invented(lambda at, *_: at[LINK] + 2 * at[PRICE], sample=sample, regimes=["lifo"])
    sobol = result.sobol.query("figure == 'welfare_gain'")
    assert sobol[["first", "total"]].to_numpy() == pytest.approx(np.array([[0.2, 0.2], [0.8, 0.8]]), abs=0.04)
    assert "new_mw" not in set(result.sobol["figure"])
    curve = result.responses.query(f"figure == 'consumer_price' and input == '{PRICE}'")
    assert curve["points"].sum() == 128
    assert ((curve["low"] < 1 + 2 * curve["value"]) & (1 + 2 * curve["value"] < curve["high"])).all()


def test_the_map_the_regret_and_the_indices_of_a_grid_equal_a_case_worked_on_paper(invented, visit, tmp_path):
    """lifo gets xy, and firm gets 2."""
    result = invented(
        lambda at, case, _: at[LINK] * at[PRICE] if case == "lifo" else 2,
        grid={LINK: [1, 2, 3], PRICE: [0, 1]},
        name=IMAGE,
    )
    regret = result.regret.set_index(["figure", "case"])[["best_share", "mean", "most"]]
    assert regret.loc["welfare_gain"].to_numpy() == pytest.approx(
        np.array([[2 / 6, 7e7 / 6, 2e7], [5 / 6, 1e7 / 6, 1e7]])
    )
    assert regret.loc["consumer_price"].to_numpy() == pytest.approx(np.array([[5 / 6, 1 / 6, 1], [2 / 6, 7 / 6, 2]]))
    sobol = result.sobol.query("figure == 'welfare_gain'")
    assert sobol[["first", "total"]].to_numpy() == pytest.approx(np.array([[1 / 8, 2 / 8], [6 / 8, 7 / 8]]))
    assert result.findings[0].startswith("firm gives the most welfare at 4 of 6 points, and lifo at 1; at the other 1,")
    assert {"map_welfare_gain.png", "response_consumer_price.svg"} < {file.name for file in result.folder.iterdir()}

    page = visit((tmp_path / result.folder / "report.html").as_uri())
    expect(page.locator("h1")).to_have_text(IMAGE)
    expect(page.locator(".winners").first.locator("td b")).to_have_text(["firm", "all equal", "lifo", *["firm"] * 3])
    expect(page.locator(".winners").last.locator("td").first).to_have_text("lifoby 1.00")


def test_a_lead_that_chance_could_reverse_is_marked_and_intervals_are_students(invented):
    def welfare(at, case, seed):
        return at[LINK] + np.random.default_rng(seed).normal() if case == "lifo" else 0.0

    result = invented(welfare, grid={LINK: [0, 9]}, replications=6)
    assert result.winners.query("figure == 'welfare_gain'")["is_clear"].tolist() == [False, True]
    gains = result.results.query("point == 2 and case == 'lifo'")["welfare_gain"]
    row = result.responses.query("figure == 'welfare_gain' and level == '9' and case == 'lifo'").iloc[0]
    assert (row.low, row.high) == pytest.approx(stats.ttest_1samp(gains, 0).confidence_interval())


def test_a_response_compares_like_with_like_where_a_point_is_missing(invented):
    result = invented(
        lambda at, *_: np.nan if (at[LINK], at[PRICE]) == (1, 9) else at[PRICE], grid={LINK: [1, 2], PRICE: [5, 9]}
    )
    assert set(result.responses.query(f"figure == 'consumer_price' and input == '{LINK}'")["mean"]) == {5}


def test_whole_numbers_are_binned_whole_and_a_grid_can_go_without_a_key(invented):
    sample = {"method": "latin_hypercube", "points": 9, "ranges": {"developers.count": [1, 3]}}
    result = invented(
        lambda at, *_: at["developers.count"], sample=sample, grid={"sites.north_wind.max_mw": [None, 500]}
    )
    assert result.results["sites.north_wind.max_mw"].unique().tolist() == ["null", "500"]
    curve = result.responses.query("figure == 'consumer_price' and input == 'developers.count' and case == 'lifo'")
    assert dict(zip(curve["level"], curve["mean"], strict=True)) == {"1 to 2": 1.5, "3": 3}


def test_a_regime_that_misses_its_target_wins_nothing():
    keys = {**QUICK["set"], "support": {"scheme": "auction", "target_mw": 1000}}
    result = sweep(QUICK | {"set": keys, "grid": {"support.max_strike_per_mwh": [10, 200]}}, report=False)
    assert result.winners["across"].unique().tolist() == ["200"]
    assert "target is missed at 1 point" in result.warnings[0]


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.yaml")), ids=lambda path: path.stem)
def test_each_example_is_valid_at_every_point(example):
    plan = plan_of(example, False)
    assert (len(plan.points) >= 20, plan.warnings) == (True, {})


@pytest.mark.parametrize(
    ("key", "column", "words"),
    [
        ("links.border.lead_years", "grid_pending_mw", "links are still being built"),
        (YEARS, "pipeline_mw", "projects are still being built"),
        ("access.non_firm_years", "non_firm_mw", "projects are still non-firm"),
    ],
)
def test_a_run_that_has_not_settled_by_its_last_year_gets_a_warning(key, column, words):
    regime = "firm" if key.startswith("access") else "tnuos"
    result = sweep(QUICK | {"regimes": [regime], "grid": {key: [0, 1 if key == YEARS else 5]}}, report=False)
    assert list(result.results[column] > 0) == [False, True]
    assert f"The horizon shapes 1 of 2 runs, under {regime}: {words} in the last year." in result.warnings


def test_an_auction_that_is_too_slow_is_not_blamed_on_the_horizon():
    changes = {"years": 4, YEARS: 1, "support": {"scheme": "auction", "target_mw": 2000, "rounds": 2}}
    keys = {"regimes": ["firm"], "set": QUICK["set"] | changes, "grid": {"developers.abandon_share": [0, 0.9]}}
    warnings = " ".join(sweep(QUICK | keys, report=False).warnings)
    assert "could not sign the target in the rounds held in 1 of 2 runs" in warnings
    assert "horizon" not in warnings


def test_a_lead_that_chance_could_reverse_is_said_to_be(invented):
    def welfare(keys, case, seed):
        return (case == "lifo") * (keys[LINK] + (20 if seed else -30))

    result = invented(welfare, replications=3, grid={LINK: [1, 1000]})
    assert "At 1 of 2 points, chance could reverse the lead on welfare (paired 95% interval)." in result.findings
    assert list(result.winners.query("figure == 'welfare_gain'")["is_clear"]) == [False, True]


def test_a_rule_is_described_only_so_far_as_it_holds_at_every_point():
    keys = {"regimes": ["lifo"], "grid": {"access.non_firm_years": [5, 0]}}
    assert plan_of(QUICK | keys, False).rules == {
        "lifo": "The newest project is cut first, unpaid. Some of its terms vary from point to point."
    }


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
@pytest.mark.parametrize(("weight", "is_named"), [(1, False), (20, True)])
def test_a_sample_names_the_input_that_matters_most_only_if_it_clearly_leads(invented, method, weight, is_named):
    sample = {"method": method, "points": 16, "ranges": {LINK: [10.0, 20.0], PRICE: [10.0, 20.0]}}
    result = invented(lambda keys, *_: weight * keys[LINK] + keys[PRICE], sample=sample)
    assert (f"moves most with {LINK}" in response_curves(result._words, "welfare_gain").title) == is_named
    assert any("most moves welfare is" in one for one in result.findings) == (is_named and method == "sobol")


def test_a_sweep_ranks_within_each_option_for_the_grid_and_states_the_other_beside_it(invented):
    gains = {"lifo": 3, "firm": 1, "tnuos": 9, "shallow": 7}
    result = invented(
        lambda at, case, _: at[LINK] * gains[case],
        lambda _, case: {"reinforcement": "on_request" if gains[case] > 5 else "none"},
        regimes=list(gains),
        set={"regimes.shallow": {"base": "tnuos"}},
        grid={LINK: [1, 2]},
    )
    winners = result.winners.query("figure == 'welfare_gain' and across == '2'").set_index("reinforcement")
    assert winners[["winner", "runner_up", "lead"]].T.to_dict("list") == {
        "none": ["lifo", "firm", 4e7],
        "on_request": ["tnuos", "shallow", 4e7],
    }
    regret = result.regret.query("figure == 'welfare_gain'").set_index("case")["most"]
    assert regret.to_dict() == {"lifo": 0, "firm": 4e7, "tnuos": 0, "shallow": 4e7}
    assert result.findings[0] == "Without new links, lifo gives the most welfare at every point."
    assert "Under tnuos, welfare differs by +60.0 to +120.0 million GBP a year from the best" in " ".join(
        result.findings
    )
    assert winner_map(result._words, *result._words.contests[0]).tiles[0][1].asides == (
        "tnuos: +120.0",
        "shallow: +80.0",
    )


def test_a_regime_that_may_expand_links_at_some_point_is_ranked_against_no_other():
    steps = [[], [{"cost_per_mw_year": 9e6}]]  # No MW is added at either.
    result = sweep(QUICK | {"regimes": ["lifo", "tnuos"], "grid": {"links.border.expansion": steps}}, report=False)
    assert result.results["reinforcement"].tolist() == ["none", "none", "none", "on_request"]
    assert (result.results["grid_added_mw"].max(), len(result.winners), len(result.regret)) == (0, 0, 0)
    assert "mixes the rule with the wires" in result.findings[0]
    assert "gives" not in str(result)


def test_a_lead_that_one_project_could_reverse_is_a_tie_on_the_map_and_costs_no_regret(invented):
    """One project can take 2.5 off lifo's lead, and add 1 to firm."""
    result = invented(
        lambda at, case, _: at[LINK] * (case == "lifo"),
        lambda _, case: {"welfare_gain_down": 2.5e7 * (case == "lifo"), "welfare_gain_up": 1e7 * (case == "firm")},
        grid={LINK: [2, 3]},
    )
    winners = result.winners.query("figure == 'welfare_gain'")
    assert (winners["winner"].tolist(), winners["is_too_close"].tolist()) == (["lifo = firm", "lifo"], [True, False])
    assert result.regret.query("figure == 'welfare_gain'")["mean"].tolist() == [0, 1.5e7]
    assert result.findings[0] == "lifo gives the most welfare at 1 of 2 points; at the other 1, it ties."
    assert "too close to call" in result.findings[1]
    assert [tile.details[0] for tile in winner_map(result._words, *result._words.contests[0]).tiles[0]] == [
        "a tie",
        "by 30.0",
    ]


def test_where_the_inputs_change_the_baseline_the_report_goes_by_system_cost():
    """A larger link always raises the gain from entry, but from 3,000 MW it costs more than it brings."""
    size, upgrade = "links.border.upgrades.0.added_mw", {"year": 1, "added_mw": 1, "cost_per_mw_year": 30_000}
    keys = {"years": 5, "links.border.upgrades": [upgrade]}
    keys = {"regimes": ["lifo"], "set": QUICK["set"] | keys, "grid": {size: [400, 3000, 6000]}}
    result = sweep(QUICK | keys, report=False)
    means = result.responses.groupby("figure")["mean"].agg(list)
    assert means["welfare_gain"] == sorted(means["welfare_gain"])
    expected = 55 * 8760 * 10_000 + 30_000 * np.array([400, 3000, 6000]) - np.array(means["welfare_gain"])
    assert means["system_cost"] == pytest.approx(expected)
    assert f"By {size}, system cost is lowest at 400 under lifo. It is highest at 6,000 under lifo." in result.findings
    html = report(result._words)
    assert ("System cost moves with" in html, "Welfare moves" in html) == (True, False)


@pytest.mark.parametrize(("weight", "words"), [(0, f"most moves welfare is {LINK}"), (9, f"system cost is {PRICE}")])
def test_the_input_that_matters_most_is_judged_on_system_cost_only_if_the_baseline_changes(invented, weight, words):
    result = invented(
        lambda at, *_: at[LINK],
        lambda at, _: {"system_cost": 1e9 + 1e7 * (weight * at[PRICE] - at[LINK])},
        grid={LINK: [1, 2], PRICE: [1, 2]},
    )
    assert words in " ".join(result.findings)
    assert ("system_cost" in set(result.sobol["figure"])) == bool(weight)
