"""The regimes, seeds and replications that a comparison gives to the model."""

import pytest
from pandas.testing import assert_frame_equal

from abm import EntryModel, InputError, load_scenario
from experiments import compare
from tests.helpers.textbook_case import (
    slow_entry,
)
from tests.helpers.worlds import Mixture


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
        compare(slow_entry(), **arguments)


def test_replications_give_means_with_the_spread_beside_them():
    site = {"zone": "north", "availability": 0.5, "fixed_cost_per_mw_year": 1000}
    scenario = slow_entry(sites={"a": site, "b": site}, years=2)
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
    names = "added_mw", "pending_mw", "congested_share", "next_mw_saving_per_year", "next_mw_cost_per_year"
    figures = [f"{name}{end}" for name in names for end in ("", "_sd", "_ci95")]
    assert list(result.links.columns) == ["case", "link", *figures, "data"]
