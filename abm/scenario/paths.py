"""What changes from year to year (demand, costs, the carbon price and dated link upgrades), and discounting."""

import math
from collections.abc import Iterable, Mapping
from typing import cast

import numpy as np

from abm.common.arrays import Floats
from abm.common.fields import Factors, is_by_name
from abm.common.finance import annuity, project_finance
from abm.scenario.files.document import Key
from abm.scenario.keys.schema import Site, Spec


def factor(paths: Factors | None, year: int, *names: str | None) -> float:
    """The factor of the first of these names that has a path. A path starts from 1 unless it gives year 1."""
    path: object = paths
    if is_by_name(paths):
        by_name = cast(Mapping[str | None, object], paths)
        path = next((by_name[name] for name in names if name in by_name), None)
    return 1.0 if path is None else _along({1: 1.0, **cast(Mapping[int, float], path)}, year)


def carbon_price_per_t(spec: Spec, year: int) -> float:
    price = spec.market.carbon_price_per_t
    return _along(price, year) if isinstance(price, dict) else price


def plant_cost_per_mwh(spec: Spec, hourly: Mapping[Key, Floats], name: str, year: int) -> Floats:
    """With carbon."""
    fuel = hourly["plants", name, "variable_cost_per_mwh"] * factor(spec.paths.fuel_cost, year, name)
    return fuel + spec.plants[name].tco2_per_mwh * carbon_price_per_t(spec, year)


def outside_price(spec: Spec, hourly: Mapping[Key, Floats], market: Key, year: int) -> Floats:
    return hourly[*market, "price"] * factor(spec.paths.outside_price, year, *_market_names(market))


def _along(path: Mapping[int, float], year: int) -> float:
    """Straight lines between the years given, and level after the last."""
    years = sorted(path)
    return float(np.interp(year, years, [path[one] for one in years]))


def names_in_paths(spec: Spec) -> dict[str, tuple[str, list[str]]]:
    """For each key of `paths`, what it may name."""
    technologies = [site.technology for site in spec.sites.values() if site.technology]
    markets = [name for key in spec.outside_markets for name in _market_names(key)]
    return {
        "demand": ("zone", list(spec.zones)),
        "fuel_cost": ("plant", list(spec.plants)),
        "outside_price": ("outside market, or zone that has one", list(dict.fromkeys(markets))),
        "site_cost": ("site or technology", list(dict.fromkeys([*spec.sites, *technologies]))),
    }


def _market_names(key: Key) -> tuple[str, ...]:
    """An outside market's own name, if it has one, and then its zone's."""
    return (*key[3:], key[1])


def upgraded_mw(spec: Spec, year: int) -> Floats:
    """By link: the dated upgrades in service."""
    links = spec.links.values()
    return np.array([sum(one.added_mw for one in link.upgrades if one.year <= year) for link in links], dtype=float)


def upgrade_cost_per_year(spec: Spec, year: int) -> float:
    upgrades = [one for link in spec.links.values() for one in link.upgrades if one.year <= year]
    return sum(one.added_mw * one.cost_per_mw_year for one in upgrades)


def has_paths(spec: Spec) -> bool:
    return (
        any(path is not None for _, path in spec.paths)
        or isinstance(spec.market.carbon_price_per_t, dict)
        or any(link.upgrades for link in spec.links.values())
    )


def frozen_in_last_year(spec: Spec) -> Spec:
    """With the last year's inputs from year 1, no lead times for links, and no reform."""

    def last(paths: Factors | None) -> object:
        if is_by_name(paths):
            return {name: {1: factor(paths, spec.years, str(name))} for name in paths or ()}
        return paths and {1: factor(paths, spec.years)}

    links = {}
    for name, link in spec.links.items():
        upgrades = tuple(one.model_copy(update={"year": 1}) for one in link.upgrades if one.year <= spec.years)
        links[name] = link.model_copy(update={"upgrades": upgrades, "lead_years": 0})
    changes = {
        "paths": spec.paths.model_copy(update={field: last(paths) for field, paths in spec.paths}),
        "market": spec.market.model_copy(update={"carbon_price_per_t": carbon_price_per_t(spec, spec.years)}),
    }
    return spec.model_copy(update={**changes, "links": links, "reform": None})


def discount_factor(spec: Spec, years_ahead: int) -> float:
    return (1 + spec.discount_rate) ** -years_ahead


def phase_weights(spec: Spec, changes: Iterable[int], life_years: float = math.inf) -> dict[int, float]:
    """Splits an appraisal at each of these years ahead. Gives each part's discounted share, by its first year."""
    years = int(min(spec.developers.appraisal_years, life_years))
    starts = [0, *sorted({ahead for ahead in changes if 0 < ahead < years})]
    if len(starts) == 1:
        return {0: 1.0}
    factors = np.array([discount_factor(spec, ahead) for ahead in range(years)])
    return dict(zip(starts, (np.add.reduceat(factors, starts) / factors.sum()).tolist(), strict=True))


def site_cost_per_mw_year(spec: Spec, site: Site) -> float:
    """Of the first MW, at the social rate or on its own finance, without its storage and before any path."""
    if site.fixed_cost_per_mw_year is not None:
        return site.fixed_cost_per_mw_year
    capital, fixed_om, life_years = site.capital_cost_per_mw or 0, site.fixed_om_per_mw_year or 0, site.life_years or 1
    if site.project_finance:
        return project_finance(capital, fixed_om, life_years, site.project_finance.terms).cost_per_mw_year
    return capital * annuity(spec.discount_rate, life_years) + fixed_om
