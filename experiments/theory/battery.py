"""A battery behind a wind farm's export limit (its TEC). Newbery, EPRG 2608, section 4 and appendix B."""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import Floats, Ints, runs
from abm.common.ranges import NonNegative, NonNegativeSeries, Positive, PositiveShare, Share, checked, require


class BatteryRun(NamedTuple):
    """What a battery did in each hour.

    Attributes
    ----------
    surplus_mw : numpy.ndarray
        The farm's output above its export limit, in MW. Without the battery, all of it would be lost.
    charge_mw : numpy.ndarray
        The part of the surplus that the battery takes, in MW before losses.
    release_mw : numpy.ndarray
        What the battery sends to the grid, in MW.
    """

    surplus_mw: Floats
    charge_mw: Floats
    release_mw: Floats

    @property
    def stored_share(self) -> float:
        """The share of the surplus that the battery takes, which is the paper's β*."""
        require(self.surplus_mw.any(), "A stored share needs some output above the limit", "there is none")
        return float(self.charge_mw.sum() / self.surplus_mw.sum())


@checked
def run_battery(
    output_mw: NonNegativeSeries, limit_mw: NonNegative, power_mw: Positive, hours: Positive, efficiency: PositiveShare
) -> BatteryRun:
    """Runs a battery behind an export limit through a farm's hourly output, in time order.

    The paper gives no rule of operation. Here the battery starts empty, takes all the surplus that it can, and
    releases as soon as the connection has headroom. It loses energy only as it charges.

    Parameters
    ----------
    output_mw : array_like
        The farm's potential output in each hour, in MW.
    limit_mw : float
        The export limit, in MW.
    power_mw : float
        The most that the battery can take or release, in MW.
    hours : float
        The hours for which a full battery can release at full power.
    efficiency : float
        The battery's round-trip efficiency, above 0 and up to 1.

    Returns
    -------
    BatteryRun
        `surplus_mw`, `charge_mw` and `release_mw` in each hour, and the `stored_share` of the whole surplus.

    References
    ----------
    Newbery, EPRG 2608, section 4 and appendix B.

    Examples
    --------
    >>> import gridentry
    >>> run = gridentry.theory.run_battery([12, 16, 8, 0], limit_mw=10, power_mw=4, hours=2, efficiency=0.75)
    >>> run.charge_mw.tolist(), run.release_mw.tolist()
    ([2.0, 4.0, 0.0, 0.0], [0.0, 0.0, 2.0, 2.5])
    >>> run.stored_share
    0.75
    """
    require(output_mw.ndim == 1, "run_battery needs one series of output", f"it has {len(output_mw)}")
    stored_mwh = 0.0
    charge_mw, release_mw = [], []
    for over_limit_mw in (output_mw - limit_mw).tolist():
        charge_mw.append(max(min(over_limit_mw, power_mw, (power_mw * hours - stored_mwh) / efficiency), 0))
        release_mw.append(max(min(-over_limit_mw, power_mw, stored_mwh), 0))
        stored_mwh += efficiency * charge_mw[-1] - release_mw[-1]
    surplus_mw = np.maximum(output_mw - limit_mw, 0)
    return BatteryRun(surplus_mw, np.array(charge_mw, float), np.array(release_mw, float))


def marginal_stored_share(run: BatteryRun, with_lower_limit: BatteryRun) -> float:
    """The share that a battery takes of the extra surplus from a lower export limit, which is the paper's β.

    Parameters
    ----------
    run : BatteryRun
        A result of `run_battery`.
    with_lower_limit : BatteryRun
        The result for the same output and battery, behind a lower limit.

    Returns
    -------
    float
        The extra MWh charged for each extra MWh of surplus. It can be negative, where spells of surplus merge and
        leave the battery no time to empty.

    Raises
    ------
    InputError
        If the second run has no more surplus than the first.

    References
    ----------
    Newbery, EPRG 2608, section 4.
    """
    extra_mwh = float(with_lower_limit.surplus_mw.sum() - run.surplus_mw.sum())
    require(extra_mwh > 0, "marginal_stored_share needs the second run to have more surplus", "it has not")
    return float(with_lower_limit.charge_mw.sum() - run.charge_mw.sum()) / extra_mwh


@checked
def spell_hours(output_mw: NonNegativeSeries, limit_mw: NonNegative) -> Ints:
    """The length of each unbroken spell of output above an export limit.

    Parameters
    ----------
    output_mw : array_like
        The farm's potential output in each hour, in MW.
    limit_mw : float
        The export limit, in MW.

    Returns
    -------
    numpy.ndarray
        The lengths in hours, in time order.

    References
    ----------
    Newbery, EPRG 2608, figure A1.
    """
    require(output_mw.ndim == 1, "spell_hours needs one series of output", f"it has {len(output_mw)}")
    starts, ends = runs(output_mw > limit_mw)
    return ends - starts


@checked
def free_energy_gain_per_year(
    price_per_mwh: NonNegative, efficiency: PositiveShare, stored_share: Share, surplus_mwh: NonNegative
) -> float:
    """What a battery gains by charging on surplus, where one on the grid has to buy what it releases.

    This is the first of the paper's two gains from placing a battery behind the export limit.

    Parameters
    ----------
    price_per_mwh : float
        The price that the battery on the grid pays, per MWh.
    efficiency : float
        The battery's round-trip efficiency, above 0 and up to 1.
    stored_share : float
        The share of the surplus that the battery takes, from 0 to 1. It is the paper's β*.
    surplus_mwh : float
        The farm's output above its export limit, in MWh a year.

    Returns
    -------
    float
        The gain, in money a year.

    References
    ----------
    Newbery, EPRG 2608, eq. 13.
    """
    return price_per_mwh * efficiency * stored_share * surplus_mwh


@checked
def smaller_tec_gain_per_year(
    charge_per_mw_year: NonNegative, cut_mw: NonNegative, efficiency: PositiveShare, marginal_stored_share: Share
) -> float:
    """What a battery gains by letting the farm cut its TEC a little, from the level that is best without it.

    This is the second of the paper's two gains. At that level the charge saved just pays for the sales lost, so the
    gain is the part of those sales that the battery recovers.

    Parameters
    ----------
    charge_per_mw_year : float
        The transmission charge, per MW of TEC and year.
    cut_mw : float
        The cut in TEC, in MW.
    efficiency : float
        The battery's round-trip efficiency, above 0 and up to 1.
    marginal_stored_share : float
        The share that the battery takes of the extra surplus, from 0 to 1. It is the paper's β.

    Returns
    -------
    float
        The gain, in money a year.

    References
    ----------
    Newbery, EPRG 2608, eq. 14.
    """
    return efficiency * marginal_stored_share * charge_per_mw_year * cut_mw
