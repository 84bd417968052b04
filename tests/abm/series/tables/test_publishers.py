"""Each publisher's layout is recognised, in small files with invented numbers."""

import io

import numpy as np
import pandas as pd
import pytest

from abm import InputError
from experiments import read_series
from tests.helpers.files import DEMAND, TIMES, read, saved
from tests.helpers.series_forms import SUMMER


def utc(start, count, step="h"):
    return pd.date_range(start, periods=count, freq=step, tz="UTC")


def holds(found, start, values, publisher):
    assert found.values.index[0] == pd.Timestamp(start, tz="UTC")
    assert found.values.to_numpy() == pytest.approx(values)
    assert f"Format   {publisher}" in str(found)


@pytest.mark.parametrize(
    ("day", "periods", "form", "start"),
    [
        ("2024-03-31", 46, "%d-%b-%y", "2024-03-31"),
        ("2024-10-27", 50, '"%F"', "2024-10-26 23:00"),
        ("2024-07-01", 48, "%d/%m/%Y", "2024-06-30 23:00"),
    ],
)
def test_neso(day, periods, form, start, tmp_path):
    rows = [f"{pd.Timestamp(day):{form}},{period},{2 * period},7".upper() for period in range(1, periods + 1)]
    content = ["SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD", *rows]
    holds(read(tmp_path, content, "ND"), start, 3 + 4 * np.arange(periods // 2), "NESO")
    with pytest.raises(InputError, match=f"period {periods + 1}, but that day has {periods}|from 1 to 50"):
        read(tmp_path, [*content, rows[-1].replace(f",{periods},", f",{periods + 1},")], "ND")


@pytest.mark.parametrize("by_excel", [False, True])
def test_renewables_ninja(by_excel, tmp_path):
    about = '# {"units": {"electricity": "kW"}, "params": {"lat": "1", "capacity": "2500", "height": "80"}}'
    about = '"# {""units"": {""electricity"": ""kW""}"," ""capacity"": ""2500""",,' if by_excel else about
    content = ["# Renewables.ninja Wind power", "# Units: time in UTC, local_time in Europe/Athens", about]
    content += [
        "time,local_time,electricity,wind_speed",
        *(f"2019-01-01 0{h}:00,2019-01-01 0{h + 2}:00,{500 * h},9" for h in range(4)),
    ]
    holds(read(tmp_path, content), "2019", [0, 0.2, 0.4, 0.6], "Renewables.ninja")
    with pytest.raises(InputError, match="`capacity_mw`"):
        read(tmp_path, content[:2] + content[3:])


def test_aemo_prices_across_the_change_to_five_minutes(tmp_path):
    for name, ends in (
        ("09", pd.date_range("2021-09-30 22:30", periods=4, freq="30min")),
        ("10", pd.date_range("2021-10-01 00:05", periods=24, freq="5min")),
    ):
        rows = [f"QLD1,{end:%Y/%m/%d %T},5000,{at},TRADE" for at, end in enumerate(ends)]
        saved(tmp_path, ["REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE", *rows], f"{name}.csv")
    holds(read_series(tmp_path / "*.csv", "RRP"), "2021-09-30 12:00", [0.5, 2.5, 5.5, 17.5], "AEMO")
    (tmp_path / "10.csv").write_text((tmp_path / "10.csv").read_text().replace("QLD1", "NSW1"))
    assert "differ in REGION: QLD1, and NSW1" in read_series(tmp_path / "*.csv", "RRP").warnings[0]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("SETTLEMENTDATE,DUID,SCADAVALUE", "{},WINDY1,{}"),
        ("INTERVAL_DATETIME,REGIONID,POWER", "{},SA1,{}"),
        ("SETTLEMENTDATE,INTERCONNECTORID,MWFLOW", "{},V-SA,{}"),
        ("Settlement Date,Type,Scheduled Demand (MW)", "{},ACTUAL,{}"),
        ("DATETIME,REGIONID,DEMAND", "{},TAS1,{}"),
    ],
)
def test_every_table_of_aemos_marks_ends(head, row, tmp_path):
    rows = [row.format(end, at) for at, end in enumerate(pd.date_range("2023-08-01 12:30", periods=4, freq="30min"))]
    holds(read(tmp_path, [head, *rows]), "2023-08-01 02:00", [0.5, 2.5], "AEMO")


def test_aemos_name_for_the_time_alone_brings_a_warning(tmp_path):
    content = ["INTERVAL_DATETIME,mw", "2023-08-01 12:00,1", "2023-08-01 13:00,2"]
    assert "marks the end" in read(tmp_path, content, timezone="UTC").warnings[0]
    assert read(tmp_path, content, timezone="UTC", stamps="start").warnings == ()


