"""Dispatches the existing wind and solar of a small scenario, for the tests of the grid."""

import pickle
from functools import cache

from hypothesis.strategies import integers

from abm.grid.curtailment.whole_fleet import Operation
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection, by_rank
from abm.grid.system import System
from regimes import ConnectionTerms
from tests.helpers.worlds import build, random_spec

shared_seeds = integers(0, 49)
"""Few enough seeds that tests draw the same grids, and so share the time that it takes to load them."""
MOST_VRE_MW = 1e4


def build_once(spec):
    """Loads a scenario, or returns the one that was loaded from an equal spec."""
    return _build_pickled(pickle.dumps(spec))


@cache
def _build_pickled(spec):
    return build(pickle.loads(spec))


def crowded(seed, hours=12, **options):
    """Returns a random grid with enough wind and solar on it to be curtailed."""
    spec = random_spec(seed, zones=6, sites=6, hours=hours, **options)
    for index, site in enumerate(spec["sites"].values()):
        site["existing_mw"] += 100 * (index + 1)
    return spec


def run(spec, ranks):
    """Dispatches the sites in these ranks. Returns the scenario, each site's output, and the rest of the dispatch."""
    scenario = build_once(spec)
    pairs = zip(scenario.sites, ranks, strict=False)
    fleet = [Connection(site, site.existing_mw, ConnectionTerms(rank=rank)) for site, rank in pairs]
    grid = Operation(System.of(scenario), by_rank(fleet), DispatchOptions(MOST_VRE_MW))
    shares = {site: share for rank in grid.shares() for site, share in rank.items()}
    output = {site.name: shares[site] * site.availability * site.existing_mw for site in scenario.sites}
    return scenario, output, grid.dispatch


def hourly_cost(scenario, output, dispatch):
    """Returns the running cost of each hour, summed from what `run` returns."""
    system = dispatch.system
    return (
        sum(output[site.name] * site.variable_cost_per_mwh for site in scenario.sites)
        + (dispatch.plant_mw * system.plants.cost_per_mwh).sum(axis=0)
        + (dispatch.import_mw * system.imports.cost_per_mwh).sum(axis=0)
        + dispatch.lost_load_mw.sum(axis=0) * system.value_of_lost_load
    )


def plant(mw, cost, **more):
    return {"capacity_mw": mw, "variable_cost_per_mwh": cost, **more}
