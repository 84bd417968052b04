"""What every benchmark returns, and what their searches share."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from abm.common.arrays import Floats
from abm.common.outcomes import StoppedBy
from abm.grid.system import System
from abm.market.accounts import Accounts
from abm.scenario.scenario import Scenario
from experiments.equilibria.solution import TOLERANCE, Solution

PROBE_MW = 1e-3
"""An empty site still offers a kW, to show how its first MW would fare."""


class Status(StrEnum):
    CONVERGED = "converged"
    NOT_CONVERGED = "not_converged"
    UNBOUNDED = "unbounded"
    TARGET_UNMET = "target_unmet"


@dataclass(frozen=True, eq=False)
class Benchmark:
    """Its capacities and accounts mean something only if it converged."""

    status: Status
    residual: float
    new_mw: Floats
    added_mw: Floats
    accounts: Accounts
    stopped_by: StoppedBy | None = None
    optimality_gap: float | None = None
    """For a planner: no outcome has a yearly system cost lower by more than this. None if that is unproven."""
    solution: Solution | None = None
    """For a planner."""


def status_of(solution: Solution) -> Status:
    if solution.unbounded:
        return Status.UNBOUNDED
    return Status.CONVERGED if solution.residual <= TOLERANCE else Status.NOT_CONVERGED


def stopped_by(scenario: Scenario, new_mw: Floats, profit: Floats) -> StoppedBy:
    """`profit` is that of the last MW, before any shadow price of a cap."""
    sites = zip(scenario.sites, new_mw, profit, site_costs(scenario), strict=False)
    held_back = {site: mw for site, mw, its_profit, cost in sites if its_profit > TOLERANCE * cost}
    if any(mw >= site.max_mw for site, mw in held_back.items()):
        return StoppedBy.SITE_LIMIT
    return StoppedBy.CAP if any(scenario.cap_mw(site.zone) < np.inf for site in held_back) else StoppedBy.PROFIT


def site_costs(scenario: Scenario) -> Floats:
    return np.array([scenario.last_mw_cost_per_year(site, 0) for site in scenario.sites])


def likely_mw(system: System) -> float:
    """A first guess at the most that any one site could want. It also sets how finely the answer is resolved."""
    return float(np.clip(system.demand_mw.sum(axis=0).max() + system.network.capacity_mw.max(initial=0), 100, 1e5))
