"""Any table gives the clean result, however it was saved, or a message that names the cause."""

import contextlib
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import InputError, load_scenario
from abm.common import limits
from experiments import read_series
from tests.helpers.files import DEMAND, TIMES, WIND, lines, read, saved

CLEAN = lines()


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def serial(time):
    return f"{(time - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.6f}"


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def parquet(frame):
    return frame.to_parquet()


FRAME = pd.DataFrame({"demand": DEMAND, "wind": WIND}, TIMES)
CELLS = [["Time", "Demand", "Wind"], *zip(TIMES.to_pydatetime(), DEMAND.tolist(), WIND.tolist(), strict=True)]
FORMS = {
    "clean": CLEAN,
    **{name: "\r\n".join(CLEAN).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "code page": "\r\n".join(["Éire – été", *CLEAN]).encode("cp1252"),  # noqa: RUF001
    "old Mac": "\r".join(CLEAN).encode(),
    "tabs": lines(mark="\t"),
    "bars": lines(mark="|"),
    "semicolons": lines(mark=";"),
    "declared": ["sep=;", *lines(mark=";")],
    "decimal commas": lines("%d.%m.%Y %H:%M", german, german, ";"),
    "quoted decimal commas": lines(demand=lambda mw: f'"{german(mw)}"', wind=lambda share: f'"{german(share)}"'),
    "thousands": lines(demand='"{:,}"'.format),
    "spaced thousands": lines(demand=lambda mw: german(mw).replace(".", "\u202f"), wind=german, mark=";"),
    "Swiss thousands": lines(demand=lambda mw: f"{mw:,}".replace(",", "'")),
    "percent": lines(wind="{:.0%}".format),
    "money and exponents": lines(demand="£{:.2f}".format, wind="{:.3E}".format),
    "padded": lines(mark=" , ", head=(" TIME", "  Demand (MW) ", "WIND  ")),
    "titles": ["Hourly data, final", "Made,2024-05-01", "", ",,", *CLEAN],
    "comments": ["# a note, with, commas", *CLEAN[:9], "# another", *CLEAN[9:]],
    "commented header": [f"# {CLEAN[0]}", *CLEAN[1:]],
    "units": [CLEAN[0], "hh:mm,MW,%", *CLEAN[1:]],
    "title with a date": ["2024-05-01 09:00,Report,final", *CLEAN],
    "groups above the names": [",Great Britain,", *CLEAN],
    "names above their kinds": ["time,demand,wind", ",actual,actual", *CLEAN[1:]],
    "levels from pandas": ["series,demand,wind", "source,metered,metered", "time,,", *CLEAN[1:]],
    "levels with an empty one": ["name,demand,wind", "web,,", "unit,MW,MW", "time,,", *CLEAN[1:]],
    "stacked header and trailing delimiters": [f"{line}," for line in (",demand,wind", ",a,a", *CLEAN[1:])],
    "stacked header twice": [",demand,wind", ",a,a", *CLEAN[1:30], ",demand,wind", ",a,a", *CLEAN[30:]],
    "header longer than its rows": [f"{CLEAN[0]},BZN|DE-LU,Notes", *CLEAN[1:]],
    "other delimiters in the header": lines(head=("time", "demand (BZN|FR; net)", '"wind (a, b)"')),
    "bars in quoted cells": lines(
        lambda time: f'"{time} - {time + pd.Timedelta(hours=1)}","CTA|DK"', head=("time", "area", "demand", "wind")
    ),
    "blank rows": [line for row in CLEAN for line in (row, "", ",,")],
    "footer": [*CLEAN, "", "Total,9999,9", "Source: made up"],
    "repeated header": [*CLEAN[:30], CLEAN[0], *CLEAN[30:]],
    "trailing delimiters": [CLEAN[0], *(f"{line},," for line in CLEAN[1:])],
    "empty first column": [f",{line}" for line in CLEAN],
    "unnamed times": lines(head=("", "demand", "wind")),
    "newest first": [CLEAN[0], *CLEAN[:0:-1]],
    "shuffled": [CLEAN[0], *np.random.default_rng(0).permutation(CLEAN[1:])],
    "rows twice": [*CLEAN, *CLEAN[5:9]],
    **{
        form: lines(form)
        for form in (
            *("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%m/%d/%y %I:%M:%S %p", "%d-%m-%y %H:%M", "%y-%m-%d %H:%M"),
            *("%d-%b-%y %H:%M", "%d %B %Y %H.%M", '"%a, %b %d, %Y %H:%M"', "%Y/%m/%d %H:%M:%S.000", "%Y%m%d%H"),
            "%Y%m%d:%H%M",
        )
    },
    "midnight as a date": lines(lambda time: time.strftime("%d/%m/%Y %H:%M").removesuffix(" 00:00")),
    "drifting seconds": lines(lambda time: str(time - pd.Timedelta(milliseconds=time.hour))),
    "serial dates": lines(serial),
    "serial dates with no name": lines(serial, head=("x", "demand", "wind")),
    "date and time": lines("%d/%m/%Y,%H:%M", head=("Date", "Time", "demand", "wind")),
    "date and hour": lines("%Y-%m-%d,%H", head=("date", "hour", "demand", "wind")),
    "hour ending": lines(lambda time: f"{time.date()},{time.hour + 1}", head=("date", "hour", "demand", "wind")),
    "24:00": lines(lambda time: f"{time.date()} {time.hour + 1}:00"),
    "parts": lines("%Y,%m,%d,%H", head=("Year", "Month", "Day", "Hour", "demand", "wind")),
    "end and start": lines(
        lambda time: f"{time + pd.Timedelta(hours=1)},{time}", head=("End", "Start", "demand", "wind")
    ),
    "workbook": workbook(Notes=[["About this file"]], Data=[["Title"], [], *CELLS]),
    "workbook of text": workbook(Data=[line.split(";") for line in lines("%d.%m.%Y %H:%M", german, german, ";")]),
    "units with a currency": [CLEAN[0], ",€,-", *CLEAN[1:]],
    "Parquet": parquet(FRAME),
    "Parquet of narrow floats": parquet(FRAME.astype("float32").rename_axis("time").reset_index()),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form, tmp_path):
    for column, expected in (("demand", DEMAND), ("wind", WIND)):
        found = read(tmp_path, FORMS[form], column).values
        assert list(found.index) == list(TIMES)
        assert found.tolist() == expected.tolist()


YEAR = np.round(np.linspace(0.1, 0.9, 8760), 4)


@pytest.mark.parametrize(
    "content",
    [
        [*map(str, YEAR)],
        ["wind", "", *map(str, YEAR), ""],
        ["2019", *map(str, YEAR)],
        ["A title", '""', "wind", *map(str, YEAR)],
        [*map(german, YEAR)],
        ["Wind", *(line for value in YEAR for line in (german(value), ""))],
        ["hour,wind", *(f"{hour},{value}" for hour, value in enumerate(YEAR)), "Mean,0.5"],
        [*map(str, YEAR[:99]), "", *map(str, YEAR[100:])],
    ],
    ids=range(8),
)
def test_a_bare_column_is_a_year_of_hours(content, tmp_path):
    found = read(tmp_path, content)
    assert found.values.to_numpy() == pytest.approx(YEAR, abs=1e-4)
    assert any("consecutive hours" in warning for warning in found.warnings)


def test_a_counter_and_whole_numbers_are_not_taken_for_decimals(tmp_path):
    assert read(tmp_path, [f"{hour},{500 + 3 * hour}" for hour in range(5)]).values.tolist() == [
        500,
        503,
        506,
        509,
        512,
    ]


def test_negative_numbers_in_each_spelling(tmp_path):
    content = ["price", "-1.5", "\u22122.5", "(3.5)", "-£4.5", "$-5.5", "6.5e-1"]
    assert read(tmp_path, content).values.tolist() == [-1.5, -2.5, -3.5, -4.5, -5.5, 0.65]


def test_a_mark_that_could_be_either_is_settled_by_other_columns_or_by_a_key(tmp_path):
    unclear = lines(demand=lambda mw: german(int(mw)), wind=lambda _: "1", mark=";")
    with pytest.raises(InputError, match=r'line 2: demand is "1.000".*`decimal: dot` or `decimal: comma`'):
        read(tmp_path, unclear, "demand")
    assert [read(tmp_path, unclear, "demand", decimal=mark).values.iloc[2] for mark in ("comma", "dot")] == [
        1025,
        1.025,
    ]
    assert (
        read(tmp_path, lines(demand=lambda mw: german(int(mw)), wind=german, mark=";"), "demand").values.iloc[2] == 1025
    )
    english = read(tmp_path, lines(demand=lambda mw: f'"{int(mw):,}"', wind=lambda _: "1"), "demand")
    assert (english.values.iloc[2], "is read as 1000" in english.warnings[0]) == (1025, True)


def test_a_column_is_found_in_another_code_page(tmp_path):
    path = saved(tmp_path, lines(head=("time", "Спрос", "wind")), encoding="cp1251")
    assert read_series(path, "Спрос").values.tolist() == read_series(path, "спрос", encoding="cp1251").values.tolist()


def test_columns_are_summed_rows_filtered_and_mw_turned_into_shares(tmp_path):
    rows = [
        f"{time},{zone},{mw},10,{2000 + 20 * time.day}" for time, mw in zip(TIMES, DEMAND, strict=True) for zone in "NS"
    ]
    content = ["time,zone,a,b,installed", *(row.replace("S,1", "S,2") for row in rows)]
    with pytest.raises(InputError, match=r"line 3: this is the same time as line 2.*\(N, S\).*`where: \{zone: N\}`"):
        read(tmp_path, content, "a")
    found = read(tmp_path, content, ["a", "b"], where={"zone": "n"}, capacity_column="installed")
    assert found.values.to_numpy() == pytest.approx((DEMAND + 10) / (2000 + 20 * TIMES.day))
    clipped = read(tmp_path, CLEAN, "demand", capacity_mw=1800)
    assert clipped.values.to_numpy() == pytest.approx(np.minimum(DEMAND / 1800, 1))
    assert "7 of its hours are over 1, as far as 1.0486" in clipped.warnings[0]
    with pytest.raises(InputError, match=r"1\.1\d* at line 55 of hours.csv.*Check the capacity"):
        read(tmp_path, CLEAN, "demand", capacity_mw=1500)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (lines(head=("time", "demand (GW)", "wind")), "says GW"),
        (lines(demand=lambda mw: "-9999" if mw == 1100 else str(mw)), "value -9999"),
        (lines(demand=lambda _: "0"), "Every value is 0"),
        (["demand", "", "5", "6"], "start on line 3"),
        (["A title", "demand", "5", "6"], "start on line 3"),
        (FORMS["shuffled"], "not in time order"),
        (FORMS["footer"], "2 rows that are not data"),
    ],
)
def test_what_is_doubtful_is_pointed_out(content, warning, tmp_path):
    assert any(warning in one for one in read(tmp_path, content, "demand").warnings)


