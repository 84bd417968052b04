"""The rows of a text file or a workbook, as cells of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, islice, pairwise

import pyarrow as pa
import pyarrow.csv

from abm.common import limits
from abm.common.errors import InputError, suggest
from abm.series.tables import nem_report
from abm.series.tables.cells import Kind, Row, kind_of
from abm.series.tables.text import encoding_of

SAMPLE_ROWS = 200
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_NONE = "\x1f"
"""As a delimiter, it leaves each line whole."""
_LONGEST_LINE = 2_000_000
_ONE_DAY = datetime(1900, 1, 1)
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Download the data as CSV",
    b"\x89HDF": "netCDF or HDF5. If it is a PyPSA network, use gridentry import-pypsa",
}


@dataclass(frozen=True)
class Sheet:
    rows: Iterator[Row]
    form: str
    encoding: str = ""
    delimiter: str = ""
    is_nem_report: bool = False
    in_bulk: Callable[[int, int], list[pa.ChunkedArray] | None] | None = None
    """Given a line and a width, quickly reads all columns from that line on. It gives None if any line is unusual."""

    @property
    def may_have_decimal_commas(self) -> bool:
        """Whether a locale that writes them saves its files like this."""
        return self.delimiter in ("\t", ";", "|")


def text_sheet(content: bytes, name: str, encoding: str | None, wanted: str | None) -> Sheet:
    for start, what in _OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"{name} is {what}.")
    lines = _count_lines(content)
    limits.within(lines - 1, limits.ROWS, name, "rows", "Average them to hours first.")
    encoding = encoding_of(content, name, encoding)
    text = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
    head = list(islice(iter(partial(text.readline, _LONGEST_LINE), ""), SAMPLE_ROWS))
    if any(len(line) == _LONGEST_LINE for line in head):
        raise InputError(
            f"{name} has a line of over {_LONGEST_LINE:,} characters. It needs one row for each time, "
            f"and at most {limits.COLUMNS:,} columns."
        )
    if re.match(r"\s*(<!doctype|<html|<\?xml|[{\[]\s*[\"{])", "".join(head[:3]), re.IGNORECASE):
        raise InputError(f"{name} is a web page, XML or JSON, and not a table. Download it again as CSV.")
    declared = re.fullmatch(r'"?sep=([\t;|,])"?[\s;,]*', head[0], re.IGNORECASE) if head else None
    delimiter = declared[1] if declared else _sniff(head)
    if declared:
        head[0] = "\n"

    def rows() -> Iterator[Row]:
        reader = csv.reader(chain(head, text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        try:
            for cells in reader:
                yield reader.line_num, cells
        except csv.Error as error:
            raise InputError(f"{name}, line {reader.line_num}: this is not CSV ({error}). Check its quotes.") from None

    split = f", split by {_DELIMITERS[delimiter]}" if delimiter in _DELIMITERS else ""
    form = f"{encoding.removesuffix('-sig')} text{split}"
    if nem_report.is_report(head):
        return Sheet(nem_report.table_rows(rows(), name, wanted), form, encoding, delimiter, is_nem_report=True)
    if wanted:
        raise InputError(f"{name} is not a workbook, so it has no `sheet`.")
    return Sheet(rows(), form, encoding, delimiter, in_bulk=partial(_in_bulk, content, encoding, delimiter, lines))


def _count_lines(content: bytes) -> int:
    return max(content.count(b"\n"), content.count(b"\r")) + (content[-1:] not in b"\r\n\0")


def _in_bulk(
    content: bytes, encoding: str, delimiter: str, lines: int, first_line: int, width: int
) -> list[pa.ChunkedArray] | None:
    names = [str(at) for at in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(
                use_threads=False, skip_rows=first_line - 1, column_names=names, encoding=encoding.removesuffix("-sig")
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except (pa.ArrowException, ValueError):
        return None
    return list(table.columns) if len(table) == lines - first_line + 1 else None


def _sniff(lines: list[str]) -> str:
    """The delimiter that leaves most of the text in cells that are numbers or dates."""
    lines = [line[:10_000] for line in lines if line.strip() and not line.startswith("#")]

    def split(delimiter: str) -> list[list[str]]:
        try:
            return list(csv.reader((line.rstrip("\r\n") for line in lines), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return []

    def understood(delimiter: str) -> int:
        return sum(
            len(cell) + 1 for cells in split(delimiter)[-30:] for cell in cells if kind_of(cell) is not Kind.TEXT
        )

    # A mark that only the header has is part of a name.
    least = 2 if len(lines) > 1 else 1
    present = [delimiter for delimiter in _DELIMITERS if sum(delimiter in line for line in lines[-30:]) >= least]
    best = max(present, key=understood, default=_NONE)
    whole = [cells[0] for cells in split(_NONE) if cells]
    words = [line for line in whole if kind_of(line) is Kind.TEXT]
    if best == "," and len(words) < len(whole) and all(kind_of(line) is not Kind.DATE for line in whole):
        # Each line reads as one number, or as two. A header of two names, or a first column that counts, means two.
        header = next((line for line, below in pairwise(whole) if kind_of(below) is Kind.NUMBER), "")
        firsts = [line.partition(",")[0].strip() for line in whole if kind_of(line) is Kind.NUMBER]
        counts = (
            len(firsts) > 3
            and firsts[0].isdecimal()
            and firsts == [str(int(firsts[0]) + n) for n in range(len(firsts))]
        )
        if not counts and not (header in words and "," in header) and kind_of(whole[-1]) is not Kind.TEXT:
            return _NONE
    return best


def workbook_sheet(content: bytes, name: str, wanted: str | None) -> Sheet:
    import openpyxl  # it is slow to import

    with _explained(name):
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if "xl/workbook.xml" not in [part.filename for part in parts]:
            raise InputError(f"{name} is an archive, or a workbook that is not xlsx. Unpack it, or save it as xlsx.")
        unpacked = sum(part.file_size for part in parts)
        limits.within(unpacked, limits.DATA_FILE_BYTES, name, "bytes once unpacked", "Save it as CSV or Parquet.")
        sheets = {sheet.title: sheet for sheet in openpyxl.load_workbook(io.BytesIO(content), True, data_only=True)}

    def rows(title: str) -> Iterator[Row]:
        with _explained(name):
            sheets[title].reset_dimensions()
            for line, cells in enumerate(sheets[title].iter_rows(values_only=True), start=1):
                limits.within(line, 2**20, name, "rows", "Save it again from Excel.")
                yield line, [_as_text(cell) for cell in cells]

    def has_data(title: str) -> bool:
        kinds = ([kind_of(cell) for cell in cells] for _, cells in islice(rows(title), SAMPLE_ROWS))
        return sum(Kind.NUMBER in row for row in kinds) >= 24

    if wanted is None:
        choices = [title for title in sheets if len(sheets) == 1 or has_data(title)] or list(sheets)
        if len(choices) != 1:
            example = next(iter(choices), "NAME")
            raise InputError(f"{name} has the sheets {', '.join(choices)}. Choose one, as in `sheet: {example}`.")
        wanted = choices[0]
    title = next((title for title in sheets if title.strip().casefold() == wanted.strip().casefold()), None)
    if title is None:
        raise InputError(f'{name} has no sheet "{wanted}". {suggest(wanted, sheets)}')
    return Sheet(rows(title), f'workbook, sheet "{title}"')


def _as_text(cell: object) -> str:
    """Excel keeps 24:00 as one whole day, which its reader gives as a duration or as 1 January 1900."""
    if cell == _ONE_DAY:
        return "24:00:00"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """A damaged workbook can make its reader raise almost anything."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name} is a damaged workbook ({str(error)[:80]}). Save it again.") from None
