"""Under tnuos, charges follow the cheapest route to the hub, and links grow to carry what is booked."""

import numpy as np
import pytest

from abm import EntryModel
from abm.grid.expansion.routes import Expansion
from experiments import compare
from tests.helpers.expanding import link, short_record, steady_wind_grid, tnuos_on_textbook


def test_the_charge_follows_the_cheapest_path_and_tied_paths_share_equally():
    ties = link("ab", 0.1), link("bh", 0.2), link("bd", 0.1), link("dh", 0.1), link("ah", 0.3)
    route = Expansion(steady_wind_grid(*ties, link("ac", 0.1), link("ch", 0.3), factor=0.5)).route(0, 20)
    assert route.cost_per_mw_year == pytest.approx(0.15)
    assert route.link_share == pytest.approx([2 / 3, 1 / 3, 1 / 3, 1 / 3, 1 / 3, 0, 0])


def test_links_side_by_side_pool_their_spare_room_and_grow_cheapest_first():
    links = link("ah", mw=45), link("ha", 4000, mw=5), link("ah", 1000, up_to=15)
    model = EntryModel(steady_wind_grid(*links), "tnuos").run()
    assert model.links["added_mw"].tolist() == pytest.approx([0, 35, 15])
    assert model.projects["charge_per_year"].tolist() == pytest.approx([20_000] * 4 + [80_000])


def test_a_booking_is_taken_back_from_the_link_that_grew_and_a_fixed_links_lead_time_is_ignored():
    upgraded = link("ah", 1000) | {"upgrades": [{"year": 3, "added_mw": 500}]}
    expansion = Expansion(steady_wind_grid(upgraded, link("ah", mw=10) | {"lead_years": 5}))
    booked_mw = 40 * expansion.route(0, 40).link_share
    assert expansion.added_mw(booked_mw) == pytest.approx([30, 0])
    assert expansion.without_booking(np.array([70.0, 0.0]), booked_mw) == pytest.approx([30, 0])


def test_a_fixed_link_that_can_never_fill_does_not_bar_the_cheapest_path():
    model = EntryModel(steady_wind_grid(link("ab", mw=1e6), link("bh", 1000), link("ah", 5000)), "tnuos").run()
    assert model.links["added_mw"].tolist() == pytest.approx([0, 100, 0])


def test_existing_plant_uses_up_spare_room_and_the_charge_is_locked_at_each_step():
    rating = {"by_month": [80] * 11 + [50]}
    # A constant availability gives a whole year, which a rating by month needs.
    scenario = steady_wind_grid(link("ah", 1000, 4000, mw=rating, up_to=10), existing=60, factor=0.5, availability=1)
    model = EntryModel(scenario, "tnuos").run()
    # The headroom is 50 - 30 MW. Each project books 10 MW, so the third fills the first step.
    assert model.projects["charge_per_year"].tolist() == pytest.approx([10_000] * 3 + [40_000] * 2)
    last = model.years.iloc[-1]
    assert (last["grid_added_mw"], last["link_cost"], last["access_charges"]) == pytest.approx((30, 90_000, 110_000))


def test_the_route_moves_when_another_path_becomes_cheaper():
    model = EntryModel(
        steady_wind_grid(link("ah", 1000, 9000, up_to=40), link("ab", 2000), link("bh", 3000)), "tnuos"
    ).run()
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
    result = compare(steady_wind_grid(*links), ["tnuos"])
    assert result.projects["export_limit_mw"].tolist() == pytest.approx(limits)
    assert result.summary.loc["tnuos", ["grid_added_mw", "stopped_by"]].tolist() == [pytest.approx(added), "cap"]
    assert any("no link can grow" in sentence for sentence in result.findings)


@pytest.mark.parametrize("up_to", [120, 130, 150])
def test_the_last_sliver_of_a_cheap_path_does_not_block_a_dearer_one(up_to, tmp_path):
    result = tnuos_on_textbook(short_record(tmp_path) | {"links.cheap": link(["north", "south"], 20_000, up_to=up_to)})
    assert result.summary.loc["tnuos", ["new_mw", "stopped_by"]].tolist() == [1850, "profit"]


def test_a_small_fixed_link_does_not_block_a_large_one_beside_it(tmp_path):
    result = tnuos_on_textbook(
        short_record(tmp_path) | {"links.border.expansion": [], "links.small": link(["north", "south"], mw=10)}
    )
    assert result.summary.loc["tnuos", "new_mw"] == 1000


@pytest.mark.parametrize("pricing", ["national", "zonal"])
def test_the_end_of_a_links_last_step_is_reported_as_a_cap(pricing, tmp_path):
    result = tnuos_on_textbook(
        short_record(tmp_path) | {"market.pricing": pricing, "links.border.expansion.0.up_to_mw": 200}
    )
    assert result.summary.loc["tnuos", "stopped_by"] == "cap"
