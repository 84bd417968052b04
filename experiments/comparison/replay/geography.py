"""Places a map's zones, links and labels. They are the same in every year and regime, so that nothing jumps.

Lengths are in the SVG's own units, with x to the east and y to the south.
"""

import math
import textwrap
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np

from abm.common.arrays import Floats
from abm.scenario.keys.schema import Spec

# The map
_MAX_DETAILED_ZONES = 8
_DETAILED_WIDTH, _DETAILED_MAX_HEIGHT, _DETAILED_PADDING = 280.0, 260.0, (75.0, 62.0)
_CROWDED_WIDTH, _CROWDED_MAX_HEIGHT, _CROWDED_PADDING = 440.0, 480.0, (55.0, 32.0)
_DETAILED_HEIGHT_PER_ZONE = 100.0
_MAX_STRETCH = 1.7
"""A crowded map of a long, thin country is widened by up to this factor, to leave space for the names."""
_MIN_SPREAD = 1e-9
"""Zones that lie in a line are taken to spread this far across it, so that nothing is divided by zero."""
_VIEW_MARGIN = 7

# Zones: up to a few are drawn large and far apart, and more shrink so that they share one area.
_MAX_LARGE_ZONES = 4
_LARGE_RADIUS, _LARGE_GAP = 28.0, 42
_SHARED_RADIUS, _MIN_RADIUS, _MAX_RADIUS, _SMALL_GAP = 100, 4, 19, 6
_EDGE_GAP = 2
_CROWDED_CLEAR_SHARE = 0.75
"""On a crowded map, labels keep clear of only this share of a zone's radius."""
_JITTER, _MAX_PUSHES, _PUSH_TOLERANCE = 1e-3, 60, 0.5
_UNLINKED_DISTANCE = 2
"""In a diagram, zones with no path to the hub lie this many links' lengths from it."""

# Links
_PARALLEL_LINK_GAP = 11
_MAX_LABELLED_LINKS = 5
_POINTS_PER_LINK, _LINK_CLEARANCE = 14, 4
"""A label covers a link by as many of the points along it as lie within this distance."""

# Labels
_FONT_SIZE = 11.0
_LETTER_WIDTH, _LINE_HEIGHT, _BASELINE = 0.56 * _FONT_SIZE, 1.15 * _FONT_SIZE, 0.85 * _FONT_SIZE
_NAME_LETTERS, _VALUE_LETTERS = 17, 13
"""The letters in a line of a name, and those allowed for a line of values below it."""
_ZONE_LABEL_GAP, _LINK_LABEL_GAP = 3, 17
_CROWDED_DIAGONAL_SHARE = 0.7
"""On a crowded map, a label at a corner is offset each way by only this share of its gap."""


class Box(NamedTuple):
    """The rectangle that a zone or a label takes up."""

    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )


@dataclass(frozen=True)
class Label:
    """A name on the map. Its first line is at `x` and `y`, and `anchor` is its SVG text-anchor."""

    x: float
    y: float
    anchor: str
    lines: list[str]


