"""A file as named columns, whatever its format."""

import copy
import hashlib
import io
import re
import unicodedata
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.common import limits
from abm.common.arrays import Floats
from abm.common.errors import InputError, suggest
from abm.series.tables import numbers
from abm.series.tables.cells import Kind, kind_of
from abm.series.tables.header import Header
from abm.series.tables.layout import Layout, lay_out
from abm.series.tables.sheets import text_sheet, workbook_sheet
from abm.series.tables.text import WESTERN, read_bytes

_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932", "gbk")


class Table:
    def __init__(self, path: Path, sheet: str | None = None, encoding: str | None = None) -> None:
        content = read_bytes(path, limits.DATA_FILE_BYTES)
        self.path, self.name, self.sha256 = path, path.name, hashlib.sha256(content).hexdigest()
        self._is_western = self._may_have_decimal_commas = self.is_nem_report = False
        self._row = "row"
        if sheet and content.startswith(b"PAR1"):
            raise InputError(f"{self.name} is not a workbook, so it has no `sheet`.")
        if content.startswith(b"PAR1"):
            layout, self.form = _parquet(content, self.name), "Parquet"
        else:
            is_workbook = content.startswith(b"PK\x03\x04")
            rows = (
                workbook_sheet(content, self.name, sheet)
                if is_workbook
                else text_sheet(content, self.name, encoding, sheet)
            )
            layout, self.form = lay_out(rows, self.name), rows.form
            self._row = "row" if is_workbook else "line"
            self._is_western = rows.encoding == WESTERN and not encoding
            self._may_have_decimal_commas = rows.may_have_decimal_commas
            self.is_nem_report = rows.is_nem_report
        self.header, self.titles, self.has_header = layout.header.names, layout.header.titles, layout.header.is_written
        self._units, self._levels = layout.header.units, layout.header.levels
        self._columns, self.lines, self.notes = layout.columns, layout.lines, layout.notes
        self.lost_lines = self.lines[:0]
        """Those of the rows that were left out as no observations."""
        self._bare_names = [_bare(self.levels(at)[-1]) for at in range(len(self.header))]
        self.kinds = [_kind(column) for column in self._columns]

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | np.integer) -> str:
        return f"{self.name}, {self.line(row)}"

    def line(self, row: int | np.integer) -> str:
        return f"{self._row} {self.lines[row]}"

    def fault(self, row: int | np.integer, message: str) -> InputError:
        return InputError(f"{self.place(int(row))}: {message}")

    def label(self, column: int) -> str:
        """Its name, with any unit from the row below."""
        return " ".join([self.header[column], *self._units[column : column + 1]]).strip()

    def labels(self, column: int) -> list[str]:
        """Its own name with any unit from the row below, and then the words of the header above it."""
        *upper, own = self.levels(column)
        return [" ".join([own, *self._units[column : column + 1]]), *reversed(upper)]

    def levels(self, column: int) -> list[str]:
        """Its words in each row of the header, from the top down."""
        return self._levels.get(column) or [self.header[column]]

    def cells(self, column: int) -> pa.ChunkedArray:
        return numbers.trimmed(self._columns[column])

    def cell(self, column: int, row: int | np.integer) -> str:
        return str(self._columns[column][int(row)].as_py()).strip()[:60]

    def named(self, *names: str) -> int | None:
        """The first column that has one of these names, in letters and digits alone."""
        return next((self._bare_names.index(name) for name in names if name in self._bare_names), None)

    def find(self, name: str) -> int:
        """By its exact name; else whatever the case and spacing; else without its punctuation, or its unit."""
        spellings: list[Callable[[str], str]] = [str, folded, _bare, lambda text: _bare(_without_unit(text))]
        headers = [self.header, *(_recoded(self.header, page) for page in _CODE_PAGES if self._is_western)]
        for header in headers:
            for spell in spellings:
                # A unit may be left out, but never exchanged for another.
                wanted = _bare(name) if spell is spellings[-1] else spell(name)
                found = [at for at, own in enumerate(header) if wanted and spell(own) == wanted]
                if found:
                    return self._only_one(found, header)
        if found := self._with_level(name):
            return self._only_one(found, self.header)
        mend = suggest(name, filter(None, self.header))
        if not self.has_header:
            mend = f"It has no header, so leave out `column`, or choose from: {', '.join(self.header[:5])}."
        if self._is_western and not name.isascii():
            mend += " If these letters look wrong, give its `encoding`."
        raise InputError(f'{self.name} has no column "{name}". {mend}')

    def _with_level(self, name: str) -> list[int]:
        """The columns that this name heads in any row of a stacked header, or in all of its rows together."""
        found = [
            at
            for at, words in self._levels.items()
            if at < len(self.header)
            and _bare(name) in {*map(_bare, [*words, *map(_without_unit, words), "".join(words)])} - {""}
        ]
        # ENTSO-E puts what a kind of plant consumes beside what it generates.
        return [at for at in found if self._bare_names[at] != "actualconsumption"] or found

    def _only_one(self, found: list[int], header: list[str]) -> int:
        if len(found) > 1:
            shown = " and ".join(f'"{header[at]}"' for at in found[:3])
            raise InputError(f"{self.name} has more than one such column: {shown}. Name one, or rename one.")
        return found[0]

    def only(self, where: Mapping[str, str]) -> Self:
        """The rows that have these values, whatever their case."""
        keep = np.ones(len(self), dtype=bool)
        for name, value in where.items():
            cells = self.cells(self.find(name))
            keep &= np.asarray(pc.equal(pc.utf8_lower(cells), value.strip().lower()))
            if not keep.any():
                mend = suggest(value, pc.unique(cells).to_pylist()[:200])
                raise InputError(f'{self.name} has no row where {name} is "{value}". {mend}')
        return self.keeping(keep) if where else self

    def without_suffix(self, column: int, pattern: str) -> Self:
        twin = copy.copy(self)
        twin._columns = list(self._columns)
        twin._columns[column] = pc.replace_substring_regex(self.cells(column), rf"(\d) ?(?:{pattern})$", r"\1")
        return twin

    def without(self, rows: numbers.Flags, note: str) -> Self:
        twin = self.keeping(~rows)
        twin.notes, twin.lost_lines = [*self.notes, note], np.r_[self.lost_lines, self.lines[rows]]
        return twin

    def keeping(self, rows: numbers.Flags) -> Self:
        twin = copy.copy(self)
        twin.lines, twin._columns = self.lines[rows], [column.filter(pa.array(rows)) for column in self._columns]
        return twin

    def numbers(self, column: int, decimal: str | None = None, notes: list[str] | None = None) -> Floats:
        """NaN where a value is missing."""
        cells, name = self.cells(column), self.header[column]
        dots_are_decimal = not decimal and not self._may_have_decimal_commas and len(self.header) > 1
        plain = numbers.plain(cells)
        if plain is not None and (dots_are_decimal or not pc.any(pc.match_substring(cells, ".")).as_py()):
            return plain
        fits = numbers.fits(cells)
        marks = [mark for mark, fit in fits.items() if fit.all() and decimal in (None, mark)]
        if not marks:
            mark = decimal or max(fits, key=lambda mark: fits[mark].sum())
            row = int(np.argmin(fits[mark]))
            is_other = any(fit[row] for fit in fits.values())
            cause = (
                f"but {'you gave' if decimal else 'other rows have'} a decimal {mark}"
                if is_other
                else "which is not a number"
            )
            raise self.fault(row, f'{name} is "{self.cell(column, row)}", {cause}. Mend it, or leave it empty.')
        values = numbers.to_numbers(cells, marks[0] if len(marks) == 1 else self._mark(column, cells, notes))
        signs = [sign for sign in "£€$" if numbers.matching(cells, f"[{sign}]").any()]
        if len(signs) > 1 and notes is not None:
            notes.append(f"{name} mixes currencies: {' and '.join(signs)}. Nothing converts them, so do that first.")
        percent = numbers.matching(cells, "%")
        bare = ~percent & (np.abs(values) > 0)
        if percent.any() and bare.any():
            row = int(np.argmax(min(bare, percent, key=np.count_nonzero)))
            raise self.fault(row, f'{name} is "{self.cell(column, row)}". Give every row a percent sign, or none.')
        if np.any(huge := np.abs(values) > numbers.LARGEST):
            raise self.fault(np.argmax(huge), f'{name} is "{self.cell(column, np.argmax(huge))}", which is too large.')
        return values

    def _mark(self, column: int, cells: pa.ChunkedArray, notes: list[str] | None) -> str:
        """For a column in which every mark could be a decimal one, or could split thousands."""
        marked = numbers.matching(cells, "[.,]")
        if not marked.any():
            return "dot"
        example, name = self.cell(column, np.argmax(marked)), self.header[column]
        others = (one for one, kind in zip(self._columns[:50], self.kinds, strict=False) if kind is Kind.NUMBER)
        shown = numbers.mark_shown_by(others)
        if shown is None and self._may_have_decimal_commas:
            raise self.fault(
                np.argmax(marked),
                f'{name} is "{example}", and nothing shows whether that mark splits thousands or decimals. '
                "Say which the file has, with `decimal: dot` or `decimal: comma`.",
            )
        if shown is None and notes is not None and ("," in example or len(self.header) == 1):
            notes.append(f'"{example}" in {name} is read as {example.replace(",", "")}. If not, give `decimal: comma`.')
        return shown or "dot"


