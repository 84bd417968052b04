"""Reads a PyPSA network's components by the hour, and keeps the list of what a scenario cannot hold."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError, limits
from abm.arrays import HOURS_PER_YEAR, Floats
from experiments.networks.library import pypsa_library

_HARMLESS = {
    "control",
    "type",
    "carrier",
    "build_year",
    "lifetime",
    "length",
    "terrain_factor",
    "weight",
    "q_set",
    "active",
}
_HARMLESS |= {
    "x",
    "r",
    "g",
    "b",
    "num_parallel",
    "tap_side",
    "overnight_cost",
    "discount_rate",
    "fom_cost",
    "capital_cost",
}
"""These have no bearing on dispatch, or are covered by a note of their own."""


def load(source: object) -> Any:
    with pypsa_library() as pypsa:
        if isinstance(source, pypsa.Network):
            return source
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"import_pypsa needs a network, its file or its folder, not a {type(source).__name__}.")
        path = Path(source).absolute()
        is_folder = os.path.isfile(path / "buses.csv")  # noqa: PTH113 - it takes any name
        if not is_folder and not (path.suffix == ".nc" and os.path.isfile(path)):  # noqa: PTH113
            raise InputError(f"{source} is neither a netCDF file that ends in .nc, nor a folder with a buses.csv.")
        size = sum(file.stat().st_size for file in (path.glob("*.csv") if is_folder else [path]))
        limits.within(size, limits.DATA_FILE_BYTES, path.name, "bytes", "Cluster it first.")
        try:
            return pypsa.Network(path)
        except Exception as error:  # a damaged file can make PyPSA raise almost anything
            raise InputError(f"PyPSA cannot read {source}: {' '.join(str(error).split())[:200]}") from None


class Components:
    def __init__(self, network: Any, optimised: bool) -> None:
        if network.has_investment_periods or network.has_scenarios:
            raise InputError(
                "The network has several investment periods or scenarios. Save one as a network by itself."
            )
        for component in network.components.values():
            for attribute, points in getattr(component, "piecewise", {}).items():
                if not points.empty:
                    name = points.columns.get_level_values(0)[0]
                    raise InputError(
                        f"{component.name} {name} has a piecewise {attribute}. Split it into one for each segment."
                    )
        if optimised and not network.is_solved:
            raise InputError("The network has not been solved, so it has no optimised capacities. Solve it first.")
        self.network, self._optimised = network, optimised
        self._notes: dict[str, list[str]] = {}
        self._weights = network.snapshot_weightings["objective"].to_numpy(dtype=float)
        total = self._weights.sum()
        if not (np.all(self._weights >= 0) and total >= 1 - 1e-9):
            raise InputError("The network's snapshots must weigh an hour or more in all, and none may be negative.")
        limits.within(total, limits.HOURS, "The network", "hours", "Check its snapshot weightings.")
        self.hours = int(total + 1e-6)
        self.per_year = HOURS_PER_YEAR / total
        """Turns a cost for the network's whole period into a yearly one."""
        if np.any(self._weights != 1):
            self.note(
                "Snapshots are turned into hours by their objective weightings: long ones are repeated, "
                "and short ones averaged"
            )
        has_stores = len(network.storage_units) or len(network.stores)
        if has_stores and not np.allclose(network.snapshot_weightings["stores"], self._weights):
            self.note("The store weightings differ and are dropped, so stores fill and empty at another pace")
        if abs(self.per_year - 1) > 0.01:
            self.note(f"Capital costs are taken to be for the network's {total:,.6g} hours, and are scaled to a year")

    def note(self, what: str, *names: str) -> None:
        self._notes.setdefault(what, []).extend(names)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{what}{': ' * bool(names)}{', '.join(dict.fromkeys(names))}." for what, names in self._notes.items()
        )

    def active(self, kind: str) -> pd.DataFrame:
        static: pd.DataFrame = self.network.components[kind].static
        if "active" in static and not static["active"].all():
            self.note(f"Dropped, as not active ({kind})", *static.index[~static["active"]])
        return static[static["active"]] if "active" in static else static

    def hourly(self, kind: str, name: str, attribute: str) -> Floats:
        component = self.network.components[kind]
        series = component.dynamic.get(attribute, pd.DataFrame())
        values = (
            series[name].to_numpy(dtype=float)
            if name in series
            else np.full(len(self._weights), float(component.static.at[name, attribute]))
        )
        if np.isnan(values).any():
            if kind != "Load" or not np.isnan(values).all():
                raise InputError(f"{kind} {name} has no {attribute} in some snapshots. Fill it in.")
            values = np.zeros_like(values)
        if np.all(self._weights % 1 == 0) or np.ptp(values) == 0:
            return np.repeat(values, self._weights.astype(int)) if np.ptp(values) else np.full(self.hours, values[0])
        so_far = np.interp(
            np.arange(self.hours + 1), np.r_[0, np.cumsum(self._weights)], np.r_[0, np.cumsum(values * self._weights)]
        )
        return np.asarray(np.clip(np.diff(so_far), values.min(), values.max()))

    def size(self, kind: str, name: str, attribute: str = "p_nom") -> float:
        row = self.network.components[kind].static.loc[name]
        if not row[f"{attribute}_extendable"]:
            return float(row[attribute])
        built = float(row[f"{attribute}_opt"])
        if self._optimised:
            return built
        start = max(float(row[attribute]), float(row[f"{attribute}_min"]))
        start = min(start, float(row[f"{attribute}_max"]))
        if start > float(row[f"{attribute}_min"]):
            self.note("The nominal size counts as built, though PyPSA ignores it where it is extendable", name)
        if built > start + 1e-6:
            self.note("The capacity that PyPSA optimised is not taken as built, as `optimised` is not set", name)
        return start

    def capital_cost_per_year(self, kind: str, name: str) -> float:
        component = self.network.components[kind]
        is_by_parts = hasattr(type(component), "periodized_cost")
        cost = component.periodized_cost.sel(name=name) if is_by_parts else component.static.at[name, "capital_cost"]
        return float(cost * self.per_year)

    def times(self) -> pd.DatetimeIndex | None:
        """If the snapshots are dates, as far apart as they weigh."""
        snapshots = self.network.snapshots
        if not isinstance(snapshots, pd.DatetimeIndex):
            return None
        if not np.allclose(np.diff(snapshots.to_numpy()) / np.timedelta64(1, "h"), self._weights[:-1]):
            self.note("The snapshots' dates are dropped, as their spacing differs from their weightings")
            return None
        return pd.date_range(snapshots[0], periods=self.hours, freq="h")

    def note_unused(self, kind: str, names: Iterable[str], used: Iterable[str]) -> None:
        """Every other input that is set on these components."""
        component, names = self.network.components[kind], list(names)
        defaults = component.defaults[component.defaults["status"].str.startswith("Input")]
        skipped = {"name", *_HARMLESS, *used}
        for attribute, default in defaults["default"].items():
            if attribute in skipped or attribute not in component.static:
                continue
            values = component.static.loc[names, attribute]
            is_set = ~(values.isna() | (values == default)) | values.index.isin(
                component.dynamic.get(attribute, pd.DataFrame()).columns
            )
            if is_set.any():
                self.note(f"Dropped the {kind} attribute {attribute}", *values.index[is_set])