class Geography:
    """The layout of one scenario's maps."""

    def __init__(self, spec: Spec) -> None:
        count = len(spec.zones)
        self.is_detailed = count <= _MAX_DETAILED_ZONES
        """Whether there is space for values beside the names. If not, the map is crowded."""
        self.is_schematic = count > 1 and not all(zone.coordinates for zone in spec.zones.values())
        """Whether the map is a diagram of the links, for want of coordinates."""
        self.width = _DETAILED_WIDTH if self.is_detailed else _CROWDED_WIDTH
        self.radius = _largest_radius(count)
        """The radius of the zone with the largest fleet."""
        points, self.height = self._fitted(_unscaled_places(spec))
        self.places = dict(zip(spec.zones, points.round(1).tolist(), strict=True))
        """The x and y of each zone."""
        self.ends = _link_ends(spec, self.places)
        """The x and y of one end of each link, and then of the other."""

        clear = self.radius if self.is_detailed else self.radius * _CROWDED_CLEAR_SHARE
        self._taken = [Box(x - clear, y - clear, x + clear, y + clear) for x, y in self.places.values()]
        along_links = [np.linspace(ends[:2], ends[2:], _POINTS_PER_LINK) for ends in self.ends.values()]
        self._link_points = np.array(along_links).reshape(-1, 2)
        self.zone_labels = {
            name: self._place_label(name, place, self.radius + _ZONE_LABEL_GAP, 1 if self.is_detailed else 0)
            for name, place in self.places.items()
        }
        self.link_labels: dict[str, Label | None] = {}
        if self.is_detailed and len(self.ends) <= _MAX_LABELLED_LINKS:
            for name, (x1, y1, x2, y2) in self.ends.items():
                middle = [(x1 + x2) / 2, (y1 + y2) / 2]
                self.link_labels[name] = self._place_label(name, middle, _LINK_LABEL_GAP, value_lines=2)

    @property
    def view_box(self) -> str:
        """The SVG's viewBox, cropped above and below to what is drawn."""
        top = min(box.top for box in self._taken) - _VIEW_MARGIN
        bottom = max(box.bottom for box in self._taken) + _VIEW_MARGIN
        return f"0 {top:.0f} {self.width:.0f} {bottom - top:.0f}"

    def _fitted(self, unscaled: Floats) -> tuple[Floats, float]:
        """The zones' places, scaled to the map and moved apart where they would overlap, and the map's height."""
        if self.is_detailed:
            pad_x, pad_y = _DETAILED_PADDING
            max_height = min(_DETAILED_HEIGHT_PER_ZONE * (len(unscaled) - 1), _DETAILED_MAX_HEIGHT)
        else:
            pad_x, pad_y = _CROWDED_PADDING
            max_height = _CROWDED_MAX_HEIGHT
        spread = np.maximum(np.ptp(unscaled, axis=0), _MIN_SPREAD)
        scale_to_fill = np.array([self.width - 2 * pad_x, max_height]) / spread
        scale = scale_to_fill.min()
        if not self.is_detailed:
            scale = np.minimum(scale_to_fill, _MAX_STRETCH * scale)
        points = (unscaled - (unscaled.min(axis=0) + unscaled.max(axis=0)) / 2) * scale
        gap = _LARGE_GAP if len(unscaled) <= _MAX_LARGE_ZONES else _SMALL_GAP
        points = _pushed_apart(points, 2 * self.radius + gap, self.width / 2 - self.radius - _EDGE_GAP)
        points[:, 1] += pad_y - points[:, 1].min()
        return points + np.array([self.width / 2, 0]), round(float(points[:, 1].max() + pad_y))

    def _place_label(self, name: str, place: list[float], gap: float, value_lines: int) -> Label | None:
        """Puts a label beside a place, where it covers least of the links, with space for lines of values below it.

        There is no label if it would cover a zone or another label on every side.
        """
        lines = textwrap.wrap(name, _NAME_LETTERS, max_lines=2, placeholder="…") or [name]
        width = _LETTER_WIDTH * max(*map(len, lines), _VALUE_LETTERS if value_lines else 0)
        height = _LINE_HEIGHT * (len(lines) + value_lines)
        x, y = place
        diagonal = gap if self.is_detailed else _CROWDED_DIAGONAL_SHARE * gap
        top_lefts = [
            (x + gap, y - height / 2),  # east
            (x - gap - width, y - height / 2),  # west
            (x - width / 2, y + gap),  # south
            (x - width / 2, y - gap - height),  # north
            (x + diagonal, y - diagonal - height),  # north-east
            (x + diagonal, y + diagonal),  # south-east
            (x - diagonal - width, y - diagonal - height),  # north-west
            (x - diagonal - width, y + diagonal),  # south-west
        ]
        boxes = [Box(left, top, left + width, top + height) for left, top in top_lefts]
        free = [box for box in boxes if self._is_free(box)]
        if not free:
            return None
        box = min(free, key=self._link_points_covered)
        self._taken.append(box)
        if box.left > x:
            anchor_x, anchor = box.left, "start"
        elif box.right < x:
            anchor_x, anchor = box.right, "end"
        else:
            anchor_x, anchor = x, "middle"
        return Label(round(anchor_x, 1), round(box.top + _BASELINE, 1), anchor, lines)

    def _is_free(self, box: Box) -> bool:
        is_inside = box.left >= 0 and box.top >= 0 and box.right <= self.width and box.bottom <= self.height
        return is_inside and not any(box.overlaps(other) for other in self._taken)

    def _link_points_covered(self, box: Box) -> int:
        low = box.left - _LINK_CLEARANCE, box.top - _LINK_CLEARANCE
        high = box.right + _LINK_CLEARANCE, box.bottom + _LINK_CLEARANCE
        return int(np.all((self._link_points > low) & (self._link_points < high), axis=1).sum())


