"""Each developer behaviour, against closed forms on the textbook curve."""

import numpy as np
import pytest

from abm import EntryModel, InputError, load_scenario
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.worlds import build, textbook

VALUE = 55 * 8760
AVERAGE_MW, MARGINAL_MW = textbook_entry(output_below), textbook_entry(output_when_under)


def run(regime="pro_rata", *, years=16, seed=0, scenario=None, **developers):
    """At the built-in pace of 200 MW a year, unless told otherwise."""
    keys = {f"developers.{key}": value for key, value in developers.items()}
    return EntryModel(load_scenario("textbook", {"years": years, **keys, **(scenario or {})}), regime, seed=seed).run()


def new_mw(model):
    return model.capacity["new_mw"].sum()


def test_backward_developers_with_a_lead_time_overshoot_and_all_lose_money():
    model = run(expectations="backward", lead_years=3)

    # In year t they remember what operated in years t - 3 to t - 1: what was signed by t - 6 to t - 4.
    def expected_profit(year, signed_mw):
        fleets = [200 * max(year - back - 3, 0) + 10 for back in (1, 2, 3)]
        return VALUE * np.mean([output_below(1000 / mw) for mw in fleets]) - 152_240 - 10 * (signed_mw + 5)

    signed_mw = 0
    for year in range(1, 14):
        for _ in range(20):
            signed_mw += 10 * (expected_profit(year, signed_mw) >= 0)
    assert new_mw(model) == signed_mw > AVERAGE_MW + 500
    assert (model.projects["expected_profit_per_year"] >= 0).all()
    assert model.years["stranded_mw"].iloc[-1] == signed_mw
    assert model.years["new_mw"].tolist()[:5] == [0, 0, 0, 200, 400]
    assert model.years["pipeline_mw"].tolist()[:5] == [200, 400, 600, 600, 600]
    last = model.vintages.iloc[-1]
    assert last["expected_return"] > 0 > last["realised_return"]
    assert last["loss_making_mw"] == last["signed_mw"]


@pytest.mark.parametrize("expectations", ["pipeline", "rational"])
def test_developers_who_count_the_pipeline_do_not_overshoot(expectations):
    model = run(expectations=expectations, lead_years=3)
    assert new_mw(model) == pytest.approx(AVERAGE_MW, abs=10)
    assert model.years["stranded_mw"].max() == 0


def test_under_lifo_the_loss_falls_on_the_late_entrants_alone():
    projects = run("lifo", expectations="backward", lead_years=3, project_mw=20, count=10).projects
    loses = (projects["realised_profit_per_year"] < 0).tolist()
    assert loses == [20 * place - 10 > MARGINAL_MW for place in projects["project"]]
    assert sum(loses) > 25


def test_a_sole_owner_under_pro_rata_stops_at_the_marginal_cost_equilibrium():
    model = run(portfolio=True, count=1, projects_per_year=100, years=3)
    assert new_mw(model) == pytest.approx(1106, abs=10)
    last = model.projects.iloc[-1]
    harm = VALUE * 1100 * (output_below(1000 / 1100) - output_below(1000 / 1110))
    assert last["own_harm_per_year"] == pytest.approx(harm, rel=1e-3)


def test_two_owners_reach_the_cournot_outcome():
    mw = textbook_entry(lambda limit: (output_below(limit) + output_when_under(limit)) / 2)
    assert new_mw(run(portfolio=True, count=2, project_mw=20, years=40)) == pytest.approx(mw, abs=20)


def test_a_rational_developer_expects_the_curtailment_that_its_project_ends_up_with():
    first = run(expectations="rational").projects.iloc[0]
    assert first["expected_curtailed_share"] == pytest.approx(1 - output_below(1000 / AVERAGE_MW) / 0.4, abs=0.001)


def test_a_rational_developer_foresees_the_prices_of_the_year_in_which_it_starts():
    falling = {"paths.outside_price": {4: 0.9}, "developers.projects_per_year": 20}
    rational, naive = (
        run(expectations=kind, lead_years=3, years=4, scenario=falling) for kind in ("rational", "pipeline")
    )
    assert new_mw(rational) == pytest.approx(textbook_entry(output_below, price=49.5), abs=10)
    assert new_mw(naive) == pytest.approx(AVERAGE_MW, abs=10)


def test_when_a_project_is_abandoned_those_behind_it_move_up_and_its_stretch_is_used_again():
    model = run("lifo", expectations="pipeline", lead_years=2, abandon_share=0.3, years=25)
    projects = model.projects
    built, abandoned = (projects[projects["status"] == status] for status in ("operating", "abandoned"))
    assert len(abandoned) / len(projects) == pytest.approx(0.3, abs=0.1)
    assert (abandoned["end_year"] - abandoned["year"]).isin([1, 2]).all()
    assert abandoned["realised_profit_per_year"].isna().all()
    assert model.years["abandoned_mw"].iloc[-1] == 10 * len(abandoned)
    ahead_mw = 10 * np.arange(len(built))
    output = [(mw + 10) * output_below(1000 / (mw + 10)) - mw * output_below(1000 / max(mw, 1)) for mw in ahead_mw]
    assert built["realised_curtailed_share"].tolist() == pytest.approx(1 - np.array(output) / 4, abs=1e-3)
    assert sorted(built["fixed_cost_per_year"]) == pytest.approx(10 * (152_240 + 10 * (ahead_mw + 5)))


