"""Each site's average and marginal figures, against the closed forms, the benchmarks and a linear program."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, floats, sampled_from

from abm.market.settlement import equal_fleet, settle
from abm.rulebook import rulebook
from experiments import hourly, theory
from experiments.equilibria.last_mw import StaticTerms
from regimes import ConnectionTerms
from tests.helpers.formulas import (
    FIXED_COST,
    close,
    curtailed_fleet_mw,
    few_examples,
    linear_scenario,
    seeds,
    slopes,
    upper_leg_shares,
)
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import build, newbery, random_spec, with_features, without_negative_prices


@few_examples
@given(slopes, upper_leg_shares, floats(0, 10))
def test_capacity_factors_costs_and_the_contract_wedge(slope, leg_share, variable):
    mw = curtailed_fleet_mw(slope, leg_share)
    scenario = linear_scenario(slope, variable=variable, support={"scheme": "cfd", "strike_per_mwh": 55})
    found = hourly.site_figures(hourly.Snapshot(scenario, {"wind": mw})).loc["wind"]
    lost = theory.average_curtailment(mw, 1000, slope), theory.marginal_curtailment(mw, 1000, slope)
    assert [found["average_curtailment"], found["marginal_curtailment"]] == close(lost)
    assert found["marginal_to_average"] == close(theory.marginal_to_average_ratio(mw, 1000), 3e-3)
    assert found["curtailed_hours"] == pytest.approx(8760 * theory.curtailed_time_share(mw, 1000, slope), abs=1)
    costs = theory.levelised_costs(FIXED_COST, 1 / (1 + slope), *lost, variable)
    assert [found[f"{kind}_cost_per_mwh"] for kind in ("levelised", "average", "marginal")] == close(list(costs))
    assert found["wedge_per_mw_year"] == close(theory.contract_wedge_per_mw_year(55, variable, *lost), 3e-3)
    assert scenario.sites[0].availability[3000] == close(theory.output_exceeded(3000.5 / 8760, slope), 1e-9)


@few_examples
@given(slopes, floats(0.3, 0.95))
def test_flexibility_lowers_the_marginal_cost_and_raises_the_ratio(slope, leg_share):
    mw = curtailed_fleet_mw(slope, leg_share)
    at = hourly.Snapshot(linear_scenario(slope), {"wind": mw})
    before, after = hourly.site_figures(at).loc["wind"], hourly.flexibility(at, "north", 100).loc["wind"]
    change = after["marginal_curtailment"] - before["marginal_curtailment"]
    assert change / 100 == pytest.approx(theory.flexibility_effect_per_mw(mw, 1050, slope), rel=0.03)
    assert after["marginal_cost_per_mwh"] < before["marginal_cost_per_mwh"]
    assert after["marginal_to_average"] > before["marginal_to_average"]


@few_examples
@given(slopes, upper_leg_shares, floats(10, 40), floats(0, 100))
def test_the_shadow_price_of_carbon_whatever_carbon_price_the_scenario_has(slope, leg_share, gas_price, carbon_price):
    scenario = linear_scenario(
        slope, price=gas_price / 0.5, market={"hub": "south", "carbon_price_per_t": carbon_price}
    )
    mw = curtailed_fleet_mw(slope, leg_share)
    found = hourly.site_figures(hourly.Snapshot(scenario, {"wind": mw})).loc["wind"]
    left = 1 / (1 + slope) - theory.marginal_curtailment(mw, 1000, slope)
    expected = theory.shadow_price_of_carbon_per_t(FIXED_COST, left, gas_price, 0.2, 0.5)
    assert found["shadow_price_of_carbon_per_t"] + gas_price / 0.2 == close(expected + gas_price / 0.2)


@few_examples
@given(seeds)
def test_spillovers_and_the_mixing_rule_behind_one_seasonal_line(seed):
    rng, fixed = np.random.default_rng(seed), np.array([2e5, 1e5, 1.5e5])
    availability, mw, price = rng.random((3, 100)), rng.uniform(500, 1500, 3), rng.uniform(5, 120, 100)
    limit_mw = rng.choice([theory.line_limit_mw(1734, 2582), theory.line_limit_mw(2162, 2922)], 100)
    sites = zip("abc", availability, mw, fixed, strict=True)
    scenario = build(
        {
            "zones": {"rez": {}, "hub": {"outside_market": {"price": price}}},
            "links": {"line": {"between": ["rez", "hub"], "capacity_mw": limit_mw}},
            "sites": {
                name: {"zone": "rez", "availability": row, "existing_mw": size, "fixed_cost_per_mw_year": cost}
                for name, row, size, cost in sites
            },
            "market": {"hub": "hub"},
        }
    )
    assert hourly.zone_room_mw(scenario, "rez") == pytest.approx(limit_mw)
    expected = theory.shared_curtailment(availability, mw, limit_mw).spillovers
    assert hourly.spillovers(scenario).to_numpy() == pytest.approx(expected, abs=1e-5)
    profits = theory.marginal_profits_per_mw_year(availability, mw, limit_mw, price, fixed)
    assert list(hourly.site_figures(scenario)["marginal_profit_per_mw_year"]) == pytest.approx(profits, abs=1)


@pytest.mark.parametrize(("share", "surplus", "hours"), [(0.25, -44_207.67, 2507), (0.15, -26_744.48, 1772)])
def test_at_efficient_prices_there_is_no_wedge_though_the_published_charge_is_large(share, surplus, hours):
    at = hourly.Snapshot(build(newbery(share)), {"wind": 10_234})
    found, fitted = hourly.site_figures(at).loc["wind"], hourly.calibrate(at, "wind")
    assert [found["average_profit_per_mw_year"], found["social_profit_per_mw_year"]] == close([surplus] * 2, 1e-5)
    assert fitted.curve.reference_hours == hours
    assert theory.corrective_charge_as_published(fitted.curve, 61, 1 - share, fitted.edge_capacity_factor) > 15_000


def random_fleet(seed, spec):
    """A snapshot, and its new MW at each site. The sizes are not round, so that no hour is exactly at a limit."""
    scenario = build(spec)
    new_mw = np.random.default_rng(seed).uniform(5, 300, len(scenario.sites))
    fleet = {site.name: site.existing_mw + mw for site, mw in zip(scenario.sites, new_mw, strict=True)}
    return hourly.Snapshot(scenario, fleet, year=scenario.spec.years), new_mw


@settings(max_examples=25)
@given(
    seeds, booleans(), sampled_from([[], ["losses", "markets"], ["adaptive", "carbon"], ["site_storage"], ["per_mw"]])
)
def test_on_any_grid_profits_are_those_that_the_benchmarks_set_to_zero(seed, cfd, features):
    at, new_mw = random_fleet(seed, with_features(random_spec(seed, cfd=cfd), seed, features))
    found, scenario = hourly.site_figures(at), at.scenario
    for kind, regime in (("average", "pro_rata"), ("marginal", "lifo")):
        expected = StaticTerms.of(rulebook(scenario, regime)).profit(new_mw)
        assert list(found[f"{kind}_profit_per_mw_year"]) == pytest.approx(expected, abs=5)
    fleet = equal_fleet(scenario, new_mw, ConnectionTerms())
    accounts = settle(scenario, at.system, fleet, np.zeros(len(scenario.spec.links))).accounts
    assert 8760 * found["capacity_mw"] @ found["average_curtailment"] == pytest.approx(accounts.curtailed_mwh, abs=1)


@few_examples
@given(seeds, sampled_from([[], ["storage"]]))
def test_on_any_grid_the_social_profit_is_the_fall_in_a_linear_programs_cost(seed, features):
    spec = with_features(without_negative_prices(random_spec(seed)), seed, features)
    at, _ = random_fleet(seed, spec)
    costs = []
    for more_mw in (0, 0.01):
        for name, mw in at.capacity_mw.items():
            spec["sites"][name]["existing_mw"] = mw + more_mw if name == "s0" else mw
        costs.append(8760 * least_cost(spec)[0].mean())
    found = hourly.site_figures(at).loc["s0"]
    assert found["social_profit_per_mw_year"] + found["fixed_cost_per_mw_year"] == close(
        (costs[0] - costs[1]) / 0.01, 0.01
    )


def test_a_tiny_store_beside_adaptive_plants_changes_no_marginal_figure():
    spec, store = newbery(0.25), {"zone": "a", "power_mw": 0.1, "energy_mwh": 0.1, "efficiency": 0.9}
    without, found = (
        hourly.site_figures(hourly.Snapshot(build(one), {"wind": 10_234})).loc["wind"]
        for one in (spec, spec | {"storage": {"tiny": store}})
    )
    assert found["marginal_capacity_factor"] == close(without["marginal_capacity_factor"])
    assert found["social_profit_per_mw_year"] == pytest.approx(without["social_profit_per_mw_year"], abs=600)
