"""The map of one regime in one year: each zone's fleet by technology, and each link's size and congestion."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from abm.scenario.keys.schema import Spec
from experiments.comparison.replay.geography import Geography
from experiments.output.colours import technology_colours
from experiments.output.html.rendering import Templates

_TEMPLATES = Templates("experiments.comparison")

Rows = Mapping[str, Mapping[Any, Any]]
_CONGESTION = {"under 1%": (0.01, "#B8B8B8"), "1 to 10%": (0.1, "#F0A080"), "10 to 30%": (0.3, "#CB4A35")}
_CONGESTION |= {"over 30%": (math.inf, "#670A18")}


@dataclass(frozen=True, eq=False)
class Maps:
    spec: Spec
    geography: Geography
    mw: Callable[[float], str]
    most_zone_mw: float
    most_link_mw: float

    def _technology(self, site: str) -> str:
        return self.spec.sites[site].technology or "unspecified"

    @property
    def _colours(self) -> dict[str, str]:
        return technology_colours(map(self._technology, self.spec.sites))

    def legend(self) -> Markup:
        congestion = {name: colour for name, (_, colour) in _CONGESTION.items() if self.spec.links}
        return _TEMPLATES.render("map_legend", maps=self, technologies=self._colours, congestion=congestion)

    def draw(self, sites: Rows, links: Rows) -> Markup:
        """Each has a row of the replay's tables for each name."""
        fleets: dict[str, dict[str, float]] = {zone: {} for zone in self.spec.zones}
        new_mw = dict.fromkeys(self.spec.zones, 0.0)
        for name, site in self.spec.sites.items():
            fleet, technology = fleets[site.zone], self._technology(name)
            fleet[technology] = fleet.get(technology, 0.0) + site.existing_mw + sites[name]["new_mw"]
            new_mw[site.zone] += sites[name]["new_mw"]
        colours = self._colours
        zones = [self._zone(zone, fleet, new_mw[zone], colours) for zone, fleet in fleets.items()]
        lines = [self._link(name, row["capacity_mw"], row["congested_share"]) for name, row in links.items()]
        return _TEMPLATES.render("map", geography=self.geography, zones=zones, links=lines)

    def _zone(self, name: str, fleet: dict[str, float], new_mw: float, colours: dict[str, str]) -> dict[str, object]:
        """A slice is a dash on a ring that is as thick as it is wide."""
        total_mw, slices, so_far = sum(fleet.values()), [], 0.0
        for technology, colour in colours.items():
            if share := fleet.get(technology, 0) / (total_mw or 1):
                slices.append((colour, round(100 * share, 1), round(100 * so_far, 1)))
                so_far += share
        parts = ", ".join(f"{self.mw(mw)} MW of {technology}" for technology, mw in fleet.items() if mw)
        return {
            "name": name,
            "radius": round(max(self.geography.radius * math.sqrt(total_mw / (self.most_zone_mw or 1)), 3), 1),
            "slices": slices,
            "about": f"{parts}; {self.mw(new_mw)} MW of it is new" if parts else "no wind or solar",
            "figures": [f"+{self.mw(new_mw)} MW"] if fleet and self.geography.is_detailed else [],
        }

    def _link(self, name: str, capacity_mw: float, share: float) -> dict[str, object]:
        return {
            "name": name,
            "width": round(1 + 0.45 * self.geography.radius * math.sqrt(capacity_mw / (self.most_link_mw or 1)), 1),
            "colour": next(colour for most, colour in _CONGESTION.values() if share < most),
            "about": f"{self.mw(capacity_mw)} MW, congested in {share:.1%} of hours",
            "figures": [f"{self.mw(capacity_mw)} MW", f"{share:.0%} congested"],
        }
