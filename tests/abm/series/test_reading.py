"""Any table gives the clean result, however it was saved, or a message that names the cause."""

import contextlib
import io
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, WIND, lines, read
from tests.helpers.series_forms import CELLS, CLEAN, FORMS, edited, workbook


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form, tmp_path):
    for column, expected in (("demand", DEMAND), ("wind", WIND)):
        found = read(tmp_path, FORMS[form], column).values
        assert list(found.index) == list(TIMES)
        assert found.tolist() == expected.tolist()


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
