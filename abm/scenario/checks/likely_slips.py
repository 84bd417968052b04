"""Gathers the warnings about input that is allowed, but is more likely a slip than meant."""

from collections.abc import Iterator

import numpy as np

from abm.scenario.checks.near_ties import tie_warnings
from abm.scenario.checks.no_effect import no_effect_warnings
from abm.scenario.checks.price_areas import area_warnings, zones_joined_to
from abm.scenario.checks.totals import ROUNDING_MW, demand_mw, most_vre_mw, trade_mw
from abm.scenario.checks.wrong_units import storage_unit_warnings, unit_warnings
from abm.scenario.hourly.quantities import is_price
from abm.scenario.hourly.record import Record
from abm.scenario.keys.schema import Spec


def likely_slips(spec: Spec, record: Record) -> Iterator[str]:
    """Yields every such warning, in the order in which a user sees them."""
    joined = zones_joined_to(spec, str(spec.market.hub))
    isolated = [zone for zone in spec.zones if zone not in joined]
    if isolated:
        yield f"No link joins {', '.join(isolated)} to the hub."
    yield from area_warnings(spec, record)
    yield from _snsp_base_warnings(spec, record)
    yield from tie_warnings(spec, record)
    yield from no_effect_warnings(spec)
    yield from storage_unit_warnings(spec)
    yield from _price_cap_warnings(spec, record)
    yield from unit_warnings(spec, record)


def _snsp_base_warnings(spec: Spec, record: Record) -> Iterator[str]:
    """Warns if exports could take wind and solar past the SNSP limit, unless the scenario has chosen its base."""
    limit, area = spec.market.snsp_limit, set(spec.hub_area)
    if limit == 1 or spec.market.snsp_base:
        return
    export_mw = trade_mw(spec, record, area, "export_mw")
    for name, link in spec.links.items():
        leaves_area = len(area.intersection(link.between)) == 1
        if leaves_area:
            export_mw = export_mw + record.values["links", name, "capacity_mw"]
    area_demand_mw = demand_mw(spec, record, area)
    must_run = [name for name, plant in spec.plants.items() if plant.must_run and plant.zone in area]
    must_run_mw = sum((record.values["plants", name, "capacity_mw"] for name in must_run), np.zeros(record.hours))
    floors_mw = [(1 - limit) * area_demand_mw, record.values["market", "min_synchronous_mw"], must_run_mw]
    synchronous_mw = np.max(floors_mw, axis=0)
    vre_mw = np.minimum(most_vre_mw(spec, record, area), area_demand_mw + export_mw - synchronous_mw)
    # This is vre / (vre + synchronous) > limit, without the division.
    is_past_limit = vre_mw * (1 - limit) > synchronous_mw * limit + ROUNDING_MW
    if np.any((export_mw > 0) & is_past_limit):
        yield (
            f"market.snsp_limit applies to demand alone, so exports can take wind and solar past {100 * limit:g}% on "
            "EirGrid's definition, which divides by demand plus exports. Set market.snsp_base to demand_and_exports "
            "for that, or to demand to keep these figures."
        )


def _price_cap_warnings(spec: Spec, record: Record) -> Iterator[str]:
    cap_per_mwh = spec.market.value_of_lost_load
    for key, values in record.values.items():
        if is_price(key) and values.max() > cap_per_mwh:
            yield (
                f"{'.'.join(key)} reaches {values.max():,.0f}, but prices are capped at "
                f"market.value_of_lost_load, {cap_per_mwh:,.0f}."
            )
