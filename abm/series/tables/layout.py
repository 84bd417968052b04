"""Finds where a sheet's data starts and ends, among titles, units, blank rows and totals.

The key column is the one that tells a row of data from any other: the first column of dates or, failing that, the
first of numbers.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from abm.common import limits
from abm.common.arrays import Floats, Ints, is_whole_years
from abm.common.errors import InputError
from abm.series.tables.cells import COUNTER_NAME, SPACES, CellKind, is_comment, kind_of, trimmed
from abm.series.tables.data_rows import DataRowReader
from abm.series.tables.header import Header, find_header, without_spare_names
from abm.series.tables.numbers import LARGEST_NUMBER, fits_by_mark, plain_numbers, to_numbers
from abm.series.tables.sheet import SAMPLE_ROWS, Row, Sheet

RowKinds = list[CellKind]
"""The kind of each cell in a row."""
_MOST_DATED_TITLES = 3
_LEAST_ROWS_ABOVE_TOTALS, _MOST_ROWS_OF_TOTALS = 24, 5
_COLUMNS_SEARCHED_FOR_TOTALS = 5
_FEW_VALUES = 10
_TOTAL_TOLERANCE = 1e-4
_MOST_DECIMALS_SHOWN = 6


@dataclass
class Layout:
    """A file's header and its columns of data, with the line that each row is on and any notes for the user."""

    header: Header
    columns: list[pa.ChunkedArray]
    lines: Ints
    notes: list[str] = field(default_factory=list)


def find_layout(sheet: Sheet, file_name: str) -> Layout:
    """Splits a sheet into its header and its columns of data."""
    sample = list(islice(sheet.rows, SAMPLE_ROWS))
    widest = max((len(cells) for _, cells in sample), default=0)
    limits.within(widest, limits.COLUMNS, file_name, "columns", "Keep fewer.")
    kinds = [_kinds_in(cells) for _, cells in sample]
    usual = _usual_kinds(kinds)
    key = next((usual.index(kind) for kind in (CellKind.DATE, CellKind.NUMBER) if kind in usual), None)
    first = None if key is None else _first_row_of_data(sample, kinds, usual, key)
    if key is None or first is None:
        raise _no_data_error(sample, file_name)

    above, notes = sample[:first], list[str]()
    header = find_header(above, usual)
    if sheet.delimiter:
        widths = (len(row) for row in kinds[first:] if _is_data(row, usual, key))
        header = without_spare_names(header, max(widths, default=len(usual)), usual, notes)
    # A workbook and Excel's own CSV both leave out empty cells at the end of a row, but only the first can be trusted.
    reader = DataRowReader(file_name, header.names, key, usual[key], above, notes, may_be_short=not sheet.delimiter)
    in_bulk = reader.read_in_bulk(sheet, first_line=sample[first][0]) if len(sample) == SAMPLE_ROWS else None
    columns, lines = in_bulk or reader.read(chain(sample[first:], sheet.rows))
    layout = Layout(header, columns, lines, notes)

    has_no_dates = usual[key] is CellKind.NUMBER
    if has_no_dates:
        _drop_rows_of_totals(layout)
    if not header.is_written and len(usual) == 1 and is_whole_years(len(layout.lines) - 1):
        _take_first_value_as_header(layout)
    if has_no_dates and not is_whole_years(len(layout.lines)):
        _note_unclear_start(layout, above)
    return layout


def _kinds_in(cells: list[str]) -> RowKinds:
    return [] if is_comment(cells) else [kind_of(cell) for cell in cells]


