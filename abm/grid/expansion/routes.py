"""How links grow: the route by which an export limit reaches the hub, and the MW that it adds to each link."""

import copy
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.grid.expansion.corridors import Corridors
from abm.scenario.paths import upgraded_mw
from abm.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Route:
    """The grid's quote for carrying an export limit from one zone to the hub."""

    link_share: Floats
    """The share of the export limit that crosses each link."""
    cost_per_mw_year: float
    room_mw: float


class Expansion:
    """The export limits booked over each link, and the MW that they have added to it.

    What goes in and comes out is by link. Room and cost are reckoned by corridor, as are the private figures.
    """

    def __init__(self, scenario: Scenario) -> None:
        links = scenario.spec.links
        self._corridors = corridors = Corridors(scenario)
        self._factor = scenario.spec.access.sharing_factor
        self._curves = corridors.curves
        self._routes: dict[tuple[int, float], Route] = {}
        self._spec = scenario.spec
        # A link is not built before the projects that it is for could be.
        soonest = min(group.lead_years for group in scenario.spec.developers.by_group.values())
        self._lead_years = np.array([max(link.lead_years, soonest) for link in links.values()], dtype=np.int64)
        self._has_lead_times = bool(self._lead_years.any())
        self._ordered_by_year = [np.zeros(len(links))]
        self._booked_mw = np.zeros(len(self._curves))

        first_costs = [curve.next_mw_cost_per_year(0) for curve in self._curves]
        zones = {site.zone for site in scenario.sites}
        self.usual_share = {
            zone: corridors.equally(corridors.cheapest_paths(zone, first_costs, range(len(first_costs))))
            for zone in zones
        }
        """For each zone with a site, the share of its output that is taken to cross each link, before any booking."""
        existing_mw = np.sum([site.existing_mw * self.usual_share[site.zone] for site in scenario.sites], axis=0)
        self._first_spare_mw = corridors.lowest_mw - self._factor * corridors.total(existing_mw)
        self._aside_mw: Floats | float = 0.0
        self._spare_mw = self._spare_when_built()

    @property
    def spare_mw(self) -> Floats:
        """The room on each link that new projects can use before it has to grow."""
        return self._corridors.spread(self._spare_mw)

    def is_at_hub(self, zone: int) -> bool:
        """Whether a zone is the hub, or is joined to it by links too large ever to fill."""
        return self._corridors.is_at_hub(zone)

    @property
    def year(self) -> int:
        return len(self._ordered_by_year)

    @classmethod
    def in_year(cls, scenario: Scenario, year: int) -> Self:
        """With nothing booked."""
        expansion = cls(scenario)
        while expansion.year < year:
            expansion.next_year()
        return expansion

    def next_year(self) -> None:
        self._ordered_by_year.append(self.added_mw())
        self._update_spare()

    def set_aside(self, link_mw: Floats | float) -> None:
        """Counts these export limits as it does existing plant: they use up spare room, and order nothing."""
        self._aside_mw = self._factor * self._corridors.total(link_mw)
        self._update_spare()

    def _update_spare(self) -> None:
        spare_mw, self._spare_mw = self._spare_mw, self._spare_when_built()
        if not np.array_equal(spare_mw, self._spare_mw):
            self._routes.clear()

    def _spare_when_built(self) -> Floats:
        """Nothing is ordered that a dated upgrade will have provided by the time it could be built."""
        lead_years = self._corridors.lead_years(self._lead_years)
        return np.array([self._spare_in(int(years))[corridor] for corridor, years in enumerate(lead_years)])

    def _spare_in(self, years_ahead: int) -> Floats:
        upgrades_mw = self._corridors.total(upgraded_mw(self._spec, self.year + years_ahead))
        return np.asarray(np.maximum(self._first_spare_mw - self._aside_mw + upgrades_mw, 0))

    def _needed_mw(self, more_booked_mw: Floats | float = 0.0) -> Floats:
        """What the bookings need each corridor to grow by. It is negative while there is spare room."""
        return np.asarray(self._factor * (self._booked_mw + self._corridors.total(more_booked_mw)) - self._spare_mw)

    def added_mw(self, more_booked_mw: Floats | float = 0.0) -> Floats:
        """All that has been ordered. What earlier years ordered is built, even if it is no longer needed."""
        needed_mw = self._corridors.added_by_link(self._needed_mw(more_booked_mw))
        return np.asarray(np.maximum(needed_mw, self._ordered_by_year[-1]))

    def in_service_mw(self, years_ahead: int = 0, more_booked_mw: Floats | float = 0.0) -> Floats:
        mw = self.added_mw(more_booked_mw)
        for link in np.flatnonzero(self._lead_years > years_ahead) if self._has_lead_times else ():
            mw[link] = self._ordered_by_year[max(self.year + years_ahead - self._lead_years[link], 0)][link]
        return mw

    def without_booking(self, added_mw: Floats, booked_mw: Floats | float) -> Floats:
        """The MW that would have been added to each link, had this booking not been among those that added them."""
        total = self._corridors.total
        return self._corridors.added_by_link(total(added_mw) - self._factor * total(booked_mw))

    def years_to_build(self, more_booked_mw: Floats | float = 0.0, path: Floats | float = 1.0) -> int:
        """Until all that has been ordered is in service, on the links where `path` is not 0."""
        if not self._has_lead_times:
            return 0
        ahead, ordered_mw = 0, self.added_mw(more_booked_mw)
        while np.any(np.greater(path, 0) & (self.in_service_mw(ahead, more_booked_mw) < ordered_mw - TINY_MW)):
            ahead += 1
        return ahead

    def years_to_room(
        self, zone: int, path: Floats, claimed_mw: Floats, more_booked_mw: Floats | float, most_years: int
    ) -> int:
        """Until a zone's path has room for these export limits, going by what is dated or ordered."""
        if not path.any():
            return 0 if self.is_at_hub(zone) else most_years
        total = self._corridors.total
        for ahead in range(most_years):
            room_mw = self._spare_in(ahead) + total(self.in_service_mw(ahead, more_booked_mw))
            if np.all(self._factor * total(claimed_mw * (path > 0)) <= room_mw + 10 * TINY_MW):
                return ahead
        return most_years

    def book(self, link_mw: Floats | float) -> None:
        self._booked_mw = self._booked_mw + self._corridors.total(link_mw)
        self._routes.clear()

    def cancel_bookings(self) -> None:
        self._booked_mw = np.zeros(len(self._curves))
        self._routes.clear()

    def with_booked(self, link_mw: Floats | float) -> Self:
        twin = copy.copy(self)
        twin._booked_mw, twin._routes = self._booked_mw + self._corridors.total(link_mw), {}
        return twin

    def without_limits(self) -> Self:
        """The same bookings, on links that could all grow for ever."""
        twin = copy.copy(self)
        twin._curves, twin._routes = [curve.endless() for curve in self._curves], {}
        return twin

    def route(self, zone: int, export_mw: float) -> Route:
        if (zone, export_mw) not in self._routes:
            self._routes[zone, export_mw] = self._quote(zone, export_mw)
        return self._routes[zone, export_mw]

    def can_grow(self, route: Route) -> bool:
        """Whether any link on the route has an expansion left."""
        shares = self._corridors.total(route.link_share)
        return any(cost is not None for cost, share in zip(self._next_costs(), shares, strict=True) if share)

    def mw_at_this_charge(self, route: Route) -> float:
        """The export limits that can be booked on a route before one of its links is full, or grows dearer."""
        most_mw, shares = route.room_mw, self._corridors.total(route.link_share)
        for curve, needed_mw, share in zip(self._curves, self._needed_mw(), shares, strict=True):
            ends_mw = [end for end, _ in curve.steps if needed_mw < end - TINY_MW]
            if share and ends_mw:
                most_mw = min(most_mw, (ends_mw[0] - needed_mw) / self._factor / share)
        return most_mw

    def _next_costs(self) -> list[float | None]:
        needed_mw = np.maximum(self._needed_mw(), 0)
        return [curve.next_mw_cost_per_year(mw) for curve, mw in zip(self._curves, needed_mw, strict=True)]

    def _quote(self, zone: int, export_mw: float) -> Route:
        costs = self._next_costs()
        room_mw = (self._spare_mw + [curve.most_mw for curve in self._curves]) / self._factor - self._booked_mw
        # Paths that can carry the whole project come first, so that a last sliver of a cheap one blocks nobody.
        for least_mw in sorted({min(mw, export_mw) for mw in room_mw if mw > TINY_MW}, reverse=True):
            share = self._corridors.cheapest_paths(zone, costs, np.flatnonzero(room_mw >= least_mw).tolist())
            if (used := share > 0).any():
                cost = self._factor * float(share @ np.array([cost or 0.0 for cost in costs]))
                return Route(self._corridors.equally(share), cost, float(np.min(room_mw[used] / share[used])))
        return Route(np.zeros(len(self._lead_years)), 0.0, math.inf if self.is_at_hub(zone) else 0.0)
