"""Each closed form against its hourly counterpart, and the counterparts against the rest of the model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, floats, integers, sampled_from

from abm import InputError, load_scenario
from abm.market.settlement import equal_fleet, settle
from abm.rulebook import rulebook
from experiments import hourly, theory
from experiments.equilibria.last_mw import StaticTerms
from regimes import ConnectionTerms
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import build, newbery, random_spec, with_features, without_negative_prices

seeds, slopes, few = integers(0, 10**6), floats(1.1, 3), settings(max_examples=12)
upper_leg = floats(0.15, 0.95)
"""How much of the duration curve's upper leg is curtailed."""
FIXED = 150_000
COSTS = theory.ThermalCosts(
    baseload_per_mw_year=85_218, baseload_per_mwh=61, peaker_per_mw_year=37_012, peaker_per_mwh=91, reliability_hours=8
)


def linear(slope, *, price=55.0, charge=20_000, **keys):
    """Wind on the papers' duration curve, behind 1,000 MW of link, where it displaces gas."""
    wind = {"zone": "north", "availability": {"duration_slope": slope}, "fixed_cost_per_mw_year": FIXED}
    link = {"between": ["north", "south"], "capacity_mw": 1000, "expansion": [{"cost_per_mw_year": charge}]}
    spec = {
        "zones": {"north": {}, "south": {"demand_mw": 20_000}},
        "links": {"border": link},
        "plants": {"gas": {"zone": "south", "capacity_mw": 3e4, "variable_cost_per_mwh": price, "tco2_per_mwh": 0.4}},
        "sites": {"wind": wind | {"variable_cost_per_mwh": keys.pop("variable", 0)}},
        "market": {"hub": "south"},
    }
    return build(spec | keys)


def capacity_mw(slope, part):
    return 1000 / (1 - part * slope / (1 + slope))


def close(value, within=1e-3):
    return pytest.approx(value, rel=within, abs=within / 5)


@few
@given(slopes, upper_leg, floats(0, 10))
def test_capacity_factors_costs_and_the_contract_wedge(slope, part, variable):
    mw = capacity_mw(slope, part)
    scenario = linear(slope, variable=variable, support={"scheme": "cfd", "strike_per_mwh": 55})
    found = hourly.site_figures(hourly.Snapshot(scenario, {"wind": mw})).loc["wind"]
    lost = theory.average_curtailment(mw, 1000, slope), theory.marginal_curtailment(mw, 1000, slope)
    assert [found["average_curtailment"], found["marginal_curtailment"]] == close(lost)
    assert found["marginal_to_average"] == close(theory.marginal_to_average_ratio(mw, 1000), 3e-3)
    assert found["curtailed_hours"] == pytest.approx(8760 * theory.curtailed_time_share(mw, 1000, slope), abs=1)
    costs = theory.levelised_costs(FIXED, 1 / (1 + slope), *lost, variable)
    assert [found[f"{kind}_cost_per_mwh"] for kind in ("levelised", "average", "marginal")] == close(list(costs))
    assert found["wedge_per_mw_year"] == close(theory.contract_wedge_per_mw_year(55, variable, *lost), 3e-3)
    assert scenario.sites[0].availability[3000] == close(theory.output_exceeded(3000.5 / 8760, slope), 1e-9)


@few
@given(slopes, floats(0.3, 0.95))
def test_flexibility_lowers_the_marginal_cost_and_raises_the_ratio(slope, part):
    at = hourly.Snapshot(linear(slope), {"wind": (mw := capacity_mw(slope, part))})
    before, after = hourly.site_figures(at).loc["wind"], hourly.flexibility(at, "north", 100).loc["wind"]
    change = after["marginal_curtailment"] - before["marginal_curtailment"]
    assert change / 100 == pytest.approx(theory.flexibility_effect_per_mw(mw, 1050, slope), rel=0.03)
    assert after["marginal_cost_per_mwh"] < before["marginal_cost_per_mwh"]
    assert after["marginal_to_average"] > before["marginal_to_average"]


@few
@given(slopes, upper_leg, floats(10, 40), floats(0, 100))
def test_the_shadow_price_of_carbon_whatever_carbon_price_the_scenario_has(slope, part, gas_price, carbon_price):
    scenario = linear(slope, price=gas_price / 0.5, market={"hub": "south", "carbon_price_per_t": carbon_price})
    found = hourly.site_figures(hourly.Snapshot(scenario, {"wind": (mw := capacity_mw(slope, part))})).loc["wind"]
    left = 1 / (1 + slope) - theory.marginal_curtailment(mw, 1000, slope)
    expected = theory.shadow_price_of_carbon_per_t(FIXED, left, gas_price, 0.2, 0.5)
    assert found["shadow_price_of_carbon_per_t"] + gas_price / 0.2 == close(expected + gas_price / 0.2)


