"""Finds a sheet's header and its data, among titles, units, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from abm.common import limits
from abm.common.arrays import Floats, Ints, is_whole_years
from abm.common.errors import InputError
from abm.series.tables import numbers
from abm.series.tables.cells import COUNTER_NAME, SPACES, SUMMARY, Kind, Row, is_comment, kind_of
from abm.series.tables.header import Header, cut_to_rows, header_of
from abm.series.tables.sheets import SAMPLE_ROWS, Sheet

_MOST_FOOTER_ROWS = 20
_MOST_DATED_TITLES = 3
_CHUNK_CELLS = 500_000
_TRAILER = re.compile(r"ftr|eof|trailer|end( of (file|report|data))?", re.IGNORECASE)


@dataclass
class Layout:
    header: Header
    columns: list[pa.ChunkedArray] = field(default_factory=list)
    lines: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    notes: list[str] = field(default_factory=list)


def lay_out(sheet: Sheet, name: str) -> Layout:
    sample = list(islice(sheet.rows, SAMPLE_ROWS))
    limits.within(max((len(cells) for _, cells in sample), default=0), limits.COLUMNS, name, "columns", "Keep fewer.")
    kinds = [[] if is_comment(cells) else [kind_of(cell) for cell in cells] for _, cells in sample]
    usual = _usual_kinds(kinds)
    key = next((usual.index(kind) for kind in (Kind.DATE, Kind.NUMBER) if kind in usual), None)
    first = next((at for at, row in enumerate(kinds) if key is not None and _is_data(row, usual, key)), None)
    if key is None or first is None:
        shown = next((" | ".join(cells)[:60] for _, cells in reversed(sample) if any(cells)), "")
        raise InputError(
            f"{name} has no data: no rows of numbers{f', but such as {shown!r}' * bool(shown)}. "
            "It needs a header, then one row for each time."
        )
    if len(usual) == 1:
        first = _below_titles(kinds, first)
    elif first > 1 and kinds[first - 1][key : key + 1] == [Kind.NUMBER] and _names_counter(sample[first - 2], key):
        # A first row with a bad value is not a second header.
        first -= 1
    elif usual[key] is Kind.DATE:
        first = _below_dated_titles(kinds, usual, key, first)
    layout = Layout(header_of(sample[:first], usual))
    if sheet.delimiter:
        rows = zip(sample[first:], kinds[first:], strict=True)
        width = max((len(cells) for (_, cells), row in rows if _is_data(row, usual, key)), default=len(usual))
        layout.header = cut_to_rows(layout.header, width, usual, layout.notes)
    # A workbook and Excel's own CSV both leave out empty cells at the end of a row, but only the first can be trusted.
    body = _Body(name, layout, key, usual[key], not sheet.delimiter, sample[:first])
    in_bulk = len(sample) == SAMPLE_ROWS and body.read_in_bulk(sheet, sample[first][0])
    layout.columns, layout.lines = in_bulk or body.read(chain(sample[first:], sheet.rows))
    if usual[key] is Kind.NUMBER and (totals := _rows_of_totals(layout)):
        layout.notes.append(f"Its rows from line {layout.lines[-totals]} hold a sum or a mean, and are left out.")
        layout.columns, layout.lines = [column[:-totals] for column in layout.columns], layout.lines[:-totals]
    if not layout.header.is_written and len(usual) == 1 and is_whole_years(len(layout.lines) - 1):
        value = layout.columns[0][0].as_py().strip()
        layout.header = replace(layout.header, names=[value], is_written=True)
        layout.columns, layout.lines = [layout.columns[0][1:]], layout.lines[1:]
        layout.notes.append(f"Its first value, {value}, is taken as a header, as whole years of hours follow.")
    if usual[key] is Kind.NUMBER and not is_whole_years(len(layout.lines)):
        layout.notes += _doubts_of_start(sample[:first], layout)
    return layout


def summary_note(count: int, first: str) -> str:
    return f"Rows of totals or averages are left out: {count:,} in all, from {first}."


def _names_counter(row: Row, column: int) -> bool:
    return column < len(row[1]) and bool(COUNTER_NAME.fullmatch(row[1][column].strip(SPACES)))


def _rows_of_totals(layout: Layout) -> int:
    """How many at the end have no label, but are the sum of a column or, below whole years of hours, its mean."""
    rows = len(layout.lines)
    if rows < 24 or is_whole_years(rows):
        return 0
    extra = next((extra for extra in range(1, 6) if is_whole_years(rows - extra)), 0)
    for cells in map(numbers.trimmed, layout.columns[:5]):
        for values in _possible_values(cells):
            above, below = np.split(values, [-(extra or 1)])
            above = above[np.abs(above) <= numbers.LARGEST]
            if np.count_nonzero(above) > 10 and np.ptp(above) and abs(above.sum()) > 2 * np.abs(above).max():
                figures = [above.sum(), above.mean()] if extra else [above.sum()]
                # A spreadsheet saves only the digits that it shows.
                shown = [round(one, digits) for one in figures for digits in range(7) if abs(one) > 10 ** (1 - digits)]
                if np.isclose(below[:, None], shown, rtol=1e-4, atol=0).any():
                    return extra or 1
    return 0


def _possible_values(cells: pa.ChunkedArray) -> list[Floats]:
    """A column's numbers, with each decimal mark that fits. Trying both is too slow for a very long one."""
    if len(cells) > limits.HOURS and (plain := numbers.plain(cells)) is not None:
        return [plain]
    return [numbers.to_numbers(cells, mark) for mark, fit in numbers.fits(cells).items() if fit.all()]


