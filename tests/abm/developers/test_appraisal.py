"""The fleet and weather that developers expect, and the premium that they ask for risk, against closed forms."""

import numpy as np
import pytest

from abm import EntryModel
from tests.helpers.oracles import output_below
from tests.helpers.textbook_case import (
    AVERAGE_MW,
    BASELOAD_VALUE,
    MARGINAL_MW,
    new_mw,
    run_textbook,
)
from tests.helpers.worlds import build


def test_backward_developers_with_a_lead_time_overshoot_and_all_lose_money():
    model = run_textbook(expectations="backward", lead_years=3)

    # In year t they remember what operated in years t - 3 to t - 1: what was signed by t - 6 to t - 4.
    def expected_profit(year, signed_mw):
        fleets = [200 * max(year - back - 3, 0) + 10 for back in (1, 2, 3)]
        return BASELOAD_VALUE * np.mean([output_below(1000 / mw) for mw in fleets]) - 152_240 - 10 * (signed_mw + 5)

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
    model = run_textbook(expectations=expectations, lead_years=3)
    assert new_mw(model) == pytest.approx(AVERAGE_MW, abs=10)
    assert model.years["stranded_mw"].max() == 0


def test_under_lifo_the_loss_falls_on_the_late_entrants_alone():
    projects = run_textbook("lifo", expectations="backward", lead_years=3, project_mw=20, count=10).projects
    loses = (projects["realised_profit_per_year"] < 0).tolist()
    assert loses == [20 * place - 10 > MARGINAL_MW for place in projects["project"]]
    assert sum(loses) > 25


def test_a_remembered_fleet_has_the_rights_that_it_holds_now():
    keys = {"expectations": "backward", "memory_years": 1, "project_mw": 50, "count": 2}
    assert new_mw(run_textbook("lifo", scenario={"access.non_firm_years": 5}, **keys)) <= 1200
    model = run_textbook(years=14, scenario={"reform": {"year": 14, "before": "lifo", "keep_rights": False}}, **keys)
    fleet_mw = model.years["new_mw"].iloc[-2] + 50
    expected = model.projects["expected_curtailed_share"].iloc[-1]
    assert expected == pytest.approx(1 - output_below(1000 / fleet_mw) / 0.4, abs=1e-4)


def weather(**developers):
    """The projects signed on a record of three weather years, in which wind averages 30%, 40% and 50%."""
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
