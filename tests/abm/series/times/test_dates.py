"""The whole column shows whether the day or the month comes first."""

import numpy as np
import pandas as pd
import pytest

from abm import InputError
from tests.helpers.files import read, stamped


def test_dates_that_could_be_either_way_round(tmp_path):
    day, days = (pd.date_range("2024-02-01", periods=hours, freq="h") for hours in (24, 72))
    with pytest.raises(InputError, match="`dates: day_first`"):
        read(tmp_path, stamped(day, range(24), "%d/%m/%Y %R"))
    assert read(tmp_path, stamped(day, range(24), "%d/%m/%Y %R"), dates="month_first").values.index[0].month == 1
    for form in ("%d/%m/%Y %R", "%m/%d/%Y %R"):
        assert list(read(tmp_path, stamped(days, range(72), form)).values.index) == list(days)


def test_dates_that_a_spreadsheet_has_half_swapped_are_refused(tmp_path):
    times = pd.date_range("2023-01-01", "2023-02-28 23:00", freq="h")
    rows = np.where(times.day <= 12, times.strftime("%Y-%d-%m %R,1"), times.strftime("%d/%m/%Y %R,1"))
    with pytest.raises(InputError, match="swapped their day and month"):
        read(tmp_path, ["time,v", *rows])
