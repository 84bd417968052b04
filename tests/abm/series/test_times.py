"""Zones, clock changes, steps and gaps; and lining a scenario's series up."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm import InputError, load_scenario
from experiments import read_series
from tests.helpers.files import read, saved, stamped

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
    head, *rows = stamped(times, values, "%Y-%m-%d %H:%M%z")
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


def test_a_zone_that_does_not_fit_the_times_is_refused(tmp_path):
    with pytest.raises(InputError, match="no 2024-03-31 01:00 in Europe/London"):
        read(tmp_path, stamped(pd.date_range("2024-03-30", periods=72, freq="h"), range(72)), timezone="Europe/London")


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


def test_whole_days_that_end_at_midnight_are_not_guessed(tmp_path):
    content = stamped(pd.date_range("2024-01-01 00:30", periods=96, freq="30min"), range(96))
    with pytest.raises(InputError, match="`stamps: end` or `stamps: start`"):
        read(tmp_path, content)
    assert read(tmp_path, content, stamps="end").values.iloc[0] == 0.5


def test_dates_that_could_be_either_way_round(tmp_path):
    day, days = (pd.date_range("2024-02-01", periods=hours, freq="h") for hours in (24, 72))
    with pytest.raises(InputError, match="`dates: day_first`"):
        read(tmp_path, stamped(day, range(24), "%d/%m/%Y %R"))
    assert read(tmp_path, stamped(day, range(24), "%d/%m/%Y %R"), dates="month_first").values.index[0].month == 1
    for form in ("%d/%m/%Y %R", "%m/%d/%Y %R"):
        assert list(read(tmp_path, stamped(days, range(72), form)).values.index) == list(days)


def test_dates_that_a_spreadsheet_has_half_swapped_are_refused(tmp_path):
    year = pd.date_range("2023", periods=8760, freq="h")
    rows = np.where(year.day <= 12, year.strftime("%Y-%d-%m %R,1"), year.strftime("%d/%m/%Y %R,1"))
    with pytest.raises(InputError, match="swapped their day and month"):
        read(tmp_path, ["time,v", *rows])


def test_a_step_may_change_within_a_file(tmp_path):
    times = pd.date_range("2025-09-30", periods=24, freq="h").append(
        pd.date_range("2025-10-01", periods=96, freq="15min")
    )
    assert read(tmp_path, stamped(times, times.hour + times.minute / 15)).values.tolist() == [
        *range(24),
        *(np.arange(24) + 1.5),
    ]


def test_short_gaps_are_filled_and_reported_and_long_ones_refused_with_their_dates(tmp_path):
    content = stamped(pd.date_range("2024-05-01", periods=48, freq="h"), range(48), "%FT%RZ")
    content[5], content[30] = content[5].replace(",4", ",n/e"), content[30].replace(",29", ",")
    found = read(tmp_path, content[:11] + content[14:])
    assert found.values.tolist() == list(range(48))
    assert found.warnings == ("Filled 3 gaps (5 h in all) with straight lines, the first from 2024-05-01 04:00 UTC.",)
    with pytest.raises(InputError, match=r"from 2024-05-01 10:00 UTC to 2024-05-01 14:00 UTC.*`fill_gaps_hours: 4`"):
        read(tmp_path, content[:11] + content[15:])
    assert read(tmp_path, content[:11] + content[15:], fill_gaps_hours=4).values.tolist() == list(range(48))


def test_a_pattern_joins_files_by_their_times_and_a_misnamed_one_is_missed_aloud(tmp_path):
    times = pd.date_range("2024-01-01", "2024-03-31 23:00", freq="h")
    for name in ("Jan", "Feb", "Mar"):
        month = times[times.strftime("%b") == name]
        saved(tmp_path, stamped(month, month.day_of_year), f"load_{name}.csv")
    saved(tmp_path, b"lock", "~$load_Jan.csv")
    assert read_series(tmp_path / "*load_*.csv").values.tolist() == list(times.day_of_year)
    (tmp_path / "load_Feb.csv").rename(tmp_path / "laod_Feb.csv")
    with pytest.raises(InputError, match="no values from 2024-02-01 00:00 to 2024-03-01 00:00"):
        read_series(tmp_path / "load_*.csv")
    saved(tmp_path, stamped(times[:30], range(30)), "load_other.csv")
    with pytest.raises(InputError, match="has another value for this time"):
        read_series(tmp_path / "load_*.csv")


def test_rows_with_no_times_can_be_shorter_than_an_hour(tmp_path):
    assert read(tmp_path, ["mw", "1", "3", "5", "9"], step_minutes=30).values.tolist() == [2, 7]


SCENARIO = """
format: 1
zones: {a: {demand_mw: {file: demand.csv}}}
plants: {gas: {zone: a, capacity_mw: {by_month: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}, variable_cost_per_mwh: 50}}
sites: {wind: {zone: a, availability: {file: wind.csv, scale: 1e-6}, fixed_cost_per_mw_year: 1e5}}
"""


def hours(start, count, zone="UTC"):
    """Each value says when it is in UTC: the year's last digit, then the hour of that year."""
    times = pd.date_range(start, periods=count, freq="h", tz=zone)
    utc = times.tz_convert("UTC") if zone else times
    return stamped(times, 10_000 * (utc.year % 10) + 24 * (utc.day_of_year - 1) + utc.hour, "%Y-%m-%dT%H:%M%z")


