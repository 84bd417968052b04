"""Writes tables as an Excel workbook, a sheet each."""

import math
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

_MOST_ROWS = 1_048_575
"""Excel's limit, below the header."""


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A longer table goes on over further sheets. Text is never taken for a formula or a link."""
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            for name, table in tables.items():
                table = table if table.index.name is None else table.reset_index()
                for part, first in enumerate(range(0, len(table) or 1, _MOST_ROWS), start=1):
                    _add_sheet(book, name if part == 1 else f"{name}_{part}", table[first : first + _MOST_ROWS])
    except FileCreateError as error:
        raise error.args[0] from None


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, list(table.columns), book.add_format({"bold": True}))
    sheet.freeze_panes(1, 1)
    for at, (head, column) in enumerate(table.items()):
        values, style = column.tolist(), None
        if column.dtype.kind == "f":
            largest = column.abs().max()
            style = book.add_format({"num_format": "#,##0" if largest >= 1000 else "0.00" if largest > 2 else "0.0000"})
        longest = max((len(value) for value in values if isinstance(value, str)), default=15 if style else 0)
        sheet.set_column(at, at, min(max(len(str(head)), longest) + 2, 100), style)
        for row, value in enumerate(values, start=1):
            if isinstance(value, str):
                sheet.write_string(row, at, value)
            elif isinstance(value, bool):
                sheet.write_boolean(row, at, value)
            elif value is not None and math.isfinite(value):
                sheet.write_number(row, at, value)
