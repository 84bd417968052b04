"""PyPSA solves what we export, and what we import, to our own dispatch cost."""

import logging
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa
import pytest
from scipy.optimize import linprog
from typer.testing import CliRunner

from abm import InputError, load_scenario
from experiments import compare, export_pypsa, import_pypsa
from experiments.pypsa_exchange.importing import conversion
from experiments.pypsa_exchange.importing.draft import Reservoir
from experiments.pypsa_exchange.importing.reservoirs import best_schedule
from gridentry.cli.main import app
from tests.helpers.pypsa_networks import FEATURES, as_islands, like_pypsa_eur, network_with
from tests.helpers.worlds import build, random_spec, with_features, write

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::FutureWarning", "ignore:numpy.ndarray size changed"
)
pypsa.options.general.allow_network_requests = False
logging.getLogger("linopy").setLevel(logging.ERROR)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def solved(network, **options):
    assert network.optimize(log_to_console=False, **options) == ("ok", "optimal")
    return pytest.approx(network.objective, rel=1e-6)


def imported(network, folder, **options):
    result = import_pypsa(network, **options)
    return load_scenario(result.save(folder) / "study.yaml"), " ".join(result.notes)


def test_pypsa_dispatches_exported_outcomes_at_our_cost():
    """PyPSA takes seconds to set up any model, so the networks are solved as islands of one."""
    cases = [
        (1, [], "pro_rata"),
        (4, ["losses", "markets", "carbon"], "lifo"),
        (7, ["storage", "storage", "site_storage"], "tnuos"),
        (11, ["adaptive", "paths", "upgrades"], "marginal_cost"),
        (12, ["storage"], "planner_expanded"),
    ]
    ours, networks = {}, {}
    for seed, features, case in cases:
        spec = with_features(random_spec(seed, one_cost=False, rough=True), seed, features) | {"years": 3}
        result = export_pypsa(build(spec), case)
        ours[case], networks[case] = result.dispatch_cost, result.network
    together = as_islands(networks)
    assert sum(ours.values()) == solved(together)
    costs = (together.generators_t.p * together.get_switchable_as_dense("Generator", "marginal_cost")).sum()
    assert ours == pytest.approx(costs.groupby(lambda name: name.split("/")[0]).sum().to_dict(), rel=1e-6)


def test_a_round_trip_from_saved_results_keeps_the_cost_in_both_formats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = write(tmp_path, random_spec(5, hours=48) | {"years": 2})
    summary = compare(load_scenario(study), ["lifo"], seed=3).save("run", figures=False) / "summary.csv"
    assert "objective that PyPSA will find" in " ".join(
        run("export-pypsa", "run", "--case", "lifo", "--out", "a.nc").stdout.split()
    )
    assert run("export-pypsa", study, "--case", "lifo", "--seed", "3", "--out", "folder").exit_code == 0
    network = pypsa.Network("a.nc")
    cost, fixed = solved(network), pd.read_csv("run/projects.csv")["social_cost_per_year"].sum()
    assert (pd.read_csv(summary, index_col="case")["system_cost"]["lifo"] - fixed) * 48 / 8760 == cost
    for name in ("a.nc", "folder"):
        assert run("import-pypsa", name, "--out", f"from {name}").exit_code == 0
        assert export_pypsa(load_scenario(f"from {name}/study.yaml")).dispatch_cost == cost
    assert "--force" in run("export-pypsa", study, "--out", "folder").stderr
    Path("hours.csv").write_text(Path("hours.csv").read_text() + "\n")
    assert "has changed" in run("export-pypsa", "run").stderr