def _largest_radius(zone_count: int) -> float:
    if zone_count <= _MAX_LARGE_ZONES:
        return _LARGE_RADIUS
    return float(np.clip(_SHARED_RADIUS / math.sqrt(zone_count), _MIN_RADIUS, _MAX_RADIUS))


def _unscaled_places(spec: Spec) -> Floats:
    """The x and y of each zone, on any scale: from coordinates if every zone has them, or else from the links."""
    coordinates = [zone.coordinates for zone in spec.zones.values() if zone.coordinates]
    if len(spec.zones) == 1:
        return np.zeros((1, 2))
    if len(coordinates) == len(spec.zones):
        latitude, longitude = np.array([[one.latitude, one.longitude] for one in coordinates]).T
        # Measuring from the first zone keeps a country that spans the date line in one piece.
        east = (longitude - longitude[0] + 180) % 360
        return np.column_stack([east * math.cos(math.radians(latitude.mean())), -latitude])
    index = {name: position for position, name in enumerate(spec.zones)}
    graph = nx.empty_graph(len(index))
    graph.add_edges_from((index[link.between[0]], index[link.between[1]]) for link in spec.links.values())
    hub = index[str(spec.market.hub)]
    islands = [part for part in nx.connected_components(graph) if hub not in part]
    graph.add_edges_from([(hub, min(island)) for island in islands], weight=_UNLINKED_DISTANCE)
    points = np.array(list(nx.kamada_kawai_layout(graph).values()))
    # The diagram is turned so that its longest axis runs down the page, towards the hub.
    _, principal_axes = np.linalg.eigh(np.cov(points.T))
    points = (points - points.mean(axis=0)) @ principal_axes
    return np.asarray(points * [1, 1 if points[hub, 1] >= 0 else -1])


def _pushed_apart(points: Floats, min_distance: float, max_x: float) -> Floats:
    """Moves points apart until none is nearer to another than `min_distance`, with x kept within `max_x` of zero."""
    # Points that coincide would have no direction in which to part.
    points = points + _JITTER * np.random.default_rng(0).normal(size=points.shape)
    for _ in range(_MAX_PUSHES):
        offsets = points[:, None] - points
        # The diagonal is raised so that no point is too near to itself.
        distance = np.hypot(offsets[..., 0], offsets[..., 1]) + min_distance * np.eye(len(points))
        if distance.min() > min_distance - _PUSH_TOLERANCE:
            break
        push = np.maximum(min_distance - distance, 0) / distance / 2
        points = points + (offsets * push[..., None]).sum(axis=1)
        points[:, 0] = np.clip(points[:, 0], -max_x, max_x)
    return points


def _link_ends(spec: Spec, places: dict[str, list[float]]) -> dict[str, list[float]]:
    """The ends of each link. Further links between the same zones go to each side of the first in turn."""
    ends = {}
    drawn: Counter[frozenset[str]] = Counter()
    for name, link in spec.links.items():
        start, end = (np.array(places[zone]) for zone in sorted(link.between))
        earlier = drawn[frozenset(link.between)]
        drawn[frozenset(link.between)] += 1
        dx, dy = end - start
        sideways = np.array([dy, -dx]) / (np.hypot(dx, dy) or 1)
        steps = math.ceil(earlier / 2)
        offset = sideways * (_PARALLEL_LINK_GAP * (-steps if earlier % 2 else steps))
        ends[name] = np.r_[start + offset, end + offset].round(1).tolist()
    return ends
