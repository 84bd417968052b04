"""Holds a scenario while it is being made from a network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abm import InputError
from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.notes import Notes
from experiments.pypsa_exchange.importing.reading.components import Components, Row

HOURS_FILE = "hours.csv"
SECTIONS = ("zones", "links", "plants", "storage", "sites")
PENNY_PER_MWH = 0.01
"""The smallest difference in price that counts."""
Keys = dict[Any, Any]
"""Part of a scenario file, as nested dictionaries."""


@dataclass(frozen=True, eq=False)
class Plant:
    """All that describes a plant except its capacity, which may be split among several of the scenario's plants."""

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
    """Its level at the start. It is None if the reservoir is cyclic: it may start at any level, and must end there."""


@dataclass(eq=False)
class Draft:
    """The scenario's keys and data so far, with what later steps need to know about how they were made."""

    components: Components
    carbon_price_per_t: float = 0.0
    keys: Keys = field(default_factory=lambda: {section: {} for section in SECTIONS})
    columns: dict[str, Floats] = field(default_factory=dict)
    """The columns of the scenario's data file."""

    zone_of: dict[str, str] = field(default_factory=dict)
    """The zone of each electricity bus. A bus that is not here carries something else."""
    delivered_share: dict[str, float] = field(default_factory=dict)
    """For each bus that was merged into another, the efficiency of the link that fed it."""
    demand_mw: dict[str, Floats] = field(default_factory=dict)
    """Each zone's demand so far."""
    reservoirs: list[Reservoir] = field(default_factory=list)
    """These become plants once the rest of the scenario is known."""

    # The market's keys and notes are made from these.
    shedding_cost_per_mwh: dict[str, float] = field(default_factory=dict)
    """The mean cost of each generator that stands for lost load."""
    dearest_supply_per_mwh: float = 0.0
    """The highest cost of any plant or outside market, in any hour."""
    cheapest_plant_per_mwh: float = np.inf
    """The lowest cost of any plant that is not must-run, in any hour."""

    # The checks need these to count the scenario as the network is counted.
    carriers: dict[tuple[str, ...], str] = field(default_factory=dict)
    """The carrier that each plant, store, site and outside market came from, by its key in the scenario."""
    added_demand_mw: dict[str, Floats] = field(default_factory=dict)
    """The part of demand that is not a load at an electricity bus, by its cause."""
    reservoir_spare_plants: set[str] = field(default_factory=set)
    """The plants that hold the capacity which a reservoir's schedule leaves idle. They add no energy."""
    site_output_plants: set[str] = field(default_factory=set)
    """The must-run plants that are really output of a site. They add no capacity."""
    not_extended: list[str] = field(default_factory=list)
    """The plants and stores that PyPSA may enlarge, and a scenario may not."""

    @property
    def notes(self) -> Notes:
        return self.components.notes

    @property
    def export_record(self) -> Keys:
        """What `export_pypsa` recorded in the network. It is empty if the network came from elsewhere."""
        meta = self.components.network.meta
        return dict(meta.get("gridentry", {})) if isinstance(meta, dict) else {}

    def at_electricity(self, kind: str) -> dict[str, Row]:
        """The components of one kind that are at an electricity bus, by name."""
        return {name: row for name, row in self.components.rows(kind).items() if row["bus"] in self.zone_of}

    def number_or_column(self, quantity: str, name: str, values: Floats) -> object:
        """Hourly values as a key holds them: one number if they never change, or else a new column of the data."""
        if not np.isfinite(values).all():
            raise InputError(f"The {quantity} of {name} is not finite. Give it a limit.")
        if np.ptp(values) == 0:
            return float(values[0]) + 0.0  # The sum turns -0.0 into 0.0.
        column = " ".join(f"{quantity} {name}".split())
        while column in self.columns:
            column += "_"
        self.columns[column] = values
        return {"file": HOURS_FILE, "column": column}

    def add_entry(self, section: str, name: str, entry: Keys, carrier: str | None = None) -> str:
        """Adds an entry to a section of the keys, and returns its name, which gains an apostrophe if it is taken."""
        while name in self.keys[section]:
            name += "'"
        self.keys[section][name] = entry
        if carrier is not None:
            self.carriers[section, name] = carrier
        return name

    def add_demand(self, bus: str, mw: Floats, cause: str | None = None) -> None:
        """Adds demand at a bus to its zone, with any distribution losses. `cause` names any that is not a load."""
        losses_mw = mw * (1 / self.delivered_share.get(bus, 1) - 1)
        self.demand_mw[self.zone_of[bus]] += mw + losses_mw
        for name, added_mw in ((cause, mw), ("distribution losses", losses_mw)):
            if name is not None and added_mw.any():
                self.added_demand_mw[name] = self.added_demand_mw.get(name, 0) + added_mw

    def add_plant(self, plant: Plant, capacity_mw: Floats, *, must_run: bool = False, suffix: str = "") -> str:
        """Adds a plant with this capacity in each hour, and returns its name in the scenario."""
        name, cost_per_mwh = plant.name + suffix, plant.cost_per_mwh
        self.dearest_supply_per_mwh = max(self.dearest_supply_per_mwh, float(cost_per_mwh.max()))
        entry = {
            "zone": plant.zone,
            "capacity_mw": self.number_or_column("capacity", name, capacity_mw),
            "variable_cost_per_mwh": self.number_or_column("cost", name, cost_per_mwh),
        }
        if plant.tco2_per_mwh > 0:
            entry["tco2_per_mwh"] = plant.tco2_per_mwh
        if must_run:
            entry["must_run"] = True
        else:
            self.cheapest_plant_per_mwh = min(self.cheapest_plant_per_mwh, float(cost_per_mwh.min()))
        return self.add_entry("plants", name, entry, plant.carrier)

    def add_must_run(self, plant: Plant, least_mw: Floats, most_mw: Floats) -> None:
        """Adds a plant's least output, if it has any, as a plant of its own."""
        if np.any(least_mw > 0):
            suffix = " must run" if np.any(most_mw > least_mw) else ""
            self.add_plant(plant, np.maximum(least_mw, 0), must_run=True, suffix=suffix)

    def note_fixed_size(self, kind: str, name: str, size_mw: float) -> None:
        """Notes what a plant or a store loses by having one size and no unit commitment."""
        components = self.components
        row = components.rows(kind)[name]
        if row["p_nom_extendable"] and not components.optimised and components.size(kind, name) < row["p_nom_max"]:
            if name not in self.not_extended:
                self.not_extended.append(name)
            self.notes.add_loss("Only wind and solar can be built, so these keep their capacity", {name: size_mw})
        if row.get("committable"):
            self.notes.add_loss("Unit commitment is dropped, with the least output that goes with it", {name: size_mw})