def _below_titles(kinds: list[list[Kind]], first: int) -> int:
    """In a lone column, an empty cell above the header is not a missing value."""
    for at, row in enumerate(kinds[first:], first):
        if Kind.NUMBER in row or Kind.DATE in row:
            break
        first = at + 1 if Kind.TEXT in row else first
    return first


def _below_dated_titles(kinds: list[list[Kind]], usual: list[Kind], key: int, first: int) -> int:
    """A title with a date may look like data. It is not, if the first full header comes below it."""
    needed = [at for at, kind in enumerate(usual) if kind is Kind.NUMBER or at == key]
    rows = kinds[: first + _MOST_DATED_TITLES + 1]
    headers = (at for at, row in enumerate(rows) if all(row[one : one + 1] == [Kind.TEXT] for one in needed))
    below = max(next(headers, first), first)
    if any(all(row[at : at + 1] == [usual[at]] for at in needed) for row in kinds[first:below]):
        return first
    return next((at for at in range(below, len(kinds)) if _is_data(kinds[at], usual, key)), first)


def _doubts_of_start(above: list[Row], layout: Layout) -> list[str]:
    """With no times, a first value that is lost among the titles would move every other by an hour."""
    lines = [line for line, cells in above if any(cell.strip(SPACES) for cell in cells) and not is_comment(cells)]
    has_blank = bool(lines) and layout.lines[0] > lines[-1] + 1
    has_two_heads = len(lines) > 1 and lines[-1] == lines[-2] + 1 and not layout.header.units
    if not (has_blank or has_two_heads):
        return []
    return [f"Its values are taken to start on line {layout.lines[0]}. If line {layout.lines[0] - 1} is one, mend it."]


