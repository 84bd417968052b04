"""A report claims no more than its results show: no winner across options for the grid, and none within a project."""

import json

import pandas as pd
import pytest

from abm import EntryModel, load_scenario
from experiments import compare, rebuild_report
from experiments.comparison.gathering import summary_of
from experiments.comparison.words import titles
from regimes import ConnectionTerms, MarginalTnuos
from tests.helpers.oracles import output_below
from tests.helpers.worlds import build

MOVES = ["welfare_gain_down", "welfare_gain_up", "consumer_price_down", "consumer_price_up"]
DULL_SITE = {"zone": "south", "availability": 0.2, "fixed_cost_per_mw_year": 9e5, "cost_rise_per_gw": 1e3}


def textbook(project_mw=150, **overrides):
    return load_scenario("textbook", {"years": 2, "developers.project_mw": project_mw, **overrides})


def last_row(scenario, regime):
    return summary_of(EntryModel(scenario, regime).run()).iloc[0]


def steady(**keys):
    """Two sites of steady output, at a market with one price. A first MW at `a` earns 38,000 a year over its cost."""
    site = {"zone": "hub", "availability": 1, "cost_rise_per_gw": 1e5}
    sites = {"a": site | {"fixed_cost_per_mw_year": 400_000}, "b": site | {"fixed_cost_per_mw_year": 404_000}}
    zones = {"hub": {"demand_mw": 5000, "outside_market": {"price": 50}}}
    return build({"years": 2, "zones": zones, "sites": sites, "market": {"hub": "hub"}, **keys})


@pytest.mark.parametrize(("regime", "built_mw"), [("pro_rata", 1500), ("lifo", 1050), ("firm", 4050)])
def test_the_effect_of_one_project_equals_the_closed_form(regime, built_mw):
    """A site that is far from paying is not marginal, so it changes nothing."""

    def gain(mw):
        return mw * (55 * 8760 * output_below(min(1000 / mw, 1)) - 152_240 - 5 * mw)

    row = last_row(textbook(**{"sites.dull": DULL_SITE}), regime)
    changes = [0, *(gain(built_mw + mw) - gain(built_mw) for mw in (-150, 150))]
    assert row["new_mw"] == built_mw
    assert [-row["welfare_gain_down"], row["welfare_gain_up"]] == pytest.approx([min(changes), max(changes)], abs=5e3)


@pytest.mark.parametrize(("regime", "projects"), [("lifo", 7), ("tnuos", 9)])
def test_the_effect_of_one_project_fewer_is_that_of_a_run_that_stops_a_project_short(regime, projects):
    """Under tnuos the project takes its part of the link with it."""
    keys = {"years": 1, "support": {"scheme": "cfd", "strike_per_mwh": 56}}
    short, whole = (last_row(textbook(**keys, **{"developers.count": projects - less}), regime) for less in (1, 0))
    assert (whole["grid_added_mw"] > short["grid_added_mw"]) == (regime == "tnuos")
    assert whole["welfare_gain_down"] == pytest.approx(whole["welfare_gain"] - short["welfare_gain"], rel=1e-3)
    change = short["consumer_price"] - whole["consumer_price"]
    assert whole[f"consumer_price_{'up' if change > 0 else 'down'}"] == pytest.approx(abs(change), rel=1e-3)


def test_a_site_that_its_limit_holds_back_has_no_marginal_project_and_an_empty_one_may_have():
    assert last_row(textbook(**{"sites.north_wind.max_mw": 450}), "lifo")[MOVES].tolist() == [0] * 4
    row = last_row(steady(developers={"count": 1, "project_mw": 1000}), "lifo")
    assert (row["new_mw"], row["welfare_gain_down"]) == (0, pytest.approx(1000 * (404_000 + 50_000 - 438_000)))


@pytest.mark.parametrize(
    "total", [{"support": {"scheme": "auction", "target_mw": 300}}, {"access": {"cap_mw": {"hub": 300}}}]
)
def test_where_the_total_is_fixed_a_project_can_only_move_between_sites(total):
    """With 200 MW at a and 100 at b, b's project costs 409,000 a MW, and a third at a would cost 425,000."""
    row = last_row(steady(developers={"count": 5, "project_mw": 100}, **total), "pro_rata")
    assert row[MOVES[:2]].tolist() == pytest.approx([100 * 16_000, 0], abs=1)


@pytest.mark.parametrize(("project_mw", "is_tie"), [(470, True), (150, False)])
def test_a_gap_of_one_project_is_a_tie_in_every_figure_and_a_wider_one_is_not(project_mw, is_tie):
    result = compare(textbook(project_mw, **{"paths.demand": {2: 1.1}}), ["pro_rata", "lifo"])
    new_mw, gain = result.summary["new_mw"], result.summary["welfare_gain"]
    assert (new_mw["pro_rata"] - new_mw["lifo"] == project_mw, gain["lifo"] > gain["pro_rata"] + 1e6) == (is_tie, True)
    yearly, discounted = result.findings[0], next(one for one in result.findings if "discounted" in one)
    assert ["too close to call" in one for one in (yearly, discounted)] == [is_tie] * 2
    title = "pro_rata and lifo tie on welfare" if is_tie else "lifo gives the most welfare"
    assert (titles.who_gains(result._view).startswith(title), yearly.startswith(title)) == (True, True)


def test_replications_that_agree_do_not_turn_a_tie_into_a_win():
    result = compare(textbook(470, **{"developers.forecast_error": 1e-4}), ["pro_rata", "lifo"], replications=2)
    assert result.differences.query("case == 'lifo' and figure == 'welfare_gain'")["low"].item() > 0
    assert "lifo ties with pro_rata: it is too close to call" in result.findings[0]


