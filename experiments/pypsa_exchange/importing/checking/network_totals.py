"""Counts the demand, capacity and available energy of a PyPSA network, by snapshot.

It reads PyPSA's tables afresh, and repeats some rules of the conversion on purpose, so that a slip in `Components` or
in the conversion shows as a difference.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.checking.totals import (
    CHARGING,
    DEMAND,
    SALES,
    STORAGE_SIZE,
    TRANSMISSION,
    Totals,
    label_of,
)
from experiments.pypsa_exchange.importing.reading.carriers import electric_buses, is_low_voltage, is_wind_or_solar
from experiments.pypsa_exchange.importing.reading.components import UNLIMITED_MW, Row, size_attribute


class _Supply(NamedTuple):
    """The electricity that one link can make from a bus of another carrier."""

    label: str
    mw: Floats
    efficiency: float


def network_totals(network: Any, optimised: bool, shedding: Collection[str]) -> Totals:
    """The network's totals. `shedding` names the generators that stand for lost load, and so are not supply."""
    counter = _Counter(network, optimised)
    counter.count_loads()
    counter.count_generators(shedding)
    counter.count_storage_units()
    counter.count_branches()
    counter.count_converters_and_stores()
    return counter.totals


class _Counter:
    """Adds each kind of component to `totals`."""

    def __init__(self, network: Any, optimised: bool) -> None:
        self.network, self.optimised, self.electric_buses = network, optimised, set(electric_buses(network))
        self.totals = Totals(network.snapshot_weightings["objective"].to_numpy(dtype=float))

    def count_loads(self) -> None:
        loads_mw = [-row["sign"] * np.nan_to_num(row["p_set"]) for row in self._at_electricity("Load")]
        demand_mw = sum(loads_mw, np.zeros_like(self.totals.snapshot_hours))
        self.totals.add(DEMAND, demand_mw, demand_mw)

    def count_generators(self, shedding: Collection[str]) -> None:
        buildable_availabilities = defaultdict(list)
        for row in self._at_electricity("Generator"):
            if row["name"] in shedding:
                continue
            if is_wind_or_solar(row["name"], row["carrier"]) and row["sign"] == 1 and row["p_min_pu"].min() >= 0:
                label, scale = label_of(row["carrier"]), max(row["p_max_pu"].max(), 1)
                _, most_mw = _range_mw(row)
                self.totals.add(label, row["size"] * scale, most_mw)
                if row["p_nom_extendable"] and _has_fixed_cost(row) and row["p_nom_max"] > row["size"]:
                    buildable_availabilities[label].append(row["p_max_pu"] / scale)
            else:
                self._count_plant_or_market(row)
        self.totals.add_new_plant(buildable_availabilities)

    def _count_plant_or_market(self, row: Row) -> None:
        if row["p_nom_extendable"] and not (_has_fixed_cost(row) or self.optimised or row["p_min_pu"].max() > 0):
            row["size"] = row["p_nom_max"]
        least_mw, most_mw = np.sort(row["sign"] * _range_mw(row), axis=0)
        supply_mw, sales_mw = np.maximum(most_mw, 0), np.minimum(most_mw, 0) - np.minimum(least_mw, 0)
        flat_out_mwh = supply_mw @ self.network.snapshot_weightings["generators"]
        limit_mwh = row["e_sum_max"] * abs(row["sign"])
        available_share = limit_mwh / flat_out_mwh if flat_out_mwh > limit_mwh else 1
        self.totals.add(label_of(row["carrier"]), supply_mw, supply_mw * available_share)
        self.totals.add(SALES, sales_mw, sales_mw)

    def count_storage_units(self) -> None:
        for row in self._at_electricity("StorageUnit"):
            row["size"] = min(row["size"], UNLIMITED_MW)
            size_mwh = row["size"] * min(row["max_hours"], UNLIMITED_MW) * row["efficiency_dispatch"].mean()
            can_charge = row["p_min_pu"].min() < 0 and row["efficiency_store"].max() > 0
            if can_charge:
                self.totals.add(CHARGING, -row["size"] * row["p_min_pu"])
                self.totals.add(STORAGE_SIZE, size_mwh)
            has_water = row["inflow"].any() or (row["state_of_charge_initial"] and not can_charge)
            available_mw = self._flat_out_mw(row, size_mwh) if has_water else None
            self.totals.add(label_of(row["carrier"]), row["size"] * row["p_max_pu"], available_mw)

    def _flat_out_mw(self, row: Row, size_mwh: float) -> Floats:
        """A reservoir's output if it runs as hard as its water allows, which gives the most energy."""
        hours, efficiency = self.totals.snapshot_hours, row["efficiency_dispatch"]
        snapshots = list(zip(row["inflow"] * efficiency * hours, row["size"] * row["p_max_pu"] * hours, strict=True))
        if row["cyclic_state_of_charge"]:
            # It goes round twice, so as to start with what it has left at the end.
            level_mwh, snapshots = 0.0, snapshots + snapshots
        else:
            level_mwh = row["state_of_charge_initial"] * efficiency.mean()
        output_mwh = []
        for inflow_mwh, most_mwh in snapshots:
            output_mwh.append(min(most_mwh, level_mwh + inflow_mwh))
            level_mwh = min(level_mwh + inflow_mwh - output_mwh[-1], size_mwh)
        return np.asarray(np.array(output_mwh[-len(hours) :]) / np.where(hours > 0, hours, 1))

    def count_branches(self) -> None:
        """Counts the lines, transformers and links between electricity buses, except at low voltage."""
        carriers = self.network.buses["carrier"]
        grid_buses = {bus for bus in self.electric_buses if not is_low_voltage(carriers[bus])}
        for kind in ("Line", "Transformer", "Link"):
            rows, attribute = self._rows(kind), size_attribute(kind)
            # A free link that runs opposite to one with a cost has its size tied to that one's.
            tied_ends = {(row["bus1"], row["bus0"]) for row in rows if _has_fixed_cost(row)}
            for row in rows:
                first, second = row["bus0"], row["bus1"]
                is_free = not (_has_fixed_cost(row) or self.optimised or (first, second) in tied_ends)
                if row[f"{attribute}_extendable"] and is_free:
                    row["size"] = row[f"{attribute}_max"]
                if first != second and {first, second} <= grid_buses and row["size"] < UNLIMITED_MW:
                    if kind == "Link":
                        least_mw, forward_mw = _range_mw(row)
                        backward_mw = -least_mw
                    else:
                        backward_mw = forward_mw = row["size"] * row["s_max_pu"]
                    self.totals.add(TRANSMISSION, np.maximum([backward_mw, forward_mw], 0).mean(axis=0))

    def count_converters_and_stores(self) -> None:
        """Counts what links can deliver from other carriers. Those that empty a charged Store have no energy."""
        charging_mw, supplies = self._converters_by_bus()
        stored_mwh: dict[str, float] = defaultdict(float)
        for row in self._rows("Store"):
            size_mwh = min(row["size"], UNLIMITED_MW) * float(np.mean(row["e_max_pu"] - row["e_min_pu"]))
            stored_mwh[row["bus"]] += size_mwh
            if row["bus"] in self.electric_buses:
                # With no link to limit it, it can fill or empty in an hour.
                for label in (label_of(row["carrier"]), CHARGING, STORAGE_SIZE):
                    self.totals.add(label, size_mwh)
        for bus, links in supplies.items():
            is_store = bus in stored_mwh and bus in charging_mw
            for link in links:
                self.totals.add(link.label, link.mw, None if is_store else link.mw)
            if is_store:
                output_mw = sum(link.mw.mean() for link in links)
                drawn_mw = sum(link.mw.mean() / link.efficiency for link in links)
                self.totals.add(STORAGE_SIZE, stored_mwh[bus] * output_mw / drawn_mw)
                self.totals.add(CHARGING, np.sum(charging_mw[bus], axis=0))

    def _converters_by_bus(self) -> tuple[dict[str, list[Floats]], dict[str, list[_Supply]]]:
        """For each bus of another carrier, the electricity that each link can take for it, and can make from it."""
        charging_mw, supplies = defaultdict(list), defaultdict(list)
        for row in self._rows("Link"):
            if {row["bus0"], row["bus1"]} <= self.electric_buses:
                continue
            other_bus = row["bus1"] if row["bus0"] in self.electric_buses else row["bus0"]
            for port in [key for key in row if key.removeprefix("bus").isdecimal() and row[key] in self.electric_buses]:
                rate = _rate_at(row, port)
                least_mw, most_mw = np.sort(rate * _range_mw(row), axis=0)
                if least_mw.min() < 0:
                    charging_mw[other_bus].append(np.maximum(-least_mw, 0))
                if most_mw.max() > 0:
                    efficiency = np.mean(rate) if row["bus0"] == other_bus else 1 / row["efficiency"].mean()
                    supply = _Supply(label_of(row["carrier"]), np.maximum(most_mw, 0), float(efficiency))
                    supplies[other_bus].append(supply)
        return charging_mw, supplies

    def _rows(self, kind: str) -> list[Row]:
        """The active components, each with its `name` and existing `size`. An input that may vary is an array."""
        component, shape = self.network.components[kind], self.totals.snapshot_hours.shape
        static = component.static[component.get_active_assets(*self.network.investment_periods).astype(bool)]
        rows = [row | {"name": name} for name, row in static.to_dict("index").items()]
        varying_inputs = {key: series for key, series in component.dynamic.items() if key in static}
        for row in rows:
            for key, series in varying_inputs.items():
                varies = row["name"] in series
                row[key] = series[row["name"]].to_numpy(float) if varies else np.broadcast_to(row[key], shape)
            if kind != "Load":
                row["size"] = self._size(kind, row)
        return rows

    def _at_electricity(self, kind: str) -> list[Row]:
        return [row for row in self._rows(kind) if row["bus"] in self.electric_buses]

    def _size(self, kind: str, row: Row) -> float:
        key = size_attribute(kind)
        size = row[key]
        if kind == "Transformer" and row["type"]:
            size = self.network.transformer_types.at[row["type"], key]
        if row[f"{key}_extendable"]:
            size = row[f"{key}_opt"] if self.optimised else np.clip(size, row[f"{key}_min"], row[f"{key}_max"])
        return float(size)


def _has_fixed_cost(row: Row) -> bool:
    return any(abs(row.get(key, 0)) > 0 for key in ("capital_cost", "fom_cost", "overnight_cost"))


def _rate_at(link: Row, port: str) -> Floats:
    """What the bus at a port, such as "bus2", receives in each snapshot for each MW of the link's power."""
    if port == "bus0":
        return np.full(link["efficiency"].shape, -1.0)
    return np.asarray(link["efficiency" if port == "bus1" else port.replace("bus", "efficiency")])


def _range_mw(row: Row) -> Floats:
    """The least and the most power of a generator or a link, as two rows."""
    shares = np.array([row["p_min_pu"], row["p_max_pu"]])
    no_limit_mw = UNLIMITED_MW / (abs(row.get("sign", 1)) or 1)
    limits_mw = no_limit_mw * np.sign(shares) if np.isinf(row["size"]) else row["size"] * shares
    return np.asarray(np.where(np.isnan(row["p_set"]), limits_mw, row["p_set"]))
