"""Builds the PyPSA network of an outcome, one kind of component at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.pypsa_exchange.exporting.held_hours import held_hours
from experiments.pypsa_exchange.outcome import Outcome

_SITE_CARRIER = "wind or solar"
_LOST_LOAD_CARRIER = "load shedding"
_MARKET_CARRIER = "outside market"
_STORAGE_CARRIER = "storage"
_START_IF_UNDATED = np.datetime64("2001")
"""A record with no dates starts in this year, which is not a leap year."""


class NetworkBuilder:
    """Fills an empty `pypsa.Network` with an outcome.

    Every name from the scenario goes through `safe_name`, so that in a CSV file none is taken for a formula.
    """

    def __init__(self, network: Any, outcome: Outcome, safe_name: Callable[[str], str]) -> None:
        self._network, self._outcome, self._safe_name = network, outcome, safe_name
        self._scenario, self._dispatch, self._system = outcome.scenario, outcome.dispatch, outcome.dispatch.system
        self._buses = [safe_name(zone) for zone in outcome.scenario.zones]
        self._held = held_hours(outcome)

    def build(self) -> Any:
        """Adds every component, and returns the network."""
        clock = self._scenario.clock
        start = clock.minutes[0].astype("datetime64[m]") if clock else _START_IF_UNDATED
        self._network.set_snapshots(pd.date_range(start, periods=self._scenario.hours, freq="h"))
        self._network.add("Carrier", ["AC", _SITE_CARRIER, _LOST_LOAD_CARRIER, _MARKET_CARRIER, _STORAGE_CARRIER])
        self._add_zones()
        self._add_links()
        self._add_sites()
        self._add_plants()
        self._add_outside_markets()
        self._add_load_shedding()
        self._add_stores()
        return self._network

    def _add_zones(self) -> None:
        places = [zone.coordinates for zone in self._scenario.spec.zones.values()]
        longitudes = [place.longitude if place else 0.0 for place in places]
        latitudes = [place.latitude if place else 0.0 for place in places]
        self._network.add("Bus", self._buses, carrier="AC", x=longitudes, y=latitudes)
        for bus, demand_mw in zip(self._buses, self._system.demand_mw, strict=True):
            if demand_mw.any():
                self._network.add("Load", bus, bus=bus, p_set=self._number_or_series(demand_mw))

    def _add_links(self) -> None:
        grid = self._system.network
        for name, (first, second), mw in zip(self._scenario.spec.links, grid.ends, grid.capacity_mw, strict=True):
            ends = {"bus0": self._buses[first], "bus1": self._buses[second]}
            self._network.add("Link", self._safe_name(name), **ends, carrier="AC", **self._limits(-mw, mw))

    def _add_sites(self) -> None:
        outcome, scenario, cap_mw = self._outcome, self._scenario, self._system.non_synchronous_cap_mw
        is_capped = cap_mw is not None and np.isfinite(cap_mw)
        for index, site in enumerate(scenario.sites):
            size_mw, delivered_mw = float(outcome.capacity_mw[index]), outcome.delivered_mw[index]
            least_mw = delivered_mw * self._held.sites  # It is zero in the hours that are not held.
            most_mw = np.where(is_capped, delivered_mw, outcome.offered_mw[index])
            limits = self._limits(least_mw, most_mw, size_mw)
            if not size_mw:
                # An empty site keeps its weather, so that PyPSA can be asked to build there.
                limits["p_max_pu"] = self._number_or_series(site.availability)
            cost_per_mw_year = scenario.last_mw_cost_per_year(site, max(size_mw - site.existing_mw, 0))
            # PyPSA's capital cost is for the network's whole period.
            capital_cost = cost_per_mw_year * scenario.hours / HOURS_PER_YEAR
            cost_per_mwh = np.array([site.variable_cost_per_mwh])
            self._add_generator(site.name, site.zone, _SITE_CARRIER, cost_per_mwh, capital_cost=capital_cost, **limits)

    def _add_plants(self) -> None:
        system, plants, is_held = self._system, self._system.plants, self._held.all_supply
        for index, name in enumerate(self._scenario.spec.plants):
            output_mw = self._dispatch.plant_mw[index]
            least_mw = np.where(is_held, output_mw, self._dispatch.forced_mw[index])
            most_mw = output_mw if index in system.must_run else np.where(is_held, output_mw, plants.mw[index])
            # PyPSA counts emissions by carrier, so each plant needs its own.
            carrier = f"fuel of {name}"
            self._network.add("Carrier", carrier, co2_emissions=system.tco2_per_mwh[index])
            limits = self._limits(least_mw, most_mw)
            self._add_generator(name, plants.zone[index], carrier, plants.cost_per_mwh[index], **limits)

    def _add_outside_markets(self) -> None:
        """Adds each outside market as a generator, whose output is negative when we export."""
        system, imports, traded_mw = self._system, self._system.imports, self._dispatch.import_mw
        most_traded_mw = float(np.abs(traded_mw).max(initial=0))
        never_reached_mw = 2 * (most_traded_mw + self._outcome.capacity_mw.sum() + system.demand_mw.sum(axis=0).max())

        def finite(limit_mw: Floats) -> Floats:
            return np.where(np.isinf(limit_mw), never_reached_mw, limit_mw)

        for index, key in enumerate(self._scenario.spec.outside_markets):
            # A zone's only market need not have a name.
            _, zone, _, *market_name = key
            least_mw = np.where(self._held.all_supply, traded_mw[index], -finite(system.export_mw[index]))
            most_mw = np.where(self._held.all_supply, traded_mw[index], finite(imports.mw[index]))
            name, limits = " ".join([zone, *market_name, "market"]), self._limits(least_mw, most_mw)
            self._add_generator(name, imports.zone[index], _MARKET_CARRIER, imports.cost_per_mwh[index], **limits)

    def _add_load_shedding(self) -> None:
        cost_per_mwh = np.array([self._system.value_of_lost_load])
        for zone, (name, demand_mw) in enumerate(zip(self._scenario.zones, self._system.demand_mw, strict=True)):
            if demand_mw.any():
                limits = self._limits(np.zeros_like(demand_mw), demand_mw)
                self._add_generator(f"{name} {_LOST_LOAD_CARRIER}", zone, _LOST_LOAD_CARRIER, cost_per_mwh, **limits)

    def _add_stores(self) -> None:
        names = [name for name, store in self._scenario.spec.storage.items() if store.power_mw and store.energy_mwh]
        cycles = {cycle.store: cycle for cycle in self._system.grid_store_schedules}
        for name, store in zip(names, self._system.stores, strict=True):
            power_mw = float(store.most_charge_mw[0])
            self._network.add(
                "StorageUnit",
                self._safe_name(name),
                bus=self._buses[store.zone],
                carrier=_STORAGE_CARRIER,
                p_set=pd.Series(cycles[store].net_mw, self._network.snapshots),
                p_nom=power_mw,
                max_hours=store.energy_mwh / power_mw,
                efficiency_store=store.efficiency,
            )

    def _add_generator(self, name: str, zone: int, carrier: str, cost_per_mwh: Floats, **attributes: object) -> None:
        name = self._safe_name(name)
        # A plant and a site may share a name, but two generators may not.
        while name in self._network.generators.index:
            name += "'"
        cost = self._number_or_series(cost_per_mwh)
        self._network.add("Generator", name, bus=self._buses[zone], carrier=carrier, marginal_cost=cost, **attributes)

    def _limits(self, least_mw: Floats, most_mw: Floats, size_mw: float | None = None) -> dict[str, object]:
        """Hourly limits in PyPSA's form: a size, and shares of it. The size is the largest limit unless it is given."""
        if size_mw is None:
            size_mw = float(np.abs([least_mw, most_mw]).max())
        divisor_mw = size_mw or 1
        return {
            "p_nom": size_mw,
            "p_min_pu": self._number_or_series(np.minimum(least_mw, most_mw) / divisor_mw),
            "p_max_pu": self._number_or_series(most_mw / divisor_mw),
        }

    def _number_or_series(self, values: Floats) -> "float | pd.Series[float]":
        """Hourly values as a series over the snapshots, or as one number if they never change."""
        if np.ptp(values):
            return pd.Series(values, self._network.snapshots)
        return float(values[0]) + 0.0  # The sum turns -0.0 into 0.0.
