"""Reads a PyPSA network's components by the hour."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError
from abm.common import limits
from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.pypsa_exchange.importing.notes import Notes
from experiments.pypsa_exchange.library import pypsa_library

Row = dict[str, Any]
UNLIMITED_MW = 1e7
"""A scenario's limits are finite, so this stands in for an infinite one. It is above the whole world's demand."""
_NOMINAL = {"Line": "s_nom", "Transformer": "s_nom", "Store": "e_nom"}
_HARMLESS = {
    *("name", "control", "type", "carrier", "build_year", "lifetime", "length", "terrain_factor", "weight", "q_set"),
    *("active", "x", "r", "g", "b", "num_parallel", "tap_side", "tap_ratio", "tap_position", "phase_shift"),
    *("overnight_cost", "discount_rate", "fom_cost", "capital_cost"),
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


def nominal(kind: str) -> str:
    """The attribute that holds the size of this kind of component."""
    return _NOMINAL.get(kind, "p_nom")


def _refuse_unreadable(network: Any, optimised: bool) -> None:
    if network.has_scenarios:
        raise InputError("The network has stochastic scenarios. Save one as a network by itself.")
    if len(periods := network.investment_periods) > 1:
        raise InputError(f"The network has {len(periods)} investment periods. Save one as a network by itself.")
    for component in network.components.values():
        for attribute, points in getattr(component, "piecewise", {}).items():
            if not points.empty:
                name = points.columns.get_level_values(0)[0]
                raise InputError(
                    f"{component.name} {name} has a piecewise {attribute}. Split it into one for each segment."
                )
    if optimised and not network.is_solved:
        raise InputError("The network has not been solved, so it has no optimised capacities. Solve it first.")


class Components:
    def __init__(self, network: Any, optimised: bool) -> None:
        _refuse_unreadable(network, optimised)
        self.network, self.optimised, self.notes = network, optimised, Notes()
        self._rows: dict[str, dict[str, Row]] = {}
        self._capital_costs: dict[str, dict[str, float]] = {}
        self._weights = network.snapshot_weightings["objective"].to_numpy(dtype=float)
        total = self._weights.sum()
        if not (np.all(self._weights >= 0) and total >= 1 - 1e-9):
            raise InputError("The network's snapshots must weigh an hour or more in all, and none may be negative.")
        limits.within(total, limits.HOURS, "The network", "hours", "Check its snapshot weightings.")
        self.hours = int(total + 1e-6)
        self.per_year = HOURS_PER_YEAR / total
        """Turns a cost for the network's whole period into a yearly one."""
        if np.any(self._weights != 1):
            self.notes.add(
                "Snapshots are turned into hours by their objective weightings: long ones are repeated, "
                "and short ones averaged"
            )
        store_weights = network.snapshot_weightings["stores"]
        if (self.rows("StorageUnit") or self.rows("Store")) and not np.allclose(store_weights, self._weights):
            self.notes.add_loss(
                f"The store weightings differ and are dropped, so stores fill and empty over {total:,.6g} hours, "
                f"where PyPSA gives them {store_weights.sum():,.6g}"
            )
        if abs(self.per_year - 1) > 0.01:
            self.notes.add(
                f"Capital costs are taken to be for the network's {total:,.6g} hours, and are scaled to a year"
            )

    def rows(self, kind: str) -> dict[str, Row]:
        """The active components of one kind, by name."""
        if kind not in self._rows:
            static = self.network.components[kind].static
            is_active = static.get("active", pd.Series(True, static.index)).astype(bool)
            if self.network.has_investment_periods and "lifetime" in static:
                age_years = self.network.investment_periods[0] - static["build_year"]
                is_active &= (age_years >= 0) & (age_years < static["lifetime"])
            if not is_active.all():
                self.notes.add(f"Dropped, as not active ({kind})", *static.index[~is_active])
            self._rows[kind] = static[is_active].to_dict("index")
        return self._rows[kind]

    def hourly(self, kind: str, name: str, attribute: str) -> Floats:
        values = self._by_snapshot(kind, name, attribute)
        if np.isnan(values).any():
            if kind != "Load" or not np.isnan(values).all():
                raise InputError(f"{kind} {name} has no {attribute} in some snapshots. Fill it in.")
            values = np.zeros_like(values)
        return self._by_hour(values)

    def _by_snapshot(self, kind: str, name: str, attribute: str) -> Floats:
        """PyPSA does not save a result that is always zero, so an attribute that is absent is zero."""
        series = self.network.components[kind].dynamic.get(attribute)
        if series is not None and name in series:
            return np.asarray(series[name].to_numpy(dtype=float))
        return np.full(len(self._weights), float(self.rows(kind)[name].get(attribute, 0.0)))

    def _by_hour(self, values: Floats) -> Floats:
        if values.min() == values.max():
            return np.full(self.hours, values[0])
        if np.all(self._weights % 1 == 0):
            return np.repeat(values, self._weights.astype(int))
        so_far = np.interp(
            np.arange(self.hours + 1), np.r_[0, np.cumsum(self._weights)], np.r_[0, np.cumsum(values * self._weights)]
        )
        return np.asarray(np.clip(np.diff(so_far), values.min(), values.max()))

    def load_mw(self, name: str) -> Floats:
        return -float(self.rows("Load")[name]["sign"]) * self.hourly("Load", name, "p_set")

    def size(self, kind: str, name: str) -> float:
        """The size that counts as standing."""
        row, attribute = self.rows(kind)[name], nominal(kind)
        if kind == "Transformer" and row["type"]:
            # PyPSA takes the type's rating in place of s_nom, whatever num_parallel is. A line's type sets no rating.
            ratings = self.network.transformer_types["s_nom"]
            if row["type"] not in ratings:
                raise InputError(f'Transformer {name} has the type "{row["type"]}", which the network does not define.')
            row = row | {attribute: ratings[row["type"]]}
        if not row[attribute] >= 0:
            raise InputError(f"{kind} {name} has a {attribute} of {row[attribute]:g}. Give it a size of 0 or more.")
        if not row[f"{attribute}_extendable"]:
            return float(row[attribute])
        built, least, most = (float(row[f"{attribute}_{end}"]) for end in ("opt", "min", "max"))
        if self.optimised:
            return max(built, 0)
        start = min(max(float(row[attribute]), least), most)
        if start > least:
            self.notes.add("The nominal size counts as built, though PyPSA ignores it where it is extendable", name)
        if built > start + 1e-6:
            self.notes.add("The capacity that PyPSA optimised is not taken as built, as `optimised` is not set", name)
        return start

    def is_free_to_extend(self, kind: str, name: str) -> bool:
        """Whether PyPSA would make it as large as it may be, since that costs nothing."""
        is_open = self.rows(kind)[name][f"{nominal(kind)}_extendable"] and not self.optimised
        return bool(is_open and self.capital_cost_per_year(kind, name) == 0)

    def range_mw(self, kind: str, name: str, size_mw: float) -> tuple[Floats, Floats]:
        """The least and the most power of a generator or a link of this size, in each hour."""
        least, most = (self._by_snapshot(kind, name, f"p_{end}_pu") for end in ("min", "max"))
        if np.isnan([least, most]).any():
            end = "min" if np.isnan(least).any() else "max"
            raise InputError(f"{kind} {name} has no p_{end}_pu in some snapshots. Fill it in.")
        # A committable component's least output holds only while it runs.
        least = np.minimum(least, 0) if self.rows(kind)[name]["committable"] else least
        if np.isinf(size_mw):
            # A share of no limit is still no limit. A generator's sign is the unit of its power.
            size_mw = self.finite(name, size_mw) / (abs(self.rows(kind)[name].get("sign", 1)) or 1)
            least, most = np.sign(least), np.sign(most)
        fixed_mw = self._by_snapshot(kind, name, "p_set")
        least_mw, most_mw = (np.where(np.isnan(fixed_mw), size_mw * share, fixed_mw) for share in (least, most))
        return self._by_hour(least_mw), self._by_hour(most_mw)

    def finite(self, name: str, size: float) -> float:
        if np.isinf(size):
            self.notes.add(f"These have no limit, so they get one of {UNLIMITED_MW:,.0f}, which never binds", name)
        return UNLIMITED_MW if np.isinf(size) else size

    def capital_cost_per_year(self, kind: str, name: str) -> float:
        if kind not in self._capital_costs:
            component = self.network.components[kind]
            is_by_parts = hasattr(type(component), "periodized_cost")
            costs = component.periodized_cost.to_series() if is_by_parts else component.static["capital_cost"]
            self._capital_costs[kind] = costs.to_dict()
        return float(self._capital_costs[kind][name] * self.per_year)

    def times(self) -> pd.DatetimeIndex | None:
        """The time of each hour, if the snapshots are dates that lie as far apart as they weigh."""
        snapshots = self.network.snapshots.get_level_values(-1)
        if not isinstance(snapshots, pd.DatetimeIndex):
            return None
        if not np.allclose(np.diff(snapshots.to_numpy()) / np.timedelta64(1, "h"), self._weights[:-1]):
            self.notes.add("The snapshots' dates are dropped, as their spacing differs from their weightings")
            return None
        return pd.date_range(snapshots[0], periods=self.hours, freq="h")

    def note_unused(self, kind: str, names: Iterable[str], used: Iterable[str]) -> None:
        """Notes, as a loss, every input that is set on these components and is neither a size nor in `used`."""
        component, names = self.network.components[kind], list(names)
        defaults = component.defaults[component.defaults["status"].str.startswith("Input")]["default"]
        skipped = {*_HARMLESS, *used, *(nominal(kind) + end for end in ("", "_extendable", "_min", "_max"))}
        for attribute, default in defaults.items():
            if attribute in skipped or attribute not in component.static:
                continue
            for name in names:
                series = component.dynamic.get(attribute, ())
                values = series[name].dropna().unique() if name in series else [self.rows(kind)[name][attribute]]
                if any(pd.notna(value) and value != default for value in values):
                    self.notes.add_loss(
                        f"Dropped the {kind} attribute {attribute}",
                        {name: self.size(kind, name)},
                        "MWh" if kind == "Store" else "MW",
                    )
