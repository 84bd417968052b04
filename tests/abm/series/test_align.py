"""A scenario's series are brought onto the same hours, by their times or by the calendar."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from abm import InputError, load_scenario
from tests.helpers.files import saved, stamped

SCENARIO = """
format: 1
zones: {a: {demand_mw: {file: demand.csv}}}
plants: {gas: {zone: a, capacity_mw: {by_month: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}, variable_cost_per_mwh: 50}}
sites: {wind: {zone: a, availability: {file: wind.csv, scale: 1e-6}, fixed_cost_per_mw_year: 1e5}}
"""


@cache
def hours(start, count, zone="UTC"):
    """Each value says when it is in UTC: the year's last digit, then the hour of that year."""
    times = pd.date_range(start, periods=count, freq="h", tz=zone)
    utc = times.tz_convert("UTC") if zone else times
    values = 10_000 * (utc.year % 10) + 24 * (utc.day_of_year - 1) + utc.hour
    return stamped(times.to_pydatetime(), values, "%Y-%m-%dT%H:%M%z")


@pytest.fixture
def line_up(tmp_path):
    def line_up(demand, wind, **record):
        saved(tmp_path, demand, "demand.csv")
        saved(tmp_path, wind, "wind.csv")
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
