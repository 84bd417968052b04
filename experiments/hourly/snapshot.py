"""One fleet of wind and solar on a scenario's grid, sharing curtailment pro rata."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from abm import InputError, Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.errors import suggest
from abm.common.fields import LARGEST
from abm.common.ranges import Range, check_whole_number
from abm.grid.curtailment.operation import Operation
from abm.grid.fleet import Connection, offered_by_site
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import Offers, System
from abm.market.accounts import Accounts, own_store_loss_mwh, physical_accounts
from abm.market.prices import price_paid
from abm.scenario.scenario import Site
from experiments.equilibria.benchmark import PROBE_MW
from regimes import ConnectionTerms
from regimes.support import Merchant

_MW = Range("0 MW or more, and of a real size", 0, LARGEST / 1000)


class Snapshot:
    """`fleet` gives the whole capacity at some sites, in MW. The others keep their `existing_mw`.

    `year` picks demand, costs and links where the scenario has paths. `scenario` and `capacity_mw` are public; the rest
    serves the functions of `experiments.hourly`.
    """

    def __init__(self, scenario: Scenario, fleet: Mapping[str, float] | None = None, *, year: int = 1) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(f"A fleet needs a scenario, not {scenario!r}. Load one with load_scenario.")
        check_whole_number("year", year, 1)
        if year > scenario.spec.years:
            raise InputError(f"year is {year}, but the scenario has {scenario.spec.years}. Years count from 1.")
        self.scenario = scenario.in_year(int(year))
        self.mw = np.array([site.existing_mw for site in scenario.sites])
        self.mw = self.changed(fleet)
        self.system = System.of(self.scenario)

    def __repr__(self) -> str:
        return f"<Snapshot of {self.scenario.name!r}: {self.mw.sum():,.0f} MW>"

    @property
    def capacity_mw(self) -> dict[str, float]:
        return dict(zip(self.scenario.spec.sites, self.mw.tolist(), strict=True))

    def index(self, site: str) -> int:
        names = list(self.scenario.spec.sites)
        if site not in names:
            raise InputError(f'"{site}" is not a site of {self.scenario.name}. {suggest(str(site), names)}')
        return names.index(site)

    def zone_index(self, zone: str) -> int:
        zones = self.scenario.zones
        if zone not in zones:
            raise InputError(f'"{zone}" is not a zone of {self.scenario.name}. {suggest(str(zone), zones)}')
        return zones.index(zone)

    def changed(self, fleet: Mapping[str, float] | None) -> Floats:
        if not isinstance(fleet, Mapping | None):
            raise InputError('A fleet must map sites to MW, as in {"wind": 3000}.')
        mw = self.mw.copy()
        for name, value in (fleet or {}).items():
            mw[self.index(name)] = _MW.check("The fleet", name, value)
        return mw

    def at(self, mw: Floats, system: System | None = None) -> Self:
        """The same world with another fleet, and nothing worked out yet."""
        twin = copy.copy(self)
        twin.__dict__ = {"scenario": self.scenario, "mw": mw, "system": system or self.system}
        return twin

    def with_more(self, index: int) -> Self:
        """With `step_mw` more at a site. It is new plant, even where the fleet is under the existing capacity."""
        step_mw = self.step_mw * (np.arange(len(self.mw)) == index)
        twin = self.before_step.at(self.mw + step_mw)
        twin.new_mw = self.new_mw + step_mw
        twin.probe_mw = self.probe_mw
        return twin

    def with_buyer(self, zone: str, mw: float) -> Self:
        """With a load in a zone that takes up to this much, at no more than the variable cost of wind and solar."""
        system, most = self.system, max(site.variable_cost_per_mwh for site in self.scenario.sites)
        buyer = Offers(np.array([self.zone_index(zone)]), np.zeros((1, system.hours)), np.array([[most]]))
        export_mw = np.vstack([system.export_mw, np.full(system.hours, mw)])
        return self.at(self.mw, replace(system, imports=Offers.join(system.imports, buyer), export_mw=export_mw))

    def alone(self, demand_factor: Floats | float = 1.0) -> Self:
        """With no outside market and no storage, so that all that it delivers meets the scenario's own demand."""
        system = self.system
        bare = replace(system, imports=system.imports.only(system.imports.zone[:0]), export_mw=system.export_mw[:0])
        return self.at(self.mw, replace(bare, demand_mw=system.demand_mw * demand_factor, stores=(), responds=False))

    @cached_property
    def before_step(self) -> Self:
        """Adaptive plants beside storage are sized by a search, whose error would swamp a small step. So they are held.

        At their best size, a small change in it makes no difference to the system's cost.
        """
        planned = self.operation.response.system
        if not (len(planned.adaptive) and planned.cycles):
            return self
        return self.at(self.mw, replace(self.system, plants=planned.plants, adaptive=planned.adaptive[:0]))

    @property
    def step_mw(self) -> float:
        """For marginal figures."""
        return 1e-6 * max(float(self.mw.sum()), 1000)

    @cached_property
    def new_mw(self) -> Floats:
        return np.asarray(np.maximum(self.mw - [site.existing_mw for site in self.scenario.sites], 0))

    @cached_property
    def probe_mw(self) -> Floats:
        """A site with no new plant still offers a little, to show how a new MW would fare."""
        sites = zip(self.scenario.sites, self.mw, self.new_mw, strict=True)
        return np.array([0.0 if (new_mw if site.storage else mw) else PROBE_MW for site, mw, new_mw in sites])

    def entrant(self, site: Site, mw: float = 1.0) -> Connection:
        """An auction has set no strike yet, so under one it sells at the market price."""
        support = Merchant() if self.scenario.has_auction else self.scenario.support(new=True)
        return Connection(site, mw, ConnectionTerms(), support, new=True)

    @cached_property
    def connections(self) -> list[Connection]:
        sites = self.scenario.sites
        old = [Connection(site, mw, ConnectionTerms()) for site, mw in zip(sites, self.mw - self.new_mw, strict=True)]
        return [*old, *map(self.entrant, sites, self.new_mw + self.probe_mw)]

    @cached_property
    def operation(self) -> Operation:
        return Operation(self.system, [self.connections], DispatchOptions.of(self.connections))

    @cached_property
    def share(self) -> Floats:
        """By site and hour: the accepted share of its offer."""
        (shares,) = self.operation.shares()
        return np.array([shares[site] for site in self.scenario.sites])

    @cached_property
    def offered_mw(self) -> Floats:
        return np.array(list(offered_by_site(self.connections, self.operation.response.shift).values()))

    @cached_property
    def delivered_mw(self) -> Floats:
        return self.offered_mw * self.share

    @property
    def curtailed_mw(self) -> Floats:
        return self.offered_mw - self.delivered_mw

    @cached_property
    def store_loss_mw(self) -> Floats:
        """By site: the mean loss in its own stores."""
        return own_store_loss_mwh(self.scenario, self.operation.dispatch) / HOURS_PER_YEAR

    @cached_property
    def price(self) -> Floats:
        """The price paid, by zone and hour."""
        unlimited = self.at(self.mw, self.system.unlimited()) if self.scenario.spec.links else self
        return price_paid(self.scenario, lambda: self.operation.price, lambda: unlimited.operation.price)

    @cached_property
    def accounts(self) -> Accounts:
        """Without the fixed cost of any wind or solar."""
        delivered_mwh = HOURS_PER_YEAR * self.delivered_mw.mean(axis=1)
        added_mw = np.zeros(len(self.scenario.spec.links))
        return physical_accounts(self.scenario, self.operation.dispatch, self.connections, added_mw, delivered_mwh)

    def fixed_cost_per_mw_year(self, index: int) -> float:
        """Of the next MW."""
        return self.scenario.last_mw_cost_per_year(self.scenario.sites[index], float(self.new_mw[index]))


def snapshot_of(at: object) -> Snapshot:
    """A scenario stands for its existing fleet."""
    if isinstance(at, Snapshot):
        return at
    if isinstance(at, Scenario):
        return Snapshot(at)
    raise InputError(f"This needs a Snapshot or a scenario, not {at!r}.")
