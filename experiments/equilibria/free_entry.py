"""The free-entry equilibrium of a regime: the last MW at each site breaks even.

Where a network planner chooses the links, their sizes are found in the same search, and follow the sites in each point.

A zone's cap, or an auction's target, enters as a jump in every site's profit at the limit. The weights that mix the two
sides of a jump then give its shadow price.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abm.common.arrays import MWH_PER_TWH, Flags, Floats, yearly
from abm.common.outcomes import StoppedBy
from abm.developers.auction import TARGET_TOLERANCE, delivered_twh
from abm.market.accounts import weighted_mean
from abm.market.settlement import settle
from abm.scenario.scenario import Scenario
from abm.solver import WIDEST_MW, solve
from abm.solver.solution import CONVERGED_RESIDUAL, Solution
from experiments.equilibria.benchmark import (
    NEGLIGIBLE_MW,
    Benchmark,
    Status,
    first_mw_costs_per_year,
    likely_mw,
    status_of,
    what_stopped_entry,
)
from experiments.equilibria.last_mw import StaticTerms
from regimes.support import ContractForDifference, SupportScheme

_STRIKE_ONCE_FULL = -1.0
"""Once an auction has its volume, it offers this strike per MWh, so that no more is built."""
_SEARCH_OVER_VOLUME = 1.25
"""The search for an award starts at this multiple of its volume, so that the jump at the volume lies inside it."""
_MOST_RISES_OF_CHARGE = 12
_RISE_PAST_DUE = 1.1
"""The limit on entrants' charge for links is raised to this multiple of what the last answer made due."""
_MOST_SECANT_STEPS = 30
_MOST_GROWTH_PER_STEP = 4
"""One step of the secant method multiplies the volume by no more than this."""


def free_entry(terms: StaticTerms) -> Benchmark:
    """The outcome if developers enter on these terms until the last MW breaks even, or until an auction is full.

    Where entrants pay for links, there may be an equilibrium with no entry as well as one with much, as the first
    entrant would face the whole cost. So their charge is held down at first, and then let rise to the true one.
    """
    if not terms.entrants_pay:
        return _free_entry(terms)
    share = 1.0
    for _ in range(_MOST_RISES_OF_CHARGE):
        held_down = replace(terms, least_behind_share=share)
        benchmark = _free_entry(held_down)
        charged, due = (
            np.array(list(one.link_charges(benchmark.new_mw, benchmark.added_mw).values()))
            for one in (held_down, replace(terms, least_behind_share=0.0))
        )
        is_undercharged = ~np.isclose(charged, due) & (benchmark.new_mw >= NEGLIGIBLE_MW)
        if not is_undercharged.any():
            return benchmark
        share *= float(np.min(charged[is_undercharged] / due[is_undercharged])) / _RISE_PAST_DUE
    return replace(benchmark, status=Status.NOT_CONVERGED)


def _free_entry(terms: StaticTerms) -> Benchmark:
    scenario = terms.scenario
    if scenario.has_auction:
        return _auction(terms)

    def profit_per_cost(point: Floats, is_open: Flags) -> Floats:
        """The profit per unit of cost, by which developers rank the sites that share a cap. Over a cap it is a loss."""
        new_mw = point[: len(is_open)]
        last_mw_cost = [
            scenario.last_mw_cost_per_year(site, mw) for site, mw in zip(scenario.sites, new_mw, strict=True)
        ]
        ratio = terms.profit(point, is_open) / last_mw_cost
        penalty = 1 + 2 * max(ratio.max(), 0)
        return np.where(_is_over_cap(scenario, new_mw), ratio - penalty, ratio)

    cost, guess_mw = first_mw_costs_per_year(scenario), likely_mw(terms.system)
    cap_can_bind = _is_over_cap(scenario, _buildable_mw(scenario)).any()
    if cap_can_bind:
        solution = _solve_entry(terms, profit_per_cost, np.ones_like(cost), guess_mw)
    else:
        solution = _solve_entry(terms, terms.profit, cost, guess_mw)
    profit = solution.profit
    if cap_can_bind or not solution.searched_mw[: len(cost)].all():
        # The solver saw ratios with a penalty, or no profit at all for a closed site.
        profit = solution.weights @ np.array([terms.profit(mw) for mw in solution.points])
    return _settled(terms, solution, scenario.support(new=True), what_stopped_entry(scenario, solution.mw, profit))


