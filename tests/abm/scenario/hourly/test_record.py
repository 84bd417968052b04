"""Series from files, formulas and synthetic profiles become arrays over the same hours."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from abm import InputError, load_scenario
from abm.series.clock import Clock
from experiments import read_series
from tests.helpers.studies import DEMAND_KEY, HOURS, WIND_KEY, seasonal


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",60,", ",x,", 'study.yaml, line 5: zones.england_wales.demand_mw: hours.csv, line 3: demand is "x"'),
        (",60,", ",-60,", "is -60 at line 3 of hours.csv"),
        (",0.25", ",25", "is 25 at line 3 of hours.csv. An availability is a share.*`capacity_mw`"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_key(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(hours=HOURS.replace(old, new))


def test_a_series_with_no_times_must_be_as_long_as_the_others(load):
    with pytest.raises(InputError, match=r"other.csv has 2 hours, but demand in hours.csv has 3"):
        load("sites.wind.availability.file=other.csv", other="wind\n0\n1\n")


def test_months_follow_the_records_own_clock(load):
    scenario = load(f"links.B.6.capacity_mw={{by_month: {list(range(1, 13))}, scale: 10}}")
    assert scenario.hourly["links", "B.6", "capacity_mw"].tolist() == [10, 10, 20]
    with pytest.raises(InputError, match="needs the date of each hour"):
        load(f"links.B.6.capacity_mw={{by_month: {[1] * 12}}}", hours="demand,wind\n1,1\n")


def test_a_leap_year_across_clock_changes_is_read_whole(load):
    stamps = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(8784)]
    local = [stamp.astimezone(timezone(timedelta(hours=int(3 < stamp.month < 11)))) for stamp in stamps]
    scenario = load(hours="Time,demand,wind\n" + "".join(f"{stamp.isoformat()},1,1\n" for stamp in local))
    assert (scenario.hours, scenario.warnings) == (8784, ())


def test_a_mean_scales_a_series_but_raises_an_availability_by_a_power(load):
    scenario = load("zones.england_wales.demand_mw.mean=120", f"sites.wind.availability.mean={(0.5 + 0.5**0.5) / 3}")
    assert scenario.hourly[DEMAND_KEY] == pytest.approx([100, 120, 140])
    assert scenario.hourly[WIND_KEY] == pytest.approx([0, 0.5, 0.5**0.5])
    assert load("sites.wind.availability.mean=0.125").hourly[WIND_KEY] == pytest.approx([0, 0.125, 0.25])


def test_synthetic_series_over_two_winters_and_one_summer_keep_their_seasons(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demand = {"file": seasonal("2022-10", "2024-04"), "scale": 60_000}
    uneven = load_scenario("gb", {"zones.england_wales.demand_mw": demand})
    key, months = ("sites", "solar", "availability"), uneven.clock.month
    usual = pd.Series(load_scenario("gb").hourly[key]).groupby(Clock.of_plain_years(1).month).mean()
    assert uneven.hourly[key].mean() == pytest.approx(usual[months].mean(), rel=0.03)


def test_a_clean_file_in_utc_keeps_the_synthetic_sun_at_local_noon(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    local = {"file": seasonal("2023", "2024"), "timezone": "UTC+10"}
    read_series("wind.csv", timezone="UTC+10").save("clean.csv")
    source, clean = (
        load_scenario("queensland", {"zones.queensland.outside_market.price": form})
        for form in (local, {"file": "clean.csv"})
    )
    for one, other in zip(source.sites, clean.sites, strict=True):
        assert np.array_equal(one.availability, other.availability)
    assert "taken to follow UTC+10. If the place keeps another clock, set record.timezone" in " ".join(clean.warnings)
