"""The agents, and regimes written by a user."""

from dataclasses import dataclass

import pytest
from pandas.testing import assert_frame_equal

from abm import EntryModel, InputError, load_scenario
from experiments import compare
from regimes import Cause, ConnectionTerms
from tests.helpers.worlds import build, random_spec


def textbook(**overrides):
    keys = {key.replace("__", "."): value for key, value in overrides.items()}
    return load_scenario("textbook", {"developers.project_mw": 100, "developers.count": 3, **keys})


def test_a_step_is_a_year_in_which_each_developer_signs_its_quota():
    model = EntryModel(textbook(years=2, developers__projects_per_year=2), "firm")
    assert model.projects.empty
    assert model.years["new_mw"].empty
    model.step()
    assert model.projects["developer"].value_counts().to_dict() == {1: 2, 2: 2, 3: 2}
    for _ in range(3):
        model.step()
    assert model.years[["year", "new_mw"]].to_numpy().tolist() == [[1, 600], [2, 1200]]
    assert not model.running


def test_each_decision_is_recorded_with_its_reasons():
    decisions = EntryModel(textbook(), "lifo").run().decisions
    assert len(decisions) == 30 * 3
    first, refusal = decisions.iloc[0], decisions[~decisions["signed"]].iloc[0]
    revenue, cost = 100 * 0.4 * 8760 * 55, 100 * (152_240 + 500)
    reasons = ["expected_price_per_mwh", "expected_curtailed_share", "expected_revenue_per_year", "fixed_cost_per_year"]
    assert first[reasons].tolist() == pytest.approx([55, 0, revenue, cost], abs=1)
    assert first["expected_profit_per_year"] == pytest.approx(revenue - cost, abs=1)
    assert refusal["expected_profit_per_year"] < 0 < refusal["expected_curtailed_share"]


def test_the_best_project_has_the_most_profit_per_unit_of_cost():
    small = {"zone": "south", "availability": 0.04, "fixed_cost_per_mw_year": 10_000, "max_mw": 150}
    projects = EntryModel(textbook(sites__small=small), "pro_rata").run().projects
    assert projects[["site", "capacity_mw"]].head(3).to_numpy().tolist() == [
        ["small", 100],
        ["small", 50],
        ["north_wind", 100],
    ]
    assert projects["expected_profit_per_year"][0] < projects["expected_profit_per_year"][2]


def test_chance_breaks_a_tie_between_sites_whatever_their_order():
    site = {"zone": "north", "availability": 0.5, "fixed_cost_per_mw_year": 1000}

    def first_choices(*names):
        scenario = textbook(sites=dict.fromkeys(names, site), years=1, developers__count=1)
        return [EntryModel(scenario, seed=seed).run().projects["site"][0] for seed in range(8)]

    assert first_choices("a", "b") == first_choices("b", "a")
    assert set(first_choices("a", "b")) == {"a", "b"}


def test_a_site_limit_is_reported_only_when_it_decided_the_result():
    result = compare(textbook(sites__north_wind__max_mw=1600))
    stopped_by = result.summary["stopped_by"]
    assert set(stopped_by.index[stopped_by == "profit"]) == {"pro_rata", "lifo", "marginal_cost", "planner"}
    assert result.summary.loc[["firm", "levelised_cost"], "new_mw"].tolist() == [1600, 1600]
    assert any("site limit" in sentence and "north_wind" in sentence for sentence in result.findings)


def test_entry_that_nothing_bounds_ends_at_the_horizon_and_says_so():
    result = compare(textbook(sites__north_wind__cost_rise_per_gw=0, years=20))
    assert result.summary.loc["firm", ["new_mw", "stopped_by"]].tolist() == [6000, "years"]
    assert result.summary.loc["pro_rata", "stopped_by"] == "profit"
    assert result.summary.loc[["levelised_cost", "planner_expanded"], "status"].tolist() == ["unbounded"] * 2
    assert result.summary.loc[["levelised_cost", "planner_expanded"], "new_mw"].isna().all()
    assert any("horizon decided the result under firm and tnuos" in sentence for sentence in result.findings)
    assert any("Nothing bounds what is built in levelised_cost and planner_expanded" in one for one in result.warnings)


def test_entry_that_ends_in_the_last_year_was_stopped_by_profit():
    model = EntryModel(textbook(years=1, developers__count=16), "pro_rata").run()
    assert model.years[["new_mw", "stopped_by"]].iloc[-1].tolist() == [1600, "profit"]


