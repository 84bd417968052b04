"""Charges, routes and link growth under tnuos."""

import numpy as np
import pytest

from abm import EntryModel, load_scenario
from abm.grid.expansion.routes import Expansion
from experiments import compare
from tests.helpers.worlds import build


def link(ends, *costs, mw=0, up_to=None):
    steps = [{"cost_per_mw_year": cost} for cost in costs]
    if up_to:
        steps[0]["up_to_mw"] = up_to
    return {"between": list(ends), "capacity_mw": mw, "expansion": steps}


def grid(*links, existing=0, factor=1, max_mw=100):
    """Steady wind at a, which always pays, and the hub at h."""
    zones = {end: {} for one in links for end in one["between"]}
    wind = {"zone": "a", "availability": 1, "fixed_cost_per_mw_year": 1e5, "existing_mw": existing, "max_mw": max_mw}
    return build(
        {
            "zones": zones | {"h": {"demand_mw": 1000, "outside_market": {"price": 50}}},
            "links": {f"l{index}": one for index, one in enumerate(links)},
            "sites": {"wind": wind},
            "market": {"hub": "h"},
            "access": {"sharing_factor": factor},
            "developers": {"project_mw": 20},
        }
    )


def test_the_charge_follows_the_cheapest_path_and_tied_paths_share_equally():
    ties = link("ab", 0.1), link("bh", 0.2), link("bd", 0.1), link("dh", 0.1), link("ah", 0.3)
    route = Expansion(grid(*ties, link("ac", 0.1), link("ch", 0.3), factor=0.5)).route(0, 20)
    assert route.cost_per_mw_year == pytest.approx(0.15)
    assert route.link_share == pytest.approx([2 / 3, 1 / 3, 1 / 3, 1 / 3, 1 / 3, 0, 0])


def test_links_side_by_side_pool_their_spare_room_and_grow_cheapest_first():
    links = link("ah", mw=45), link("ha", 4000, mw=5), link("ah", 1000, up_to=15)
    model = EntryModel(grid(*links), "tnuos").run()
    assert model.links["added_mw"].tolist() == pytest.approx([0, 35, 15])
    assert model.projects["charge_per_year"].tolist() == pytest.approx([20_000] * 4 + [80_000])


def test_a_booking_is_taken_back_from_the_link_that_grew_and_a_fixed_links_lead_time_is_ignored():
    upgraded = link("ah", 1000) | {"upgrades": [{"year": 3, "added_mw": 500}]}
    expansion = Expansion(grid(upgraded, link("ah", mw=10) | {"lead_years": 5}))
    booked_mw = 40 * expansion.route(0, 40).link_share
    assert expansion.added_mw(booked_mw) == pytest.approx([30, 0])
    assert expansion.without_booking(np.array([70.0, 0.0]), booked_mw) == pytest.approx([30, 0])


def test_a_fixed_link_that_can_never_fill_does_not_bar_the_cheapest_path():
    model = EntryModel(grid(link("ab", mw=1e6), link("bh", 1000), link("ah", 5000)), "tnuos").run()
    assert model.links["added_mw"].tolist() == pytest.approx([0, 100, 0])


def test_existing_plant_uses_up_spare_room_and_the_charge_is_locked_at_each_step():
    rating = {"by_month": [80] * 11 + [50]}
    model = EntryModel(grid(link("ah", 1000, 4000, mw=rating, up_to=10), existing=60, factor=0.5), "tnuos").run()
    # Spare room is 50 - 30 MW. Each project books 10 MW, so the third fills the first step.
    assert model.projects["charge_per_year"].tolist() == pytest.approx([10_000] * 3 + [40_000] * 2)
    last = model.years.iloc[-1]
    assert (last["grid_added_mw"], last["link_cost"], last["access_charges"]) == pytest.approx((30, 90_000, 110_000))


def test_the_route_moves_when_another_path_becomes_cheaper():
    model = EntryModel(grid(link("ah", 1000, 9000, up_to=40), link("ab", 2000), link("bh", 3000)), "tnuos").run()
    assert model.links["added_mw"].tolist() == pytest.approx([40, 60, 60])


@pytest.mark.parametrize(
    ("links", "limits", "added"),
    [
        ([link("ah", mw=50)], [20, 20, 10], 0),
        ([link("ah", 1000, mw=20, up_to=35)], [20, 20, 15], 35),
        ([link("ab", 1000), link("bh", mw=30)], [20, 10], 30),
    ],
)
def test_where_no_path_can_grow_tec_is_offered_only_within_the_room_left(links, limits, added):
    result = compare(grid(*links), ["tnuos"])
    assert result.projects["export_limit_mw"].tolist() == pytest.approx(limits)
    assert result.summary.loc["tnuos", ["grid_added_mw", "stopped_by"]].tolist() == [pytest.approx(added), "cap"]
    assert any("no link can grow" in sentence for sentence in result.findings)


