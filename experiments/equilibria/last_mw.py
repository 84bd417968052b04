"""What the last MW at each site earns under a regime, in a fleet that was built all at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from abm.common.arrays import Flags, Floats
from abm.grid.curtailment.operation import Change, Operation, extra_share
from abm.grid.curtailment.trials import Trial
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection, by_rank
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import System
from abm.market.earnings import Worth, break_even_strike, storage_loss_mwh
from abm.market.outlook import Outlook
from abm.market.settlement import operations
from abm.rulebook import Rulebook
from abm.scenario.paths import phase_weights
from abm.scenario.scenario import Scenario, Site
from experiments.equilibria.benchmark import PROBE_MW
from regimes import ConnectionRequest, ConnectionTerms
from regimes.terms import terms_of

_STEP_MW = 1e-3
_POSITIONS = (*range(1, 25), 50, 51, 100, 101, 250, 251, 1000, 1001, 10_000)
"""The places in the queue at which a regime is asked for its terms, to see whether they depend on the place."""


def expands_links(rules: Rulebook) -> bool:
    """Whether it would for a project away from the hub."""
    name, site = next(iter(rules.scenario.spec.sites.items()))
    size_mw = rules.scenario.spec.developers.project_mw
    request = ConnectionRequest(site=name, zone=site.zone, capacity_mw=size_mw, queue_position=1)
    return terms_of(rules.regime, request).expands_grid


class _Trials(NamedTuple):
    """One fleet on the real grid and the two imagined ones. `of` gives a site's trial on the grid with that number."""

    grids: tuple[Operation, ...]
    of: Callable[[int, Site], Trial]


