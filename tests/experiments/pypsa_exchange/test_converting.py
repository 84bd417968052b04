"""An imported network costs what PyPSA finds, and all that it loses is listed."""

import warnings

import numpy as np
import pytest

from abm import InputError
from experiments import export_pypsa, import_pypsa
from tests.helpers.pypsa_networks import (
    FEATURES,
    IGNORE_PYPSA_WARNINGS,
    imported,
    like_pypsa_eur,
    network_with,
    own_network,
    small_network,
    solved,
)

pytestmark = IGNORE_PYPSA_WARNINGS


def test_an_imported_network_costs_what_pypsa_finds_there_and_back(tmp_path):
    network = own_network()
    scenario, notes = imported(network, tmp_path)
    back, cost = export_pypsa(scenario), solved(network)
    assert back.dispatch_cost == cost
    assert back.dispatch_cost == solved(back.network)
    spec = scenario.spec
    assert (spec.market.hub, spec.market.value_of_lost_load, spec.plants["ccgt"].tco2_per_mwh) == ("=south", 3000, 0.4)
    assert spec.sites["farm"].fixed_cost_per_mw_year == pytest.approx(700 * 8760 / 48)
    assert "Dropped" not in notes
    sentence = f"costs {network.objective:,.0f} to run, and the scenario with no entry costs {network.objective:,.0f}."
    assert sentence in " ".join(str(import_pypsa(network, optimised=True)).split())
    network.generators_t.p["ccgt"] *= 2
    assert "PyPSA's solution costs" in " ".join(import_pypsa(network, optimised=True).notes)


def test_all_that_is_dropped_or_approximated_is_listed(tmp_path):
    network = own_network()
    network.add("Bus", ["cells", "hydrogen", "third"], carrier=["battery", "H2", "AC"])
    network.add(
        "Line",
        ["b", "c"],
        bus0="third",
        bus1=["NO", "=south"],
        s_nom=50,
        x=0.1,
        s_nom_extendable=True,
        s_nom_max=90,
        capital_cost=48,
    )
    network.add(
        "Link",
        ["in", "out", "cell"],
        bus0=["NO", "cells", "NO"],
        bus1=["cells", "NO", "hydrogen"],
        p_nom=50,
        efficiency=0.9,
    )
    network.add("Link", ["east", "west"], bus0=["NO", "third"], bus1=["third", "NO"], p_nom=30, efficiency=0.97)
    network.add("Store", ["pack", "cavern"], bus=["cells", "hydrogen"], e_nom=100)
    network.add(
        "Generator",
        "pv",
        bus="third",
        carrier="solar",
        p_nom_extendable=True,
        p_nom_max=70,
        capital_cost=96,
        p_max_pu=0.2,
    )
    network.add(
        "Generator",
        "coal",
        bus="third",
        p_nom=90,
        committable=True,
        p_min_pu=0.4,
        ramp_limit_up=0.1,
        p_nom_extendable=True,
    )
    network.add("Generator", "old", bus="third", p_nom=5, active=False)
    network.add("StorageUnit", "dam", bus="NO", p_nom=9, p_min_pu=0, inflow=4, standing_loss=0.01)
    network.add("GlobalConstraint", "cap", constant=1)
    network.add("Link", "forced", bus0="=south", bus1="NO", p_nom=5, p_min_pu=1)
    scenario, notes = imported(network, tmp_path)
    for part in (
        "loops",
        "least flow of these is dropped: forced",
        "(Link): cell",
        "cavern",
        "efficiency: east, west",
        "ramp_limit_up: coal",
        "commitment",
        "(Generator): old",
        "Inflow",
        "standing_loss: dam",
        "GlobalConstraint: cap",
    ):
        assert part in notes
    spec = scenario.spec
    assert spec.storage["pack"].model_dump(exclude={"zone"}) == pytest.approx(
        {"power_mw": 45, "energy_mwh": 90, "efficiency": 0.81, "fixed_cost_per_mw_year": 0}
    )
    assert (spec.links["east"].capacity_mw, "west" in spec.links, spec.sites["pv"].max_mw) == (30, False, 70)
    assert spec.links["b"].expansion[0].model_dump() == {"cost_per_mw_year": 8760, "up_to_mw": 40}


def test_a_name_alone_makes_nothing_a_site_or_lost_load_and_a_stores_links_keep_their_limits(tmp_path):
    network = own_network()
    plants = {"Windsor CCGT": "", "nuclear": "base load", "response": "load shedding"}
    network.add("Generator", list(plants), bus="=south", carrier=list(plants.values()), p_nom=20, marginal_cost=-1)
    network.add("Generator", "pv", bus="NO", carrier="solar", p_nom=90, p_nom_max=30, p_nom_extendable=True)
    network.add("Bus", "cells", carrier="battery")
    network.add("Store", "pack", bus="cells", e_nom=100)
    ends = ["NO", "cells"]
    network.add("Link", ["in", "out"], bus0=ends, bus1=ends[::-1], p_nom=50, p_max_pu=0.1, marginal_cost=9)
    network.snapshot_weightings["stores"] = 1.0
    scenario, notes = imported(network, tmp_path)
    assert set(plants) < set(scenario.spec.plants)
    assert (scenario.spec.storage["pack"].power_mw, scenario.spec.sites["pv"].existing_mw) == (5, 30)
    for part in ("marginal_cost: in, out", "store weightings", "cost less to run", "counts as built"):
        assert part in notes
    with pytest.raises(InputError, match="not been solved"):
        import_pypsa(network, optimised=True)
    network.add("Generator", "stepped", bus="NO", p_nom=9, marginal_cost={0.0: 0.0, 0.5: 40.0, 1.0: 90.0})
    with pytest.raises(InputError, match="stepped has a piecewise marginal_cost"):
        import_pypsa(network)


