"""The connection queue: what is on offer at each site, under the rules in force."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from abm.arrays import Floats
from abm.developers import finance
from abm.developers.appraisal import Appraisal, Imagined
from abm.developers.export_limit import with_best_export_limit, with_lowest_bid
from abm.developers.foresight import entry_to_come
from abm.developers.project import Project
from abm.developers.register import Register
from abm.grid.expansion import Expansion
from abm.grid.fleet import Connection
from abm.grid.kernels import TINY_MW
from abm.rulebook import Rulebook
from abm.scenario.developers import Expectations, Group
from abm.scenario.scenario import Site
from regimes import ConnectionTerms

_PROBE_SHARE = 0.1
"""Of a project: the size with which a rational developer tries out an equilibrium."""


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
        self._appraisals: dict[Group, tuple[int, list[Appraisal]]] = {}
        self._foreseen: dict[Group, tuple[int, Floats]] = {}

    def appraisals(self, group: Group) -> list[Appraisal]:
        """One project at each site that has room left. The last one under a site limit or a cap may be smaller."""
        version = self.register.version
        if self._appraisals.get(group, (-1,))[0] != version:
            sizes = self.next_mw(group).items()
            self._appraisals[group] = version, [self.appraise(site, mw, group) for site, mw in sizes]
        return self._appraisals[group][1]

    def next_mw(self, group: Group) -> dict[Site, float]:
        return {site: min(group.project_mw, mw) for site, mw in self._room_mw(group).items() if mw > TINY_MW}

    def appraise(self, site: Site, capacity_mw: float, group: Group, expansion: Expansion | None = None) -> Appraisal:
        if self.register.scenario.has_auction:
            # Bidders know all that is signed, and that nothing else is built without a contract.
            group = group.model_copy(update={"expectations": Expectations.PIPELINE})
        own_mw = capacity_mw * np.array([one is site for one in self.register.scenario.sites])
        ahead_mw = np.zeros(len(own_mw))
        if group.expectations is Expectations.RATIONAL:
            # The project that is being appraised is itself a part of what is to come.
            ahead_mw = np.maximum(self._foresee(group) - self._standing_mw(group) - group.project_mw, 0)
        offer = self._offer(
            site, capacity_mw, group, expansion or self.register.expansion, self._imagine(group, ahead_mw, own_mw)
        )
        return with_lowest_bid(offer) if self.register.scenario.has_auction else with_best_export_limit(offer)

    def terms(self, site: Site, capacity_mw: float, position: int, expansion: Expansion) -> ConnectionTerms:
        terms = self.rules.terms(site, capacity_mw, position, expansion.route(site.zone, capacity_mw))
        return replace(terms, rank=int(self.least_rank)) if terms.rank < self.least_rank else terms

    def _offer(
        self, site: Site, mw: float, group: Group, expansion: Expansion, imagined: Imagined, after_mw: float = 0.0
    ) -> Appraisal:
        register, scenario, position = self.register, self.register.scenario, self.register.next_position
        stretches = register.vacant(site, register.year + group.lead_years, mw, after_mw)
        fixed_cost = sum(scenario.cost_per_year(site, start, end - start) for start, end in stretches)
        terms = self.terms(site, mw, position, expansion)
        if imagined.ahead or imagined.later:
            imagined = replace(imagined, rank=self.terms(site, mw, position + 1, expansion).rank)
        connection = Connection(site, mw, terms, scenario.support(new=True), True, fixed_cost)
        return Appraisal(register, expansion, connection, position, group, stretches, imagined)

    def _standing_mw(self, group: Group) -> Floats:
        """What is signed, and will still stand when this group's next project starts."""
        return np.array(list(self.register.standing_mw(self.register.year + group.lead_years).values()))

    def _room_mw(self, group: Group) -> dict[Site, float]:
        scenario, signed_mw = self.register.scenario, self.register.standing_mw(self.register.year + group.lead_years)
        under_cap_mw = [scenario.cap_mw(zone) for zone in range(len(scenario.zones))]
        for site, mw in signed_mw.items():
            under_cap_mw[site.zone] -= mw
        return {site: min(site.max_mw - mw, under_cap_mw[site.zone]) for site, mw in signed_mw.items()}

    def _within_limits(self, group: Group, more_mw: Floats) -> Floats:
        """Cut back to what site limits and caps allow."""
        scenario = self.register.scenario
        more_mw = np.clip(more_mw, 0, np.maximum(list(self._room_mw(group).values()), 0))
        zones = np.array([site.zone for site in scenario.sites])
        for zone in set(zones.tolist()):
            room_mw, wanted_mw = (
                scenario.cap_mw(zone) - self._standing_mw(group)[zones == zone].sum(),
                more_mw[zones == zone].sum(),
            )
            if wanted_mw > max(room_mw, 0):
                more_mw[zones == zone] *= max(room_mw, 0) / wanted_mw
        return more_mw

    def _imagine(self, group: Group, ahead_mw: Floats, own_mw: Floats | float = 0.0) -> Imagined:
        if not (ahead_mw.any() or group.entry_risk):
            return Imagined()
        sites, position = self.register.scenario.sites, self.register.next_position
        first_mw = ahead_mw + own_mw
        fleet_mw = self._standing_mw(group) + first_mw + [site.existing_mw for site in sites]
        later_mw = np.maximum(self._within_limits(group, first_mw + group.entry_risk * fleet_mw) - first_mw, 0)
        ahead = self._lumps(dict(zip(sites, ahead_mw.tolist(), strict=True)), position, group)
        return Imagined(ahead, self._lumps(dict(zip(sites, later_mw.tolist(), strict=True)), position + 2, group))

    def _lumps(self, mw_by_site: Mapping[Site, float], position: int, group: Group) -> tuple[Project, ...]:
        """One large project at each site, on all that it is offered."""
        register, lumps = self.register, []
        for site, mw in mw_by_site.items():
            if mw > TINY_MW:
                connection = Connection(site, mw, self.terms(site, mw, position, register.expansion), new=True)
                lumps.append(Appraisal(register, register.expansion, connection, position, group).project())
        return tuple(lumps)

    def _foresee(self, group: Group) -> Floats:
        """The MW at each site at which entry would end, if all who are still to sign were like this group."""
        register = self.register
        year, known_mw = self._foreseen.get(group, (0, self._standing_mw(group)))
        if year == register.year:
            return known_mw

        def within_reach(more_mw: Floats) -> Floats:
            """Entry that nothing else bounds stops at twice what developers could ever sign."""
            spec, more_mw = register.scenario.spec, self._within_limits(group, more_mw)
            most_mw = 2 * spec.years * spec.developers.mw_per_year
            return np.asarray(more_mw * most_mw / max(more_mw.sum(), most_mw))

        def profit(more_mw: Floats) -> Floats:
            imagined, profits = self._imagine(group, more_mw), []
            # The charge is the one that would be quoted by then, when the links' growth is already counted.
            quotes = register.expansion.with_booked(sum(one.booked_mw for one in imagined.ahead))
            for site, mw in zip(register.scenario.sites, more_mw.tolist(), strict=True):
                offer = self._offer(site, _PROBE_SHARE * group.project_mw, group, quotes, imagined, mw)
                probe = with_best_export_limit(replace(offer, expansion=register.expansion))
                cost = finance.cost_per_year(register.scenario, probe.connection, group.cost_of_capital)
                profit = probe.worth.margin - cost
                profits.append(profit - probe.risk_premium.margin if profit >= 0 else profit)
            return np.array(profits)

        more_mw = entry_to_come(profit, within_reach, known_mw - self._standing_mw(group), group.project_mw)
        self._foreseen[group] = register.year, self._standing_mw(group) + more_mw
        return self._standing_mw(group) + more_mw
