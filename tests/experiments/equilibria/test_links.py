"""The benchmarks with links that respond to entry, against closed forms and a separate solver."""

import numpy as np
import pytest

from abm import EntryModel, load_scenario
from abm.rulebook import rulebook
from experiments import explain
from experiments.equilibria.charges import corrective_charges
from experiments.equilibria.last_mw import StaticTerms
from tests.helpers.benchmarks import FREE_ENTRY, solved
from tests.helpers.oracles import output_below, output_when_under, textbook_with_planner
from tests.helpers.textbook_case import PAID_OUTPUT, auction, planned_textbook, short_textbook
from tests.helpers.worlds import build, random_spec

PLANNED = {"network.reinforcement": "cost_benefit"}
REGIME_OF = dict(zip(FREE_ENTRY, PAID_OUTPUT, strict=True))


def outcome(scenario, name):
    """The new MW, the MW added to links and the welfare gain under one benchmark."""
    benchmark = solved(scenario, name)
    gain = solved(scenario, "no_entry").accounts.system_cost - benchmark.accounts.system_cost
    return benchmark.new_mw.sum(), benchmark.added_mw.sum(), gain


def assert_close(found, expected):
    """Allows for the short record, whose duration curve rises in steps."""
    assert found[:2] == pytest.approx(expected[:2], rel=0.002, abs=2)
    assert found[2] == pytest.approx(expected[2], rel=0.002, abs=5e4)


@pytest.mark.parametrize(
    ("name", "mw", "added_mw", "gain"),
    [
        ("levelised_cost", 4048, 2764, 16.4e6),
        ("average_cost", 3969, 2690, 18.1e6),
        ("marginal_cost", 1873, 742, 40.1e6),
        ("planner_expanded", 1873, 742, 40.1e6),
    ],
)
def test_the_shipped_scenario_gives_the_known_figures(name, mw, added_mw, gain):
    found = outcome(load_scenario("textbook", PLANNED), name)
    assert found[:2] == pytest.approx((mw, added_mw), abs=1.5)
    assert found[2] == pytest.approx(gain, abs=5e4)


@pytest.mark.reference
@pytest.mark.parametrize(("name", "gain"), list(zip(FREE_ENTRY, (688e6, 730e6, 934e6), strict=True)))
def test_in_gb_the_gains_match_the_separate_solver(name, gain, reference):
    scenario = load_scenario(reference / "scenarios" / "gb.yaml", PLANNED)
    assert outcome(scenario, name)[2] == pytest.approx(gain, rel=0.005)


@pytest.mark.parametrize("payer", ["consumers", "entrants"])
@pytest.mark.parametrize(
    ("slope", "price", "link_mw", "link_cost"),
    [(2.0, 70, 600, 30_000), (1.2, 48, 1500, 9000), (1.47, 62, 400, 50_000), (1.5, 55, 300, 230_000)],
)
def test_free_entry_and_the_link_land_on_the_closed_forms(slope, price, link_mw, link_cost, payer):
    keys = {
        "sites.north_wind.availability.duration_slope": slope,
        "zones.south.outside_market.price": price,
        "links.border.capacity_mw": link_mw,
        "links.border.expansion.0.cost_per_mw_year": link_cost,
        "network.paid_by": payer,
    }
    scenario = planned_textbook(**keys)
    for name, regime in REGIME_OF.items():
        expected = textbook_with_planner(PAID_OUTPUT[regime], slope, price, link_mw, link_cost, payer == "entrants")
        assert_close(outcome(scenario, name), expected)


def test_pro_rata_is_efficient_if_entrants_pay_for_the_whole_link():
    """This is the merchant zone of Newbery and Biggar."""
    scenario = planned_textbook(**{"network.paid_by": "entrants", "links.border.capacity_mw": 0})
    expected = textbook_with_planner(output_when_under, link_mw=0)
    assert expected[0] == pytest.approx(1873, abs=1)
    assert_close(outcome(scenario, "average_cost"), expected)
    assert_close(outcome(scenario, "planner_expanded"), expected)


@pytest.mark.parametrize("name", FREE_ENTRY)
def test_on_request_nothing_is_curtailed_so_every_rule_gives_the_same(name):
    margin = 55 * 8760 * 0.4 - 152_240
    mw = margin / 10
    expected = mw, mw - 1000, margin * mw / 2 - 22_540 * (mw - 1000)
    assert_close(outcome(planned_textbook(**{"network.reinforcement": "on_request"}), name), expected)


def test_on_request_entrants_who_pay_stop_when_their_share_takes_their_margin():
    keys = {"network": {"reinforcement": "on_request", "paid_by": "entrants"}}
    (mw,), margin = solved(planned_textbook(**keys), "average_cost").new_mw, 55 * 8760 * 0.4 - 152_240
    assert margin - 10 * mw == pytest.approx(22_540 * (mw - 1000) / mw, abs=5)


