"""What a zone can absorb, and its best mix of wind and solar. EPRG 2322, sections 3.2 and 4.2."""

from dataclasses import replace

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common.arrays import Floats
from abm.common.errors import suggest
from abm.common.ranges import Share, checked, require
from abm.grid.dispatch.stack import Stack
from abm.grid.fleet import offers_of
from abm.grid.flexibility.response import DispatchOptions, respond
from abm.market.prices import margin_per_mwh
from experiments.hourly.snapshot import Snapshot, snapshot_of
from experiments.theory.mix import CapBase, Economics, search

_AIMS = ("output", "profit")
_PLENTY_MW = 1e7


def zone_room_mw(at: Snapshot | Scenario, zone: str) -> Floats:
    """By hour: the wind and solar that a zone can use or export, without displacing any of another zone's.

    It is the hourly counterpart of a line's rating, and infinite where nothing limits it. Grid stores keep the schedule
    that they have with this fleet, and a low outside price does not count as a limit.
    """
    at = snapshot_of(at)
    here = at.zone_index(zone)
    rules = replace(DispatchOptions.of(at.connections), cheap_markets_first=False)
    stack = Stack(respond(at.system, at.connections, rules).system, 2 * _PLENTY_MW, cheap_markets_first=False)
    others = {site: mw for site, mw in zip(at.scenario.sites, at.offered_mw, strict=True) if site.zone != here}
    if others:
        stack.accept_rank(offers_of(others))
    plenty = offers_of({at.scenario.sites[0]: np.full(at.scenario.hours, _PLENTY_MW)})
    (share,) = stack.accept_rank(replace(plenty, zone=np.array([here])))
    return np.where(share < 1, share * _PLENTY_MW, np.inf)


@checked
def zone_mix(
    at: Snapshot | Scenario,
    zone: str,
    cap: Share,
    *,
    aim: str = "output",
    base: CapBase | str = CapBase.CAPACITY,
    in_order: bool = False,
) -> pd.DataFrame:
    """By site of the zone: the capacity that gives most `output` or `profit`, with curtailment within `cap`.

    The fleet's capacity stays, and `max_mw` holds. Prices stay as they are with that fleet. `base` says whether the cap
    is a share of `capacity` or of `potential` output. With `in_order`, each site takes all that it can in turn.
    """
    at = snapshot_of(at)
    if aim not in _AIMS:
        raise InputError(f'The aim is "{aim}". {suggest(str(aim), _AIMS)}')
    here, scenario = at.zone_index(zone), at.scenario
    indexes = [index for index, site in enumerate(scenario.sites) if site.zone == here]
    sites = [scenario.sites[index] for index in indexes]
    require(sites, "A mix needs a site in the zone", f"{zone} has none")
    stored = [site.name for site in sites if site.storage]
    require(not stored, "A mix needs sites without storage of their own", f"{', '.join(stored)} has some")
    room_mw = zone_room_mw(at, zone)
    require(np.isfinite(room_mw).all(), "A mix needs a limit on what the zone can export", f"{zone} has none")
    entrants = [at.entrant(site) for site in sites]
    economics = Economics(
        np.array([margin_per_mwh(one, at.price) for one in entrants]),
        np.array([at.fixed_cost_per_mw_year(index) for index in indexes]) - entrants[0].support.payment_per_mw_year,
        np.array([scenario.cost_factor(site) * site.cost_rise_per_gw for site in sites]),
    )
    most_mw = np.maximum([site.existing_mw + site.max_mw for site in sites], at.mw[indexes])
    availability = np.array([site.availability for site in sites])
    mix = search(
        availability, room_mw, cap, base, economics if aim == "profit" else None, at.mw[indexes], most_mw, in_order
    )
    columns = {"capacity_mw": mix.capacity_mw, "delivered_mwh": mix.delivered_mwh, "curtailed_mwh": mix.curtailed_mwh}
    return pd.DataFrame(columns, pd.Index([site.name for site in sites], name="site"))
