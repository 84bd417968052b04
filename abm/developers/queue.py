"""The connection queue as developers meet it: the candidate projects that a group could sign next."""

from abm.common.arrays import TINY_MW
from abm.developers.appraisal import Appraisal
from abm.developers.buildable import buildable_mw
from abm.developers.candidate import Candidate
from abm.developers.foresight import Foresight
from abm.developers.project import Project
from abm.developers.quotes import Quoter
from abm.developers.register import Register
from abm.grid.expansion.routes import Expansion
from abm.rulebook import Rulebook
from abm.scenario.keys.developers import Expectations, Group
from abm.scenario.scenario import Site


class ConnectionQueue:
    """Starts with the existing plant, and lists the projects that could join it.

    A group's developers see the same candidates until the register changes, so each is appraised once for them all.
    """

    def __init__(self, rules: Rulebook) -> None:
        scenario, expansion = rules.scenario.in_year(1), Expansion(rules.scenario)
        sites = [site for site in scenario.sites if site.existing_mw]
        existing = [Project(rules.existing(site, expansion.route(site.zone, site.existing_mw))) for site in sites]
        self.register = Register(scenario, existing, expansion)
        self.quoter = Quoter(rules, self.register)
        self._foresight = Foresight(self.quoter)
        self._candidate_cache: dict[Group, list[Candidate]] = {}
        self._cached_version: int | None = None

    def next_project_mw(self, group: Group) -> dict[Site, float]:
        """The size of a group's next project at each site that is not full. The last under a limit may be smaller."""
        buildable = buildable_mw(self.register, group)
        return {site: min(group.project_mw, mw) for site, mw in buildable.items() if mw > TINY_MW}

    def candidates(self, group: Group) -> list[Candidate]:
        """A group's candidates: one project at each site that is not full."""
        if self._cached_version != self.register.version:
            self._cached_version = self.register.version
            self._candidate_cache = {}
        if group not in self._candidate_cache:
            sizes_mw = self.next_project_mw(group)
            self._candidate_cache[group] = [self.candidate(site, mw, group) for site, mw in sizes_mw.items()]
        return self._candidate_cache[group]

    def candidate(self, site: Site, capacity_mw: float, group: Group, expansion: Expansion | None = None) -> Candidate:
        """A project of any size at a site, even one that is full. By default it is quoted on the real bookings."""
        if self.register.scenario.has_auction:
            # Bidders know all that is signed, and that nothing else is built without a contract.
            group = group.model_copy(update={"expectations": Expectations.PIPELINE})
        assumed = self._foresight.assumed_entry(site, capacity_mw, group)
        expansion = expansion or self.register.expected_links.expansion()
        return Candidate(self.quoter.appraisal(site, capacity_mw, group, expansion, assumed))

    def appraise(self, site: Site, capacity_mw: float, group: Group) -> Appraisal:
        """A group's appraisal of a project, on the export limit that the group would choose."""
        return self.candidate(site, capacity_mw, group).appraisal

    def drop_appraisal_caches(self) -> None:
        """Frees the memory that only appraisals need."""
        self._candidate_cache = {}
        self.register.drop_appraisal_caches()
