"""Writes one small invented series in the many forms that people save."""

from pathlib import Path

import numpy as np
import pandas as pd

from experiments import read_series

ROOT = Path(__file__).parents[2]
"""The checkout."""
TIMES = pd.date_range("2024-02-11", periods=72, freq="h")
DEMAND = 1000 + 12.5 * np.arange(72)
WIND = np.arange(72) % 20 / 20


def lines(time="%Y-%m-%d %H:%M", demand="{}".format, wind="{}".format, mark=",", head=("time", "demand", "wind")):
    stamp = time if callable(time) else lambda one: one.strftime(time)
    rows = [head, *((stamp(one), demand(mw), wind(share)) for one, mw, share in zip(TIMES, DEMAND, WIND, strict=True))]
    return [mark.join(row) for row in rows if row]


def saved(folder, content, name="hours.csv", encoding="utf-8", end="\n"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else (end.join(content) + end).encode(encoding))
    return path


def read(folder, content, column=None, **keys):
    return read_series(saved(folder, content), column, **keys)


def stamped(times, values, form="%Y-%m-%d %H:%M", head="time,value"):
    return [head, *(f"{time.strftime(form)},{value}" for time, value in zip(times, values, strict=True))]
