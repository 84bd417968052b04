"""Holds the totals of a network or of a scenario, each under the label of its row in the report's table."""

from dataclasses import dataclass, field

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.pypsa_exchange.importing.reading.components import UNLIMITED_MW

# Supply is labelled by its carrier. These are the other labels.
DEMAND = "Demand"
ADDED_DEMAND_PREFIX = "Demand for "
SALES = "Sales to outside markets"
CHARGING = "Storage, charging"
STORAGE_SIZE = "Storage, size in MWh"
TRANSMISSION = "Links, mean of both ways"

NEGLIGIBLE = 1e-3
"""Fewer MW or GWh than this count as none, as a solver leaves amounts that are not quite zero."""
_AGREEMENT_SHARE = 0.005
"""Totals that differ by no more than this share agree."""
_NEW_MW = 1000
"""The yield of new wind or solar is shown for this much of it."""


@dataclass(eq=False)
class Totals:
    """Capacity and available energy, by label. A component with no limit is left out."""

    snapshot_hours: Floats
    """The length of each snapshot."""
    _capacity_mw: dict[str, Floats] = field(default_factory=dict)
    mwh_per_year: dict[str, float] = field(default_factory=dict)

    def add(self, label: str, capacity_mw: Floats | float | None, available_mw: Floats | None = None) -> None:
        """Adds a component's capacity, and the energy that is available from it. Either may be None."""
        if capacity_mw is not None:
            if label != STORAGE_SIZE and np.max(capacity_mw) >= UNLIMITED_MW:
                return
            self._capacity_mw[label] = self._capacity_mw.get(label, np.zeros_like(self.snapshot_hours)) + capacity_mw
        if available_mw is not None:
            mwh_per_year = float(np.average(available_mw, weights=self.snapshot_hours)) * HOURS_PER_YEAR
            self.mwh_per_year[label] = self.mwh_per_year.get(label, 0) + mwh_per_year

    def add_new_plant(self, availabilities: dict[str, list[Floats]]) -> None:
        """Adds what new plant would yield under each label, since an empty site counts in no other total."""
        for label, shares in availabilities.items():
            self.add(f"{label}, per {_NEW_MW:,} new MW", None, _NEW_MW * np.mean(shares, axis=0))

    @property
    def peak_mw(self) -> dict[str, float]:
        """The highest total capacity in any snapshot, by label."""
        return {label: float(mw[self.snapshot_hours > 0].max()) for label, mw in self._capacity_mw.items()}


def label_of(carrier: str) -> str:
    """The label of the supply with this carrier."""
    return carrier or "no carrier"


def differ(in_network: float, in_scenario: float) -> bool:
    """Whether two totals are too far apart to agree. One that is not a number agrees with nothing."""
    return not abs(in_scenario - in_network) <= max(_AGREEMENT_SHARE * abs(in_network), NEGLIGIBLE)
