"""Which project a developer picks, and how its cost of capital, forecast error and group bear on that."""

import pytest

from abm import EntryModel, InputError
from tests.helpers.oracles import output_below, textbook_entry
from tests.helpers.textbook_case import (
    BASELOAD_VALUE,
    BY_CAPITAL,
    new_mw,
    run_textbook,
    slow_entry,
    yearly_cost,
)
from tests.helpers.worlds import textbook


def test_the_best_project_has_the_most_profit_per_unit_of_cost():
    small = {"zone": "south", "availability": 0.04, "fixed_cost_per_mw_year": 10_000, "max_mw": 150}
    projects = EntryModel(slow_entry(sites__small=small), "pro_rata").run().projects
    assert projects[["site", "capacity_mw"]].head(3).to_numpy().tolist() == [
        ["small", 100],
        ["small", 50],
        ["north_wind", 100],
    ]
    assert projects["expected_profit_per_year"][0] < projects["expected_profit_per_year"][2]


def test_chance_breaks_a_tie_between_sites_whatever_their_order():
    site = {"zone": "north", "availability": 0.5, "fixed_cost_per_mw_year": 1000}

    def first_choices(*names):
        scenario = slow_entry(sites=dict.fromkeys(names, site), years=1, developers__count=1)
        return [EntryModel(scenario, seed=seed).run().projects["site"][0] for seed in range(8)]

    assert first_choices("a", "b") == first_choices("b", "a")
    assert set(first_choices("a", "b")) == {"a", "b"}


def test_developers_decide_at_their_own_rate_and_welfare_uses_the_social_rate():
    assert yearly_cost(0.05) - 56_000 == pytest.approx(96_202, rel=2e-4), "as printed in EPRG 2503"
    model = run_textbook(
        cost_of_capital=0.06, years=1, projects_per_year=20, scenario=BY_CAPITAL | {"discount_rate": 0.03}
    )
    mw = new_mw(model)
    assert mw == pytest.approx(textbook_entry(output_below, cost=yearly_cost(0.06)), abs=10)
    gain = mw * (BASELOAD_VALUE * output_below(1000 / mw) - yearly_cost(0.03) - 5 * mw)
    assert model.years[["welfare_gain", "vre_gain"]].iloc[0].tolist() == pytest.approx([gain, gain], rel=1e-5)


def test_with_a_spread_of_rates_the_cheapest_capital_builds_last():
    projects = run_textbook(cost_of_capital=0.05, cost_of_capital_spread=0.01, years=60, scenario=BY_CAPITAL).projects
    rates = projects["cost_of_capital"]
    assert 0.04 <= rates.min() == rates.iloc[-1] < 0.045 < 0.055 < rates.max() <= 0.06
    assert projects["capacity_mw"].sum() == pytest.approx(
        textbook_entry(output_below, cost=yearly_cost(rates.min())), abs=10
    )


def test_entry_ends_where_the_greatest_optimist_breaks_even():
    model = run_textbook("firm", forecast_error=0.01, projects_per_year=30, years=1)
    factor = model.decisions["expected_revenue_per_year"] / (10 * BASELOAD_VALUE * 0.4)
    assert (factor.groupby(model.decisions["developer"]).std().dropna() < 1e-9).all()
    assert factor.groupby(model.decisions["developer"]).first().std() == pytest.approx(0.01, rel=0.5)
    assert new_mw(model) <= (BASELOAD_VALUE * 0.4 * factor.max() - 152_240) / 10 + 5
    assert new_mw(model) > 4050


def test_groups_take_the_shared_keys_and_keep_their_own():
    groups = {"quick": {"count": 2, "lead_years": 0, "project_mw": 30}, "slow": {"count": 3}}
    projects = run_textbook(lead_years=2, groups=groups, years=3).projects.query("year == 1")
    found = sorted(zip(projects["group"], projects["capacity_mw"], projects["start_year"], strict=True))
    assert found == [("quick", 30, 1)] * 2 + [("slow", 10, 3)] * 3


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"developers.abandon_share": 0.1}, "needs lead_years"),
        ({"developers.lead_years": 30}, "nothing could operate"),
        ({"developers.weather_quantile": 0.1}, "several weather years"),
        ({"developers.weather_quantile": 0.9}, "For a P90 year, give 0.1"),
        ({"developers.cost_of_capital": 0.07}, "no capital to apply to"),
        ({"developers.cost_of_capital": 7}, "It is a share"),
        (BY_CAPITAL | {"developers.cost_of_capital_spread": 0.2}, "more than the rate itself"),
        ({"developers.expectations": "myopic"}, "'current', 'backward', 'pipeline' or 'rational'"),
        ({"developers.portfolio": True, "developers.expectations": "rational"}, "does not go with rational"),
        ({"developers.groups.a.portfolio": True}, "groups.a.count is missing"),
        ({"developers.groups.a": {"count": 1, "abandon_share": 0.1}}, "groups.a.abandon_share needs lead_years"),
        ({"sites.north_wind.life_years": 25}, "beside fixed_cost_per_mw_year"),
        (
            {"sites.north_wind.fixed_cost_per_mw_year": None, "sites.north_wind.life_years": 25},
            "capital_cost_per_mw is missing",
        ),
    ],
)
def test_behaviours_that_cannot_work_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        textbook(years=30, **overrides)
