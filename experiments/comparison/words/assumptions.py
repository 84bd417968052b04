"""What was assumed, and how to repeat the run."""

import shlex
from collections.abc import Mapping
from typing import Any

from abm.scenario.keys.schema import Series, Spec
from abm.scenario.scenario import Site
from experiments.comparison.view import View
from experiments.output.wording import number
from regimes import PRESETS

_MOST_ROWS = 100


def command(view: View, record: Mapping[str, Any]) -> tuple[str, list[str]]:
    """With the regimes that it leaves out, as they were written in Python. It is empty if all were."""
    known = [*PRESETS, *view.scenario.spec.regimes]
    regimes = [regime for regime in view.regimes if regime in known]
    words = ["gridentry", "compare", record["source"]]
    words += ["--regimes", ",".join(regimes)] * bool(regimes and regimes != known)
    words += [word for change in record["overrides"] for word in ("--set", change)]
    words += ["--seed", str(record["seed"])]
    words += ["--replications", str(view.replications)] * (view.replications > 1)
    return shlex.join(words) if regimes else "", [regime for regime in view.regimes if regime not in known]


def tables(view: View) -> dict[str, list[list[str]]]:
    """By title, each with its heads first."""
    spec, currency = view.scenario.spec, view.scenario.currency
    sites = [
        [
            *(site.name, spec.sites[site.name].zone, view.mw(site.existing_mw)),
            *(number(site.fixed_cost_per_mw_year), number(site.cost_rise_per_gw)),
            _hourly(spec.sites[site.name].availability) + _loss_factors(site),
        ]
        for site in view.scenario.sites
    ]
    links = [
        [
            *(name, " to ".join(link.between), _hourly(link.capacity_mw)),
            "; ".join(f"{number(one.added_mw)} MW in year {one.year}" for one in link.upgrades) or "none",
            ", then ".join(number(step.cost_per_mw_year) for step in link.expansion) or "none",
        ]
        for name, link in spec.links.items()
    ]
    plants = [
        [
            *(name + " (must run)" * plant.must_run, plant.zone),
            *(
                _hourly(plant.capacity_mw, f"sized to need, at {number(plant.fixed_cost_per_mw_year or 0)} a MW-year"),
                _hourly(plant.variable_cost_per_mwh),
            ),
        ]
        for name, plant in spec.plants.items()
    ]
    stores = [
        [
            name,
            one.zone,
            number(one.power_mw),
            number(one.energy_mwh),
            f"{one.efficiency:.0%}",
            number(one.fixed_cost_per_mw_year),
        ]
        for name, one in spec.storage.items()
    ]
    stores += [
        [
            *(f"at {name}, for each MW", site.zone, f"{one.power_share:g}", f"{one.power_share * one.hours:g}"),
            *(f"{one.efficiency:.0%}", number(one.fixed_cost_per_mw_year)),
        ]
        for name, site in spec.sites.items()
        if (one := site.storage)
    ]
    zones = [
        [
            *(_zone_name(spec, name), _hourly(zone.demand_mw)),
            "; ".join(_hourly(one.price) for key, one in spec.outside_markets.items() if key[1] == name) or "none",
        ]
        for name, zone in spec.zones.items()
    ]
    found = {
        "Sites": [["Site", "Zone", "Existing MW", f"{currency} per MW-year", "Rise per GW", "Availability"], *sites],
        "Links": [["Link", "Between", "MW", "Dated upgrades", f"Expansion, {currency} per MW-year"], *links],
        "Plants": [["Plant", "Zone", "MW", f"{currency}/MWh"], *plants],
        "Storage": [["Store", "Zone", "MW", "MWh", "Efficiency", f"{currency} per MW-year of power"], *stores],
        "Zones": [["Zone", "Demand, MW", f"Outside market, {currency}/MWh"], *zones],
        "Synchronous floor": [["Limit", "Value"], *_floor(spec)],
    }
    return {
        title + f" (the first {_MOST_ROWS})" * (len(rows) > _MOST_ROWS + 1): rows[: _MOST_ROWS + 1]
        for title, rows in found.items()
        if rows[1:]
    }


def _loss_factors(site: Site) -> str:
    factors = {"loss factor": site.loss_factor, "marginal loss factor": site.marginal_loss_factor}
    return "".join(f"; {name} {factor:g}" for name, factor in factors.items() if factor != 1)


def _zone_name(spec: Spec, name: str) -> str:
    notes = ["hub"] if name == spec.market.hub else []
    if area := spec.zones[name].price_area:
        notes.append(f"price area {area}")
    return f"{name} ({', '.join(notes)})" if notes else name


def _floor(spec: Spec) -> list[list[str]]:
    market, rows = spec.market, []
    if market.snsp_limit < 1:
        base = "demand plus exports" if market.snsp_base == "demand_and_exports" else "demand"
        rows.append(["Most non-synchronous supply", f"{100 * market.snsp_limit:g}% of {base}"])
    if market.min_synchronous_mw:
        rows.append(["Least synchronous output, MW", _hourly(market.min_synchronous_mw)])
    if rows and market.floor_zones:
        rows.append(["Met by plants in", ", ".join(market.floor_zones)])
    return rows


def _hourly(quantity: float | Series | None, otherwise: str = "") -> str:
    if not isinstance(quantity, Series):
        return otherwise if quantity is None else f"{quantity:,.10g}"
    if quantity.by_month:
        source = f"{min(quantity.by_month):,.10g} to {max(quantity.by_month):,.10g} by month"
    elif quantity.file:
        source = " in ".join(filter(None, (" + ".join(quantity.column or ()), ", ".join(quantity.file))))
    else:
        source = "synthetic" if quantity.synthetic else f"duration curve of slope {quantity.duration_slope:g}"
    if quantity.mean is not None:
        return f"{source}, mean {quantity.mean:,.10g}"
    return source if quantity.scale is None else f"{source} × {quantity.scale:,.10g}"
