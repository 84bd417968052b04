"""`gridentry explain`: the parts of the gap between developers and the planner."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from abm import load_scenario
from experiments import explain
from gridentry.cli.main import app
from tests.helpers.coarse_textbook import coarse, last_welfare_gain
from tests.helpers.oracles import output_below, output_when_under, textbook_entry


def test_the_parts_of_an_explanation_are_the_known_ones_and_sum_to_the_whole():
    def gain(mw):
        return mw * (55 * 8760 * output_below(1000 / mw) - 152_240 - 5 * mw)

    keys = {"expectations": "backward", "lead_years": 2}
    scenario = coarse(whole_year=True, **keys)
    table = explain(scenario, "pro_rata").table
    planned, theory = (gain(textbook_entry(output)) for output in (output_when_under, output_below))
    neither, both = gain(1600), last_welfare_gain(scenario, "pro_rata")
    backward, lead = (
        last_welfare_gain(coarse(whole_year=True, **{key: value}), "pro_rata") for key, value in keys.items()
    )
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
        np.mean([last_welfare_gain(scenario, "tnuos", one) for one in result.seeds])
    )
    assert "two orders" in result.method
    assert max(map(len, str(result).splitlines())) <= 100


def test_where_a_regime_has_no_benchmark_its_own_equilibrium_stands_in():
    """With one zone tnuos is firm, and is far from the planner by its rule, not by the order of entry."""
    scenario = load_scenario("ireland", {"developers.project_mw": 100, "years": 8, "paths.demand": {8: 1.1}})
    tnuos, firm = (explain(scenario, regime).table["new_mw"] for regime in ("tnuos", "firm"))
    assert tnuos["regime"] == pytest.approx(firm["regime"], abs=50)


def test_an_explanation_does_not_blame_behaviours_that_cancel_and_gives_a_reform_its_own_part():
    assert "due to the regime" in str(explain(coarse(lead_years=3, expectations="pipeline"))).replace("\n", " ")
    keys = {"years": 3, "developers.project_mw": 100, "reform": {"year": 2, "before": "firm"}}
    new_mw = explain(load_scenario("textbook", keys), "lifo").table["new_mw"]
    assert new_mw[["order_and_size", "reform", "agents"]].tolist() == pytest.approx([-6, 900, 2000], abs=1)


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
