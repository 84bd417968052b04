"""The network planner: the agent that orders links by cost and benefit, once a year, after developers have signed."""

from dataclasses import dataclass, replace

import mesa
import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.developers.register import Register
from abm.grid.fleet import Connection, new_mw_by_site
from abm.scenario.scenario import Scenario
from regimes import ConnectionTerms


@dataclass(frozen=True, eq=False)
class Reasons:
    """Why the planner placed one year's orders, which it judged together."""

    congested_share: Floats
    """The share of hours in which each link would have been congested without them."""
    saving_per_year: float
    """The fall in the system's yearly cost that it expected of them all, before their own cost."""


class NetworkPlanner(mesa.Agent):  # type: ignore[misc]
    """Orders MW on each link for as long as they lower the yearly system cost by more than they cost."""

    def __init__(self, model: mesa.Model, register: Register) -> None:
        super().__init__(model)
        self._register = register
        self._planned_version: int | None = None

    def order_links(self) -> Reasons | None:
        """Places this year's orders, and returns its reasons. Returns None if it orders nothing."""
        register = self._register
        if not register.has_planner or register.version == self._planned_version:
            return None
        plan, fleet, before_mw = (
            register.expected_links.plan,
            register.expected_links.planned_fleet(),
            register.expansion.added_mw(),
        )
        after_mw, reasons = np.maximum(plan.exact_mw(fleet), before_mw), None
        if np.any(after_mw > before_mw + TINY_MW):
            worth = plan.worth(fleet)
            saving = worth.cost_per_year(before_mw) - worth.cost_per_year(after_mw)
            reasons = Reasons(worth.congested_share(before_mw), saving)
            register.order_links(after_mw)
        self._planned_version = register.version
        return reasons


class ForeseenEntry:
    """The entry that a planner builds ahead for: that of a second run, with this register, on prompt links."""

    def __init__(self, run: mesa.Model, register: Register) -> None:
        self._run, self._register = run, register
        self._signed: list[Connection] = []
        self._signed_version: int | None = None

    def signed_by(self, year: int) -> list[Connection]:
        """What is signed at each site by that year. It is the same list for as long as nothing changes."""
        while self._run.running and self._run.year < year:
            self._run.step()
        if self._register.version != self._signed_version:
            self._signed, self._signed_version = _signed_by_site(self._register), self._register.version
        return self._signed


def with_prompt_links(scenario: Scenario) -> Scenario:
    """The scenario whose entry a planner foresees: one in which links come at once, in any size, and never early."""
    links = {name: link.model_copy(update={"lead_years": 0}) for name, link in scenario.spec.links.items()}
    spec = scenario.spec.with_network(least_step_mw=None, ahead_years=None)
    return replace(scenario, spec=spec).with_keys(links=links)


def _signed_by_site(register: Register) -> list[Connection]:
    """One connection for each site, with the capacity and the export limits of all the projects signed there."""
    signed = [project.connection for project in register.projects if project.is_new]
    connections = []
    for site, mw in new_mw_by_site(signed).items():
        limit_mw = sum(one.terms.export_limit_mw for one in signed if one.site is site)
        connections.append(Connection(site, mw, ConnectionTerms(export_limit_mw=limit_mw), new=True))
    return connections
