"""Finds how many minutes each row lasts. That may change within a file, as when a market moves to shorter intervals."""

import numpy as np
import pandas as pd

from abm.common.arrays import Ints
from abm.common.errors import InputError
from abm.series.tables.table import Table
from abm.series.times.minutes import HOUR

_LEAST_RUN = 12
"""This many equal spaces in a row show the file's step. Fewer, among shorter ones, are gaps."""


def row_lengths(table: Table, row: Ints, times: Ints, are_ends: bool, given_minutes: int | None) -> Ints:
    """The minutes that each of these rows lasts. Their `times` must be in order, with none twice."""
    if len(times) == 1:
        return np.array([given_minutes or HOUR])
    spaces = np.diff(times)
    step = np.full(len(spaces), given_minutes) if given_minutes else _steps_shown_by(spaces)
    if step.max() > HOUR:
        usual = int(np.median(spaces))
        raise InputError(
            f"{table.name} has a row every {usual / HOUR:.4g} hours. It needs one every hour, or more often."
        )
    step_before, step_after = np.r_[step[0], step[:-1]], np.r_[step[1:], step[-1]]
    is_uneven = (spaces % step != 0) & (spaces % step_before != 0) & (spaces % step_after != 0)
    if is_uneven.any():
        first = int(np.argmax(is_uneven))
        raise table.error_at(
            row[first + 1],
            f"this is {spaces[first]:,} minutes after the row before it, where rows are {step[first]} minutes apart. "
            "Mend the time. If a spreadsheet has rounded the times, save them in full.",
        )
    lengths = np.minimum(step, spaces)
    # There is one space fewer than rows, so the first end or the last start takes its neighbour's length.
    return np.pad(lengths, (1, 0) if are_ends else (0, 1), "edge")


def _steps_shown_by(spaces: Ints) -> Ints:
    """The file's step at each space between rows, taken from the long run of equal spaces before it or after it."""
    run_starts = np.flatnonzero(np.r_[True, spaces[1:] != spaces[:-1]])
    run_lengths = np.diff(np.r_[run_starts, len(spaces)])
    is_in_long_run = np.repeat(run_lengths >= _LEAST_RUN, run_lengths) & (spaces <= HOUR)
    if not is_in_long_run.any():
        distinct, counts = np.unique(spaces, return_counts=True)
        shortest, commonest = distinct[0], distinct[np.argmax(counts)]
        shortest_fits = HOUR % shortest == 0 and not np.any(spaces % shortest)
        return np.full(len(spaces), shortest if shortest_fits else commonest)
    steps = pd.Series(np.where(is_in_long_run, spaces, np.nan))
    before, after = steps.ffill().bfill().to_numpy(), steps.bfill().ffill().to_numpy()
    return np.asarray(np.where(spaces % before == 0, before, after), dtype=np.int64)
