"""Sets the scenario's market: its hub, its value of lost load and its carbon price."""

import numpy as np

from abm.scenario.keys.schema import Market
from experiments.pypsa_exchange.importing.converting.draft import Draft, Keys
from experiments.pypsa_exchange.importing.notes import amount
from experiments.pypsa_exchange.importing.reading.components import Components

_CARBON_CAP_TYPES = ("primary_energy", "co2_atmosphere")
"""The types of GlobalConstraint that can cap emissions."""
_LOST_LOAD_OVER_DEAREST_SUPPLY = 2
"""Where a network sheds no load, lost load costs at least this multiple of its dearest supply."""
_SAME_COST_SHARE = 0.99
"""A cost of shedding counts as the same as the highest if it is at least this share of it."""


def choose_hub(draft: Draft) -> str:
    """The hub that an export of ours recorded, or else the zone with the most demand."""
    zones, recorded = list(draft.demand_mw), draft.export_record.get("hub")
    return str(recorded) if recorded in zones else max(zones, key=lambda zone: draft.demand_mw[zone].sum())


def market_keys(draft: Draft, hub: str) -> Keys:
    """The scenario's section `market`."""
    draft.notes.add(f"Pricing is zonal, as in PyPSA, and the hub is {hub}. Developers are the default ones")
    market = {"hub": hub, "pricing": "zonal", "value_of_lost_load": _value_of_lost_load(draft)}
    if draft.carbon_price_per_t:
        market["carbon_price_per_t"] = draft.carbon_price_per_t
    return market


def _value_of_lost_load(draft: Draft) -> float:
    """The highest cost per MWh at which the network sheds load, or else one well above that of any supply."""
    costs = [cost for cost in draft.shedding_cost_per_mwh.values() if cost > 0]
    if not costs:
        reservoir_costs = [float(reservoir.plant.cost_per_mwh.max()) for reservoir in draft.reservoirs]
        dearest_per_mwh = max([draft.dearest_supply_per_mwh, *reservoir_costs])
        value = max(Market().value_of_lost_load, _LOST_LOAD_OVER_DEAREST_SUPPLY * dearest_per_mwh)
        draft.notes.add(f"The network sheds no load. Here any shortfall costs {value:,.6g} per MWh")
        return value
    value = max(costs)
    draft.notes.add(
        f"Load shedding became a value of lost load of {value:,.6g}, in every zone", *draft.shedding_cost_per_mwh
    )
    if min(costs) < _SAME_COST_SHARE * value:
        draft.notes.add_loss(f"Some load could be shed at {min(costs):,.6g} per MWh, and now costs {value:,.6g}")
    return value


def carbon_price_per_t(components: Components) -> float:
    """The sum of the shadow prices of any solved caps on emissions. Every other global constraint is dropped."""
    network, notes, total_per_t = components.network, components.notes, 0.0
    for name, row in components.rows("GlobalConstraint").items():
        limit = f"{row['carrier_attribute']} {row['sense']} {amount(row['constant'])}"
        is_carbon_cap = row["type"] in _CARBON_CAP_TYPES and row["carrier_attribute"] == "co2_emissions"
        is_solved_cap = components.optimised and is_carbon_cap
        # PyPSA's shadow price, mu, is negative where a cap binds.
        if is_solved_cap and row["mu"] < 0:
            # PyPSA weighs emissions and costs by different weightings, of the snapshots and of any period.
            snapshots, periods = network.snapshot_weightings.sum(), network.investment_period_weightings
            price_per_t = -row["mu"] * snapshots["generators"] / snapshots["objective"]
            price_per_t *= (periods["years"] / periods["objective"]).prod()
            total_per_t += float(price_per_t)
            notes.add_loss(
                f"The GlobalConstraint {name} ({limit}) became a fixed carbon price of {amount(price_per_t)} per "
                "tonne, which is its shadow price"
            )
        elif is_solved_cap and row["mu"] == 0:
            notes.add("Dropped each cap on emissions that had no shadow price in PyPSA's solution", name)
        else:
            notes.add_loss(f"Dropped the GlobalConstraint: {name} ({row['type']}, {limit})")
    return total_per_t


def note_merit_order(draft: Draft) -> None:
    """Notes where the regimes do not dispatch in PyPSA's merit order."""
    site_costs = {site["variable_cost_per_mwh"] / site.get("loss_factor", 1) for site in draft.keys["sites"].values()}
    if draft.cheapest_plant_per_mwh < max(site_costs, default=-np.inf):
        draft.notes.add(
            "Some plants cost less to run than a site. PyPSA and the planner run them first, and the regimes do not"
        )
    if any(plant.get("must_run") for plant in draft.keys["plants"].values()):
        draft.notes.add(
            "Must-run output that has nowhere to go is not produced. PyPSA would have to store or export it"
        )
    if len(site_costs) > 1:
        draft.notes.add(
            "Sites differ in variable cost. PyPSA and the planner curtail the dearest first, and the regimes do not"
        )