def test_on_request_entry_goes_on_past_the_last_step_and_is_then_curtailed():
    keys = {"network.reinforcement": "on_request", "links.border.expansion.0.up_to_mw": 500}
    expected = textbook_with_planner(output_below, link_mw=1500, link_cost=55 * 8760)
    assert outcome(planned_textbook(**keys), "average_cost")[:2] == pytest.approx((expected[0], 500), abs=1)


@pytest.mark.parametrize("payer", ["consumers", "entrants"])
@pytest.mark.parametrize(("seed", "name"), [(9, "levelised_cost"), (13, "average_cost")])
def test_corrective_charges_bring_free_entry_to_the_planner_that_expands_links(seed, name, payer):
    spec = random_spec(seed, zones=4, sites=2, hours=12, pricing="national")
    spec["network"] = {"reinforcement": "cost_benefit", "paid_by": payer}
    scenario = build(spec)
    planner = solved(scenario, "planner_expanded")
    assert planner.added_mw.any()
    assert solved(scenario, name).new_mw != pytest.approx(planner.new_mw, abs=2)

    charges = corrective_charges(StaticTerms.of(rulebook(scenario, REGIME_OF[name])), planner.solution)
    spec["access"]["charge_per_mw_year"] = dict(zip(spec["sites"], charges.tolist(), strict=True))
    corrected = solved(build(spec), name)
    assert corrected.new_mw == pytest.approx(planner.new_mw, abs=0.5)
    assert corrected.accounts.system_cost == pytest.approx(planner.accounts.system_cost, abs=5000)


@pytest.mark.parametrize(("existing_mw", "target_twh"), [(3000, 0.3), (1500, 2)])
def test_links_for_existing_plant_count_towards_a_target_for_energy_and_may_meet_it(existing_mw, target_twh):
    keys = {"sites.north_wind.existing_mw": existing_mw, "developers.project_mw": 100}
    scenario = planned_textbook(**keys, support=auction(target_twh=target_twh))
    wanted_mw = existing_mw * output_below(1000 / existing_mw) + target_twh * 1e6 / 8760
    expected_mw = max(wanted_mw / output_below(1 - 1.5 * 22_540 / (55 * 8760)) - existing_mw, 0)
    assert solved(scenario, "average_cost").new_mw.sum() == pytest.approx(expected_mw, abs=1)
    assert EntryModel(scenario, "pro_rata").run().capacity["new_mw"].sum() == pytest.approx(expected_mw, abs=2)


def test_explain_does_not_blame_tnuos_for_the_least_step():
    scenario = planned_textbook(**{"developers.project_mw": 100, "network.least_step_mw": 1000})
    result = explain(scenario, "tnuos", progress=False)
    assert result.table.loc["regime", "welfare_gain"] == pytest.approx(0, abs=5e4)
    assert result.table.loc["order_and_size", "welfare_gain"] < -5e6
    assert "least step" in result.method


def test_explain_sets_a_regime_against_the_planner_that_expands_links():
    table = explain(planned_textbook(**{"developers.project_mw": 100}), "pro_rata", progress=False).table
    planned, theory = (textbook_with_planner(output) for output in (output_when_under, output_below))
    assert table.loc["planner_expanded", "welfare_gain"] == pytest.approx(planned[2], abs=5e4)
    assert table.loc["regime", "welfare_gain"] == pytest.approx(theory[2] - planned[2], abs=5e4)
    assert table.loc["regime", "new_mw"] == pytest.approx(theory[0] - planned[0], abs=10)
    assert abs(table.loc["order_and_size", "new_mw"]) <= 100


@pytest.mark.parametrize("project_mw", [10, 400])
def test_where_entrants_pay_no_benchmark_depends_on_the_size_of_projects(project_mw):
    """Under lifo the first MW earns 18,730 over its cost, and its share of the link is 20,959. So none enters."""
    keys = {"network": {"reinforcement": "cost_benefit", "paid_by": "entrants"}, "developers.project_mw": project_mw}
    no_link = short_textbook(**keys, **{"links.border.capacity_mw": 0})
    assert solved(no_link, "marginal_cost").new_mw == pytest.approx([0], abs=0.3)


def test_where_entrants_pay_for_existing_plants_link_the_benchmark_is_the_equilibrium_with_entry():
    """Firm entrants break even where 40,480 = 10 V + 22,540 K / V, with K = 0.93 (1,500 + V) - 1,000."""
    keys = {"network": {"reinforcement": "cost_benefit", "paid_by": "entrants"}, "sites.north_wind.existing_mw": 1500}
    share = 1 - 1.5 * 22_540 / (55 * 8760)
    roots = np.roots([10, 22_540 * share - 40_480, 22_540 * (1500 * share - 1000)])
    assert solved(short_textbook(**keys), "levelised_cost").new_mw == pytest.approx([roots.max()], rel=0.01)
