"""Curtailment on a linear duration curve that scales with capacity. Newbery, EPRG 2503, and 2608, appendix A.

`onset_mw` is the capacity at which curtailment starts: the export limit, where output peaks at full capacity. `slope`
is a in the curve max(1 − a·y, (1 − y)/a). Curtailment is a share of capacity, not of potential output.
"""

from typing import Annotated

from abm.common.ranges import NonNegative, Positive, Range, Share, checked, require

Slope = Annotated[float, Range("1 or more", 1)]


@checked
def output_exceeded(time_share: Share, slope: Slope) -> float:
    """The share of capacity that output exceeds for this share of the time. EPRG 2608, eq. 4."""
    return max(1 - slope * time_share, (1 - time_share) / slope)


@checked
def curtailed_time_share(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope) -> float:
    """The share of the year with some curtailment, y*. EPRG 2608, eq. 5."""
    share = max(1 - onset_mw / capacity_mw, 0) / slope
    require_upper_leg(share, slope)
    return share


def require_upper_leg(time_share: float, slope: float) -> None:
    require(
        time_share <= 1 / (1 + slope) + 1e-12,
        "The closed form needs curtailment to stay on the upper leg of the duration curve, for at most "
        f"1/(1 + slope) = {1 / (1 + slope):.3f} of the year",
        f"it would last {time_share:.3f}",
    )


@checked
def average_curtailment(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope) -> float:
    """What each MW of the fleet loses. EPRG 2503, eq. 1."""
    return max(1 - onset_mw / capacity_mw, 0) * curtailed_time_share(capacity_mw, onset_mw, slope) / 2


@checked
def marginal_curtailment(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope) -> float:
    """What one more MW adds to the fleet's loss. EPRG 2503, eq. 1."""
    return (1 + onset_mw / capacity_mw) * curtailed_time_share(capacity_mw, onset_mw, slope) / 2


@checked
def marginal_to_average_ratio(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope | None = None) -> float:
    """Marginal over average curtailment on a straight duration curve. EPRG 2503, eq. 2.

    It does not depend on the slope. Give one to check that curtailment stays on the upper leg of a curve with two.
    """
    require_curtailment(capacity_mw, onset_mw)
    if slope is not None:
        curtailed_time_share(capacity_mw, onset_mw, slope)
    return (capacity_mw + onset_mw) / (capacity_mw - onset_mw)


def require_curtailment(capacity_mw: float, onset_mw: float) -> None:
    needs = f"The formula needs some curtailment, so capacity_mw above the onset, {onset_mw:,g}"
    require(capacity_mw > onset_mw, needs, f"it is {capacity_mw:,g}")


@checked
def flexibility_effect_per_mw(capacity_mw: Positive, onset_mw: Positive, slope: Slope) -> float:
    """The change in marginal curtailment when the onset rises by 1 MW. EPRG 2503, eq. 19.

    It is negative, which is the paper's proposition: more flexibility lowers marginal cost, though it raises the ratio
    of marginal to average curtailment.
    """
    require_curtailment(capacity_mw, onset_mw)
    curtailed_time_share(capacity_mw, onset_mw, slope)
    return -onset_mw / (slope * capacity_mw**2)


@checked
def kinked_flexibility_effect_per_mw(
    capacity_mw: Positive, onset_mw: Positive, lower_leg_mw: Positive, time_share_per_mw: Positive
) -> float:
    """The paper's approximation of that effect on a curve with a steep tip. EPRG 2503, eq. 20.

    The leg that is curtailed last meets the axis at `lower_leg_mw`, and lasts `time_share_per_mw` longer for each MW
    less. The exact effect is −time_share_per_mw × onset_mw / capacity_mw, which is a little smaller.
    """
    require(
        onset_mw < lower_leg_mw <= capacity_mw,
        "The kinked curve needs onset_mw < lower_leg_mw <= capacity_mw",
        f"they are {onset_mw:,g}, {lower_leg_mw:,g} and {capacity_mw:,g}",
    )
    return -time_share_per_mw * (2 * onset_mw + capacity_mw - lower_leg_mw) / (2 * capacity_mw)
