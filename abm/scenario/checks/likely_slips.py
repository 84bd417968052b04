"""Input that is allowed, but is more likely a slip than meant."""

import statistics
from collections.abc import Iterator

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.fields import is_by_name
from abm.scenario.checks.near_ties import tie_warnings
from abm.scenario.checks.price_areas import area_warnings, zones_joined_to
from abm.scenario.checks.totals import demand_mw, most_vre_mw, trade_mw
from abm.scenario.hourly.record import PRICE_KEYS, Record
from abm.scenario.keys.developers import Group
from abm.scenario.keys.policy import Scheme
from abm.scenario.keys.schema import Spec
from abm.scenario.paths import site_cost_per_mw_year

_FAR_APART = 50
"""Real costs lie within this factor of one another, and a slip between kW and MW makes it 1,000."""


def doubts(spec: Spec, record: Record) -> Iterator[str]:
    joined = zones_joined_to(spec, str(spec.market.hub))
    if apart := [zone for zone in spec.zones if zone not in joined]:
        yield f"No link joins {', '.join(apart)} to the hub."
    yield from area_warnings(spec, record)
    yield from _snsp_base(spec, record)
    yield from tie_warnings(spec, record)
    yield from _without_effect(spec)
    prices = {key: values for key, values in record.values.items() if key[-1] in PRICE_KEYS}
    cap = spec.market.value_of_lost_load
    for key, values in prices.items():
        if values.max() > cap:
            yield (
                f"{'.'.join(key)} reaches {values.max():,.0f}, but prices are capped at "
                f"market.value_of_lost_load, {cap:,.0f}."
            )
    yield from _units(spec, record, [float(values.mean()) for values in prices.values() if values.mean() > 0])


def _snsp_base(spec: Spec, record: Record) -> Iterator[str]:
    """Warns if wind and solar could be exported past the limit, unless the scenario has chosen its definition."""
    limit, area = spec.market.snsp_limit, set(spec.hub_area)
    if limit == 1 or spec.market.snsp_base:
        return
    borders = [name for name, link in spec.links.items() if len(area.intersection(link.between)) == 1]
    export_mw = sum(
        (record.values["links", name, "capacity_mw"] for name in borders), trade_mw(spec, record, area, "export_mw")
    )
    area_mw = demand_mw(spec, record, area)
    must_run = [name for name, plant in spec.plants.items() if plant.must_run and plant.zone in area]
    must_run_mw = sum((record.values["plants", name, "capacity_mw"] for name in must_run), np.zeros(record.hours))
    held_on_mw = np.max([(1 - limit) * area_mw, record.values["market", "min_synchronous_mw"], must_run_mw], axis=0)
    vre_mw = np.minimum(most_vre_mw(spec, record, area), area_mw + export_mw - held_on_mw)
    if np.any((export_mw > 0) & (vre_mw * (1 - limit) > held_on_mw * limit + 1e-6)):
        yield (
            f"market.snsp_limit applies to demand alone, so exports can take wind and solar past {100 * limit:g}% on "
            "EirGrid's definition, which divides by demand plus exports. Set market.snsp_base to demand_and_exports "
            "for that, or to demand to keep these figures."
        )