@pytest.fixture
def line_up(tmp_path):
    def line_up(demand, wind, **record):
        saved(tmp_path, demand, "demand.csv"), saved(tmp_path, wind, "wind.csv")
        scenario = load_scenario(saved(tmp_path, [SCENARIO], "study.yaml"), {"record": record} if record else {})
        series = [("zones", "a", "demand_mw"), ("sites", "wind", "availability"), ("plants", "gas", "capacity_mw")]
        demand, wind, month = (scenario.hourly[key] for key in series)
        return demand.tolist(), np.round(wind * 1e6, 3).tolist(), month.tolist(), " ".join(scenario.warnings)

    return line_up


def test_series_in_different_zones_meet_by_their_times_and_months_follow_the_local_clock(line_up):
    demand, wind, month, warnings = line_up(hours("2024-01-25", 240), hours("2024-01-25", 240, "Australia/Brisbane"))
    assert demand == wind
    assert (len(demand), month.index(2)) == (230, 7 * 24 - 10)
    assert "leaves out 10" in warnings
    assert "scaled up from it 38.1 times" in warnings


def test_the_one_local_clock_sets_the_days_even_if_its_file_is_the_shorter(line_up):
    files = hours("2023-01-01", 8760, "Australia/Brisbane"), hours("2022-12-01", 10_000)
    demand, wind, *_ = line_up(*files, start="2023-01-01", end="2023-12-31")
    assert (len(demand), demand) == (8760, wind)
    assert line_up(*files, match="calendar")[2].index(1) == 31 * 24 - 10


def test_a_gap_outside_the_record_does_no_harm_and_a_period_can_be_chosen(line_up):
    wind = hours("2024-01-01", 2400)
    with pytest.raises(InputError, match=r"set record.start and record.end to use only the 240 hours"):
        line_up(hours("2024-02-01", 240), wind[:9] + wind[99:])
    demand, wind, *_ = line_up(hours("2024-02-01", 240), wind[:9] + wind[99:], start="2024-02-02", end="2024-02-03")
    assert demand == wind == list(range(40_768, 40_816))
    with pytest.raises(InputError, match="runs only from"):
        line_up(hours("2024-02-01", 240), hours("2024-02-01", 240), end="2024-12-31")


def test_different_years_are_refused_unless_matched_by_calendar(line_up):
    demand, wind = hours("2024", 8784), hours("2023", 8760)
    with pytest.raises(InputError, match=r"wind.csv runs from 2023-01-01.*demand.csv from 2024-01-01.*record.match"):
        line_up(demand, wind)
    demand, wind, _, warnings = line_up(demand, wind, match="calendar")
    assert demand == list(range(40_000, 48_784))
    assert wind == [*range(30_000, 31_416), *range(31_392, 38_760)], "28 February serves twice"
    assert "neither weather nor weekdays" in warnings


