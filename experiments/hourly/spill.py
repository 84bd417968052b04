"""The shape of the fleet's curtailment: the linear model's calibration, and hydrogen. EPRG 2036 and 2320."""

from typing import NamedTuple

import numpy as np

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, yearly
from abm.common.ranges import NonNegative, Positive, PositiveShare, checked, require
from abm.grid.flexibility.cost_steps import cost_of_demand
from abm.grid.system import Offers
from experiments import theory
from experiments.hourly.margins import NOISE, Margin
from experiments.hourly.snapshot import Snapshot, snapshot_of

_ROUND_TRIP = theory.hydrogen_screening(0, 0).round_trip
_NEAR_SHARE = 0.01
"""The edge of curtailment is the hours that it reaches or leaves when capacity changes by this share."""


class Calibration(NamedTuple):
    curve: theory.LinearCurtailment
    hours_per_mw: float
    """Measured, where the curve's own is what its straight line implies."""
    edge_capacity_factor: float
    """The site's mean availability in the hours where curtailment just starts. NaN if there is none."""


class Electrolyser(NamedTuple):
    capacity_factor: float
    captured_share: float
    """Of all the spill."""
    avoided_t_per_year: float


def calibrate(at: Snapshot | Scenario, site: str) -> Calibration:
    """The linear model with this site's hours, spill and marginal curtailment. EPRG 2036, section 3.2."""
    at = snapshot_of(at)
    index = at.index(site)
    found, mw = Margin(at, index).curtailment, float(at.mw[index])
    hours, spill_mwh = found["curtailed_hours"], HOURS_PER_YEAR * found["average_curtailment"] * mw
    require(spill_mwh > 0, "A calibration needs some curtailment", f"{site} has none at {mw:,g} MW")
    slope = HOURS_PER_YEAR * found["marginal_curtailment"] / hours
    change_mw = _NEAR_SHARE * mw * (np.arange(len(at.mw)) == index)
    less, more = (at.at(at.mw + sign * change_mw).curtailed_mw[index] > NOISE * mw for sign in (-1, 1))
    edge = at.scenario.sites[index].availability[less != more]
    return Calibration(
        theory.LinearCurtailment.from_spill(mw, hours, spill_mwh, slope),
        HOURS_PER_YEAR * float(more.mean() - less.mean()) / (2 * _NEAR_SHARE * mw),
        float(edge.mean()) if len(edge) else np.nan,
    )


@checked
def electrolyser(
    at: Snapshot | Scenario,
    zone: str,
    capacity_mw: Positive,
    displaced_tco2_per_mwh: NonNegative,
    round_trip: PositiveShare = _ROUND_TRIP,
) -> Electrolyser:
    """One that runs only on the spill that can reach its zone. EPRG 2320, section 4.2."""
    at = snapshot_of(at)
    spill_mwh = yearly(at.curtailed_mw)
    zones = np.array([site.zone for site in at.scenario.sites])
    spill, wanted_mw = (
        Offers(zones, at.curtailed_mw, np.zeros((len(zones), 1))),
        np.full(at.scenario.hours, capacity_mw),
    )
    steps = cost_of_demand(at.operation.dispatch, spill, at.zone_index(zone), wanted_mw)
    used_mwh = yearly(steps.mw.sum(axis=1))
    return Electrolyser(
        used_mwh / (HOURS_PER_YEAR * capacity_mw),
        used_mwh / spill_mwh if spill_mwh else 0.0,
        used_mwh * round_trip * displaced_tco2_per_mwh,
    )
