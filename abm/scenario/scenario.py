"""A checked scenario, with its hourly data in memory."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from abm.arrays import Floats, Ints
from abm.scenario.document import Key
from abm.scenario.schema import Spec
from regimes.support import ContractForDifference, Merchant, Support


@dataclass(frozen=True, eq=False)
class Site:
    """One technology in one zone, where developers may build."""

    name: str
    zone: int
    availability: Floats
    existing_mw: float
    max_mw: float
    fixed_cost_per_mw_year: float
    cost_rise_per_gw: float
    variable_cost_per_mwh: float

    @cached_property
    def hours_by_availability(self) -> Ints:
        """The highest first."""
        return np.argsort(-self.availability, kind="stable")

    def last_mw_cost_per_year(self, new_mw: float) -> float:
        return self.fixed_cost_per_mw_year + self.cost_rise_per_gw * new_mw / 1000

    def cost_per_year(self, built_mw: float, more_mw: float) -> float:
        """The fixed cost of the next stretch of the site's cost curve."""
        return more_mw * self.last_mw_cost_per_year(built_mw + more_mw / 2)


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """What `load_scenario` returns. To change a scenario, load it again with overrides.

    `name`, `currency`, `hours`, `data` and `warnings` are public; the rest serves the model.
    """

    name: str
    hours: int
    data: str
    """Where the hourly series come from: files, synthetic, partly synthetic or formula."""
    warnings: tuple[str, ...]
    source: str
    files: tuple[Path, ...]
    changes: tuple[str, ...]
    """The overrides, each as `key=value`."""
    spec: Spec
    hourly: Mapping[Key, Floats]
    hashes: Mapping[str, str]

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.zones)} zones, {len(self.sites)} sites, {self.hours:,} hours>"

    @property
    def currency(self) -> str:
        return self.spec.currency

    @cached_property
    def zones(self) -> tuple[str, ...]:
        return tuple(self.spec.zones)

    @property
    def hub(self) -> int:
        return self.zones.index(str(self.spec.market.hub))

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return tuple(
            Site(
                name=name,
                zone=self.zones.index(site.zone),
                availability=self.hourly["sites", name, "availability"],
                existing_mw=site.existing_mw,
                max_mw=math.inf if site.max_mw is None else site.max_mw,
                fixed_cost_per_mw_year=site.fixed_cost_per_mw_year,
                cost_rise_per_gw=site.cost_rise_per_gw,
                variable_cost_per_mwh=site.variable_cost_per_mwh,
            )
            for name, site in self.spec.sites.items()
        )

    @property
    def support(self) -> Support:
        support = self.spec.support
        if support.scheme == "cfd" and support.strike_per_mwh is not None:
            return ContractForDifference(support.strike_per_mwh)
        return Merchant()
