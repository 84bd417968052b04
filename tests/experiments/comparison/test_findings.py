"""The findings claim no more than the results show: no winner across options for the grid, or within a project."""

import pytest

from experiments import compare
from experiments.comparison.words import figure_notes, titles
from tests.helpers.comparisons import short_textbook, textbook


@pytest.mark.parametrize(("project_mw", "is_tie"), [(470, True), (150, False)])
def test_a_gap_of_one_project_is_a_tie_in_every_figure_and_a_wider_one_is_not(project_mw, is_tie):
    result = compare(short_textbook(project_mw, **{"paths.demand": {2: 1.1}}), ["pro_rata", "lifo"])
    new_mw, gain = result.summary["new_mw"], result.summary["welfare_gain"]
    assert (new_mw["pro_rata"] - new_mw["lifo"] == project_mw, gain["lifo"] > gain["pro_rata"] + 1e6) == (is_tie, True)
    yearly, discounted = result.findings[0], next(one for one in result.findings if "discounted" in one)
    assert ["too close to call" in one for one in (yearly, discounted)] == [is_tie] * 2
    title = "pro_rata and lifo tie on welfare" if is_tie else "lifo gives the most welfare"
    assert (titles.who_gains(result._view).startswith(title), yearly.startswith(title)) == (True, True)


def test_replications_that_agree_do_not_turn_a_tie_into_a_win():
    result = compare(short_textbook(470, **{"developers.forecast_error": 1e-4}), ["pro_rata", "lifo"], replications=2)
    assert result.differences.query("case == 'lifo' and figure == 'welfare_gain'")["low"].item() > 0
    assert "lifo ties with pro_rata: it is too close to call" in result.findings[0]


def test_a_consumer_price_within_one_project_of_another_is_a_tie():
    """Gas sets the price until wind meets all demand, so each project lowers it."""
    gas = {"zone": "south", "capacity_mw": 5000, "variable_cost_per_mwh": 70}
    keys = {"zones.south": {"demand_mw": 2000}, "plants.gas": gas, "links.border.capacity_mw": 2500}
    nudged = {"regimes.nudged": {"base": "pro_rata", "charge_per_mw_year": {"north": 9000}}}
    result = compare(short_textbook(**keys, **nudged), ["pro_rata", "nudged"])
    assert result.summary["consumer_price"][["pro_rata", "nudged"]].round(2).nunique() == 2
    assert "pro_rata and nudged tie on the consumer price" in result.findings[1]


def test_no_winner_is_named_across_options_for_the_grid():
    result = compare(short_textbook(**{"links.border.expansion.0.cost_per_mw_year": 5000, "paths.demand": {2: 1.1}}))
    summary, text = result.summary.query("kind == 'regime'"), " ".join(result.findings)
    assert (summary["welfare_gain"].idxmax(), summary["consumer_price"].idxmin()) == ("tnuos", "tnuos")
    assert text.startswith("Without new links, lifo gives the most welfare")
    assert f"under tnuos, welfare in year 2 is {summary['welfare_gain']['tnuos'] / 1e6:.1f} million" in text
    assert "the welfare gain is highest under lifo" in text
    assert titles.who_gains(result._view).startswith("Without new links, lifo gives the most welfare")
    assert "mixes the rule with the wires" in figure_notes.caveats(result._view)[-1]
    assert "tnuos gives" not in text


def test_where_no_link_can_grow_tnuos_is_ranked_with_the_rest():
    findings = compare(short_textbook(**{"links.border.expansion": []}), ["firm", "tnuos"]).findings
    assert findings[0].startswith("tnuos gives the most welfare")
    assert "today's links" in findings[0]
    assert "wires" not in " ".join(findings)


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
    scenario = short_textbook(**{"regimes.own.support": {"scheme": "auction", "target_mw": 600}})
    assert "of what a planner gains" not in " ".join(compare(scenario, ["own"]).findings)


def test_links_from_before_a_reform_are_not_said_to_be_absent():
    keys = {"years": 2, "developers": {"count": 5, "project_mw": 300}, "reform": {"year": 2, "before": "tnuos"}}
    result = compare(short_textbook(**keys), ["lifo", "tnuos"])
    assert result.summary.loc["lifo", "grid_added_mw"] > 0
    assert result.findings[0].startswith("With no links ordered after the reform")
    assert "today's links" not in result.findings[0]


def test_a_site_limit_is_reported_while_the_projects_that_fill_it_are_still_being_built():
    """Developers who overrate the site fill it, but no benchmark does."""
    developers = {"developers.lead_years": 1, "developers.forecast_error": 0.5, "developers.count": 30}
    result = compare(short_textbook(**developers, **{"sites.north_wind.max_mw": 4200}), ["firm"])
    assert result.summary["new_mw"].max() < 4200
    assert "A site limit decided the result under firm: more would be built but for max_mw." in result.findings
