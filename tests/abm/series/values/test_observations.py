"""Forecasts, placeholders and totals stay out of a series, and a note says so."""

import pytest

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, read

CLEAN = dict(zip(TIMES, DEMAND, strict=True))


def marked(name, actual, other, is_other):
    rows = (
        f"{time},{other if is_other(at) else actual},{0 if is_other(at) else mw}"
        for at, (time, mw) in enumerate(CLEAN.items())
    )
    return [f"time,{name},mw", *rows]


@pytest.mark.parametrize(
    ("name", "actual", "other"),
    [
        ("FORECAST_ACTUAL_INDICATOR", "A", "F"),
        ("PERIODTYPE", "ACTUAL", "FORECAST"),
        ("Type", "A", "F"),
        ("Note", "", "Day-ahead forecast"),
        ("is_forecast", "0", "1"),
        ("Forecast", "False", "True"),
        ("Quality", "Estimated", "Missing"),
    ],
)
def test_rows_that_are_marked_as_no_observation_are_left_out(name, actual, other, tmp_path):
    found = read(tmp_path, marked(name, actual, other, lambda at: at == 9 or at >= 60), "mw")
    assert found.values.tolist() == DEMAND[:60].tolist()
    assert f"{name} is {other}" in found.warnings[0]
    assert "13 in all, from line 11" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "other"), [("Temperature unit", "F"), ("Forecast", "1"), ("Level", "Average"), ("Status", "Provisional")]
)
def test_other_marks_leave_their_rows_in(name, other, tmp_path):
    found = read(tmp_path, marked(name, "2", other, lambda at: at >= 70), "mw")
    assert found.values.tolist() == [*DEMAND[:70], 0, 0]


def test_forecasts_are_read_only_where_there_is_nothing_else_or_they_are_chosen(tmp_path):
    assert "All of its rows are forecasts" in read(tmp_path, marked("Type", "", "Forecast", lambda _: True)).warnings[0]
    content = marked("FORECAST_ACTUAL_INDICATOR", "A", "F", lambda _: True)
    with pytest.raises(InputError, match=r"no observations.*`where: \{FORECAST_ACTUAL_INDICATOR: F\}`"):
        read(tmp_path, content)
    assert len(read(tmp_path, content, where={"FORECAST_ACTUAL_INDICATOR": "F"}).values) == 72


def test_with_no_times_a_row_that_is_left_out_cannot_move_the_later_ones(tmp_path):
    assert read(tmp_path, ["type,mw", "actual,4", "actual,6", "forecast,0"]).values.tolist() == [4, 6]
    with pytest.raises(InputError, match="line 3: this row is not an observation"):
        read(tmp_path, ["type,mw", "actual,4", "forecast,0", "actual,6"])


@pytest.mark.parametrize(
    "totals",
    [["{day},Total,,9e4"], ["Daily total,,,9e4"], ["{day},Max,,7", "{day},Average,,5"], ["{day},24,Total,9e4"]],
)
def test_each_days_totals_are_left_out(totals, tmp_path):
    content = ["Date,Hour,Area,mw"]
    for time, mw in CLEAN.items():
        content += [f"{time.date()},{time.hour + 1},North,{mw}"]
        content += [total.format(day=time.date()) for total in totals if time.hour == 23]
    found = read(tmp_path, content)
    assert found.values.to_dict() == CLEAN
    assert "totals or averages are left out" in found.warnings[0]


def test_a_total_of_regions_is_a_series_that_can_be_chosen(tmp_path):
    content = ["time,area,mw", *(f"{time},{row}" for time in TIMES for row in ("A,1", "B,2", "Total,3"))]
    with pytest.raises(InputError, match=r"differ in area \(A, B, Total\)"):
        read(tmp_path, content)
    assert set(read(tmp_path, content, where={"area": "total"}).values) == {3}
