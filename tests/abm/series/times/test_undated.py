"""Rows with no dates are placed by their numbers, or by their order."""

import numpy as np
import pytest

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, read
from tests.helpers.series_forms import serial


def test_rows_with_no_times_can_be_shorter_than_an_hour(tmp_path):
    assert read(tmp_path, ["mw", "1", "3", "5", "9"], step_minutes=30).values.tolist() == [2, 7]


@pytest.mark.parametrize(
    ("head", "stamp"),
    [
        ("hour", lambda at: at + 1),
        ("Hour of the year", lambda at: at),
        ("ts", lambda at: int(TIMES[at].timestamp())),
        ("ts", lambda at: int(1000 * TIMES[at].timestamp())),
        ("when", lambda at: serial(TIMES[at])),
    ],
)
def test_numbered_rows_may_come_in_any_order_and_a_missing_one_is_a_gap(tmp_path, head, stamp):
    order = [at for at in np.random.default_rng(0).permutation(72).tolist() if at != 30]
    found = read(tmp_path, [f"{head},mw", *(f"{stamp(at)},{DEMAND[at]}" for at in order)])
    assert list(found.values) == list(DEMAND)
    assert any("Filled a gap" in warning for warning in found.warnings)


def test_a_bare_index_orders_nothing_and_hours_of_the_day_must_be_in_order(tmp_path):
    assert list(read(tmp_path, [",mw", *(f"{72 - at},{mw}" for at, mw in enumerate(DEMAND))], "mw").values) == list(
        DEMAND
    )
    rows = [f"{time.day},{time.hour},{mw}" for time, mw in zip(TIMES, DEMAND, strict=True)]
    assert list(read(tmp_path, ["Day,Hour,mw", *rows], "mw").values) == list(DEMAND)
    with pytest.raises(InputError, match="do not follow Hour"):
        read(tmp_path, ["Day,Hour,mw", *rows[::-1]], "mw")
    with pytest.raises(InputError, match="hour is 7 again"):
        read(tmp_path, ["hour,mw", *(f"{hour},1" for hour in (*range(200), 7))])