def _usual_kinds(kinds: list[list[Kind]]) -> list[Kind]:
    """Of each column, in the later rows that hold a number or a date."""
    rows = [row for row in kinds if Kind.NUMBER in row or Kind.DATE in row]
    dated = [row for row in rows if Kind.DATE in row]
    rows = dated if 2 * len(dated) >= len(rows) else rows
    rows = rows[len(rows) // 3 :]
    width = max((at + 1 for row in rows for at, kind in enumerate(row) if kind is not Kind.MISSING), default=0)
    counts = [Counter(row[at] for row in rows if at < len(row) and row[at] is not Kind.MISSING) for at in range(width)]
    return [max(count, key=lambda kind: (count[kind], kind is not Kind.TEXT), default=Kind.MISSING) for count in counts]


def _is_data(row: list[Kind], usual: list[Kind], key: int) -> bool:
    """A header may be a year, and a title a date. Neither has the other columns of a row of data."""
    if key >= len(row) or row[key] not in (usual[key], *([Kind.MISSING] if usual[key] is Kind.NUMBER else [])):
        return False
    of_numbers = [kind for kind, wanted in zip(row, usual, strict=False) if wanted is Kind.NUMBER]
    if usual[key] is Kind.DATE:
        return len(row) > 1 or len(usual) == 1
    return bool(row) and (Kind.NUMBER in of_numbers or len(usual) == 1) and of_numbers.count(Kind.TEXT) == 0


@dataclass(frozen=True)
class _Body:
    name: str
    layout: Layout
    key: int
    """The column that tells a row of data from any other."""
    key_kind: Kind
    may_be_short: bool
    above: list[Row]
    """The titles and the header, which come again where files were pasted together."""

    def read_in_bulk(self, sheet: Sheet, first_line: int) -> tuple[list[pa.ChunkedArray], Ints] | None:
        """The same as `read`, but far quicker. It gives None unless every line is plainly a row of data."""
        width = len(self.layout.header.names)
        columns = sheet.in_bulk(first_line, width) if sheet.in_bulk and self.key < width else None
        if columns is None or not numbers.matching(columns[self.key], r"^\d|^-[\d.]+\d$").all():
            return None
        return columns, first_line + np.arange(len(columns[0]))

    def read(self, rows: Iterator[Row]) -> tuple[list[pa.ChunkedArray], Ints]:
        width, kept = len(self.layout.header.names), self._data(rows)
        chunks: list[list[pa.Array]] = [[] for _ in range(width)]
        lines: list[Ints] = []
        while batch := list(islice(kept, max(_CHUNK_CELLS // width, 100))):
            places, cells = zip(*batch, strict=True)
            lines.append(np.array(places))
            limits.within(sum(map(len, lines)), limits.ROWS, self.name, "rows", "Average them to hours first.")
            for chunk, column in zip(chunks, zip(*cells, strict=True), strict=True):
                chunk.append(pa.array(column, pa.string()))
        if not lines:
            raise InputError(f"{self.name} has no data. It needs a header, then one row for each time.")
        return [pa.chunked_array(chunk) for chunk in chunks], np.concatenate(lines)

    def _data(self, rows: Iterator[Row]) -> Iterator[Row]:
        header, key = self.layout.header.names, self.key
        width, named = len(header), max((at + 1 for at, name in enumerate(header) if name), default=0)
        repeats = [header[:named]]
        if self.key_kind is Kind.DATE:
            repeats += [[cell.strip(SPACES) for cell in cells[:named]] for _, cells in self.above]
        odd: list[Row] = []
        summaries: list[Row] = []
        for line, cells in rows:
            cell = cells[key] if key < len(cells) else ""
            if len(cells) < named and cells and _TRAILER.fullmatch(cells[0]):
                odd.append((line, cells))
                continue
            if not cell[:1].isdecimal():
                stripped = [one.strip(SPACES) for one in cells]
                if not any(stripped) or stripped[:named] in repeats or is_comment(cells):
                    continue
                kind = kind_of(cell)
                if kind is Kind.TEXT or (kind is Kind.MISSING and self.key_kind is Kind.DATE):
                    odd.append((line, cells))
                    if len(odd) <= _MOST_FOOTER_ROWS:
                        continue
            if odd:
                self._refuse_unless_summaries(odd)
                summaries, odd = summaries + odd, []
            if len(cells) != width:
                if (len(cells) < named and not self.may_be_short) or any(one.strip(SPACES) for one in cells[width:]):
                    raise self._ragged(line, cells)
                cells = [*cells, *[""] * width][:width]
            yield line, cells
        if summaries:
            self.layout.notes.append(summary_note(len(summaries), f"line {summaries[0][0]}"))
        if odd:
            shown = " ".join(odd[0][1]).strip()[:40]
            self.layout.notes.append(
                f'It ends with {len(odd)} rows that are not data, from line {odd[0][0]}: "{shown}".'
            )

    def _refuse_unless_summaries(self, odd: list[Row]) -> None:
        """Between rows that have dates, there may be subtotals, but nothing else."""
        for line, cells in odd:
            is_summary = re.search(SUMMARY, " ".join(cells[: self.key + 2]))
            if not is_summary or self.key_kind is not Kind.DATE or len(odd) > _MOST_FOOTER_ROWS:
                raise self._not_data(line, cells)

    def _not_data(self, line: int, cells: list[str]) -> InputError:
        cell = cells[self.key].strip(SPACES) if self.key < len(cells) else ""
        column = "".join(self.layout.header.names[self.key : self.key + 1])
        return InputError(
            f'{self.name}, line {line}: {column or "the first column"} is "{cell[:40]}", where other rows have a '
            f"{'date' if self.key_kind is Kind.DATE else 'number'}. Mend or remove that row."
        )

    def _ragged(self, line: int, cells: list[str]) -> InputError:
        return InputError(
            f"{self.name}, line {line}: there are {len(cells)} values, "
            f"but the header has {len(self.layout.header.names)}. "
            "Give each row one value for each column, and put quotes around a name or a number that has a comma."
        )
