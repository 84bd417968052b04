"""Chooses the hours in which one reservoir releases its water, so as to save the most cost.

Each hour has steps of output, and each step saves so much per MWh: the cost of the supply that it displaces.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.converting.draft import Reservoir

MW_DECIMALS = 9
"""A schedule is rounded to this many decimals, which clears it of rounding error."""
_ROUNDING_MWH = 1e-6
_SPILL_SAVING_PER_MWH = -1.0
"""Spilling is a step that saves less than any output, so that it is taken last."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """A reservoir's output in each hour, and what one more MWh of its water would then save."""

    mw: Floats
    water_value_per_mwh: Floats


def best_schedule(reservoir: Reservoir, step_mw: Floats, saving_per_mwh: Floats, net_demand_mw: Floats) -> Schedule:
    """The output that saves the most, given the MW and the saving by hour and step. Ties go to high net demand.

    The water is first shared out as if the reservoir had no limits. It is then full, or empty, in the hour in which
    that passes a limit by most. That splits the record in two, and each part is scheduled in the same way.
    """
    hours, size_mwh = len(step_mw), reservoir.size_mwh
    water_mwh = reservoir.inflow_mw.sum() + (reservoir.start_mwh or 0)

    # Two more steps take any water that saves nothing: the rest of the capacity, and a spill that could take it all.
    step_mw = np.where(saving_per_mwh > 0, step_mw, 0)
    is_useful = step_mw.any(axis=0)
    idle_mw = np.maximum(reservoir.most_mw - step_mw.sum(axis=1), 0)
    step_mw = np.column_stack([step_mw[:, is_useful], idle_mw, np.full(hours, water_mwh + 1)])
    saving_per_mwh = np.column_stack(
        [saving_per_mwh[:, is_useful], np.zeros(hours), np.full(hours, _SPILL_SAVING_PER_MWH)]
    )

    all_hours = np.arange(hours)
    if reservoir.start_mwh is None:
        # A cyclic reservoir may as well be empty at its lowest, so its record is turned to start there.
        release_mw, _ = _share_out(water_mwh, step_mw, saving_per_mwh, net_demand_mw)
        lowest_hour = int(np.cumsum(reservoir.inflow_mw - release_mw).argmin())
        all_hours = np.roll(all_hours, -(lowest_hour + 1))

    output_mw, water_value_per_mwh = np.zeros(hours), np.zeros(hours)
    # Each part that is still to be scheduled has its hours, and its levels at the start and the end.
    parts = [(all_hours, reservoir.start_mwh or 0.0, 0.0)]
    while parts:
        span, start_mwh, end_mwh = parts.pop()
        inflow_mw = reservoir.inflow_mw[span]
        to_release_mwh = start_mwh + inflow_mw.sum() - end_mwh
        release_mw, last_saving = _share_out(to_release_mwh, step_mw[span], saving_per_mwh[span], net_demand_mw[span])
        level_mwh = (start_mwh + np.cumsum(inflow_mw - release_mw))[:-1]
        past_limit_mwh = np.maximum(-level_mwh, level_mwh - size_mwh)
        if past_limit_mwh.max(initial=0) <= _ROUNDING_MWH:
            output_mw[span], water_value_per_mwh[span] = release_mw, max(last_saving, 0)
            continue
        worst = int(past_limit_mwh.argmax())
        limit_mwh = 0.0 if level_mwh[worst] < 0 else size_mwh
        parts += [(span[: worst + 1], start_mwh, limit_mwh), (span[worst + 1 :], limit_mwh, end_mwh)]
    # What is released beyond the capacity is spilled.
    return Schedule(np.minimum(np.round(output_mw, MW_DECIMALS), reservoir.most_mw), water_value_per_mwh)


def _share_out(
    water_mwh: float, step_mw: Floats, saving_per_mwh: Floats, net_demand_mw: Floats
) -> tuple[Floats, float]:
    """Gives the water to the steps that save most. Returns each hour's release, and the saving of the last MWh."""
    sizes_mw, savings = step_mw[step_mw > 0], saving_per_mwh[step_mw > 0]
    best_first = np.argsort(-savings)
    last = np.searchsorted(np.cumsum(sizes_mw[best_first]), water_mwh - _ROUNDING_MWH)
    last_saving = float(savings[best_first[last]])
    better_mw = (step_mw * (saving_per_mwh > last_saving)).sum(axis=1)
    tied_mw = (step_mw * (saving_per_mwh == last_saving)).sum(axis=1)
    left_mwh = water_mwh - better_mw.sum()
    if left_mwh <= _ROUNDING_MWH:
        return better_mw, last_saving
    if left_mwh >= tied_mw.sum() - _ROUNDING_MWH:
        return better_mw + tied_mw, last_saving

    # The tied steps cannot all be filled, so what is left shaves the peaks of net demand down to one level.
    unmet_mw = net_demand_mw - better_mw

    def shaved_mw(level_mw: float) -> Floats:
        return np.asarray(np.clip(unmet_mw - level_mw, 0, tied_mw))

    level_mw = brentq(lambda level: shaved_mw(level).sum() - left_mwh, (unmet_mw - tied_mw).min(), unmet_mw.max())
    return better_mw + shaved_mw(level_mw), last_saving