@few
@given(slopes, upper_leg)
def test_hydrogen_and_the_calibration(slope, part):
    at = hourly.Snapshot(linear(slope), {"wind": (mw := capacity_mw(slope, part))})
    expected = theory.hydrogen_screening(theory.average_curtailment(mw, 1000, slope), 0.49)
    whole = (expected.capacity_factor, 1, expected.avoided_t_per_mw_year * mw)
    assert hourly.electrolyser(at, "north", mw, 0.49) == close(whole)
    assert hourly.electrolyser(at, "north", (mw - 1000) / 2, 0.49).captured_share == close(0.75)
    assert hourly.electrolyser(at, "south", mw, 0.49).captured_share == close(0), "the spill cannot reach it"
    curve, hours_per_mw, edge = hourly.calibrate(at, "wind")
    assert curve.curtailed_mw(mw) == close(mw - 1000, 2e-3)
    assert curve.marginal_curtailment(mw) == close(theory.marginal_curtailment(mw, 1000, slope))
    assert hours_per_mw == close(8760 * 1000 / (slope * mw**2), 0.06)
    assert edge == close(1000 / mw)


@few
@given(floats(500, 3000), floats(0.8, 1.3))
def test_the_shifting_model_is_exact_where_wind_is_steady_and_the_room_falls_evenly(more_mw, times):
    room_mw = 2000 + 6000 * (np.arange(2000) + 0.5) / 2000
    wind = {"zone": "a", "availability": 0.5, "fixed_cost_per_mw_year": FIXED}
    scenario = build({"zones": {"a": {"demand_mw": room_mw}}, "sites": {"wind": wind}})
    curve = hourly.calibrate(hourly.Snapshot(scenario, {"wind": 6000 + more_mw}), "wind").curve
    assert (curve.onset_mw, curve.slope) == close((4000, 0.5), 3e-3)
    mw = times * (6000 + more_mw)
    found = hourly.site_figures(hourly.Snapshot(scenario, {"wind": mw})).loc["wind"]
    assert 8760 * mw * found["average_curtailment"] == close(curve.spill_mwh(mw), 0.01)
    assert found["marginal_capacity_factor"] == close(curve.marginal_capacity_factor(mw, 0.5), 3e-3)
    assert found["marginal_to_average"] == close(curve.marginal_to_average_ratio(mw), 0.01)


@few
@given(slopes, floats(0.25, 0.35), floats(5e3, 9e4), floats(1, 1.1))
def test_the_best_tec_viability_and_the_critical_capacity_factor(slope, nearby, charge, loss_ratio):
    scenario = linear(slope, price=theory.remote_price_per_mwh(FIXED, nearby, loss_ratio), charge=charge)
    (found,) = hourly.export_limits(scenario).to_dict("records")
    cost_ratio, potential = theory.link_cost_ratio(charge, FIXED, loss_ratio), 1 / (1 + slope)
    best, critical = (
        theory.best_tec(cost_ratio, nearby, slope),
        theory.viability(cost_ratio, nearby, slope, loss_ratio)[2],
    )
    assert found["best_tec_share"] == close(best.share)
    assert found["hours_above_tec"] == pytest.approx(8760 * best.curtailed_time_share, abs=1.5)
    assert found["capacity_factor_within_tec"] == close(potential - best.curtailment)
    assert found["capacity_factor_within_tec"] >= theory.least_capacity_factor(potential, *best[:2])
    assert found["critical_capacity_factor"] == close(critical)
    assert found["viable"] == (potential >= critical)


@few
@given(slopes, integers(0, 50), floats(0.5, 1))
def test_both_gains_of_a_battery(slope, seed, efficiency):
    hours = np.random.default_rng(seed).permutation(8760)
    wind = {
        "zone": "north",
        "availability": linear(slope).sites[0].availability[hours],
        "fixed_cost_per_mw_year": FIXED,
    }
    scenario, cut = linear(slope, sites={"wind": wind}), 1e-3
    found = hourly.battery(
        scenario, "wind", charge_per_mw_year=9e4, power_share=0.05, hours=2, efficiency=efficiency, cut_share=cut
    )
    best = theory.best_tec(9e4 / (55 * 8760 * 0.3), 0.3, slope)
    first = theory.free_energy_gain_per_year(55, efficiency, found.stored_share, 8760 * best.curtailment)
    second = theory.smaller_tec_gain_per_year(9e4, cut, efficiency, max(found.marginal_stored_share, 0))
    assert found.free_energy_gain == close(first, 3e-3)
    assert found.smaller_tec_gain == pytest.approx(second, abs=0.01 * 9e4 * cut)
    assert found.spell_hours.sum() == pytest.approx(8760 * best.curtailed_time_share, abs=1.5)


