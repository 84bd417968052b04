"""One site behind one link at a fixed price, against closed forms (Newbery, EPRG 2608, section 3)."""

from functools import cache, partial

import pytest

from abm import load_scenario
from experiments import compare
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.textbook_case import short_textbook

COST, RISE = 152_240, 10
SHIPPED = (1.5, 55, 1000, 22_540)
CASES = [SHIPPED, (2.0, 70, 600, 30_000), (1.2, 48, 1500, 9000), (1.47, 62, 400, 50_000)]
"""Each case gives the slope of the duration curve, the price, the link's MW and the yearly cost of a MW more."""


def closed_forms(slope, price, link_mw, link_cost):
    """The new MW under each regime, and the export limit per MW under tnuos."""
    value, tec = price * 8760, 1 - slope * link_cost / (price * 8760)
    outputs = {"firm": lambda _, slope: 1 / (1 + slope), "pro_rata": output_below, "lifo": output_when_under}
    entry = {name: textbook_entry(partial(one, slope=slope), price, COST, link_mw) for name, one in outputs.items()}
    return entry | {"tnuos": (value * output_below(tec, slope) - link_cost * tec - COST) / RISE}, tec


@cache
def compared(slope, price, link_mw, link_cost):
    """The comparison of one case. The shipped one is run just as it is shipped, and the others on a short record."""
    if (slope, price, link_mw, link_cost) == SHIPPED:
        return compare(load_scenario("textbook"))
    overrides = {
        "sites.north_wind.availability.duration_slope": slope,
        "zones.south.outside_market.price": price,
        "links.border.capacity_mw": link_mw,
        "links.border.expansion.0.cost_per_mw_year": link_cost,
        "developers.projects_per_year": 5,
        "years": 30,
    }
    return compare(short_textbook(**overrides))


def test_the_shipped_scenario_gives_the_known_figures():
    result = compared(*SHIPPED)
    for regime, mw in {"firm": 4048, "pro_rata": 1633, "lifo": 1106, "tnuos": 1873}.items():
        assert result.summary.loc[regime, "new_mw"] == pytest.approx(mw, abs=10)
    assert result.summary.loc["tnuos", "grid_added_mw"] == pytest.approx(742, abs=10)
    assert result.projects.query("case == 'tnuos'")["export_limit_mw"].tolist() == pytest.approx([9.3] * 187, abs=0.005)
    assert set(result.summary["stopped_by"].dropna()) == {"profit"}


@pytest.mark.parametrize("case", CASES)
def test_agents_and_benchmarks_land_on_the_closed_forms(case):
    summary = compared(*case).summary
    expected, tec = closed_forms(*case)
    for regime, mw in expected.items():
        assert summary.loc[regime, "new_mw"] == pytest.approx(mw, abs=10)
        assert summary.loc[summary.loc[regime, "benchmark"], "new_mw"] == pytest.approx(mw, abs=1)
    assert summary.loc["planner", "new_mw"] == pytest.approx(expected["lifo"], abs=1)
    added_mw = tec * expected["tnuos"] - case[2]
    assert summary.loc["tnuos", "grid_added_mw"] == pytest.approx(added_mw, abs=10)
    assert summary.loc["planner_expanded", "grid_added_mw"] == pytest.approx(added_mw, abs=1)


def test_under_lifo_the_last_project_feels_marginal_curtailment():
    """EPRG 2608, appendix A: marginal over average curtailment is (1 + x) / (1 - x), where x is link over fleet."""
    result = compared(*SHIPPED)
    last = result.projects.query("case == 'lifo'").iloc[-1]
    fleet_mw = result.summary.loc["lifo", "new_mw"]
    assert last["realised_curtailed_share"] == pytest.approx((1 - (1000 / (fleet_mw - 5)) ** 2) / 3 / 0.4, rel=0.002)
    assert result.summary.loc["lifo", "curtailed_share"] == pytest.approx(
        (1 - 1000 / fleet_mw) ** 2 / 3 / 0.4, rel=0.002
    )


def test_later_entry_hurts_earlier_projects_under_pro_rata_only():
    projects = compared(*SHIPPED).projects
    shortfall = projects["expected_profit_per_year"] - projects["realised_profit_per_year"]
    assert shortfall[projects["case"] != "pro_rata"].abs().max() < 0.01
    assert shortfall[projects["case"] == "pro_rata"].iloc[0] == pytest.approx(
        10 * 55 * 8760 * (63 / 163) ** 2 / 3, 1e-4
    )
