"""How long each row lasts."""

import numpy as np
import pandas as pd

from abm.common.arrays import Ints
from abm.common.errors import InputError
from abm.series.tables.table import Table

_RUN = 12
"""So many equal spaces in a row show a step. Fewer, among shorter ones, are gaps."""


def step_minutes(table: Table, row: Ints, times: Ints, are_ends: bool, given: int | None) -> Ints:
    """The step may change within a file, as it did when markets moved to shorter intervals."""
    if len(times) == 1:
        return np.array([given or 60])
    spaces = np.diff(times)
    step = np.full(len(spaces), given) if given else _steps(spaces)
    if step.max() > 60:
        usual = int(np.median(spaces))
        raise InputError(
            f"{table.name} has a row every {usual / 60:.4g} hours. It needs one every hour, or more often."
        )
    uneven = (
        (spaces % step != 0) & (spaces % np.r_[step[1:], step[-1]] != 0) & (spaces % np.r_[step[0], step[:-1]] != 0)
    )
    if uneven.any():
        at = int(np.argmax(uneven))
        raise table.fault(
            row[at + 1],
            f"this is {spaces[at]:,} minutes after the row before it, where rows are {step[at]} minutes apart. "
            "Mend the time. If a spreadsheet has rounded the times, save them in full.",
        )
    step = np.minimum(step, spaces)
    return np.pad(step, (1, 0) if are_ends else (0, 1), "edge")


def _steps(spaces: Ints) -> Ints:
    starts = np.flatnonzero(np.r_[True, spaces[1:] != spaces[:-1]])
    lengths = np.diff(np.r_[starts, len(spaces)])
    in_run = np.repeat(lengths >= _RUN, lengths) & (spaces <= 60)
    if not in_run.any():
        values, counts = np.unique(spaces, return_counts=True)
        shortest, usual = values[0], values[np.argmax(counts)]
        return np.full(len(spaces), shortest if not np.any(spaces % shortest) and 60 % shortest == 0 else usual)
    runs = pd.Series(np.where(in_run, spaces, np.nan))
    before, after = (one.to_numpy() for one in (runs.ffill().bfill(), runs.bfill().ffill()))
    return np.asarray(np.where(spaces % before == 0, before, after), dtype=np.int64)
