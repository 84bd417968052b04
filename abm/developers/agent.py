"""The developer agent, and the value that it puts on a project."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import mesa
import numpy as np

from abm.developers import capital_cost as finance
from abm.developers.appraisal import Appraisal
from abm.developers.offer import Offer
from abm.developers.portfolio import Portfolio
from abm.developers.project import Decision, Project
from abm.developers.queue import ConnectionQueue
from abm.market.earnings import Worth, break_even_strike
from abm.scenario.keys.developers import Group

# Each kind of chance has its own stream, keyed by who draws and when. So every regime sees the same draws.
_RATE, _ERROR, _FATE = range(3)
_SLACK = 1e-6
"""Added to a ceiling, for rounding."""


@dataclass(frozen=True, eq=False)
class Valuation:
    """An appraisal, with what is one developer's own: its cost of capital, its error and its other projects."""

    appraisal: Appraisal
    developer: "Developer"

    @cached_property
    def cost_per_year(self) -> float:
        return finance.cost_per_year(self.appraisal.register.scenario, self.appraisal.connection, self.developer.rate)

    @property
    def error(self) -> Worth:
        """In what the project's output will earn."""
        one, worth = self.appraisal.connection, self.appraisal.worth
        on_output = worth + Worth(one.charge_per_year - one.support.payment_per_mw_year * one.capacity_mw)
        return on_output * self.developer.error_at(one.site.name)

    @cached_property
    def own_harm(self) -> Worth:
        portfolio = self.developer.portfolio
        return portfolio.harm(self.appraisal.project()) if portfolio else Worth()

    @cached_property
    def most_per_cost(self) -> float:
        """The merit before any premium or harm. Those are slow to work out, and can only lower it."""
        return ((self.appraisal.worth + self.error).margin - self.cost_per_year) / self.cost_per_year

    @cached_property
    def merit(self) -> float:
        """Profit per unit of yearly cost, after premium and harm."""
        return self.most_per_cost - (self.appraisal.risk_premium + self.own_harm).margin / self.cost_per_year

    @property
    def pays(self) -> bool:
        return self.most_per_cost >= 0 and self.merit >= 0

    @cached_property
    def bid_per_mwh(self) -> float:
        worth = self.appraisal.worth + self.error - self.appraisal.risk_premium - self.own_harm
        return break_even_strike(self.appraisal.connection, self.cost_per_year, worth)

    def project(self) -> Project:
        return replace(self.appraisal.project(), developer=self.developer.unique_id, cost_per_year=self.cost_per_year)


def best_of(options: Sequence[Valuation], merit: Callable[[Valuation], float], chance: random.Random) -> Valuation:
    highest = max(map(merit, options))
    tied = [option for option in options if math.isclose(merit(option), highest, rel_tol=1e-9)]
    # Chance breaks a tie, so that the order of a file decides nothing.
    return chance.choice(sorted(tied, key=lambda one: one.appraisal.connection.site.name)) if tied[1:] else tied[0]


class Developer(mesa.Agent):  # type: ignore[misc]
    """Signs the project with the highest profit per unit of yearly cost, among those that do not lose money."""

    def __init__(self, model: mesa.Model, queue: ConnectionQueue, group: Group, seed: int) -> None:
        super().__init__(model)
        self.group, self._queue, self._seed = group, queue, seed
        self.rate = group.cost_of_capital
        if spread := group.cost_of_capital_spread:
            centre = queue.register.scenario.spec.discount_rate if self.rate is None else self.rate
            self.rate = centre + self._draws(_RATE).uniform(-spread, spread)
        self._errors: dict[str, float] = {}
        self._portfolio: tuple[int, Portfolio | None] = -1, None

    def _draws(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, self.unique_id, *key])

    def error_at(self, site: str) -> float:
        """The share by which it always overrates a site: lognormal, and right on average."""
        if (sigma := self.group.forecast_error) and site not in self._errors:
            self._errors[site] = self._draws(_ERROR, *site.encode()).lognormal(-(sigma**2) / 2, sigma) - 1
        return self._errors.get(site, 0.0)

    @property
    def kind(self) -> object:
        """Developers of one kind value every project alike."""
        return self if self.group.members_differ else self.group

    @property
    def portfolio(self) -> Portfolio | None:
        register = self._queue.register
        if self.group.portfolio and self._portfolio[0] != register.version:
            self._portfolio = register.version, Portfolio(register, self.unique_id)
        return self._portfolio[1]

    def _ceilings(self) -> list[tuple[float, Offer]]:
        """For one project at each site that has room, a merit that it cannot exceed. The highest comes first."""
        offers = self._queue.offers(self.group)
        if len(offers) == 1:
            return [(math.inf, offers[0])]
        return sorted(((self._ceiling(offer), offer) for offer in offers), key=lambda pair: -pair[0])

    def _ceiling(self, offer: Offer) -> float:
        one, most = offer.offered.connection, offer.most_margin
        error = self.error_at(one.site.name)
        # The output that an error scales down is known only if the export limit is.
        if math.isfinite(most) and (error > 0 or one.terms.charge_per_export_mw_year <= 0):
            most += error * offer.most_on_output
        return most / finance.cost_per_year(self._queue.register.scenario, one, self.rate) - 1 + _SLACK

    def would_take(self, offer: Offer) -> bool:
        """Whether the project would pay. It is appraised in full only if its ceiling leaves that open."""
        return self._ceiling(offer) >= 0 and Valuation(offer.appraisal, self).pays

    def would_sign(self) -> bool:
        """Whether any of the projects that are on offer would pay."""
        return any(ceiling >= 0 and Valuation(offer.appraisal, self).pays for ceiling, offer in self._ceilings())

    def _contenders(self) -> list[Valuation]:
        """Each step is slower than the last, and is taken only for projects that could still be the best."""
        ceilings, valued, contenders = self._ceilings(), list[Valuation](), list[Valuation]()
        while ceilings or valued:
            to_beat = max((one.merit for one in contenders), default=-math.inf) - 1e-9
            leader = max(valued, key=lambda one: one.most_per_cost, default=None)
            if ceilings and ceilings[0][0] >= max(to_beat, leader.most_per_cost if leader else -math.inf):
                valued.append(Valuation(ceilings.pop(0)[1].appraisal, self))
            elif leader and leader.most_per_cost >= to_beat:
                valued.remove(leader)
                contenders.append(leader)
            else:
                break
        return contenders

    def decide(self, number: int, chance: random.Random) -> Decision | None:
        """On its `number`-th project of the year, counted from 0. None if no site has room."""
        if not (contenders := self._contenders()):
            return None
        best = best_of(contenders, lambda one: one.merit, chance)
        project, appraisal = self.with_fate(best.project(), number), best.appraisal
        decision = Decision(
            project, best.pays, appraisal.expected.plus(best.error), appraisal.risk_premium, best.own_harm
        )
        if decision.signed:
            self._queue.register.add(project)
        return decision

    def with_fate(self, project: Project, number: int) -> Project:
        """Whether, and when, its `number`-th project of the year will be abandoned."""
        if not (self.group.abandon_share and self.group.lead_years):
            return project
        draws = self._draws(_FATE, project.year, number)
        if draws.random() >= self.group.abandon_share:
            return project
        return replace(project, abandon_year=project.year + 1 + int(draws.integers(self.group.lead_years)))
