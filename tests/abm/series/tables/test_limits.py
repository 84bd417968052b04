"""A file that is too large is refused before the work of reading it."""

import pytest

from abm import InputError, load_scenario
from abm.common import limits
from tests.helpers.files import read, saved
from tests.helpers.series_forms import CLEAN, FORMS, edited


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
