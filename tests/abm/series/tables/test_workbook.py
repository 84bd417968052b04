"""Excel's own ways of keeping times are understood."""

import openpyxl
import pytest

from experiments import read_series
from tests.helpers.files import DEMAND, TIMES


@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
def test_a_workbook_may_end_each_day_with_2400(tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Hour", "MW"])
    for row, (time, mw) in enumerate(zip(TIMES, DEMAND.tolist(), strict=True), start=2):
        book.active.append([time.date(), (time.hour + 1) / 24, mw])
        book.active.cell(row, 2).number_format = form
    book.save(tmp_path / "hours.xlsx")
    assert read_series(tmp_path / "hours.xlsx").values.to_dict() == dict(zip(TIMES, DEMAND, strict=True))
