"""A battery behind a wind farm's export limit, run in time order. Newbery, EPRG 2608, section 4 and appendix B.

The paper gives no rule of operation. Here the battery starts empty, takes all the surplus that it can, and releases as
soon as the connection has room. It loses energy as it charges, and `hours` of full power can be released when full.
"""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import Floats, Ints, runs
from abm.common.ranges import NonNegative, NonNegativeSeries, Positive, PositiveShare, Share, checked, require


class BatteryRun(NamedTuple):
    """By hour."""

    surplus_mw: Floats
    charge_mw: Floats
    release_mw: Floats

    @property
    def stored_share(self) -> float:
        """Of the surplus: the paper's β*."""
        require(self.surplus_mw.any(), "A stored share needs some output above the limit", "there is none")
        return float(self.charge_mw.sum() / self.surplus_mw.sum())


@checked
def run_battery(
    output_mw: NonNegativeSeries, limit_mw: NonNegative, power_mw: Positive, hours: Positive, efficiency: PositiveShare
) -> BatteryRun:
    """Runs the battery through a series of hourly output."""
    require(output_mw.ndim == 1, "run_battery needs one series of output", f"it has {len(output_mw)}")
    level, charged, released = 0.0, [], []
    for over_mw in (output_mw - limit_mw).tolist():
        charged.append(max(min(over_mw, power_mw, (power_mw * hours - level) / efficiency), 0))
        released.append(max(min(-over_mw, power_mw, level), 0))
        level += efficiency * charged[-1] - released[-1]
    return BatteryRun(np.maximum(output_mw - limit_mw, 0), np.array(charged, float), np.array(released, float))


def marginal_stored_share(run: BatteryRun, with_lower_limit: BatteryRun) -> float:
    """Of the extra surplus that a lower limit causes: the paper's β. Spells that merge can make it negative."""
    extra_mwh = float(with_lower_limit.surplus_mw.sum() - run.surplus_mw.sum())
    require(extra_mwh > 0, "marginal_stored_share needs the second run to have more surplus", "it has not")
    return float(with_lower_limit.charge_mw.sum() - run.charge_mw.sum()) / extra_mwh


@checked
def spell_hours(output_mw: NonNegativeSeries, limit_mw: NonNegative) -> Ints:
    """The length of each unbroken spell of output above the limit, in time order. EPRG 2608, figure A1."""
    require(output_mw.ndim == 1, "spell_hours needs one series of output", f"it has {len(output_mw)}")
    starts, ends = runs(output_mw > limit_mw)
    return ends - starts


@checked
def free_energy_gain_per_year(
    price_per_mwh: NonNegative, efficiency: PositiveShare, stored_share: Share, surplus_mwh: NonNegative
) -> float:
    """The first gain, over a battery on the grid that has to buy what it releases. EPRG 2608, eq. 13."""
    return price_per_mwh * efficiency * stored_share * surplus_mwh


@checked
def smaller_tec_gain_per_year(
    charge_per_mw_year: NonNegative, cut_mw: NonNegative, efficiency: PositiveShare, marginal_stored_share: Share
) -> float:
    """The second gain, from a small cut in TEC below its best level without the battery. EPRG 2608, eq. 14."""
    return efficiency * marginal_stored_share * charge_per_mw_year * cut_mw