@few
@given(slopes, upper_leg, floats(40, 90))
def test_the_best_mix_and_where_entry_stops(slope, part, price):
    scenario, mw = linear(slope, price=price), capacity_mw(slope, part)
    found = hourly.zone_mix(scenario, "north", theory.average_curtailment(mw, 1000, slope))
    assert found["capacity_mw"]["wind"] == close(mw)
    fixed = price * 8760 * (1 / (1 + slope) - theory.marginal_curtailment(mw, 1000, slope))
    wind = {"zone": "north", "availability": {"duration_slope": slope}, "fixed_cost_per_mw_year": fixed}
    scenario = linear(slope, price=price, sites={"wind": wind})
    assert hourly.zone_mix(scenario, "north", 0.2, aim="profit")["capacity_mw"]["wind"] == close(mw)
    path = hourly.growth(hourly.Snapshot(scenario, {"wind": 0.97 * mw}), {"wind": 1.04 * mw}, points=3)
    assert theory.entry_mw(path["capacity_mw"], path["marginal_profit_per_mw_year"]) == close(mw)


@few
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


@few
@given(slopes, floats(2000, 9000), floats(91, 4000))
def test_screening_reliability_options_the_capacity_credit_and_the_social_value(slope, mw, strike):
    spec = newbery(0.25) | {"zones": {"a": {"demand_mw": 5500}}}
    spec["sites"]["wind"]["availability"] = {"duration_slope": slope}
    at = hourly.Snapshot(build(spec), {"wind": mw})
    screened, credit = hourly.screening(at, COSTS), hourly.capacity_credit(at, "wind", 8)
    at_peaker, at_shortage = (theory.output_exceeded(1 - hours / 8760, slope) for hours in (COSTS.peaker_hours, 8))
    assert screened[:2] == pytest.approx((5500 - mw * at_peaker, mw * (at_peaker - at_shortage)), abs=1)
    assert screened[:2] == pytest.approx(at.accounts.adaptive_mw[:2])
    assert credit.credit == pytest.approx(at_shortage / 2)
    assert credit.credit == pytest.approx(theory.capacity_credit(*credit.years.to_numpy().T, 8))
    assert hourly.reliability_option_per_mw_year(at, strike) == close(COSTS.reliability_option_per_mw_year(strike))
    left = 1 / (1 + slope) - theory.marginal_curtailment(mw, 0.75 * 5500, slope)
    expected = theory.wind_surplus_per_mw_year(COSTS, 120_132, 7, left, screened[2]["wind"], credit.credit)
    assert hourly.site_figures(at)["social_profit_per_mw_year"]["wind"] == pytest.approx(expected, abs=60)


def test_the_capacity_credit_is_the_firm_capacity_that_more_wind_replaces_over_all_weather_years():
    scenario = load_scenario("ireland", {"synthetic.years": 3})
    found = hourly.capacity_credit(hourly.Snapshot(scenario, {"wind": 8000}), "wind", 100)
    assert found.years["lost_load_hours"].mean() == 100
    assert len(found.years) == 3

    def unserved_mwh(wind_mw, firm_mw):
        residual_mw = scenario.hourly["zones", "island", "demand_mw"] - wind_mw * scenario.sites[0].availability
        return np.maximum(residual_mw - firm_mw, 0).sum()

    before = unserved_mwh(8000, found.firm_mw)
    assert unserved_mwh(8010, found.firm_mw - 10 * found.credit) == pytest.approx(before, abs=1)
    assert unserved_mwh(8010, found.firm_mw) < before - 50


def test_levelled_demand_spreads_the_lost_load_over_a_growing_record():
    year = 1000 + np.arange(8760.0) / 10
    wind = {"zone": "a", "availability": 0.2, "fixed_cost_per_mw_year": FIXED}
    scenario = build({"zones": {"a": {"demand_mw": np.r_[year, 1.2 * year + 1e-3]}}, "sites": {"wind": wind}})
    hours = [
        list(hourly.capacity_credit(scenario, "wind", 8, level_demand=on).years["lost_load_hours"]) for on in (0, 1)
    ]
    assert hours == [[0, 16], [8, 8]]


def random_fleet(seed, spec):
    """Odd sizes, so that no hour is exactly at a limit."""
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