def test_aemo_report_of_several_tables(tmp_path):
    content = ["C,NEMP.WORLD,TRADINGIS,AEMO,PUBLIC,2023/08/01,14:00:11,7,TRADINGIS,6"]
    for table, name, value in (("INTERCONNECTORRES,2", "MWFLOW", 300), ("PRICE,3", "RRP", 80)):
        content += [f"I,TRADING,{table},SETTLEMENTDATE,RUNNO,{name}"]
        content += [f'D,TRADING,{table},"2023/08/01 {hour}:00:00",1,{value + hour}' for hour in (13, 14)]
    content += ['C,"END OF REPORT",8']
    with pytest.raises(InputError, match="has the tables TRADING INTERCONNECTORRES 2, TRADING PRICE 3"):
        read(tmp_path, content, "RRP")
    for found in (read(tmp_path, content, "RRP", sheet="price"), read(tmp_path, content[:1] + content[4:], "RRP")):
        holds(found, "2023-08-01 02:00", [93, 94], "AEMO")
        assert found.warnings == ()


@pytest.mark.parametrize(
    ("publisher", "head", "row", "column"),
    [
        ("PV_Live", "pes_id,datetime_gmt,generation_mw", "12,2023-07-04T{}:00:00Z,{}", "generation_mw"),
        ("EIA", "period,respondent,type,value,value-units", "2023-07-04T{},PJM,D,{},megawatthours", "value"),
    ],
)
def test_others_who_mark_ends(publisher, head, row, column, tmp_path):
    found = read(tmp_path, [head, *(row.format(hour, 3 * hour) for hour in (12, 11, 10))], column)
    holds(found, "2023-07-04 09:00", [30, 33, 36], publisher)


@pytest.mark.parametrize(
    ("head", "rows"),
    [
        ("Hour Ending,ERCOT", ["11/06/2022 01:00,1", "11/06/2022 02:00,2", "11/06/2022 02:00 DST,3"]),
        ("OperDay,HourEnding,TOTAL,DSTFlag", ["11/06/2022,01:00,1,N", "11/06/2022,02:00,2,N", "11/06/2022,02:00,3,Y"]),
        (
            "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointPrice,DSTFlag",
            [f"11/06/2022,{row}".format(part) for row in ("1,{},1,N", "2,{},2,N", "2,{},3,Y") for part in (1, 2, 3, 4)],
        ),
    ],
)
def test_ercot(head, rows, tmp_path):
    holds(read(tmp_path, [head, *rows]), "2022-11-06 05:00", [1, 2, 3], "ERCOT")


def test_aemo_trace(tmp_path):
    content = ["Year,Month,Day," + ",".join(f"{n:02}" for n in range(1, 49))]
    content += [f"2030,7,{day}," + ",".join(str(day + n / 100) for n in range(48)) for day in (1, 2)]
    holds(
        read(tmp_path, content),
        "2030-06-30 14:00",
        [day + (4 * h + 1) / 200 for day in (1, 2) for h in range(24)],
        "AEMO trace",
    )


@pytest.mark.parametrize("twice", [True, False])
def test_eirgrid_dashboard(twice, tmp_path):
    times = utc("2023-10-28 23:00", 20, "15min")
    rows = sorted(zip(times.tz_convert("Europe/Dublin").tz_localize(None), range(20), strict=True))
    rows = [
        f"{time:%d %B %Y %H:%M},-,{'-' if at > 15 else at},All Island" for time, at in rows if twice or not 8 <= at < 12
    ]
    found = read(tmp_path, ["DATE & TIME, FORECAST WIND(MW),  ACTUAL WIND(MW), REGION", *rows], "actual wind")
    holds(found, "2023-10-28 23:00", [1.5, 5.5, 9.5, 13.5], "EirGrid dashboard")
    assert len(found.warnings) == 2 - twice


def test_eirgrid_workbook(tmp_path):
    times, content = utc("2017-10-29", 12, "15min").tz_convert("Europe/Dublin"), io.BytesIO()
    columns = {
        "DateTime": times.tz_localize(None),
        "GMT Offset": [1] * 4 + [0] * 8,
        "NI Demand": 100,
        "IE Demand": range(12),
    }
    pd.DataFrame(columns).to_excel(content, index=False)
    holds(
        read(tmp_path, content.getvalue(), ["IE Demand", "NI Demand"]),
        "2017-10-29",
        [101.5, 105.5, 109.5],
        "EirGrid workbook",
    )


