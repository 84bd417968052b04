"""A network's generators as sites, plants, outside markets and the value of lost load."""

import re

import numpy as np

from abm.arrays import Floats
from abm.scenario.schema import Market
from experiments.networks.draft import SIZE, Draft, Keys

_WEATHER = re.compile(r"wind|solar|pv|photovolt", re.IGNORECASE)
_WEATHER_NAME = re.compile(r"(?<![a-z])((on|off)?wind|solar|pv)(?![a-z])", re.IGNORECASE)
_SHEDDING = re.compile(r"shed|lost.?load|voll|unserved", re.IGNORECASE)
_LOAD = re.compile(r"(^|[ _-])load$", re.IGNORECASE)
_DEARER_THAN_PLANT = 500
_STAND_IN_COST = 100_000.0


def add_generators(draft: Draft) -> None:
    parts, found = draft.parts, draft.in_zones("Generator")
    for name, row in zip(map(str, found.index), found.to_dict("records"), strict=True):
        size_mw, sign = parts.size("Generator", name), float(row["sign"]) or 1.0
        least, most = (parts.hourly("Generator", name, f"p_{end}_pu") for end in ("min", "max"))
        # A committable plant's least output holds only while it runs.
        least = np.minimum(least, 0) if row["committable"] else least
        cost = parts.hourly("Generator", name, "marginal_cost") / sign
        covers_demand = (
            np.all(sign * size_mw * most >= draft.demand_mw[row["bus"]] - 1e-6) if size_mw < np.inf else True
        )
        if _sheds_load(name, row["carrier"], cost, bool(covers_demand)):
            draft.lost_load[name] = float(cost.mean())
            continue
        with np.errstate(invalid="ignore"):
            least_mw, most_mw = np.sort(
                np.nan_to_num(sign * size_mw * np.array([least, most]), posinf=np.inf, neginf=-np.inf), axis=0
            )
        draft.dearest = max(draft.dearest, float(cost.max()))
        if np.any(least_mw > 0):
            draft.add_plant(
                f"{name} must run" if np.any(most_mw > least_mw) else name,
                row["bus"],
                np.maximum(least_mw, 0),
                cost,
                _tco2(draft, name, row),
                True,
            )
        is_weather = _WEATHER.search(row["carrier"]) if row["carrier"] else _WEATHER_NAME.search(name)
        if sign == 1 and least.min() >= 0 and is_weather and "thermal" not in row["carrier"]:
            _site(draft, name, row, size_mw, np.maximum(most - least, 0), cost)
            continue
        if row["p_nom_extendable"]:
            parts.note("Only wind and solar can be built, so these keep their capacity", name)
        if np.any(least_mw < 0):
            _market(draft, name, row["bus"], least_mw, most_mw, cost)
        elif np.any(most_mw > least_mw):
            draft.add_plant(name, row["bus"], most_mw - least_mw, cost, _tco2(draft, name, row))
    if found["committable"].any():
        parts.note(
            "Unit commitment is dropped, with the least output that goes with it",
            *found.index[found["committable"]],
        )
    parts.note_unused("Generator", found.index, (*SIZE, "sign", "marginal_cost", "efficiency", "committable"))
    site_costs = {site["variable_cost_per_mwh"] for site in draft.keys["sites"].values()}
    if draft.cheapest_plant < max(site_costs, default=-np.inf):
        parts.note(
            "Some plants cost less to run than a site. PyPSA and the planner run them first, and the regimes do not"
        )
    if any(plant.get("must_run") for plant in draft.keys["plants"].values()):
        parts.note("Must-run output that has nowhere to go is not produced. PyPSA would have to store or export it")
    if len(site_costs) > 1:
        parts.note(
            "Sites differ in variable cost. PyPSA and the planner curtail the dearest first, and the regimes do not"
        )


