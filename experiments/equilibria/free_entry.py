"""The free-entry equilibrium of a regime with fixed links: the last MW at each site breaks even.

A zone's cap, or an auction's target, enters as a jump in every site's profit at the limit. The weights that mix the two
sides of a jump then give its shadow price.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abm.common.arrays import Flags, Floats, yearly
from abm.common.outcomes import StoppedBy
from abm.developers.auction import TARGET_TOLERANCE, delivered_twh
from abm.market.accounts import weighted_mean
from abm.market.settlement import settle
from abm.scenario.scenario import Scenario
from experiments.equilibria import benchmark
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.equilibria.last_mw import StaticTerms
from experiments.equilibria.solution import TOLERANCE, Solution
from experiments.equilibria.solver import WIDEST_MW, solve
from regimes.support import ContractForDifference, SupportScheme

_MOST_STEPS = 30


def free_entry(terms: StaticTerms) -> Benchmark:
    if terms.scenario.has_auction:
        return _auction(terms)
    scenario, cost = terms.scenario, benchmark.site_costs(terms.scenario)
    likely_mw, has_caps = benchmark.likely_mw(terms.system), _over_cap(scenario, _limit_mw(scenario)).any()

    def profit_per_cost(new_mw: Floats, is_open: Flags) -> Floats:
        """Where sites share a cap, it goes to those that developers prefer."""
        last_mw_cost = [
            scenario.last_mw_cost_per_year(site, mw) for site, mw in zip(scenario.sites, new_mw, strict=True)
        ]
        ratio = terms.profit(new_mw, is_open) / last_mw_cost
        return np.asarray(ratio - _over_cap(scenario, new_mw) * (1 + 2 * max(ratio.max(), 0)))

    if has_caps:
        solution = _solve_entry(terms, profit_per_cost, np.ones_like(cost), likely_mw)
    else:
        solution = _solve_entry(terms, terms.profit, cost, likely_mw)
    profit = solution.profit
    if has_caps or not solution.searched_mw.all():
        profit = solution.weights @ np.array([terms.profit(mw) for mw in solution.points])
    return _settled(terms, solution, scenario.support(new=True), benchmark.stopped_by(scenario, solution.mw, profit))


def _solve_entry(
    terms: StaticTerms, profit: Callable[[Floats, Flags], Floats], cost: Floats, likely_mw: float
) -> Solution:
    """`profit` takes the capacities, and which sites are open.

    A search may leave a sliver at a site where nothing is built. If variable costs differ, that sliver can set the
    price whenever it is curtailed. So the search is then made again with such sites closed, and that answer is kept if
    they would still not pay.
    """
    limit_mw = _limit_mw(terms.scenario)
    is_open = limit_mw > 0

    def solved(is_tried: Flags) -> Solution:
        def of_tried(mw: Floats) -> Floats:
            return profit(mw, is_tried)

        return solve(of_tried, np.where(is_tried, limit_mw, 0), cost, likely_mw).clear_of_jumps(of_tried, cost)

    found = solved(is_open)
    has_sliver = (found.mw == 0) & found.points.any(axis=0)
    if len(terms.system.site_costs_per_mwh) == 1 or not has_sliver.any():
        return found
    again = solved(is_open & ~has_sliver)
    first_mw = again.weights @ np.array([profit(mw, is_open) for mw in again.points])
    return again if again.residual <= TOLERANCE and np.all((first_mw <= TOLERANCE * cost)[has_sliver]) else found


def _limit_mw(scenario: Scenario) -> Floats:
    return np.array([min(site.max_mw, scenario.cap_mw(site.zone)) for site in scenario.sites])


def _over_cap(scenario: Scenario, new_mw: Floats) -> Floats:
    """1 for each site whose zone has more than its cap, else 0."""
    zones = [site.zone for site in scenario.sites]
    in_zone_mw = np.bincount(zones, new_mw)
    return np.array([float(in_zone_mw[zone] > scenario.cap_mw(zone)) for zone in zones])


def _settled(terms: StaticTerms, solution: Solution, support: SupportScheme, stopped_by: StoppedBy) -> Benchmark:
    added_mw = np.zeros(len(terms.scenario.spec.links))
    # On a jump, an hour's price is anywhere between the two sides. The weights pick the one that breaks even.
    fleets = (
        [replace(one, support=support) if one.new else one for one in terms.ranked_fleet(mw)] for mw in solution.points
    )
    sides = [settle(terms.scenario, terms.system, fleet, added_mw).accounts for fleet in fleets]
    accounts = weighted_mean(sides, solution.weights)
    return Benchmark(benchmark.status_of(solution), solution.residual, solution.mw, added_mw, accounts, stopped_by)


def _auction(terms: StaticTerms) -> Benchmark:
    """One round for the whole target, at the lowest strike that brings it."""
    support = terms.scenario.spec.support
    if support.target_mw:
        solution = _award(terms, support.target_mw)
        is_met = _reaches(solution, support.target_mw)
    else:
        solution, is_met = _award_energy(terms, support.target_twh or 0.0)
    bids = terms.bids(solution.points, solution.weights)[solution.mw > 0]
    strike = min(float(bids.max(initial=0)), terms.scenario.highest_strike_per_mwh)
    found = _settled(terms, solution, ContractForDifference(strike, auctioned=True), StoppedBy.TARGET)
    return found if is_met or found.status is Status.NOT_CONVERGED else replace(found, status=Status.TARGET_UNMET)


def _reaches(solution: Solution, volume_mw: float) -> bool:
    """Whether an award is complete. Its points then lie on either side of the volume, however small that is."""
    return bool(solution.points.sum(axis=1).max() >= volume_mw * (1 - TARGET_TOLERANCE))


def _award(terms: StaticTerms, volume_mw: float) -> Solution:
    scenario, highest = terms.scenario, terms.scenario.highest_strike_per_mwh

    def strike_over_bid(new_mw: Floats, _is_open: Flags) -> Floats:
        bids = terms.bids(new_mw[None], np.ones(1))
        strike = highest if new_mw.sum() < volume_mw else -1.0
        return np.asarray(strike - np.minimum(bids, 2 * highest) - 2 * highest * _over_cap(scenario, new_mw))

    levelised = benchmark.site_costs(scenario) / [max(yearly(site.availability), 1) for site in scenario.sites]
    return _solve_entry(terms, strike_over_bid, levelised, 1.25 * volume_mw)


def _award_energy(terms: StaticTerms, target_twh: float) -> tuple[Solution, bool]:
    """The secant method on the MW awarded, kept within a bracket once there is one."""
    sites = terms.scenario.sites
    goal_twh = target_twh + delivered_twh(terms.system, terms.fleet(np.zeros(len(sites))))
    volume_mw = min(target_twh * 1e6 / max(1.0, *(yearly(site.availability) for site in sites)), WIDEST_MW)
    if (
        delivered_twh(terms.system, terms.fleet(np.minimum(_limit_mw(terms.scenario), WIDEST_MW)))
        < goal_twh - TARGET_TOLERANCE * target_twh
    ):
        return _award(terms, min(volume_mw, terms.system.project_mw)), False
    last_mw, last_gap, low_mw, high_mw = 0.0, -target_twh, 0.0, np.inf
    for _ in range(_MOST_STEPS):
        solution = _award(terms, volume_mw)
        gap = delivered_twh(terms.system, terms.fleet(solution.mw)) - goal_twh
        if abs(gap) <= TARGET_TOLERANCE * target_twh / 2:
            return solution, True
        if gap < 0 and (not _reaches(solution, volume_mw) or volume_mw >= WIDEST_MW):
            return solution, False
        low_mw, high_mw = (volume_mw, high_mw) if gap < 0 else (low_mw, volume_mw)
        slope = (gap - last_gap) / (volume_mw - last_mw)
        last_mw, last_gap = volume_mw, gap
        volume_mw = min(volume_mw - gap / slope if slope > 0 else np.inf, 4 * volume_mw)
        volume_mw = volume_mw if low_mw < volume_mw < high_mw else (low_mw + high_mw) / 2
    return replace(solution, residual=max(solution.residual, abs(gap) / target_twh)), True
