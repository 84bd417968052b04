"""A zone's cap on new capacity, and how its sites share it."""

import pytest

from experiments import compare
from tests.helpers.textbook_case import short_textbook


def test_a_cap_brings_pro_rata_to_the_planner_and_the_report_says_that_it_binds():
    result = compare(short_textbook(access__cap_mw={"north": 1106}))
    summary = result.summary
    cases = ["pro_rata", "firm", "tnuos", "average_cost", "levelised_cost"]
    assert summary.loc[cases, "new_mw"].tolist() == pytest.approx([1106] * 5)
    assert set(summary.loc[cases, "stopped_by"]) == {"cap"}
    assert summary.loc["pro_rata", "welfare_gain"] == pytest.approx(summary.loc["planner", "welfare_gain"], rel=1e-5)
    assert summary.loc["planner_expanded", "new_mw"] == pytest.approx(1873, abs=1)
    assert any("more would be built in north but for cap_mw" in sentence for sentence in result.findings)


def test_sites_that_share_a_cap_fill_it_in_order_of_profit_per_unit_of_cost():
    """Both earn 1.2 times the cost of their last MW at 400 and 100 MW."""
    second = {"zone": "north", "availability": 0.2, "fixed_cost_per_mw_year": 78_300, "cost_rise_per_gw": 20_000}
    scenario = short_textbook(
        sites__second=second, sites__north_wind__fixed_cost_per_mw_year=156_600, access__cap_mw={"north": 500}
    )
    result = compare(scenario, ["firm"])
    for case in ("firm", "levelised_cost"):
        assert result.capacity.query("case == @case")["new_mw"].tolist() == pytest.approx([400, 100], abs=0.1)
        assert result.summary.loc[case, "stopped_by"] == "cap"
