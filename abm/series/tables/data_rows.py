"""Reads a sheet's rows of data into columns, passing over comments, repeated headers, subtotals and a footer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa

from abm.common import limits
from abm.common.arrays import Ints
from abm.common.errors import InputError
from abm.series.tables.cells import SPACES, SUMMARY_LABEL, CellKind, is_comment, kind_of, matching, padded
from abm.series.tables.sheet import Row, Sheet

_MOST_FOOTER_ROWS = 20
_CELLS_PER_BATCH, _LEAST_ROWS_PER_BATCH = 500_000, 100
_TRAILER = re.compile(r"ftr|eof|trailer|end( of (file|report|data))?", re.IGNORECASE)
"""The first cell of a row that marks the end of a file."""


def summary_rows_note(count: int, first_line: str) -> str:
    """The note that rows which sum up other rows were left out."""
    return f"Rows of totals or averages are left out: {count:,} in all, from {first_line}."


@dataclass(frozen=True)
class DataRowReader:
    """Reads the rows below a header. Both ways of reading give the columns, and the line that each row is on."""

    file_name: str
    names: list[str]
    key: int
    """The column that tells a row of data from any other."""
    key_kind: CellKind
    above: list[Row]
    """The titles and the header, which come again where files were pasted together."""
    notes: list[str]
    """The reader adds a note here for any rows that it leaves out."""
    may_be_short: bool
    """Whether a row may lack its last cells."""

    def read_in_bulk(self, sheet: Sheet, first_line: int) -> tuple[list[pa.ChunkedArray], Ints] | None:
        """Does what `read` does, but far more quickly. The result is None unless every line is plainly data."""
        width = len(self.names)
        columns = sheet.read_in_bulk(first_line, width) if sheet.read_in_bulk and self.key < width else None
        if columns is None or not matching(columns[self.key], r"^\d|^-[\d.]+\d$").all():
            return None
        return columns, first_line + np.arange(len(columns[0]))

    def read(self, rows: Iterator[Row]) -> tuple[list[pa.ChunkedArray], Ints]:
        """Reads row by row. It packs them in batches, so that a large file is never held whole as Python strings."""
        width, data_rows = len(self.names), self._data_rows(rows)
        chunks_by_column: list[list[pa.Array]] = [[] for _ in range(width)]
        lines: list[Ints] = []
        while batch := list(islice(data_rows, max(_CELLS_PER_BATCH // width, _LEAST_ROWS_PER_BATCH))):
            batch_lines, batch_cells = zip(*batch, strict=True)
            lines.append(np.array(batch_lines))
            limits.within(sum(map(len, lines)), limits.ROWS, self.file_name, "rows", "Average them to hours first.")
            for chunks, column in zip(chunks_by_column, zip(*batch_cells, strict=True), strict=True):
                chunks.append(pa.array(column, pa.string()))
        if not lines:
            raise InputError(f"{self.file_name} has no data. It needs a header, then one row for each time.")
        return [pa.chunked_array(chunks) for chunks in chunks_by_column], np.concatenate(lines)

    def _data_rows(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Yields the rows of data, each as wide as the header.

        Other rows are held back. They are a footer if no more data follows, and must otherwise be subtotals.
        """
        key, width = self.key, len(self.names)
        named_width = max((column + 1 for column, name in enumerate(self.names) if name), default=0)
        header_rows = [self.names[:named_width]]
        if self.key_kind is CellKind.DATE:
            for _, cells in self.above:
                header_rows.append([cell.strip(SPACES) for cell in cells[:named_width]])
        held_back: list[Row] = []
        summaries: list[Row] = []
        for line, cells in rows:
            key_cell = cells[key] if key < len(cells) else ""
            if len(cells) < named_width and cells and _TRAILER.fullmatch(cells[0]):
                held_back.append((line, cells))
                continue
            # Most rows start their key with a digit, and are spared these slow checks.
            if not key_cell[:1].isdecimal():
                stripped = [cell.strip(SPACES) for cell in cells]
                if not any(stripped) or stripped[:named_width] in header_rows or is_comment(cells):
                    continue
                kind = kind_of(key_cell)
                if kind is CellKind.TEXT or (kind is CellKind.MISSING and self.key_kind is CellKind.DATE):
                    held_back.append((line, cells))
                    if len(held_back) <= _MOST_FOOTER_ROWS:
                        continue
            if held_back:
                self._refuse_unless_summaries(held_back)
                summaries += held_back
                held_back = []
            if len(cells) != width:
                is_too_short = len(cells) < named_width and not self.may_be_short
                if is_too_short or any(cell.strip(SPACES) for cell in cells[width:]):
                    raise self._wrong_width_error(line, cells)
                cells = padded(cells, width)
            yield line, cells
        self._note_rows_left_out(summaries, footer=held_back)

    def _note_rows_left_out(self, summaries: list[Row], footer: list[Row]) -> None:
        if summaries:
            line, _ = summaries[0]
            self.notes.append(summary_rows_note(len(summaries), f"line {line}"))
        if footer:
            line, cells = footer[0]
            example = " ".join(cells).strip()[:40]
            self.notes.append(f'It ends with {len(footer)} rows that are not data, from line {line}: "{example}".')

    def _refuse_unless_summaries(self, held_back: list[Row]) -> None:
        """Allows subtotals between rows that have dates, and refuses anything else amid the data."""
        for line, cells in held_back:
            is_summary = re.search(SUMMARY_LABEL, " ".join(cells[: self.key + 2]))
            if not is_summary or self.key_kind is not CellKind.DATE or len(held_back) > _MOST_FOOTER_ROWS:
                raise self._not_data_error(line, cells)

    def _not_data_error(self, line: int, cells: list[str]) -> InputError:
        cell = cells[self.key].strip(SPACES) if self.key < len(cells) else ""
        name = self.names[self.key] if self.key < len(self.names) else ""
        return InputError(
            f'{self.file_name}, line {line}: {name or "the first column"} is "{cell[:40]}", where other rows have a '
            f"{'date' if self.key_kind is CellKind.DATE else 'number'}. Mend or remove that row."
        )

    def _wrong_width_error(self, line: int, cells: list[str]) -> InputError:
        return InputError(
            f"{self.file_name}, line {line}: there are {len(cells)} values, but the header has {len(self.names)}. "
            "Give each row one value for each column, and put quotes around a name or a number that has a comma."
        )
