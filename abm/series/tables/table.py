"""A file as named columns, whatever its format."""

import copy
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.common import limits
from abm.common.arrays import Flags, Floats
from abm.common.errors import InputError, suggest
from abm.series.tables.cells import CellKind, kind_of_column, matching, trimmed
from abm.series.tables.column_names import bare_name, find_column
from abm.series.tables.delimited import read_delimited
from abm.series.tables.layout import find_layout
from abm.series.tables.numbers import LARGEST_NUMBER, decimal_mark_shown_by, fits_by_mark, plain_numbers, to_numbers
from abm.series.tables.parquet import PARQUET_SIGNATURE, read_parquet
from abm.series.tables.sheet import Sheet
from abm.series.tables.text import WESTERN, read_bytes
from abm.series.tables.workbook import WORKBOOK_SIGNATURE, read_workbook

_MOST_COLUMNS_FOR_MARK = 50
"""Only a table's first columns are searched for one that shows its decimal mark."""


def _open_sheet(content: bytes, file_name: str, sheet_name: str | None, encoding: str | None) -> Sheet:
    """Chooses a reader by the file's first bytes. A new file format needs a branch here."""
    if content.startswith(WORKBOOK_SIGNATURE):
        return read_workbook(content, file_name, sheet_name)
    return read_delimited(content, file_name, encoding, sheet_name)