@dataclass(frozen=True, eq=False)
class StaticTerms:
    scenario: Scenario
    existing: list[Connection]
    per_mw: dict[Site, ConnectionTerms]
    expansion: Expansion
    last_in: bool
    """Whether each project ranks behind all before it. The search then dispatches the fleet as one rank."""

    @classmethod
    def of(cls, rules: Rulebook) -> "StaticTerms | None":
        """None if links grow, or if a project's terms depend on its place in the queue in any other way than that."""
        scenario, expansion = rules.scenario, Expansion.in_year(rules.scenario, rules.scenario.spec.years)
        size_mw = scenario.spec.developers.project_mw
        routes = {site: expansion.route(site.zone, size_mw) for site in scenario.sites}
        existing = [rules.existing(site, route) for site, route in routes.items()]
        offers = {site: [rules.terms(site, size_mw, at, route) for at in _POSITIONS] for site, route in routes.items()}
        ranks = [[terms.rank for terms in column] for column in zip(*offers.values(), strict=True)]
        last_in = all(
            max(ahead) < min(behind) for ahead, behind in pairwise([[one.terms.rank for one in existing], *ranks])
        )
        if last_in:
            existing = [replace(one, terms=replace(one.terms, rank=0)) for one in existing]
            offers = {site: [replace(terms, rank=0) for terms in row] for site, row in offers.items()}
        if any(
            len(set(row)) > 1 or row[0].expands_grid or row[0].charge_per_export_mw_year > 0 for row in offers.values()
        ):
            return None
        return cls(
            scenario, existing, {site: _scaled(row[0], 1 / size_mw) for site, row in offers.items()}, expansion, last_in
        )

    @cached_property
    def system(self) -> System:
        return System.of(self.scenario)

    def fleet(self, new_mw: Floats) -> list[Connection]:
        sizes = zip(self.scenario.sites, new_mw.tolist(), strict=True)
        new = [self._new(site, mw, self.scenario.cost_per_year(site, 0, mw)) for site, mw in sizes if mw]
        return [*(one for one in self.existing if one.capacity_mw or not new), *new]

    def ranked_fleet(self, new_mw: Floats) -> list[Connection]:
        """The fleet as it is settled. Where the last in is first off, all new plant ranks behind the existing plant."""
        fleet = self.fleet(new_mw)
        if not self.last_in:
            return fleet
        return [replace(one, terms=replace(one.terms, rank=1)) if one.new else one for one in fleet]

    def _new(self, site: Site, mw: float, cost_per_year: float) -> Connection:
        return Connection(
            site, mw, _scaled(self.per_mw[site], mw), self.scenario.support(new=True), True, cost_per_year
        )

    def outlooks(self, new_mw: Floats) -> list[Outlook]:
        """The outlook of one MW at each site, at the cost of the last one there.

        An empty site shows how its first MW would fare by offering a little. That is done in a dispatch of its own, so
        that a site which is never built cannot change what the others earn.
        """
        scenario, probed_mw = self.scenario, np.maximum(new_mw, PROBE_MW)
        as_built = self._trials(new_mw)
        with_probes = self._trials(probed_mw) if np.any(new_mw < PROBE_MW) else as_built

        def trial(grid: int, site: Site, mw: float) -> Trial:
            if mw >= PROBE_MW:
                return as_built.of(grid, site)
            probe = with_probes.of(grid, site)
            return replace(probe, price=lambda: _with_first_mw(as_built.grids[grid].price, site, probe.share))

        return [
            Outlook(
                scenario,
                self._new(site, 1.0, scenario.last_mw_cost_per_year(site, mw)),
                *(partial(trial, grid, site, mw) for grid in range(len(as_built.grids))),
            )
            for site, mw in zip(scenario.sites, new_mw.tolist(), strict=True)
        ]

    def _trials(self, new_mw: Floats) -> "_Trials":
        fleet = self.fleet(new_mw)
        ranks = sorted({one.terms.rank for one in fleet})
        grids = operations(self.system, by_rank(fleet), np.zeros(len(self.scenario.spec.links)))

        @cache
        def shares_on(operation: Operation) -> dict[Site, Floats]:
            of_rank = dict(zip(ranks, operation.shares(), strict=True))
            shares = {one.site: of_rank[one.terms.rank][one.site] for one in fleet if one.new}
            return extra_share(operation, of_rank[0]) if self.last_in else shares

        @cache
        def trial(grid: int, site: Site) -> Trial:
            operation = grids[grid]
            found = Trial(shares_on(operation)[site], lambda: operation.price, operation.response.shift)
            if self.last_in and found.shift and grid == 0:
                return replace(found, ahead=self._change_for_others(operation, new_mw, site, found))
            return found

        return _Trials(grids, trial)

    def _change_for_others(self, operation: Operation, new_mw: Floats, site: Site, own: Trial) -> Change:
        """What one more MW adds to the whole fleet, by finite difference, less what its own trial already counts."""
        more = self.fleet(new_mw + _STEP_MW * np.array([one is site for one in self.scenario.sites]))
        whole = Change.between(operation, Operation(self.system, [more], DispatchOptions.of(more)), 1, 1 / _STEP_MW)
        one_mw = self._new(site, 1.0, 0.0).shifted(own.shift)
        return Change(
            {**whole.delivered_mw, site: whole.delivered_mw[site] - one_mw.offered_mw * own.share},
            {**whole.store_loss_mwh, site: whole.store_loss_mwh.get(site, 0.0) - storage_loss_mwh(one_mw)},
        )

    def phases(self, new_mw: Floats) -> list[list[tuple[float, Outlook]]]:
        """By site, the last MW's outlooks with their weights. Under the Irish rule it may first wait for a link."""
        settled = self.outlooks(new_mw)
        if not any(terms.non_firm_years for terms in self.per_mw.values()):
            return [[(1.0, one)] for one in settled]
        paths = [self.expansion.usual_share[site.zone] for site in self.per_mw]
        claimed_mw = (new_mw * [min(terms.export_limit_mw, 1) for terms in self.per_mw.values()]) @ np.array(paths)
        phases = []
        for (site, terms), path, first, later in zip(
            self.per_mw.items(), paths, self._waiting.outlooks(new_mw), settled, strict=True
        ):
            wait = self.expansion.years_to_room(site.zone, path, claimed_mw, 0.0, terms.non_firm_years)
            weights = phase_weights(self.scenario.spec, [wait])
            phases.append([(weight, first if ahead < wait else later) for ahead, weight in weights.items()])
        return phases

    @cached_property
    def _waiting(self) -> "StaticTerms":
        existing = [replace(one, terms=replace(one.terms, rank=0)) for one in self.existing]
        per_mw = {site: replace(terms, rank=0, firm_share=0.0) for site, terms in self.per_mw.items()}
        return replace(self, existing=existing, per_mw=per_mw, last_in=True)

    def profit(self, new_mw: Floats, is_wanted: Flags | bool = True) -> Floats:
        """The yearly profit of the last MW at each site. It is left at 0 where it is not wanted, which saves work."""
        profit, phases = np.zeros(len(new_mw)), self.phases(new_mw)
        for at in np.flatnonzero(np.broadcast_to(is_wanted, len(new_mw))):
            profit[at] = worth_of(phases[at]).margin - phases[at][0][1].connection.fixed_cost_per_year
        return profit

    def bids(self, points: Floats, weights: Floats) -> Floats:
        """By site, the last MW's break-even strike in this mixture of fleets."""
        by_point = [
            [[(weight * share, one) for share, one in site] for site in self.phases(mw)]
            for mw, weight in zip(points, weights, strict=True)
        ]
        by_site = [[phase for phases in site for phase in phases] for site in zip(*by_point, strict=True)]
        last = [phases[0][1].connection for phases in by_site]
        return np.array(
            [
                break_even_strike(one, one.fixed_cost_per_year, worth_of(phases))
                for one, phases in zip(last, by_site, strict=True)
            ]
        )


def worth_of(phases: list[tuple[float, Outlook]]) -> Worth:
    return sum((one.worth * weight for weight, one in phases), Worth())


def _with_first_mw(price: Floats, site: Site, share: Floats) -> Floats:
    """Where a site's first MW is curtailed, it is an unused offer. It caps the price that its zone shares."""
    is_capped = (share < 1) & (price == price[site.zone])
    return np.where(is_capped, np.minimum(price, site.variable_cost_per_mwh), price)


def _scaled(terms: ConnectionTerms, factor: float) -> ConnectionTerms:
    return replace(terms, export_limit_mw=terms.export_limit_mw * factor)
