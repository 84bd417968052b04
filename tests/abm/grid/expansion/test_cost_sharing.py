"""The shares that entrants pay of the links that they are behind."""

import numpy as np
import pytest

from abm import EntryModel
from abm.grid.expansion.cost_sharing import CostSharing
from tests.helpers.expanding import link
from tests.helpers.textbook_case import new_mw, planned_textbook
from tests.helpers.worlds import build

LINK_COST = 22_540


def charges(links, added_mw, mw_by_zone):
    """The charge per MW-year in each of these zones, on a grid whose hub is h."""
    zones = {end: {} for one in links for end in one["between"]}
    wind = {"availability": 0.5, "fixed_cost_per_mw_year": 1e5}
    scenario = build(
        {
            "zones": zones | {"h": {"demand_mw": np.full(24, 1000), "outside_market": {"price": 50}}},
            "links": {f"l{index}": one for index, one in enumerate(links)},
            "sites": {f"in {zone}": wind | {"zone": zone} for zone in mw_by_zone},
            "market": {"hub": "h"},
        }
    )
    by_site = dict(zip(scenario.sites, mw_by_zone.values(), strict=True))
    return list(CostSharing(scenario).charges_per_mw_year(np.array(added_mw, dtype=float), by_site).values())


def entrants_pay(**overrides):
    """A new model of pro rata in which entrants pay, and may sign 500 MW a year."""
    keys = {"years": 7, "developers": {"count": 5, "project_mw": 100}, "network.paid_by": "entrants"}
    return EntryModel(planned_textbook(**keys, **overrides), "pro_rata")


def test_each_link_is_shared_by_capacity_among_those_behind_it():
    found = charges([link("ab", 1000), link("bh", 3000), link("ch", 500)], [50, 80, 10], {"a": 100, "b": 300, "h": 50})
    assert found == pytest.approx([50 * 1000 / 100 + 80 * 3000 / 400, 80 * 3000 / 400, 0])


def test_a_project_is_half_behind_each_of_two_tied_paths():
    links = [link("ab", 1000), link("bh", 1000), link("ah", 2000)]
    on_shared_link = 60 * 1000 / (100 / 2 + 50)
    expected = [(20 * 1000 + 30 * 2000) / 100 + on_shared_link / 2, on_shared_link]
    assert charges(links, [20, 60, 30], {"a": 100, "b": 50}) == pytest.approx(expected)


@pytest.mark.parametrize("reinforcement", ["cost_benefit", "on_request"])
def test_each_year_the_shares_sum_to_the_cost_and_the_last_to_sign_expected_its_own(reinforcement):
    """The link starts to grow in the third year, so developers' estimate of it is furthest out then."""
    model, shares = entrants_pay(network__reinforcement=reinforcement), []
    for _ in range(5):
        model.step()
        year, last_signed = model.years.iloc[-1], model.decisions.query("signed").iloc[-1]
        assert year["access_charges"] == pytest.approx(LINK_COST * year["grid_added_mw"])
        shares.append(year["access_charges"] * 100 / year["new_mw"])
        assert last_signed["charge_per_year"] == pytest.approx(shares[-1], rel=0.1 if model.year == 3 else 0.02)
    assert 0 == shares[1] < shares[2] < shares[3] < shares[4]


def test_the_first_entrant_stays_out_rather_than_pay_for_a_link_built_for_existing_plant():
    last = entrants_pay(sites__north_wind__existing_mw=1500).run().years.iloc[-1]
    assert (last["new_mw"], last["access_charges"]) == (0, 0)
    assert last["grid_added_mw"] == pytest.approx(395, abs=1)


def test_a_link_built_ahead_of_need_does_not_deter_the_entry_that_it_is_for():
    in_step, ahead = entrants_pay().run(), entrants_pay(network__ahead_years=5).run()
    assert new_mw(ahead) == new_mw(in_step) == 2700
    assert ahead.years["grid_added_mw"].tolist() == pytest.approx([in_step.links["added_mw"].item()] * 7, abs=1)