def own_network():
    """Two zones at three-hour steps, with nothing that a scenario lacks."""
    rng, network = np.random.default_rng(0), pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=16, freq="3h"))
    network.snapshot_weightings.loc[:, :] = 3

    def series(low, high):
        return pd.Series(rng.uniform(low, high, 16), network.snapshots)

    network.add("Carrier", ["AC", "onwind", "gas"], co2_emissions=[0, 0, 0.2])
    network.add("Bus", ["NO", "=south"])
    network.add(
        "Load",
        ["town", "works"],
        bus="=south",
        p_set=pd.concat({"town": series(200, 900), "works": series(0, 50)}, axis=1),
    )
    network.add("Line", "ac", bus0="NO", bus1="=south", s_nom=400, s_max_pu=0.7, x=0.1)
    network.add("Link", "dc", bus0="NO", bus1="=south", p_nom=100, p_min_pu=-1)
    network.add("Generator", "farm", bus="NO", carrier="onwind", p_nom=900, p_max_pu=series(0, 1), capital_cost=700)
    network.add(
        "Generator",
        "ccgt",
        bus="=south",
        carrier="gas",
        p_nom=500,
        p_min_pu=0.1,
        efficiency=0.5,
        marginal_cost=series(50, 70),
    )
    network.add("Generator", "abroad", bus="NO", p_nom=80, p_min_pu=-0.5, marginal_cost=series(10, 90))
    network.add("Generator", "=south load", bus="=south", carrier="load", sign=1e-3, p_nom=1e9, marginal_cost=3)
    network.add(
        "StorageUnit", "battery", bus="=south", p_nom=60, max_hours=4, efficiency_store=0.9, efficiency_dispatch=0.95
    )
    return network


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


def test_bad_input_is_refused(tmp_path, monkeypatch):
    (tmp_path / "bad.nc").write_text("not netCDF")
    several = own_network()
    several.investment_periods = [2030, 2040]
    for source, message in (
        (tmp_path / "bad.nc", "cannot read"),
        (tmp_path, "buses.csv"),
        (several, "investment periods"),
        (pypsa.Network(), "no bus"),
    ):
        with pytest.raises(InputError, match=message):
            import_pypsa(source)
    assert (
        'Did you mean "lifo"' in run("export-pypsa", "textbook", "--case", "lifoo", "--out", tmp_path / "a.nc").stderr
    )
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert 'pip install ".[pypsa]"' in run("export-pypsa", "textbook").stderr


def small_network(demand_mw):
    network = pypsa.Network(snapshots=range(len(demand_mw)))
    network.add("Bus", "town")
    network.add("Load", "town", bus="town", p_set=demand_mw)
    return network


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


@pytest.mark.parametrize("seed", range(12))
def test_a_reservoirs_schedule_saves_what_a_linear_program_does(seed):
    rng, hours = np.random.default_rng(seed), 15
    step_mw, saving = rng.uniform(0, 30, (hours, 3)), -np.sort(-rng.choice([-5.0, 10, 40, 90], (hours, 3)))
    inflow_mw, size_mwh = rng.uniform(0, rng.uniform(20, 120), hours), rng.choice([0, 25, 80, 5000])
    start_mwh = None if seed % 2 else size_mwh / 20
    reservoir = Reservoir(None, step_mw.sum(axis=1), inflow_mw, size_mwh, start_mwh)
    output_mw = best_schedule(reservoir, step_mw, saving, rng.uniform(0, 99, hours)).mw

    def most_saved(limit_mw):
        """The variables are each step's output and each hour's level. Whatever is left over is spilled."""
        before = np.roll(np.eye(hours), 1, axis=0) if start_mwh is None else np.eye(hours, k=-1)
        outputs = np.kron(np.eye(hours), np.ones(3))
        rows = np.block([[outputs, np.eye(hours) - before], [outputs, 0 * before]])
        water_mwh = inflow_mw + np.eye(hours)[0] * (start_mwh or 0)
        bounds = [(0, mw) for mw in step_mw.ravel()] + [(0, size_mwh)] * hours
        return -linprog(np.r_[-saving.ravel(), np.zeros(hours)], rows, np.r_[water_mwh, limit_mw], bounds=bounds).fun

    taken_mw = np.clip(output_mw[:, None] - (step_mw.cumsum(axis=1) - step_mw), 0, step_mw)
    saved = (taken_mw * np.maximum(saving, 0)).sum()
    assert saved == pytest.approx(most_saved(reservoir.most_mw))
    assert saved == pytest.approx(most_saved(output_mw))