def _parquet(content: bytes, name: str) -> Layout:
    from pyarrow import parquet  # it is slow to import

    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        limits.within(file.metadata.num_rows, limits.ROWS, name, "rows", "Average them to hours first.")
        limits.within(file.metadata.num_columns, limits.COLUMNS, name, "columns", "Keep fewer.")
        limits.within(
            file.metadata.num_rows * file.metadata.num_columns, limits.HOURLY_VALUES, name, "values", "Keep fewer."
        )
        table = file.read()
        table.validate(full=True)
        kept = [at for at, column in enumerate(table.columns) if _can_be_text(column)]
        header = [table.column_names[at].strip() for at in kept]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name} is a damaged Parquet file ({' '.join(str(error).split())[:80]}).") from None
    if not len(table) or not kept:
        raise InputError(f"{name} has no data. It needs one row for each time.")
    return Layout(Header(header), [table.column(at) for at in kept], np.arange(1, len(table) + 1))


def _can_be_text(column: pa.ChunkedArray) -> bool:
    try:
        (column if "binary" in str(column.type) else column[:100]).cast(pa.string())
    except pa.ArrowException:
        return False
    return True


def _kind(column: pa.ChunkedArray) -> Kind:
    rows = np.unique(np.r_[np.arange(min(len(column), 10)), np.linspace(0, len(column) - 1, 30).astype(int)])
    kinds = [kind_of(cell) for cell in numbers.trimmed(column.take(rows)).to_pylist()]
    return max(
        (kind for kind in Kind if kind in kinds and kind is not Kind.MISSING), key=kinds.count, default=Kind.MISSING
    )


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, folded(name)))


def _without_unit(name: str) -> str:
    return re.sub(r"\s*(\([^()]*\)|\[[^\[\]]*\]|\s-\s+\S+)$", "", folded(name))


def _recoded(header: list[str], code_page: str) -> list[str]:
    """The names, if the file is in another code page."""
    return [name.encode(WESTERN, "replace").decode(code_page, "replace") for name in header]
