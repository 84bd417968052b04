"""A time zone is read wherever the file states it, and must fit the times."""

import pandas as pd
import pytest

from abm import InputError
from tests.helpers.files import read, stamped
from tests.helpers.series_forms import SUMMER


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Time (UTC+10),v", "%F %R"),
        ("time,v", "%F %R AEST"),
        ("time,v", "%FT%R+1000"),
        ("time,UTC offset,v", "%F %R,10"),
    ],
)
def test_a_zone_is_read_wherever_the_file_states_it(head, form, tmp_path):
    found = read(tmp_path, stamped(pd.date_range("2024-01-01 10:00", periods=3, freq="h"), range(3), form, head))
    assert found.values.index[0] == pd.Timestamp("2024-01-01 00:00Z")


@pytest.mark.parametrize(
    ("head", "form", "hours_ahead"),
    [
        ("Date,Time (UTC),value", "%Y-%m-%d,%H:%M", 0),
        ("TimestampUTC,value", "%Y-%m-%d %H:%M", 0),
        ("PeriodEndUTC,value", "%Y-%m-%d %H:%M", 1),
        ("time,value\nUTC,MW", "%Y-%m-%d %H:%M", 0),
        ("Time (AEST),value", "%Y-%m-%d %H:%M", 10),
        ("Timestamp (GMT/BST),value", "%Y-%m-%d %H:%M", 1),
        ("time,timezone,value", "%Y-%m-%d %H:%M,Europe/Berlin", 2),
        ("time_utc,utc_offset,value", "%Y-%m-%d %H:%M,10", 0),
    ],
)
def test_a_zone_that_a_header_or_column_states_counts_once(head, form, hours_ahead, tmp_path):
    found = read(tmp_path, stamped(SUMMER, range(48), form, head), "value").values
    assert found.index[0] == SUMMER[0].tz_localize("UTC") - pd.Timedelta(hours=hours_ahead)


def test_a_zone_that_does_not_fit_the_times_is_refused(tmp_path):
    with pytest.raises(InputError, match="no 2024-03-31 01:00 in Europe/London"):
        read(tmp_path, stamped(pd.date_range("2024-03-30", periods=72, freq="h"), range(72)), timezone="Europe/London")