class Table:
    """The columns of one file. Columns and rows are given by position, and row 0 is the first row of data.

    Attributes
    ----------
    name
        The file's name, for messages.
    file_format
        The file's format, in words.
    header
        The name of each column. The names are made up unless `has_header`.
    titles
        All the text that stands above the data.
    kinds
        The usual kind of cell in each column.
    lines
        The line of the file that each row is on.
    dropped_lines
        The lines of the rows that were left out for not being observations.
    notes
        What the user should be told about how the file was read.
    """

    def __init__(self, path: Path, sheet_name: str | None = None, encoding: str | None = None) -> None:
        content = read_bytes(path, limits.DATA_FILE_BYTES)
        self.path, self.name = path, path.name
        self.sha256 = hashlib.sha256(content).hexdigest()
        self._is_encoding_guessed = self._may_have_decimal_commas = self.is_nem_report = False
        self._word_for_line = "row"
        if content.startswith(PARQUET_SIGNATURE):
            if sheet_name:
                raise InputError(f"{self.name} is not a workbook, so it has no `sheet`.")
            layout = read_parquet(content, self.name)
            self.file_format = "Parquet"
        else:
            sheet = _open_sheet(content, self.name, sheet_name, encoding)
            self._word_for_line = "line" if sheet.delimiter else "row"
            layout = find_layout(sheet, self.name)
            self.file_format = sheet.file_format
            self._is_encoding_guessed = sheet.encoding == WESTERN and not encoding
            self._may_have_decimal_commas = sheet.may_have_decimal_commas
            self.is_nem_report = sheet.is_nem_report
        self._full_header = layout.header
        self.header, self.titles, self.has_header = layout.header.names, layout.header.titles, layout.header.is_written
        self._columns, self.lines, self.notes = layout.columns, layout.lines, layout.notes
        self.dropped_lines = self.lines[:0]
        self._bare_names = [bare_name(self.levels(column)[-1]) for column in range(len(self.header))]
        self.kinds = [kind_of_column(cells) for cells in self._columns]

    def __len__(self) -> int:
        return len(self.lines)

    def line(self, row: int | np.integer) -> str:
        """Where a row is in its file, as in "line 12"."""
        return f"{self._word_for_line} {self.lines[row]}"

    def place(self, row: int | np.integer) -> str:
        """A row's file and line, as in "demand.csv, line 12"."""
        return f"{self.name}, {self.line(row)}"

    def error_at(self, row: int | np.integer, message: str) -> InputError:
        """An error whose message starts with the row's file and line."""
        return InputError(f"{self.place(int(row))}: {message}")

    def label(self, column: int) -> str:
        """A column's name, with any unit from the row below it."""
        return " ".join([self.header[column], *self._full_header.units[column : column + 1]]).strip()

    def labels(self, column: int) -> list[str]:
        """A column's text in each row of the header, from the bottom up. The first includes any unit below it."""
        *upper, lowest = self.levels(column)
        return [" ".join([lowest, *self._full_header.units[column : column + 1]]), *reversed(upper)]

    def levels(self, column: int) -> list[str]:
        """A column's text in each row of the header, from the top down."""
        return self._full_header.levels_of(column)

    def cells(self, column: int) -> pa.ChunkedArray:
        """A column as trimmed text."""
        return trimmed(self._columns[column])

    def cell(self, column: int, row: int | np.integer) -> str:
        """One cell's text, cut to a length that suits a message."""
        return str(self._columns[column][int(row)].as_py()).strip()[:60]

    def column_named(self, *bare_names: str) -> int | None:
        """The column of the first of these names that the table has. Give them as lower-case letters and digits."""
        return next((self._bare_names.index(name) for name in bare_names if name in self._bare_names), None)

    def has_column(self, *bare_names: str) -> bool:
        """Whether the table has any of these names, given as for `column_named`."""
        return self.column_named(*bare_names) is not None

    def columns_of_kind(self, kind: CellKind) -> list[int]:
        """The columns whose usual cell is of this kind."""
        return [column for column, column_kind in enumerate(self.kinds) if column_kind is kind]

    def find_column(self, name: str) -> int:
        """The column that a user means by this name. It raises InputError unless there is exactly one."""
        return find_column(self._full_header, name, self.name, self._is_encoding_guessed)

    def rows_where(self, where: Mapping[str, str]) -> Self:
        """The table of the rows that have these values in these columns, whatever their case."""
        is_kept = np.ones(len(self), dtype=bool)
        for name, value in where.items():
            cells = self.cells(self.find_column(name))
            is_kept &= np.asarray(pc.equal(pc.utf8_lower(cells), value.strip().lower()))
            if not is_kept.any():
                advice = suggest(value, pc.unique(cells).to_pylist()[:200])
                raise InputError(f'{self.name} has no row where {name} is "{value}". {advice}')
        return self._with_rows(is_kept) if where else self

    def without_rows(self, is_dropped: Flags, note: str) -> Self:
        """A copy that lacks these rows, and has a note that says why."""
        table = self._with_rows(~is_dropped)
        table.notes = [*self.notes, note]
        table.dropped_lines = np.r_[self.dropped_lines, self.lines[is_dropped]]
        return table

    def _with_rows(self, is_kept: Flags) -> Self:
        table = copy.copy(self)
        table.lines = self.lines[is_kept]
        table._columns = [cells.filter(pa.array(is_kept)) for cells in self._columns]
        return table

    def without_suffix(self, column: int, pattern: str) -> Self:
        """A copy in which this pattern is cut from the end of each number in one column."""
        table = copy.copy(self)
        table._columns = list(self._columns)
        table._columns[column] = pc.replace_substring_regex(self.cells(column), rf"(\d) ?(?:{pattern})$", r"\1")
        return table

    def numbers(self, column: int, decimal: str | None = None, notes: list[str] | None = None) -> Floats:
        """A column as numbers, with NaN where a value is missing.

        `decimal` is the decimal mark, "dot" or "comma", if the user gave one. Any warning is added to `notes`.
        """
        cells = self.cells(column)
        dots_are_decimal = not decimal and not self._may_have_decimal_commas and len(self.header) > 1
        plain = plain_numbers(cells)
        if plain is not None and (dots_are_decimal or not pc.any(pc.match_substring(cells, ".")).as_py()):
            return plain
        marks = self._possible_decimal_marks(column, cells, decimal)
        mark = marks[0] if len(marks) == 1 else self._choose_decimal_mark(column, cells, notes)
        values = to_numbers(cells, mark)
        self._check_numbers(column, cells, values, notes)
        return values

    def _possible_decimal_marks(self, column: int, cells: pa.ChunkedArray, decimal: str | None) -> list[str]:
        """The marks with which every cell is a number. If there is none, an error names the first cell at fault."""
        fits = fits_by_mark(cells)
        marks = [mark for mark, fit in fits.items() if fit.all() and decimal in (None, mark)]
        if marks:
            return marks
        likeliest = decimal or max(fits, key=lambda mark: fits[mark].sum())
        row = int(np.argmin(fits[likeliest]))
        if any(fit[row] for fit in fits.values()):
            cause = f"but {'you gave' if decimal else 'other rows have'} a decimal {likeliest}"
        else:
            cause = "which is not a number"
        raise self.error_at(
            row, f'{self.header[column]} is "{self.cell(column, row)}", {cause}. Mend it, or leave it empty.'
        )

    def _choose_decimal_mark(self, column: int, cells: pa.ChunkedArray, notes: list[str] | None) -> str:
        """The decimal mark of a column like 1,234, in which every mark could equally split thousands."""
        has_mark = matching(cells, "[.,]")
        if not has_mark.any():
            return "dot"
        example, name = self.cell(column, np.argmax(has_mark)), self.header[column]
        others = [other for other in self.columns_of_kind(CellKind.NUMBER) if other < _MOST_COLUMNS_FOR_MARK]
        if mark := decimal_mark_shown_by(self._columns[other] for other in others):
            return mark
        if self._may_have_decimal_commas:
            raise self.error_at(
                np.argmax(has_mark),
                f'{name} is "{example}", and nothing shows whether that mark splits thousands or decimals. '
                "Say which the file has, with `decimal: dot` or `decimal: comma`.",
            )
        if notes is not None and ("," in example or len(self.header) == 1):
            notes.append(f'"{example}" in {name} is read as {example.replace(",", "")}. If not, give `decimal: comma`.')
        return "dot"

    def _check_numbers(self, column: int, cells: pa.ChunkedArray, values: Floats, notes: list[str] | None) -> None:
        """Warns of mixed currencies, and refuses huge values and percent signs on only some rows."""
        name = self.header[column]
        signs = [sign for sign in "£€$" if matching(cells, f"[{sign}]").any()]
        if len(signs) > 1 and notes is not None:
            notes.append(f"{name} mixes currencies: {' and '.join(signs)}. Nothing converts them, so do that first.")
        has_percent = matching(cells, "%")
        lacks_percent = ~has_percent & (np.abs(values) > 0)
        if has_percent.any() and lacks_percent.any():
            rarer = min(lacks_percent, has_percent, key=np.count_nonzero)
            row = int(np.argmax(rarer))
            raise self.error_at(row, f'{name} is "{self.cell(column, row)}". Give every row a percent sign, or none.')
        is_huge = np.abs(values) > LARGEST_NUMBER
        if is_huge.any():
            row = int(np.argmax(is_huge))
            raise self.error_at(row, f'{name} is "{self.cell(column, row)}", which is too large.')

    def numbers_between(self, column: int, low: float, high: float, decimal: str | None, whole: bool = True) -> Floats:
        """A column as numbers, none of which may be missing or outside the range, nor a fraction if `whole`."""
        values = self.numbers(column, decimal)
        is_valid = (values >= low) & (values <= high)
        if whole:
            is_valid &= values == np.round(values)
        if not is_valid.all():
            row, expected = np.argmin(is_valid), "a whole number" if whole else "a number"
            raise self.error_at(
                row,
                f'{self.header[column]} is "{self.cell(column, row)}". It must be {expected} from {low} to {high}.',
            )
        return values
