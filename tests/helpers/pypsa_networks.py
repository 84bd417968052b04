"""Seeded PyPSA networks with invented numbers, and helpers that solve and import them.

They are laid out as PyPSA's users and PyPSA-Eur lay them out.
"""

import logging

import numpy as np
import pandas as pd
import pypsa
import pytest
from typer.testing import CliRunner

from abm import load_scenario
from experiments import import_pypsa
from gridentry.cli.main import app

pypsa.options.general.allow_network_requests = False
logging.getLogger("linopy").setLevel(logging.ERROR)
IGNORE_PYPSA_WARNINGS = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::FutureWarning", "ignore:numpy.ndarray size changed"
)

FEATURES = (
    *("transformer", "unlimited", "pair", "low_voltage", "fuel_link", "short_of_fuel", "must_take", "p_set"),
    *("market", "inactive", "one_period", "reservoir", "energy_limit", "store_with_links", "heat_pump"),
)
"""A scenario can hold each of these, so its dispatch should cost what PyPSA's does."""


class Builder:
    """Three zones in a row, each with a load and load shedding, and with wind and gas.

    Each of `FEATURES` is a method, which adds it.
    """

    def __init__(self, seed, snapshots=12):
        self.rng, self.network = np.random.default_rng(seed), pypsa.Network()
        step = int(self.rng.choice([1, 3]))
        self.network.set_snapshots(pd.date_range("2031-03-01", periods=snapshots, freq=f"{step}h"))
        self.network.snapshot_weightings.loc[:, :] = step
        self.hours, self.zones, self.add = snapshots * step, ["a", "b", "c"], self.network.add
        self.add("Bus", self.zones)
        self.add("Load", self.zones, bus=self.zones, p_set=self.rng.uniform(40, 260, (snapshots, 3)))
        shedding = {"carrier": "load", "sign": 1e-3, "p_nom": 1e9, "marginal_cost": 4}
        self.add("Generator", self.zones, suffix=" load", bus=self.zones, **shedding)
        self.add(
            "Generator", "wind", bus="a", carrier="onwind", p_nom=self.number(100, 500), p_max_pu=self.series(0, 1)
        )
        costs = self.rng.uniform(40, 120, 3)
        self.add("Generator", self.zones, suffix=" gas", bus=self.zones, carrier="gas", p_nom=170, marginal_cost=costs)
        line = {"type": "Al/St 240/40 4-bundle 380.0", "length": 90, "s_nom": self.number(30, 200), "s_max_pu": 0.7}
        self.add("Line", "ab", bus0="a", bus1="b", **line)

    def number(self, low, high):
        return float(self.rng.uniform(low, high))

    def series(self, low, high):
        return pd.Series(self.rng.uniform(low, high, len(self.network.snapshots)), self.network.snapshots)

    def zone(self):
        return str(self.rng.choice(self.zones))

    def transformer(self):
        self.add("Transformer", "tx", bus0="b", bus1="c", type="63 MVA 110/20 kV", num_parallel=2, s_max_pu=0.9)

    def unlimited(self):
        size = {"p_nom": np.inf} if self.rng.random() < 0.5 else {"p_nom_extendable": True}
        self.add("Link", "open", bus0="b", bus1="c", p_min_pu=-1, **size)
        self.add("Generator", "backup", bus=self.zone(), carrier="oil", marginal_cost=310, **size)

    def pair(self):
        ends = ["a", "c"]
        self.add("Link", ["dc", "dc-reversed"], bus0=ends, bus1=ends[::-1], carrier="DC", p_nom=self.number(10, 90))

    def low_voltage(self):
        """With losses, rooftop solar stays under the load. Without, the link may fill."""
        ends, efficiency = [self.zone(), "homes"], self.rng.choice([1, 0.96])
        self.add("Bus", "homes", carrier="low voltage")
        size = {"p_nom": self.rng.choice([400, 95]) if efficiency == 1 else 400, "efficiency": efficiency}
        self.add("Link", ["feeder", "feeder-reversed"], bus0=ends, bus1=ends[::-1], **size)
        self.add("Load", "homes", bus="homes", p_set=self.series(60, 90))
        roofs = {"p_nom": 250 if efficiency == 1 else 55, "p_max_pu": self.series(0, 1)}
        self.add("Generator", "roofs", bus="homes", carrier="solar rooftop", **roofs)

    def fuel_link(self):
        self.add("Bus", ["crude", "oil", "air"], carrier=["oil primary", "oil", "co2"])
        self.add("Store", "air", bus="air", e_nom=np.inf, e_min_pu=-1, marginal_cost=-self.number(0, 70))
        self.add("Generator", "well", bus="crude", p_nom_extendable=True, marginal_cost=self.series(10, 25))
        self.add(
            "Link",
            ["refinery", "turbine"],
            bus0=["crude", "oil"],
            bus1=["oil", self.zone()],
            bus2="air",
            carrier=["refining", "OCGT"],
            p_nom=[1e6, self.number(100, 400)],
            p_min_pu=[0, 0.05],
            efficiency=[0.95, 0.4],
            efficiency2=[0.013, 0.26],
            marginal_cost=[1, 2],
        )

    def short_of_fuel(self):
        self.add("Bus", "wood", carrier="solid biomass")
        self.add("Link", "boiler", bus0="wood", bus1=self.zone(), carrier="biomass", p_nom=200, efficiency=0.35)
        stock_mwh, form = self.number(20, 120) * self.hours, self.rng.integers(3)
        if form == 0:
            self.add("Store", "pile", bus="wood", e_nom=stock_mwh, e_initial=stock_mwh, marginal_cost=7)
        else:
            self.add("Generator", "forest", bus="wood", p_nom=150, p_max_pu=self.series(0, 1), marginal_cost=7)
        if form == 2:
            self.add("Store", "yard", bus="wood", e_nom=self.number(50, 900), e_cyclic=True)

    def must_take(self):
        zone, weather = self.zone(), self.series(0, 1)
        self.add("Generator", "pv", bus=zone, carrier="solar", p_nom=140, p_min_pu=weather, p_max_pu=weather)
        self.add("Generator", "sink", bus=zone, carrier="curtailment", p_nom=1e6, p_min_pu=-1, p_max_pu=0)

    def p_set(self):
        fixed_mw = self.series(0, 20).where(self.series(0, 1) < 0.7)
        self.add("Generator", "waste", bus=self.zone(), carrier="waste", p_nom=30, p_set=fixed_mw, marginal_cost=75)
        self.add("Generator", "river", bus=self.zone(), carrier="ror", p_nom=45, p_max_pu=self.series(0.2, 1))

    def market(self):
        self.add("Generator", "abroad", bus=self.zone(), p_nom=60, p_min_pu=-0.6, marginal_cost=self.series(20, 130))
        self.add("Load", "embedded", bus=self.zone(), sign=1, p_set=self.series(0, 8))

    def inactive(self):
        self.add("Generator", "closed", bus=self.zone(), p_nom=500, marginal_cost=1, active=False)
        self.add("Load", "gone", bus=self.zone(), p_set=300, active=False)

    def one_period(self):
        lives = {"build_year": [1990, 2036, 2030], "lifetime": 45}
        self.add("Generator", ["retired", "future", "young"], bus="b", p_nom=50, marginal_cost=9, **lives)
        self.network.investment_periods = [2035]

    def reservoir(self):
        hours = self.rng.choice([0, 2, 6, 900])
        self.add(
            "StorageUnit",
            "dam",
            bus=self.zone(),
            carrier="hydro",
            p_nom=130,
            p_min_pu=0,
            max_hours=hours,
            efficiency_store=0,
            efficiency_dispatch=0.9,
            inflow=self.series(0, self.number(30, 220)),
            marginal_cost=self.number(0, 3),
            cyclic_state_of_charge=self.rng.random() < 0.6,
            state_of_charge_initial=min(hours, 3) * 100,
        )

    def energy_limit(self):
        limit_mwh = self.number(10, 60) * self.hours
        self.add("Generator", "peat", bus=self.zone(), carrier="peat", p_nom=90, marginal_cost=22, e_sum_max=limit_mwh)

    def store_with_links(self):
        ends = [self.zone(), "cells"]
        self.add("Bus", "cells", carrier="battery")
        self.add("Store", "cells", bus="cells", e_nom=self.number(50, 400))
        sizes = {"p_nom": [45, 50], "efficiency": [0.95, 0.9], "carrier": ["charger", "discharger"]}
        self.add("Link", ["charger", "discharger"], bus0=ends, bus1=ends[::-1], **sizes)

    def heat_pump(self):
        self.add("Bus", "heat", carrier="rural heat")
        self.add("Load", "heat", bus="heat", p_set=self.series(10, 60))
        self.add("Link", "pump", bus0=self.zone(), bus1="heat", p_nom=99, efficiency=self.series(2, 4))


