"""Learning by doing, and the subsidy that it justifies. Newbery, EPRG 2036, appendix B.

The part of the unit cost that lies above a floor is in proportion to Q^−b, where Q is the capacity ever built and b
is the learning exponent.
"""

import math
from typing import Annotated

from abm.common.ranges import NonNegative, Positive, Range, Share, checked, require


@checked
def learning_rate(exponent: NonNegative) -> float:
    """The fall in the unit cost above its floor, each time that the capacity ever built doubles.

    Parameters
    ----------
    exponent : float
        The learning exponent b, 0 or more. The cost above its floor goes as the capacity ever built to the power −b.

    Returns
    -------
    float
        The fall, as a share of the cost above the floor.

    References
    ----------
    Newbery, EPRG 2036, appendix B.
    """
    return 1 - math.pow(2, -exponent)


@checked
def learning_exponent(rate: Annotated[float, Range("a share from 0 to 0.99 (12% is 0.12)", 0, 0.99)]) -> float:
    """The learning exponent that gives a learning rate. It is the inverse of `learning_rate`.

    Parameters
    ----------
    rate : float
        The share by which the cost above its floor falls with each doubling, from 0 to 0.99.

    Returns
    -------
    float
        The exponent b, which has no unit.

    References
    ----------
    Newbery, EPRG 2036, appendix B.
    """
    return -math.log2(1 - rate)


@checked
def fitted_learning_exponent(
    earlier_cost: Positive, later_cost: Positive, floor_cost: NonNegative, capacity_ratio: Positive
) -> float:
    """The learning exponent that joins the unit costs at two dates.

    Parameters
    ----------
    earlier_cost : float
        The unit cost at the first date, in any unit, such as USD per kW.
    later_cost : float
        The unit cost at the second date, in the same unit.
    floor_cost : float
        The cost below which learning cannot go, in the same unit.
    capacity_ratio : float
        The capacity ever built by the second date, over that by the first.

    Returns
    -------
    float
        The exponent b, which has no unit.

    Raises
    ------
    InputError
        Unless floor_cost < later_cost <= earlier_cost, and the capacity has grown.

    References
    ----------
    Newbery, EPRG 2036, appendix B.
    """
    require(
        floor_cost < later_cost <= earlier_cost and capacity_ratio > 1,
        "Learning needs floor_cost < later_cost <= earlier_cost, and a capacity_ratio above 1",
        f"they are {floor_cost:g}, {later_cost:g}, {earlier_cost:g} and {capacity_ratio:g}",
    )
    return math.log((earlier_cost - floor_cost) / (later_cost - floor_cost), capacity_ratio)


@checked
def learnt_cost(cost: Positive, floor_cost: NonNegative, capacity_ratio: Positive, exponent: NonNegative) -> float:
    """The unit cost once the capacity ever built has grown.

    Parameters
    ----------
    cost : float
        The unit cost at the start, in any unit, such as USD per kW.
    floor_cost : float
        The cost below which learning cannot go, in the same unit.
    capacity_ratio : float
        The capacity ever built by the end, over that at the start.
    exponent : float
        The learning exponent b, 0 or more. The cost above its floor goes as the capacity ever built to the power −b.

    Returns
    -------
    float
        The unit cost at the end, in the unit of `cost`.

    Raises
    ------
    InputError
        If the floor is above the cost.

    References
    ----------
    Newbery, EPRG 2036, appendix B.
    """
    require(floor_cost <= cost, f"learnt_cost needs floor_cost to be {cost:g} at most", f"it is {floor_cost:g}")
    return floor_cost + (cost - floor_cost) * math.pow(capacity_ratio, -exponent)


@checked
def learning_subsidy_share(
    year: NonNegative,
    *,
    exponent: NonNegative,
    floor_share: Share,
    growth: Share,
    later_growth: Share,
    saturation_year: NonNegative,
    last_year: NonNegative,
    discount_rate: Share,
) -> float:
    """The subsidy that learning justifies: what a MW saves all later builders, discounted to when it is built.

    All three rates are continuous, so a rate g multiplies by exp(g) in a year.

    Parameters
    ----------
    year : float
        When the MW is built, in years after year 0.
    exponent : float
        The learning exponent b, 0 or more. The cost above its floor goes as the capacity ever built to the power −b.
    floor_share : float
        The cost below which learning cannot go, as a share of the unit cost in year 0.
    growth : float
        The yearly rate at which the capacity ever built grows until `saturation_year`.
    later_growth : float
        The yearly rate at which it grows from then on.
    saturation_year : float
        When the market saturates, in years after year 0.
    last_year : float
        When learning ends, in years after year 0.
    discount_rate : float
        The yearly discount rate.

    Returns
    -------
    float
        The saving, as a share of the unit cost in year 0, and not of that in `year`.

    Raises
    ------
    InputError
        Unless year <= saturation_year <= last_year.

    References
    ----------
    Newbery, EPRG 2036, appendix B.
    """
    require(
        year <= saturation_year <= last_year,
        "The subsidy needs year <= saturation_year <= last_year",
        f"they are {year:g}, {saturation_year:g} and {last_year:g}",
    )

    def saving(growth_rate: float, start_year: float, end_year: float) -> float:
        """The saving, discounted to year 0, on all that is built between two years of steady growth."""
        decay_rate = exponent * growth_rate + discount_rate
        if not decay_rate:
            return 0.0
        decayed = math.exp(-decay_rate * start_year) - math.exp(-decay_rate * end_year)
        return exponent * growth_rate / decay_rate * decayed

    before_saturation = saving(growth, year, saturation_year)
    # `saving` takes its rate to have held since year 0, so this allows for the other rate before saturation.
    earlier_learning = math.exp(-exponent * (growth - later_growth) * saturation_year)
    after_saturation = earlier_learning * saving(later_growth, saturation_year, last_year)
    return (1 - floor_share) * math.exp(discount_rate * year) * (before_saturation + after_saturation)
