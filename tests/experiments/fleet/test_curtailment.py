"""`gridentry curtailment`: its tables, its report and its figures."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis.strategies import integers, lists, sampled_from
from typer.testing import CliRunner

from abm import load_scenario
from experiments import curtailment
from experiments.fleet.charts import charts
from gridentry.cli.main import app
from tests.helpers.worlds import POLICY_FEATURES, SYSTEM_FEATURES, build, random_spec, with_features


def run(*arguments):
    return CliRunner().invoke(app, ["curtailment", *map(str, arguments)], catch_exceptions=False)


def test_the_command_writes_the_textbook_figures_and_every_column_is_described(tmp_path, request):
    result = run("textbook", "--fleet", "north_wind=2000", "--out", tmp_path)
    assert "loses 62.5% of its potential output, where the average MW there loses 20.8%" in " ".join(
        result.stdout.split()
    )
    found = pd.read_csv(tmp_path / "sites.csv", index_col="site").loc["north_wind"]
    expected = {"marginal_to_average": 3, "best_tec_share": 0.930, "marginal_cost_per_mwh": 172_240 / 8760 / 0.15}
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-3)
    growth = pd.read_csv(tmp_path / "growth.csv", index_col="capacity_mw")
    assert growth.loc[2000, "marginal_to_average"] == found["marginal_to_average"]
    assert growth["marginal_capacity_factor"].iloc[[0, -1]].tolist() == [
        pytest.approx(0.4),
        pytest.approx(0.07, abs=0.05),
    ]
    assert json.loads((tmp_path / "curtailment.json").read_text())["fleet"] == {"north_wind": 2000}
    figures = {"duration_curve", "capacity_factors", "levelised_costs", "profits", "best_tec"}
    assert {file.stem for file in tmp_path.glob("*.png")} == figures
    page = (request.config.rootpath / "docs" / "curtailment.md").read_text(encoding="utf-8")
    assert {column for file in tmp_path.glob("*.csv") for column in pd.read_csv(file)} <= set(re.findall(r"\w+", page))


def test_the_report_names_spillovers_overpaid_sites_and_the_charge_that_ends_entry(tmp_path):
    gb = load_scenario("gb", {"synthetic.years": 1})
    result = curtailment(gb, grow=["offshore_scotland"])
    text = " ".join(str(result).split())
    assert "one more MW would pay at offshore_scotland, though" in text
    assert "stops paying" not in text
    dearer = curtailment(gb, {"onshore_england": 20_000}, grow=[]).findings
    assert "onshore_south stops paying when the charge steps up to 58,450 GBP" in dearer[-1]
    assert list(result.spillovers.sum(axis=1)) == pytest.approx(list(result.sites["marginal_curtailment"]))
    assert max(map(len, str(result).splitlines())) <= 100
    assert all("offshore_scotland" in chart.title for chart in list(charts(result).values())[1:])
    assert len(list(result.save(tmp_path).glob("*.png"))) == 7


def test_the_year_picks_a_point_on_the_paths():
    scenario = load_scenario("textbook", {"links.border.upgrades": [{"year": 5, "added_mw": 1000}]})
    early, late = (curtailment(scenario, {"north_wind": 2000}, year=year, grow=[]) for year in (4, 5))
    assert [one.sites["curtailed_hours"].item() for one in (early, late)] == [2920, 0]
    assert "in year 5" in str(late)


@settings(max_examples=15)
@given(integers(0, 10**6), lists(sampled_from(SYSTEM_FEATURES + POLICY_FEATURES), unique=True, max_size=4))
def test_any_scenario_gives_a_report_whose_figures_are_in_order(seed, features):
    scenario = build(with_features(random_spec(seed, sites=3, one_cost=False), seed, features))
    result = curtailment(scenario, {"s0": 150}, grow=[] if "adaptive" in features else ["s0"])
    table = pd.concat([result.sites, result.growth.set_index("site")])
    assert not re.search(r"\b(nan|inf)\b", " ".join([str(result), *(one.title for one in charts(result).values())]))
    assert np.all(table["average_capacity_factor"] <= table["potential_capacity_factor"] + 1e-9)
    if not {"storage", "site_storage"} & set(features):
        assert np.all(table["marginal_capacity_factor"] <= table["average_capacity_factor"] + 1e-4)
        assert np.all(table["marginal_capacity_factor"] >= 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--fleet", "north_wind=2,000"], "without commas"),
        (["--fleet", "2000"], "like --fleet wind=3300"),
        (["--fleet", "north_wind=nan"], "0 MW or more"),
        (["--fleet", "north=5"], 'Did you mean "north_wind"'),
        (["--fleet", "north_wind=1", "--fleet", "north_wind=2"], "twice"),
        (["--grow", "solar"], "not a site"),
        (["--year", "2030"], "count from 1"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("textbook", *arguments)
    assert (result.exit_code, result.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert message in result.stderr


def test_a_charge_that_no_tec_is_worth_gives_no_critical_capacity_factor():
    steps = [{"cost_per_mw_year": 2e4, "up_to_mw": 50}, {"cost_per_mw_year": 6e5}]
    result = curtailment(load_scenario("textbook", {"links.border.expansion": steps}), grow=[])
    assert result.findings[-1].endswith("steps up to 600,000 GBP per MW-year.")
