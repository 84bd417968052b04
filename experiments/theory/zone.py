"""A renewable energy zone's line, and where entry behind it stops. Simshauser and Newbery, EPRG 2322."""

import math

import numpy as np

from abm.common.ranges import (
    FiniteSeries,
    NonNegative,
    NonNegativeSeries,
    Positive,
    PositiveShare,
    checked,
    require,
    require_same_hours,
)


@checked
def circuit_mw(amps: NonNegative, kv: Positive = 275.0, power_factor: PositiveShare = 0.93) -> float:
    """What one three-phase circuit carries at this current. EPRG 2322, eq. 1."""
    return math.sqrt(3) * kv * amps * power_factor / 1000


@checked
def line_limit_mw(
    normal_amps: NonNegative,
    emergency_amps: NonNegative,
    reserve_mw: NonNegative = 750.0,
    downstream_mw: NonNegative | None = None,
    kv: Positive = 275.0,
    power_factor: PositiveShare = 0.93,
) -> float:
    """What a double circuit may carry in a season with these ratings. EPRG 2322, eq. 1.

    If one circuit fails, the other at its emergency rating and the system's fast reserve must make up the flow.
    """
    require(
        emergency_amps >= normal_amps,
        f"line_limit_mw needs emergency_amps no lower than normal_amps, {normal_amps:,g}",
        f"it is {emergency_amps:,g}",
    )
    normal_mw, emergency_mw = (circuit_mw(amps, kv, power_factor) for amps in (normal_amps, emergency_amps))
    return min(2 * normal_mw, emergency_mw + reserve_mw, math.inf if downstream_mw is None else downstream_mw)


@checked
def entry_mw(capacity_mw: NonNegativeSeries, profit: FiniteSeries) -> float:
    """Where entry along a path stops: the capacity at which profit first turns negative. EPRG 2322, figures 7 and 8.

    Profit is revenue less cost: on average under pro rata, and at the margin under priority access.
    """
    require_same_hours("entry_mw", capacity_mw=capacity_mw, profit=profit)
    needs = "entry_mw needs a path that starts in profit and ends in loss"
    require(profit[0] >= 0, needs, f"it starts with a loss, at {capacity_mw[0]:,g} MW")
    require((profit < 0).any(), needs, f"entry still pays at {capacity_mw[-1]:,g} MW")
    first = int(np.argmax(profit < 0))
    return float(np.interp(0, profit[[first, first - 1]], capacity_mw[[first, first - 1]]))
