"""How links grow: their cost steps, and the route by which an export limit reaches the hub."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import networkx as nx
import numpy as np

from abm.arrays import Floats
from abm.grid.kernels import TINY_MW
from abm.scenario.paths import upgraded_mw
from abm.scenario.scenario import Scenario
from abm.scenario.schema import Link

Pairs = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class CostCurve:
    """A link's expansion steps, each as (the MW added by its end, its cost per MW-year)."""

    steps: tuple[tuple[float, float], ...]

    @classmethod
    def of(cls, link: Link) -> "CostCurve":
        return cls(tuple((step.up_to_mw or math.inf, step.cost_per_mw_year) for step in link.expansion))

    @property
    def most_mw(self) -> float:
        return self.steps[-1][0] if self.steps else 0.0

    def endless(self) -> "CostCurve":
        """The last step carried on for ever; a fixed link grows for nothing."""
        return CostCurve((*self.steps[:-1], (math.inf, self.steps[-1][1] if self.steps else 0.0)))

    def next_mw_cost_per_year(self, added_mw: float) -> float | None:
        """None once the link can grow no further."""
        return next((cost for end, cost in self.steps if added_mw < end - TINY_MW), None)

    def cost_per_year(self, added_mw: float) -> float:
        total, start = 0.0, 0.0
        for end, cost in self.steps:
            total += cost * max(0.0, min(added_mw, end) - start)
            start = end
        return total


@dataclass(frozen=True, eq=False)
class Route:
    """The grid's quote for carrying an export limit from one zone to the hub."""

    link_share: Floats
    """The share of the export limit that crosses each link."""
    cost_per_mw_year: float
    room_mw: float