@pytest.mark.parametrize(
    ("head", "rows", "start"),
    [
        (
            "MTU (CET)",
            [
                "31.03.2019 01:00 - 31.03.2019 02:00,1",
                "31.03.2019 02:00 - 31.03.2019 03:00,",
                "31.03.2019 03:00 - 31.03.2019 04:00,2",
                "31.03.2019 04:00 - 31.03.2019 05:00,3",
            ],
            "2019-03-31",
        ),
        (
            "MTU (CET/CEST)",
            [
                "27/10/2024 02:00:00 (CEST) - 27/10/2024 02:00:00 (CET),1",
                "27/10/2024 02:00:00 (CET) - 27/10/2024 03:00:00,2",
                "27/10/2024 03:00:00 - 27/10/2024 04:00:00,3",
            ],
            "2024-10-27",
        ),
        ("MTU", [f"01.07.2019 0{h}:00 - 01.07.2019 0{h + 1}:00 (CET),{h - 1}" for h in (2, 3, 4)], "2019-07-01"),
        ("MTU (UTC)", [f"01/07/2019 0{h}:00 - 01/07/2019 0{h + 1}:00,{h + 1}" for h in range(3)], "2019-07-01"),
    ],
)
def test_entsoe(head, rows, start, tmp_path):
    found = read(tmp_path, [f'"{head}","Day-ahead Price [EUR/MWh]"', *rows])
    holds(found, start, [1, 2, 3], "ENTSO-E")
    assert found.warnings == ()


@pytest.mark.parametrize("where", [None, {"DataProvider": "APXMIDP"}])
def test_elexon(where, tmp_path):
    rows = [
        f"{time:%FT%TZ},{provider},2023-07-01,{at + 3},{traded * (50 + at)},{traded * 900}"
        for at, time in reversed(list(enumerate(utc("2023-07-01", 4, "30min"))))
        for provider, traded in (("APXMIDP", 1), ("N2EXMIDP", 0))
    ]
    content = ["StartTime,DataProvider,SettlementDate,SettlementPeriod,Price,Volume", *rows]
    holds(read(tmp_path, content, "Price", where=where), "2023-07-01", [50.5, 52.5], "Elexon")
    with pytest.raises(InputError, match="has no values"):
        read(tmp_path, content, "Price", where={"DataProvider": "N2EXMIDP"})


def test_elexons_metered_volumes_are_mwh_and_its_other_quantities_are_mw(tmp_path):
    for dataset, mw in (("B1610", [9, 21]), ("AGPT", [4.5, 10.5])):
        rows = [f"{dataset},2023-07-01,{period},{3 * period}" for period in (1, 2, 3, 4)]
        found = read(tmp_path, ["dataset,settlementDate,settlementPeriod,quantity", *rows])
        holds(found, "2023-06-30 23:00", mw, "Elexon")


@pytest.mark.parametrize("zone", ["UTC", "Europe/London"])
def test_elexons_five_minute_rows_as_pandas_saves_them(zone, tmp_path):
    times = utc("2023-07-01", 24, "5min").tz_convert(zone)
    rows = [f"{time},2023-07-01,{at // 6 + 3},{at}" for at, time in enumerate(times)]
    found = read(tmp_path, ["startTime,settlementDate,settlementPeriod,mw", *rows], "mw")
    holds(found, "2023-07-01", [5.5, 17.5], "Elexon")


def test_open_power_system_data(tmp_path):
    rows = [
        f"{time.tz_convert('CET'):%FT%T%z},{time:%FT%TZ},{0.51 * at}" for at, time in enumerate(utc("2017-07-01", 3))
    ]
    found = read(tmp_path, ["cet_cest_timestamp,utc_timestamp,DE_wind_profile", *rows], availability=True)
    holds(found, "2017-07-01", [0, 0.51, 1], "Open Power System Data")


def test_opennem(tmp_path):
    rows = [
        f"{time:%F %R},{at},NaN" for at, time in enumerate(pd.date_range("2022-06-01 10:05", periods=24, freq="5min"))
    ]
    content = ["\ufeffdate,Wind -  MW,Emissions Intensity - kgCO₂e/MWh", *rows]
    holds(read(tmp_path, content, "Wind - MW", timezone="UTC+10"), "2022-06-01", [5.5, 17.5], "OpenNEM")
    with pytest.raises(InputError, match=r"`timezone: UTC.10`"):
        read(tmp_path, content).save(tmp_path / "clean.csv")


def test_ninjas_local_times_and_capacity_are_its_own(tmp_path):
    title = '# Renewables.ninja\n# time in UTC, local_time in Australia/Brisbane\n# {"capacity": "100"}\n'
    rows = [title + "time,local_time,electricity", *(f"{one},{one + pd.Timedelta(hours=10)},50" for one in SUMMER)]
    assert read(tmp_path, rows, time_column="local_time").values.equals(read(tmp_path, rows).values)
    assert "has them in UTC" in read(tmp_path, rows, timezone="Australia/Brisbane").warnings[0]
    with pytest.raises(InputError, match="output of 100 kW"):
        read(tmp_path, rows, capacity_mw=2)


@pytest.mark.parametrize("head", ["Settlement Date,Region,Solar", "Date & Time,Region,Solar", "date,Region,Solar - MW"])
def test_a_publishers_headers_alone_do_not_bring_its_zone_or_its_stamps(tmp_path, head):
    found = read(tmp_path, [head, *(f"{time},Scotland,{mw}" for time, mw in zip(TIMES, DEMAND, strict=True))])
    assert found.values.to_dict() == dict(zip(TIMES, DEMAND, strict=True))
