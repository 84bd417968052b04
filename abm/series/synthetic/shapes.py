"""Gives a series its shape and its level by formula: a duration curve, and a stated mean."""

import numpy as np
from scipy.optimize import brentq

from abm.common.arrays import Floats
from abm.common.errors import InputError


def duration_curve(slope: float, hours: int) -> Floats:
    """The two-leg duration curve of Newbery, EPRG 2608, eq. 4. Its mean is 1 / (1 + slope)."""
    year_share = (np.arange(hours) + 0.5) / hours
    return np.asarray(np.maximum(1 - slope * year_share, (1 - year_share) / slope))


def scale_to_mean(values: Floats, mean: float) -> Floats:
    """The values times whatever factor gives them this mean."""
    own_mean = float(values.mean())
    if own_mean == mean:
        return values
    if own_mean == 0 or mean / own_mean < 0:
        raise InputError(f"a series whose mean is {own_mean:g} cannot be scaled to a mean of {mean:g}. Remove `mean`.")
    return values * (mean / own_mean)


def availability_to_mean(values: Floats, mean: float) -> Floats:
    """An availability with this mean. It is lowered by a factor but raised by a power, so that no hour goes over 1."""
    if mean <= values.mean():
        return scale_to_mean(values, mean)
    positive = values[values > 0]
    share_with_output = len(positive) / len(values)
    if mean >= share_with_output:
        raise InputError(
            f"a mean of {mean:g} is out of reach, as there is output in {share_with_output:.1%} of hours. "
            f"Give a mean under {share_with_output:.3g}."
        )
    power = brentq(lambda power: float((positive**power).sum()) / len(values) - mean, 0.0, 2.0, xtol=1e-14)
    return np.power(values, float(power))