@few
@given(seeds, sampled_from([[], ["storage"]]))
def test_on_any_grid_the_social_profit_is_the_fall_in_a_linear_programs_cost(seed, features):
    spec = with_features(without_negative_prices(random_spec(seed)), seed, features)
    at, _ = random_fleet(seed, spec)
    costs = []
    for more_mw in (0, 0.01):
        for name, mw in at.capacity_mw.items():
            spec["sites"][name]["existing_mw"] = mw + more_mw * (name == "s0")
        costs.append(8760 * least_cost(spec)[0].mean())
    found = hourly.site_figures(at).loc["s0"]
    assert found["social_profit_per_mw_year"] + found["fixed_cost_per_mw_year"] == close(
        (costs[0] - costs[1]) / 0.01, 0.01
    )


def test_each_charge_on_the_way_to_the_hub_is_listed_with_the_tec_that_comes_before_it():
    limits = hourly.export_limits(load_scenario("gb")).set_index("site")
    assert list(limits["charge_per_mw_year"]["onshore_north"]) == pytest.approx([0.7 * 32_200, 0.7 * 93_740])
    assert list(limits["from_tec_mw"]["onshore_south"]) == pytest.approx([0, 4000 / 0.7])
    assert limits.loc["solar", ["charge_per_mw_year", "best_tec_share"]].tolist() == [0, 1]
    assert hourly.export_limits(load_scenario("textbook", {"links.border.expansion": []})).empty


def test_a_charge_is_found_beyond_a_route_that_cannot_grow_and_zonal_congestion_does_not_cut_the_tec():
    links = {
        "direct": {"between": ["north", "south"], "capacity_mw": 50},
        "first": {"between": ["north", "middle"], "capacity_mw": 2000},
        "second": {"between": ["middle", "south"], "capacity_mw": 0, "expansion": [{"cost_per_mw_year": 22_540}]},
    }
    scenario = load_scenario("textbook", {"zones.middle": {}, "links": links, "market.pricing": "zonal"})
    (found,) = hourly.export_limits(hourly.Snapshot(scenario, {"north_wind": 2000})).to_dict("records")
    assert [found[name] for name in ("from_tec_mw", "charge_per_mw_year", "best_tec_share")] == close(
        [50, 22_540, 0.93]
    )


def test_a_tiny_store_beside_adaptive_plants_changes_no_marginal_figure():
    spec, store = newbery(0.25), {"zone": "a", "power_mw": 0.1, "energy_mwh": 0.1, "efficiency": 0.9}
    without, found = (
        hourly.site_figures(hourly.Snapshot(build(one), {"wind": 10_234})).loc["wind"]
        for one in (spec, spec | {"storage": {"tiny": store}})
    )
    assert found["marginal_capacity_factor"] == close(without["marginal_capacity_factor"])
    assert found["social_profit_per_mw_year"] == pytest.approx(without["social_profit_per_mw_year"], abs=600)


def test_exports_earn_no_capacity_credit_and_a_low_price_spills_for_an_electrolyser():
    market = {"price": np.where(np.arange(8760) % 10, 50.0, -10.0), "import_mw": 0}
    zones = {"north": {"outside_market": market}, "south": {"demand_mw": np.linspace(1500, 3000, 8760)}}
    links = {"border": {"between": ["north", "south"], "capacity_mw": 0}}
    at = hourly.Snapshot(linear(1.5, zones=zones, links=links), {"wind": 1000})
    assert hourly.capacity_credit(at, "wind", 8)[:2] == (0, pytest.approx(2998.6, abs=0.1))
    assert hourly.electrolyser(at, "north", 1000, 0.5)[:2] == close((0.04, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda one: hourly.Snapshot(one, {"wnd": 5}), 'Did you mean "wind"'),
        (lambda one: hourly.Snapshot(one, {"wind": -5}), "0 MW or more"),
        (lambda one: hourly.Snapshot(one, [5]), "map sites to MW"),
        (lambda one: hourly.Snapshot(one, year=2030), "count from 1"),
        (lambda one: hourly.site_figures("gb"), "Snapshot or a scenario"),
        (lambda one: hourly.calibrate(one, "wind"), "needs some curtailment"),
        (lambda one: hourly.flexibility(one, "nort", 1), 'Did you mean "north"'),
        (lambda one: hourly.zone_mix(one, "south", 0.01), "needs a site"),
        (lambda one: hourly.zone_mix(one, "north", 3), "40% is 0.4"),
        (lambda one: hourly.zone_mix(one, "north", 0.01, aim="profits"), 'Did you mean "profit"'),
        (lambda one: hourly.zone_mix(hourly.Snapshot(one, {"wind": 2000}), "north", 0.01), "already stands"),
        (lambda one: hourly.capacity_credit(one, "wind", 0.5), "too short"),
        (lambda one: hourly.growth(one, {}), "needs a site"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(linear(1.5))