def test_a_network_with_every_feature_costs_what_pypsa_finds(tmp_path):
    features = set(FEATURES) - {"energy_limit", "short_of_fuel", "store_with_links"}
    network = network_with(41, features)
    scenario, notes = imported(network, tmp_path)
    assert export_pypsa(scenario).dispatch_cost == solved(network, multi_investment_periods=True)
    spec = scenario.spec
    assert spec.links["tx"].capacity_mw == pytest.approx(63 * 0.9)
    assert "never binds: backup, open" in notes
    assert (spec.zones.keys(), spec.plants.keys() & {"retired", "future", "young"}) == ({"a", "b", "c"}, {"young"})
    assert spec.plants["turbine"].tco2_per_mwh == pytest.approx((0.26 + 0.013 / 0.95) / 0.4)
    weather = network.generators_t.p_max_pu["pv"]
    assert scenario.hourly["sites", "pv", "availability"].mean() == pytest.approx(weather.mean())
    assert "p_min_pu or p_set forces is only on offer: pv" in notes
    assert "The network has" not in notes


def test_pypsa_eurs_layout_is_refused_until_it_is_solved_and_then_keeps_its_demand_and_plants(tmp_path):
    network = like_pypsa_eur(2)
    with pytest.raises(InputError, match=r"not known until it is solved.*N0 heat pump.*--optimised"):
        import_pypsa(network)
    solved(network)
    scenario, notes = imported(network, tmp_path, optimised=True)
    spec, hourly, links = scenario.spec, scenario.hourly, network.links
    used_mw = network.loads_t.p_set["N1"] + network.links_t.p0["N1 heat pump"]
    assert hourly["zones", "N1", "demand_mw"][::3] == pytest.approx(used_mw.to_numpy() / 0.97)
    turbine = spec.plants["N1 OCGT"]
    assert turbine.capacity_mw == pytest.approx(0.4 * links.at["N1 OCGT", "p_nom_opt"])
    assert (turbine.variable_cost_per_mwh, turbine.tco2_per_mwh) == pytest.approx(((24 + 1.8) / 0.4, 0.5))
    assert spec.market.carbon_price_per_t == pytest.approx(-network.global_constraints.at["CO2Limit", "mu"])
    assert spec.market.carbon_price_per_t > 1
    roofs = spec.sites["N0 solar rooftop"]
    assert (roofs.zone, roofs.existing_mw, roofs.loss_factor) == ("N0", pytest.approx(400), pytest.approx(1 / 0.97))
    assert (list(spec.zones), spec.market.value_of_lost_load) == (["N0", "N1"], 1e5)
    assert {"N0 PHS", "N1 PHS"} <= spec.storage.keys()
    assert {"N0 hydro", "N0 ror"} <= spec.plants.keys()
    assert "held at PyPSA's solution" in notes


def test_a_feeder_that_can_fill_stays_a_link_and_a_sole_supply_becomes_demand(tmp_path):
    network = small_network([10.0, 20])
    network.add("Bus", ["homes", "cars"], carrier=["low voltage", "EV battery"])
    network.add("Load", ["homes", "cars"], bus=["homes", "cars"], p_set=[33, 18])
    ends = {"bus0": ["town", "homes"], "bus1": ["homes", "cars"]}
    network.add("Link", ["feeder", "charger"], **ends, p_nom=[45, 25], p_min_pu=[-1, 0], efficiency=[1, 0.9])
    network.add("Store", "tank", bus="town", e_nom=7)
    spec = imported(network, tmp_path)[0].spec
    assert (spec.links["feeder"].capacity_mw, spec.zones["homes"].demand_mw) == (45, pytest.approx(33 + 20))
    assert (spec.storage["tank"].power_mw, spec.storage["tank"].energy_mwh) == (7, 7)


def test_many_must_take_farms_keep_their_weather_and_import_in_silence(tmp_path, caplog):
    network, names = small_network([900.0, 700]), [f"farm {at}" for at in range(104)]
    weather = np.random.default_rng(0).uniform(0, 1, (2, 104))
    farms = {"carrier": "offwind", "p_nom_extendable": True, "capital_cost": 30}
    network.add("Generator", names, bus="town", p_min_pu=weather, p_max_pu=weather, **farms)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        scenario, notes = imported(network, tmp_path)
    assert np.array([site.availability for site in scenario.sites]) == pytest.approx(weather.T)
    assert "the p_min_pu of these is dropped: farm 0" in notes
    assert not caplog.records
