"""The planner: least system cost, dispatching in merit order, with at least an auction's target if there is one.

System cost is convex in the capacities, and zonal prices give its slope. So the planner builds until the last MW
breaks even at zonal prices, and the slopes at the answer prove how little any other choice could save.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.common.outcomes import StoppedBy
from abm.developers.auction import TARGET_TOLERANCE, delivered_twh
from abm.grid.dispatch.finished import Dispatch
from abm.grid.dispatch.stack import Stack
from abm.grid.expansion.corridors import CostCurve
from abm.grid.fleet import Connection, pooled
from abm.grid.flexibility.response import DispatchOptions, Response, dispatch_as_one_rank, respond
from abm.grid.system import System
from abm.market.accounts import Accounts, physical_accounts, weighted_mean
from abm.market.settlement import equal_fleet
from abm.scenario.scenario import Scenario
from experiments.equilibria import benchmark
from experiments.equilibria.benchmark import PROBE_MW, Benchmark, Status
from experiments.equilibria.solution import Solution
from experiments.equilibria.solver import WIDEST_MW, solve
from regimes import ConnectionTerms

_FREE_LINK_COST = 0.01
"""Per MW-year. Of the sizes of a free link that are equally good, this picks the smallest."""
_STEP_MW = 1e-4


def planner(scenario: Scenario, expand_links: bool) -> Benchmark:
    choice = _Choice(scenario, expand_links)
    limit_mw = np.r_[[site.max_mw for site in scenario.sites], [curve.most_mw for curve in choice.curves]]
    cost = np.r_[benchmark.site_costs(scenario), [_step_cost(curve, 0) for curve in choice.curves]]
    in_reach = choice.shortfall(np.minimum(limit_mw, WIDEST_MW)) <= TARGET_TOLERANCE
    solution = solve(choice.value, np.where(in_reach, limit_mw, 0), cost, benchmark.likely_mw(choice.system))
    new_mw, added_mw = choice.split(solution.mw)
    # At a target, the answer's points lie on either side of it.
    status, shortfalls = benchmark.status_of(solution), [choice.shortfall(mw) for mw in solution.points]
    is_met, is_passed = min(shortfalls) <= TARGET_TOLERANCE, max(shortfalls) < -TARGET_TOLERANCE
    stopped_by = benchmark.stopped_by(scenario, new_mw, solution.profit)
    return Benchmark(
        status=Status.TARGET_UNMET if status is Status.CONVERGED and not is_met else status,
        residual=solution.residual,
        new_mw=new_mw,
        added_mw=added_mw,
        accounts=weighted_mean([choice.accounts(mw) for mw in solution.points], solution.weights),
        stopped_by=StoppedBy.TARGET if is_met and not is_passed else stopped_by,
        optimality_gap=_gap(solution) if choice.is_convex() else None,
        solution=solution,
    )


class _Choice:
    """The planner's choice is one vector: new MW at each site, then MW added to each link."""

    def __init__(self, scenario: Scenario, expand_links: bool) -> None:
        self.scenario, self.system = scenario, System.of(scenario)
        self.curves = [CostCurve.of(link) if expand_links else CostCurve(()) for link in scenario.spec.links.values()]
        widest = self.system.expanded(np.minimum([curve.most_mw for curve in self.curves], WIDEST_MW))
        today, widened = (Stack(system, 0, cheap_markets_first=False).plant_mw for system in (self.system, widest))
        # Output that must run sets no price. So where links hold it back, prices do not show what a link is worth.
        self._links_free_forced_output = not np.allclose(today, widened)
        # Nor do they where the SNSP limit, and not the link, keeps two price areas' prices apart.
        grows = np.array([bool(curve.steps) for curve in self.curves], dtype=bool)
        self._cap_closes_borders = self.system.snsp_limit_on_exports < 1 and self.system.network.is_border[grows].any()
        self._support = scenario.spec.support

    @cached_property
    def _existing_twh(self) -> float:
        return delivered_twh(self.system, self._fleet(np.zeros(len(self.scenario.sites))))

    def split(self, mw: Floats) -> tuple[Floats, Floats]:
        return mw[: len(self.scenario.sites)], mw[len(self.scenario.sites) :]

    def shortfall(self, mw: Floats) -> float:
        """As a share of the target. Negative above it, or if there is none."""
        if self._support.target_twh:
            return 1 - (self.accounts(mw).delivered_mwh / 1e6 - self._existing_twh) / self._support.target_twh
        return 1 - float(self.split(mw)[0].sum()) / self._support.target_mw if self._support.target_mw else -1.0

    def value(self, mw: Floats) -> Floats:
        """Short of a target, each step towards it gets a reward larger than its cost. The answer lies on that jump."""
        saving, shortfall = self._saving(mw), self.shortfall(mw)
        if shortfall <= 0:
            return saving
        if self._support.target_mw:
            dearest = max(
                self.scenario.last_mw_cost_per_year(site, self._support.target_mw) for site in self.scenario.sites
            )
            return np.asarray(saving + 2 * dearest * (np.arange(len(mw)) < len(self.scenario.sites)))
        closer = np.array([shortfall - self.shortfall(mw + step) for step in PROBE_MW * np.eye(len(mw))])
        extra_mwh = closer * (self._support.target_twh or 0.0) * 1e6 / PROBE_MW
        return np.asarray(saving + self.system.value_of_lost_load * extra_mwh)

    def _saving(self, mw: Floats) -> Floats:
        """The fall in yearly system cost from one more MW of each."""
        new_mw, added_mw = self.split(mw)
        plan, dispatch = self._operate(self._fleet(np.maximum(new_mw, PROBE_MW)), added_mw)
        price = dispatch.cheapest_unused
        price = np.where(np.isinf(price), self.system.value_of_lost_load, price)
        by_site = []
        margins = {
            (zone, cost): np.maximum(price[zone] - cost, 0)
            for zone, cost in {(site.zone, site.variable_cost_per_mwh) for site in self.scenario.sites}
        }
        for site, built in zip(self.scenario.sites, new_mw, strict=True):
            shift, cost = plan.shift.get(site), site.variable_cost_per_mwh
            output = site.availability if shift is None else site.availability + shift
            margin = yearly(output * margins[site.zone, cost]) + (0.0 if shift is None else yearly(shift) * cost)
            by_site.append(margin - self.scenario.last_mw_cost_per_year(site, built))
        if self._links_free_forced_output or self._cap_closes_borders:
            here, steps = self._cost_without_links(mw), _STEP_MW * np.eye(len(mw))[len(new_mw) :]
            worth = [(here - self._cost_without_links(mw + step)) / _STEP_MW for step in steps]
        else:
            worth = [yearly(np.abs(price[start] - price[end])) for start, end in self.system.network.ends]
        link_costs = [_step_cost(curve, added) for curve, added in zip(self.curves, added_mw, strict=True)]
        return np.concatenate([by_site, np.subtract(worth, link_costs)])

    def accounts(self, mw: Floats) -> Accounts:
        new_mw, added_mw = self.split(mw)
        fleet = self._fleet(new_mw)
        dispatch = self._operate(fleet, added_mw)[1]
        delivered_mwh = np.array([yearly(output) for output in dispatch.unranked_mw])
        return physical_accounts(self.scenario, dispatch, fleet, added_mw, delivered_mwh)

    def is_convex(self) -> bool:
        """Whether dispatch is sure to be least-cost, and a target for energy to be a convex condition."""
        system, sites = self.system, self.scenario.sites
        site_costs = [site.variable_cost_per_mwh for site in sites]
        costs = system.plants.cost_per_mwh, system.imports.cost_per_mwh, site_costs
        stores = len(system.stores) + sum(site.storage is not None for site in sites)
        if stores > 1 or (stores and (len(system.adaptive) or any(np.any(np.less(cost, 0)) for cost in costs))):
            return False
        floor_is_shared = system.floor_mw.any() and np.any(system.plants.zone[system.floor_plants] != system.hub)
        if system.adaptive_meet_floor and floor_is_shared:
            # The plants' size then moves the floor between zones, and so changes the room on the links.
            return False
        if system.snsp_limit_on_exports < 1 and (stores or len(system.adaptive) or system.in_hub_area.sum() > 1):
            return False
        if self._support.target_twh and (system.responds or len(set(site_costs)) > 1):
            return False
        if any(np.any(np.greater(cost, system.value_of_lost_load)) for cost in costs):
            nothing = np.zeros(len(sites) + len(self.curves))
            return not self._links_free_forced_output and self.accounts(nothing).lost_load_mwh == 0
        return not self._links_free_forced_output

    def _cost_without_links(self, mw: Floats) -> float:
        accounts = self.accounts(mw)
        return accounts.system_cost - accounts.link_cost

    def _fleet(self, new_mw: Floats) -> list[Connection]:
        return equal_fleet(self.scenario, new_mw, ConnectionTerms())

    def _operate(self, fleet: list[Connection], added_mw: Floats) -> tuple[Response, Dispatch]:
        rules = replace(DispatchOptions.of(fleet), cheap_markets_first=False, ranked=False)
        plan = respond(self.system.expanded(added_mw), fleet, rules)
        return plan, dispatch_as_one_rank(plan, pooled(fleet), rules)[0]


def _step_cost(curve: CostCurve, added_mw: float) -> float:
    return max(curve.endless().next_mw_cost_per_year(added_mw) or 0.0, _FREE_LINK_COST)


def _gap(solution: Solution) -> float:
    """The most that could still be saved: system cost lies above the weighted mean of its tangent planes."""
    at_answer = float(solution.weights @ (solution.profits * solution.points).sum(axis=1))
    return max(0.0, float(np.maximum(solution.profit, 0) @ solution.searched_mw) - at_answer)
