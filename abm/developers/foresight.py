"""The entry that developers imagine: the rest of the equilibrium, and the later entry that they fear."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.developers import capital_cost as finance
from abm.developers.appraisal import Appraisal, Imagined
from abm.developers.export_limit import with_best_export_limit
from abm.developers.project import Project
from abm.grid.fleet import Connection
from abm.scenario.keys.developers import Expectations, Group
from abm.scenario.scenario import Site

if TYPE_CHECKING:
    from abm.developers.queue import ConnectionQueue

_PROBE_SHARE = 0.1
"""Of a project: the size with which a rational developer tries out an equilibrium."""
_MOST_TRIALS = 300
_GROWTH, _CUT = 1.3, 0.5


class Foresight:
    def __init__(self, queue: "ConnectionQueue") -> None:
        self._queue, self._register = queue, queue.register
        self._foreseen: dict[Group, tuple[int, Floats]] = {}

    def beside(self, site: Site, capacity_mw: float, group: Group) -> Imagined:
        """What a group imagines when it appraises this project."""
        own_mw = capacity_mw * np.array([one is site for one in self._register.scenario.sites])
        ahead_mw = np.zeros(len(own_mw))
        if group.expectations is Expectations.RATIONAL:
            # The project that is being appraised is itself a part of what is to come.
            ahead_mw = np.maximum(self._foresee(group) - self._standing_mw(group) - group.project_mw, 0)
        return self._imagine(group, ahead_mw, own_mw)

    def _standing_mw(self, group: Group) -> Floats:
        """What is signed, and will still stand when this group's next project starts."""
        return np.array(list(self._register.standing_mw(self._register.year + group.lead_years).values()))

    def _within_limits(self, group: Group, more_mw: Floats) -> Floats:
        """Cut back to what site limits and caps allow."""
        scenario = self._register.scenario
        more_mw = np.clip(more_mw, 0, np.maximum(list(self._queue.room_mw(group).values()), 0))
        zones = np.array([site.zone for site in scenario.sites])
        for zone in set(zones.tolist()):
            room_mw = max(scenario.cap_mw(zone) - self._standing_mw(group)[zones == zone].sum(), 0)
            if (wanted_mw := more_mw[zones == zone].sum()) > room_mw:
                more_mw[zones == zone] *= room_mw / wanted_mw
        return more_mw

    def _imagine(self, group: Group, ahead_mw: Floats, own_mw: Floats | float = 0.0) -> Imagined:
        if not (ahead_mw.any() or group.entry_risk):
            return Imagined()
        sites, position = self._register.scenario.sites, self._register.next_position
        first_mw = ahead_mw + own_mw
        fleet_mw = self._standing_mw(group) + first_mw + [site.existing_mw for site in sites]
        later_mw = np.maximum(self._within_limits(group, first_mw + group.entry_risk * fleet_mw) - first_mw, 0)
        ahead = self._lumps(dict(zip(sites, ahead_mw.tolist(), strict=True)), position, group)
        return Imagined(ahead, self._lumps(dict(zip(sites, later_mw.tolist(), strict=True)), position + 2, group))

    def _lumps(self, mw_by_site: Mapping[Site, float], position: int, group: Group) -> tuple[Project, ...]:
        """One large project at each site, on all that it is offered."""
        register, lumps = self._register, []
        for site, mw in mw_by_site.items():
            if mw > TINY_MW:
                connection = Connection(site, mw, self._queue.terms(site, mw, position, register.expansion), new=True)
                lumps.append(Appraisal(register, register.expansion, connection, position, group).project())
        return tuple(lumps)

    def _foresee(self, group: Group) -> Floats:
        """The MW at each site at which entry would end, if all who are still to sign were like this group."""
        register = self._register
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
                offer = self._queue.offer(site, _PROBE_SHARE * group.project_mw, group, quotes, imagined, mw)
                probe = with_best_export_limit(replace(offer, expansion=register.expansion))
                cost = finance.cost_per_year(register.scenario, probe.connection, group.cost_of_capital)
                profit = probe.worth.margin - cost
                profits.append(profit - probe.risk_premium.margin if profit >= 0 else profit)
            return np.array(profits)

        more_mw = _entry_to_come(profit, within_reach, known_mw - self._standing_mw(group), group.project_mw)
        self._foreseen[group] = register.year, self._standing_mw(group) + more_mw
        return self._standing_mw(group) + more_mw


def _entry_to_come(
    profit: Callable[[Floats], Floats], within_limits: Callable[[Floats], Floats], start_mw: Floats, project_mw: float
) -> Floats:
    """The further MW at each site after which one more just breaks even, to a twentieth of a project.

    Every site moves the way that its profit points, by a step that grows while the direction holds and is halved when
    it turns (resilient propagation). That needs no smoothness, which profit lacks.
    """
    mw, step_mw, last = within_limits(start_mw), np.full(len(start_mw), project_mw), np.zeros(len(start_mw))
    for _ in range(_MOST_TRIALS):
        direction = np.where(profit(mw) >= 0, 1.0, -1.0)
        step_mw *= np.where(direction == -last, _CUT, _GROWTH)
        moved_mw = within_limits(mw + direction * step_mw)
        # At a limit, the step must not grow.
        step_mw = np.where(np.abs(moved_mw - mw) < step_mw / 2, step_mw * _CUT / _GROWTH, step_mw).clip(
            project_mw / 100
        )
        is_still = np.abs(moved_mw - mw) < project_mw / 20
        if np.all(is_still & ((direction == -last) | (np.abs(moved_mw - mw) < step_mw / 2) | (moved_mw == mw))):
            break
        mw, last = moved_mw, direction
    return mw
