"""The demand, capacity and available energy of a network, and of a scenario, each counted without the other."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.pypsa_exchange.importing.carriers import electric_buses, is_low_voltage, is_wind_or_solar
from experiments.pypsa_exchange.importing.components import UNLIMITED_MW, nominal
from experiments.pypsa_exchange.importing.draft import Draft
from experiments.pypsa_exchange.importing.zones import NEGATIVE_LOAD

DEMAND = "Demand"
ADDED = "Demand for "
SALES = "Sales to outside markets"
CHARGING = "Storage, charging"
HELD = "Storage, size in MWh"
TRANSMISSION = "Links, mean of both ways"
_NEW_MW = 1000


@dataclass(eq=False)
class Totals:
    """Capacity and available energy by kind. A component with no limit is left out."""

    hours: Floats
    """The length of each snapshot."""
    _mw: dict[str, Floats] = field(default_factory=dict)
    mwh_per_year: dict[str, float] = field(default_factory=dict)

    def add(self, kind: str, mw: Floats | float | None, available_mw: Floats | None = None) -> None:
        """`mw` counts as capacity, and `available_mw` as energy."""
        if mw is not None:
            if kind != HELD and np.max(mw) >= UNLIMITED_MW:
                return
            self._mw[kind] = self._mw.get(kind, np.zeros_like(self.hours)) + mw
        if available_mw is not None:
            mwh = float(np.average(available_mw, weights=self.hours)) * HOURS_PER_YEAR
            self.mwh_per_year[kind] = self.mwh_per_year.get(kind, 0) + mwh

    def add_new_plant(self, availabilities: dict[str, list[Floats]]) -> None:
        """Adds what new plant would yield, since a site with nothing standing counts in no other total."""
        for kind, shares in availabilities.items():
            self.add(f"{kind}, per {_NEW_MW:,} new MW", None, _NEW_MW * np.mean(shares, axis=0))

    @property
    def peak_mw(self) -> dict[str, float]:
        return {kind: float(mw[self.hours > 0].max()) for kind, mw in self._mw.items()}


def _kind(carrier: str) -> str:
    return carrier or "no carrier"


def scenario_totals(scenario: Scenario, draft: Draft) -> Totals:
    """Every capacity and energy is read from the loaded scenario. The draft says which kind each belongs to."""
    totals, spec, hourly = Totals(np.ones(scenario.hours)), scenario.spec, scenario.hourly
    demand_mw = np.sum([hourly["zones", zone, "demand_mw"] for zone in spec.zones], axis=0)
    for cause, mw in draft.added_demand_mw.items():
        mw = np.resize(mw, scenario.hours)
        totals.add(ADDED + cause, mw, mw)
        demand_mw -= mw
    for name in spec.plants:
        mw, carrier = hourly["plants", name, "capacity_mw"], draft.carriers["plants", name]
        if carrier == NEGATIVE_LOAD:
            demand_mw -= mw
        else:
            totals.add(
                _kind(carrier), None if name in draft.held_output else mw, None if name in draft.headroom else mw
            )
    totals.add(DEMAND, demand_mw, demand_mw)
    buildable = defaultdict(list)
    for name, site in spec.sites.items():
        kind, availability = _kind(draft.carriers.get(("sites", name), "")), hourly["sites", name, "availability"]
        totals.add(kind, site.existing_mw, site.existing_mw * availability)
        if site.max_mw != 0:
            buildable[kind].append(availability)
    totals.add_new_plant(buildable)
    for key in spec.outside_markets:
        totals.add(_kind(draft.carriers[key]), hourly[*key, "import_mw"], hourly[*key, "import_mw"])
        totals.add(SALES, hourly[*key, "export_mw"], hourly[*key, "export_mw"])
    for name, store in spec.storage.items():
        totals.add(_kind(draft.carriers["storage", name]), store.power_mw)
        totals.add(CHARGING, store.power_mw)
        totals.add(HELD, store.energy_mwh)
    for name, link in spec.links.items():
        if not any(is_low_voltage(draft.parts.rows("Bus")[zone]["carrier"]) for zone in link.between):
            totals.add(TRANSMISSION, hourly["links", name, "capacity_mw"])
    return totals


def network_totals(network: Any, optimised: bool, shedding: Collection[str]) -> Totals:
    """`shedding` names the generators that stand for lost load, and so are not supply."""
    count = _Count(network, optimised)
    loads = [-row["sign"] * np.nan_to_num(row["p_set"]) for row in count.at_electricity("Load")]
    demand_mw = sum(loads, np.zeros_like(count.totals.hours))
    count.totals.add(DEMAND, demand_mw, demand_mw)
    count.generators(shedding)
    count.storage_units()
    count.branches()
    count.converters_and_stores()
    return count.totals


class _Count:
    """Reads PyPSA's tables by snapshot. It does not use `Components`, so that a slip there shows as a difference."""

    def __init__(self, network: Any, optimised: bool) -> None:
        self.network, self.optimised, self.electric = network, optimised, set(electric_buses(network))
        self.totals = Totals(network.snapshot_weightings["objective"].to_numpy(dtype=float))

    def rows(self, kind: str) -> list[dict[str, Any]]:
        """The active components, each with its standing `size`. An input that may vary is an array."""
        component, ones = self.network.components[kind], np.ones_like(self.totals.hours)
        static = component.static[component.get_active_assets(*self.network.investment_periods).astype(bool)]
        found = [row | {"name": name} for name, row in static.to_dict("index").items()]
        inputs = {key: series for key, series in component.dynamic.items() if key in static}
        for row in found:
            for key, series in inputs.items():
                is_given = row["name"] in series
                row[key] = series[row["name"]].to_numpy(float) if is_given else np.broadcast_to(row[key], ones.shape)
            if kind != "Load":
                row["size"] = self._size(kind, row)
        return found

    def _size(self, kind: str, row: dict[str, Any]) -> float:
        key = nominal(kind)
        size = (
            self.network.transformer_types.at[row["type"], key] if kind == "Transformer" and row["type"] else row[key]
        )
        if row[f"{key}_extendable"]:
            size = row[f"{key}_opt"] if self.optimised else np.clip(size, row[f"{key}_min"], row[f"{key}_max"])
        return float(size)

    def at_electricity(self, kind: str) -> list[dict[str, Any]]:
        return [row for row in self.rows(kind) if row["bus"] in self.electric]

    def generators(self, shedding: Collection[str]) -> None:
        buildable = defaultdict(list)
        for row in self.at_electricity("Generator"):
            if row["name"] in shedding:
                continue
            kind, over = _kind(row["carrier"]), max(row["p_max_pu"].max(), 1)
            if is_wind_or_solar(row["name"], row["carrier"]) and row["sign"] == 1 and row["p_min_pu"].min() >= 0:
                self.totals.add(kind, row["size"] * over, _power_mw(row)[1])
                if row["p_nom_extendable"] and _has_cost(row) and row["p_nom_max"] > row["size"]:
                    buildable[kind].append(row["p_max_pu"] / over)
                continue
            if row["p_nom_extendable"] and not (_has_cost(row) or self.optimised or row["p_min_pu"].max() > 0):
                row["size"] = row["p_nom_max"]
            least_mw, most_mw = np.sort(row["sign"] * _power_mw(row), axis=0)
            supply_mw, sales_mw = np.maximum(most_mw, 0), np.minimum(most_mw, 0) - np.minimum(least_mw, 0)
            mwh = supply_mw @ self.network.snapshot_weightings["generators"]
            limit_mwh = row["e_sum_max"] * abs(row["sign"])
            self.totals.add(kind, supply_mw, supply_mw * (limit_mwh / mwh if mwh > limit_mwh else 1))
            self.totals.add(SALES, sales_mw, sales_mw)
        self.totals.add_new_plant(buildable)

    def storage_units(self) -> None:
        for row in self.at_electricity("StorageUnit"):
            row["size"] = min(row["size"], UNLIMITED_MW)
            most_mw, kept = row["size"] * row["p_max_pu"], row["efficiency_dispatch"]
            size_mwh = row["size"] * min(row["max_hours"], UNLIMITED_MW) * kept.mean()
            can_charge = row["p_min_pu"].min() < 0 and row["efficiency_store"].max() > 0
            if can_charge:
                self.totals.add(CHARGING, -row["size"] * row["p_min_pu"])
                self.totals.add(HELD, size_mwh)
            has_water = row["inflow"].any() or (row["state_of_charge_initial"] and not can_charge)
            self.totals.add(_kind(row["carrier"]), most_mw, self._flat_out_mw(row, size_mwh) if has_water else None)

    def _flat_out_mw(self, row: dict[str, Any], size_mwh: float) -> Floats:
        """A reservoir's output if it runs as hard as its water allows, which gives the most energy."""
        hours, kept, is_cyclic = self.totals.hours, row["efficiency_dispatch"], row["cyclic_state_of_charge"]
        snapshots = list(zip(row["inflow"] * kept * hours, row["size"] * row["p_max_pu"] * hours, strict=True))
        level_mwh, output_mwh = 0 if is_cyclic else row["state_of_charge_initial"] * kept.mean(), []
        # A cyclic reservoir goes round twice, so as to start with what it has left at the end.
        for inflow_mwh, most_mwh in snapshots * (2 if is_cyclic else 1):
            output_mwh.append(min(most_mwh, level_mwh + inflow_mwh))
            level_mwh = min(level_mwh + inflow_mwh - output_mwh[-1], size_mwh)
        return np.asarray(np.array(output_mwh[-len(hours) :]) / np.where(hours > 0, hours, 1))

    def branches(self) -> None:
        carriers = self.network.buses["carrier"]
        grid = {bus for bus in self.electric if not is_low_voltage(carriers[bus])}
        for kind in ("Line", "Transformer", "Link"):
            rows = self.rows(kind)
            tied = {(row["bus1"], row["bus0"]) for row in rows if _has_cost(row)}
            for row in rows:
                is_free = not (_has_cost(row) or self.optimised or (row["bus0"], row["bus1"]) in tied)
                if row[f"{nominal(kind)}_extendable"] and is_free:
                    row["size"] = row[f"{nominal(kind)}_max"]
                if row["bus0"] != row["bus1"] and {row["bus0"], row["bus1"]} <= grid and row["size"] < UNLIMITED_MW:
                    ways_mw = _power_mw(row) * [[-1], [1]] if kind == "Link" else [row["size"] * row["s_max_pu"]] * 2
                    self.totals.add(TRANSMISSION, np.maximum(ways_mw, 0).mean(axis=0))

    def converters_and_stores(self) -> None:
        """Counts what links can deliver from other carriers. Those that empty a charged Store have no energy."""
        takers, givers = defaultdict(list), defaultdict(list)
        for row in self.rows("Link"):
            ends = {row["bus0"], row["bus1"]} - self.electric
            for key in [key for key in row if key.removeprefix("bus").isdecimal() and ends]:
                if row[key] in self.electric:
                    rate = -1 if key == "bus0" else row["efficiency" if key == "bus1" else f"efficiency{key[3:]}"]
                    other = row["bus0"] if row["bus0"] in ends else row["bus1"]
                    least_mw, most_mw = np.sort(rate * _power_mw(row), axis=0)
                    if least_mw.min() < 0:
                        takers[other].append(np.maximum(-least_mw, 0))
                    if most_mw.max() > 0:
                        kept = np.mean(rate) if row["bus0"] == other else 1 / row["efficiency"].mean()
                        givers[other].append((_kind(row["carrier"]), np.maximum(most_mw, 0), kept))
        sizes_mwh: dict[str, float] = defaultdict(float)
        for row in self.rows("Store"):
            size_mwh = min(row["size"], UNLIMITED_MW) * float(np.mean(row["e_max_pu"] - row["e_min_pu"]))
            sizes_mwh[row["bus"]] += size_mwh
            for kind in (_kind(row["carrier"]), CHARGING, HELD) if row["bus"] in self.electric else ():
                self.totals.add(kind, size_mwh)
        for bus, links in givers.items():
            is_store = bus in sizes_mwh and bus in takers
            for kind, mw, _ in links:
                self.totals.add(kind, mw, None if is_store else mw)
            if is_store:
                release_mw = sum(mw.mean() for _, mw, _ in links)
                self.totals.add(HELD, sizes_mwh[bus] * release_mw / sum(mw.mean() / kept for _, mw, kept in links))
                self.totals.add(CHARGING, np.sum(takers[bus], axis=0))


def _has_cost(row: dict[str, Any]) -> bool:
    return any(abs(row.get(key, 0)) > 0 for key in ("capital_cost", "fom_cost", "overnight_cost"))


def _power_mw(row: dict[str, Any]) -> Floats:
    """The least and the most power of a generator or a link, as two rows."""
    shares = np.array([row["p_min_pu"], row["p_max_pu"]])
    no_limit_mw = UNLIMITED_MW / (abs(row.get("sign", 1)) or 1)
    limits_mw = no_limit_mw * np.sign(shares) if np.isinf(row["size"]) else row["size"] * shares
    return np.asarray(np.where(np.isnan(row["p_set"]), limits_mw, row["p_set"]))
