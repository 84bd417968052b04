"""Turns each reservoir into two plants. A scenario's stores have no inflow, so a reservoir is scheduled just once.

One plant offers the schedule, which is made for the existing fleet. The other offers the spare capacity at the value of
the water. That leaves the dispatch as it is, but keeps the reservoir's firm capacity and lets it set the price. In the
scenario and the report, that second plant is called the reservoir's headroom.
"""

from dataclasses import replace

import numpy as np

from abm import Scenario
from abm.grid.flexibility.cost_steps import saving_from_supply
from abm.scenario.scenario import sites_of
from experiments.pypsa_exchange.importing.converting.draft import PENNY_PER_MWH, Draft, Reservoir
from experiments.pypsa_exchange.importing.converting.reservoir_schedule import MW_DECIMALS, Schedule, best_schedule
from experiments.pypsa_exchange.outcome import no_entry_dispatch

_ROUNDS = 2
"""Several reservoirs are scheduled in turn, each around the others, this many times."""


def with_placeholders(draft: Draft) -> tuple[Draft, list[str]]:
    """A copy of the draft with an ordinary plant in place of each reservoir, and the names of those plants."""
    keys = draft.keys | {"plants": dict(draft.keys["plants"])}
    provisional = replace(draft, keys=keys, columns=dict(draft.columns), carriers={})
    return provisional, [provisional.add_plant(reservoir.plant, reservoir.most_mw) for reservoir in draft.reservoirs]


def add_reservoirs(draft: Draft, provisional: Scenario, placeholders: list[str]) -> None:
    """Adds each reservoir's plants to the draft. They are scheduled in the scenario from `with_placeholders`."""
    for reservoir, schedule in zip(draft.reservoirs, _schedules(draft, provisional, placeholders), strict=True):
        plant = reservoir.plant
        draft.add_plant(plant, schedule.mw)
        # The extra penny puts the spare capacity behind the plant whose cost set the value of the water.
        spare_cost = plant.cost_per_mwh + schedule.water_value_per_mwh + PENNY_PER_MWH
        # Water that is worth as much as lost load has run out, and spare capacity would invent more.
        highest_cost = provisional.spec.market.value_of_lost_load - _carbon_cost_per_mwh(draft, reservoir)
        spare_mw = np.where(spare_cost < highest_cost, np.round(reservoir.most_mw - schedule.mw, MW_DECIMALS), 0)
        if spare_mw.any():
            spare_plant = replace(plant, cost_per_mwh=np.minimum(spare_cost, highest_cost))
            draft.reservoir_spare_plants.add(draft.add_plant(spare_plant, np.maximum(spare_mw, 0), suffix=" headroom"))
        draft.notes.add_loss(
            "Inflow and other limited energy is scheduled once, for the standing fleet. What new wind or solar "
            "displaces is spilled, not saved, and nothing limits the energy of the headroom, which is offered at the "
            "value of water",
            {plant.name: float(reservoir.most_mw.max())},
        )


def _schedules(draft: Draft, scenario: Scenario, placeholders: list[str]) -> list[Schedule]:
    """Schedules each reservoir against a dispatch that has the others' latest schedules, and no storage."""
    # If nothing else varies, the scenario does not have the network's number of hours.
    hours = draft.components.hours
    hourly = {key: np.resize(values, hours) for key, values in scenario.hourly.items()}
    scenario = replace(scenario, hours=hours, sites=sites_of(scenario.spec, hourly)).with_keys(storage={})
    wind_and_solar_mw = sum(site.existing_mw * site.availability for site in scenario.sites)

    # Until it is scheduled, each reservoir spreads its water evenly.
    capacity_keys = [("plants", name, "capacity_mw") for name in placeholders]
    for key, reservoir in zip(capacity_keys, draft.reservoirs, strict=True):
        hourly[key] = np.minimum(reservoir.most_mw, reservoir.inflow_mw.mean() + (reservoir.start_mwh or 0) / hours)

    schedules = {}
    for _ in range(_ROUNDS if len(placeholders) > 1 else 1):
        for key, reservoir in zip(capacity_keys, draft.reservoirs, strict=True):
            hourly[key] = np.zeros(hours)
            dispatch = no_entry_dispatch(replace(scenario, hourly=dict(hourly)))
            zone = scenario.zones.index(reservoir.plant.zone)
            steps = saving_from_supply(dispatch, dispatch.replaceable(), zone, reservoir.most_mw)
            own_cost_per_mwh = reservoir.plant.cost_per_mwh + _carbon_cost_per_mwh(draft, reservoir)
            saving_per_mwh = steps.per_mwh.T - own_cost_per_mwh[:, None]
            other_reservoirs_mw = sum(hourly[other] for other in capacity_keys)
            net_demand_mw = dispatch.system.demand_mw.sum(axis=0) - wind_and_solar_mw - other_reservoirs_mw
            schedules[key] = best_schedule(reservoir, steps.mw.T, saving_per_mwh, net_demand_mw)
            hourly[key] = schedules[key].mw
    return list(schedules.values())


def _carbon_cost_per_mwh(draft: Draft, reservoir: Reservoir) -> float:
    return draft.carbon_price_per_t * max(reservoir.plant.tco2_per_mwh, 0)
