"""What the last MW at each site earns under a regime, in a fleet that was built all at once."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import pairwise

import numpy as np

from abm.arrays import Floats
from abm.grid.access import Trial
from abm.grid.expansion import Expansion
from abm.grid.fleet import Connection
from abm.grid.operation import Operation, extra_share
from abm.grid.system import System
from abm.market.outlook import Outlook
from abm.market.settlement import operations
from abm.rulebook import Rulebook
from abm.scenario.scenario import Scenario, Site
from experiments.equilibria.benchmark import PROBE_MW
from regimes import ConnectionRequest, ConnectionTerms
from regimes.terms import terms_of

_POSITIONS = (*range(1, 25), 50, 51, 100, 101, 250, 251, 1000, 1001, 10_000)
"""The places in the queue at which a regime is asked for its terms, to see whether they depend on the place."""


def expands_links(rules: Rulebook) -> bool:
    """Whether it would for a project away from the hub."""
    name, site = next(iter(rules.scenario.spec.sites.items()))
    size_mw = rules.scenario.spec.developers.project_mw
    request = ConnectionRequest(site=name, zone=site.zone, capacity_mw=size_mw, queue_position=1)
    return terms_of(rules.regime, request).expands_grid


@dataclass(frozen=True, eq=False)
class StaticTerms:
    scenario: Scenario
    existing: list[Connection]
    per_mw: dict[Site, ConnectionTerms]
    last_in: bool
    """Whether each project ranks behind all before it. The fleet is then dispatched and settled as one rank."""

    @classmethod
    def of(cls, rules: Rulebook) -> "StaticTerms | None":
        """None if links grow, or if a project's terms depend on its place in the queue in any other way than that."""
        scenario, expansion = rules.scenario, Expansion(rules.scenario)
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
        return cls(scenario, existing, {site: _scaled(row[0], 1 / size_mw) for site, row in offers.items()}, last_in)

    @cached_property
    def system(self) -> System:
        return System.of(self.scenario)

    def fleet(self, new_mw: Floats) -> list[Connection]:
        sizes = zip(self.scenario.sites, new_mw.tolist(), strict=True)
        new = [self._new(site, mw, self.scenario.cost_per_year(site, 0, mw)) for site, mw in sizes if mw]
        return [*(one for one in self.existing if one.capacity_mw or not new), *new]

    def _new(self, site: Site, mw: float, cost_per_year: float) -> Connection:
        return Connection(
            site, mw, _scaled(self.per_mw[site], mw), self.scenario.support(new=True), True, cost_per_year
        )

    def outlooks(self, new_mw: Floats) -> list[Outlook]:
        """Of one MW at each site, at the cost of the last one there."""
        scenario, fleet = self.scenario, self.fleet(np.maximum(new_mw, PROBE_MW))
        ranks = sorted({one.terms.rank for one in fleet})
        grids = operations(self.system, fleet, np.zeros(len(scenario.spec.links)))

        @cache
        def trials(operation: Operation) -> dict[Site, Trial]:
            by_rank = dict(zip(ranks, operation.shares(), strict=True))
            shares = {site: by_rank[terms.rank][site] for site, terms in self.per_mw.items()}
            if self.last_in:
                shares = extra_share(operation, shares)
            return {site: Trial(shares[site], lambda: operation.dispatch, operation.plan.shift) for site in shares}

        def trial(operation: Operation, site: Site) -> Trial:
            return trials(operation)[site]

        return [
            Outlook(
                scenario,
                self._new(site, 1.0, scenario.last_mw_cost_per_year(site, mw)),
                *(partial(trial, operation, site) for operation in grids),
            )
            for site, mw in zip(scenario.sites, new_mw.tolist(), strict=True)
        ]

    def profit(self, new_mw: Floats) -> Floats:
        return np.array([one.margin - one.connection.fixed_cost_per_year for one in self.outlooks(new_mw)])


def _scaled(terms: ConnectionTerms, factor: float) -> ConnectionTerms:
    return replace(terms, export_limit_mw=terms.export_limit_mw * factor)
