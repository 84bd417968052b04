"""What the line out of a renewable energy zone may carry. Simshauser and Newbery, EPRG 2322."""

import math

from abm.common.ranges import NonNegative, Positive, PositiveShare, checked, require


@checked
def circuit_mw(amps: NonNegative, kv: Positive = 275.0, power_factor: PositiveShare = 0.93) -> float:
    """The power that one three-phase circuit carries at a given current.

    Parameters
    ----------
    amps : float
        The current, in amperes.
    kv : float, default 275.0
        The voltage between phases, in kV.
    power_factor : float, default 0.93
        Real power over apparent power, above 0 and up to 1.

    Returns
    -------
    float
        The real power, in MW.

    References
    ----------
    Simshauser and Newbery, EPRG 2322, eq. 1.
    """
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
    """The power that a line of two circuits may carry, in a season with these ratings.

    If one circuit fails, the other at its emergency rating and the system's fast reserve must make up the flow.

    Parameters
    ----------
    normal_amps : float
        One circuit's normal rating, in amperes.
    emergency_amps : float
        One circuit's emergency rating, in amperes.
    reserve_mw : float, default 750.0
        The fast reserve that the system can call on, in MW.
    downstream_mw : float, optional
        Any limit that the grid beyond the line sets, in MW.
    kv : float, default 275.0
        The voltage between phases, in kV.
    power_factor : float, default 0.93
        Real power over apparent power, above 0 and up to 1.

    Returns
    -------
    float
        The limit, in MW.

    Raises
    ------
    InputError
        If the emergency rating is under the normal one.

    References
    ----------
    Simshauser and Newbery, EPRG 2322, eq. 1.

    Examples
    --------
    >>> import gridentry
    >>> round(gridentry.theory.line_limit_mw(normal_amps=1734, emergency_amps=2582))
    1536
    """
    require(
        emergency_amps >= normal_amps,
        f"line_limit_mw needs emergency_amps no lower than normal_amps, {normal_amps:,g}",
        f"it is {emergency_amps:,g}",
    )
    normal_mw = circuit_mw(normal_amps, kv, power_factor)
    emergency_mw = circuit_mw(emergency_amps, kv, power_factor)
    return min(2 * normal_mw, emergency_mw + reserve_mw, math.inf if downstream_mw is None else downstream_mw)