def test_limited_water_and_fuel_go_to_the_peak_and_keep_their_firm_capacity(tmp_path):
    """The first hour needs 130 MW beyond the gas. Water gives 100 MWh in all, peat 45 and wood 20."""
    network = small_network([250.0, 90, 90, 90])
    network.add(
        "Generator", ["gas", "peat"], bus="town", p_nom=[120, 30], marginal_cost=[70, 8], e_sum_max=[np.inf, 45]
    )
    dam = {"p_min_pu": 0, "max_hours": 50, "inflow": 25, "cyclic_state_of_charge": True}
    network.add("StorageUnit", "dam", bus="town", carrier="hydro", p_nom=95, **dam)
    network.add("Bus", "wood", carrier="biomass")
    network.add("Store", "pile", bus="wood", e_nom=80, e_initial=80, marginal_cost=3)
    network.add("Link", "boiler", bus0="wood", bus1="town", carrier="biomass", p_nom=60, efficiency=0.25)
    scenario, _ = imported(network, tmp_path)
    assert export_pypsa(scenario).dispatch_cost == pytest.approx((520 - 165) * 70 + 45 * 8 + 80 * 3)
    offered_mw = [scenario.hourly["plants", name, "capacity_mw"] for name in ("dam", "dam headroom")]
    assert (offered_mw[0].sum(), sum(offered_mw)) == (pytest.approx(100), pytest.approx(95))
    assert scenario.spec.plants["dam headroom"].variable_cost_per_mwh == pytest.approx(70.01)


def test_a_slip_in_the_conversion_is_stated_with_its_size_or_refused(tmp_path, monkeypatch):
    network = small_network([70.0, 130])
    network.add("Generator", "coal", bus="town", carrier="coal", p_nom=180, p_max_pu=[1, 0.5])
    report = str(import_pypsa(network))
    assert [line.split() for line in report.splitlines() if line.startswith(("Demand  ", "coal"))] == [
        ["Demand", "130", "130", "876", "876"],
        ["coal", "180", "180", "1,183", "1,183"],
    ]
    assert "osses" not in report
    monkeypatch.setattr(conversion, "add_generators", lambda draft: None)
    _, notes = imported(network, tmp_path)
    loss = 'The network has 1,183 GWh a year under "coal", and the scenario has 0.'
    assert all(
        loss in text for text in (notes, *((tmp_path / name).read_text() for name in ("study.yaml", "import.txt")))
    )
    assert "imported with losses" in run("check", tmp_path / "study.yaml").stdout
    monkeypatch.setattr(conversion, "write_demand", lambda draft: None)
    with pytest.raises(InputError, match='876 GWh a year under "Demand", and the scenario has 0'):
        import_pypsa(network)


def test_a_network_whose_demand_or_plants_would_be_lost_is_refused():
    network = small_network([60.0, 140])
    network.add("Generator", "gas", bus="town", p_nom_extendable=True, p_nom_min=90, capital_cost=5)
    with pytest.raises(InputError, match=r"219 GWh a year of demand \(25%\) is unserved, and up to 50 MW.*\(gas\)"):
        import_pypsa(network)
    network.add("Bus", "suburb", carrier="mains")
    network.loads["bus"] = "suburb"
    with pytest.raises(InputError, match=r'no demand.*suburb has a load, and the carrier "mains"'):
        import_pypsa(network)
    network.add("Generator", "diesel", bus="suburb", p_nom=30)
    network.add("Link", "feeder", bus0="town", bus1="suburb", p_nom=200, p_min_pu=-1)
    with pytest.raises(InputError, match=r"876 GWh a year.*at the bus suburb can through the link feeder"):
        import_pypsa(network)
    network.generators["p_nom"] = np.nan
    with pytest.raises(InputError, match="Generator gas has a p_nom of nan"):
        import_pypsa(network)
    network.loads["bus"] = "suberb"
    with pytest.raises(InputError, match='Load town has the bus "suberb", which is not a bus'):
        import_pypsa(network)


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
