"""Fits the papers' linear model of curtailment to a site's hourly curtailment. EPRG 2036, section 3.2."""

from typing import NamedTuple

import numpy as np

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import require
from experiments import theory
from experiments.hourly.next_mw import NEGLIGIBLE_SHARE, NextMw
from experiments.hourly.snapshot import Snapshot, snapshot_of

_EDGE_SHARE = 0.01
"""The edge of curtailment is the hours that it reaches or leaves when capacity changes by this share."""


class Calibration(NamedTuple):
    """The linear model of a site's curtailment, with two measurements that it does not hold.

    Attributes
    ----------
    curve : LinearCurtailment
        The calibrated line.
    hours_per_mw : float
        The curtailed hours a year that one more MW adds, as measured. The curve's own figure is what its line
        implies.
    edge_capacity_factor : float
        The site's mean availability in the hours where curtailment just starts. It is NaN if there are none.
    """

    curve: theory.LinearCurtailment
    hours_per_mw: float
    edge_capacity_factor: float


def calibrate(at: Snapshot | Scenario, site: str) -> Calibration:
    """The linear model that has a site's curtailed hours, lost energy and marginal curtailment.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet. A scenario stands for its existing fleet.
    site : str
        The site's name.

    Returns
    -------
    Calibration
        The `curve`, which is a `theory.LinearCurtailment`. It also has the measured `hours_per_mw` a year, and the
        `edge_capacity_factor`: the site's mean availability in the hours where curtailment just starts.

    Raises
    ------
    InputError
        If the site is not curtailed.

    References
    ----------
    Newbery, EPRG 2036, section 3.2.
    """
    snapshot = snapshot_of(at)
    index = snapshot.index(site)
    figures = NextMw(snapshot, index).curtailment
    capacity_mw, hours = figures["capacity_mw"], figures["curtailed_hours"]
    spill_mwh = HOURS_PER_YEAR * figures["average_curtailment"] * capacity_mw
    require(spill_mwh > 0, "A calibration needs some curtailment", f"{site} has none at {capacity_mw:,g} MW")
    slope = HOURS_PER_YEAR * figures["marginal_curtailment"] / hours

    change_mw = np.where(np.arange(len(snapshot.mw)) == index, _EDGE_SHARE * capacity_mw, 0.0)
    curtailed_with_less = snapshot.at(snapshot.mw - change_mw).curtailed_mw[index] > NEGLIGIBLE_SHARE * capacity_mw
    curtailed_with_more = snapshot.at(snapshot.mw + change_mw).curtailed_mw[index] > NEGLIGIBLE_SHARE * capacity_mw
    hours_added = HOURS_PER_YEAR * float(curtailed_with_more.mean() - curtailed_with_less.mean())
    edge_availability = snapshot.scenario.sites[index].availability[curtailed_with_less != curtailed_with_more]
    return Calibration(
        curve=theory.LinearCurtailment.from_spill(capacity_mw, hours, spill_mwh, slope),
        hours_per_mw=hours_added / (2 * _EDGE_SHARE * capacity_mw),
        edge_capacity_factor=float(edge_availability.mean()) if len(edge_availability) else np.nan,
    )
