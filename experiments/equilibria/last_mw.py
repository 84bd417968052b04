"""What the last MW at each site earns under a regime, in a fleet that was built all at once."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from abm.common.arrays import Flags, Floats
from abm.common.outcomes import Reinforcement
from abm.grid.curtailment.entrant import Trial
from abm.grid.curtailment.marginal import Change, extra_share
from abm.grid.curtailment.whole_fleet import Operation
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.expansion.cost_sharing import CostSharing
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection, by_rank
from abm.grid.system import System
from abm.market.earnings import Worth, break_even_strike, storage_loss_mwh
from abm.market.outlook import Outlook
from abm.market.settlement import operations
from abm.rulebook import Rulebook
from abm.scenario.paths import phase_weights
from abm.scenario.scenario import Scenario, Site
from experiments.equilibria.benchmark import NEGLIGIBLE_MW, PROBE_MW
from experiments.equilibria.links import StaticLinks
from regimes import ConnectionRequest, ConnectionTerms
from regimes.terms import terms_of

_DIFFERENCE_STEP_MW = 1e-3
"""The step of a finite difference."""
_QUEUE_POSITIONS = (*range(1, 25), 50, 51, 100, 101, 250, 251, 1000, 1001, 10_000)
"""The places in the queue at which a regime is asked for its terms, to see whether they depend on the place."""
_REAL_GRID = 0
"""The place of the real grid among those that `operations` returns."""


class WeightedOutlook(NamedTuple):
    """One phase of a project's life: its outlook then, and that phase's discounted share of the appraisal."""

    weight: float
    outlook: Outlook


class _FleetTrials(NamedTuple):
    """One fleet, dispatched on the real grid and on the two counterfactual ones that tell causes of loss apart."""

    grids: tuple[Operation, ...]
    trial: Callable[[int, Site], Trial]
    """Gives the trial of a site's last MW on the grid with that number."""


def sells_export_limits(rules: Rulebook) -> bool:
    """Whether the regime's own terms book links for a project away from the hub, as those of tnuos do."""
    name, site = next(iter(rules.scenario.spec.sites.items()))
    size_mw = rules.scenario.spec.developers.project_mw
    request = ConnectionRequest(site=name, zone=site.zone, capacity_mw=size_mw, queue_position=1)
    return terms_of(rules.regime, request).expands_grid


def planner_of(rules: Rulebook) -> str:
    """The name of the planner that may expand links if, and only if, this regime may."""
    chosen = rules.scenario.spec.network.reinforcement
    may_expand = sells_export_limits(rules) if chosen is None else chosen is not Reinforcement.NONE
    return "planner_expanded" if may_expand else "planner"


