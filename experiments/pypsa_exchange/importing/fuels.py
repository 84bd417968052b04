"""The buses that carry something other than electricity: what supplies each, at what price, and what it serves."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import networkx as nx
import numpy as np

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.carriers import holds_carbon, sheds_load
from experiments.pypsa_exchange.importing.components import Components
from experiments.pypsa_exchange.importing.generators import cost_per_mwh, energy_limit_mwh, tco2
from experiments.pypsa_exchange.importing.ports import Converter, converters


@dataclass(frozen=True, eq=False)
class Fuel:
    """One source of supply to a bus, as it arrives there."""

    price_per_mwh: Floats
    tco2_per_mwh: float
    mw: Floats
    """It may be infinite."""
    stock_mwh: float
    """The most that it can supply over the record. It may be infinite."""


class OtherBuses:
    def __init__(self, parts: Components, electric: Collection[str]) -> None:
        self._parts, self._electric = parts, electric
        self.converters = converters(parts, electric)
        self.loads, self.stores = self._by_bus("Load"), self._by_bus("Store")
        self.generators = self._by_bus("Generator")
        for names in self.generators.values():
            names[:] = [
                name
                for name in names
                if not sheds_load(name, parts.rows("Generator")[name]["carrier"], cost_per_mwh(parts, name))
            ]
        self.feeding: dict[str, list[Converter]] = defaultdict(list)
        self.drawing: dict[str, list[Converter]] = defaultdict(list)
        self._flows: nx.DiGraph[str] = nx.DiGraph()
        for one in self.converters:
            for bus in one.outputs:
                self.feeding[bus].append(one)
            for bus in one.inputs:
                self.drawing[bus].append(one)
                self._flows.add_edges_from((bus, end) for end in one.outputs if end not in electric)
        # A network counts emissions either where links put them in the atmosphere, or by the carrier of the fuel.
        self._counts_by_carrier = not any(one.tco2 for one in self.converters)
        self._local_fuels = cache(self._read_local_fuels)

    def _by_bus(self, kind: str) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, row in self._parts.rows(kind).items():
            if row["bus"] not in self._electric and not holds_carbon(self._parts.rows("Bus")[row["bus"]]["carrier"]):
                found.setdefault(row["bus"], []).append(name)
        return found

    def loads_beyond(self, bus: str) -> list[str]:
        """The loads at this bus, and at any other that it can supply without going through electricity."""
        reached = {bus, *(nx.descendants(self._flows, bus) if bus in self._flows else ())}
        return [name for end, names in self.loads.items() if end in reached for name in names]

    def load_mw(self, bus: str) -> Floats:
        return sum((self._parts.load_mw(name) for name in self.loads.get(bus, ())), np.zeros(self._parts.hours))

    def most_drawn_mw(self, bus: str) -> Floats:
        """What the bus must supply if all its plants run in full, beside its loads."""
        plants = [one for one in self.drawing[bus] if any(end in self._electric for end in one.outputs)]
        return sum((one.most_mw * one.inputs[bus] for one in plants), np.maximum(self.load_mw(bus), 0))

    def fuels(self, bus: str, seen: set[str] | None = None) -> list[Fuel]:
        """The supplies at a bus, and those that reach it through links such as a pipeline or a refinery."""
        seen = set() if seen is None else seen
        seen.add(bus)
        found = list(self._local_fuels(bus))
        for link in self.feeding[bus]:
            sources = list(link.inputs)
            if len(sources) != 1 or sources[0] in seen or sources[0] in self._electric:
                continue
            taken, given = link.inputs[sources[0]], link.outputs[bus]
            most_mw = np.inf if self._can_grow("Link", link.name) else link.most_mw
            per_mwh = taken.mean() / given.mean()
            found += [
                Fuel(
                    (link.cost + fuel.price_per_mwh * taken) / given.mean(),
                    link.tco2 / given.mean() + fuel.tco2_per_mwh * per_mwh,
                    np.minimum(fuel.mw / per_mwh, most_mw * given.mean()),
                    fuel.stock_mwh / per_mwh,
                )
                for fuel in self.fuels(sources[0], seen)
            ]
        return [fuel for fuel in found if fuel.mw.max() > 0]

    def _read_local_fuels(self, bus: str) -> list[Fuel]:
        parts, found = self._parts, []
        for name in self.generators.get(bus, ()):
            row = parts.rows("Generator")[name]
            size_mw = np.inf if self._can_grow("Generator", name) else parts.size("Generator", name)
            if np.isinf(size_mw):
                mw = np.where(row["sign"] * parts.hourly("Generator", name, "p_max_pu") > 0, np.inf, 0)
            else:
                mw = np.maximum(row["sign"] * parts.range_mw("Generator", name, size_mw)[1], 0)
            emitted = tco2(parts, name) if self._counts_by_carrier else 0.0
            found.append(Fuel(cost_per_mwh(parts, name), emitted, mw, energy_limit_mwh(parts, name)))
        for name in self.stores.get(bus, ()):
            row = parts.rows("Store")[name]
            is_charged = any(source in self._electric for link in self.feeding[bus] for source in link.inputs)
            if row["e_initial"] > 0 and not row["e_cyclic"] and not is_charged:
                carrier = parts.rows("Carrier").get(parts.rows("Bus")[bus]["carrier"], {})
                emitted = carrier.get("co2_emissions", 0.0) if self._counts_by_carrier else 0.0
                price = parts.hourly("Store", name, "marginal_cost")
                found.append(Fuel(price, emitted, np.full(parts.hours, np.inf), row["e_initial"]))
        return found

    def _can_grow(self, kind: str, name: str) -> bool:
        """Whether PyPSA would extend a supply of fuel as far as it is needed."""
        row, parts = self._parts.rows(kind)[name], self._parts
        is_open = row["p_nom_extendable"] and np.isinf(row["p_nom_max"])
        return bool(is_open and (not parts.optimised or parts.capital_cost_per_year(kind, name) == 0))
