"""Where entry stops along a path of growing capacity. Simshauser and Newbery, EPRG 2322."""

import numpy as np

from abm.common.ranges import FiniteSeries, NonNegativeSeries, checked, require, require_same_hours


@checked
def entry_mw(capacity_mw: NonNegativeSeries, profit: FiniteSeries) -> float:
    """The capacity at which entry stops, because profit first turns negative.

    Parameters
    ----------
    capacity_mw : array_like
        The capacity at each point of the path, in MW, in the order in which it is built.
    profit : array_like
        Revenue less cost at each point, in any unit. Give the average MW's profit for pro rata, and the last MW's
        for priority access (LIFO).

    Returns
    -------
    float
        The capacity in MW, interpolated between the points on either side of zero profit.

    Raises
    ------
    InputError
        If the path starts in loss, or never reaches one.

    References
    ----------
    Simshauser and Newbery, EPRG 2322, figures 7 and 8.

    Examples
    --------
    >>> import gridentry
    >>> gridentry.theory.entry_mw(capacity_mw=[1000, 2000, 3000], profit=[30, 10, -10])
    2500.0
    """
    require_same_hours("entry_mw", capacity_mw=capacity_mw, profit=profit)
    needs = "entry_mw needs a path that starts in profit and ends in loss"
    require(profit[0] >= 0, needs, f"it starts with a loss, at {capacity_mw[0]:,g} MW")
    require((profit < 0).any(), needs, f"entry still pays at {capacity_mw[-1]:,g} MW")
    first_loss = int(np.argmax(profit < 0))
    either_side = [first_loss, first_loss - 1]  # np.interp needs the profits in rising order.
    return float(np.interp(0, profit[either_side], capacity_mw[either_side]))
