"""Curtailment on a linear duration curve that scales with capacity. Newbery, EPRG 2503, and 2608, appendix A.

The curve gives the share of capacity that output exceeds for a share y of the time, as max(1 − a·y, (1 − y)/a). So
it has two straight legs, which meet at y = 1/(1 + a). The formulas for curtailment hold only on the upper leg, whose
`slope` is a. `linear_curtailment.py` has the papers' other linear model, whose curve shifts and does not scale.
"""

from typing import Annotated

from abm.common.ranges import NonNegative, Positive, Range, Share, checked, require

Slope = Annotated[float, Range("1 or more", 1)]

_TIME_SHARE_ROUNDING = 1e-12


@checked
def output_exceeded(time_share: Share, slope: Slope) -> float:
    """The level of output that is exceeded for a share of the time, on the linear duration curve.

    Parameters
    ----------
    time_share : float
        The share of the year, from 0 to 1.
    slope : float
        The slope a of the duration curve max(1 − a·y, (1 − y)/a), which is 1 or more. The curve's mean is 1/(1 + a).

    Returns
    -------
    float
        The output, as a share of capacity.

    References
    ----------
    Newbery, EPRG 2608, eq. 4.
    """
    return max(1 - slope * time_share, (1 - time_share) / slope)


@checked
def curtailed_time_share(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope) -> float:
    """The share of the year in which some output is curtailed, which is the papers' y*.

    Parameters
    ----------
    capacity_mw : float
        The fleet's capacity, in MW.
    onset_mw : float
        The capacity at which curtailment starts, in MW. It is the export limit, if output peaks at full capacity.
    slope : float
        The slope a of the duration curve max(1 − a·y, (1 − y)/a), which is 1 or more. The curve's mean is 1/(1 + a).

    Returns
    -------
    float
        The share of the year. It is 0 up to the onset.

    Raises
    ------
    InputError
        If curtailment would pass the curve's upper leg, by lasting for more than 1/(1 + slope) of the year.

    References
    ----------
    Newbery, EPRG 2608, eq. 5.
    """
    time_share = max(1 - onset_mw / capacity_mw, 0) / slope
    require_upper_leg(time_share, slope)
    return time_share


def require_upper_leg(time_share: float, slope: float) -> None:
    """Refuses curtailment that lasts long enough to pass the kink in the duration curve."""
    require(
        time_share <= 1 / (1 + slope) + _TIME_SHARE_ROUNDING,
        "The closed form needs curtailment to stay on the upper leg of the duration curve, for at most "
        f"1/(1 + slope) = {1 / (1 + slope):.3f} of the year",
        f"it would last {time_share:.3f}",
    )


@checked
def average_curtailment(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope) -> float:
    """The output that each MW of a fleet loses, on the linear duration curve.

    Parameters
    ----------
    capacity_mw : float
        The fleet's capacity, in MW.
    onset_mw : float
        The capacity at which curtailment starts, in MW. It is the export limit, if output peaks at full capacity.
    slope : float
        The slope a of the duration curve max(1 − a·y, (1 − y)/a), which is 1 or more. The curve's mean is 1/(1 + a).

    Returns
    -------
    float
        The mean MW lost, as a share of capacity. It is 0 up to the onset.

    Raises
    ------
    InputError
        If curtailment would pass the curve's upper leg, by lasting for more than 1/(1 + slope) of the year.

    References
    ----------
    Newbery, EPRG 2503, eq. 1.

    Examples
    --------
    >>> import gridentry
    >>> round(gridentry.theory.average_curtailment(capacity_mw=2000, onset_mw=1000, slope=1.5), 4)
    0.0833
    """
    return max(1 - onset_mw / capacity_mw, 0) * curtailed_time_share(capacity_mw, onset_mw, slope) / 2


@checked
def marginal_curtailment(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope) -> float:
    """What one more MW adds to the whole fleet's lost output, on the linear duration curve.

    Parameters
    ----------
    capacity_mw : float
        The fleet's capacity, in MW.
    onset_mw : float
        The capacity at which curtailment starts, in MW. It is the export limit, if output peaks at full capacity.
    slope : float
        The slope a of the duration curve max(1 − a·y, (1 − y)/a), which is 1 or more. The curve's mean is 1/(1 + a).

    Returns
    -------
    float
        The extra mean MW lost, as a share of the extra MW. It is 0 up to the onset.

    Raises
    ------
    InputError
        If curtailment would pass the curve's upper leg, by lasting for more than 1/(1 + slope) of the year.

    References
    ----------
    Newbery, EPRG 2503, eq. 1.

    Examples
    --------
    >>> import gridentry
    >>> round(gridentry.theory.marginal_curtailment(capacity_mw=2000, onset_mw=1000, slope=1.5), 4)
    0.25
    """
    return (1 + onset_mw / capacity_mw) * curtailed_time_share(capacity_mw, onset_mw, slope) / 2


