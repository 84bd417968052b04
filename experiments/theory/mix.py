"""The best mix of wind and solar behind one limit, under a cap on curtailment. Simshauser and Newbery, EPRG 2322."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.errors import InputError, suggest
from abm.common.ranges import FiniteSeries, NonNegativeSeries, Share, ShareSeries, checked, require, require_same_hours
from experiments.theory.mix_program import MixEconomics, MixProgram

_CEILING_MULTIPLE = 1e4
"""The search gives no technology more capacity than this many times the largest limit."""
_UNBOUNDED_SHARE = 0.99
"""A technology that reaches this share of that ceiling is taken to grow without end."""


class CapBase(StrEnum):
    """What the cap on curtailment is a share of."""

    CAPACITY = "capacity"
    """The cap is in points of capacity factor, which is what the paper's results fit."""
    POTENTIAL = "potential"
    """The cap is a share of potential output, as the paper's eq. 5 is printed."""


class Mix(NamedTuple):
    """A mix of technologies behind one limit, which share its curtailment pro rata.

    Attributes
    ----------
    capacity_mw : numpy.ndarray
        Each technology's capacity, in MW.
    delivered_mwh : numpy.ndarray
        Each technology's delivered output, in MWh a year.
    curtailed_mwh : numpy.ndarray
        Each technology's lost output, in MWh a year.
    objective : float
        What was maximised: the MWh delivered in a year, or the year's profit.
    """

    capacity_mw: Floats
    delivered_mwh: Floats
    curtailed_mwh: Floats
    objective: float


@checked
def best_mix(
    availability: ShareSeries,
    limit_mw: NonNegativeSeries,
    cap: Share,
    *,
    base: CapBase | str = CapBase.CAPACITY,
    margin_per_mwh: FiniteSeries | None = None,
    fixed_cost_per_mw_year: NonNegativeSeries | None = None,
    in_order: bool = False,
) -> Mix:
    """The capacities that give most output or profit behind one limit, with the fleet's curtailment within a cap.

    Parameters
    ----------
    availability : array_like
        The potential output as a share of capacity, with a row for each technology and a column for each hour.
    limit_mw : array_like
        The most that can be exported in each hour, in MW.
    cap : float
        The most that the whole fleet may lose, as a share of `base`.
    base : CapBase or str, default "capacity"
        What the cap is a share of. The paper's results fit "capacity", though its eq. 5 has "potential" output.
    margin_per_mwh : array_like, optional
        The price less the variable cost, per MWh, by hour or by technology and hour. If it is given, with
        `fixed_cost_per_mw_year`, the aim is profit in place of output.
    fixed_cost_per_mw_year : array_like, optional
        Each technology's fixed cost, per MW and year.
    in_order : bool, default False
        Whether each technology takes all that it can before the next is sized. Otherwise they are sized together.

    Returns
    -------
    Mix
        Each technology's `capacity_mw`, and its `delivered_mwh` and `curtailed_mwh` a year. The `objective` is the
        year's MWh or profit.

    Raises
    ------
    InputError
        If neither the cap nor the costs put an end to building, or if only one of the two inputs for profit is
        given.

    References
    ----------
    Simshauser and Newbery, EPRG 2322, eq. 2 to 5.

    Examples
    --------
    >>> import gridentry
    >>> wind, solar = [0.5, 0.2], [0.0, 0.8]
    >>> mix = gridentry.theory.best_mix([wind, solar], limit_mw=[100, 100], cap=0)
    >>> mix.capacity_mw.round().tolist()
    [200.0, 75.0]
    """
    availability = np.atleast_2d(availability)
    count = len(availability)
    require_same_hours("best_mix", availability=availability, limit_mw=limit_mw)
    economics = None
    if margin_per_mwh is not None or fixed_cost_per_mw_year is not None:
        if margin_per_mwh is None or fixed_cost_per_mw_year is None or fixed_cost_per_mw_year.shape != (count,):
            raise InputError(f"For profit, best_mix needs margin_per_mwh, and {count} of fixed_cost_per_mw_year.")
        require_same_hours("best_mix", availability=availability, margin_per_mwh=margin_per_mwh)
        economics = MixEconomics(np.broadcast_to(margin_per_mwh, availability.shape), fixed_cost_per_mw_year)
    return best_mix_between(
        availability,
        limit_mw,
        cap,
        existing_mw=np.zeros(count),
        most_mw=np.full(count, np.inf),
        base=base,
        economics=economics,
        in_order=in_order,
    )


def best_mix_between(
    availability: Floats,
    limit_mw: Floats,
    cap: float,
    *,
    existing_mw: Floats,
    most_mw: Floats,
    base: CapBase | str,
    economics: MixEconomics | None,
    in_order: bool,
) -> Mix:
    """The mix of `best_mix`, with each technology's capacity between `existing_mw` and `most_mw`.

    The existing capacity costs nothing. With no `economics`, the aim is output.
    """
    if base not in tuple(CapBase):
        raise InputError(f'The base of the cap is "{base}". {suggest(str(base), [one.value for one in CapBase])}')
    count = len(availability)
    capacity_factors = availability.mean(axis=1)
    if economics is None:
        # With a margin of 1 and no cost, profit is output.
        economics = MixEconomics(np.ones_like(availability), np.zeros(count))
    allowed_curtailment = cap * (np.ones(count) if base == CapBase.CAPACITY else capacity_factors)
    program = MixProgram(availability, limit_mw, allowed_curtailment, economics, existing_mw)

    ceiling_mw = _CEILING_MULTIPLE * max(float(limit_mw.max()), 1)
    # A technology with no output is not built, though it would raise a cap that is set on capacity.
    highest_mw = np.where(capacity_factors > 0, np.minimum(most_mw, ceiling_mw), existing_mw)
    if in_order:
        capacity_mw = existing_mw
        for may_grow in np.eye(count, dtype=bool):
            capacity_mw = program.solve(capacity_mw, np.where(may_grow, highest_mw, capacity_mw))
    else:
        capacity_mw = program.solve(existing_mw, highest_mw)
    require(
        capacity_mw.max() < _UNBOUNDED_SHARE * ceiling_mw,
        "A best mix needs the cap, or the costs, to put an end to building",
        f"with a cap of {cap:g} one technology could grow for ever",
    )

    potential_mw = capacity_mw @ availability
    accepted_share = np.divide(limit_mw, potential_mw, out=np.ones_like(limit_mw), where=potential_mw > limit_mw)
    delivered_mwh = HOURS_PER_YEAR * capacity_mw * (availability * accepted_share).mean(axis=1)
    curtailed_mwh = HOURS_PER_YEAR * capacity_mw * capacity_factors - delivered_mwh
    objective, _ = program.objective(capacity_mw)
    return Mix(capacity_mw, delivered_mwh, curtailed_mwh, objective)
