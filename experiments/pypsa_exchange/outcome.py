"""The last year of one case, hour by hour."""

from dataclasses import dataclass, replace

import numpy as np

from abm import EntryModel, InputError, Scenario
from abm.common.arrays import Floats
from abm.common.errors import suggest
from abm.common.ranges import check_whole_number
from abm.grid.curtailment.operation import Operation
from abm.grid.dispatch.finished import Dispatch
from abm.grid.dispatch.stack import Stack
from abm.grid.fleet import Connection, by_rank, offered_by_site, offers_of, pooled
from abm.grid.flexibility.response import DispatchOptions, Response, dispatch_as_one_rank, respond
from abm.grid.system import Offers, System
from abm.market.settlement import equal_fleet
from abm.model import operating_fleet
from abm.rulebook import rulebook
from experiments.equilibria.benchmark import Status
from experiments.equilibria.cases import BENCHMARKS, equilibrium
from experiments.equilibria.last_mw import StaticTerms
from regimes import PRESETS, ConnectionTerms, Regime

_REGIME_OF = {"levelised_cost": "firm", "average_cost": "pro_rata", "marginal_cost": "lifo"}


@dataclass(frozen=True, eq=False)
class Outcome:
    """The arrays have a row for each of the scenario's sites."""

    scenario: Scenario
    capacity_mw: Floats
    offered_mw: Floats
    delivered_mw: Floats
    dispatch: Dispatch

    @property
    def hourly_cost(self) -> Floats:
        return self.cost_of(self.dispatch, self.delivered_mw)

    def cost_of(self, dispatch: Dispatch, site_mw: Floats) -> Floats:
        return np.asarray(dispatch.hourly_running_cost + (site_mw * self._offers(site_mw).cost_per_mwh).sum(axis=0))

    def least_cost(self, sites_held: bool) -> Floats:
        """By hour, in merit order, with storage and the synchronous floor as they are, and with no cap."""
        system = replace(self.dispatch.system, non_synchronous_cap_mw=None)
        stack = Stack(system, float(self.capacity_mw.sum()), cheap_markets_first=False)
        if sites_held:
            stack.accept_rank(self._offers(self.delivered_mw))
            return self.cost_of(stack.finish(), self.delivered_mw)
        dispatch = stack.finish(self._offers(self.offered_mw))
        return self.cost_of(dispatch, dispatch.unranked_mw)

    def _offers(self, mw: Floats) -> Offers:
        return offers_of(dict(zip(self.scenario.sites, mw, strict=True)))


def outcome_of(scenario: Scenario, case: str | Regime, seed: int) -> Outcome:
    check_whole_number("seed", seed, 0)
    fleet, added_mw = _fleet(scenario, case, seed)
    # Every site has a row, though it may have no plant.
    fleet = [
        *(Connection(site, 0.0, fleet[0].terms if fleet else ConnectionTerms()) for site in scenario.sites),
        *fleet,
    ]
    system, rules = System.of(scenario).expanded(added_mw), DispatchOptions.of(fleet)
    plan: Response
    if case in ("planner", "planner_expanded"):
        rules = replace(rules, cheap_markets_first=False, ranked=False)
        plan = respond(system, fleet, rules)
        dispatch = dispatch_as_one_rank(plan, pooled(fleet), rules)[0]
        delivered_mw = dispatch.unranked_mw
    else:
        operation = Operation(system, ranks := by_rank(fleet), rules)
        by_site, plan, dispatch = operation.delivered_mw(len(ranks)), operation.response, operation.dispatch
        delivered_mw = np.array([by_site[site] for site in scenario.sites])
    offered_mw = np.array(list(offered_by_site(pooled(fleet), plan.shift).values()))
    capacity_mw = np.array([sum(one.capacity_mw for one in fleet if one.site is site) for site in scenario.sites])
    return Outcome(scenario, capacity_mw, offered_mw, np.minimum(delivered_mw, offered_mw), dispatch)


def _fleet(scenario: Scenario, case: str | Regime, seed: int) -> tuple[list[Connection], Floats]:
    regimes = [*PRESETS, *scenario.spec.regimes]
    if not isinstance(case, str) or case in regimes:
        return operating_fleet(EntryModel(scenario, case, seed=seed).run())
    regime = _REGIME_OF.get(case) or case.removesuffix("_theory")
    terms = (
        StaticTerms.of(rulebook(scenario, regime)) if case in _REGIME_OF or regime in scenario.spec.regimes else None
    )
    if case not in BENCHMARKS and terms is None:
        raise InputError(f'There is no case "{case}". {suggest(case, [*regimes, *BENCHMARKS])}')
    found = equilibrium(scenario, regime) if terms else BENCHMARKS[case](scenario)
    if found.status is not Status.CONVERGED:
        raise InputError(f"{case} has no fleet to export, as it is {found.status}. `gridentry compare` says more.")
    fleet = terms.ranked_fleet(found.new_mw) if terms else equal_fleet(scenario, found.new_mw, ConnectionTerms())
    return fleet, found.added_mw
