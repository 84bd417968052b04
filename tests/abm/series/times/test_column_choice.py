"""Of several columns of times, the right one is taken, or the user is asked."""

import pandas as pd
import pytest

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, read
from tests.helpers.series_forms import SUMMER


def test_of_several_columns_of_times_the_right_one_is_taken_or_the_user_is_asked(tmp_path):
    def pair(head, hours_ahead):
        other = TIMES + pd.Timedelta(hours=hours_ahead)
        return [f"{head},mw", *(f"{one},{time},{mw}" for one, time, mw in zip(other, TIMES, DEMAND, strict=True))]

    for content, keys in (
        (pair("Time to,Time from", 1), {}),
        (pair("TimeTo,TimeFrom", 1), {}),
        (pair("To (UTC),Start (UTC)", 1), {}),
        (pair("forecast_run_utc,time", -24), {}),
        (pair("Published,Time", -24), {}),
        (pair("Stamp,Time", 0), {}),
        (pair("Forecast made,Target time", -24), {"time_column": "Target time"}),
        (pair("time,local_time", -10), {}),
        (pair("local_time,time", 10), {"timezone": "Etc/UTC"}),
        (
            ["Downloaded,time,mw", *(f"2025-01-01 09:00,{time},{mw}" for time, mw in zip(TIMES, DEMAND, strict=True))],
            {},
        ),
    ):
        found = read(tmp_path, content, **keys)
        assert (list(found.values.index.tz_localize(None)), list(found.values)) == (list(TIMES), list(DEMAND))
        assert any("`time_column`" in one for one in found.warnings) == ("local" in content[0])
    with pytest.raises(InputError, match=r"Forecast made, Target time. Choose one with `time_column`"):
        read(tmp_path, pair("Forecast made,Target time", -24))


def test_of_two_times_a_step_apart_the_first_is_the_start(tmp_path):
    rows = [(str(time), str(time + pd.Timedelta(hours=1)), str(mw)) for time, mw in zip(TIMES, DEMAND, strict=True)]
    assert list(read(tmp_path, ["Von,Bis,mw", *map(",".join, rows)]).values.index) == list(TIMES)
    with pytest.raises(InputError, match="`time_column`"):
        read(tmp_path, ["mw,Target,Made", *(",".join(row[::-1]) for row in rows)])


def test_a_date_and_an_hour_are_weighed_against_other_columns_of_times(tmp_path):
    def beside(name, hours_ahead):
        rows = zip(TIMES, TIMES + pd.Timedelta(hours=hours_ahead), DEMAND, strict=True)
        return [f"Date,Hour,{name},mw", *(f"{time.normalize()},{time.hour + 1},{one},{mw}" for time, one, mw in rows)]

    for content in (beside("Timestamp", 1), beside("Timestamp", 0), beside("updated", 48)):
        assert read(tmp_path, content, "mw").values.to_dict() == dict(zip(TIMES, DEMAND, strict=True))
    with pytest.raises(InputError, match="`time_column`"):
        read(tmp_path, beside("Forecast time", -24), "mw")


def test_a_users_own_column_of_times_does_not_move_settlement_periods(tmp_path):
    rows = [f"{time},{time.date()},{2 * time.hour + half},5" for time in SUMMER for half in (1, 2)]
    found = read(tmp_path, ["Local time,Settlement Date,Settlement Period,mw", *rows]).values
    assert found.index[0] == SUMMER[0].tz_localize("Europe/London")
