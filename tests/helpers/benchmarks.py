"""What the tests of the benchmarks share."""

import numpy as np
from hypothesis.strategies import integers

from experiments.equilibria.cases import BENCHMARKS

seeds = integers(0, 2**32)
FREE_ENTRY = ("levelised_cost", "average_cost", "marginal_cost")


def solved(scenario, name):
    """The benchmark with this name, which must have converged."""
    benchmark = BENCHMARKS[name](scenario)
    assert benchmark.status == "converged"
    return benchmark


def flat_world(**site):
    """One zone in which nothing varies, with gas at 50 per MWh and wind that costs 20. `site` changes the wind."""
    wind = {"zone": "a", "availability": 0.5, "fixed_cost_per_mw_year": 87_600, **site}
    gas = {"zone": "a", "capacity_mw": 200, "variable_cost_per_mwh": 50}
    return {"zones": {"a": {"demand_mw": 100}}, "plants": {"gas": gas}, "sites": {"wind": wind}}


def give_up(problem):
    """Stands in for one of the solver's methods, and returns an answer that misses by the whole of each cost."""
    return problem.certify(np.ones((1, len(problem.cost))), problem.cost[None])
