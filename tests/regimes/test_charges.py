"""Charges for access, and the corrective charges at which a regime builds what the planner does."""

import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers, sampled_from

from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.oracles import output_when_under
from tests.helpers.textbook_case import MARGINAL_MW, short_textbook
from tests.helpers.worlds import build, random_spec, with_features


def test_the_corrective_charges_are_the_known_ones_and_bring_agents_and_benchmarks_to_the_planner():
    table = compare(short_textbook(developers__project_mw=500)).corrective_charges
    charges = dict(zip(table["case"], table["charge_per_mw_year"], strict=True))
    firm = 55 * 8760 * (0.4 - output_when_under(1000 / MARGINAL_MW))
    assert charges == pytest.approx({"pro_rata": 27_929, "lifo": 0, "firm": firm}, abs=10)
    for regime, charge in charges.items():
        result = compare(short_textbook(access__charge_per_mw_year={"north_wind": charge}), [regime])
        summary = result.summary
        assert summary.loc[regime, "new_mw"] == pytest.approx(MARGINAL_MW, abs=10)
        assert summary.loc[summary.loc[regime, "benchmark"], "new_mw"] == pytest.approx(MARGINAL_MW, abs=0.5)
        assert summary.loc[regime, "access_charges"] == pytest.approx(charge * summary.loc[regime, "new_mw"], abs=1)
        # The table gives the whole charge, in place of any that is set.
        assert result.corrective_charges["charge_per_mw_year"].item() == pytest.approx(charge, abs=1)


@given(
    integers(0, 2**32),
    sampled_from(["pro_rata", "lifo", "firm"]),
    booleans(),
    sampled_from([[], ["storage"], ["adaptive"]]),
)
@settings(max_examples=6)
def test_on_random_grids_the_corrective_charges_bring_the_benchmark_to_the_planner(seed, regime, cfd, features):
    spec = with_features(random_spec(seed, zones=3, sites=3, hours=12, cfd=cfd), seed, features) | {"years": 1}
    result = compare(build(spec), [regime])
    table = result.corrective_charges
    spec["access"]["charge_per_mw_year"] = dict(zip(table["site"], table["charge_per_mw_year"], strict=True))
    corrected = BENCHMARKS[result.summary.loc[regime, "benchmark"]](build(spec))
    assert corrected.new_mw == pytest.approx(result.capacity.query("case == 'planner'")["new_mw"].to_numpy(), abs=0.5)


def test_pro_rata_is_efficient_when_entrants_share_the_whole_cost_of_the_best_link():
    """Newbery and Biggar (2024), as EPRG 2503 reports it."""
    planned = BENCHMARKS["planner_expanded"](short_textbook())
    link_mw, wind_mw = 1000 + planned.added_mw[0], planned.new_mw[0]
    charge = 22_540 * link_mw / wind_mw
    assert (link_mw, wind_mw, charge) == pytest.approx((1742, 1873, 20_960), rel=5e-4)
    for link, per_mw in ((link_mw, charge), (1742, 20_960)):
        scenario = short_textbook(links__border__capacity_mw=link, access__charge_per_mw_year={"north": per_mw})
        result = compare(scenario, ["pro_rata"])
        assert result.summary.loc["pro_rata", "new_mw"] == pytest.approx(1873, abs=10)
        assert result.summary.loc[["average_cost", "planner"], "new_mw"].tolist() == pytest.approx([1873] * 2, abs=1)
        assert result.corrective_charges["charge_per_mw_year"].item() == pytest.approx(20_960, rel=0.002)


def test_a_zones_charge_and_a_sites_add_up_and_spare_existing_plant():
    charges = {"north": 5000, "north_wind": -8000}
    summary = compare(short_textbook(access__charge_per_mw_year=charges, sites__north_wind__existing_mw=100)).summary
    assert summary.loc["levelised_cost", "new_mw"] == pytest.approx(4048 + 300, abs=0.5)
    assert summary.loc["firm", "access_charges"] == pytest.approx(-3000 * summary.loc["firm", "new_mw"])