def test_the_seed_sets_the_order_of_developers():
    def order(seed):
        return EntryModel(textbook(), seed=seed).run().projects["developer"].tolist()

    assert order(1) == order(1) != order(2)


@dataclass(frozen=True)
class FirstInFirstOff:
    def terms(self, request):
        return ConnectionTerms(rank=-request.queue_position)


@dataclass(frozen=True)
class Mixture:
    name: str = "mixture"

    def terms(self, request):
        place = request.queue_position
        causes = [{Cause.NETWORK}, set(Cause), {Cause.SYSTEM, Cause.PRICE}][place // 2 % 3]
        limit = {"export_limit_mw": 0.8 * request.capacity_mw, "charge_per_export_mw_year": 9000 * (place % 4)}
        return ConnectionTerms(rank=place % 3, firm_share=0.5 * (place % 2), compensated_causes=causes, **limit)


def test_a_users_own_regime_runs_beside_the_presets():
    """The newest project is never curtailed, so entry goes as far as under firm access, but earlier projects pay."""
    summary = compare(textbook(), ["firm", FirstInFirstOff()]).summary
    own, firm = summary.loc["first_in_first_off"], summary.loc["firm"]
    assert own[["new_mw", "welfare_gain"]].tolist() == pytest.approx(firm[["new_mw", "welfare_gain"]].tolist())
    assert own["consumer_gain"] == pytest.approx(0, abs=1)


@pytest.mark.parametrize("seed", range(8))
def test_with_mixed_rights_each_entrant_earns_what_it_expected_until_the_next_comes(seed):
    spec = random_spec(seed, one_cost=False) | {"years": 8, "developers": {"count": 1, "project_mw": 60}}
    spec["support"] = {"scheme": "cfd", "strike_per_mwh": 200}
    model = EntryModel(build(spec), Mixture())
    while model.running:
        model.step()
        last = model.projects.iloc[-1]
        assert last["realised_profit_per_year"] == pytest.approx(last["expected_profit_per_year"], abs=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"regimes": ["prorata"]}, 'Did you mean "pro_rata"'),
        ({"regimes": ["lifo", "lifo"]}, "given twice"),
        ({"regimes": []}, "No regime"),
        ({"regimes": [Mixture]}, "an instance"),
        ({"regimes": [Mixture("planner")]}, "built-in case"),
        ({"regimes": [Mixture("lifo")]}, "built-in case"),
        ({"seed": -1}, "seed is -1"),
        ({"replications": 0}, "replications is 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        compare(textbook(), **arguments)


@pytest.mark.parametrize("terms", [{"firm_share": 1.5}, {"export_limit_mw": -1}, {"charge_per_export_mw_year": 5}])
def test_impossible_terms_are_refused(terms):
    with pytest.raises(ValueError, match=r"firm_share|export_limit_mw"):
        ConnectionTerms(**terms)


def test_replications_give_means_with_the_spread_beside_them():
    site = {"zone": "north", "availability": 0.5, "fixed_cost_per_mw_year": 1000}
    scenario = textbook(sites={"a": site, "b": site}, years=2)
    result = compare(scenario, ["firm"], seed=5, replications=4)
    assert len(set(result.seeds)) == 4
    at_a = (
        result.projects.query("site == 'a'")
        .groupby("replication")["capacity_mw"]
        .sum()
        .reindex(range(1, 5), fill_value=0)
    )
    row = result.capacity.query("case == 'firm' and site == 'a'").iloc[0]
    assert (row["new_mw"], row["new_mw_sd"]) == pytest.approx((at_a.mean(), at_a.std()))
    assert at_a.std() > 0
    assert list(result.summary.columns[:2]) == ["new_mw", "new_mw_sd"]
    assert result.summary.loc["firm", ["new_mw", "new_mw_sd"]].tolist() == [600, 0]
    again = EntryModel(scenario, "firm", seed=result.seeds[2]).run().projects
    third = result.projects.query("replication == 3").reset_index()
    assert_frame_equal(third[["developer", "site"]], again[["developer", "site"]])


def test_a_scenario_without_links_keeps_the_columns_of_the_links_table():
    result = compare(load_scenario("ireland", {"developers.project_mw": 1000}), ["lifo"], replications=2)
    figures = [f"{name}{end}" for name in ("added_mw", "pending_mw") for end in ("", "_sd", "_ci95")]
    assert list(result.links.columns) == ["case", "link", *figures, "data"]
