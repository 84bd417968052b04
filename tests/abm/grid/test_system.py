"""Adaptive plants, carbon, losses and outside markets; and any mixture of all the features."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers, lists, sampled_from

from abm import EntryModel, InputError, load_scenario
from abm.market.settlement import settle_no_entry
from abm.results.summary import GAINS
from abm.rulebook import rulebook
from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from experiments.equilibria.last_mw import StaticTerms
from regimes import Cause
from tests.helpers.oracles import least_cost, output_below, output_when_under, textbook_entry
from tests.helpers.worlds import (
    POLICY_FEATURES,
    SYSTEM_FEATURES,
    build,
    newbery,
    random_spec,
    textbook,
    with_features,
    without_negative_prices,
)

seeds = integers(0, 2**32)


@pytest.mark.parametrize(("synchronous_share", "surplus"), [(0.25, -44_207.67), (0.15, -26_744.48)])
def test_the_adaptive_fleet_follows_the_screening_curve_and_prices_wind_at_its_social_value(synchronous_share, surplus):
    spec = newbery(synchronous_share)
    scenario = build(spec)
    assert scenario.spec.market.value_of_lost_load == 4717.5
    assert StaticTerms.of(rulebook(scenario, "pro_rata")).profit(np.array([10_234.0])) == pytest.approx(
        surplus, abs=0.02
    )

    spec["sites"]["wind"]["existing_mw"] = 10_234
    accounts, demand = settle_no_entry(build(spec)), spec["zones"]["a"]["demand_mw"]
    residual = np.sort(
        demand - np.minimum(10_234 * spec["sites"]["wind"]["availability"], (1 - synchronous_share) * demand)
    )[::-1]
    assert accounts.adaptive_mw == pytest.approx([residual[1606], residual[8] - residual[1606], 0])
    assert accounts.lost_load_hours == 8
    assert accounts.capacity_payments == pytest.approx(0, abs=1), "scarcity prices alone cover the fixed costs"


def test_wind_displaces_baseload_more_than_total_capacity_and_free_entry_is_efficient():
    spec = newbery(0.25) | {"developers": {"count": 100, "project_mw": 100}}
    result = compare(build(spec), ["pro_rata"])
    summary, plants = result.summary, result.plants.pivot(index="case", columns="plant", values="capacity_mw")
    assert summary.loc["average_cost", "new_mw"] == pytest.approx(summary.loc["planner", "new_mw"], abs=0.5)
    assert summary.loc["pro_rata", "new_mw"] == pytest.approx(summary.loc["planner", "new_mw"], abs=100)
    change = plants.loc["pro_rata"] - plants.loc["no_entry"]
    assert change["baseload"] < change.sum() < 0
    assert summary.loc["pro_rata", "other_gain"] == pytest.approx(0, abs=1)
    assert not any("Supply falls short" in warning for warning in result.warnings)


@given(
    seeds,
    booleans(),
    sampled_from([["storage"], ["site_storage"], ["adaptive"], ["carbon", "losses", "markets"], ["auction"]]),
)
def test_with_each_feature_the_planner_equals_the_linear_program(seed, expand, features):
    spec = with_features(without_negative_prices(random_spec(seed, one_cost=False)), seed, features)
    if "auction" in features:
        spec["support"] = {"scheme": "auction", "target_mw": 800, "rounds": 4}
    for site in spec["sites"].values():
        site |= {"cost_rise_per_gw": 0, "max_mw": site.get("max_mw", 900)}
    planner = BENCHMARKS["planner_expanded" if expand else "planner"](build(spec))
    hourly, built = least_cost(spec, build=True, expand=expand)
    assert planner.status == "converged"
    assert planner.accounts.system_cost == pytest.approx(hourly.mean() * 8760 + built, abs=3000)


def test_a_carbon_price_reorders_plants_and_its_receipts_and_the_climate_enter_the_accounts():
    plants = {
        "coal": {"zone": "a", "capacity_mw": 100, "variable_cost_per_mwh": 30, "tco2_per_mwh": 1},
        "gas": {"zone": "a", "capacity_mw": 90, "variable_cost_per_mwh": 50, "tco2_per_mwh": 0.4},
    }
    wind = {"zone": "a", "availability": 0.5, "fixed_cost_per_mw_year": 1000, "max_mw": 50}
    spec = {"years": 2, "zones": {"a": {"demand_mw": 100}}, "plants": plants, "sites": {"wind": wind}}
    spec |= {"market": {"carbon_price_per_t": {1: 0, 2: 50}}, "paths": {"fuel_cost": {"gas": {2: 1.1}}}}
    years = EntryModel(build(spec)).run().years
    assert (years["emissions_mt"] * 1e6 / 8760).tolist() == pytest.approx([75, 30])
    # In year 2 gas costs 75 and coal 80. Wind displaces 10 MW of coal and 15 of gas, and the price falls by 5.
    gains = dict(zip(GAINS, [1925 - 50_000 / 8760, 500, 25 * 75 - 50_000 / 8760, -450, -800, 800], strict=True))
    assert (years.iloc[1][list(GAINS)] / 8760).to_dict() == pytest.approx(gains)


def test_losses_cut_what_a_site_delivers_and_is_paid_for():
    summary = compare(
        textbook(sites__north_wind__loss_factor=0.95, sites__north_wind__variable_cost_per_mwh=1.9),
        ["lifo", "pro_rata"],
    ).summary
    for case, output in (("marginal_cost", output_when_under), ("average_cost", output_below)):
        mw = textbook_entry(output, price=0.95 * 55 - 1.9, link_mw=1000 / 0.95)
        assert summary.loc[case, "new_mw"] == pytest.approx(mw, abs=1)
        assert summary.loc[case, "line_loss_twh"] == pytest.approx(
            0.05 * mw * 8760 * output_below(1000 / 0.95 / mw) / 1e6, rel=1e-3
        )


IRISH_PLANT = {"zone": "island", "fixed_cost_per_mw_year": 37_012, "variable_cost_per_mwh": 91}


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("ireland", {"plants.ocgt.fixed_cost_per_mw_year": 37_012}, "capacity_mw is given"),
        ("ireland", {"plants.ocgt.capacity_mw": None}, "capacity_mw is missing"),
        ("ireland", {"plants.ocgt": IRISH_PLANT | {"must_run": True}}, "runs only when needed"),
        ("ireland", {"plants.ocgt": IRISH_PLANT, "market.reliability_hours": 3}, "implies 12,428.3"),
        ("ireland", {"market.reliability_hours": 8}, "needs plants that can be sized"),
        ("ireland", {"storage.b": {"zone": "island", "power_mw": 1, "energy_mwh": 1, "efficiency": 85}}, "a share"),
        ("ireland", {"storage.b": {"zone": "isle", "power_mw": 1, "energy_mwh": 1, "efficiency": 1}}, "not a zone"),
        ("textbook", {"plants.x": IRISH_PLANT | {"zone": "north"}}, "must be at the hub"),
        ("textbook", {"plants.x": IRISH_PLANT | {"zone": "south", "variable_cost_per_mwh": 9}}, "without end"),
        ("textbook", {"zones.south.outside_markets.fr.price": 40, "market.pricing": "zonal"}, "there is no price"),
    ],
)
def test_a_system_that_contradicts_itself_is_refused(name, overrides, message):
    with pytest.raises(InputError, match=message):
        load_scenario(name, overrides)


FEW_DEVELOPERS = {"developers": {"count": 3, "project_mw": 80}}
ALL_FEATURES = ("storage", *SYSTEM_FEATURES, *POLICY_FEATURES)
mixtures = lists(booleans(), min_size=len(ALL_FEATURES), max_size=len(ALL_FEATURES)).map(
    lambda are_on: [name for name, is_on in zip(ALL_FEATURES, are_on, strict=True) if is_on]
)


def check_gains_add_up(table):
    assert table[list(GAINS[1:])].sum(axis=1).tolist() == pytest.approx(table["welfare_gain"].tolist(), abs=2)
    causes = table[[f"curtailed_{cause}_share" for cause in Cause]]
    assert causes.min().min() >= -1e-9
    assert causes.sum(axis=1).tolist() == pytest.approx(table["curtailed_share"].tolist(), abs=1e-8)


@given(seeds, mixtures, sampled_from(["pro_rata", "lifo", "firm", "tnuos", "own"]), booleans())
@settings(max_examples=18)
def test_the_accounts_close_in_every_year_with_any_mixture_of_features(seed, features, regime, cfd):
    if "behaviours" in features and "storage" in " ".join(features):
        features = [name for name in features if name != "adaptive"]  # All three at once take too long.
    spec = (
        random_spec(seed, zones=4, sites=3, hours=12, one_cost=False, rough=True, cfd=cfd)
        | {"years": 4}
        | FEW_DEVELOPERS
    )
    model = EntryModel(build(with_features(spec, seed, features + ["own"] * (regime == "own"))), regime).run()
    years, projects = model.years, model.projects
    check_gains_add_up(years)
    assert (projects["expected_profit_per_year"] > -1).all()
    if not {"site_storage", "auction", "irish", "lead", "upgrades", "paths", "reform", "behaviours"} & set(features):
        for _, last in projects.tail(1).iterrows():
            assert last["realised_profit_per_year"] == pytest.approx(last["expected_profit_per_year"], abs=1)


@given(seeds, mixtures.filter(lambda features: "adaptive" not in features or "storage" not in " ".join(features)))
@settings(max_examples=4)
def test_the_benchmarks_accounts_close_too_and_the_report_can_be_written(seed, features):
    result = compare(build(with_features(random_spec(seed, sites=2) | {"years": 3} | FEW_DEVELOPERS, seed, features)))
    check_gains_add_up(result.summary.dropna(subset="consumer_gain"))
    assert max(map(len, str(result).splitlines())) <= 100
