"""Reservoirs as plants. A scenario's stores have no inflow, so a reservoir is scheduled once, for the standing fleet.

It becomes two plants. One offers the schedule. The other offers the rest of its capacity at the value of its water,
which leaves the dispatch as it is, but keeps the reservoir's firm capacity and lets it set the price.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from abm import Scenario
from abm.common.arrays import Floats
from abm.grid.curtailment.operation import Operation
from abm.grid.dispatch.finished import Dispatch
from abm.grid.fleet import by_rank
from abm.grid.flexibility.cost_steps import saving_from_supply
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import System
from abm.market.settlement import equal_fleet
from abm.scenario.scenario import sites_of
from experiments.pypsa_exchange.importing.draft import Draft, Reservoir
from regimes import ConnectionTerms

_PENNY = 0.01
"""Headroom costs this much more than its water, so that it comes after the plant whose cost set that value."""
_TINY_MWH = 1e-6
_DECIMALS = 9
_SPILLED = -1.0
"""The worth of spilling, which is below that of any output."""
_ROUNDS = 2
"""Several reservoirs are scheduled in turn, each around the others, this many times."""


@dataclass(frozen=True, eq=False)
class Schedule:
    mw: Floats
    water_value_per_mwh: Floats


def with_placeholders(draft: Draft) -> tuple[Draft, list[str]]:
    """A copy of the draft with a plant for each reservoir, and the names of those plants."""
    keys = draft.keys | {"plants": dict(draft.keys["plants"])}
    trial = replace(draft, keys=keys, series=dict(draft.series), carriers={})
    return trial, [trial.add_plant(one.plant, one.most_mw) for one in draft.reservoirs]


def add_reservoirs(draft: Draft, trial: Scenario, names: list[str]) -> None:
    """`trial` is the scenario with placeholders, and `names` are theirs."""
    for reservoir, schedule in zip(draft.reservoirs, _schedules(draft, trial, names), strict=True):
        plant = reservoir.plant
        highest_cost = trial.spec.market.value_of_lost_load - _carbon_cost(draft, reservoir)
        draft.add_plant(plant, schedule.mw)
        cost = plant.cost_per_mwh + schedule.water_value_per_mwh + _PENNY
        # Water that is worth as much as lost load has run out, and headroom would invent more.
        idle_mw = np.where(cost < highest_cost, np.round(reservoir.most_mw - schedule.mw, _DECIMALS), 0)
        if idle_mw.any():
            dearer = replace(plant, cost_per_mwh=np.minimum(cost, highest_cost))
            draft.headroom.add(draft.add_plant(dearer, np.maximum(idle_mw, 0), suffix=" headroom"))
        draft.notes.add_loss(
            "Inflow and other limited energy is scheduled once, for the standing fleet. What new wind or solar "
            "displaces is spilled, not saved, and nothing limits the energy of the headroom, which is offered at the "
            "value of water",
            {plant.name: float(reservoir.most_mw.max())},
        )


def standing_dispatch(scenario: Scenario) -> Dispatch:
    """The dispatch with no entry."""
    fleet = equal_fleet(scenario, np.zeros(len(scenario.sites)), ConnectionTerms())
    return Operation(System.of(scenario), by_rank(fleet), DispatchOptions.of(fleet)).dispatch


def _carbon_cost(draft: Draft, reservoir: Reservoir) -> float:
    return draft.carbon_price_per_t * max(reservoir.plant.tco2_per_mwh, 0)


def _schedules(draft: Draft, trial: Scenario, names: list[str]) -> list[Schedule]:
    # If nothing else varies, the scenario does not have the network's number of hours.
    hours = draft.parts.hours
    hourly = {key: np.resize(values, hours) for key, values in trial.hourly.items()}
    trial = replace(trial, hours=hours, sites=sites_of(trial.spec, hourly)).with_keys(storage={})
    keys = [("plants", name, "capacity_mw") for name in names]
    for key, one in zip(keys, draft.reservoirs, strict=True):
        hourly[key] = np.minimum(one.most_mw, one.inflow_mw.mean() + (one.start_mwh or 0) / hours)
    schedules, weather_mw = {}, sum(site.existing_mw * site.availability for site in trial.sites)
    for _ in range(_ROUNDS if len(names) > 1 else 1):
        for key, reservoir in zip(keys, draft.reservoirs, strict=True):
            hourly[key] = np.zeros(hours)
            dispatch, zone = (
                standing_dispatch(replace(trial, hourly=dict(hourly))),
                trial.zones.index(reservoir.plant.zone),
            )
            steps = saving_from_supply(dispatch, dispatch.replaceable(), zone, reservoir.most_mw)
            net_demand_mw = dispatch.system.demand_mw.sum(axis=0) - weather_mw - sum(hourly[other] for other in keys)
            saving = steps.per_mwh - (reservoir.plant.cost_per_mwh + _carbon_cost(draft, reservoir))[:, None]
            schedules[key] = best_schedule(reservoir, steps.mw, saving, net_demand_mw)
            hourly[key] = schedules[key].mw
    return list(schedules.values())


def best_schedule(reservoir: Reservoir, step_mw: Floats, saving_per_mwh: Floats, net_demand_mw: Floats) -> Schedule:
    """The output that saves the most, given steps of MW by hour and what each saves. Ties go to high net demand.

    The water is first shared out as if the reservoir had no limits. It is then full, or empty, in the hour in which
    that passes a limit by most. That splits the record in two, and each part is scheduled in the same way.
    """
    hours, size_mwh = len(step_mw), reservoir.size_mwh
    step_mw = np.where(saving_per_mwh > 0, step_mw, 0)
    used = step_mw.any(axis=0)
    water_mwh = reservoir.inflow_mw.sum() + (reservoir.start_mwh or 0)
    idle_mw = np.maximum(reservoir.most_mw - step_mw.sum(axis=1), 0)
    mw = np.column_stack([step_mw[:, used], idle_mw, np.full(hours, water_mwh + 1)])
    worth = np.column_stack([saving_per_mwh[:, used], np.zeros(hours), np.full(hours, _SPILLED)])
    order = np.arange(hours)
    if reservoir.start_mwh is None:
        # A cyclic reservoir may as well be empty at its lowest, so its record is turned to start there.
        release_mw = _share_out(water_mwh, mw, worth, net_demand_mw)[0]
        order = np.roll(order, -1 - int(np.cumsum(reservoir.inflow_mw - release_mw).argmin()))
    output_mw, water_value = np.zeros(hours), np.zeros(hours)
    stretches = [(order, reservoir.start_mwh or 0.0, 0.0)]
    while stretches:
        span, start_mwh, end_mwh = stretches.pop()
        inflow_mw = reservoir.inflow_mw[span]
        release_mw, value = _share_out(
            start_mwh + inflow_mw.sum() - end_mwh, mw[span], worth[span], net_demand_mw[span]
        )
        level_mwh = (start_mwh + np.cumsum(inflow_mw - release_mw))[:-1]
        beyond_mwh = np.maximum(-level_mwh, level_mwh - size_mwh)
        if beyond_mwh.max(initial=0) <= _TINY_MWH:
            output_mw[span], water_value[span] = release_mw, max(value, 0)
            continue
        worst = int(beyond_mwh.argmax())
        bound_mwh = 0.0 if level_mwh[worst] < 0 else size_mwh
        stretches += [(span[: worst + 1], start_mwh, bound_mwh), (span[worst + 1 :], bound_mwh, end_mwh)]
    return Schedule(np.minimum(np.round(output_mw, _DECIMALS), reservoir.most_mw), water_value)


def _share_out(water_mwh: float, mw: Floats, worth: Floats, net_demand_mw: Floats) -> tuple[Floats, float]:
    """Gives the water to the steps that are worth most. Returns each hour's release, and the worth of the last MWh."""
    best_first = np.argsort(-worth[mw > 0])
    last = np.searchsorted(np.cumsum(mw[mw > 0][best_first]), water_mwh - _TINY_MWH)
    value = float(worth[mw > 0][best_first[last]])
    sure_mw, tied_mw = (mw * (worth > value)).sum(axis=1), (mw * (worth == value)).sum(axis=1)
    left_mwh, peak_mw = water_mwh - sure_mw.sum(), net_demand_mw - sure_mw

    def shaved_mw(level_mw: float) -> Floats:
        return np.asarray(np.clip(peak_mw - level_mw, 0, tied_mw))

    if not _TINY_MWH < left_mwh < tied_mw.sum() - _TINY_MWH:
        return sure_mw + (tied_mw if left_mwh > _TINY_MWH else 0), value
    level_mw = brentq(lambda level: shaved_mw(level).sum() - left_mwh, (peak_mw - tied_mw).min(), peak_mw.max())
    return sure_mw + shaved_mw(level_mw), value
