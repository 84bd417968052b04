"""The planner finds the least system cost, and values links rightly."""

import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans

from abm import load_scenario
from experiments import compare
from tests.helpers.benchmarks import flat_world, seeds, solved
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import build, random_spec


@given(seeds, booleans())
@settings(max_examples=25)
def test_the_planner_equals_the_linear_program(seed, expand):
    spec = random_spec(seed, sites=3, hours=12, one_cost=False)
    for site in spec["sites"].values():
        site |= {"cost_rise_per_gw": 0, "max_mw": site.get("max_mw", 900)}
    planner = solved(build(spec), "planner_expanded" if expand else "planner")
    hourly, built = least_cost(spec, build=True, expand=expand)
    excess = planner.accounts.system_cost - (hourly.mean() * 8760 + built)
    assert -1 <= excess <= planner.optimality_gap + 1000
    assert planner.optimality_gap < 100_000


def test_a_free_link_grows_only_as_far_as_it_is_used():
    planner = solved(load_scenario("textbook", {"links.border.expansion.0.cost_per_mw_year": 0}), "planner_expanded")
    assert (*planner.new_mw, *planner.added_mw) == pytest.approx((4048, 3048), abs=1)


def test_the_planner_values_a_link_that_frees_must_run_output():
    spec = flat_world(max_mw=0)
    spec["zones"]["b"], spec["market"] = {}, {"hub": "a"}
    spec["plants"]["nuclear"] = {"zone": "b", "capacity_mw": 60, "variable_cost_per_mwh": 10, "must_run": True}
    spec["links"] = {"l": {"between": ["a", "b"], "capacity_mw": 20, "expansion": [{"cost_per_mw_year": 300_000}]}}
    result = compare(build(spec), ["firm"])
    assert result.summary.loc["planner_expanded", "grid_added_mw"] == pytest.approx(40, abs=0.05)
    assert any("planner_expanded is a local optimum" in warning for warning in result.warnings)