@dataclass(frozen=True, eq=False)
class StaticTerms:
    """A regime's connection terms with the queue taken out, so that profit depends only on what is built.

    A *point* holds the new MW at each site, and then the sizes of any links that a network planner chooses.
    """

    scenario: Scenario
    existing: list[Connection]
    terms_per_mw: dict[Site, ConnectionTerms]
    """The terms of one new MW at each site."""
    expansion: Expansion
    last_in_first_off: bool
    """Whether each project ranks behind all before it. The search then dispatches the fleet as one rank."""
    least_behind_share: float | None = None
    """Where entrants pay for a link, its cost is shared among at least this share of its added MW.

    Without some such limit, the first MW would pay it all. If this is None, the limit is one project.
    """

    @classmethod
    def of(cls, rules: Rulebook) -> "StaticTerms | None":
        """The static terms of a regime, or None if it has none.

        It has none if it sells export limits, or if a project's terms depend on its place in the queue
        in any way other than last in, first off.
        """
        scenario = rules.scenario
        expansion = Expansion.in_year(scenario, scenario.spec.years)
        size_mw = scenario.spec.developers.project_mw
        routes = {site: expansion.route(site.zone, size_mw) for site in scenario.sites}
        existing = [rules.existing(site, route) for site, route in routes.items()]
        terms_along_queue = {
            site: [rules.terms(site, size_mw, position, route) for position in _QUEUE_POSITIONS]
            for site, route in routes.items()
        }
        last_in_first_off = _each_ranks_behind_the_last(existing, terms_along_queue)
        if last_in_first_off:
            existing = [_with_rank(connection, 0) for connection in existing]
        terms_per_mw = {}
        for site, along_queue in terms_along_queue.items():
            if last_in_first_off:
                along_queue = [replace(terms, rank=0) for terms in along_queue]
            first = along_queue[0]
            if len(set(along_queue)) > 1 or first.expands_grid or first.charge_per_export_mw_year > 0:
                return None
            terms_per_mw[site] = _scaled(first, 1 / size_mw)
        return cls(scenario, existing, terms_per_mw, expansion, last_in_first_off)

    @cached_property
    def system(self) -> System:
        return System.of(self.scenario)

    @cached_property
    def links(self) -> StaticLinks:
        return StaticLinks(self.scenario, self.system, self.expansion)

    @property
    def entrants_pay(self) -> bool:
        return any(terms.shares_link_cost for terms in self.terms_per_mw.values())

    def split(self, point: Floats) -> tuple[Floats, Floats]:
        """Parts a point into the new MW at each site, and the MW that is added to each link."""
        new_mw, sizes_mw = np.split(point, [len(self.terms_per_mw)])
        export_mw: dict[int, float] = defaultdict(float)
        for site, mw in zip(self.terms_per_mw, self._export_mw(new_mw), strict=True):
            export_mw[site.zone] += mw
        return new_mw, self.links.added_mw(export_mw, sizes_mw)

    def link_profit(self, point: Floats) -> Floats:
        """What the last MW of each link that a planner chooses saves in a year, less its cost.

        An empty site offers a little, or else each of a site and its link might wait for the other.
        """
        new_mw, sizes_mw = np.split(point, [len(self.terms_per_mw)])
        return self.links.net_savings(self.fleet(np.maximum(new_mw, PROBE_MW)), sizes_mw) if len(sizes_mw) else sizes_mw

    def fleet(self, new_mw: Floats) -> list[Connection]:
        """The existing plant, and one connection for all the new MW at each site."""
        sizes = zip(self.scenario.sites, new_mw.tolist(), strict=True)
        new = [self._new_connection(site, mw, self.scenario.cost_per_year(site, 0, mw)) for site, mw in sizes if mw]
        # Existing connections of no size are kept only where the fleet might otherwise be empty.
        existing = [one for one in self.existing if one.capacity_mw or not new]
        return [*existing, *new]

    def ranked_fleet(self, new_mw: Floats) -> list[Connection]:
        """The fleet as it is settled. Where the last in is first off, all new plant ranks behind the existing plant."""
        fleet = self.fleet(new_mw)
        if not self.last_in_first_off:
            return fleet
        return [_with_rank(one, 1) if one.new else one for one in fleet]

    def profit(self, point: Floats, is_wanted: Flags | bool = True) -> Floats:
        """The yearly profit of the last MW at each site. It is left at 0 where it is not wanted, which saves work."""
        profit, phases_by_site = np.zeros(len(self.terms_per_mw)), self.phases(point)
        for index in np.flatnonzero(np.broadcast_to(is_wanted, len(profit))):
            phases = phases_by_site[index]
            profit[index] = worth_of(phases).margin - connection_of(phases).fixed_cost_per_year
        return profit

    def bids(self, points: Floats, weights: Floats) -> Floats:
        """The strike per MWh at which the last MW at each site breaks even, in a weighted mixture of fleets."""
        mixed_by_site: list[list[WeightedOutlook]] = [[] for _ in self.scenario.sites]
        for point, point_weight in zip(points, weights, strict=True):
            for mixed, phases in zip(mixed_by_site, self.phases(point), strict=True):
                mixed += [WeightedOutlook(point_weight * weight, outlook) for weight, outlook in phases]
        bids = []
        for mixed in mixed_by_site:
            last_mw = connection_of(mixed)
            bids.append(break_even_strike(last_mw, last_mw.fixed_cost_per_year, worth_of(mixed)))
        return np.array(bids)

    def phases(self, point: Floats) -> list[list[WeightedOutlook]]:
        """The phases in the life of the last MW at each site.

        There is one, unless access is non-firm until the grid is reinforced. The MW may then first wait for a link.
        """
        new_mw, added_mw = self.split(point)
        lasting = self.outlooks(new_mw, added_mw)
        if not any(terms.non_firm_years for terms in self.terms_per_mw.values()):
            return [[WeightedOutlook(1.0, outlook)] for outlook in lasting]
        paths = [self.expansion.usual_share[site.zone] for site in self.terms_per_mw]
        claimed_link_mw = self._export_mw(new_mw) @ np.array(paths)
        waiting = self._while_waiting.outlooks(new_mw, added_mw)
        expansion = self.expansion.with_built(added_mw)
        phases_by_site = []
        for index, (site, terms) in enumerate(self.terms_per_mw.items()):
            wait_years = expansion.years_to_headroom(
                site.zone, paths[index], claimed_link_mw, 0.0, terms.non_firm_years
            )
            phases_by_site.append(
                [
                    WeightedOutlook(weight, waiting[index] if first_year < wait_years else lasting[index])
                    for first_year, weight in phase_weights(self.scenario.spec, [wait_years]).items()
                ]
            )
        return phases_by_site

    def outlooks(self, new_mw: Floats, added_mw: Floats) -> list[Outlook]:
        """The outlook of one MW at each site, at the cost of the last one there.

        An empty site shows how its first MW would fare by offering a little. That is done in a dispatch of its own, so
        that a site which is never built cannot change what the others earn.
        """
        scenario = self.scenario
        as_built = self._trials(new_mw, added_mw)
        with_probes = self._trials(np.maximum(new_mw, PROBE_MW), added_mw) if np.any(new_mw < PROBE_MW) else as_built

        def trial(grid: int, site: Site, mw: float) -> Trial:
            if mw >= PROBE_MW:
                return as_built.trial(grid, site)
            probe = with_probes.trial(grid, site)
            return replace(probe, price=lambda: _price_with_first_mw(as_built.grids[grid].price, site, probe.share))

        outlooks, link_charges = [], self.link_charges(new_mw, added_mw)
        for site, mw in zip(scenario.sites, new_mw.tolist(), strict=True):
            last_mw = self._new_connection(site, 1.0, scenario.last_mw_cost_per_year(site, mw))
            trials = [partial(trial, grid, site, mw) for grid in range(len(as_built.grids))]
            outlooks.append(Outlook(scenario, last_mw.with_link_charge(link_charges), *trials))
        return outlooks

    def _export_mw(self, new_mw: Floats) -> Floats:
        return np.asarray(new_mw * [min(terms.export_limit_mw, 1) for terms in self.terms_per_mw.values()])

    def link_charges(self, new_mw: Floats, added_mw: Floats) -> dict[Site, float]:
        """The charge per MW-year for links at each site, if entrants pay one."""
        if not self.entrants_pay:
            return {}
        by_site, share = dict(zip(self.scenario.sites, new_mw.tolist(), strict=True)), self.least_behind_share
        least_behind_mw = self.system.project_mw if share is None else np.maximum(share * added_mw, NEGLIGIBLE_MW)
        return self._cost_sharing.charges_per_mw_year(added_mw, by_site, least_behind_mw)

    @cached_property
    def _cost_sharing(self) -> CostSharing:
        return CostSharing(self.scenario)

    @cached_property
    def _while_waiting(self) -> "StaticTerms":
        """The terms while new plant waits for a link: it is last in, first off, with no compensation."""
        existing = [_with_rank(connection, 0) for connection in self.existing]
        terms_per_mw = {site: replace(terms, rank=0, firm_share=0.0) for site, terms in self.terms_per_mw.items()}
        return replace(self, existing=existing, terms_per_mw=terms_per_mw, last_in_first_off=True)

    def _new_connection(self, site: Site, mw: float, cost_per_year: float) -> Connection:
        terms = _scaled(self.terms_per_mw[site], mw)
        return Connection(site, mw, terms, self.scenario.support(new=True), new=True, fixed_cost_per_year=cost_per_year)

    def _trials(self, new_mw: Floats, added_mw: Floats) -> _FleetTrials:
        """The trials of the last MW at each site in this fleet. Each is computed only when it is asked for."""
        fleet = self.fleet(new_mw)
        ranks = sorted({one.terms.rank for one in fleet})
        grids = operations(self.system, by_rank(fleet), added_mw)

        @cache
        def accepted_shares(operation: Operation) -> dict[Site, Floats]:
            shares_by_rank = dict(zip(ranks, operation.shares(), strict=True))
            if self.last_in_first_off:
                # The last MW is curtailed first, so it delivers only what it adds to the whole fleet's output.
                return extra_share(operation, shares_by_rank[0])
            return {one.site: shares_by_rank[one.terms.rank][one.site] for one in fleet if one.new}

        @cache
        def trial(grid: int, site: Site) -> Trial:
            operation = grids[grid]
            last_mw = Trial(accepted_shares(operation)[site], lambda: operation.price, operation.response.shift)
            if self.last_in_first_off and last_mw.shift and grid == _REAL_GRID:
                return replace(last_mw, ahead=self._change_for_others(operation, new_mw, added_mw, site, last_mw))
            return last_mw

        return _FleetTrials(grids, trial)

    def _change_for_others(
        self, operation: Operation, new_mw: Floats, added_mw: Floats, site: Site, trial: Trial
    ) -> Change:
        """What one more MW adds to the whole fleet, by finite difference, less what its own trial already counts."""
        step_mw = np.array([_DIFFERENCE_STEP_MW if other is site else 0.0 for other in self.scenario.sites])
        larger_fleet = self.fleet(new_mw + step_mw)
        larger = Operation(self.system.expanded(added_mw), [larger_fleet], DispatchOptions.of(larger_fleet))
        whole = Change.between(operation, larger, 1, 1 / _DIFFERENCE_STEP_MW)
        last_mw = self._new_connection(site, 1.0, 0.0).shifted(trial.shift)
        return Change(
            {**whole.delivered_mw, site: whole.delivered_mw[site] - last_mw.offered_mw * trial.share},
            {**whole.store_loss_mwh, site: whole.store_loss_mwh.get(site, 0.0) - storage_loss_mwh(last_mw)},
        )


