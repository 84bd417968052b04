"""An electrolyser that runs on spill, which is output that would be curtailed. EPRG 2320, section 4.2."""

from typing import NamedTuple

import numpy as np

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, yearly
from abm.common.ranges import NonNegative, Positive, PositiveShare, checked
from abm.grid.flexibility.cost_steps import cost_of_demand
from abm.grid.offers import Offers
from experiments import theory
from experiments.hourly.snapshot import Snapshot, snapshot_of

_ROUND_TRIP = theory.hydrogen_screening(curtailment=0, displaced_tco2_per_mwh=0).round_trip
"""The round trip at the paper's efficiencies."""


class Electrolyser(NamedTuple):
    """What an electrolyser makes of a fleet's spill.

    Attributes
    ----------
    capacity_factor : float
        The mean power that it takes, as a share of its capacity.
    captured_share : float
        The share that it takes of the whole fleet's spill.
    avoided_t_per_year : float
        The tonnes of CO2 avoided in a year, when its hydrogen is burnt for power.
    """

    capacity_factor: float
    captured_share: float
    avoided_t_per_year: float


@checked
def electrolyser(
    at: Snapshot | Scenario,
    zone: str,
    capacity_mw: Positive,
    displaced_tco2_per_mwh: NonNegative,
    round_trip: PositiveShare = _ROUND_TRIP,
) -> Electrolyser:
    """How much an electrolyser runs, if it takes only the curtailed output that can reach its zone.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet. A scenario stands for its existing fleet.
    zone : str
        The name of the zone in which it stands.
    capacity_mw : float
        The most power that it can take, in MW.
    displaced_tco2_per_mwh : float
        The emissions of the power that the hydrogen displaces, in tonnes of CO2 per MWh of power.
    round_trip : float, optional
        The MWh of power that come back for each MWh taken. The default, about 0.32, is that of
        `theory.hydrogen_screening`.

    Returns
    -------
    Electrolyser
        Its `capacity_factor`, its `captured_share` of all curtailed output, and the `avoided_t_per_year` of CO2.

    References
    ----------
    Newbery, EPRG 2320, section 4.2.
    """
    snapshot = snapshot_of(at)
    spill_mwh = yearly(snapshot.curtailed_mw)
    # Each site offers its spill for nothing, and the headroom that dispatch has left decides how much arrives.
    site_zones = np.array([site.zone for site in snapshot.scenario.sites])
    spill_offers = Offers(site_zones, snapshot.curtailed_mw, np.zeros((len(site_zones), 1)))
    demand_mw = np.full(snapshot.scenario.hours, capacity_mw)
    supply = cost_of_demand(snapshot.operation.dispatch, spill_offers, snapshot.zone_index(zone), demand_mw)
    used_mwh = yearly(supply.mw)
    return Electrolyser(
        capacity_factor=used_mwh / (HOURS_PER_YEAR * capacity_mw),
        captured_share=used_mwh / spill_mwh if spill_mwh else 0.0,
        avoided_t_per_year=used_mwh * round_trip * displaced_tco2_per_mwh,
    )