def archive():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr("hours.csv", "\n".join(CLEAN))
    return content.getvalue()


def edited(line, old, new, content=CLEAN):
    return [one.replace(old, new) if at + 1 == line else one for at, one in enumerate(content)]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (b"", {}, "has no data"),
        (CLEAN[:1], {}, "has no data"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), {}, "old or password-protected"),
        (b"<!DOCTYPE html><html>", {}, "web page"),
        (archive(), {}, "archive"),
        (FORMS["workbook"][:900], {}, "damaged workbook"),
        (FORMS["Parquet"][:900], {}, "damaged Parquet"),
        (workbook(a=CELLS, b=CELLS), {}, "`sheet: a`"),
        (FORMS["workbook"], {"sheet": "Dat"}, 'Did you mean "Data"'),
        (CLEAN, {"column": None}, "Choose one with `column`: demand, wind"),
        (CLEAN, {"column": "demnd"}, 'Did you mean "demand"'),
        (CLEAN, {"column": "time"}, "gives the time"),
        (CLEAN, {"where": {"wind": "7"}}, 'no row where wind is "7"'),
        (CLEAN, {"timezone": "London"}, "Europe/London"),
        (CLEAN, {"time_zone": "UTC"}, 'Did you mean "timezone"'),
        (CLEAN, {"encoding": "hex"}, "not a text encoding"),
        (lines(head=("time", "Demand", "DEMAND")), {}, "more than one"),
        ([",demand,", ",north,south", *CLEAN[1:]], {}, 'more than one such column: "north" and "south"'),
        (["time,Load, net,demand", *CLEAN[1:]], {}, "line 2: there are 3 values, but the header has 4"),
        (["time,demand, MWh", "2024-02-11 00:00,5"], {}, "put quotes around a name"),
        (b"1," * 1_000_001, {}, "a line of over 2,000,000 characters"),
        (edited(4, "1025.0", "high"), {}, 'line 4: demand is "high", which is not a number'),
        (edited(4, "1025.0", "inf"), {}, "not a number"),
        (edited(4, "1025.0", "1e400"), {}, "too large"),
        (edited(4, "1025.0", "1,025.0"), {}, "line 4: there are 4 values"),
        (edited(73, ",0.55", ""), {}, "line 73: there are 2 values"),
        (edited(4, "1025.0", "1025,5", FORMS["semicolons"]), {}, "other rows have a decimal dot"),
        (edited(4, "1025.0", "25%"), {}, "percent sign"),
        (edited(4, "2024-02-11", "soon"), {}, "line 4: time is .*other rows have a date"),
        (edited(4, "02-11", "02-30"), {}, "not a date in the calendar"),
        (edited(4, "02:00", "25:00"), {}, "no time of day"),
        (edited(4, "02:00", "02:00Z"), {}, "some times have a UTC offset"),
        (edited(4, "02:00", "02:07"), {}, "67 minutes after"),
        (edited(4, "02:00", "01:00"), {}, "line 4: this is the same time as line 3"),
        (edited(4, "2024", "1824"), {}, "878,400 hours"),
        (lines("%H:%M"), {}, "not a date and time"),
        (lines("day %j at %H"), {}, "not a date and time"),
        (CLEAN[:1] + CLEAN[1::3], {}, "a row every 3 hours"),
        (["demand", "1", "2", "", "4", "5"], {}, "line 5: there is a blank line"),
        (["demand", "NaN", "2", "3"], {}, "missing at the very start"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **{"column": "demand", **keys})