def test_by_calendar_a_short_series_repeats_and_a_bare_year_starts_in_january(line_up):
    wind = hours("2021-07-01", 2 * 8760)
    july = 181 * 24
    expected = [*range(july, 8760), *range(july)] * 2
    assert line_up(["mw", *map(str, range(8760))], wind, match="calendar")[0] == expected
    with pytest.raises(InputError, match="has no 11 February to match"):
        line_up(hours("2019", 999), wind, match="calendar")


def test_a_file_with_no_zone_needs_one_only_beside_a_file_that_has(line_up):
    plain = hours("2024-06-01", 240, None)
    assert line_up(plain, plain)[0][0] == 43_648
    with pytest.raises(InputError, match=r"demand.csv does not say which zone.*`timezone`"):
        line_up(plain, hours("2024-06-01", 240))
    demand, wind, *_ = line_up(plain, hours("2024-06-01", 240), timezone="Europe/London")
    assert (demand[0], wind[0]) == (43_649, 43_648)


def test_hours_that_start_on_the_half_hour_are_shared_out(line_up):
    demand, wind, _, warnings = line_up(hours("2024-06-01", 240), hours("2024-06-01 09:00", 240, "Australia/Darwin"))
    assert np.abs(np.subtract(wind, demand)).max() == pytest.approx(0.5), "each is labelled by the hour of its start"
    assert "weighted mean of two" in warnings


SUMMER = pd.date_range("2023-06-01", periods=48, freq="h")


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


def test_a_users_own_column_of_times_does_not_move_settlement_periods(tmp_path):
    rows = [f"{time},{time.date()},{2 * time.hour + half},5" for time in SUMMER for half in (1, 2)]
    found = read(tmp_path, ["Local time,Settlement Date,Settlement Period,mw", *rows]).values
    assert found.index[0] == SUMMER[0].tz_localize("Europe/London")


def test_ninjas_local_times_and_capacity_are_its_own(tmp_path):
    title = '# Renewables.ninja\n# time in UTC, local_time in Australia/Brisbane\n# {"capacity": "100"}\n'
    rows = [title + "time,local_time,electricity", *(f"{one},{one + pd.Timedelta(hours=10)},50" for one in SUMMER)]
    assert read(tmp_path, rows, time_column="local_time").values.equals(read(tmp_path, rows).values)
    assert "has them in UTC" in read(tmp_path, rows, timezone="Australia/Brisbane").warnings[0]
    with pytest.raises(InputError, match="output of 100 kW"):
        read(tmp_path, rows, capacity_mw=2)


def test_a_day_that_ends_with_00_00_keeps_its_last_hour(tmp_path):
    rows = [f"{time.date()},{(time.hour + 1) % 24:02}:00,{at}" for at, time in enumerate(SUMMER)]
    assert read(tmp_path, ["date,time,value", *rows]).values.to_dict() == dict(zip(SUMMER, range(48), strict=True))


def test_energy_by_the_half_hour_and_a_tiny_availability_are_pointed_out(tmp_path):
    rows = stamped(pd.date_range("2023-06-01", periods=8, freq="30min"), [20] * 8, head="time,Output (MWh)")
    assert "MWh per 30 minutes" in read(tmp_path, rows, capacity_mw=100).warnings[0]
    assert "never exceeds 0.004" in read(tmp_path, rows, capacity_mw=10_000).warnings[1]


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


def test_an_end_may_be_stamped_one_way_in_spring_and_another_in_autumn(tmp_path):
    spring = [f"2021-03-14 0{hour}:00,1" for hour in (1, 3, 4)]
    autumn = [f"2021-11-07 {time},{mw}" for mw, time in enumerate(("01:00", "02:00", "02:00 DST", "03:00"))]
    found = read(tmp_path, ["Hour Ending,ERCOT", *spring, *autumn], fill_gaps_hours=8000).values
    assert (found.index[0], found.index[-4]) == (pd.Timestamp("2021-03-14 06:00Z"), pd.Timestamp("2021-11-07 05:00Z"))
    assert found.tolist()[-4:] == [0, 1, 2, 3]
