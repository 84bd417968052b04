"""`gridentry export-pypsa`: one case's last year as a PyPSA network, whose least-cost dispatch costs what ours does.

PyPSA knows no access rule and no synchronous floor. So where those move output, the network holds it in place.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.output.folder import staged
from experiments.output.scenario_notes import data_warnings
from experiments.output.tables import as_text
from experiments.output.terminal import bullets, wrap
from experiments.output.wording import number
from experiments.pypsa_exchange.library import LOST_LOAD, SITE, pypsa_library
from experiments.pypsa_exchange.outcome import Outcome, outcome_of
from regimes import Regime

_SAME_COST = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class PypsaExport:
    """What `export_pypsa` returns. Printing it gives the command's report."""

    _outcome: Outcome
    _case: str

    @property
    def dispatch_cost(self) -> float:
        """Over all the record's hours: variable costs, net imports and lost load. It is PyPSA's objective."""
        return float(self._outcome.hourly_cost.sum())

    @property
    def network(self) -> Any:
        """A new `pypsa.Network`, not yet solved."""
        return self._built(str)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(_notes(self._outcome))

    def __repr__(self) -> str:
        scenario = self._outcome.scenario
        heading = (
            f"{scenario.name}: {self._case} in year {scenario.year}, "
            f"with {number(self._outcome.capacity_mw.sum())} MW of "
            "wind and solar. "
            f"Its dispatch costs {number(self.dispatch_cost)} {scenario.currency} over {scenario.hours:,} "
            "hours, which is the objective that PyPSA will find."
        )
        return "\n\n".join(
            [wrap(heading), *bullets("Notes", self.notes), *bullets("Warnings", list(data_warnings(scenario)))]
        )

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> Path:
        """As netCDF if the name ends in .nc, and otherwise as a folder of CSV files."""
        path, inputs = Path(path), self._outcome.scenario.files
        folder, names = target(path)
        with pypsa_library(), staged(folder, force, inputs, names) as stage:
            if path.suffix == ".nc":
                self.network.export_to_netcdf(stage / path.name)
            else:
                self._built(as_text).export_to_csv_folder(stage)
        return path

    def _built(self, named: Callable[[str], str]) -> Any:
        with pypsa_library() as pypsa:
            network = _Builder(pypsa.Network(), self._outcome, named).build()
        scenario = self._outcome.scenario
        network.name = named(f"{scenario.name}: {self._case}")
        about = {"currency": scenario.currency, "hub": named(scenario.zones[scenario.hub]), "data": scenario.data}
        network.meta = {"gridentry": {**about, "case": self._case, "dispatch_cost": self.dispatch_cost}}
        return network


def target(path: Path) -> tuple[Path, list[str]]:
    """The folder that is written to, and the files there that a network would replace."""
    if path.suffix == ".nc":
        return path.parent, [path.name]
    if path.suffix in (".h5", ".xlsx", ".csv"):
        raise InputError(
            f"A network is written as netCDF or as a folder, so {path.name} should end in .nc, or in nothing."
        )
    lists = ("buses", "carriers", "generators", "links", "loads", "storage_units", "stores", "lines", "transformers")
    stale = [file.name for name in lists for file in path.glob(f"{name}*.csv")] if path.is_dir() else []
    return path, [*stale, "network.csv", "snapshots.csv", "meta.json", "crs.json"]


