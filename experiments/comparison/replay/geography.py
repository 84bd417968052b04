"""Where a map's zones, links and labels go. It is the same in every year and regime, so that nothing jumps."""

import math
import textwrap
from collections import Counter
from dataclasses import dataclass

import networkx as nx
import numpy as np

from abm.common.arrays import Floats
from abm.scenario.keys.schema import Spec

FONT = 11.0
_LETTER, _LINE = 0.56 * FONT, 1.15 * FONT
_FEW_ZONES, _FEW_LINKS = 8, 5
Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    """Of its first line."""
    anchor: str
    lines: list[str]


class Geography:
    def __init__(self, spec: Spec) -> None:
        names = list(spec.zones)
        self.is_detailed = len(names) <= _FEW_ZONES
        """Whether there is room for figures beside the names."""
        self.is_schematic = len(names) > 1 and not all(zone.coordinates for zone in spec.zones.values())
        self.width = 280.0 if self.is_detailed else 440.0
        self.radius = 28.0 if len(names) < 5 else float(np.clip(100 / math.sqrt(len(names)), 4, 19))
        """Of the largest fleet."""
        points, self.height = self._fitted(_raw_places(spec))
        self.places = dict(zip(names, points.round(1).tolist(), strict=True))
        self.ends: dict[str, list[float]] = {}
        parallel: Counter[frozenset[str]] = Counter()
        for name, link in spec.links.items():
            start, end = (np.array(self.places[zone]) for zone in sorted(link.between))
            earlier = parallel[frozenset(link.between)]
            parallel[frozenset(link.between)] += 1
            aside = (end - start)[::-1] * [1, -1] / (np.hypot(*(end - start)) or 1)
            aside *= 11 * ((earlier + 1) // 2) * (-1) ** earlier
            self.ends[name] = np.r_[start + aside, end + aside].round(1).tolist()
        size = self.radius * (1 if self.is_detailed else 0.75)
        self._taken: list[Box] = [(x - size, y - size, x + size, y + size) for x, y in self.places.values()]
        self._on_links = np.array([np.linspace(ends[:2], ends[2:], 14) for ends in self.ends.values()]).reshape(-1, 2)
        self.zone_labels = {
            name: self._label(name, at, self.radius + 3, self.is_detailed) for name, at in self.places.items()
        }
        self.link_labels: dict[str, Label | None] = {}
        if self.is_detailed and len(self.ends) <= _FEW_LINKS:
            for name, (x1, y1, x2, y2) in self.ends.items():
                self.link_labels[name] = self._label(name, [(x1 + x2) / 2, (y1 + y2) / 2], 17, 2)

    @property
    def view_box(self) -> str:
        top, bottom = min(box[1] for box in self._taken) - 7, max(box[3] for box in self._taken) + 7
        return f"0 {top:.0f} {self.width:.0f} {bottom - top:.0f}"

    def _fitted(self, raw: Floats) -> tuple[Floats, float]:
        pad = np.array([75.0, 62.0]) if self.is_detailed else np.array([55.0, 32.0])
        tallest = min(100.0 * (len(raw) - 1), 260) if self.is_detailed else 480.0
        spread = np.maximum(np.ptp(raw, axis=0), 1e-9)
        scale = np.full(2, min((self.width - 2 * pad[0]) / spread[0], tallest / spread[1]))
        if not self.is_detailed:
            # A long, thin country is widened, to leave room for the names.
            scale = np.minimum(np.array([self.width - 2 * pad[0], tallest]) / spread, 1.7 * scale)
        points = (raw - (raw.min(axis=0) + raw.max(axis=0)) / 2) * scale
        points = _pushed_apart(points, 2 * self.radius + (42 if len(raw) < 5 else 6), self.width / 2 - self.radius - 2)
        points[:, 1] += pad[1] - points[:, 1].min()
        return points + np.array([self.width / 2, 0]), round(float(points[:, 1].max() + pad[1]))

    def _label(self, name: str, at: list[float], gap: float, more_lines: int) -> Label | None:
        """On the side where it covers least. None if it would cover another label or a zone on every side."""
        lines = textwrap.wrap(name, 17, max_lines=2, placeholder="…") or [name]
        width = _LETTER * max(*map(len, lines), 13 * bool(more_lines))
        height, (x, y) = _LINE * (len(lines) + more_lines), at
        near = gap if self.is_detailed else 0.7 * gap
        corners = [
            *((x + gap, y - height / 2), (x - gap - width, y - height / 2)),
            *((x - width / 2, y + gap), (x - width / 2, y - gap - height)),
            *((x + near, y - near - height), (x + near, y + near)),
            *((x - near - width, y - near - height), (x - near - width, y + near)),
        ]
        boxes = [(left, top, left + width, top + height) for left, top in corners]
        free = [box for box in boxes if self._is_free(box)]
        if not free:
            return None
        left, top, right, _ = box = min(free, key=self._links_covered)
        self._taken.append(box)
        x, anchor = (left, "start") if left > x else (right, "end") if right < x else (x, "middle")
        return Label(round(x, 1), round(top + 0.85 * FONT, 1), anchor, lines)

    def _is_free(self, box: Box) -> bool:
        left, top, right, bottom = box
        is_inside = left >= 0 and top >= 0 and right <= self.width and bottom <= self.height
        return is_inside and not any(left < c and a < right and top < d and b < bottom for a, b, c, d in self._taken)

    def _links_covered(self, box: Box) -> int:
        return int(
            np.all((self._on_links > np.subtract(box[:2], 4)) & (self._on_links < np.add(box[2:], 4)), axis=1).sum()
        )


def _raw_places(spec: Spec) -> Floats:
    """East and south. Unless every zone has coordinates, the links decide."""
    known = [zone.coordinates for zone in spec.zones.values() if zone.coordinates]
    if len(spec.zones) == 1:
        return np.zeros((1, 2))
    if len(known) == len(spec.zones):
        latitude, longitude = np.array([[one.latitude, one.longitude] for one in known]).T
        east = (longitude - longitude[0] + 180) % 360
        return np.column_stack([east * math.cos(math.radians(latitude.mean())), -latitude])
    order = {name: at for at, name in enumerate(spec.zones)}
    graph = nx.empty_graph(len(order))
    graph.add_edges_from((order[link.between[0]], order[link.between[1]]) for link in spec.links.values())
    hub = order[str(spec.market.hub)]
    graph.add_edges_from([(hub, min(part)) for part in nx.connected_components(graph) if hub not in part], weight=2)
    points = np.array(list(nx.kamada_kawai_layout(graph).values()))
    # The longest way runs down the page, towards the hub.
    points = (points - points.mean(axis=0)) @ np.linalg.eigh(np.cov(points.T))[1]
    return np.asarray(points * [1, 1 if points[hub, 1] >= 0 else -1])


def _pushed_apart(points: Floats, least: float, most_east: float) -> Floats:
    points = points + 1e-3 * np.random.default_rng(0).normal(size=points.shape)
    for _ in range(60):
        apart = points[:, None] - points
        distance = np.hypot(*apart.T).T + least * np.eye(len(points))
        if distance.min() > least - 0.5:
            break
        points = points + (apart * (np.maximum(least - distance, 0) / distance / 2)[..., None]).sum(axis=1)
        points[:, 0] = np.clip(points[:, 0], -most_east, most_east)
    return points
