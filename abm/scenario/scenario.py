"""A checked scenario, with its hourly data in memory."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from abm.common.arrays import Floats, Ints
from abm.scenario.files.document import Key
from abm.scenario.keys.policy import Scheme
from abm.scenario.keys.schema import SiteStorage, Spec
from abm.scenario.paths import factor, site_cost_per_mw_year
from abm.series.clock import Clock
from abm.series.reading import Reading
from regimes.support import ContractForDifference, Merchant, SupportScheme


@dataclass(frozen=True, eq=False)
class Site:
    """One technology in one zone, where developers may build. Its output is measured at the zone, after losses."""

    name: str
    zone: int
    availability: Floats
    loss_factor: float
    marginal_loss_factor: float
    """What each payment per MWh is multiplied by. It has no effect on dispatch."""
    existing_mw: float
    max_mw: float
    capital_cost_per_mw: float
    """What is annuitised at the social rate, or at a developer's own. It is 0 under project finance."""
    life_years: int | None
    """Given only with a capital cost."""
    fixed_cost_per_mw_year: float
    """At the social rate, with its storage, and before any path."""
    cost_rise_per_gw: float
    variable_cost_per_mwh: float
    storage: SiteStorage | None

    @cached_property
    def resource(self) -> tuple[int, float, bytes]:
        """This is equal for sites that dispatch cannot tell apart, such as the two halves of one."""
        return self.zone, self.variable_cost_per_mwh, hashlib.sha256(self.availability.tobytes()).digest()

    @cached_property
    def hours_by_availability(self) -> Ints:
        """The highest first."""
        return np.argsort(-self.availability, kind="stable")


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
    readings: Mapping[Key, Reading]
    """How each series from a file was read."""
    clock: Clock | None
    """If the files give dates."""
    sites: tuple[Site, ...]
    year: int
    """The year whose demand, costs and links apply: the last, unless `in_year` chose another."""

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
    def link_ends(self) -> Ints:
        """The two zones of each link."""
        ends = [self.zones.index(end) for link in self.spec.links.values() for end in link.between]
        return np.array(ends, dtype=np.int64).reshape(-1, 2)

    @cached_property
    def price_area_of(self) -> Ints:
        """The number of each zone's price area. The hub's area is number 0."""
        areas = [zone.price_area for zone in self.spec.zones.values()]
        numbered = list(dict.fromkeys([areas[self.hub], *areas]))
        return np.array([numbered.index(area) for area in areas], dtype=np.int64)

    def in_year(self, year: int) -> Self:
        return replace(self, year=year)

    def with_keys(self, **keys: object) -> Self:
        """With these top-level keys replaced, unchecked. None of them may bear on the hourly data or the sites."""
        return replace(self, spec=self.spec.model_copy(update=keys))

    def under(self, regime: str) -> Self:
        """As one of the scenario's own regimes has it. Any other name changes nothing."""
        return replace(self, spec=self.spec.under(regime))

    def cost_factor(self, site: Site) -> float:
        return factor(self.spec.paths.site_cost, self.year, site.name, self.spec.sites[site.name].technology)

    def last_mw_cost_per_year(self, site: Site, new_mw: float) -> float:
        return self.cost_factor(site) * (site.fixed_cost_per_mw_year + site.cost_rise_per_gw * new_mw / 1000)

    def cost_per_year(self, site: Site, built_mw: float, more_mw: float) -> float:
        """The fixed cost of the next stretch of a site's cost curve."""
        return more_mw * self.last_mw_cost_per_year(site, built_mw + more_mw / 2)

    def cap_mw(self, zone: int) -> float:
        return self.spec.access.cap_mw.get(self.zones[zone], math.inf)

    @property
    def has_auction(self) -> bool:
        return self.spec.support.scheme is Scheme.AUCTION

    @property
    def highest_strike_per_mwh(self) -> float:
        """No auction accepts a bid above this."""
        return self.spec.support.max_strike_per_mwh or self.spec.market.value_of_lost_load

    def support(self, *, new: bool) -> SupportScheme:
        """Before an auction has set its strike, a new project is reckoned at the highest that it could get."""
        support = self.spec.support
        if support.scheme is Scheme.CFD:
            return ContractForDifference(support.strike_per_mwh or 0.0)
        if new and self.has_auction:
            return ContractForDifference(self.highest_strike_per_mwh)
        return Merchant((support.payment_per_mw_year or 0.0) if new else 0.0)


def sites_of(spec: Spec, hourly: Mapping[Key, Floats]) -> tuple[Site, ...]:
    return tuple(
        Site(
            name=name,
            zone=list(spec.zones).index(site.zone),
            availability=hourly["sites", name, "availability"] * site.loss_factor,
            loss_factor=site.loss_factor,
            marginal_loss_factor=site.marginal_loss_factor,
            existing_mw=site.existing_mw,
            max_mw=math.inf if site.max_mw is None else site.max_mw,
            capital_cost_per_mw=0.0 if site.project_finance else site.capital_cost_per_mw or 0.0,
            life_years=site.life_years,
            fixed_cost_per_mw_year=site_cost_per_mw_year(spec, site)
            + (site.storage.power_share * site.storage.fixed_cost_per_mw_year if site.storage else 0),
            cost_rise_per_gw=site.cost_rise_per_gw,
            variable_cost_per_mwh=site.variable_cost_per_mwh / site.loss_factor,
            storage=site.storage,
        )
        for name, site in spec.sites.items()
    )


def has_expandable_link(scenario: Scenario) -> bool:
    return any(link.expansion for link in scenario.spec.links.values())