@pytest.mark.parametrize(("limit", "things"), [("DATA_FILE_BYTES", "bytes"), ("ROWS", "rows"), ("COLUMNS", "columns")])
@pytest.mark.parametrize("form", ["clean", "workbook", "Parquet"])
def test_each_limit_holds_for_each_format(limit, things, form, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"more than 2 {things}"):
        read(tmp_path, FORMS[form], "demand")


def test_too_many_rows_are_refused_before_any_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 72)
    assert len(read(tmp_path, CLEAN, "demand").values) == 72
    with pytest.raises(InputError, match="more than 72 rows"):
        read(tmp_path, [*edited(4, "1025.0", "1,025.0"), "2024-02-14 00:00,1,1"], "demand")


def test_too_many_hours_with_no_times_are_refused_before_any_value_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "HOURS", 3)
    with pytest.raises(InputError, match="more than 3 hours"):
        read(tmp_path, ["mw", "1", "2", "3%", "4"])
    assert read(tmp_path, ["BZN|FR", "1", "2", "3", "4"], "BZN|FR", step_minutes=30).values.tolist() == [1.5, 3.5]


def test_too_many_values_in_a_scenario_are_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "YAML_VALUES", 9)
    with pytest.raises(InputError, match="more than 9 values"):
        load_scenario(saved(tmp_path, ["x: [" + "1," * 10], "study.yaml"))


