"""The header and the data are found among titles, comments and totals."""

import numpy as np
import pytest

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, lines, read
from tests.helpers.series_forms import edited, german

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


@pytest.mark.parametrize("head", [[], ["mw"]])
@pytest.mark.parametrize("totals", [[np.sum], [np.mean], [np.max, np.sum]])
def test_totals_below_a_bare_column_are_not_values(tmp_path, head, totals):
    values = np.resize(DEMAND, 8760)
    found = read(tmp_path, [*head, *map(str, values), *(f"{total(values):.1f}" for total in totals)])
    assert list(found.values) == list(values)
    assert "a sum or a mean" in found.warnings[0]


def test_a_long_plain_file_reads_as_one_with_a_comment_does_and_keeps_its_line_numbers(tmp_path):
    rows = ["A title", "", "hour;mw", *(f'{hour};"{hour % 7},5"' for hour in range(300))]
    for content, line in ((rows, 254), ([*rows[:220], "# a note", "", *rows[220:]], 256)):
        assert read(tmp_path, content).values.tolist() == [hour % 7 + 0.5 for hour in range(300)]
        with pytest.raises(InputError, match=f'line {line}: mw is "x"'):
            read(tmp_path, edited(line, "5,5", "x", content))


@pytest.mark.parametrize(
    ("values", "message"), [(["#DIV/0!", *DEMAND[1:]], 'line 2: mw is "#DIV/0!"'), ([""] * 72, "no column of numbers")]
)
def test_the_numbers_of_rows_never_stand_in_for_bad_values(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, ["hour,mw", *(f"{hour},{mw}" for hour, mw in enumerate(values))])


def test_a_trailer_that_counts_the_rows_is_no_row(tmp_path):
    content = ["kind,time,demand,wind", *(f"INDO,{line}" for line in lines("%Y%m%d%H%M", head=())), "FTR,72"]
    assert read(tmp_path, content, "demand").values.to_dict() == dict(zip(TIMES, DEMAND, strict=True))
