"""Reads one sheet of an Excel workbook as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import islice

from abm.common import limits
from abm.common.errors import InputError, suggest
from abm.series.tables.cells import CellKind, kind_of
from abm.series.tables.sheet import SAMPLE_ROWS, Row, Sheet

WORKBOOK_SIGNATURE = b"PK\x03\x04"
"""An xlsx file is a zip archive, and starts with these bytes."""
_MOST_EXCEL_ROWS = 2**20
_LEAST_ROWS_OF_DATA = 24
"""A sheet with fewer rows of numbers is taken to hold notes."""
_ONE_WHOLE_DAY = datetime(1900, 1, 1)


def read_workbook(content: bytes, file_name: str, sheet_name: str | None) -> Sheet:
    """Opens the named sheet or, if none is named, the only one that has data."""
    import openpyxl  # it is slow to import

    with _reporting_damage(file_name):
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if "xl/workbook.xml" not in [part.filename for part in parts]:
            raise InputError(
                f"{file_name} is an archive, or a workbook that is not xlsx. Unpack it, or save it as xlsx."
            )
        unpacked = sum(part.file_size for part in parts)
        limits.within(unpacked, limits.DATA_FILE_BYTES, file_name, "bytes once unpacked", "Save it as CSV or Parquet.")
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in workbook}

    def rows(title: str) -> Iterator[Row]:
        with _reporting_damage(file_name):
            sheets[title].reset_dimensions()
            for line, cells in enumerate(sheets[title].iter_rows(values_only=True), start=1):
                limits.within(line, _MOST_EXCEL_ROWS, file_name, "rows", "Save it again from Excel.")
                yield line, [_as_text(cell) for cell in cells]

    def has_data(title: str) -> bool:
        kinds = ([kind_of(cell) for cell in cells] for _, cells in islice(rows(title), SAMPLE_ROWS))
        return sum(CellKind.NUMBER in row for row in kinds) >= _LEAST_ROWS_OF_DATA

    if sheet_name is None:
        choices = [title for title in sheets if len(sheets) == 1 or has_data(title)] or list(sheets)
        if len(choices) != 1:
            example = next(iter(choices), "NAME")
            raise InputError(f"{file_name} has the sheets {', '.join(choices)}. Choose one, as in `sheet: {example}`.")
        sheet_name = choices[0]
    title = next((title for title in sheets if title.strip().casefold() == sheet_name.strip().casefold()), None)
    if title is None:
        raise InputError(f'{file_name} has no sheet "{sheet_name}". {suggest(sheet_name, sheets)}')
    return Sheet(rows(title), f'workbook, sheet "{title}"')


def _as_text(cell: object) -> str:
    # Excel keeps 24:00 as one whole day, which openpyxl gives as a duration or as 1 January 1900.
    if cell == _ONE_WHOLE_DAY:
        return "24:00:00"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)


@contextmanager
def _reporting_damage(file_name: str) -> Iterator[None]:
    """Turns any exception into an InputError, as a damaged workbook can make openpyxl raise almost anything."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{file_name} is a damaged workbook ({str(error)[:80]}). Save it again.") from None
