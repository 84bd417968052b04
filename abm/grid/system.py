"""Everything that dispatch needs, apart from the wind and solar."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from abm.arrays import Floats, Ints
from abm.grid.network import Network
from abm.grid.stores import Cycle, Store
from abm.scenario import paths
from abm.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Offers:
    """Supply on offer, a row an offer."""

    zone: Ints
    mw: Floats
    cost_per_mwh: Floats
    """By offer and hour, or with a single column if it never changes."""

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
    adaptive: Ints
    """Which are sized to the fleet. Until they are, each is larger than any need."""
    fixed_cost_per_mw_year: Floats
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
    project_mw: float
    stores: tuple[Store, ...]
    """Those on the grid."""
    responds: bool
    """Whether there is any storage or adaptive plant, so that a fleet needs a plan. A plan sets the next three."""
    cycles: tuple[Cycle, ...] = ()
    marginal_price: Floats | None = None
    """At the hub, in hours when an adaptive plant is exactly full."""
    price_shift: Floats | None = None
    """By zone and hour: with storage, what adaptive plants need added to the price to just cover their fixed costs."""
    kept: dict[object, Any] = field(default_factory=dict, init=False)
    """What is worked out once for all its dispatches. A changed copy starts with nothing."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        spec, year = scenario.spec, scenario.year

        def zones(names: Iterable[str]) -> Ints:
            return np.array([scenario.zones.index(name) for name in names], dtype=np.int64)

        def rows(section: str, names: Iterable[str], field: str) -> Floats:
            return table(scenario.hourly[section, name, field] for name in names)

        def table(series: Iterable[Floats]) -> Floats:
            return np.array(list(series)).reshape(-1, scenario.hours)

        def costs(series: Iterable[Floats]) -> Floats:
            hourly = list(series)
            is_fixed = all(one.min() == one.max() for one in hourly)
            return np.array([one[0] for one in hourly]).reshape(-1, 1) if is_fixed else table(hourly)

        markets = spec.outside_markets
        must_run = np.array([plant.must_run for plant in spec.plants.values()], dtype=bool)
        demand = rows("zones", spec.zones, "demand_mw")
        demand *= np.array([[paths.factor(spec.paths.demand, year, zone)] for zone in spec.zones])
        floor_mw = np.maximum(
            (1 - spec.market.snsp_limit) * demand.sum(axis=0), scenario.hourly["market", "min_synchronous_mw"]
        )
        fixed_cost = np.array([plant.fixed_cost_per_mw_year or 0.0 for plant in spec.plants.values()])
        plant_mw = rows("plants", spec.plants, "capacity_mw")
        plant_mw[fixed_cost > 0] = 1 + demand.sum(axis=0).max() + floor_mw.max()
        stores = _grid_stores(scenario)
        return cls(
            network=Network(
                node_of=zones(spec.zones),
                ends=zones(end for link in spec.links.values() for end in link.between).reshape(-1, 2),
                capacity_mw=rows("links", spec.links, "capacity_mw"),
            ).expanded(paths.upgraded_mw(spec, year)),
            demand_mw=demand,
            plants=Offers(
                zones(plant.zone for plant in spec.plants.values()),
                plant_mw,
                costs(paths.plant_cost_per_mwh(spec, scenario.hourly, name, year) for name in spec.plants),
            ),
            must_run=np.flatnonzero(must_run),
            flexible=np.flatnonzero(~must_run),
            adaptive=np.flatnonzero(fixed_cost),
            fixed_cost_per_mw_year=fixed_cost,
            tco2_per_mwh=np.array([plant.tco2_per_mwh for plant in spec.plants.values()]),
            imports=Offers(
                zones(market[1] for market in markets),
                table(scenario.hourly[*market, "import_mw"] for market in markets),
                costs(paths.outside_price(spec, scenario.hourly, market, year) for market in markets),
            ),
            export_mw=table(scenario.hourly[*market, "export_mw"] for market in markets),
            hub=scenario.hub,
            floor_mw=floor_mw,
            value_of_lost_load=spec.market.value_of_lost_load,
            lowest_site_cost_per_mwh=min(site.variable_cost_per_mwh for site in scenario.sites),
            project_mw=spec.developers.largest_project_mw,
            stores=stores,
            responds=bool(stores or spec.adaptive_plants or any(site.storage for site in scenario.sites)),
        )

    @property
    def hours(self) -> int:
        return len(self.floor_mw)

    @property
    def grid_cycles(self) -> list[Cycle]:
        """A store behind a connection is already in its owners' offers."""
        return [cycle for cycle in self.cycles if cycle.store.site is None]

    @property
    def has_cheap_markets(self) -> bool:
        return bool(np.any(self.imports.cost_per_mwh < self.lowest_site_cost_per_mwh))

    def expanded(self, added_mw: Floats) -> Self:
        if not added_mw.any():
            return self
        wider = replace(self, network=self.network.expanded(added_mw))
        if np.all(added_mw >= 0):
            wider.kept["narrower"] = self, added_mw.copy()
        return wider

    def unlimited(self) -> "System":
        if "unlimited" not in self.kept:
            self.kept["unlimited"] = replace(self, network=self.network.unlimited())
        unlimited: System = self.kept["unlimited"]
        return unlimited


def _grid_stores(scenario: Scenario) -> tuple[Store, ...]:
    stores = []
    for store in scenario.spec.storage.values():
        if store.power_mw and store.energy_mwh:
            zone, power_mw = scenario.zones.index(store.zone), np.full(scenario.hours, store.power_mw)
            stores.append(Store(zone, power_mw, power_mw, store.energy_mwh, store.efficiency, np.zeros(scenario.hours)))
    return tuple(stores)
