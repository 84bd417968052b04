"""The planner: least system cost, dispatching in merit order, with at least an auction's target if there is one.

System cost is convex in the capacities, and zonal prices give its slope. So the planner builds until the last MW
breaks even at zonal prices, and the slopes at the answer prove how little any other choice could save.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from abm.common.arrays import MWH_PER_TWH, Floats, yearly, yearly_product
from abm.common.outcomes import StoppedBy
from abm.developers.auction import TARGET_TOLERANCE, delivered_twh
from abm.grid.dispatch.flows_and_prices import Dispatch
from abm.grid.dispatch.merit_order import Stack
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.expansion.corridors import CostCurve
from abm.grid.fleet import Connection, pooled
from abm.grid.flexibility.one_rank import Response, dispatch_as_one_rank
from abm.grid.flexibility.response import respond
from abm.grid.system import System
from abm.market.accounts import Accounts, physical_accounts, weighted_mean
from abm.market.settlement import equal_fleet
from abm.scenario.scenario import Scenario
from experiments.equilibria.benchmark import (
    PROBE_MW,
    Benchmark,
    Status,
    first_mw_costs_per_year,
    likely_mw,
    status_of,
    what_stopped_entry,
)
from experiments.equilibria.solver import WIDEST_MW, solve
from experiments.equilibria.solver.solution import Solution
from regimes import ConnectionTerms

_FREE_LINK_COST_PER_MW_YEAR = 0.01
"""A free link is given this cost, so that the smallest of its equally good sizes is picked."""
_DIFFERENCE_STEP_MW = 1e-4
"""The step of the finite difference that values a link where prices do not."""
_SHORTFALL_WITH_NO_TARGET = -1.0
"""Having no target counts as being far above one."""


def planner(scenario: Scenario, expand_links: bool) -> Benchmark:
    """The outcome of least yearly system cost, with the links as they are or with any expansion that they allow."""
    planning = _Planning(scenario, expand_links)
    limit_mw = np.r_[[site.max_mw for site in scenario.sites], [curve.most_mw for curve in planning.link_curves]]
    cost = np.r_[first_mw_costs_per_year(scenario), [_next_mw_cost(curve, 0) for curve in planning.link_curves]]
    target_in_reach = planning.shortfall_share(np.minimum(limit_mw, WIDEST_MW)) <= TARGET_TOLERANCE
    if not target_in_reach:
        limit_mw = np.zeros_like(limit_mw)
    solution = solve(
        planning.social_profit, limit_mw, cost, likely_mw(planning.system), responds=planning.system.responds
    )
    new_mw, added_mw = planning.split(solution.mw)

    # At a target that binds, the answer's points lie on either side of it.
    shortfalls = [planning.shortfall_share(mw) for mw in solution.points]
    is_met = min(shortfalls) <= TARGET_TOLERANCE
    is_exceeded = max(shortfalls) < -TARGET_TOLERANCE
    status = status_of(solution)
    if status is Status.CONVERGED and not is_met:
        status = Status.TARGET_UNMET
    target_binds = is_met and not is_exceeded
    return Benchmark(
        status=status,
        residual=solution.residual,
        new_mw=new_mw,
        added_mw=added_mw,
        accounts=weighted_mean([planning.accounts(mw) for mw in solution.points], solution.weights),
        stopped_by=StoppedBy.TARGET if target_binds else what_stopped_entry(scenario, new_mw, solution.profit),
        optimality_gap=_optimality_gap(solution) if planning.is_convex() else None,
        solution=solution,
    )


def least_cost_dispatch(system: System, fleet: list[Connection]) -> tuple[Response, Dispatch]:
    """Dispatches a fleet as the planner does, in merit order and with no ranks, once flexibility has responded."""
    options = replace(DispatchOptions.of(fleet), cheap_markets_first=False, ranked=False)
    response = respond(system, fleet, options)
    return response, dispatch_as_one_rank(response, pooled(fleet), options)[0]


class _Planning:
    """The planner's problem. Its choice, `mw`, is one vector: the new MW at each site, then those of each link."""

    def __init__(self, scenario: Scenario, expand_links: bool) -> None:
        self.scenario = scenario
        self.system = system = System.of(scenario)
        self.link_curves = [
            CostCurve.of(link) if expand_links else CostCurve(()) for link in scenario.spec.links.values()
        ]
        self._support = scenario.spec.support

        # Output that must run sets no price. So where links hold it back, prices do not show what a link is worth.
        widest = system.expanded(np.minimum([curve.most_mw for curve in self.link_curves], WIDEST_MW))
        forced_today_mw = Stack(system, 0, cheap_markets_first=False).plant_mw
        forced_at_widest_mw = Stack(widest, 0, cheap_markets_first=False).plant_mw
        self._links_hold_back_forced_output = not np.allclose(forced_today_mw, forced_at_widest_mw)
        # Nor do they where the SNSP limit, and not the link, keeps two price areas' prices apart.
        can_grow = np.array([bool(curve.steps) for curve in self.link_curves], dtype=bool)
        self._snsp_can_close_borders = system.snsp_limit_on_exports < 1 and system.network.is_border[can_grow].any()

    def split(self, mw: Floats) -> tuple[Floats, Floats]:
        """Parts a choice into the new MW at each site and the MW added to each link."""
        site_count = len(self.scenario.sites)
        return mw[:site_count], mw[site_count:]

    def shortfall_share(self, mw: Floats) -> float:
        """The share of the auction's target that a choice leaves unmet. It is negative above the target."""
        if self._support.target_twh:
            new_twh = self.accounts(mw).delivered_mwh / MWH_PER_TWH - self._existing_twh
            return 1 - new_twh / self._support.target_twh
        if self._support.target_mw:
            new_mw, _ = self.split(mw)
            return 1 - float(new_mw.sum()) / self._support.target_mw
        return _SHORTFALL_WITH_NO_TARGET

    def social_profit(self, mw: Floats) -> Floats:
        """What one more MW of each capacity is worth to the planner in a year, less its cost.

        Short of a target, each step towards it gets a reward larger than its cost. The answer then lies on the jump
        at which that reward ends.
        """
        saving, shortfall = self._saving(mw), self.shortfall_share(mw)
        if shortfall <= 0:
            return saving
        sites, target_mw = self.scenario.sites, self._support.target_mw
        if target_mw:
            reward = 2 * max(self.scenario.last_mw_cost_per_year(site, target_mw) for site in sites)
            is_site = np.arange(len(mw)) < len(sites)
            return np.asarray(saving + np.where(is_site, reward, 0.0))
        steps_mw = PROBE_MW * np.eye(len(mw))
        progress_share = np.array([shortfall - self.shortfall_share(mw + step_mw) for step_mw in steps_mw])
        mwh_per_mw = progress_share * (self._support.target_twh or 0.0) * MWH_PER_TWH / PROBE_MW
        return np.asarray(saving + self.system.value_of_lost_load * mwh_per_mw)

    def accounts(self, mw: Floats) -> Accounts:
        """The yearly costs and energy of a choice. The planner makes no payments."""
        new_mw, added_mw = self.split(mw)
        fleet = self._fleet(new_mw)
        _, dispatch = least_cost_dispatch(self.system.expanded(added_mw), fleet)
        delivered_mwh = np.array([yearly(output_mw) for output_mw in dispatch.unranked_mw])
        return physical_accounts(self.scenario, dispatch, fleet, added_mw, delivered_mwh)

    def is_convex(self) -> bool:
        """Whether dispatch is sure to be least-cost, and a target for energy to be a convex condition."""
        system, sites = self.system, self.scenario.sites
        site_costs = [site.variable_cost_per_mwh for site in sites]
        offer_costs = system.plants.cost_per_mwh, system.imports.cost_per_mwh, site_costs
        store_count = len(system.stores) + sum(site.storage is not None for site in sites)
        has_adaptive_plant = len(system.adaptive) > 0
        if store_count > 1:
            # Stores are scheduled one at a time, which is exact only for one.
            return False
        if store_count and (has_adaptive_plant or any(np.any(np.less(cost, 0)) for cost in offer_costs)):
            return False
        floor_is_shared = system.floor_mw.any() and np.any(system.plants.zone[system.floor_plants] != system.hub)
        if system.adaptive_meet_floor and floor_is_shared:
            # The plants' size then moves the floor between zones, and so changes the headroom on the links.
            return False
        if system.snsp_limit_on_exports < 1 and (store_count or has_adaptive_plant or system.in_hub_area.sum() > 1):
            return False
        if self._support.target_twh and (system.responds or len(set(site_costs)) > 1):
            return False
        if self._links_hold_back_forced_output:
            return False
        if any(np.any(np.greater(cost, system.value_of_lost_load)) for cost in offer_costs):
            # Dispatch buys any supply before it sheds load, even where shedding would cost less.
            nothing_built_mw = np.zeros(len(sites) + len(self.link_curves))
            return self.accounts(nothing_built_mw).lost_load_mwh == 0
        return True

    def _saving(self, mw: Floats) -> Floats:
        """The fall in yearly system cost from one more MW at each site and on each link."""
        new_mw, added_mw = self.split(mw)
        fleet = self._fleet(np.maximum(new_mw, PROBE_MW))
        response, dispatch = least_cost_dispatch(self.system.expanded(added_mw), fleet)
        price = dispatch.cheapest_unused
        price = np.where(np.isinf(price), self.system.value_of_lost_load, price)
        return np.concatenate([self._site_savings(new_mw, price, response), self._link_savings(mw, price)])

    def _site_savings(self, new_mw: Floats, price: Floats, response: Response) -> list[float]:
        """The yearly margin of the last MW at each site at these zonal prices, less its fixed cost."""
        sites = self.scenario.sites
        # Sites with the same zone and variable cost share one array of margins, which saves work.
        margins_per_mwh = {
            (zone, cost): (price[zone] - cost).clip(0, np.inf)
            for zone, cost in {(site.zone, site.variable_cost_per_mwh) for site in sites}
        }
        savings = []
        for site, built_mw in zip(sites, new_mw, strict=True):
            cost_per_mwh = site.variable_cost_per_mwh
            margin_per_mwh = margins_per_mwh[site.zone, cost_per_mwh]
            storage_shift = response.shift.get(site)
            if storage_shift is None:
                margin = yearly_product(site.availability, margin_per_mwh)
            else:
                # The shift sums to minus what the site's store loses, on which the variable cost is still paid.
                margin = yearly((site.availability + storage_shift) * margin_per_mwh)
                margin += yearly(storage_shift) * cost_per_mwh
            savings.append(margin - self.scenario.last_mw_cost_per_year(site, built_mw))
        return savings

    def _link_savings(self, mw: Floats, price: Floats) -> Floats:
        """What one more MW on each link saves in a year, less its cost. The saving is usually its congestion rent."""
        new_mw, added_mw = self.split(mw)
        if self._links_hold_back_forced_output or self._snsp_can_close_borders:
            cost_now = self._cost_without_links(mw)
            steps_mw = _DIFFERENCE_STEP_MW * np.eye(len(mw))[len(new_mw) :]
            worth = [(cost_now - self._cost_without_links(mw + step)) / _DIFFERENCE_STEP_MW for step in steps_mw]
        else:
            worth = [yearly(np.abs(price[start] - price[end])) for start, end in self.system.network.ends]
        link_costs = [_next_mw_cost(curve, added) for curve, added in zip(self.link_curves, added_mw, strict=True)]
        return np.asarray(np.subtract(worth, link_costs))

    def _cost_without_links(self, mw: Floats) -> float:
        """The yearly system cost of a choice, leaving out what its links cost to expand."""
        accounts = self.accounts(mw)
        return accounts.system_cost - accounts.link_cost

    @cached_property
    def _existing_twh(self) -> float:
        return delivered_twh(self.system, self._fleet(np.zeros(len(self.scenario.sites))))

    def _fleet(self, new_mw: Floats) -> list[Connection]:
        return equal_fleet(self.scenario, new_mw, ConnectionTerms())


def _next_mw_cost(curve: CostCurve, added_mw: float) -> float:
    """The yearly cost of one more MW on a link that has already been expanded by `added_mw`."""
    return max(curve.without_limit().next_mw_cost_per_year(added_mw) or 0.0, _FREE_LINK_COST_PER_MW_YEAR)


def _optimality_gap(solution: Solution) -> float:
    """The most that could still be saved in a year: system cost lies above the weighted mean of its tangent planes."""
    saved_at_answer = float(solution.weights @ (solution.profits * solution.points).sum(axis=1))
    saved_at_best_corner = float(np.maximum(solution.profit, 0) @ solution.searched_mw)
    return max(0.0, saved_at_best_corner - saved_at_answer)
