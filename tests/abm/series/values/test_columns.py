"""A series is one column or a sum, of the chosen rows, and perhaps a share of capacity."""

import numpy as np
import pandas as pd
import pytest

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, read, stamped
from tests.helpers.series_forms import CLEAN


def test_columns_are_summed_rows_filtered_and_mw_turned_into_shares(tmp_path):
    rows = [
        f"{time},{zone},{mw},10,{2000 + 20 * time.day}" for time, mw in zip(TIMES, DEMAND, strict=True) for zone in "NS"
    ]
    content = ["time,zone,a,b,installed", *(row.replace("S,1", "S,2") for row in rows)]
    with pytest.raises(InputError, match=r"line 3: this is the same time as line 2.*\(N, S\).*`where: \{zone: N\}`"):
        read(tmp_path, content, "a")
    found = read(tmp_path, content, ["a", "b"], where={"zone": "n"}, capacity_column="installed")
    assert found.values.to_numpy() == pytest.approx((DEMAND + 10) / (2000 + 20 * TIMES.day))
    clipped = read(tmp_path, CLEAN, "demand", capacity_mw=1800)
    assert clipped.values.to_numpy() == pytest.approx(np.minimum(DEMAND / 1800, 1))
    assert "7 of its hours are over 1, as far as 1.0486" in clipped.warnings[0]
    with pytest.raises(InputError, match=r"1\.1\d* at line 55 of hours.csv.*Check the capacity"):
        read(tmp_path, CLEAN, "demand", capacity_mw=1500)


def test_energy_by_the_half_hour_and_a_tiny_availability_are_pointed_out(tmp_path):
    rows = stamped(pd.date_range("2023-06-01", periods=8, freq="30min"), [20] * 8, head="time,Output (MWh)")
    assert "MWh per 30 minutes" in read(tmp_path, rows, capacity_mw=100).warnings[0]
    assert "never exceeds 0.004" in read(tmp_path, rows, capacity_mw=10_000).warnings[1]
