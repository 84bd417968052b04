"""Reads CSV and other delimited text as rows, and tells which delimiter it has."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise

import pyarrow as pa
import pyarrow.csv

from abm.common import limits
from abm.common.errors import InputError
from abm.series.tables import nem_report
from abm.series.tables.cells import CellKind, kind_of
from abm.series.tables.sheet import SAMPLE_ROWS, Row, Sheet
from abm.series.tables.text import encoding_of

_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_NO_DELIMITER = "\x1f"
"""No text has this character, so as a delimiter it leaves each line whole."""
_LONGEST_LINE = 2_000_000
_JUDGED_LINES, _JUDGED_CHARACTERS = 30, 10_000
"""The delimiter is judged from the starts of the sample's last lines, which lie below any titles."""
_OTHER_FORMATS_BY_SIGNATURE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Download the data as CSV",
    b"\x89HDF": "netCDF or HDF5. If it is a PyPSA network, use gridentry import-pypsa",
}
_MARKUP_OR_JSON = re.compile(r"\s*(<!doctype|<html|<\?xml|[{\[]\s*[\"{])", re.IGNORECASE)
_DECLARED_DELIMITER = re.compile(r'"?sep=([\t;|,])"?[\s;,]*', re.IGNORECASE)
"""Excel lets a file's first line declare its delimiter, as in sep=;."""


def read_delimited(content: bytes, file_name: str, encoding: str | None, sheet_name: str | None) -> Sheet:
    """Opens a text file. `sheet_name` applies only to an AEMO report, which may hold several tables."""
    for signature, description in _OTHER_FORMATS_BY_SIGNATURE.items():
        if content.startswith(signature):
            raise InputError(f"{file_name} is {description}.")
    line_count = _count_lines(content)
    limits.within(line_count - 1, limits.ROWS, file_name, "rows", "Average them to hours first.")
    encoding = encoding_of(content, file_name, encoding)
    text = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
    sample = list(islice(iter(partial(text.readline, _LONGEST_LINE), ""), SAMPLE_ROWS))
    _refuse_other_text(sample, file_name)
    declared = _DECLARED_DELIMITER.fullmatch(sample[0]) if sample else None
    if declared:
        delimiter = declared[1]
        sample[0] = "\n"
    else:
        delimiter = _detect_delimiter(sample)

    rows = _rows(chain(sample, text), delimiter, file_name)
    split_by = f", split by {_DELIMITER_NAMES[delimiter]}" if delimiter in _DELIMITER_NAMES else ""
    file_format = f"{encoding.removesuffix('-sig')} text{split_by}"
    if nem_report.is_report(sample):
        rows = nem_report.table_rows(rows, file_name, sheet_name)
        return Sheet(rows, file_format, encoding, delimiter, is_nem_report=True)
    if sheet_name:
        raise InputError(f"{file_name} is not a workbook, so it has no `sheet`.")
    read_in_bulk = partial(_read_in_bulk, content, encoding, delimiter, line_count)
    return Sheet(rows, file_format, encoding, delimiter, read_in_bulk=read_in_bulk)


def _count_lines(content: bytes) -> int:
    line_ends = max(content.count(b"\n"), content.count(b"\r"))
    # In little-endian UTF-16, a zero byte follows the last line's end.
    is_last_line_ended = content[-1:] in b"\r\n\0"
    return line_ends if is_last_line_ended else line_ends + 1


def _refuse_other_text(sample: list[str], file_name: str) -> None:
    """Refuses text that is plainly not a table."""
    if any(len(line) == _LONGEST_LINE for line in sample):
        raise InputError(
            f"{file_name} has a line of over {_LONGEST_LINE:,} characters. It needs one row for each time, "
            f"and at most {limits.COLUMNS:,} columns."
        )
    if _MARKUP_OR_JSON.match("".join(sample[:3])):
        raise InputError(f"{file_name} is a web page, XML or JSON, and not a table. Download it again as CSV.")


def _rows(lines: Iterator[str], delimiter: str, file_name: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{file_name}, line {reader.line_num}: this is not CSV ({error}). Check its quotes.") from None


def _read_in_bulk(
    content: bytes, encoding: str, delimiter: str, line_count: int, first_line: int, width: int
) -> list[pa.ChunkedArray] | None:
    """Reads all columns from `first_line` on with Arrow. The result is None unless each line gives one full row."""
    names = [str(column) for column in range(width)]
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
    return list(table.columns) if len(table) == line_count - first_line + 1 else None


def _detect_delimiter(sample: list[str]) -> str:
    """The delimiter that leaves most of the text in cells that are numbers or dates."""
    lines = [line[:_JUDGED_CHARACTERS] for line in sample if line.strip() and not line.startswith("#")]

    def characters_understood(delimiter: str) -> int:
        rows = _split(lines, delimiter)[-_JUDGED_LINES:]
        return sum(len(cell) + 1 for cell in chain.from_iterable(rows) if kind_of(cell) is not CellKind.TEXT)

    # A mark that only the header has is part of a name.
    least_lines = 2 if len(lines) > 1 else 1
    present = [mark for mark in _DELIMITER_NAMES if sum(mark in line for line in lines[-_JUDGED_LINES:]) >= least_lines]
    best = max(present, key=characters_understood, default=_NO_DELIMITER)
    return _NO_DELIMITER if best == "," and _are_commas_within_numbers(lines) else best


def _are_commas_within_numbers(lines: list[str]) -> bool:
    """Whether a line like 12,5 is one number, and not two.

    It is two if the header has two names, or if what stands before the comma counts the rows.
    """
    unsplit = [cells[0] for cells in _split(lines, _NO_DELIMITER) if cells]
    kinds = {line: kind_of(line) for line in unsplit}
    if not unsplit or CellKind.DATE in kinds.values() or kinds[unsplit[-1]] is CellKind.TEXT:
        return False
    header = next((line for line, below in pairwise(unsplit) if kinds[below] is CellKind.NUMBER), "")
    has_two_names = "," in header and kinds[header] is CellKind.TEXT
    before_comma = [line.partition(",")[0].strip() for line in unsplit if kinds[line] is CellKind.NUMBER]
    counts_rows = (
        len(before_comma) > 3
        and before_comma[0].isdecimal()
        and before_comma == [str(int(before_comma[0]) + row) for row in range(len(before_comma))]
    )
    return not counts_rows and not has_two_names


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    """The cells of each line, or no lines at all if they are not valid CSV with this delimiter."""
    try:
        return list(csv.reader((line.rstrip("\r\n") for line in lines), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
