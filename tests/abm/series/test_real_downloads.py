"""Publishers' real downloads give their known values."""

import pandas as pd
import pytest

from abm import load_scenario
from experiments import read_series


@pytest.mark.reference
@pytest.mark.parametrize(
    ("file", "column", "hours", "mean", "start"),
    [
        ("demanddata_2023.csv", "ND", 8760, "26051.7", "2023"),
        ("demanddata_2024.csv", "ND", 8784, "26286.8", "2024"),
        ("demanddata_2025.csv", "ND", 8760, "26158.1", "2025"),
        ("ninja_wind_*.csv", None, 8760, "0.5171", "2019"),
        ("ninja_pv_*.csv", "electricity", 8760, "0.1327", "2019"),
        ("PRICE_AND_DEMAND_2021*_QLD1.csv", "RRP", 2184, "71.36", "2021-08-31 14:00"),
        ("REZ_N2_*.csv", None, 17_544, "0.3557", "2021-06-30 14:00"),
        ("Day-ahead Prices_*.csv", None, 8760, "39.35", "2018-12-31 23:00"),
    ],
)
def test_real_downloads_give_their_known_values(file, column, hours, mean, start, reference):
    found = read_series(reference / "data" / "native" / file, column).values
    assert (len(found), f"{found.mean():.{len(mean.partition('.')[2])}f}") == (hours, mean)
    assert found.index[0] == pd.Timestamp(start, tz="UTC")


@pytest.mark.reference
def test_the_real_workbook_makes_a_scenario(reference):
    file = str(reference / "data" / "native" / "System-Data-Qtr-Hourly-2017.xlsx")
    wind = {"file": file, "column": ["IE Wind Availability", "NI Wind Availability"], "capacity_mw": 4400}
    scenario = load_scenario(
        "ireland", {"zones.island.demand_mw": {"file": file, "column": "IE Demand"}, "sites.wind.availability": wind}
    )
    means = scenario.hourly["zones", "island", "demand_mw"].mean(), 4400 * scenario.sites[0].availability.mean()
    assert (scenario.hours, scenario.warnings, means) == (8760, (), pytest.approx((3166.9, 1139.6), abs=0.05))


@pytest.mark.reference
@pytest.mark.parametrize(
    ("file", "column", "keys", "hours", "by_hand"),
    [
        ("wind-gen.csv", "ACTUAL WIND(MW)", {}, 709, lambda raw: raw.iloc[12:2836, 2].astype(float)),
        ("system-demand.csv", "ACTUAL DEMAND(MW)", {}, 709, lambda raw: raw.iloc[8:2832, 1].astype(float)),
        (
            "MarketIndexPrices-*.csv",
            "Price",
            {"where": {"DataProvider": "APXMIDP"}},
            168,
            lambda raw: raw["Price"][-2:1:-2],
        ),
        ("time_series_60min_*.csv", "DE_wind_profile", {}, 2199, lambda raw: raw["DE_wind_profile"]),
        ("20220601*.csv", "Wind", {"timezone": "UTC+10"}, 167, lambda raw: raw["Wind -  MW"][7:-6]),
    ],
)
def test_the_other_real_downloads_equal_their_rows_averaged_by_hand(file, column, keys, hours, by_hand, reference):
    (path,) = (reference / "data" / "native").glob(file)
    found, rows = read_series(path, column, **keys).values, by_hand(pd.read_csv(path)).to_numpy()
    expected = rows.reshape(-1, round(len(rows) / hours)).mean(axis=1)
    assert len(found) == hours
    assert found.to_numpy()[-len(expected) :] == pytest.approx(expected)
