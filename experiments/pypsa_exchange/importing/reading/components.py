"""Gives the size, cost and hourly attributes of each of a PyPSA network's components.

A `kind` is PyPSA's name for a class of component, such as "Generator". PyPSA steps through snapshots, each weighted by
a number of hours, and everything here is turned into single hours.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError
from abm.common import limits
from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.pypsa_exchange.importing.notes import Notes

Row = dict[str, Any]
"""The static attributes of one component, by PyPSA's names for them."""
UNLIMITED_MW = 1e7
"""A scenario's limits are finite, so this stands in for an infinite one. It is above the whole world's demand."""
ROUNDING_MW = 1e-6
_ROUNDING_HOURS = 1e-6
_SHORTEST_PERIOD_HOURS = 1 - 1e-9
"""The snapshots must weigh one hour in all, apart from rounding."""
_ABOUT_A_YEAR_SHARE = 0.01
"""A period within this share of a year, such as a leap year, needs no note that its costs are scaled."""
_SIZE_ATTRIBUTES = {"Line": "s_nom", "Transformer": "s_nom", "Store": "e_nom"}
_NEVER_NOTED = {
    *("name", "control", "type", "carrier", "build_year", "lifetime", "length", "terrain_factor", "weight", "q_set"),
    *("active", "x", "r", "g", "b", "num_parallel", "tap_side", "tap_ratio", "tap_position", "phase_shift"),
    *("overnight_cost", "discount_rate", "fom_cost", "capital_cost"),
}
"""These attributes have no bearing on dispatch, or are covered by a note of their own."""


def size_attribute(kind: str) -> str:
    """The attribute that holds the nominal size of this kind of component."""
    return _SIZE_ATTRIBUTES.get(kind, "p_nom")


