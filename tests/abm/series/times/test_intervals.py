"""Each row's interval is found: its length, and whether its time marks its start or its end."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm import InputError
from tests.helpers.files import read, stamped
from tests.helpers.series_forms import SUMMER

CHANGES = [
    ("Europe/London", "2024-03-30"),
    ("Europe/London", "2024-10-26"),
    ("Europe/Berlin", "2023-10-28"),
    ("Australia/Sydney", "2024-04-05"),
    ("America/New_York", "2024-03-09"),
    ("UTC", "2024-02-28"),
]


def local(times, zone):
    return times.tz_convert(zone).tz_localize(None)


@given(
    st.sampled_from(CHANGES),
    st.sampled_from([5, 10, 15, 20, 30, 60]),
    st.sampled_from(["start", "end", "start + step"]),
    st.booleans(),
    st.booleans(),
)
def test_any_step_zone_stamp_and_direction_gives_the_hourly_means(
    tmp_path_factory, change, minutes, marks, backwards, with_offsets
):
    zone, day = change
    starts, step = (
        pd.date_range(day, periods=72 * 60 // minutes, freq=f"{minutes}min", tz="UTC"),
        pd.Timedelta(minutes=minutes),
    )
    values = np.arange(len(starts)) ** 2 % 97
    times = {
        "start": local(starts, zone),
        "end": local(starts + step, zone),
        "start + step": local(starts, zone) + step,
    }[marks]
    if with_offsets:
        times = (starts + step * int(marks != "start")).tz_convert(zone)
    head, *rows = stamped(times.to_pydatetime(), values, "%Y-%m-%d %H:%M%z")
    keys = {"stamps": "start" if marks == "start" else "end", **({} if with_offsets else {"timezone": zone})}
    found = read(tmp_path_factory.getbasetemp(), [head, *rows[:: -1 if backwards else 1]], **keys)
    assert list(found.values.index) == list(starts[:: 60 // minutes])
    assert found.values.to_numpy() == pytest.approx(values.reshape(72, -1).mean(axis=1))
    assert found.warnings == ()


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
def test_a_clock_change_with_no_zone_is_not_taken_for_a_gap_or_a_repeat(day, tmp_path):
    content = stamped(local(pd.date_range(day, periods=72, freq="h", tz="UTC"), "Europe/London"), [5] * 72)
    with pytest.raises(InputError, match=r"clocks probably change then.*`timezone"):
        read(tmp_path, content, stamps="start")


def test_whole_days_that_end_at_midnight_are_not_guessed(tmp_path):
    content = stamped(pd.date_range("2024-01-01 00:30", periods=96, freq="30min"), range(96))
    with pytest.raises(InputError, match="`stamps: end` or `stamps: start`"):
        read(tmp_path, content)
    assert read(tmp_path, content, stamps="end").values.iloc[0] == 0.5


def test_a_day_that_ends_with_00_00_keeps_its_last_hour(tmp_path):
    rows = [f"{time.date()},{(time.hour + 1) % 24:02}:00,{at}" for at, time in enumerate(SUMMER)]
    assert read(tmp_path, ["date,time,value", *rows]).values.to_dict() == dict(zip(SUMMER, range(48), strict=True))


def test_an_end_may_be_stamped_one_way_in_spring_and_another_in_autumn(tmp_path):
    spring = [f"2021-03-14 0{hour}:00,1" for hour in (1, 3, 4)]
    autumn = [f"2021-11-07 {time},{mw}" for mw, time in enumerate(("01:00", "02:00", "02:00 DST", "03:00"))]
    found = read(tmp_path, ["Hour Ending,ERCOT", *spring, *autumn], fill_gaps_hours=8000).values
    assert (found.index[0], found.index[-4]) == (pd.Timestamp("2021-03-14 06:00Z"), pd.Timestamp("2021-11-07 05:00Z"))
    assert found.tolist()[-4:] == [0, 1, 2, 3]


def test_a_step_may_change_within_a_file(tmp_path):
    times = pd.date_range("2025-09-30", periods=24, freq="h").append(
        pd.date_range("2025-10-01", periods=96, freq="15min")
    )
    assert read(tmp_path, stamped(times, times.hour + times.minute / 15)).values.tolist() == [
        *range(24),
        *(np.arange(24) + 1.5),
    ]
