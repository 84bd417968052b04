"""The harm that a new project would do to its developer's other projects."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from itertools import groupby

from abm.common.arrays import Floats
from abm.developers.project import Project
from abm.developers.register import Register, Sight
from abm.grid.curtailment.operation import Operation
from abm.grid.curtailment.trials import Trial
from abm.grid.fleet import Connection, by_rank
from abm.market.earnings import Worth
from abm.market.outlook import Outlook
from abm.market.settlement import operations
from abm.scenario.scenario import Site


class Portfolio:
    """One developer's projects, operating or not, as the register stands."""

    def __init__(self, register: Register, developer: int) -> None:
        self._register = register
        self._projects = [project for project in register.projects if project.developer == developer]
        self._before: dict[int, Worth] = {}
        self._harm: dict[Connection, Worth] = {}

    def harm(self, entrant: Project) -> Worth:
        """Through their output and through their price, once all that is signed operates. It is never negative."""
        if entrant.connection not in self._harm:
            self._harm[entrant.connection] = self._work_out(entrant)
        return self._harm[entrant.connection]

    def _work_out(self, entrant: Project) -> Worth:
        register = self._register
        year = register.phases(entrant, entrant.booked_mw)[-1][1]
        own = [project.in_year(year) for project in self._projects if project.end_year > year]
        if not own:
            return Worth()
        fleet, in_service_mw = (
            register.fleet(year, Sight.SIGNED),
            partial(register.expansion.in_service_mw, year - register.year),
        )
        if year not in self._before:
            self._before[year] = self._worth(own, fleet, in_service_mw(), year)
        after = self._worth(own, [*fleet, entrant.in_year(year)], in_service_mw(entrant.booked_mw), year)
        return (self._before[year] - after).if_positive()

    def _worth(self, own: Sequence[Connection], fleet: Sequence[Connection], added_mw: Floats, year: int) -> Worth:
        scenario, own_ranks = self._register.scenario, {one.terms.rank for one in own}
        # Ranks that lie between two of the developer's own are dispatched as one, which is far quicker.
        runs = groupby(by_rank(fleet), lambda rank: rank[0].terms.rank if rank[0].terms.rank in own_ranks else None)
        merged = [(key, [one for rank in run for one in rank]) for key, run in runs]
        grids = operations(self._register.system_in(year, Sight.SIGNED), [rank for _, rank in merged], added_mw)

        @cache
        def shares(operation: Operation) -> dict[int | None, dict[Site, Floats]]:
            return dict(zip((key for key, _ in merged), operation.shares(), strict=True))

        def trial(operation: Operation, one: Connection) -> Trial:
            return Trial(shares(operation)[one.terms.rank][one.site], lambda: operation.price, operation.response.shift)

        kinds = [(one.site, one.capacity_mw, one.terms, one.support) for one in own]
        total, example = Worth(), dict(zip(kinds, own, strict=True))
        for kind, count in Counter(kinds).items():
            one = example[kind]
            worth = Outlook(scenario, one, *(partial(trial, operation, one) for operation in grids)).worth
            # Only the projects of an auction round that is still open would gain from a higher strike.
            total += (worth if one.support == scenario.support(new=True) else Worth(worth.margin)) * count
        return total