class Components:
    """A network's active components. Reading one may add a note of how it was read."""

    def __init__(self, network: Any, optimised: bool) -> None:
        self.network, self.notes = network, Notes()
        self.optimised = optimised
        """Whether what PyPSA chose to build counts as existing."""
        self._rows_cache: dict[str, dict[str, Row]] = {}
        self._capital_costs_cache: dict[str, dict[str, float]] = {}
        self._snapshot_hours = network.snapshot_weightings["objective"].to_numpy(dtype=float)
        period_hours = self._snapshot_hours.sum()
        if not (np.all(self._snapshot_hours >= 0) and period_hours >= _SHORTEST_PERIOD_HOURS):
            raise InputError("The network's snapshots must weigh an hour or more in all, and none may be negative.")
        limits.within(period_hours, limits.HOURS, "The network", "hours", "Check its snapshot weightings.")
        self.hours = int(period_hours + _ROUNDING_HOURS)
        """The number of whole hours that the snapshots cover."""
        self._periods_per_year = HOURS_PER_YEAR / period_hours
        self._note_weightings(period_hours)

    def rows(self, kind: str) -> dict[str, Row]:
        """The active components of one kind, by name."""
        if kind not in self._rows_cache:
            static = self.network.components[kind].static
            is_active = static.get("active", pd.Series(True, static.index)).astype(bool)
            if self.network.has_investment_periods and "lifetime" in static:
                age_years = self.network.investment_periods[0] - static["build_year"]
                is_active &= (age_years >= 0) & (age_years < static["lifetime"])
            if not is_active.all():
                self.notes.add(f"Dropped, as not active ({kind})", *static.index[~is_active])
            self._rows_cache[kind] = static[is_active].to_dict("index")
        return self._rows_cache[kind]

    def bus_carrier(self, bus: str) -> str:
        """The name of what a bus carries, such as "AC" or "gas"."""
        return str(self.rows("Bus")[bus]["carrier"])

    # Sizes and capital costs

    def size(self, kind: str, name: str) -> float:
        """The size that counts as existing, in MW, or in MWh for a Store. It may be infinite."""
        row, attribute = self.rows(kind)[name], size_attribute(kind)
        nominal = row[attribute]
        if kind == "Transformer" and row["type"]:
            # PyPSA takes the type's rating in place of s_nom, whatever num_parallel is. A line's type sets no rating.
            ratings = self.network.transformer_types["s_nom"]
            if row["type"] not in ratings:
                raise InputError(f'Transformer {name} has the type "{row["type"]}", which the network does not define.')
            nominal = ratings[row["type"]]
        if not nominal >= 0:
            raise InputError(f"{kind} {name} has a {attribute} of {nominal:g}. Give it a size of 0 or more.")
        if not row[f"{attribute}_extendable"]:
            return float(nominal)
        chosen, least, most = (float(row[f"{attribute}_{suffix}"]) for suffix in ("opt", "min", "max"))
        if self.optimised:
            return max(chosen, 0)
        existing = min(max(float(nominal), least), most)
        if existing > least:
            self.notes.add("The nominal size counts as built, though PyPSA ignores it where it is extendable", name)
        if chosen > existing + ROUNDING_MW:
            self.notes.add("The capacity that PyPSA optimised is not taken as built, as `optimised` is not set", name)
        return existing

    def finite_size(self, kind: str, name: str) -> float:
        """The size that counts as existing, with a stand-in if it is infinite."""
        return self.finite(name, self.size(kind, name))

    def finite(self, name: str, limit: float) -> float:
        """A limit of the component with this name, or `UNLIMITED_MW` and a note if it is infinite."""
        if not np.isinf(limit):
            return limit
        self.notes.add(f"These have no limit, so they get one of {UNLIMITED_MW:,.0f}, which never binds", name)
        return UNLIMITED_MW

    def is_free_to_extend(self, kind: str, name: str) -> bool:
        """Whether PyPSA would make a component as large as it may be, since that costs nothing."""
        can_extend = self.rows(kind)[name][f"{size_attribute(kind)}_extendable"] and not self.optimised
        return bool(can_extend and self.capital_cost_per_year(kind, name) == 0)

    def capital_cost_per_year(self, kind: str, name: str) -> float:
        """The yearly cost of one more unit of a component's size. PyPSA's own is for the network's whole period."""
        if kind not in self._capital_costs_cache:
            component = self.network.components[kind]
            # Newer releases of PyPSA can also work the cost out from an overnight cost and a fixed running cost.
            is_worked_out = hasattr(type(component), "periodized_cost")
            costs = component.periodized_cost.to_series() if is_worked_out else component.static["capital_cost"]
            self._capital_costs_cache[kind] = costs.to_dict()
        return float(self._capital_costs_cache[kind][name] * self._periods_per_year)

    # Hourly attributes

    def hourly(self, kind: str, name: str, attribute: str) -> Floats:
        """The value of a component's attribute in each hour. A load that is never given is zero."""
        values = self._by_snapshot(kind, name, attribute)
        if kind == "Load" and np.isnan(values).all():
            values = np.zeros_like(values)
        elif np.isnan(values).any():
            raise InputError(f"{kind} {name} has no {attribute} in some snapshots. Fill it in.")
        return self._by_hour(values)

    def load_mw(self, name: str) -> Floats:
        """The power that a load takes in each hour. PyPSA gives a load that takes power the sign -1."""
        return -float(self.rows("Load")[name]["sign"]) * self.hourly("Load", name, "p_set")

    def range_mw(self, kind: str, name: str, size_mw: float) -> tuple[Floats, Floats]:
        """The least and the most power of a generator or a link of this size, in each hour."""
        row = self.rows(kind)[name]
        least_share, most_share = self._by_snapshot(kind, name, "p_min_pu"), self._by_snapshot(kind, name, "p_max_pu")
        for attribute, share in (("p_min_pu", least_share), ("p_max_pu", most_share)):
            if np.isnan(share).any():
                raise InputError(f"{kind} {name} has no {attribute} in some snapshots. Fill it in.")
        if row["committable"]:
            # Its least output holds only while it runs.
            least_share = np.minimum(least_share, 0)
        if np.isinf(size_mw):
            # A share of no limit is still no limit. A generator's sign is the unit of its power.
            size_mw = self.finite(name, size_mw) / (abs(row.get("sign", 1)) or 1)
            least_share, most_share = np.sign(least_share), np.sign(most_share)
        fixed_mw = self._by_snapshot(kind, name, "p_set")
        least_mw = np.where(np.isnan(fixed_mw), size_mw * least_share, fixed_mw)
        most_mw = np.where(np.isnan(fixed_mw), size_mw * most_share, fixed_mw)
        return self._by_hour(least_mw), self._by_hour(most_mw)

    def generator_cost_per_mwh(self, name: str) -> Floats:
        """A generator's variable cost in each hour. Its sign is the unit of its power, such as 0.001 for kW."""
        return self.hourly("Generator", name, "marginal_cost") / (float(self.rows("Generator")[name]["sign"]) or 1)

    def generator_tco2_per_mwh(self, name: str) -> float:
        """A generator's emissions for each MWh of its output."""
        carrier = self.rows("Carrier").get(self.rows("Generator")[name]["carrier"], {})
        return float(carrier.get("co2_emissions", 0) / (self.hourly("Generator", name, "efficiency").mean() or 1))

    def generator_limit_mwh(self, name: str) -> float:
        """The most that a generator may produce over all the hours. PyPSA counts it by the generator weightings."""
        row, weighted_hours = self.rows("Generator")[name], self.network.snapshot_weightings["generators"].sum()
        if not weighted_hours:
            return np.inf
        return float(row["e_sum_max"] * (abs(row["sign"]) or 1) * self.hours / weighted_hours)

    def times(self) -> pd.DatetimeIndex | None:
        """The time of each hour, or None unless the snapshots are dates that lie as far apart as they weigh."""
        snapshots = self.network.snapshots.get_level_values(-1)
        if not isinstance(snapshots, pd.DatetimeIndex):
            return None
        if not np.allclose(np.diff(snapshots.to_numpy()) / np.timedelta64(1, "h"), self._snapshot_hours[:-1]):
            self.notes.add("The snapshots' dates are dropped, as their spacing differs from their weightings")
            return None
        return pd.date_range(snapshots[0], periods=self.hours, freq="h")

    def _by_snapshot(self, kind: str, name: str, attribute: str) -> Floats:
        """An attribute in each snapshot. One that is absent is zero, as PyPSA saves no result that is always zero."""
        series = self.network.components[kind].dynamic.get(attribute)
        if series is not None and name in series:
            return np.asarray(series[name].to_numpy(dtype=float))
        return np.full(len(self._snapshot_hours), float(self.rows(kind)[name].get(attribute, 0.0)))

    def _by_hour(self, values: Floats) -> Floats:
        """Turns values by snapshot into each hour's mean."""
        lengths = self._snapshot_hours
        if values.min() == values.max():
            return np.full(self.hours, values[0])
        if np.all(lengths % 1 == 0):
            return np.repeat(values, lengths.astype(int))
        snapshot_ends, running_total = np.r_[0, np.cumsum(lengths)], np.r_[0, np.cumsum(values * lengths)]
        total_by_hour = np.interp(np.arange(self.hours + 1), snapshot_ends, running_total)
        return np.asarray(np.clip(np.diff(total_by_hour), values.min(), values.max()))

    # Notes

    def note_unused(self, kind: str, names: Iterable[str], used: Iterable[str]) -> None:
        """Notes, as a loss, every input that is set on these components and is neither a size nor in `used`."""
        component, names = self.network.components[kind], list(names)
        defaults = component.defaults[component.defaults["status"].str.startswith("Input")]["default"]
        size_attributes = [size_attribute(kind) + suffix for suffix in ("", "_extendable", "_min", "_max")]
        skipped, unit = {*_NEVER_NOTED, *used, *size_attributes}, "MWh" if kind == "Store" else "MW"
        for attribute, default in defaults.items():
            if attribute in skipped or attribute not in component.static:
                continue
            series = component.dynamic.get(attribute, ())
            for name in names:
                values = series[name].dropna().unique() if name in series else [self.rows(kind)[name][attribute]]
                if any(pd.notna(value) and value != default for value in values):
                    sentence = f"Dropped the {kind} attribute {attribute}"
                    self.notes.add_loss(sentence, {name: self.size(kind, name)}, unit)

    def _note_weightings(self, period_hours: float) -> None:
        if np.any(self._snapshot_hours != 1):
            self.notes.add(
                "Snapshots are turned into hours by their objective weightings: long ones are repeated, "
                "and short ones averaged"
            )
        store_hours = self.network.snapshot_weightings["stores"]
        if (self.rows("StorageUnit") or self.rows("Store")) and not np.allclose(store_hours, self._snapshot_hours):
            self.notes.add_loss(
                f"The store weightings differ and are dropped, so stores fill and empty over {period_hours:,.6g} "
                f"hours, where PyPSA gives them {store_hours.sum():,.6g}"
            )
        if abs(self._periods_per_year - 1) > _ABOUT_A_YEAR_SHARE:
            self.notes.add(
                f"Capital costs are taken to be for the network's {period_hours:,.6g} hours, and are scaled to a year"
            )
