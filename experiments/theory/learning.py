"""Learning by doing, and the subsidy that it justifies. Newbery, EPRG 2036, appendix B."""

import math
from typing import Annotated

from abm.common.ranges import NonNegative, Positive, Range, Share, checked, require


@checked
def learning_rate(exponent: NonNegative) -> float:
    """The fall in the cost above its floor, each time that the capacity ever built doubles."""
    return 1 - math.pow(2, -exponent)


@checked
def learning_exponent(rate: Annotated[float, Range("a share from 0 to 0.99 (12% is 0.12)", 0, 0.99)]) -> float:
    """The exponent b that has this learning rate."""
    return -math.log2(1 - rate)


@checked
def fitted_learning_exponent(
    earlier_cost: Positive, later_cost: Positive, floor_cost: NonNegative, capacity_ratio: Positive
) -> float:
    """The exponent that joins two costs, between which the capacity ever built grew by `capacity_ratio`."""
    require(
        floor_cost < later_cost <= earlier_cost and capacity_ratio > 1,
        "Learning needs floor_cost < later_cost <= earlier_cost, and a capacity_ratio above 1",
        f"they are {floor_cost:g}, {later_cost:g}, {earlier_cost:g} and {capacity_ratio:g}",
    )
    return math.log((earlier_cost - floor_cost) / (later_cost - floor_cost), capacity_ratio)


@checked
def learnt_cost(cost: Positive, floor_cost: NonNegative, capacity_ratio: Positive, exponent: NonNegative) -> float:
    """The unit cost once the capacity ever built has grown by `capacity_ratio`."""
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
    """What a MW built in `year` saves later builders, as a share of the unit cost in year 0 (not in that year).

    The capacity ever built grows at `growth` until `saturation_year`, and then at `later_growth` until learning ends
    in `last_year`. The rates are continuous.
    """
    require(
        year <= saturation_year <= last_year,
        "The subsidy needs year <= saturation_year <= last_year",
        f"they are {year:g}, {saturation_year:g} and {last_year:g}",
    )

    def saved(rate: float, start: float, end: float) -> float:
        fall = exponent * rate + discount_rate
        return exponent * rate / fall * (math.exp(-fall * start) - math.exp(-fall * end)) if fall else 0.0

    carried = math.exp(-exponent * (growth - later_growth) * saturation_year)
    total = saved(growth, year, saturation_year) + carried * saved(later_growth, saturation_year, last_year)
    return (1 - floor_share) * math.exp(discount_rate * year) * total
