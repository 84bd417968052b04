"""Replications, their intervals, and the explanation of a gap."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel
from typer.testing import CliRunner

from abm import EntryModel, load_scenario
from experiments import compare, explain
from gridentry.cli.main import app
from tests.helpers.oracles import output_below, output_when_under, textbook_entry


def coarse(**developers):
    keys = {f"developers.{key}": value for key, value in {"project_mw": 100, "count": 4, **developers}.items()}
    return load_scenario("textbook", {"years": 12, **keys})


def welfare(scenario, regime, seed=0):
    return EntryModel(scenario, regime, seed=seed).run().years["welfare_gain"].iloc[-1]


def test_regimes_share_their_draws_and_replications_do_not():
    scenario = coarse(lead_years=2, abandon_share=0.4, forecast_error=0.02)
    result = compare(scenario, ["lifo", "firm"], replications=3)
    early = result.projects.query("year <= 2").groupby(["case", "replication"])
    draws = {
        key: rows[["developer", "end_year", "expected_revenue_per_year"]].fillna(0).round(3).values.tolist()
        for key, rows in early
    }
    assert all(draws["lifo", number] == draws["firm", number] for number in (1, 2, 3))
    assert draws["lifo", 1] != draws["lifo", 2] != draws["lifo", 3]
    assert len(set(result.seeds)) == 3

    gains = {regime: [welfare(scenario, regime, seed) for seed in result.seeds] for regime in ("lifo", "firm")}
    row = result.differences.query("case == 'lifo' and figure == 'welfare_gain'").iloc[0]
    assert (row["low"], row["high"]) == pytest.approx(ttest_rel(gains["lifo"], gains["firm"]).confidence_interval())
    half = 4.302653 * np.std(gains["firm"], ddof=1) / 3**0.5
    assert result.summary.loc["firm", "welfare_gain_ci95"] == pytest.approx(half, rel=1e-5)


def test_a_regime_is_called_better_only_when_the_paired_interval_excludes_zero():
    def findings(regimes, replications):
        result = compare(coarse(forecast_error=0.08, project_mw=200, count=3), regimes, replications=replications)
        row = result.differences.query("figure == 'welfare_gain'").iloc[0]
        return " ".join(result.findings), row["low"] * row["high"] > 0

    text, is_clear = findings(["lifo", "firm"], 6)
    assert is_clear
    assert "lifo gives the most welfare in year 12: better than firm by" in text
    text, is_clear = findings(["lifo", "pro_rata"], 2)
    assert not is_clear
    assert "2 replications cannot tell" in text
    assert "gives the most welfare" not in text
    text, _ = findings(["lifo", "firm"], 1)
    assert "one replication ranks nothing" in text
    assert "gives the" not in text


def test_the_parts_of_an_explanation_are_the_known_ones_and_sum_to_the_whole():
    def gain(mw):
        return mw * (55 * 8760 * output_below(1000 / mw) - 152_240 - 5 * mw)

    keys = {"expectations": "backward", "lead_years": 2}
    table = explain(coarse(**keys), "pro_rata").table
    planned, theory = (gain(textbook_entry(output)) for output in (output_when_under, output_below))
    neither, both = gain(1600), welfare(coarse(**keys), "pro_rata")
    backward, lead = (welfare(coarse(**{key: value}), "pro_rata") for key, value in keys.items())
    expected = {
        "planner": planned,
        "regime": theory - planned,
        "order_and_size": neither - theory,
        "expectations": (backward - neither + both - lead) / 2,
        "lead_years": (lead - neither + both - backward) / 2,
        "agents": both,
    }
    assert table["welfare_gain"].to_dict() == pytest.approx(expected, abs=5000)
    assert table["new_mw"].iloc[:-1].sum() == pytest.approx(table["new_mw"].iloc[-1])


def test_with_many_behaviours_and_replications_the_parts_still_sum():
    scenario = coarse(
        lead_years=1, abandon_share=0.2, life_years=6, forecast_error=0.02, entry_risk=0.1, project_mw=400
    )
    result = explain(scenario, "tnuos", replications=2)
    table = result.table[["welfare_gain", "new_mw"]]
    assert table.iloc[:-1].sum().tolist() == pytest.approx(table.iloc[-1].tolist())
    assert table["welfare_gain"]["agents"] == pytest.approx(
        np.mean([welfare(scenario, "tnuos", one) for one in result.seeds])
    )
    assert "two orders" in result.method
    assert max(map(len, str(result).splitlines())) <= 100


def test_where_a_regime_has_no_benchmark_its_own_equilibrium_stands_in():
    """With one zone tnuos is firm, and is far from the planner by its rule, not by the order of entry."""
    scenario = load_scenario("ireland", {"developers.project_mw": 100, "years": 8, "paths.demand": {8: 1.1}})
    tnuos, firm = (explain(scenario, regime).table["new_mw"] for regime in ("tnuos", "firm"))
    assert tnuos["regime"] == pytest.approx(firm["regime"], abs=50)


def test_the_explain_command_writes_its_files_and_leaves_a_comparison_alone(tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    arguments = ["explain", "textbook", "--set", "developers.project_mw=200", "--out", str(tmp_path)]
    assert "the regime, lifo" in CliRunner().invoke(app, [*arguments, "--regime", "lifo"]).stdout
    assert list(pd.read_csv(tmp_path / "explanation.csv")["part"]) == ["planner", "regime", "order_and_size", "agents"]
    assert json.loads((tmp_path / "explanation.json").read_text())["format"] == 1
    assert (tmp_path / "explanation.png").exists()
    assert [
        CliRunner().invoke(app, [*arguments, *more]).exit_code
        for more in ([], ["--force"], ["--force", "--regime", "x"])
    ] == [2, 0, 2]
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_gb_2035_has_every_behaviour_and_its_stored_form_is_the_same_scenario(tmp_path):
    scenario = load_scenario("gb_2035")
    assert (len(scenario.spec.developers.behaviours), scenario.hours, scenario.warnings) == (9, 3 * 8760, ())
    (tmp_path / "stored.yaml").write_text(scenario.spec.model_dump_json(exclude_none=True))
    assert load_scenario(tmp_path / "stored.yaml").spec.model_dump() == scenario.spec.model_dump()
    model = EntryModel(
        load_scenario("gb_2035", {"years": 4, "developers.project_mw": 3000, "synthetic.years": 2}), "lifo"
    )
    projects = model.run().projects
    assert set(projects["group"]) == {"utilities", "independents", "funds"}
    assert set(projects.query("status == 'operating'")["year"]) == {1}


def test_regimes_that_build_the_same_are_level_whatever_the_rounding():
    scenario = load_scenario(
        "textbook", {"years": 2, "developers.forecast_error": 0.001, "sites.north_wind.max_mw": 300}
    )
    result = compare(scenario, ["pro_rata", "lifo", "firm"], replications=2)
    assert (result.differences[["difference", "low", "high"]] == 0).all().all()
    assert "are level" in result.findings[0]


def test_a_cycle_is_not_reported_as_a_settled_outcome(tmp_path):
    result = compare(coarse(lead_years=2, life_years=4, count=20), ["pro_rata"])
    assert "one point of a cycle" in " ".join(result.findings)
    assert "No limit or horizon" not in " ".join(result.findings)
    assert (result.save(tmp_path / "out", report=False) / "returns_by_vintage.png").exists()


def test_the_strike_covers_all_that_was_awarded_though_it_has_retired():
    keys = {
        "years": 3,
        "developers": {"project_mw": 100, "life_years": 2},
        "support": {"scheme": "auction", "target_mw": 1000},
    }
    result = compare(load_scenario("textbook", keys), ["firm"])
    assert result.summary.loc["firm", "strike_price"] == pytest.approx((152_240 + 9500) / 3504, rel=1e-4)
    assert "0 MW is operating in the last year: 1,000 MW has retired" in result.findings[0]


def test_an_explanation_does_not_blame_behaviours_that_cancel_and_gives_a_reform_its_own_part():
    assert "due to the regime" in str(explain(coarse(lead_years=3, expectations="pipeline"))).replace("\n", " ")
    keys = {"years": 3, "developers.project_mw": 100, "reform": {"year": 2, "before": "firm"}}
    new_mw = explain(load_scenario("textbook", keys), "lifo").table["new_mw"]
    assert new_mw[["order_and_size", "reform", "agents"]].tolist() == pytest.approx([-6, 900, 2000], abs=1)
