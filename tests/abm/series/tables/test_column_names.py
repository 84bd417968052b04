"""A column is found however the file spells its name."""

import pytest

from abm import InputError
from experiments import read_series
from tests.helpers.files import TIMES, lines, read, saved


def test_a_column_is_found_in_another_code_page(tmp_path):
    path = saved(tmp_path, lines(head=("time", "Спрос", "wind")), encoding="cp1251")
    assert read_series(path, "Спрос").values.tolist() == read_series(path, "спрос", encoding="cp1251").values.tolist()


def test_a_stacked_header_gives_names_that_join_its_rows(tmp_path):
    head = [",Solar,,Wind Offshore,", ",Actual Aggregated,Actual Consumption,Actual Consumption,Actual Aggregated"]
    content = [*head, *(f"{time},1,2,3,4" for time in TIMES)]
    with pytest.raises(InputError, match="Solar / Actual Aggregated, Solar / Actual Consumption, Wind"):
        read(tmp_path, content)
    for column, value in (("Solar", 1), ("solar actual consumption", 2), ("Wind Offshore", 4)):
        assert set(read(tmp_path, content, column).values) == {value}