def test_a_retired_project_frees_its_stretch_and_its_rank():
    model = run("lifo", life_years=8, years=9)
    assert model.years["new_mw"].tolist() == [200, 400, 600, 800, 1000, 1110, 1110, 1110, 1110]
    assert model.years["retired_mw"].tolist() == [0] * 8 + [200]
    by_year = dict(list(model.projects.groupby("year")))
    assert set(by_year[1]["status"]) == {"retired"}
    assert by_year[9]["fixed_cost_per_year"].tolist() == by_year[1]["fixed_cost_per_year"].tolist()
    assert by_year[6]["expected_curtailed_share"].iloc[-1] > 0.1
    assert by_year[6]["realised_curtailed_share"].max() == 0


def test_under_tnuos_a_successor_takes_over_the_link_that_a_retired_project_leaves():
    years = run("tnuos", life_years=2, years=5, projects_per_year=20).years
    assert years["grid_added_mw"].tolist() == pytest.approx([739] * 5, abs=1)
    assert years["access_charges"].tolist() == pytest.approx([years["access_charges"].iloc[0]] * 5)


@pytest.mark.parametrize("regime", ["lifo", "tnuos"])
@pytest.mark.parametrize("limit", [{}, {"sites.north_wind.max_mw": 1000}])
def test_a_successor_signs_a_lead_time_ahead_for_the_same_stretch_room_and_link(regime, limit):
    keys = {"lead_years": 2, "life_years": 4, "expectations": "pipeline", "project_mw": 100, "years": 8}
    years = run(regime, scenario=limit, **keys).years
    for column in ("new_mw", "welfare_gain", "grid_added_mw"):
        assert years[column].tolist() == pytest.approx([0, 0] + [years[column].iloc[2]] * 6)
    assert years["retired_mw"].iloc[-1] == years["new_mw"].iloc[-1] > 0


def test_a_wait_is_weighed_over_no_more_than_the_projects_life():
    model = run("firm", life_years=5, years=1, projects_per_year=20, scenario={"access.non_firm_years": 8})
    assert new_mw(model) == pytest.approx(MARGINAL_MW, abs=10)


def test_under_the_irish_rule_later_entrants_wait_behind_so_there_is_no_premium_for_volume():
    projects = run("lifo", entry_risk=0.3, project_mw=50, years=2, scenario={"access.non_firm_years": 10}).projects
    assert (projects["capacity_mw"].sum(), projects["risk_premium_per_year"].max()) == pytest.approx(
        (1100, 0), abs=1e-3
    )


def test_nobody_can_follow_the_project_that_fills_a_cap():
    model = run(entry_risk=0.3, project_mw=50, years=3, scenario={"access.cap_mw": {"north": 1600}})
    assert (new_mw(model), model.projects["risk_premium_per_year"].iloc[-1]) == (1600, 0)


def test_a_remembered_fleet_has_the_rights_that_it_holds_now():
    keys = {"expectations": "backward", "memory_years": 1, "project_mw": 50, "count": 2}
    assert new_mw(run("lifo", scenario={"access.non_firm_years": 5}, **keys)) <= 1200
    model = run(years=14, scenario={"reform": {"year": 14, "before": "lifo", "keep_rights": False}}, **keys)
    fleet_mw = model.years["new_mw"].iloc[-2] + 50
    expected = model.projects["expected_curtailed_share"].iloc[-1]
    assert expected == pytest.approx(1 - output_below(1000 / fleet_mw) / 0.4, abs=1e-4)


BY_CAPITAL = {
    "sites.north_wind.fixed_cost_per_mw_year": None,
    "sites.north_wind.capital_cost_per_mw": 1_356_000,
    "sites.north_wind.life_years": 25,
    "sites.north_wind.fixed_om_per_mw_year": 56_000,
}


def yearly_cost(rate):
    return 1_356_000 / sum((1 + rate) ** -year for year in range(1, 26)) + 56_000


def test_developers_decide_at_their_own_rate_and_welfare_uses_the_social_rate():
    assert yearly_cost(0.05) - 56_000 == pytest.approx(96_202, rel=2e-4), "as printed in EPRG 2503"
    model = run(cost_of_capital=0.06, years=1, projects_per_year=20, scenario=BY_CAPITAL | {"discount_rate": 0.03})
    mw = new_mw(model)
    assert mw == pytest.approx(textbook_entry(output_below, cost=yearly_cost(0.06)), abs=10)
    gain = mw * (VALUE * output_below(1000 / mw) - yearly_cost(0.03) - 5 * mw)
    assert model.years[["welfare_gain", "vre_gain"]].iloc[0].tolist() == pytest.approx([gain, gain], rel=1e-5)


