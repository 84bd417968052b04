"""The benchmarks and the agents on random meshed grids."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers

from abm import EntryModel, load_scenario
from experiments import compare
from experiments.equilibria import solver
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import build, random_spec

seeds = integers(0, 2**32)
FREE_ENTRY = ("levelised_cost", "average_cost", "marginal_cost")


def solved(scenario, name):
    benchmark = BENCHMARKS[name](scenario)
    assert benchmark.status == "converged"
    return benchmark


@given(seeds, booleans())
@settings(max_examples=25)
def test_the_planner_equals_the_linear_program(seed, expand):
    spec = random_spec(seed, one_cost=False)
    for site in spec["sites"].values():
        site |= {"cost_rise_per_gw": 0, "max_mw": site.get("max_mw", 900)}
    planner = solved(build(spec), "planner_expanded" if expand else "planner")
    hourly, built = least_cost(spec, build=True, expand=expand)
    excess = planner.accounts.system_cost - (hourly.mean() * 8760 + built)
    assert -1 <= excess <= planner.optimality_gap + 1000
    assert planner.optimality_gap < 100_000


@given(seeds, booleans())
@settings(max_examples=16)
def test_fact_1_with_one_site_agents_stop_within_a_project_of_their_benchmark(seed, cfd):
    scenario = build(random_spec(seed, sites=1, cfd=cfd))
    for regime, name in zip(("firm", "pro_rata", "lifo"), FREE_ENTRY, strict=True):
        built = EntryModel(scenario, regime).run().capacity["new_mw"].sum()
        assert built == pytest.approx(solved(scenario, name).new_mw.sum(), abs=25.02)


@given(seeds)
@settings(max_examples=12)
def test_fact_2_with_zonal_prices_free_entry_is_the_planner(seed):
    scenario = build(random_spec(seed, pricing="zonal"))
    planner = solved(scenario, "planner")
    for name in FREE_ENTRY:
        benchmark = solved(scenario, name)
        assert benchmark.new_mw == pytest.approx(planner.new_mw, abs=0.5)
        assert benchmark.accounts.system_cost == pytest.approx(planner.accounts.system_cost, abs=5000)


@given(seeds, booleans(), booleans())
@settings(max_examples=8)
def test_fact_3_nothing_beats_the_planner_and_the_accounts_close(seed, one_cost, cfd):
    summary = compare(build(random_spec(seed, one_cost=one_cost, cfd=cfd))).summary
    gain = summary["welfare_gain"]
    assert gain.notna().all()
    assert gain[summary["grid_added_mw"] == 0].max() <= gain["planner"] + 5000
    assert gain.max() <= gain["planner_expanded"] + 5000
    paid = summary.drop(["planner", "planner_expanded"])
    from_payments = paid["consumer_gain"] + paid["vre_gain"] + paid["other_gain"]
    assert from_payments.tolist() == pytest.approx(paid["welfare_gain"].tolist(), abs=1)


@given(seeds, booleans())
@settings(max_examples=3)
def test_renaming_and_reordering_changes_no_benchmark(seed, cfd):
    spec = random_spec(seed, cfd=cfd)
    new_name = {name: f"{9 - index} {name}" for index, name in enumerate(spec["zones"])}
    twin = {
        **spec,
        "zones": {new_name[name]: zone for name, zone in reversed(spec["zones"].items())},
        "market": {**spec["market"], "hub": new_name["z0"], "floor_zones": [new_name["z0"]]},
        "links": {
            name: {**link, "between": [new_name[end] for end in reversed(link["between"])]}
            for name, link in reversed(spec["links"].items())
        },
    }
    for section in ("plants", "sites"):
        items = enumerate(reversed(spec[section].values()))
        twin[section] = {f"other {index}": {**item, "zone": new_name[item["zone"]]} for index, item in items}
    for name in BENCHMARKS:
        first, second = solved(build(spec), name), solved(build(twin), name)
        assert second.new_mw[::-1] == pytest.approx(first.new_mw, abs=0.5)
        assert second.accounts.system_cost == pytest.approx(first.accounts.system_cost, rel=1e-4)
        assert second.accounts.consumer_cost == pytest.approx(first.accounts.consumer_cost, rel=1e-3, nan_ok=True)


def flat_world(**site):
    wind = {"zone": "a", "availability": 0.5, "fixed_cost_per_mw_year": 87_600, **site}
    gas = {"zone": "a", "capacity_mw": 200, "variable_cost_per_mwh": 50}
    return {"zones": {"a": {"demand_mw": 100}}, "plants": {"gas": gas}, "sites": {"wind": wind}}


def test_on_a_jump_in_price_the_benchmark_breaks_even():
    """Wind fills the demand, where the price jumps from 50 to 0. Only a price of 20 covers its cost exactly."""
    accounts = solved(build(flat_world()), "average_cost").accounts
    assert accounts.consumer_cost / accounts.demand_mwh == pytest.approx(20, abs=0.01)
    assert accounts.vre_profit == pytest.approx(0, abs=1000)


def test_identical_sites_share_equally():
    spec = flat_world()
    spec["sites"]["twin"] = spec["sites"]["wind"]
    for name in (*FREE_ENTRY, "planner"):
        assert solved(build(spec), name).new_mw == pytest.approx([100, 100], abs=0.5)


def test_a_huge_link_does_not_blur_the_answer():
    scenario = load_scenario("textbook", {"links.border.capacity_mw": 1e11})
    for name in (*FREE_ENTRY, "planner", "planner_expanded"):
        assert solved(scenario, name).new_mw == pytest.approx([4048], abs=0.5)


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


def test_the_solver_finds_an_answer_that_cutting_planes_alone_would_miss():
    slopes, answer = np.array([[1.0, 8.0], [0.0, 1.0]]), np.array([300.0, 700.0])
    solution = solver.solve(lambda mw: slopes @ (answer - mw), np.full(2, np.inf), np.full(2, 1000.0), 1000)
    assert solution.mw == pytest.approx(answer, abs=0.05)


def test_an_unconverged_benchmark_is_never_a_number(monkeypatch):
    monkeypatch.setattr(solver, "cut_towards", lambda problem: problem.certify(np.ones((1, 1)), problem.cost[None]))
    monkeypatch.setattr(solver, "_REFINEMENTS", ())
    result = compare(build(flat_world()), ["lifo"])
    row = result.summary.loc["marginal_cost"]
    assert (row["status"], row["residual"]) == ("not_converged", 1)
    assert row.drop(["kind", "status", "residual", "data"]).isna().all()
    assert result.capacity.query("case == 'marginal_cost'")["new_mw"].isna().all()
    assert "unsolved" in str(result)
    assert any("marginal_cost did not converge" in warning for warning in result.warnings)


def test_at_a_site_limit_the_benchmarks_equal_the_agents_exactly():
    summary = compare(load_scenario("textbook", {"sites.north_wind.max_mw": 300}), ["lifo"]).summary.drop("no_entry")
    assert summary["welfare_gain"].tolist() == pytest.approx([300 * (55 * 8760 * 0.4 - 152_240 - 1500)] * 6, abs=2)