def worth_of(phases: list[WeightedOutlook]) -> Worth:
    """What a MW earns in a year, as the weighted mean over its phases."""
    return sum((outlook.worth * weight for weight, outlook in phases), Worth())


def connection_of(phases: list[WeightedOutlook]) -> Connection:
    """The MW whose phases these are. Its site and its cost are read from the first."""
    return phases[0].outlook.connection


def _each_ranks_behind_the_last(
    existing: list[Connection], terms_along_queue: dict[Site, list[ConnectionTerms]]
) -> bool:
    """Whether each place in the queue ranks behind the one before at every site, with existing plant ahead of all."""
    ranks_by_place = [[connection.terms.rank for connection in existing]]
    for terms_by_site in zip(*terms_along_queue.values(), strict=True):
        ranks_by_place.append([terms.rank for terms in terms_by_site])
    return all(max(ahead) < min(behind) for ahead, behind in pairwise(ranks_by_place))


def _price_with_first_mw(price: Floats, site: Site, accepted_share: Floats) -> Floats:
    """The prices once a site has its first MW. Where that is curtailed, its unused offer caps its zone's price.

    Zones that have the same price in that hour are taken to share it, and are capped too.
    """
    is_capped = (accepted_share < 1) & (price == price[site.zone])
    return np.where(is_capped, np.minimum(price, site.variable_cost_per_mwh), price)


def _with_rank(connection: Connection, rank: int) -> Connection:
    return replace(connection, terms=replace(connection.terms, rank=rank))


def _scaled(terms: ConnectionTerms, factor: float) -> ConnectionTerms:
    """The same terms for a project that is `factor` times as large."""
    return replace(terms, export_limit_mw=terms.export_limit_mw * factor)
