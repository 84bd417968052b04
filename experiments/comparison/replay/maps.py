"""The map of one regime in one year: each zone's fleet by technology, and each link's size and congestion."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from markupsafe import Markup

from abm.scenario.keys.schema import Spec
from experiments.comparison.replay.decisions import Row
from experiments.comparison.replay.geography import Geography
from experiments.output.colours import technology_colours
from experiments.output.html.rendering import Templates

_TEMPLATES = Templates("experiments.comparison")

_CONGESTION = {
    "under 1%": (0.01, "#B8B8B8"),
    "1 to 10%": (0.1, "#F0A080"),
    "10 to 30%": (0.3, "#CB4A35"),
    "over 30%": (math.inf, "#670A18"),
}
"""The bands of a link's congestion, by name: the share of hours at which each ends, and its colour."""
_MIN_RADIUS = 3
_MIN_LINK_WIDTH = 1
_LINK_WIDTH_PER_RADIUS = 0.45
"""The largest link is wider than the least by this share of the largest zone's radius."""


@dataclass(frozen=True, eq=False)
class Maps:
    """Draws the maps, all on the one scale that the largest zone's fleet and the largest link set."""

    spec: Spec
    geography: Geography
    mw: Callable[[float], str]
    largest_zone_mw: float
    largest_link_mw: float

    def _technology(self, site: str) -> str:
        return self.spec.sites[site].technology or "unspecified"

    @property
    def _colours(self) -> dict[str, str]:
        return technology_colours(map(self._technology, self.spec.sites))

    def legend(self) -> Markup:
        """The legend that all the maps share."""
        congestion = {name: colour for name, (_, colour) in _CONGESTION.items() if self.spec.links}
        return _TEMPLATES.render("map_legend", maps=self, technologies=self._colours, congestion=congestion)

    def draw(self, sites: Mapping[str, Row], links: Mapping[str, Row]) -> Markup:
        """One map as SVG, from a year's row of `replay_sites` for each site, and of `replay_links` for each link."""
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
        """A zone's pie chart of MW by technology. The template draws each slice as a dash on a ring with no hole."""
        total_mw, slices, so_far = sum(fleet.values()), [], 0.0
        for technology, colour in colours.items():
            if share := fleet.get(technology, 0) / (total_mw or 1):
                slices.append((colour, round(100 * share, 1), round(100 * so_far, 1)))
                so_far += share
        parts = ", ".join(f"{self.mw(mw)} MW of {technology}" for technology, mw in fleet.items() if mw)
        radius = self.geography.radius * math.sqrt(total_mw / (self.largest_zone_mw or 1))
        return {
            "name": name,
            "radius": round(max(radius, _MIN_RADIUS), 1),
            "slices": slices,
            "about": f"{parts}; {self.mw(new_mw)} MW of it is new" if parts else "no wind or solar",
            "figures": [f"+{self.mw(new_mw)} MW"] if fleet and self.geography.is_detailed else [],
        }

    def _link(self, name: str, capacity_mw: float, congested_share: float) -> dict[str, object]:
        """A link's line, whose width shows its size, and whose colour shows its congestion."""
        relative_size = math.sqrt(capacity_mw / (self.largest_link_mw or 1))
        return {
            "name": name,
            "width": round(_MIN_LINK_WIDTH + _LINK_WIDTH_PER_RADIUS * self.geography.radius * relative_size, 1),
            "colour": next(colour for end, colour in _CONGESTION.values() if congested_share < end),
            "about": f"{self.mw(capacity_mw)} MW, congested in {congested_share:.1%} of hours",
            "figures": [f"{self.mw(capacity_mw)} MW", f"{congested_share:.0%} congested"],
        }