def test_with_a_spread_of_rates_the_cheapest_capital_builds_last():
    projects = run(cost_of_capital=0.05, cost_of_capital_spread=0.01, years=60, scenario=BY_CAPITAL).projects
    rates = projects["cost_of_capital"]
    assert 0.04 <= rates.min() == rates.iloc[-1] < 0.045 < 0.055 < rates.max() <= 0.06
    assert projects["capacity_mw"].sum() == pytest.approx(
        textbook_entry(output_below, cost=yearly_cost(rates.min())), abs=10
    )


def test_entry_ends_where_the_greatest_optimist_breaks_even():
    model = run("firm", forecast_error=0.01, projects_per_year=30, years=1)
    factor = model.decisions["expected_revenue_per_year"] / (10 * VALUE * 0.4)
    assert (factor.groupby(model.decisions["developer"]).std().dropna() < 1e-9).all()
    assert factor.groupby(model.decisions["developer"]).first().std() == pytest.approx(0.01, rel=0.5)
    assert new_mw(model) <= (VALUE * 0.4 * factor.max() - 152_240) / 10 + 5
    assert new_mw(model) > 4050


def weather(**developers):
    """Three years with no constraint, in which wind averages 30%, 40% and 50%."""
    site = {"zone": "a", "availability": np.repeat([0.3, 0.4, 0.5], 8760), "fixed_cost_per_mw_year": 100_000}
    zones = {"a": {"outside_market": {"price": 50}}}
    keys = {"count": 1, "projects_per_year": 1, "project_mw": 10, **developers}
    return EntryModel(build({"years": 5, "zones": zones, "sites": {"wind": site}, "developers": keys})).run().projects


def test_a_cautious_developer_appraises_on_a_poor_weather_year():
    assert weather(weather_quantile=0.25)["risk_premium_per_year"].tolist() == pytest.approx(
        [10 * 50 * 8760 * 0.05] * 5
    )


def test_a_backward_developer_goes_by_the_weather_that_it_remembers():
    revenue = weather(expectations="backward", memory_years=2)["expected_revenue_per_year"] / (10 * 50 * 8760)
    assert revenue.tolist() == pytest.approx([0.5, 0.4, 0.35, 0.45, 0.4])


@pytest.mark.parametrize(
    ("regime", "output"), [("pro_rata", lambda x: output_below(x / 1.25)), ("lifo", output_when_under)]
)
def test_later_entry_threatens_volume_under_pro_rata_only(regime, output):
    assert new_mw(run(regime, entry_risk=0.25)) == pytest.approx(textbook_entry(output), abs=10)


@pytest.mark.parametrize("regime", ["pro_rata", "lifo", "firm", "tnuos"])
@pytest.mark.parametrize(("support", "premium"), [({}, 10 * 8760 * 30), ({"scheme": "cfd", "strike_per_mwh": 60}, 0)])
def test_later_entry_threatens_the_price_under_every_regime_unless_on_a_contract(regime, support, premium):
    plants = {
        name: {"zone": "a", "capacity_mw": 100, "variable_cost_per_mwh": cost} for name, cost in (("x", 30), ("y", 60))
    }
    wind = {"zone": "a", "availability": 1, "existing_mw": 80, "fixed_cost_per_mw_year": 1000}
    spec = {
        "years": 1,
        "zones": {"a": {"demand_mw": 200}},
        "plants": plants,
        "sites": {"wind": wind},
        "support": support,
    }
    model = EntryModel(build(spec | {"developers": {"count": 1, "project_mw": 10, "entry_risk": 0.5}}), regime).run()
    assert model.projects["risk_premium_per_year"].item() == pytest.approx(premium)


def test_in_an_auction_risk_and_the_cost_of_capital_raise_the_strike():
    def strike(regime, **developers):
        scenario = BY_CAPITAL | {"support": {"scheme": "auction", "target_mw": 1500}}
        return (
            run(regime, years=3, lead_years=2, projects_per_year=10, scenario=scenario, **developers)
            .years["strike_price"]
            .iloc[-1]
        )

    cost = yearly_cost(0.07) + 14_950
    assert strike("firm", cost_of_capital=0.07, entry_risk=0.2) == pytest.approx(cost / 3504, rel=1e-4)
    assert strike("pro_rata", cost_of_capital=0.07, entry_risk=0.2) == pytest.approx(
        cost / 8760 / output_below(1000 / 1800), rel=0.003
    )


def test_groups_take_the_shared_keys_and_keep_their_own():
    groups = {"quick": {"count": 2, "lead_years": 0, "project_mw": 30}, "slow": {"count": 3}}
    projects = run(lead_years=2, groups=groups, years=3).projects.query("year == 1")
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