def _without_effect(spec: Spec) -> Iterator[str]:
    supports = {"support": spec.support} | {
        f"regimes.{name}.support": own.support for name, own in spec.regimes.items()
    }
    for key, support in supports.items():
        if support and support.scheme is Scheme.MERCHANT and support.strike_per_mwh is not None:
            yield f"{key}.strike_per_mwh has no effect, as {key}.scheme is merchant."
    if spec.market.carbon_price_per_t and not any(plant.tco2_per_mwh for plant in spec.plants.values()):
        yield "market.carbon_price_per_t has no effect, as no plant has a tco2_per_mwh. Outside prices stay as given."
    if spec.market.snsp_base == "demand_and_exports" and spec.market.snsp_limit == 1:
        yield "market.snsp_base has no effect, as market.snsp_limit is 1."
    if spec.market.floor_zones and spec.market.snsp_limit == 1 and not spec.market.min_synchronous_mw:
        yield "market.floor_zones has no effect, as neither snsp_limit nor min_synchronous_mw sets a floor."
    waits = spec.access.non_firm_years or any(own.non_firm_years for own in spec.regimes.values())
    if waits and all(site.zone == spec.market.hub for site in spec.sites.values()):
        yield "non_firm_years has no effect: every site is at the hub, so no project waits for a link."
    groups = spec.developers.by_group.values()
    if spec.developers.memory_years != Group().memory_years and all(one.expectations != "backward" for one in groups):
        yield "developers.memory_years has no effect, as no developer has backward expectations."
    lives = {one.life_years for one in groups if one.life_years}
    if lives and all(site.life_years and site.life_years not in lives for site in spec.sites.values()):
        yield "developers.life_years only switches retirement on: each site has a life_years of its own, which applies."
    by_the_year = [name for name, site in spec.sites.items() if site.capital_cost_per_mw is None]
    if "cost_of_capital" in spec.developers.behaviours and by_the_year:
        yield f"The cost of capital does not apply to {', '.join(by_the_year)}, with no capital_cost_per_mw."
    financed = [name for name, site in spec.sites.items() if site.project_finance]
    if "cost_of_capital" in spec.developers.behaviours and financed:
        yield f"The cost of capital does not apply to {', '.join(financed)}, whose project_finance sets its own."
    for name, link in spec.links.items():
        if link.lead_years and not link.expansion:
            yield f"links.{name}.lead_years has no effect, as the link has no expansion."
        if any(upgrade.year > spec.years for upgrade in link.upgrades):
            yield f"links.{name} has an upgrade after the run's last year, {spec.years}, so no result includes it."
    for name, store in spec.storage.items():
        if 0 < store.energy_mwh < store.power_mw / 10:
            yield f"storage.{name} empties in minutes. Check that energy_mwh is in MWh, not hours or GWh."


def _units(spec: Spec, record: Record, prices: list[float]) -> Iterator[str]:
    usual = statistics.median_high(prices) if prices else 0
    for name, site in spec.sites.items():
        output_mwh = HOURS_PER_YEAR * float(record.values["sites", name, "availability"].mean())
        per_mwh = site_cost_per_mw_year(spec, site) / output_mwh if output_mwh else 0
        if usual and per_mwh and not 1 / _FAR_APART < per_mwh / usual < _FAR_APART:
            yield (
                f"sites.{name} costs {per_mwh:,.2f} per MWh of potential output, far from other supply at "
                f"{usual:,.2f}. Check that costs are per MW-year and per MWh, not per kW or kWh."
            )
    cheapest_site = min(site_cost_per_mw_year(spec, site) for site in spec.sites.values())
    for name, link in spec.links.items():
        if link.expansion and 0 < link.expansion[0].cost_per_mw_year < cheapest_site / 1000:
            yield f"links.{name} is almost free to expand. Check that its cost is per MW-year, not per kW."
    per_mw = {f"plants.{name}": cost for name, cost in spec.adaptive_plants.items()}
    per_mw |= {
        f"sites.{name}.storage": one.storage.fixed_cost_per_mw_year for name, one in spec.sites.items() if one.storage
    }
    per_mw |= {f"access.charge_per_mw_year.{name}": cost for name, cost in spec.access.charge_per_mw_year.items()}
    per_mw["support.payment_per_mw_year"] = spec.support.payment_per_mw_year or 0
    for key, amount in per_mw.items():
        if 0 < abs(amount) < cheapest_site / 1000:
            yield f"{key} comes to only {amount:g} a MW-year. Check that it is not per kW or per MWh."
    for field, paths in spec.paths:
        factors = [one for path in (paths.values() if is_by_name(paths) else [paths or {}]) for one in path.values()]
        if odd := [one for one in factors if one >= 5 or 0 < one <= 0.1]:
            yield f"paths.{field} multiplies by {odd[0]:g}. Give a factor, not a percentage: 40% more is 1.4."
    for name, site in spec.sites.items():
        if (site.capital_cost_per_mw or 0) < (site.fixed_om_per_mw_year or 0):
            yield f"sites.{name}.capital_cost_per_mw is less than a year's O&M. Check that it is not per kW."
        terms = site.project_finance
        if terms and terms.max_gearing and terms.equity_return < terms.refinancing_rate:
            yield f"sites.{name}.project_finance pays equity less than its lenders. Check that the rate is nominal."
        if site.loss_factor < 0.5:
            yield f"sites.{name}.loss_factor is {site.loss_factor:g}. It is the share that arrives, so 5% lost is 0.95."
        if (paid := site.marginal_loss_factor) < 0.5:
            yield f"sites.{name}.marginal_loss_factor is {paid:g}. It is the share that is paid, so 5% less is 0.95."
    for name, plant in spec.plants.items():
        if plant.tco2_per_mwh > 3:
            yield f"plants.{name}.tco2_per_mwh is {plant.tco2_per_mwh:g}. Check that it is in tonnes, not kg."
