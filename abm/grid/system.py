"""Everything that dispatch needs, apart from the wind and solar."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from abm.common.arrays import Flags, Floats, Ints
from abm.grid.network import Network
from abm.grid.places import place_sizes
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
    """The least synchronous output in the hub's price area."""
    floor_plants: Ints
    """Which rows of `plants` are flexible, and may meet the floor."""
    synchronous: Ints
    """Which rows count towards the floor: those, and the plants in the hub's price area that must run."""
    snsp_limit_on_exports: float
    """The limit on EirGrid's definition, which counts exports. It is 1 where no such limit can bind."""
    value_of_lost_load: float
    site_costs_per_mwh: Floats
    """The distinct variable costs of the sites, from the lowest."""
    project_mw: float
    stores: tuple[Store, ...]
    """Those on the grid."""
    responds: bool
    """Whether storage, adaptive plants or the floor respond to the fleet. A plan then sets the next four."""
    cycles: tuple[Cycle, ...] = ()
    marginal_price: Floats | None = None
    """At the hub, in hours when an adaptive plant is exactly full."""
    price_shift: Floats | None = None
    """By zone and hour: what is added to the price where a plan's best choice lies between two prices."""
    non_synchronous_cap_mw: Floats | None = None
    """By hour: the most that wind, solar and grid stores in the hub's price area may supply. It may be infinite."""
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
            (1 - spec.market.snsp_limit) * demand[scenario.price_area_of == 0].sum(axis=0),
            scenario.hourly["market", "min_synchronous_mw"],
        )
        plant_zones = zones(plant.zone for plant in spec.plants.values())
        meets_floor = ~must_run & np.isin(plant_zones, zones(spec.market.floor_zones or spec.hub_area))
        fixed_cost = np.array([plant.fixed_cost_per_mw_year or 0.0 for plant in spec.plants.values()])
        plant_mw = rows("plants", spec.plants, "capacity_mw")
        plant_mw[fixed_cost > 0] = 1 + demand.sum(axis=0).max() + floor_mw.max()
        stores = _grid_stores(scenario)
        can_export = bool(markets or scenario.price_area_of.any())
        counts_exports = spec.market.snsp_base == "demand_and_exports" and spec.market.snsp_limit < 1 and can_export
        has_storage = bool(stores) or any(site.storage for site in scenario.sites)
        return cls(
            network=Network(
                node_of=zones(spec.zones),
                ends=scenario.link_ends,
                capacity_mw=rows("links", spec.links, "capacity_mw"),
                area_of=scenario.price_area_of,
            ).expanded(paths.upgraded_mw(spec, year)),
            demand_mw=demand,
            plants=Offers(
                plant_zones,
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
            floor_plants=np.flatnonzero(meets_floor),
            synchronous=np.flatnonzero(meets_floor | (must_run & (scenario.price_area_of[plant_zones] == 0))),
            value_of_lost_load=spec.market.value_of_lost_load,
            snsp_limit_on_exports=spec.market.snsp_limit if counts_exports else 1.0,
            site_costs_per_mwh=np.unique([site.variable_cost_per_mwh for site in scenario.sites]),
            project_mw=spec.developers.largest_project_mw,
            stores=stores,
            responds=has_storage or bool(spec.adaptive_plants) or counts_exports,
        )

    @property
    def hours(self) -> int:
        return len(self.floor_mw)

    @property
    def grid_cycles(self) -> list[Cycle]:
        """A store behind a connection is already in its owners' offers."""
        return [cycle for cycle in self.cycles if not cycle.store.owners_mw]

    @property
    def adaptive_meet_floor(self) -> bool:
        """Whether adaptive plants may meet the floor. They are all at the hub."""
        return bool(np.isin(self.adaptive, self.floor_plants).any())

    @cached_property
    def in_hub_area(self) -> Flags:
        """Whether each zone is in the hub's price area."""
        return np.asarray(self.network.area_of[self.network.node_of] == 0)

    @property
    def net_release_mw(self) -> Floats:
        """By hour: what the grid stores in the hub's price area release, less what they charge."""
        cycles = (cycle for cycle in self.grid_cycles if self.in_hub_area[cycle.store.zone])
        return sum((cycle.net_mw for cycle in cycles), np.zeros(self.hours))

    @cached_property
    def is_cheap_market(self) -> Flags:
        """By outside market and hour: whether it can trade, at a price under the variable cost of some site."""
        can_trade = self.imports.mw + self.export_mw > 0
        return np.asarray(can_trade & (self.imports.cost_per_mwh < self.site_costs_per_mwh[-1]))

    @cached_property
    def has_cheap_markets(self) -> bool:
        return bool(self.is_cheap_market.any())

    @cached_property
    def sites_take_turns(self) -> bool:
        """Whether a cheap market could displace something that it should not, were it simply dispatched first.

        That is a site or a plant that is no dearer than it, or a store's release. `abm.grid.turns` deals with this.
        """
        if not self.has_cheap_markets:
            return False
        price, plant_cost = self.imports.cost_per_mwh, self.plants.cost_per_mwh[self.flexible]
        is_undercut = price >= plant_cost.min(axis=0, initial=self.site_costs_per_mwh[0])
        return bool(np.any(self.is_cheap_market & (is_undercut | ((price > 0) & bool(self.stores)))))

    @property
    def needs_fresh_dispatch(self) -> bool:
        """Whether an entrant can change the dispatch of the ranks ahead of it."""
        return self.responds or self.sites_take_turns

    def expanded(self, added_mw: Floats) -> Self:
        if not added_mw.any():
            return self
        wider = replace(self, network=self.network.expanded(added_mw))
        if np.all(added_mw >= 0):
            wider.kept["narrower"] = self, added_mw.copy()
        return wider

    def unlimited(self, added_mw: Floats | float = 0.0) -> "System":
        """With no limit on the links within each price area. `added_mw` is by link, and widens those between areas."""
        if (on_borders_mw := np.where(self.network.is_border, added_mw, 0.0)).any():
            return self.expanded(on_borders_mw).unlimited()
        if "unlimited" not in self.kept:
            self.kept["unlimited"] = replace(self, network=self.network.unlimited())
        unlimited: System = self.kept["unlimited"]
        return unlimited


def _grid_stores(scenario: Scenario) -> tuple[Store, ...]:
    stores, sizes = [], place_sizes(scenario) if scenario.spec.storage else []
    for store in scenario.spec.storage.values():
        if store.power_mw and store.energy_mwh:
            zone, power_mw = scenario.zones.index(store.zone), np.full(scenario.hours, store.power_mw)
            limits = power_mw, power_mw, store.energy_mwh, store.efficiency
            stores.append(Store(zone, *limits, spill_mw=np.zeros(scenario.hours), place_size=sizes[zone]))
    return tuple(stores)
