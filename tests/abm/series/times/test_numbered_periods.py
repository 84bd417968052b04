"""Hours and periods that are numbered within each day fill days of 23, 24 and 25 hours."""

import pandas as pd
import pytest

from abm import InputError
from tests.helpers.files import read


def numbered(zone, day, minutes, number):
    """Three local days, in which each value is the count of whole hours before it."""
    first = pd.Timestamp(day) - pd.Timedelta(days=1)
    starts = pd.date_range(first, first + pd.Timedelta(days=3), freq=f"{minutes}min", tz=zone, inclusive="left")
    counts = (starts - starts.normalize()) // pd.Timedelta(minutes=minutes)
    rows = enumerate(zip(starts, counts, strict=True))
    return starts[:: 60 // minutes], [
        f"{one.date()},{number(one, count)},{at * minutes // 60}" for at, (one, count) in rows
    ]


@pytest.mark.parametrize(("zone", "day"), [("Europe/Madrid", "2023-03-26"), ("America/Denver", "2023-11-05")])
@pytest.mark.parametrize(
    ("head", "minutes", "number"),
    [
        ("Hora", 60, lambda _, count: count + 1),
        ("Hour", 60, lambda _, count: count),
        ("Hour Ending", 60, lambda _, count: f"{count + 1:02}:00"),
        ("Period", 15, lambda _, count: count + 1),
        ("Period", 30, lambda _, count: count + 1),
        ("HE", 60, lambda time, _: time.hour + 1),
        ("Hr_End", 60, lambda time, _: f"{time.hour + 1:02}{'X' * time.fold}"),
        ("HE", 60, lambda time, _: 25 if time.fold else time.hour + 1),
        ("Hour,Interval", 15, lambda time, _: f"{time.hour + 1},{time.minute // 15 + 1}"),
    ],
)
def test_numbered_hours_fill_days_of_23_and_25_hours(zone, day, head, minutes, number, tmp_path):
    starts, rows = numbered(zone, day, minutes, number)
    found = read(tmp_path, [f"Date,{head},mw", *rows], timezone=zone)
    assert found.values.to_dict() == dict(zip(starts.tz_convert("UTC"), range(len(starts)), strict=True))
    assert found.warnings == ()
    with pytest.raises(InputError, match="clocks probably change"):
        read(tmp_path, [f"Date,{head},mw", *rows])


def test_a_file_may_hold_only_the_day_of_23_hours(tmp_path):
    found = read(tmp_path, ["Date,Hour,mw", *(f"2025-03-30,{hour},{hour}" for hour in range(1, 24))], timezone="CET")
    assert (found.values.index[0], found.values.tolist()) == (pd.Timestamp("2025-03-29 23:00Z"), [*range(1, 24)])


def test_hour_25_is_refused_on_a_day_of_24_unless_it_is_empty(tmp_path):
    rows = [f"2023-11-0{day},{hour},{hour}" for day in (1, 2) for hour in range(1, 26)]
    with pytest.raises(InputError, match="line 26: this is beyond the end of its day in Europe/Rome"):
        read(tmp_path, ["Date,Hour,mw", *rows], timezone="Europe/Rome")
    emptied = ["Date,Hour,mw", *(row.replace("25,25", "25,") for row in rows)]
    assert read(tmp_path, emptied, timezone="Europe/Rome").values.tolist() == [*range(1, 25)] * 2
