"""The three free-entry equilibria. They differ only in the output on which the last MW earns its margin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abm.arrays import Floats, yearly
from abm.grid.dispatch import Dispatch, Stack
from abm.grid.fleet import offers_of
from abm.grid.system import Offers, System
from abm.market.accounts import weighted_mean
from abm.market.prices import margin_per_mwh, price_paid
from abm.market.settlement import equal_fleet, settle
from abm.scenario.scenario import Scenario
from experiments.equilibria import benchmark
from experiments.equilibria.benchmark import Benchmark
from experiments.equilibria.solver import solve
from regimes import ConnectionTerms


@dataclass(frozen=True)
class EntryCondition:
    paid_share: Callable[[Floats], Floats]
    """The share of the last MW's potential output that counts, given the site's pro-rata share in each hour."""
    settled_as: ConnectionTerms


LEVELISED_COST = EntryCondition(np.ones_like, ConnectionTerms(firm_share=1))
AVERAGE_COST = EntryCondition(lambda share: share, ConnectionTerms())
# Once a zone is curtailed at all, one more MW there adds nothing to what is delivered.
MARGINAL_COST = EntryCondition(np.floor, ConnectionTerms())


def free_entry(scenario: Scenario, condition: EntryCondition) -> Benchmark:
    system = System.of(scenario)
    unlimited_system = system.unlimited()

    def unlimited(offers: Offers) -> Dispatch:
        stack = Stack(unlimited_system, offers.peak_mw)
        stack.accept_rank(offers)
        return stack.finish()

    def profit(new_mw: Floats) -> Floats:
        offers = offers_of(benchmark.offered_mw(scenario, new_mw))
        real = Stack(system, offers.peak_mw)
        paid_share = condition.paid_share(real.accept_rank(offers))
        price = price_paid(scenario, real.finish, lambda: unlimited(offers))
        return np.array(
            [
                yearly(site.availability * paid * margin_per_mwh(scenario, site, price))
                - site.last_mw_cost_per_year(mw)
                for site, mw, paid in zip(scenario.sites, new_mw, paid_share, strict=True)
            ]
        )

    solution = solve(profit, *benchmark.site_limits_and_costs(scenario), benchmark.likely_mw(system))
    added_mw = np.zeros(len(scenario.spec.links))
    # On a jump, an hour's price is anywhere between the two sides. The weights pick the one that breaks even.
    sides = [
        settle(scenario, system, equal_fleet(scenario, new_mw, condition.settled_as), new_mw, added_mw).accounts
        for new_mw in solution.points
    ]
    return Benchmark(
        status=benchmark.status_of(solution),
        residual=solution.residual,
        new_mw=solution.mw,
        added_mw=added_mw,
        accounts=weighted_mean(sides, solution.weights),
        stopped_by=benchmark.stopped_by(scenario, solution),
    )
