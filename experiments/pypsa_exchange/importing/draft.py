"""A scenario while it is being made from a network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abm import InputError
from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.components import Components, Row
from experiments.pypsa_exchange.importing.notes import Notes

HOURS_FILE = "hours.csv"
SECTIONS = ("zones", "links", "plants", "storage", "sites")
Keys = dict[Any, Any]


@dataclass(frozen=True, eq=False)
class Plant:
    name: str
    carrier: str
    zone: str
    cost_per_mwh: Floats
    tco2_per_mwh: float = 0.0


@dataclass(frozen=True, eq=False)
class Reservoir:
    """A plant with limited water or fuel. All its figures are in MW or MWh of electricity."""

    plant: Plant
    most_mw: Floats
    inflow_mw: Floats
    size_mwh: float
    start_mwh: float | None
    """None if it ends the record at the level at which it starts, and that level is free."""


@dataclass(eq=False)
class Draft:
    parts: Components
    series: dict[str, Floats] = field(default_factory=dict)
    """The columns of the scenario's data file."""
    keys: Keys = field(default_factory=lambda: {name: {} for name in SECTIONS})
    zone_of: dict[str, str] = field(default_factory=dict)
    """The zone of each electricity bus."""
    delivered_share: dict[str, float] = field(default_factory=dict)
    """For each bus that was merged into another, the efficiency of the link that fed it."""
    demand_mw: dict[str, Floats] = field(default_factory=dict)
    added_demand_mw: dict[str, Floats] = field(default_factory=dict)
    """The part of demand that is no load at an electricity bus, by its cause."""
    carriers: dict[tuple[str, ...], str] = field(default_factory=dict)
    """The carrier that each plant, store, site and outside market came from, by its key in the scenario."""
    reservoirs: list[Reservoir] = field(default_factory=list)
    """These become plants once the rest of the scenario is known."""
    headroom: set[str] = field(default_factory=set)
    """The plants that hold the capacity which a reservoir's schedule leaves idle."""
    held_output: set[str] = field(default_factory=set)
    """The must-run plants that are output of a site, and so add no capacity."""
    not_built: dict[str, float] = field(default_factory=dict)
    """The standing MW of each plant or store that PyPSA may enlarge, and a scenario may not."""
    lost_load: dict[str, float] = field(default_factory=dict)
    carbon_price_per_t: float = 0.0
    dearest: float = 0.0
    cheapest_plant: float = np.inf
    """Of those that need not run."""

    @property
    def notes(self) -> Notes:
        return self.parts.notes

    @property
    def meta(self) -> Keys:
        """What `export_pypsa` recorded, if it wrote the network."""
        meta = self.parts.network.meta
        return dict(meta.get("gridentry", {})) if isinstance(meta, dict) else {}

    def hourly(self, what: str, name: str, values: Floats) -> object:
        if not np.isfinite(values).all():
            raise InputError(f"The {what} of {name} is not finite. Give it a limit.")
        if np.ptp(values) == 0:
            return float(values[0]) + 0.0
        column = " ".join(f"{what} {name}".split())
        while column in self.series:
            column += "_"
        self.series[column] = values
        return {"file": HOURS_FILE, "column": column}

    def at_electricity(self, kind: str) -> dict[str, Row]:
        return {name: row for name, row in self.parts.rows(kind).items() if row["bus"] in self.zone_of}

    def add_entry(self, section: str, name: str, entry: Keys, carrier: str | None = None) -> str:
        """Returns the entry's name, which gains an apostrophe if it is taken."""
        while name in self.keys[section]:
            name += "'"
        self.keys[section][name] = entry
        if carrier is not None:
            self.carriers[section, name] = carrier
        return name

    def add_demand(self, bus: str, mw: Floats, cause: str | None = None) -> None:
        """`cause` names any demand that is not a load at an electricity bus."""
        losses_mw = mw * (1 / self.delivered_share.get(bus, 1) - 1)
        self.demand_mw[self.zone_of[bus]] += mw + losses_mw
        for name, added_mw in ((cause, mw), ("distribution losses", losses_mw)):
            if name is not None and added_mw.any():
                self.added_demand_mw[name] = self.added_demand_mw.get(name, 0) + added_mw

    def add_plant(self, plant: Plant, mw: Floats, *, must_run: bool = False, suffix: str = "") -> str:
        name, cost = plant.name + suffix, plant.cost_per_mwh
        self.dearest = max(self.dearest, float(cost.max()))
        self.cheapest_plant = min(self.cheapest_plant, np.inf if must_run else float(cost.min()))
        entry = {
            "zone": plant.zone,
            "capacity_mw": self.hourly("capacity", name, mw),
            "variable_cost_per_mwh": self.hourly("cost", name, cost),
            **({"tco2_per_mwh": plant.tco2_per_mwh} if plant.tco2_per_mwh > 0 else {}),
            **({"must_run": True} if must_run else {}),
        }
        return self.add_entry("plants", name, entry, plant.carrier)

    def add_must_run(self, plant: Plant, least_mw: Floats, most_mw: Floats) -> None:
        """Adds a plant's least output, if it has any, as a plant of its own."""
        if np.any(least_mw > 0):
            suffix = " must run" if np.any(most_mw > least_mw) else ""
            self.add_plant(plant, np.maximum(least_mw, 0), must_run=True, suffix=suffix)

    def note_fixed_size(self, kind: str, name: str, size_mw: float) -> None:
        """Notes what a plant or a store loses by having one size and no commitment."""
        row = self.parts.rows(kind)[name]
        if row["p_nom_extendable"] and not self.parts.optimised and self.parts.size(kind, name) < row["p_nom_max"]:
            self.not_built[name] = size_mw
            self.notes.add_loss("Only wind and solar can be built, so these keep their capacity", {name: size_mw})
        if row.get("committable"):
            self.notes.add_loss("Unit commitment is dropped, with the least output that goes with it", {name: size_mw})
