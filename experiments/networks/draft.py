"""A scenario while it is being made from a network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError
from abm.arrays import Floats
from experiments.networks.components import Components

HOURS_FILE = "hours.csv"
SIZE = ("bus", "p_nom", "p_nom_extendable", "p_nom_min", "p_nom_max", "p_min_pu", "p_max_pu")
Keys = dict[Any, Any]


@dataclass(eq=False)
class Draft:
    parts: Components
    series: dict[str, Floats] = field(default_factory=dict)
    """The columns of the scenario's data file."""
    keys: Keys = field(default_factory=lambda: {name: {} for name in ("zones", "links", "plants", "storage", "sites")})
    demand_mw: dict[str, Floats] = field(default_factory=dict)
    lost_load: dict[str, float] = field(default_factory=dict)
    dearest: float = 0.0
    cheapest_plant: float = np.inf
    """Of those that need not run."""

    def hourly(self, what: str, name: str, values: Floats) -> object:
        if not np.isfinite(values).all():
            raise InputError(f"The {what} of {name} is not finite. Give it a limit.")
        if np.ptp(values) == 0:
            return float(values[0])
        column = " ".join(f"{what} {name}".split())
        while column in self.series:
            column += "_"
        self.series[column] = values
        return {"file": HOURS_FILE, "column": column}

    def in_zones(self, kind: str) -> pd.DataFrame:
        found = self.parts.active(kind)
        inside = found["bus"].isin(self.keys["zones"])
        if not inside.all():
            self.parts.note(f"Dropped, as not at an electricity bus ({kind})", *found.index[~inside])
        return found[inside]

    def add_plant(self, name: str, zone: str, mw: Floats, cost: Floats, tco2: float, must_run: bool = False) -> None:
        while name in self.keys["plants"]:
            name += "'"
        self.cheapest_plant = min(self.cheapest_plant, np.inf if must_run else float(cost.min()))
        plant = {
            "zone": zone,
            "capacity_mw": self.hourly("capacity", name, mw),
            "variable_cost_per_mwh": self.hourly("cost", name, cost),
        }
        self.keys["plants"][name] = (
            plant | ({"tco2_per_mwh": tco2} if tco2 > 0 else {}) | ({"must_run": True} if must_run else {})
        )