def _solve_entry(
    terms: StaticTerms, profit: Callable[[Floats, Flags], Floats], cost: Floats, guess_mw: float
) -> Solution:
    """Finds where `profit` is zero. That function takes a point, and which sites are open.

    A search may leave a sliver at a site where nothing is built. If variable costs differ, that sliver can set the
    price whenever it is curtailed. So the search is then made again with such sites closed, and that answer is kept if
    they would still not pay.
    """
    buildable_mw = _buildable_mw(terms.scenario)
    is_open, site_count = buildable_mw > 0, len(buildable_mw)
    # `profit` need not be in money, so the links' is put into the same unit.
    link_unit = cost.mean() / first_mw_costs_per_year(terms.scenario).mean()
    all_costs = np.r_[cost, link_unit * terms.links.first_mw_costs]

    def search(is_searched: Flags) -> Solution:
        def searched_profit(point: Floats) -> Floats:
            return np.concatenate([profit(point, is_searched), link_unit * terms.link_profit(point)])

        limit_mw = np.r_[np.where(is_searched, buildable_mw, 0), terms.links.most_mw]
        solution = solve(searched_profit, limit_mw, all_costs, guess_mw, responds=terms.system.responds)
        return solution.clear_of_jumps(searched_profit, all_costs)

    first = search(is_open)
    has_sliver = ((first.mw == 0) & first.points.any(axis=0))[:site_count]
    if len(terms.system.site_costs_per_mwh) == 1 or not has_sliver.any():
        return first
    second = search(is_open & ~has_sliver)
    profit_if_open = second.weights @ np.array([profit(mw, is_open) for mw in second.points])
    closed_sites_lose = np.all((profit_if_open <= CONVERGED_RESIDUAL * cost)[has_sliver])
    return second if second.residual <= CONVERGED_RESIDUAL and closed_sites_lose else first


def _buildable_mw(scenario: Scenario) -> Floats:
    """The most that each site could take, if it had its zone's cap to itself."""
    return np.array([min(site.max_mw, scenario.cap_mw(site.zone)) for site in scenario.sites])


def _is_over_cap(scenario: Scenario, new_mw: Floats) -> Flags:
    """Whether each site's zone has more new capacity than its cap."""
    zones = [site.zone for site in scenario.sites]
    in_zone_mw = np.bincount(zones, new_mw)
    return np.array([in_zone_mw[zone] > scenario.cap_mw(zone) for zone in zones])


def _settled(terms: StaticTerms, solution: Solution, support: SupportScheme, stopped_by: StoppedBy) -> Benchmark:
    """The benchmark with a solution's capacities, and with the accounts of its fleet when new plant has `support`."""
    accounts_by_point = []
    for new_mw, added_mw in map(terms.split, solution.points):
        fleet = [replace(one, support=support) if one.new else one for one in terms.ranked_fleet(new_mw)]
        accounts_by_point.append(settle(terms.scenario, terms.system, fleet, added_mw).accounts)
    # On a jump, an hour's price is anywhere between the two sides. The weights pick the one that breaks even.
    accounts = weighted_mean(accounts_by_point, solution.weights)
    new_mw, added_mw = terms.split(solution.mw)
    return Benchmark(
        status_of(solution), solution.residual, new_mw, added_mw, accounts, stopped_by, fleet=terms.fleet(new_mw)
    )


def _auction(terms: StaticTerms) -> Benchmark:
    """The outcome of one round for the whole target, at the lowest strike that brings it."""
    support = terms.scenario.spec.support
    if support.target_mw:
        solution = _award(terms, support.target_mw)
        is_met = _reaches(terms, solution, support.target_mw)
    else:
        solution, is_met = _award_energy(terms, support.target_twh or 0.0)
    winning_bids = terms.bids(solution.points, solution.weights)[terms.split(solution.mw)[0] > 0]
    strike = min(float(winning_bids.max(initial=0)), terms.scenario.highest_strike_per_mwh)
    benchmark = _settled(terms, solution, ContractForDifference(strike, auctioned=True), StoppedBy.TARGET)
    if is_met or benchmark.status is Status.NOT_CONVERGED:
        return benchmark
    return replace(benchmark, status=Status.TARGET_UNMET)


def _reaches(terms: StaticTerms, solution: Solution, volume_mw: float) -> bool:
    """Whether an award is complete. Its points then lie on either side of the volume, however small that is."""
    new_mw = solution.points[:, : len(terms.scenario.sites)]
    return bool(new_mw.sum(axis=1).max() >= volume_mw * (1 - TARGET_TOLERANCE))