@checked
def marginal_to_average_ratio(capacity_mw: Positive, onset_mw: NonNegative, slope: Slope | None = None) -> float:
    """Marginal over average curtailment, on a straight duration curve that scales with capacity.

    Parameters
    ----------
    capacity_mw : float
        The fleet's capacity, in MW.
    onset_mw : float
        The capacity at which curtailment starts, in MW. It is the export limit, if output peaks at full capacity.
    slope : float, optional
        The slope of the curve's upper leg, 1 or more. The ratio does not depend on it. Give it to check that
        curtailment stays on that leg.

    Returns
    -------
    float
        The ratio, which is 1 or more.

    Raises
    ------
    InputError
        If nothing is curtailed, or if a slope is given and curtailment would pass the upper leg.

    References
    ----------
    Newbery, EPRG 2503, eq. 2.

    Examples
    --------
    >>> import gridentry
    >>> gridentry.theory.marginal_to_average_ratio(capacity_mw=2000, onset_mw=1000)
    3.0
    """
    require_curtailment(capacity_mw, onset_mw)
    if slope is not None:
        curtailed_time_share(capacity_mw, onset_mw, slope)  # It refuses curtailment past the upper leg.
    return (capacity_mw + onset_mw) / (capacity_mw - onset_mw)


def require_curtailment(capacity_mw: float, onset_mw: float) -> None:
    """Refuses a fleet that is too small to be curtailed."""
    needs = f"The formula needs some curtailment, so capacity_mw above the onset, {onset_mw:,g}"
    require(capacity_mw > onset_mw, needs, f"it is {capacity_mw:,g}")


@checked
def flexibility_effect_per_mw(capacity_mw: Positive, onset_mw: Positive, slope: Slope) -> float:
    """The change in marginal curtailment when flexibility, such as trade or storage, raises the onset by 1 MW.

    It is negative, which is the paper's proposition: more flexibility lowers marginal cost, though it raises the
    ratio of marginal to average curtailment.

    Parameters
    ----------
    capacity_mw : float
        The fleet's capacity, in MW.
    onset_mw : float
        The capacity at which curtailment starts, in MW. It is the export limit, if output peaks at full capacity.
    slope : float
        The slope a of the duration curve max(1 − a·y, (1 − y)/a), which is 1 or more.

    Returns
    -------
    float
        The change, as a share of capacity, per MW of onset.

    Raises
    ------
    InputError
        If nothing is curtailed, or if curtailment would pass the curve's upper leg.

    References
    ----------
    Newbery, EPRG 2503, eq. 19.
    """
    require_curtailment(capacity_mw, onset_mw)
    curtailed_time_share(capacity_mw, onset_mw, slope)  # It refuses curtailment past the upper leg.
    return -onset_mw / (slope * capacity_mw**2)


@checked
def kinked_flexibility_effect_per_mw(
    capacity_mw: Positive, onset_mw: Positive, lower_leg_mw: Positive, time_share_per_mw: Positive
) -> float:
    """The paper's approximation of `flexibility_effect_per_mw`, for a duration curve with a steep tip.

    Curtailment takes all of the tip, and reaches the flatter leg below it. The exact effect is −time_share_per_mw ×
    onset_mw / capacity_mw, which is a little smaller in size.

    Parameters
    ----------
    capacity_mw : float
        The fleet's capacity, in MW.
    onset_mw : float
        The capacity at which curtailment starts, in MW. It is the export limit, if output peaks at full capacity.
    lower_leg_mw : float
        The output at which the flatter leg, if extended, meets the axis of output, in MW.
    time_share_per_mw : float
        The share of the year that is added along that leg for each MW less of output.

    Returns
    -------
    float
        The change in marginal curtailment, as a share of capacity, per MW of onset.

    Raises
    ------
    InputError
        Unless onset_mw < lower_leg_mw <= capacity_mw.

    References
    ----------
    Newbery, EPRG 2503, eq. 20.
    """
    require(
        onset_mw < lower_leg_mw <= capacity_mw,
        "The kinked curve needs onset_mw < lower_leg_mw <= capacity_mw",
        f"they are {onset_mw:,g}, {lower_leg_mw:,g} and {capacity_mw:,g}",
    )
    return -time_share_per_mw * (2 * onset_mw + capacity_mw - lower_leg_mw) / (2 * capacity_mw)
