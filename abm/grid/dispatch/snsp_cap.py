"""Holds the wind and solar in the hub's price area within an hourly cap, as EirGrid's SNSP limit requires."""

import numpy as np

from abm.common.arrays import TINY_MW, Floats


def shares_within(offered_mw: Floats, share: Floats, cap_mw: Floats) -> Floats:
    """Lowers the highest shares to one level, at which the offers deliver no more than the cap.

    `offered_mw` and `share`, which is what the grid alone would accept, are by offer and hour. This is pro rata: all
    shares rise together, and those that a link has not yet stopped are stopped by the cap.
    """
    is_over = (offered_mw * share).sum(axis=0) > cap_mw + TINY_MW
    order = np.argsort(share[:, is_over], axis=0)
    mw = np.take_along_axis(offered_mw[:, is_over], order, axis=0)
    lowest_first = np.take_along_axis(share[:, is_over], order, axis=0)
    # Each row is the level if the offers before it keep their shares. The highest of these is the true one.
    kept_mw = np.cumsum(mw * lowest_first, axis=0) - mw * lowest_first
    rest_mw = np.cumsum(mw[::-1], axis=0)[::-1]
    levels = np.divide(cap_mw[is_over] - kept_mw, rest_mw, out=np.zeros_like(mw), where=rest_mw > 0)
    level = np.ones(len(cap_mw))
    level[is_over] = levels.max(axis=0, initial=0)
    return np.asarray(np.minimum(share, level))
