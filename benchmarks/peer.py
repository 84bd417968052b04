"""The same problems in PyPSA, built in bulk from a scenario's own arrays and solved by HiGHS."""

import logging
import time
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pypsa

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.grid.system import System

pypsa.options.general.allow_network_requests = False


@dataclass(frozen=True)
class Solved:
    cost: float
    new_mw: Floats
    seconds: float
    """To build and solve."""


def solve(scenario: Scenario, fleet_mw: Floats, may_build: bool = False) -> Solved:
    """Costs are for a year. The scenario must have constant limits and costs, and no outside markets."""
    system, zones, sites = System.of(scenario), np.array(scenario.zones), scenario.sites
    plants, (start, end) = system.plants, system.network.ends.T
    least = np.zeros(len(plants.zone))
    least[system.must_run] = 1
    # The cheapest plant at the hub is large enough to meet the floor by itself.
    cheapest = min(
        (at for at in system.flexible if plants.zone[at] == system.hub), key=lambda at: plants.cost_per_mwh[at, 0]
    )
    least[cheapest] = max(system.floor_mw[0] - plants.mw[system.must_run, 0].sum(), 0) / plants.mw[cheapest, 0]
    logging.disable(logging.WARNING)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        began, network = time.perf_counter(), pypsa.Network(snapshots=range(scenario.hours))
        network.snapshot_weightings["objective"] = HOURS_PER_YEAR / scenario.hours
        network.add("Bus", zones)
        network.add("Load", zones, bus=zones, p_set=pd.DataFrame(system.demand_mw.T, columns=zones))
        limit_mw = system.network.capacity_mw[:, 0]
        network.add("Link", list(scenario.spec.links), bus0=zones[start], bus1=zones[end], p_nom=limit_mw, p_min_pu=-1)
        network.add(
            "Generator",
            [*scenario.spec.plants, *(f"lost load in {zone}" for zone in zones)],
            bus=[*zones[plants.zone], *zones],
            p_nom=[*plants.mw[:, 0], *system.demand_mw.max(axis=1)],
            p_min_pu=[*least, *np.zeros(len(zones))],
            marginal_cost=[*plants.cost_per_mwh[:, 0], *np.full(len(zones), system.value_of_lost_load)],
        )
        names, capital = (
            list(scenario.spec.sites),
            np.array([site.fixed_cost_per_mw_year for site in sites]) * may_build,
        )
        network.add(
            "Generator",
            names,
            bus=zones[[site.zone for site in sites]],
            p_max_pu=pd.DataFrame({site.name: site.availability for site in sites}),
            marginal_cost=[site.variable_cost_per_mwh for site in sites],
            capital_cost=capital,
            p_nom_extendable=may_build,
            **{"p_nom_min" if may_build else "p_nom": fleet_mw},
        )
        for name, store in scenario.spec.storage.items():
            sizes = {"p_nom": store.power_mw, "max_hours": store.energy_mwh / store.power_mw}
            network.add("StorageUnit", name, bus=store.zone, efficiency_store=store.efficiency, **sizes)
        assert network.optimize(log_to_console=False, progress=False) == ("ok", "optimal")
        seconds = time.perf_counter() - began
    new_mw = network.generators["p_nom_opt"][names].to_numpy() - fleet_mw
    return Solved(network.objective - capital @ fleet_mw, new_mw, seconds)