def _usual_kinds(kinds: list[RowKinds]) -> RowKinds:
    """The commonest kind of cell in each column, among the later rows that hold a number or a date."""
    rows = [row for row in kinds if CellKind.NUMBER in row or CellKind.DATE in row]
    dated = [row for row in rows if CellKind.DATE in row]
    if 2 * len(dated) >= len(rows):
        rows = dated
    counts: defaultdict[int, Counter[CellKind]] = defaultdict(Counter)
    # The first third may be titles.
    for row in rows[len(rows) // 3 :]:
        for column, kind in enumerate(row):
            if kind is not CellKind.MISSING:
                counts[column][kind] += 1
    width = max(counts, default=-1) + 1
    return [_commonest(counts[column]) for column in range(width)]


def _commonest(counts: Counter[CellKind]) -> CellKind:
    """The commonest kind of cell. Text loses a tie."""
    return max(counts, key=lambda kind: (counts[kind], kind is not CellKind.TEXT), default=CellKind.MISSING)


def _is_data(row: RowKinds, usual: RowKinds, key: int) -> bool:
    """Whether a row looks like data. A header may be a year, and a title a date, but neither has the other columns."""
    if key >= len(row):
        return False
    if usual[key] is CellKind.DATE:
        return row[key] is CellKind.DATE and (len(row) > 1 or len(usual) == 1)
    if row[key] not in (CellKind.NUMBER, CellKind.MISSING):
        return False
    under_numbers = [kind for kind, expected in zip(row, usual, strict=False) if expected is CellKind.NUMBER]
    return (CellKind.NUMBER in under_numbers or len(usual) == 1) and CellKind.TEXT not in under_numbers


def _first_row_of_data(sample: list[Row], kinds: list[RowKinds], usual: RowKinds, key: int) -> int | None:
    first = next((index for index, row in enumerate(kinds) if _is_data(row, usual, key)), None)
    if first is None:
        return None
    if len(usual) == 1:
        return _below_titles(kinds, first)
    if first > 1 and _has_kind(kinds[first - 1], key, CellKind.NUMBER) and _names_counter(sample[first - 2], key):
        # A first row with a bad value is not a second header.
        return first - 1
    if usual[key] is CellKind.DATE:
        return _below_dated_titles(kinds, usual, key, first)
    return first


def _has_kind(row: RowKinds, column: int, kind: CellKind) -> bool:
    return column < len(row) and row[column] is kind


def _names_counter(row: Row, column: int) -> bool:
    """Whether this cell is the name of a column that numbers the hours."""
    _, cells = row
    return column < len(cells) and bool(COUNTER_NAME.fullmatch(cells[column].strip(SPACES)))


def _below_titles(kinds: list[RowKinds], first: int) -> int:
    """The first row of data in a lone column, where an empty cell above the header is not a missing value."""
    for index, row in enumerate(kinds[first:], first):
        if CellKind.NUMBER in row or CellKind.DATE in row:
            break
        if CellKind.TEXT in row:
            first = index + 1
    return first


def _below_dated_titles(kinds: list[RowKinds], usual: RowKinds, key: int, first: int) -> int:
    """The first row of data, passing over any title that has a date and stands above the first full header."""
    needed = [column for column, kind in enumerate(usual) if kind is CellKind.NUMBER or column == key]

    def is_full_header(row: RowKinds) -> bool:
        return all(_has_kind(row, column, CellKind.TEXT) for column in needed)

    def is_full_data(row: RowKinds) -> bool:
        return all(_has_kind(row, column, usual[column]) for column in needed)

    headers = (index for index, row in enumerate(kinds[: first + _MOST_DATED_TITLES + 1]) if is_full_header(row))
    search_from = max(next(headers, first), first)
    if any(map(is_full_data, kinds[first:search_from])):
        return first
    return next((index for index in range(search_from, len(kinds)) if _is_data(kinds[index], usual, key)), first)


def _no_data_error(sample: list[Row], file_name: str) -> InputError:
    last_row = next((" | ".join(cells)[:60] for _, cells in reversed(sample) if any(cells)), "")
    example = f", but such as {last_row!r}" if last_row else ""
    return InputError(
        f"{file_name} has no data: no rows of numbers{example}. It needs a header, then one row for each time."
    )


def _drop_rows_of_totals(layout: Layout) -> None:
    if count := _count_rows_of_totals(layout):
        layout.notes.append(f"Its rows from line {layout.lines[-count]} hold a sum or a mean, and are left out.")
        layout.columns = [column[:-count] for column in layout.columns]
        layout.lines = layout.lines[:-count]


def _count_rows_of_totals(layout: Layout) -> int:
    """How many rows at the end have no label, but hold a column's sum or, below whole years of hours, its mean."""
    row_count = len(layout.lines)
    if row_count < _LEAST_ROWS_ABOVE_TOTALS or is_whole_years(row_count):
        return 0
    past_whole_years = next(
        (extra for extra in range(1, _MOST_ROWS_OF_TOTALS + 1) if is_whole_years(row_count - extra)), 0
    )
    suspects = past_whole_years or 1
    for column in layout.columns[:_COLUMNS_SEARCHED_FOR_TOTALS]:
        for values in _possible_numbers(trimmed(column)):
            above, below = np.split(values, [-suspects])
            if _holds_total(below, above, may_be_mean=past_whole_years > 0):
                return suspects
    return 0


def _holds_total(below: Floats, above: Floats, may_be_mean: bool) -> bool:
    """Whether any value below is the sum, or the mean, of those above."""
    above = above[np.abs(above) <= LARGEST_NUMBER]
    # With few values, equal ones or a small sum, an ordinary value could match by chance.
    if np.count_nonzero(above) <= _FEW_VALUES or np.ptp(above) == 0 or abs(above.sum()) <= 2 * np.abs(above).max():
        return False
    totals = [above.sum(), above.mean()] if may_be_mean else [above.sum()]
    # A spreadsheet saves only the digits that it shows. A match needs at least two of them.
    roundings = [
        round(total, decimals)
        for total in totals
        for decimals in range(_MOST_DECIMALS_SHOWN + 1)
        if abs(total) > 10 ** (1 - decimals)
    ]
    return bool(np.isclose(below[:, None], roundings, rtol=_TOTAL_TOLERANCE, atol=0).any())


def _possible_numbers(cells: pa.ChunkedArray) -> list[Floats]:
    """A column's numbers, with each decimal mark that fits. Trying both is too slow for a very long column."""
    plain = plain_numbers(cells) if len(cells) > limits.HOURS else None
    if plain is not None:
        return [plain]
    return [to_numbers(cells, mark) for mark, fit in fits_by_mark(cells).items() if fit.all()]


def _take_first_value_as_header(layout: Layout) -> None:
    """Makes the first value of a lone column its name, as the name may be a number such as a year."""
    value = layout.columns[0][0].as_py().strip()
    layout.header = replace(layout.header, names=[value], is_written=True)
    layout.columns, layout.lines = [layout.columns[0][1:]], layout.lines[1:]
    layout.notes.append(f"Its first value, {value}, is taken as a header, as whole years of hours follow.")


def _note_unclear_start(layout: Layout, above: list[Row]) -> None:
    """Warns if a first value may be lost among the titles. With no times, that would move every other by an hour."""
    lines = [line for line, cells in above if any(cell.strip(SPACES) for cell in cells) and not is_comment(cells)]
    first_line = layout.lines[0]
    follows_blank_line = bool(lines) and first_line > lines[-1] + 1
    follows_two_headers = len(lines) > 1 and lines[-1] == lines[-2] + 1 and not layout.header.units
    if follows_blank_line or follows_two_headers:
        layout.notes.append(
            f"Its values are taken to start on line {first_line}. If line {first_line - 1} is one, mend it."
        )
