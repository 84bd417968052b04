"""The six benchmarks, and the regime that each is the theory of."""

from collections.abc import Callable
from functools import partial

import numpy as np

from abm.market.settlement import settle_no_entry
from abm.scenario.scenario import Scenario
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.equilibria.free_entry import AVERAGE_COST, LEVELISED_COST, MARGINAL_COST, free_entry
from experiments.equilibria.planner import planner


def no_entry(scenario: Scenario) -> Benchmark:
    new_mw, added_mw = np.zeros(len(scenario.sites)), np.zeros(len(scenario.spec.links))
    return Benchmark(Status.CONVERGED, 0.0, new_mw, added_mw, settle_no_entry(scenario))


BENCHMARKS: dict[str, Callable[[Scenario], Benchmark]] = {
    "no_entry": no_entry,
    "levelised_cost": partial(free_entry, condition=LEVELISED_COST),
    "average_cost": partial(free_entry, condition=AVERAGE_COST),
    "marginal_cost": partial(free_entry, condition=MARGINAL_COST),
    "planner": partial(planner, expand_links=False),
    "planner_expanded": partial(planner, expand_links=True),
}

BENCHMARK_OF = {
    "pro_rata": "average_cost",
    "lifo": "marginal_cost",
    "firm": "levelised_cost",
    "tnuos": "planner_expanded",
}
