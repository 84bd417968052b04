"""The benchmarks agree with each other and with the agents as theory says, on random meshed grids."""

import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans

from abm import EntryModel, load_scenario
from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.benchmarks import FREE_ENTRY, seeds, solved
from tests.helpers.worlds import build, random_spec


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
    summary = compare(build(random_spec(seed, sites=3, hours=12, one_cost=one_cost, cfd=cfd))).summary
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


def test_at_a_site_limit_the_benchmarks_equal_the_agents_exactly():
    summary = compare(load_scenario("textbook", {"sites.north_wind.max_mw": 300}), ["lifo"]).summary.drop("no_entry")
    assert summary["welfare_gain"].tolist() == pytest.approx([300 * (55 * 8760 * 0.4 - 152_240 - 1500)] * 6, abs=2)