def test_a_long_plain_file_reads_as_one_with_a_comment_does_and_keeps_its_line_numbers(tmp_path):
    rows = ["A title", "", "hour;mw", *(f'{hour};"{hour % 7},5"' for hour in range(300))]
    for content, line in ((rows, 254), ([*rows[:220], "# a note", "", *rows[220:]], 256)):
        assert read(tmp_path, content).values.tolist() == [hour % 7 + 0.5 for hour in range(300)]
        with pytest.raises(InputError, match=f'line {line}: mw is "x"'):
            read(tmp_path, edited(line, "5,5", "x", content))


def test_a_stacked_header_gives_names_that_join_its_rows(tmp_path):
    head = [",Solar,,Wind Offshore,", ",Actual Aggregated,Actual Consumption,Actual Consumption,Actual Aggregated"]
    content = [*head, *(f"{time},1,2,3,4" for time in TIMES)]
    with pytest.raises(InputError, match="Solar / Actual Aggregated, Solar / Actual Consumption, Wind"):
        read(tmp_path, content)
    for column, value in (("Solar", 1), ("solar actual consumption", 2), ("Wind Offshore", 4)):
        assert set(read(tmp_path, content, column).values) == {value}


PIECES = [
    b"",
    b",",
    b";",
    b"\t",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"-",
    b":",
    b".",
    b"%",
    b"9",
    b"99999999",
    b" ",
    b"e",
    b"Z",
    b"\xff",
    b"#",
    b"+",
]


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(FORMS)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=4),
    st.booleans(),
)
def test_a_damaged_file_gives_a_series_or_a_message(tmp_path_factory, form, edits, is_short):
    content = (
        FORMS[form] if isinstance(FORMS[form], bytes) else "\n".join(FORMS[form][: 5 if is_short else None]).encode()
    )
    for where, length, piece in edits:
        at = int(where * len(content))
        content = content[:at] + piece + content[at + length :]
    with contextlib.suppress(InputError):
        found = read(tmp_path_factory.getbasetemp(), content, "demand")
        assert np.isfinite(found.values).all()
        assert "nan" not in str(found).lower().partition("mean")[2][:60]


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