def network_with(seed, features, snapshots=12):
    """The builder's three zones, with these of `FEATURES`."""
    builder = Builder(seed, snapshots)
    # The order decides the random draws, so it is fixed. An investment period changes the snapshots, so it comes last.
    for feature in sorted(features, key=lambda feature: (feature == "one_period", feature)):
        getattr(builder, feature)()
    return builder.network


def like_pypsa_eur(seed, nodes=2, snapshots=8, heat=True):
    """The layout of PyPSA-Eur's sector-coupled networks, before they are solved."""
    rng, network = np.random.default_rng(seed), pypsa.Network()
    network.set_snapshots(pd.date_range("2013-01-01", periods=snapshots, freq="3h"))
    network.snapshot_weightings.loc[:, :] = 3
    years, add, ac = 3 * snapshots / 8760, network.add, pd.Index([f"N{at}" for at in range(nodes)])
    low, cells, hydrogen, warm = ac + " low voltage", ac + " home battery", ac + " H2", ac + " heat"

    def series(least, most):
        return rng.uniform(least, most, (snapshots, nodes))

    def extendable(kind, names, carrier, cost_per_year, **more):
        size = {"e_nom_extendable" if kind == "Store" else "p_nom_extendable": True}
        add(kind, names + f" {carrier}", carrier=carrier, capital_cost=cost_per_year * years, **size, **more)

    add("Carrier", "co2", co2_emissions=-1)
    add("Bus", ["EU gas", "co2 atmosphere"], carrier=["gas", "co2"])
    for buses, carrier in ((ac, "AC"), (low, "low voltage"), (cells, "home battery"), (hydrogen, "H2")):
        add("Bus", buses, carrier=carrier)
    add("Load", ac, bus=low, carrier="electricity", p_set=series(500, 900))
    add("Line", ac[1:], bus0=ac[:-1], bus1=ac[1:], x=0.1, s_nom=300, s_max_pu=0.7)
    for start, end, name, cost in ((ac, low, "distribution", 47_000), (low, ac, "distribution-reversed", 0)):
        extendable("Link", ac, name, cost, bus0=start, bus1=end, efficiency=0.97)
    extendable("Generator", ac, "onwind", 340_000, bus=ac, p_max_pu=series(0, 1), marginal_cost=0.015)
    extendable("Generator", ac, "solar rooftop", 45_000, bus=low, p_max_pu=series(0, 0.4), p_nom_max=400)
    add("Generator", ac + " ror", bus=ac, carrier="ror", p_nom=40, p_max_pu=series(0.3, 0.9))
    add("Generator", "EU gas", bus="EU gas", carrier="gas", p_nom_extendable=True, marginal_cost=24)
    add("Store", "EU gas", bus="EU gas", e_nom_extendable=True, e_cyclic=True, capital_cost=0.1)
    add("Store", "co2 atmosphere", bus="co2 atmosphere", carrier="co2", e_nom=np.inf, e_min_pu=-1)
    burning = {"bus0": "EU gas", "bus2": "co2 atmosphere", "efficiency2": 0.2}
    extendable("Link", ac, "OCGT", 19_000, bus1=ac, efficiency=0.4, marginal_cost=1.8, **burning)
    unit = {"bus": ac, "efficiency_dispatch": 0.9, "cyclic_state_of_charge": True}
    dam = {"p_min_pu": 0, "efficiency_store": 0, "max_hours": 700, "inflow": series(20, 60)}
    add("StorageUnit", ac + " hydro", carrier="hydro", p_nom=110, **dam, **unit)
    add("StorageUnit", ac + " PHS", carrier="PHS", p_nom=30, max_hours=6, efficiency_store=0.87, **unit)
    for grid, bus, carrier, kept in ((low, cells, "home battery", 0.98), (ac, hydrogen, "H2", 0.6)):
        extendable("Store", ac, carrier, 30_000, bus=bus, e_cyclic=True)
        extendable("Link", ac, f"{carrier} charger", 9_000, bus0=grid, bus1=bus, efficiency=kept)
        extendable("Link", ac, f"{carrier} discharger", 100, bus0=bus, bus1=grid, efficiency=kept)
    if heat:
        add("Bus", warm, carrier="rural heat")
        add("Load", warm, bus=warm, p_set=series(200, 600))
        extendable("Link", ac, "heat pump", 90_000, bus0=low, bus1=warm, efficiency=series(2, 4))
        extendable("Link", ac, "gas boiler", 20_000, bus1=warm, efficiency=0.95, **burning)
    add(
        "Generator",
        network.buses.index,
        suffix=" load",
        bus=network.buses.index,
        carrier="load",
        p_nom=np.inf,
        marginal_cost=1e5,
    )
    cap = {"carrier_attribute": "co2_emissions", "sense": "<=", "constant": 170.0 * nodes * 3 * snapshots}
    add("GlobalConstraint", "CO2Limit", **cap)
    return network