def _award_nothing(terms: StaticTerms) -> Solution:
    """Finds the links that a network planner builds for the existing plant alone."""
    no_mw = np.zeros(len(terms.scenario.sites))
    costs = np.r_[first_mw_costs_per_year(terms.scenario), terms.links.first_mw_costs]
    limit_mw = np.r_[no_mw, terms.links.most_mw]
    return solve(lambda point: np.r_[no_mw, terms.link_profit(point)], limit_mw, costs, likely_mw(terms.system))


def _award(terms: StaticTerms, volume_mw: float) -> Solution:
    """Awards a volume to the lowest bids. The highest strike is on offer until the volume is full."""
    scenario = terms.scenario
    highest_strike = scenario.highest_strike_per_mwh
    # A bid is infinite if no strike would pay, and the solver needs finite numbers.
    prohibitive_bid = 2 * highest_strike

    def strike_less_bid(point: Floats, is_open: Flags) -> Floats:
        bids, new_mw = terms.bids(point[None], np.ones(1)), point[: len(is_open)]
        strike = highest_strike if new_mw.sum() < volume_mw else _STRIKE_ONCE_FULL
        surplus = strike - np.minimum(bids, prohibitive_bid)
        return np.where(_is_over_cap(scenario, new_mw), surplus - prohibitive_bid, surplus)

    full_load_hours = [max(yearly(site.availability), 1) for site in scenario.sites]
    levelised_cost_per_mwh = first_mw_costs_per_year(scenario) / full_load_hours
    return _solve_entry(terms, strike_less_bid, levelised_cost_per_mwh, _SEARCH_OVER_VOLUME * volume_mw)


def _award_energy(terms: StaticTerms, target_twh: float) -> tuple[Solution, bool]:
    """Awards the volume that delivers `target_twh` more a year, and says whether the target is within reach.

    The volume is found by the secant method, which is kept within a bracket once there is one.
    """
    sites = terms.scenario.sites

    def twh_with(point: Floats) -> float:
        new_mw, added_mw = terms.split(point)
        return delivered_twh(terms.system.expanded(added_mw), terms.fleet(new_mw))

    goal_twh = target_twh + twh_with(np.zeros(len(sites) + len(terms.links.most_mw)))
    most_full_load_hours = max(1.0, *(yearly(site.availability) for site in sites))
    volume_mw = min(target_twh * MWH_PER_TWH / most_full_load_hours, WIDEST_MW)
    most_twh = twh_with(np.minimum(np.r_[_buildable_mw(terms.scenario), terms.links.most_mw], WIDEST_MW))
    if most_twh < goal_twh - TARGET_TOLERANCE * target_twh:
        return _award(terms, min(volume_mw, terms.system.project_mw)), False

    previous_mw, previous_excess_twh = 0.0, -target_twh
    if terms.links.sizing:
        # The links that are built for existing plant deliver some of the target, and perhaps all of it.
        solution = _award_nothing(terms)
        previous_excess_twh = twh_with(solution.mw) - goal_twh
        if previous_excess_twh >= -TARGET_TOLERANCE * target_twh / 2:
            return solution, True
    too_little_mw, too_much_mw = 0.0, np.inf
    for _ in range(_MOST_SECANT_STEPS):
        solution = _award(terms, volume_mw)
        excess_twh = twh_with(solution.mw) - goal_twh
        if abs(excess_twh) <= TARGET_TOLERANCE * target_twh / 2:
            return solution, True
        if excess_twh < 0:
            if not _reaches(terms, solution, volume_mw) or volume_mw >= WIDEST_MW:
                return solution, False
            too_little_mw = volume_mw
        else:
            too_much_mw = volume_mw
        twh_per_mw = (excess_twh - previous_excess_twh) / (volume_mw - previous_mw)
        previous_mw, previous_excess_twh = volume_mw, excess_twh
        secant_mw = volume_mw - excess_twh / twh_per_mw if twh_per_mw > 0 else np.inf
        volume_mw = min(secant_mw, _MOST_GROWTH_PER_STEP * volume_mw)
        if not too_little_mw < volume_mw < too_much_mw:
            volume_mw = (too_little_mw + too_much_mw) / 2
    # The steps ran out. The miss goes into the residual, which then decides whether the benchmark has converged.
    return replace(solution, residual=max(solution.residual, abs(excess_twh) / target_twh)), True