@pytest.mark.parametrize("head", [[], ["mw"]])
@pytest.mark.parametrize("totals", [[np.sum], [np.mean], [np.max, np.sum]])
def test_totals_below_a_bare_column_are_not_values(tmp_path, head, totals):
    values = np.resize(DEMAND, 8760)
    found = read(tmp_path, [*head, *map(str, values), *(f"{total(values):.1f}" for total in totals)])
    assert list(found.values) == list(values)
    assert "a sum or a mean" in found.warnings[0]


@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
def test_a_workbook_may_end_each_day_with_2400(tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Hour", "MW"])
    for row, (time, mw) in enumerate(zip(TIMES, DEMAND.tolist(), strict=True), start=2):
        book.active.append([time.date(), (time.hour + 1) / 24, mw])
        book.active.cell(row, 2).number_format = form
    book.save(tmp_path / "hours.xlsx")
    assert read_series(tmp_path / "hours.xlsx").values.to_dict() == dict(zip(TIMES, DEMAND, strict=True))


@pytest.mark.parametrize("head", ["Settlement Date,Region,Solar", "Date & Time,Region,Solar", "date,Region,Solar - MW"])
def test_a_publishers_headers_alone_do_not_bring_its_zone_or_its_stamps(tmp_path, head):
    found = read(tmp_path, [head, *(f"{time},Scotland,{mw}" for time, mw in zip(TIMES, DEMAND, strict=True))])
    assert found.values.to_dict() == dict(zip(TIMES, DEMAND, strict=True))


@pytest.mark.parametrize(
    ("values", "message"), [(["#DIV/0!", *DEMAND[1:]], 'line 2: mw is "#DIV/0!"'), ([""] * 72, "no column of numbers")]
)
def test_the_numbers_of_rows_never_stand_in_for_bad_values(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, ["hour,mw", *(f"{hour},{mw}" for hour, mw in enumerate(values))])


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