def test_a_consumer_price_within_one_project_of_another_is_a_tie():
    """Gas sets the price until wind meets all demand, so each project lowers it."""
    gas = {"zone": "south", "capacity_mw": 5000, "variable_cost_per_mwh": 70}
    keys = {"zones.south": {"demand_mw": 2000}, "plants.gas": gas, "links.border.capacity_mw": 2500}
    nudged = {"regimes.nudged": {"base": "pro_rata", "charge_per_mw_year": {"north": 9000}}}
    result = compare(textbook(**keys, **nudged), ["pro_rata", "nudged"])
    assert result.summary["consumer_price"][["pro_rata", "nudged"]].round(2).nunique() == 2
    assert "pro_rata and nudged tie on the consumer price" in result.findings[1]


class ExpandsInTheNorth:
    def terms(self, request):
        return MarginalTnuos().terms(request) if request.site == "north_wind" else ConnectionTerms()


class ExpandsLater:
    def terms(self, request):
        return MarginalTnuos().terms(request) if request.queue_position > 2 else ConnectionTerms()


@pytest.mark.parametrize(
    ("regime", "overrides", "option"),
    [
        ("tnuos", {"links.border.expansion.0.cost_per_mw_year": 9e6}, "on_request"),
        ("tnuos", {"links.border.expansion": []}, "none"),
        ("own", {"regimes.own": {"base": "tnuos"}}, "on_request"),
        ("firm", {"reform": {"year": 2, "before": "tnuos"}}, "none"),
        (
            ExpandsInTheNorth(),
            {"sites": {"dull": DULL_SITE, "north_wind": DULL_SITE | {"zone": "north"}}},
            "on_request",
        ),
        (ExpandsLater(), {}, "on_request"),
    ],
)
def test_the_option_to_expand_links_decides_the_class_whether_or_not_it_is_used(regime, overrides, option):
    assert last_row(textbook(500, **overrides), regime)["reinforcement"] == option


def test_no_winner_is_named_across_options_for_the_grid():
    result = compare(textbook(**{"links.border.expansion.0.cost_per_mw_year": 5000, "paths.demand": {2: 1.1}}))
    summary, text = result.summary.query("kind == 'regime'"), " ".join(result.findings)
    assert (summary["welfare_gain"].idxmax(), summary["consumer_price"].idxmin()) == ("tnuos", "tnuos")
    assert text.startswith("Without new links, lifo gives the most welfare")
    assert f"under tnuos, welfare in year 2 is {summary['welfare_gain']['tnuos'] / 1e6:.1f} million" in text
    assert "the welfare gain is highest under lifo" in text
    assert titles.who_gains(result._view).startswith("Without new links, lifo gives the most welfare")
    assert "mixes the rule with the wires" in result._view.figure_notes[-1]
    assert "tnuos gives" not in text


def test_where_no_link_can_grow_tnuos_is_ranked_with_the_rest():
    findings = compare(textbook(**{"links.border.expansion": []}), ["firm", "tnuos"]).findings
    assert findings[0].startswith("tnuos gives the most welfare")
    assert "today's links" in findings[0]
    assert "wires" not in " ".join(findings)


def test_results_with_no_measure_of_a_project_are_rebuilt_with_no_winner(tmp_path):
    folder = compare(textbook(), ["firm", "lifo", "tnuos"]).save(tmp_path, figures=False, report=False)
    pd.read_csv(folder / "summary.csv").drop(columns=[*MOVES, "reinforcement"]).to_csv(
        folder / "summary.csv", index=False
    )
    record = json.loads((folder / "run.json").read_text())
    kept = "Under tnuos, the spare room on border is never used up."
    (folder / "run.json").write_text(json.dumps(record | {"findings": ["tnuos gives the most welfare.", kept]}))
    html = rebuild_report(folder).read_text(encoding="utf-8")
    assert "gives the most" not in html
    for words in ("a lead cannot be told from a tie", "Only tnuos may expand links", "developers end within", kept):
        assert words in html


@pytest.mark.parametrize(
    ("target", "passed"),
    [
        ({"target_mw": 600}, "planner builds 1,106 MW"),
        ({"target_twh": 2}, "planner adds 3.8"),
        ({"target_mw": 2100}, ""),
    ],
)
def test_a_planner_that_passed_the_target_is_said_to_and_is_no_yardstick(target, passed):
    scenario = textbook(
        **{"support": {"scheme": "auction", **target}, "links.border.expansion.0.cost_per_mw_year": 25e3}
    )
    text = " ".join(compare(scenario, ["tnuos"]).findings)
    assert (f"free to pass the target, and did: {passed}" in text) == bool(passed)
    assert ("of what a planner gains" in text) == (not passed)


def test_a_planner_with_no_target_is_no_yardstick_for_a_regime_with_its_own_auction():
    scenario = textbook(**{"regimes.own.support": {"scheme": "auction", "target_mw": 600}})
    assert "of what a planner gains" not in " ".join(compare(scenario, ["own"]).findings)


def test_links_from_before_a_reform_are_not_said_to_be_absent():
    keys = {"years": 2, "developers": {"count": 5, "project_mw": 300}, "reform": {"year": 2, "before": "tnuos"}}
    result = compare(load_scenario("textbook", keys), ["lifo", "tnuos"])
    assert result.summary.loc["lifo", "grid_added_mw"] > 0
    assert result.findings[0].startswith("With no links ordered after the reform")
    assert "today's links" not in result.findings[0]
