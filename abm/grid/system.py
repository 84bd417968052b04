"""Everything that dispatch needs, apart from the wind and solar."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from abm.arrays import Floats, Ints
from abm.grid.network import Network
from abm.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Offers:
    """Supply on offer, a row an offer."""

    zone: Ints
    mw: Floats
    cost_per_mwh: Floats
    """By offer and hour, or with a single column if it never changes."""

    @property
    def peak_mw(self) -> float:
        return float(self.mw.sum(axis=0).max())

    def only(self, chosen: Ints) -> "Offers":
        return Offers(self.zone[chosen], self.mw[chosen], self.cost_per_mwh[chosen])

    @staticmethod
    def join(*parts: "Offers") -> "Offers":
        columns = max(part.cost_per_mwh.shape[1] for part in parts)
        return Offers(
            np.concatenate([part.zone for part in parts]),
            np.concatenate([part.mw for part in parts]),
            np.concatenate([np.broadcast_to(part.cost_per_mwh, (len(part.zone), columns)) for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class System:
    network: Network
    demand_mw: Floats
    plants: Offers
    must_run: Ints
    """Which rows of `plants` must run."""
    flexible: Ints
    tco2_per_mwh: Floats
    imports: Offers
    """What each outside market will sell, at its price. It may be infinite."""
    export_mw: Floats
    """What each outside market will buy. It may be infinite."""
    hub: int
    floor_mw: Floats
    """The least synchronous output."""
    value_of_lost_load: float
    lowest_site_cost_per_mwh: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        spec = scenario.spec

        def zones(names: Iterable[str]) -> Ints:
            return np.array([scenario.zones.index(name) for name in names], dtype=np.int64)

        def rows(section: str, names: Iterable[str], *field: str) -> Floats:
            return np.array([scenario.hourly[section, name, *field] for name in names]).reshape(-1, scenario.hours)

        def costs(hourly: Floats) -> Floats:
            return hourly[:, :1].copy() if np.all(hourly == hourly[:, :1]) else hourly

        markets = [name for name, zone in spec.zones.items() if zone.outside_market]
        must_run = np.array([plant.must_run for plant in spec.plants.values()], dtype=bool)
        demand = rows("zones", spec.zones, "demand_mw")
        return cls(
            network=Network(
                node_of=zones(spec.zones),
                ends=zones(end for link in spec.links.values() for end in link.between).reshape(-1, 2),
                capacity_mw=rows("links", spec.links, "capacity_mw"),
            ),
            demand_mw=demand,
            plants=Offers(
                zones(plant.zone for plant in spec.plants.values()),
                rows("plants", spec.plants, "capacity_mw"),
                costs(rows("plants", spec.plants, "variable_cost_per_mwh")),
            ),
            must_run=np.flatnonzero(must_run),
            flexible=np.flatnonzero(~must_run),
            tco2_per_mwh=np.array([plant.tco2_per_mwh for plant in spec.plants.values()]),
            imports=Offers(
                zones(markets),
                rows("zones", markets, "outside_market", "import_mw"),
                costs(rows("zones", markets, "outside_market", "price")),
            ),
            export_mw=rows("zones", markets, "outside_market", "export_mw"),
            hub=scenario.hub,
            floor_mw=np.maximum(
                (1 - spec.market.snsp_limit) * demand.sum(axis=0), scenario.hourly["market", "min_synchronous_mw"]
            ),
            value_of_lost_load=spec.market.value_of_lost_load,
            lowest_site_cost_per_mwh=min(site.variable_cost_per_mwh for site in scenario.sites),
        )

    @property
    def hours(self) -> int:
        return len(self.floor_mw)

    def expanded(self, added_mw: Floats) -> Self:
        return replace(self, network=self.network.expanded(added_mw))

    def unlimited(self) -> Self:
        return replace(self, network=self.network.unlimited())
