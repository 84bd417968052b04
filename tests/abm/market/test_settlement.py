"""Payments in single hours that can be worked out by hand, and the closing of the accounts on random grids."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import booleans, integers, sampled_from

from abm import EntryModel
from abm.grid.system import System
from abm.market.settlement import equal_fleet, settle
from experiments.equilibria.cases import BENCHMARKS
from regimes import Cause, ConnectionTerms
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.textbook_case import (
    short_textbook,
)
from tests.helpers.worlds import build, random_spec

FIRM = ConnectionTerms(firm_share=1)


def settled(spec, terms=None):
    """The accounts of a year with only the existing plant, on these terms."""
    scenario = build(spec)
    nothing = np.zeros(len(scenario.sites))
    fleet = equal_fleet(scenario, nothing, terms or ConnectionTerms())
    return settle(scenario, System.of(scenario), fleet, np.zeros(len(scenario.spec.links))).accounts


def per_hour(accounts, *names):
    """These items of the accounts, for one hour."""
    return [getattr(accounts, name) / 8760 for name in names]


def two_zones(pricing="national", wind=90, **keys):
    """Wind at 2 behind a 40 MW link, and 100 MW of demand with 50 MW of gas at 30 and plenty of oil at 70."""
    site = {"zone": "n", "availability": 1, "existing_mw": wind, "fixed_cost_per_mw_year": 1}
    return {
        "zones": {"n": {}, "s": {"demand_mw": 100}},
        "links": {"l": {"between": ["n", "s"], "capacity_mw": 40}},
        "plants": {
            "gas": {"zone": "s", "capacity_mw": 50, "variable_cost_per_mwh": 30, "tco2_per_mwh": 0.4},
            "oil": {"zone": "s", "capacity_mw": 99, "variable_cost_per_mwh": 70, "tco2_per_mwh": 0.8},
        },
        "sites": {"wind": site | {"variable_cost_per_mwh": 2}},
        "market": {"hub": "s", "pricing": pricing},
        **keys,
    }


@pytest.mark.parametrize(
    ("pricing", "wholesale", "redispatch", "rent", "compensation", "wind", "plants"),
    [
        ("national", 3000, 10 * 40, 0, 50 * 28, 90 * 28, 0),
        ("hub", 7000, 0, 0, 50 * 68, 90 * 68, 50 * 40),
        ("zonal", 7000, 0, 40 * 68, 0, 0, 50 * 40),
    ],
)
def test_each_pricing_rule(pricing, wholesale, redispatch, rent, compensation, wind, plants):
    accounts = settled(two_zones(pricing), FIRM)
    names = "wholesale_cost", "redispatch_and_uplift", "rent", "compensation", "vre_profit", "other_profit"
    assert per_hour(accounts, *names) == pytest.approx([wholesale, redispatch, rent, compensation, wind, plants])
    assert per_hour(accounts, "system_cost", "emissions_t") == pytest.approx([80 + 1500 + 700, 20 + 8])


def test_under_a_national_price_a_plant_turned_down_keeps_its_margin():
    spec = two_zones(wind=0)
    spec["plants"]["gas"]["zone"] = "n"
    assert per_hour(settled(spec), "other_profit", "redispatch_and_uplift") == pytest.approx([50 * 40, 10 * 40])


def test_a_plant_held_on_by_the_floor_gets_its_cost():
    spec = two_zones(wind=200)
    spec["market"]["min_synchronous_mw"] = 60
    assert per_hour(settled(spec), "wholesale_cost", "redispatch_and_uplift") == pytest.approx([200, 50 * 28 + 10 * 68])


@pytest.mark.parametrize(("price", "support", "wind"), [(20, 40 * 25, 90 * 43), (60, 40 * -15, 90 * 43), (-5, 0, 0)])
def test_a_cfd_pays_the_strike_unless_the_price_is_negative(price, support, wind):
    spec = two_zones(support={"scheme": "cfd", "strike_per_mwh": 45})
    spec["zones"]["s"]["outside_market"] = {"price": price}
    assert per_hour(settled(spec, FIRM), "support", "vre_profit") == pytest.approx([support, wind])


def test_lost_output_is_split_by_cause():
    """Of 200 MW, 150 is offered. The system could take 100, cheap imports take 25 of that, and the link carries 40."""
    spec = two_zones(wind=200)
    spec["zones"]["s"]["outside_market"] = {"price": -5, "import_mw": 25, "export_mw": 0}
    spec["support"] = {"scheme": "cfd", "strike_per_mwh": 12}
    terms = ConnectionTerms(export_limit_mw=150, firm_share=0.5, compensated_causes={Cause.NETWORK})
    accounts = settled(spec, terms)
    assert per_hour(accounts, *(f"lost_{cause}_mwh" for cause in Cause)) == pytest.approx([50, 25, 50, 35])
    assert per_hour(accounts, "compensation") == pytest.approx([0.5 * 35 * 10])


def test_a_cheap_unlimited_market_is_the_cause_even_beside_a_dear_one():
    spec = two_zones("zonal")
    spec["zones"]["n"]["outside_market"], spec["zones"]["s"]["outside_market"] = {"price": -10}, {"price": 55}
    assert per_hour(settled(spec), "lost_price_mwh", "lost_network_mwh") == pytest.approx([90, 0])


def test_lost_load_is_paid_at_its_value_even_where_the_price_is_lower():
    spec = two_zones()
    del spec["plants"]["oil"]
    assert per_hour(settled(spec), "demand_at_price_paid", "wholesale_cost") == pytest.approx([3000, 2700 + 60_000])


def test_unlimited_links_do_not_join_islands():
    spec = two_zones(links={})
    assert per_hour(settled(spec), "wholesale_cost", "lost_system_mwh") == pytest.approx([7000, 90])


def test_accounts_that_do_not_close_are_refused():
    accounts = settled(two_zones())
    with pytest.raises(ArithmeticError, match="do not close"):
        replace(accounts, rent=accounts.rent + 1000).check_closed()


@given(integers(0, 2**32), sampled_from(["pro_rata", "lifo", "firm", "tnuos"]), booleans())
def test_the_accounts_close_in_every_year_on_awkward_grids(seed, regime, cfd):
    spec = random_spec(seed, one_cost=False, rough=True, cfd=cfd) | {"years": 3}
    model = EntryModel(build(spec), regime).run()
    years, projects = model.years, model.projects
    from_payments = years["consumer_gain"] + years["vre_gain"] + years["other_gain"]
    assert from_payments.tolist() == pytest.approx(years["welfare_gain"].tolist(), abs=1)
    causes = years[[f"curtailed_{cause}_share" for cause in Cause]]
    assert causes.min().min() >= -1e-12
    assert causes.sum(axis=1).tolist() == pytest.approx(years["curtailed_share"].tolist(), abs=1e-9)
    # The last project was appraised on the very fleet that is settled, by another route through the code.
    for _, last in projects.tail(1).iterrows():
        assert last["realised_profit_per_year"] == pytest.approx(last["expected_profit_per_year"], abs=1)
    assert (projects["expected_profit_per_year"] > -1e-3).all()


@pytest.mark.parametrize(("support", "per_mwh"), [({}, 64), ({"scheme": "cfd", "strike_per_mwh": 80}, 80)])
def test_a_marginal_loss_factor_scales_revenue_and_no_flow_and_consumers_keep_the_rest(support, per_mwh):
    wind = {"zone": "a", "availability": 1, "existing_mw": 500, "fixed_cost_per_mw_year": 1, "variable_cost_per_mwh": 3}
    spec = {
        "zones": {"a": {}, "h": {"demand_mw": 2000, "outside_market": {"price": 64}}},
        "links": {"line": {"between": ["a", "h"], "capacity_mw": 400}},
        "sites": {"wind": wind | {"marginal_loss_factor": 0.8}},
        "market": {"hub": "h", "pricing": "hub"},
        "support": support,
    }
    accounts, margin = settled(spec, FIRM), 0.8 * per_mwh - 3
    assert per_hour(accounts, "delivered_mwh", "curtailed_mwh", "line_loss_mwh") == pytest.approx([400, 100, 0])
    assert per_hour(accounts, "vre_profit", "compensation") == pytest.approx([500 * margin, 100 * margin])
    assert accounts.consumer_cost / 8760 == pytest.approx(1600 * 64 + 400 * 0.8 * per_mwh + 100 * margin)


def test_a_marginal_loss_factor_deters_entry_and_raises_bids_but_the_planner_ignores_it():
    keys = {"sites__north_wind__marginal_loss_factor": 0.9, "developers__project_mw": 50}
    scenario, expected_mw = short_textbook(**keys), textbook_entry(output_below, price=0.9 * 55)
    assert BENCHMARKS["average_cost"](scenario).new_mw == pytest.approx([expected_mw], abs=1)
    assert EntryModel(scenario).run().capacity["new_mw"].sum() == pytest.approx(expected_mw, abs=50)
    assert BENCHMARKS["planner"](scenario).new_mw == pytest.approx([textbook_entry(output_when_under)], abs=1)
    auction = short_textbook(**keys, support={"scheme": "auction", "target_mw": 500, "rounds": 1})
    strike = (152_240 + 10 * 500) / (0.9 * 0.4 * 8760)
    assert BENCHMARKS["average_cost"](auction).accounts.strike_per_mwh == pytest.approx(strike, abs=0.01)
    assert EntryModel(auction).run().years["strike_price"].iloc[-1] == pytest.approx(strike, abs=0.1)


def test_marginal_cost_is_settled_with_existing_plant_first_as_lifo_is():
    """Old plant costs 9 to run, so curtailing it in place of the new would seem to save money."""
    old = {"zone": "north", "availability": {"duration_slope": 1.5}, "existing_mw": 700, "max_mw": 0}
    scenario = short_textbook(sites__old=old | {"fixed_cost_per_mw_year": 1e5, "variable_cost_per_mwh": 9})
    found, baseline = (BENCHMARKS[name](scenario) for name in ("marginal_cost", "no_entry"))
    mw = found.new_mw[0]
    extra_mwh = 8760 * ((700 + mw) * output_below(1000 / (700 + mw)) - 700 * 0.4)
    assert found.accounts.curtailed_mwh > 10_000
    gain = baseline.accounts.system_cost - found.accounts.system_cost
    assert gain == pytest.approx(55 * extra_mwh - mw * (152_240 + 5 * mw), abs=2000)
