"""The reason that is given for the end of entry."""

from abm import EntryModel
from experiments import compare
from tests.helpers.textbook_case import (
    slow_entry,
)


def test_a_site_limit_is_reported_only_when_it_decided_the_result():
    result = compare(slow_entry(sites__north_wind__max_mw=1600))
    stopped_by = result.summary["stopped_by"]
    assert set(stopped_by.index[stopped_by == "profit"]) == {"pro_rata", "lifo", "marginal_cost", "planner"}
    assert result.summary.loc[["firm", "levelised_cost"], "new_mw"].tolist() == [1600, 1600]
    assert any("site limit" in sentence and "north_wind" in sentence for sentence in result.findings)


def test_entry_that_nothing_bounds_ends_at_the_horizon_and_says_so():
    result = compare(slow_entry(sites__north_wind__cost_rise_per_gw=0, years=20))
    assert result.summary.loc["firm", ["new_mw", "stopped_by"]].tolist() == [6000, "years"]
    assert result.summary.loc["pro_rata", "stopped_by"] == "profit"
    assert result.summary.loc[["levelised_cost", "planner_expanded"], "status"].tolist() == ["unbounded"] * 2
    assert result.summary.loc[["levelised_cost", "planner_expanded"], "new_mw"].isna().all()
    assert any("horizon decided the result under firm and tnuos" in sentence for sentence in result.findings)
    assert any("Nothing bounds what is built in levelised_cost and planner_expanded" in one for one in result.warnings)


def test_entry_that_ends_in_the_last_year_was_stopped_by_profit():
    model = EntryModel(slow_entry(years=1, developers__count=16), "pro_rata").run()
    assert model.years[["new_mw", "stopped_by"]].iloc[-1].tolist() == [1600, "profit"]
