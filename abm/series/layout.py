"""Finds a sheet's header and its data, among titles, units, blank rows and footers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from abm import limits
from abm.arrays import Ints, is_whole_years
from abm.errors import InputError
from abm.series import numbers
from abm.series.cells import COUNTER_NAME, SPACES, Kind, kind_of
from abm.series.sheets import SAMPLE_ROWS, Row, Sheet

_UNIT = re.compile(r"[(\[].*[)\]]|[kmg]wh?|p\.?u\.?|utc|[-%£€$]|\S{1,4} ?/ ?[km]wh|m/s|[dmyh:/. -]{5,}", re.IGNORECASE)
_MOST_FOOTER_ROWS = 20
_CHUNK_CELLS = 500_000


@dataclass
class Layout:
    header: list[str]
    columns: list[pa.ChunkedArray] = field(default_factory=list)
    lines: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    titles: str = ""
    """All that stands above the header."""
    units: list[str] = field(default_factory=list)
    has_header: bool = True
    notes: list[str] = field(default_factory=list)


def lay_out(sheet: Sheet, name: str) -> Layout:
    sample = list(islice(sheet.rows, SAMPLE_ROWS))
    limits.within(max((len(cells) for _, cells in sample), default=0), limits.COLUMNS, name, "columns", "Keep fewer.")
    kinds = [[] if _is_comment(cells) else [kind_of(cell) for cell in cells] for _, cells in sample]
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
    layout = _head(sample[:first], usual)
    # A workbook and Excel's own CSV both leave out empty cells at the end of a row, but only the first can be trusted.
    body = _Body(name, layout, key, usual[key], may_be_short=not sheet.delimiter)
    layout.columns, layout.lines = body.read(chain(sample[first:], sheet.rows))
    if usual[key] is Kind.NUMBER and (totals := _rows_of_totals(layout)):
        layout.notes.append(f"Its rows from line {layout.lines[-totals]} hold a sum or a mean, and are left out.")
        layout.columns, layout.lines = [column[:-totals] for column in layout.columns], layout.lines[:-totals]
    if not layout.has_header and len(usual) == 1 and is_whole_years(len(layout.lines) - 1):
        layout.header, layout.has_header = [layout.columns[0][0].as_py().strip()], True
        layout.columns, layout.lines = [layout.columns[0][1:]], layout.lines[1:]
        layout.notes.append(
            f"Its first value, {layout.header[0]}, is taken as a header, as whole years of hours follow."
        )
    if usual[key] is Kind.NUMBER and not is_whole_years(len(layout.lines)):
        layout.notes += _doubts_of_start(sample[:first], layout)
    return layout


def _names_counter(row: Row, column: int) -> bool:
    return column < len(row[1]) and bool(COUNTER_NAME.fullmatch(row[1][column].strip(SPACES)))


def _rows_of_totals(layout: Layout) -> int:
    """How many at the end have no label, but are the sum of a column or, below whole years of hours, its mean."""
    rows = len(layout.lines)
    if rows < 24 or is_whole_years(rows):
        return 0
    extra = next((extra for extra in range(1, 6) if is_whole_years(rows - extra)), 0)
    for cells in map(numbers.trimmed, layout.columns[:5]):
        for mark in (mark for mark, fit in numbers.fits(cells).items() if fit.all()):
            above, below = np.split(numbers.to_numbers(cells, mark), [-(extra or 1)])
            above = above[np.abs(above) <= numbers.LARGEST]
            if np.count_nonzero(above) > 10 and np.ptp(above) and abs(above.sum()) > 2 * np.abs(above).max():
                figures = [above.sum(), above.mean()] if extra else [above.sum()]
                # A spreadsheet saves only the digits that it shows.
                shown = [round(one, digits) for one in figures for digits in range(7) if abs(one) > 10 ** (1 - digits)]
                if np.isclose(below[:, None], shown, rtol=1e-4, atol=0).any():
                    return extra or 1
    return 0


def _below_titles(kinds: list[list[Kind]], first: int) -> int:
    """In a lone column, an empty cell above the header is not a missing value."""
    for at, row in enumerate(kinds[first:], first):
        if Kind.NUMBER in row or Kind.DATE in row:
            break
        first = at + 1 if Kind.TEXT in row else first
    return first


def _doubts_of_start(above: list[Row], layout: Layout) -> list[str]:
    """With no times, a first value that is lost among the titles would move every other by an hour."""
    lines = [line for line, cells in above if any(cell.strip(SPACES) for cell in cells) and not _is_comment(cells)]
    has_blank = bool(lines) and layout.lines[0] > lines[-1] + 1
    has_two_heads = len(lines) > 1 and lines[-1] == lines[-2] + 1 and not layout.units
    if not (has_blank or has_two_heads):
        return []
    return [f"Its values are taken to start on line {layout.lines[0]}. If line {layout.lines[0] - 1} is one, mend it."]


def _is_comment(cells: list[str]) -> bool:
    return (
        bool(cells)
        and cells[0].startswith("#")
        and not cells[0].lower().startswith(("#n/a", "#div", "#value", "#ref", "#num"))
    )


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


def _head(above: list[Row], usual: list[Kind]) -> Layout:
    rows = [[cell.strip(SPACES) for cell in cells] for _, cells in above]
    titles, units = "\n".join(" ".join(cells) for cells in rows), list[str]()
    least = (sum(kind is not Kind.MISSING for kind in usual) + 1) // 2
    candidates = [cells for cells in rows if sum(map(bool, cells)) >= least]
    for cells in reversed([cells for cells in candidates if not _is_comment(cells)] or candidates[-1:]):
        is_units = all(_UNIT.fullmatch(cell) for cell in cells if cell)
        if is_units and not units and len(candidates) > 1 and cells is not candidates[0]:
            units = cells
        elif len(cells) >= len(usual) or not _is_comment(cells):
            return Layout([cells[0].lstrip("# "), *cells[1:]], titles=titles, units=units)
    if units:
        return Layout(units, titles=titles)
    return Layout([f"column {at + 1}" for at in range(len(usual))], titles=titles, has_header=False)


@dataclass(frozen=True)
class _Body:
    name: str
    layout: Layout
    key: int
    """The column that tells a row of data from any other."""
    key_kind: Kind
    may_be_short: bool

    def read(self, rows: Iterator[Row]) -> tuple[list[pa.ChunkedArray], Ints]:
        width, kept = len(self.layout.header), self._data(rows)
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
        header, key = self.layout.header, self.key
        width, named = len(header), max((at + 1 for at, name in enumerate(header) if name), default=0)
        odd: list[Row] = []
        for line, cells in rows:
            cell = cells[key] if key < len(cells) else ""
            if not cell[:1].isdecimal():
                stripped = [one.strip(SPACES) for one in cells]
                if not any(stripped) or stripped[:named] == header[:named] or _is_comment(cells):
                    continue
                kind = kind_of(cell)
                if kind is Kind.TEXT or (kind is Kind.MISSING and self.key_kind is Kind.DATE):
                    odd.append((line, cells))
                    if len(odd) <= _MOST_FOOTER_ROWS:
                        continue
            if odd:
                raise self._not_data(*odd[0])
            if len(cells) != width:
                if (len(cells) < named and not self.may_be_short) or any(one.strip(SPACES) for one in cells[width:]):
                    raise self._ragged(line, cells)
                cells = [*cells, *[""] * width][:width]
            yield line, cells
        if odd:
            shown = " ".join(odd[0][1]).strip()[:40]
            self.layout.notes.append(
                f'It ends with {len(odd)} rows that are not data, from line {odd[0][0]}: "{shown}".'
            )

    def _not_data(self, line: int, cells: list[str]) -> InputError:
        cell = cells[self.key].strip(SPACES) if self.key < len(cells) else ""
        column = self.layout.header[self.key] if self.key < len(self.layout.header) else ""
        return InputError(
            f'{self.name}, line {line}: {column or "the first column"} is "{cell[:40]}", where other rows have a '
            f"{'date' if self.key_kind is Kind.DATE else 'number'}. Mend or remove that row."
        )

    def _ragged(self, line: int, cells: list[str]) -> InputError:
        return InputError(
            f"{self.name}, line {line}: there are {len(cells)} values, but the header has {len(self.layout.header)}. "
            "Give each row one value for each column, and put quotes around a number that has a comma."
        )
