"""Quotes a new project its connection terms, its support and its cost, under the rules in force."""

import math
from dataclasses import replace

from abm.developers.appraisal import Appraisal, AssumedEntry
from abm.developers.register import Register
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection
from abm.rulebook import Rulebook
from abm.scenario.keys.developers import Group
from abm.scenario.scenario import Site
from regimes import ConnectionTerms


class Quoter:
    """Answers what a project would get if it signed now. It signs nothing itself.

    Each method takes an `Expansion`, which need not be the register's: a developer may ask what it would be quoted
    once others have booked the links.
    """

    def __init__(self, rules: Rulebook, register: Register) -> None:
        self.rules = rules
        """The rules in force, which a reform replaces."""
        self.register = register
        self.least_rank = -math.inf
        """No new project ranks ahead of this. A reform sets it, where incumbents keep their priority."""

    def terms(self, site: Site, capacity_mw: float, queue_position: int, expansion: Expansion) -> ConnectionTerms:
        """The connection terms of a new project at that place in the queue."""
        terms = self.rules.terms(site, capacity_mw, queue_position, expansion.route(site.zone, capacity_mw))
        return replace(terms, rank=int(self.least_rank)) if terms.rank < self.least_rank else terms

    def appraisal(
        self,
        site: Site,
        capacity_mw: float,
        group: Group,
        expansion: Expansion,
        assumed: AssumedEntry,
        skip_mw: float = 0.0,
    ) -> Appraisal:
        """Sets up a group's appraisal of the next project in the queue, on the largest export limit that is quoted.

        The project takes the cheapest vacant part of the site's cost curve, after `skip_mw` that is left for others.
        """
        register = self.register
        scenario, position = register.scenario, register.next_position
        segments = register.cost_curves[site].cheapest_vacant(register.year + group.lead_years, capacity_mw, skip_mw)
        cost = sum(scenario.cost_per_year(site, start_mw, end_mw - start_mw) for start_mw, end_mw in segments)
        terms = self.terms(site, capacity_mw, position, expansion)
        if assumed.ahead or assumed.later:
            # The entry that is assumed to come first takes the next place in the queue, and this project the one after.
            assumed = replace(assumed, own_rank=self.terms(site, capacity_mw, position + 1, expansion).rank)
        support = scenario.support(new=True)
        connection = Connection(site, capacity_mw, terms, support, new=True, fixed_cost_per_year=cost)
        return Appraisal(register, expansion, connection, position, group, segments, assumed)
