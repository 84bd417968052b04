"""The connection queue: what is on offer at each site, under the rules in force."""

import math
from dataclasses import replace

from abm.common.arrays import TINY_MW
from abm.developers.appraisal import Appraisal, Imagined
from abm.developers.foresight import Foresight
from abm.developers.offer import Offer
from abm.developers.project import Project
from abm.developers.register import Register
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection
from abm.rulebook import Rulebook
from abm.scenario.keys.developers import Expectations, Group
from abm.scenario.scenario import Site
from regimes import ConnectionTerms


class ConnectionQueue:
    """A group's developers see the same offers until something changes, so each is appraised once for them all."""

    def __init__(self, rules: Rulebook) -> None:
        self.rules = rules
        self.least_rank = -math.inf
        """After a reform, no new project ranks ahead of this."""
        scenario, expansion = rules.scenario.in_year(1), Expansion(rules.scenario)
        sites = [site for site in scenario.sites if site.existing_mw]
        existing = [Project(rules.existing(site, expansion.route(site.zone, site.existing_mw))) for site in sites]
        self.register = Register(scenario, existing, expansion)
        self._version = -1
        self._offers: dict[Group, list[Offer]] = {}
        self._foresight = Foresight(self)

    def offers(self, group: Group) -> list[Offer]:
        """One project at each site that has room left. The last one under a site limit or a cap may be smaller."""
        if self._version != self.register.version:
            self._version, self._offers = self.register.version, {}
        if group not in self._offers:
            self._offers[group] = [self.offer_to(group, site, mw) for site, mw in self.next_mw(group).items()]
        return self._offers[group]

    def release(self) -> None:
        self._offers = {}
        self.register.release()

    def next_mw(self, group: Group) -> dict[Site, float]:
        return {site: min(group.project_mw, mw) for site, mw in self.room_mw(group).items() if mw > TINY_MW}

    def appraise(self, site: Site, capacity_mw: float, group: Group, expansion: Expansion | None = None) -> Appraisal:
        return self.offer_to(group, site, capacity_mw, expansion).appraisal

    def offer_to(self, group: Group, site: Site, capacity_mw: float, expansion: Expansion | None = None) -> Offer:
        """A project at a site, whether or not the site has room for it."""
        if self.register.scenario.has_auction:
            # Bidders know all that is signed, and that nothing else is built without a contract.
            group = group.model_copy(update={"expectations": Expectations.PIPELINE})
        imagined = self._foresight.beside(site, capacity_mw, group)
        return Offer(self.offer(site, capacity_mw, group, expansion or self.register.expansion, imagined))

    def terms(self, site: Site, capacity_mw: float, position: int, expansion: Expansion) -> ConnectionTerms:
        terms = self.rules.terms(site, capacity_mw, position, expansion.route(site.zone, capacity_mw))
        return replace(terms, rank=int(self.least_rank)) if terms.rank < self.least_rank else terms

    def offer(
        self, site: Site, mw: float, group: Group, expansion: Expansion, imagined: Imagined, after_mw: float = 0.0
    ) -> Appraisal:
        """On the largest export limit that is offered. `after_mw` of the site's vacant land is passed over."""
        register, scenario, position = self.register, self.register.scenario, self.register.next_position
        stretches = register.vacant(site, register.year + group.lead_years, mw, after_mw)
        fixed_cost = sum(scenario.cost_per_year(site, start, end - start) for start, end in stretches)
        terms = self.terms(site, mw, position, expansion)
        if imagined.ahead or imagined.later:
            imagined = replace(imagined, rank=self.terms(site, mw, position + 1, expansion).rank)
        connection = Connection(site, mw, terms, scenario.support(new=True), True, fixed_cost)
        return Appraisal(register, expansion, connection, position, group, stretches, imagined)

    def room_mw(self, group: Group) -> dict[Site, float]:
        scenario, signed_mw = self.register.scenario, self.register.standing_mw(self.register.year + group.lead_years)
        under_cap_mw = [scenario.cap_mw(zone) for zone in range(len(scenario.zones))]
        for site, mw in signed_mw.items():
            under_cap_mw[site.zone] -= mw
        return {site: min(site.max_mw - mw, under_cap_mw[site.zone]) for site, mw in signed_mw.items()}