class Expansion:
    """The export limits booked over each link, and the MW that they have added to it."""

    def __init__(self, scenario: Scenario) -> None:
        links = scenario.spec.links
        self._hub = scenario.hub
        self._factor = scenario.spec.access.sharing_factor
        self._ends = tuple(tuple(map(scenario.zones.index, link.between)) for link in links.values())
        self._curves = [CostCurve.of(link) for link in links.values()]
        self._routes: dict[tuple[int, float], Route] = {}
        self._spec = scenario.spec
        # A link is not built before the projects that it is for could be.
        soonest = min(group.lead_years for group in scenario.spec.developers.by_group.values())
        self._lead_years = np.array([max(link.lead_years, soonest) for link in links.values()], dtype=np.int64)
        self._has_lead_times = bool(self._lead_years.any())
        self._ordered_by_year = [np.zeros(len(links))]
        self.booked_mw = np.zeros(len(links))

        first_costs = [curve.next_mw_cost_per_year(0) for curve in self._curves]
        zones = {site.zone for site in scenario.sites}
        self.usual_share = {zone: self._link_shares(zone, first_costs, range(len(links))) for zone in zones}
        """For each zone with a site, the share of its output that is taken to cross each link, before any booking."""
        existing_mw = np.sum([site.existing_mw * self.usual_share[site.zone] for site in scenario.sites], axis=0)
        lowest_mw = np.array([scenario.hourly["links", name, "capacity_mw"].min() for name in links])
        self._first_spare_mw = lowest_mw - self._factor * existing_mw
        self._aside_mw: Floats | float = 0.0
        self.spare_mw = self._spare_when_built()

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
        self._aside_mw = self._factor * link_mw
        self._update_spare()

    def _update_spare(self) -> None:
        spare_mw, self.spare_mw = self.spare_mw, self._spare_when_built()
        if not np.array_equal(spare_mw, self.spare_mw):
            self._routes.clear()

    def _spare_when_built(self) -> Floats:
        """Nothing is ordered that a dated upgrade will have provided by the time it could be built."""
        return np.array([self._spare_mw(int(years))[link] for link, years in enumerate(self._lead_years)])

    def _spare_mw(self, years_ahead: int) -> Floats:
        return np.asarray(
            np.maximum(self._first_spare_mw - self._aside_mw + upgraded_mw(self._spec, self.year + years_ahead), 0)
        )

    def added_mw(self, more_booked_mw: Floats | float = 0.0) -> Floats:
        """All that has been ordered. What earlier years ordered is built, even if it is no longer needed."""
        needed_mw = self._factor * (self.booked_mw + more_booked_mw) - self.spare_mw
        return np.asarray(np.maximum(needed_mw, self._ordered_by_year[-1]))

    def in_service_mw(self, years_ahead: int = 0, more_booked_mw: Floats | float = 0.0) -> Floats:
        mw = self.added_mw(more_booked_mw)
        for link in np.flatnonzero(self._lead_years > years_ahead) if self._has_lead_times else ():
            mw[link] = self._ordered_by_year[max(self.year + years_ahead - self._lead_years[link], 0)][link]
        return mw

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
            return 0 if zone == self._hub else most_years
        for ahead in range(most_years):
            room_mw = self._spare_mw(ahead) + self.in_service_mw(ahead, more_booked_mw)
            if np.all(self._factor * claimed_mw * (path > 0) <= room_mw + 10 * TINY_MW):
                return ahead
        return most_years

    def book(self, link_mw: Floats | float) -> None:
        self.booked_mw = self.booked_mw + link_mw
        self._routes.clear()

    def cancel_bookings(self) -> None:
        self.book(-self.booked_mw)

    def with_booked(self, link_mw: Floats | float) -> Self:
        twin = copy.copy(self)
        twin.booked_mw, twin._routes = self.booked_mw + link_mw, {}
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
        return any(cost is not None for cost, share in zip(self._next_costs(), route.link_share, strict=True) if share)

    def mw_at_this_charge(self, route: Route) -> float:
        """The export limits that can be booked on a route before one of its links is full, or grows dearer."""
        most_mw = route.room_mw
        for link in np.flatnonzero(route.link_share):
            needed_mw = self._factor * self.booked_mw[link] - self.spare_mw[link]
            ends_mw = [end for end, _ in self._curves[link].steps if needed_mw < end - TINY_MW]
            most_mw = min(most_mw, (min(ends_mw, default=math.inf) - needed_mw) / self._factor / route.link_share[link])
        return most_mw

    def _next_costs(self) -> list[float | None]:
        needed_mw = np.maximum(self._factor * self.booked_mw - self.spare_mw, 0)
        return [curve.next_mw_cost_per_year(mw) for curve, mw in zip(self._curves, needed_mw, strict=True)]

    def _quote(self, zone: int, export_mw: float) -> Route:
        costs = self._next_costs()
        room_mw = (self.spare_mw + [curve.most_mw for curve in self._curves]) / self._factor - self.booked_mw
        # Paths that can carry the whole project come first, so that a last sliver of a cheap one blocks nobody.
        for least_mw in sorted({min(mw, export_mw) for mw in room_mw if mw > TINY_MW}, reverse=True):
            share = self._link_shares(zone, costs, np.flatnonzero(room_mw >= least_mw).tolist())
            if (used := share > 0).any():
                cost = self._factor * float(share @ np.array([cost or 0.0 for cost in costs]))
                return Route(share, cost, float(np.min(room_mw[used] / share[used])))
        return Route(np.zeros(len(costs)), 0.0, math.inf if zone == self._hub else 0.0)

    def _link_shares(self, zone: int, costs: list[float | None], links: Sequence[int]) -> Floats:
        """The cheapest paths over these links that can be expanded; failing that, those that cross fixed ones too."""
        for usable in ([link for link in links if costs[link] is not None], links):
            # Whole numbers make ties exact. A free link weighs a little, so that no path wanders.
            weights = {link: max(1, round((costs[link] or 0) * 1e6)) for link in usable}
            share = _shares_of_cheapest_paths(self._ends, tuple(weights.items()), zone, self._hub)
            if share.any():
                break
        return share


@lru_cache(maxsize=1024)
def _shares_of_cheapest_paths(ends: Pairs, weights: Pairs, source: int, hub: int) -> Floats:
    """For each link, the share of the tied cheapest paths that cross it. Paths are counted, never listed."""
    graph: nx.MultiGraph[int] = nx.MultiGraph()
    graph.add_nodes_from([source, hub])
    for link, weight in weights:
        graph.add_edge(ends[link][0], ends[link][1], weight=weight)
    share = np.zeros(len(ends))
    from_source, paths_from_source = _count_paths(graph, source)
    if hub not in from_source:
        return share
    to_hub, paths_to_hub = _count_paths(graph, hub)
    for link, weight in weights:
        for near, far in (ends[link], ends[link][::-1]):
            if near in from_source and from_source[near] + weight + to_hub[far] == from_source[hub]:
                share[link] = paths_from_source[near] * paths_to_hub[far] / paths_from_source[hub]
    return share


def _count_paths(graph: "nx.MultiGraph[int]", start: int) -> tuple[dict[int, float], dict[int, int]]:
    """The cost of the cheapest path to each node, and how many paths have that cost."""
    distance = dict(nx.single_source_dijkstra_path_length(graph, start))
    paths = {start: 1}
    for node in sorted(distance, key=distance.__getitem__)[1:]:
        paths[node] = sum(
            paths[other]
            for _, other, link in graph.edges(node, data=True)
            if distance[other] + link["weight"] == distance[node]
        )
    return distance, paths