def as_islands(networks):
    """One network that holds these hourly ones unjoined. Each name starts with its network's key and a slash."""
    together = pypsa.Network(snapshots=next(iter(networks.values())).snapshots)
    for kind in ("Bus", "Load", "Generator", "Link", "StorageUnit"):
        tables, series = [], {}
        for key, network in networks.items():
            assert network.snapshots.equals(together.snapshots)
            component = network.components[kind]
            buses = {
                end: f"{key}/" + component.static[end] for end in ("bus", "bus0", "bus1") if end in component.static
            }
            tables.append(component.static.assign(**buses).add_prefix(f"{key}/", axis=0))
            for attribute, values in component.dynamic.items():
                series.setdefault(attribute, []).append(values.add_prefix(f"{key}/"))
        static = pd.concat([table for table in tables if len(table)])
        together.add(kind, static.index, **static)
        together.components[kind].dynamic.update({name: pd.concat(parts, axis=1) for name, parts in series.items()})
    return together


def small_network(demand_mw):
    """One bus, "town", with this hourly load and nothing else."""
    network = pypsa.Network(snapshots=range(len(demand_mw)))
    network.add("Bus", "town")
    network.add("Load", "town", bus="town", p_set=demand_mw)
    return network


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


def solved(network, **options):
    """Solves a network, and returns its cost for comparing to one part in a million."""
    assert network.optimize(log_to_console=False, io_api="direct", **options) == ("ok", "optimal")
    return pytest.approx(network.objective, rel=1e-6)


def imported(network, folder, **options):
    """The scenario that a network gives once saved and loaded, and the import's notes as one text."""
    result = import_pypsa(network, **options)
    return load_scenario(result.save(folder) / "study.yaml"), " ".join(result.notes)


def run(*arguments):
    """Runs the command `gridentry`."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
