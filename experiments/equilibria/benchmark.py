"""What every benchmark returns, and what their searches share."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from abm.arrays import Floats
from abm.developers.queue import StoppedBy
from abm.grid.system import System
from abm.market.accounts import Accounts
from abm.scenario.scenario import Scenario, Site
from experiments.equilibria.solution import TOLERANCE, Solution

_PROBE_MW = 1e-3


class Status(StrEnum):
    CONVERGED = "converged"
    NOT_CONVERGED = "not_converged"
    UNBOUNDED = "unbounded"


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


def status_of(solution: Solution) -> Status:
    if solution.unbounded:
        return Status.UNBOUNDED
    return Status.CONVERGED if solution.residual <= TOLERANCE else Status.NOT_CONVERGED


def stopped_by(scenario: Scenario, solution: Solution) -> StoppedBy:
    held_back = (
        mw >= site.max_mw and profit > TOLERANCE * site.fixed_cost_per_mw_year
        for site, mw, profit in zip(scenario.sites, solution.mw, solution.profit, strict=False)
    )
    return StoppedBy.SITE_LIMIT if any(held_back) else StoppedBy.PROFIT


def site_limits_and_costs(scenario: Scenario) -> tuple[Floats, Floats]:
    sites = scenario.sites
    return np.array([site.max_mw for site in sites]), np.array([site.fixed_cost_per_mw_year for site in sites])


def likely_mw(system: System) -> float:
    """A first guess at the most that any one site could want. It also sets how finely the answer is resolved."""
    return float(np.clip(system.demand_mw.sum(axis=0).max() + system.network.capacity_mw.max(initial=0), 100, 1e5))


def offered_mw(scenario: Scenario, new_mw: Floats) -> dict[Site, Floats]:
    """An empty site still offers a kW, to show how its first MW would fare."""
    sizes = zip(scenario.sites, new_mw, strict=True)
    return {site: site.availability * max(site.existing_mw + mw, _PROBE_MW) for site, mw in sizes}
