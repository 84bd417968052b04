"""The planner: least system cost, dispatching in merit order.

System cost is convex in the capacities, and zonal prices give its slope. So the planner builds until the last MW
breaks even at zonal prices, and the slopes at the answer prove how little any other choice could save.
"""

from collections.abc import Mapping

import numpy as np

from abm.arrays import Floats, yearly
from abm.grid.dispatch import Dispatch, Stack
from abm.grid.expansion import CostCurve
from abm.grid.fleet import offers_of
from abm.grid.system import System
from abm.market.accounts import Accounts, physical_accounts, weighted_mean
from abm.scenario.scenario import Scenario, Site
from experiments.equilibria import benchmark
from experiments.equilibria.benchmark import Benchmark
from experiments.equilibria.solution import Solution
from experiments.equilibria.solver import solve

_FREE_LINK_COST = 0.01
"""Per MW-year. Of the sizes of a free link that are equally good, this picks the smallest."""
_STEP_MW = 1e-4


def planner(scenario: Scenario, expand_links: bool) -> Benchmark:
    choice = _Choice(scenario, expand_links)
    site_limits, site_costs = benchmark.site_limits_and_costs(scenario)
    solution = solve(
        choice.saving,
        np.r_[site_limits, [curve.most_mw for curve in choice.curves]],
        np.r_[site_costs, [_step_cost(curve, 0) for curve in choice.curves]],
        benchmark.likely_mw(choice.system),
    )
    new_mw, added_mw = choice.split(solution.mw)
    return Benchmark(
        status=benchmark.status_of(solution),
        residual=solution.residual,
        new_mw=new_mw,
        added_mw=added_mw,
        accounts=weighted_mean([choice.accounts(mw) for mw in solution.points], solution.weights),
        stopped_by=benchmark.stopped_by(scenario, solution),
        optimality_gap=_gap(solution) if choice.is_convex() else None,
    )


class _Choice:
    """The planner's choice is one vector: new MW at each site, then MW added to each link."""

    def __init__(self, scenario: Scenario, expand_links: bool) -> None:
        self.scenario, self.system = scenario, System.of(scenario)
        self.curves = [CostCurve.of(link) if expand_links else CostCurve(()) for link in scenario.spec.links.values()]
        real, unlimited = [
            Stack(system, 0, cheap_markets_first=False).plant_mw for system in (self.system, self.system.unlimited())
        ]
        # Output that must run sets no price. So where links hold it back, prices do not show what a link is worth.
        self._links_free_forced_output = any(curve.steps for curve in self.curves) and not np.allclose(real, unlimited)

    def split(self, mw: Floats) -> tuple[Floats, Floats]:
        return mw[: len(self.scenario.sites)], mw[len(self.scenario.sites) :]

    def saving(self, mw: Floats) -> Floats:
        """The fall in yearly system cost from one more MW of each."""
        new_mw, added_mw = self.split(mw)
        price = self._dispatch(benchmark.offered_mw(self.scenario, new_mw), added_mw).cheapest_unused
        price[np.isinf(price)] = self.system.value_of_lost_load
        by_site = [
            yearly(site.availability * np.maximum(price[site.zone] - site.variable_cost_per_mwh, 0))
            - site.last_mw_cost_per_year(built)
            for site, built in zip(self.scenario.sites, new_mw, strict=True)
        ]
        if self._links_free_forced_output:
            here, steps = self._cost_without_links(mw), _STEP_MW * np.eye(len(mw))[len(new_mw) :]
            worth = [(here - self._cost_without_links(mw + step)) / _STEP_MW for step in steps]
        else:
            worth = [yearly(np.abs(price[start] - price[end])) for start, end in self.system.network.ends]
        link_costs = [_step_cost(curve, added) for curve, added in zip(self.curves, added_mw, strict=True)]
        return np.concatenate([by_site, np.subtract(worth, link_costs)])

    def accounts(self, mw: Floats) -> Accounts:
        new_mw, added_mw = self.split(mw)
        sizes = zip(self.scenario.sites, new_mw, strict=True)
        dispatch = self._dispatch({site: site.availability * (site.existing_mw + new) for site, new in sizes}, added_mw)
        delivered_mwh = np.array([yearly(output) for output in dispatch.unranked_mw])
        return physical_accounts(self.scenario, dispatch, new_mw, added_mw, delivered_mwh)

    def is_convex(self) -> bool:
        """Dispatch departs from least cost if it forces output, or takes offers dearer than shedding load."""
        system, sites = self.system, self.scenario.sites
        costs = system.plants.cost_per_mwh, system.imports.cost_per_mwh, [site.variable_cost_per_mwh for site in sites]
        if any(np.any(np.greater(cost, system.value_of_lost_load)) for cost in costs):
            nothing = np.zeros(len(sites) + len(self.curves))
            return not self._links_free_forced_output and self.accounts(nothing).lost_load_mwh == 0
        return not self._links_free_forced_output

    def _cost_without_links(self, mw: Floats) -> float:
        accounts = self.accounts(mw)
        return accounts.system_cost - accounts.link_cost

    def _dispatch(self, offered_mw: Mapping[Site, Floats], added_mw: Floats) -> Dispatch:
        offers = offers_of(offered_mw)
        return Stack(self.system.expanded(added_mw), offers.peak_mw, cheap_markets_first=False).finish(offers)


def _step_cost(curve: CostCurve, added_mw: float) -> float:
    return max(curve.endless().next_mw_cost_per_year(added_mw) or 0.0, _FREE_LINK_COST)


def _gap(solution: Solution) -> float:
    """The most that could still be saved: system cost lies above the weighted mean of its tangent planes."""
    at_answer = float(solution.weights @ (solution.profits * solution.points).sum(axis=1))
    return max(0.0, float(np.maximum(solution.profit, 0) @ solution.searched_mw) - at_answer)
