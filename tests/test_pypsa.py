"""PyPSA solves what we export, and what we import, to our own dispatch cost."""

import logging
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa
import pytest
from typer.testing import CliRunner
from worlds import build, random_spec, with_features, write

from abm import InputError, load_scenario
from experiments import compare, export_pypsa, import_pypsa
from experiments.cli.main import app

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::FutureWarning", "ignore:numpy.ndarray size changed"
)
pypsa.options.general.allow_network_requests = False
logging.getLogger("linopy").setLevel(logging.ERROR)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def solved(network):
    assert network.optimize(log_to_console=False) == ("ok", "optimal")
    return pytest.approx(network.objective, rel=1e-6)


def imported(network, folder, **options):
    result = import_pypsa(network, **options)
    return load_scenario(result.save(folder) / "study.yaml"), " ".join(result.notes)


@pytest.mark.parametrize(
    ("seed", "features", "case"),
    [
        (1, [], "pro_rata"),
        (4, ["losses", "markets", "carbon"], "lifo"),
        (7, ["storage", "storage", "site_storage"], "tnuos"),
        (11, ["adaptive", "paths", "upgrades"], "marginal_cost"),
        (12, ["storage"], "planner_expanded"),
    ],
)
def test_pypsa_dispatches_an_exported_outcome_at_our_cost(seed, features, case):
    spec = with_features(random_spec(seed, one_cost=False, rough=True), seed, features) | {"years": 3}
    result = export_pypsa(build(spec), case)
    assert result.dispatch_cost == solved(result.network)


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