def export_pypsa(scenario: Scenario, case: str | Regime = "no_entry", *, seed: int = 0) -> PypsaExport:
    """Runs one regime or solves one benchmark, and gives its last year's fleet, links and dispatch to PyPSA."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"export_pypsa needs a scenario, not {scenario!r}. Load one with load_scenario.")
    return PypsaExport(outcome_of(scenario, case, seed), case if isinstance(case, str) else type(case).__name__)


def _held(outcome: Outcome) -> tuple[Floats, Floats]:
    """1 in each hour in which the sites must be held to our output, and in which everything else must be too."""
    system, cost = outcome.dispatch.system, outcome.hourly_cost
    sites, rest = (cost - outcome.least_cost(held) > _SAME_COST * np.abs(cost).mean() + 1e-6 for held in (False, True))
    # We buy any supply before we shed load, and PyPSA would not.
    offers = np.concatenate(
        [np.broadcast_to(one.cost_per_mwh, one.mw.shape) for one in (system.plants, system.imports)]
    )
    dearest = np.maximum(
        offers.max(axis=0, initial=0), max(site.variable_cost_per_mwh for site in outcome.scenario.sites)
    )
    rest |= dearest > system.value_of_lost_load
    return (sites | rest).astype(float), rest.astype(float)


def _notes(outcome: Outcome) -> Iterator[str]:
    system, (sites, rest) = outcome.dispatch.system, _held(outcome)
    if system.floor_mw.any():
        yield "The synchronous floor is the p_min_pu of the plants that meet it."
    if system.non_synchronous_cap_mw is not None:
        yield "Where the SNSP limit binds on exports, the p_max_pu of wind and solar is our output."
    if sites.any():
        yield (
            f"In {sites.sum():,.0f} hours our rules do not dispatch at least cost, "
            "so p_min_pu holds wind and solar to our output."
        )
    if rest.any():
        yield f"In {rest.sum():,.0f} hours, plants and outside markets are held as well."
    if system.grid_cycles:
        yield "Each store's p_set is our schedule. Clear it to let PyPSA find its own."
    if any(cycle.store.owners_mw for cycle in system.cycles):
        yield "A site's own storage is within its p_max_pu."
    yield "Nothing is extendable. Access rules, payments and developers have no place in a network."


@dataclass(frozen=True, eq=False)
class _Builder:
    network: Any
    outcome: Outcome
    named: Callable[[str], str]

    def build(self) -> Any:
        network, scenario, system = self.network, self.outcome.scenario, self.outcome.dispatch.system
        start = scenario.clock.minutes[0].astype("datetime64[m]") if scenario.clock else np.datetime64("2001")
        network.set_snapshots(pd.date_range(start, periods=scenario.hours, freq="h"))
        zones = [self.named(zone) for zone in scenario.zones]
        network.add("Carrier", ["AC", SITE, LOST_LOAD, "outside market", "storage"])
        places = [zone.coordinates for zone in scenario.spec.zones.values()]
        east, north = ([getattr(one, key, 0.0) for one in places] for key in ("longitude", "latitude"))
        network.add("Bus", zones, carrier="AC", x=east, y=north)
        for zone, mw in zip(zones, system.demand_mw, strict=True):
            if mw.any():
                network.add("Load", zone, bus=zone, p_set=self._hourly(mw))
        for name, (first, second), mw in zip(
            scenario.spec.links, system.network.ends, system.network.capacity_mw, strict=True
        ):
            network.add(
                "Link", self.named(name), bus0=zones[first], bus1=zones[second], carrier="AC", **self._limits(-mw, mw)
            )
        self._generators(zones)
        names = [name for name, store in scenario.spec.storage.items() if store.power_mw and store.energy_mwh]
        cycles = {cycle.store: cycle for cycle in system.grid_cycles}
        for name, store in zip(names, system.stores, strict=True):
            power_mw = float(store.most_charge_mw[0])
            size = {"p_nom": power_mw, "max_hours": store.energy_mwh / power_mw, "efficiency_store": store.efficiency}
            schedule = pd.Series(cycles[store].net_mw, network.snapshots)
            network.add(
                "StorageUnit", self.named(name), bus=zones[store.zone], carrier="storage", p_set=schedule, **size
            )
        return network

    def _generators(self, zones: list[str]) -> None:
        outcome, scenario, dispatch = self.outcome, self.outcome.scenario, self.outcome.dispatch
        system, (hold_sites, hold_rest) = dispatch.system, _held(outcome)
        is_capped = system.non_synchronous_cap_mw is not None and np.isfinite(system.non_synchronous_cap_mw)
        for at, site in enumerate(scenario.sites):
            # An empty site keeps its weather, so that PyPSA can be asked to build there.
            size_mw = float(outcome.capacity_mw[at])
            most_mw = np.where(is_capped, outcome.delivered_mw[at], outcome.offered_mw[at])
            limits = self._limits(hold_sites * outcome.delivered_mw[at], most_mw, size_mw)
            limits |= {} if size_mw else {"p_max_pu": self._hourly(site.availability)}
            cost = (
                scenario.last_mw_cost_per_year(site, max(size_mw - site.existing_mw, 0))
                * scenario.hours
                / HOURS_PER_YEAR
            )
            self._generator(
                site.name, zones[site.zone], SITE, np.array([site.variable_cost_per_mwh]), capital_cost=cost, **limits
            )
        for at, name in enumerate(scenario.spec.plants):
            least_mw = np.where(hold_rest, dispatch.plant_mw[at], dispatch.forced_mw[at])
            most_mw = (
                dispatch.plant_mw[at] if at in system.must_run else np.where(hold_rest, least_mw, system.plants.mw[at])
            )
            carrier = f"fuel of {name}"
            self.network.add("Carrier", carrier, co2_emissions=system.tco2_per_mwh[at])
            self._generator(
                name,
                zones[system.plants.zone[at]],
                carrier,
                system.plants.cost_per_mwh[at],
                **self._limits(least_mw, most_mw),
            )
        plenty_mw = 2 * (
            float(np.abs(dispatch.import_mw).max(initial=0))
            + outcome.capacity_mw.sum()
            + system.demand_mw.sum(axis=0).max()
        )
        for at, key in enumerate(scenario.spec.outside_markets):
            limits_mw = (
                np.where(np.isinf(mw), plenty_mw, mw) * sign
                for mw, sign in ((system.export_mw[at], -1), (system.imports.mw[at], 1))
            )
            least_mw, most_mw = (np.where(hold_rest, dispatch.import_mw[at], mw) for mw in limits_mw)
            name = " ".join([key[1], *key[3:], "market"])
            self._generator(
                name,
                zones[system.imports.zone[at]],
                "outside market",
                system.imports.cost_per_mwh[at],
                **self._limits(least_mw, most_mw),
            )
        for zone, name, mw in zip(zones, scenario.zones, system.demand_mw, strict=True):
            if mw.any():
                self._generator(
                    f"{name} {LOST_LOAD}",
                    zone,
                    LOST_LOAD,
                    np.array([system.value_of_lost_load]),
                    **self._limits(0 * mw, mw),
                )

    def _generator(self, name: str, bus: str, carrier: str, cost_per_mwh: Floats, **more: object) -> None:
        """A plant and a site may share a name, and two generators may not."""
        name = self.named(name)
        while name in self.network.generators.index:
            name += "'"
        self.network.add("Generator", name, bus=bus, carrier=carrier, marginal_cost=self._hourly(cost_per_mwh), **more)

    def _limits(self, least_mw: Floats, most_mw: Floats, size_mw: float | None = None) -> dict[str, object]:
        size_mw = float(np.abs([least_mw, most_mw]).max()) if size_mw is None else size_mw
        least, most = (self._hourly(mw / (size_mw or 1)) for mw in (np.minimum(least_mw, most_mw), most_mw))
        return {"p_nom": size_mw, "p_min_pu": least, "p_max_pu": most}

    def _hourly(self, values: Floats) -> "float | pd.Series[float]":
        return pd.Series(values, self.network.snapshots) if np.ptp(values) else float(values[0]) + 0.0