def test_the_chosen_limit_is_the_most_profitable_of_all():
    scenario = load_scenario("queensland", {"years": 1, "developers.count": 1, "sites.solar": None})
    project = EntryModel(scenario, "tnuos").run().projects.iloc[0]
    output = 10 * scenario.hourly["sites", "wind", "availability"]
    price = np.maximum(scenario.hourly["zones", "queensland", "outside_market", "price"], 0)

    def margin(limit):
        return np.mean(np.minimum(output, limit) * price) * 8760 - 10_000 * limit

    assert margin(project["export_limit_mw"]) >= max(map(margin, np.linspace(0, 10, 501)))
    assert project["realised_profit_per_year"] + project["fixed_cost_per_year"] == pytest.approx(
        margin(project["export_limit_mw"])
    )


def test_at_the_hub_tnuos_is_firm_and_the_output_says_so():
    result = compare(load_scenario("ireland", {"developers.project_mw": 500}), ["firm", "tnuos"])
    figures = result.summary.select_dtypes("number")
    assert figures.loc["tnuos"].equals(figures.loc["firm"])
    assert any("does not price system-wide curtailment" in sentence for sentence in result.findings)


def test_spare_room_that_is_never_used_up_deters_entry_and_the_output_says_so():
    result = compare(load_scenario("textbook", {"links.border.capacity_mw": 5000}), ["tnuos"])
    sentence = next(sentence for sentence in result.findings if "spare room on border" in sentence)
    assert "deters entry that the planner would allow: 1,870 MW against 4,048" in sentence


def textbook(overrides):
    return compare(load_scenario("textbook", {"developers.project_mw": 50, **overrides}), ["tnuos"])


@pytest.mark.parametrize("up_to", [120, 130, 150])
def test_the_last_sliver_of_a_cheap_path_does_not_block_a_dearer_one(up_to):
    result = textbook({"links.cheap": link(["north", "south"], 20_000, up_to=up_to)})
    assert result.summary.loc["tnuos", ["new_mw", "stopped_by"]].tolist() == [1850, "profit"]


def test_a_small_fixed_link_does_not_block_a_large_one_beside_it():
    result = textbook({"links.border.expansion": [], "links.small": link(["north", "south"], mw=10)})
    assert result.summary.loc["tnuos", "new_mw"] == 1000


@pytest.mark.parametrize("pricing", ["national", "zonal"])
def test_the_end_of_a_links_last_step_is_reported_as_a_cap(pricing):
    result = textbook({"market.pricing": pricing, "links.border.expansion.0.up_to_mw": 200})
    assert result.summary.loc["tnuos", "stopped_by"] == "cap"


@pytest.mark.parametrize(("project_mw", "demand_mw"), [(100, 1000), (500, 1300)])
def test_the_choice_of_limit_counts_its_effect_on_the_price(project_mw, demand_mw):
    """The price is 60 until wind meets all demand, and then 0. Every limit is tried for every decision."""
    gas = {"zone": "south", "capacity_mw": 5000, "variable_cost_per_mwh": 60}
    result = textbook({"developers.project_mw": project_mw, "zones.south": {"demand_mw": demand_mw}, "plants.gas": gas})
    potential = project_mw * result.scenario.hourly["sites", "north_wind", "availability"]
    limits, fleet = np.linspace(0, project_mw, 201)[:, None], 0
    for decision in result.decisions.head(len(result.projects) + 1).itertuples():
        output = np.minimum(potential, limits)
        margin = (60 * output * (fleet + output < demand_mw)).sum(axis=1) - 22_540 * limits[:, 0]
        best = margin.max() - decision.fixed_cost_per_year
        assert decision.signed == (best >= 0)
        assert not decision.signed or decision.expected_profit_per_year >= best - 0.002 * decision.fixed_cost_per_year
        fleet += np.minimum(potential, decision.export_limit_mw)


def test_the_charge_is_not_blamed_for_the_horizon():
    assert "That deters" not in " ".join(textbook({"links.border.capacity_mw": 10_000, "years": 1}).findings)


def test_idle_room_on_a_fixed_link_beside_the_charged_path_is_pointed_out():
    result = textbook({"links": {"old": link(["north", "south"], mw=5000), "new": link(["north", "south"], 60_000)}})
    assert any("deters entry that the planner would allow: 0 MW against 4,048" in one for one in result.findings)
