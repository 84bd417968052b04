"""Numbers are read in whichever locale they were written."""

import pytest

from abm import InputError
from tests.helpers.files import lines, read
from tests.helpers.series_forms import german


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


def test_mixed_currency_signs_are_pointed_out(tmp_path):
    assert "mixes currencies: £ and €" in read(tmp_path, ["price", "£43", "€50"]).warnings[0]