def _sheds_load(name: str, carrier: str, cost: Floats, covers_demand: bool) -> bool:
    """A name is not enough: "base load" is a plant, and so is a small, cheap block of demand response."""
    if cost.min() >= _DEARER_THAN_PLANT:
        return any(pattern.search(text) for pattern in (_SHEDDING, _LOAD) for text in (name, carrier))
    return covers_demand and bool(_SHEDDING.search(carrier))


def _tco2(draft: Draft, name: str, row: Keys) -> float:
    per_fuel = float(draft.parts.network.carriers["co2_emissions"].get(row["carrier"], 0.0))
    return per_fuel / (float(draft.parts.hourly("Generator", name, "efficiency").mean()) or 1)


def _site(draft: Draft, name: str, row: Keys, size_mw: float, availability: Floats, cost: Floats) -> None:
    parts, fixed = draft.parts, draft.parts.capital_cost_per_year("Generator", name)
    # An availability ends at 1, so any more goes into the capacity.
    over = max(float(availability.max()), 1)
    most_mw = max(float(row["p_nom_max"]) - size_mw, 0) if row["p_nom_extendable"] and fixed > 0 else 0.0
    draft.keys["sites"][name] = {
        "zone": row["bus"],
        **({"technology": row["carrier"]} if row["carrier"] else {}),
        "availability": draft.hourly("availability", name, availability / over),
        "existing_mw": size_mw * over,
        **({"max_mw": most_mw * over} if most_mw < 1e12 else {}),
        "fixed_cost_per_mw_year": fixed / over if fixed > 0 else _STAND_IN_COST,
        "variable_cost_per_mwh": float(cost.mean()) if np.ptp(cost) else float(cost[0]),
    }
    notes = {
        "Capacity is scaled up by the highest p_max_pu, which is over 1": over > 1,
        "With no carrier, these are taken as wind or solar by their names": not row["carrier"],
        "A site's marginal cost is averaged over the hours": np.ptp(cost) > 0,
        "These are not extendable, so max_mw is 0. Remove that to let developers build": not row["p_nom_extendable"],
        f"With no capital cost, these have a stand-in fixed cost of {_STAND_IN_COST:,.0f} and a max_mw of 0": fixed
        <= 0,
    }
    for what in filter(notes.get, notes):
        parts.note(what, name)


def _market(draft: Draft, name: str, zone: str, least_mw: Floats, most_mw: Floats, price: Floats) -> None:
    if np.any(most_mw < 0):
        draft.demand_mw[zone] = draft.demand_mw[zone] + np.maximum(-most_mw, 0)
        draft.parts.note("What these must take became demand, which pays nothing", name)
    ends = {
        "import_mw": np.maximum(most_mw, 0) - np.maximum(least_mw, 0),
        "export_mw": np.minimum(most_mw, 0) - np.minimum(least_mw, 0),
    }
    market = {key: draft.hourly(key[:6], name, mw) for key, mw in ends.items() if not np.isinf(mw).all()}
    draft.keys["zones"][zone].setdefault("outside_markets", {})[name] = {
        "price": draft.hourly("price", name, price),
        **market,
    }


def ensure_a_site(draft: Draft, hub: str) -> None:
    if not draft.keys["sites"]:
        draft.keys["sites"]["none"] = {
            "zone": hub,
            "availability": 0.0,
            "max_mw": 0.0,
            "fixed_cost_per_mw_year": _STAND_IN_COST,
        }
        draft.parts.note(
            "No generator's carrier has wind, solar or PV in its name. A scenario needs a site, "
            "so an empty one stands in"
        )


def value_of_lost_load(draft: Draft) -> float:
    costs = [cost for cost in draft.lost_load.values() if cost > 0]
    if not costs:
        value = max(Market().value_of_lost_load, 2 * draft.dearest)
        draft.parts.note(f"The network sheds no load. Here any shortfall costs {value:,.6g} per MWh")
        return value
    draft.parts.note(f"Load shedding became a value of lost load of {max(costs):,.6g}, in every zone", *draft.lost_load)
    return max(costs)
