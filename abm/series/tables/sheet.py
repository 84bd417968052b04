"""A sheet: the rows of a text file or of a workbook, as cells of text, before any header is found."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa

Row = tuple[int, list[str]]
"""A line's number, and its cells."""
SAMPLE_ROWS = 200
"""The layout of a file is judged from this many of its first rows."""


@dataclass(frozen=True)
class Sheet:
    """The rows of a file, which can be gone through once, and what is known of how it was saved."""

    rows: Iterator[Row]
    file_format: str
    """The format in words, as in "utf-8 text, split by commas"."""
    encoding: str = ""
    delimiter: str = ""
    """A workbook has neither an encoding nor a delimiter."""
    is_nem_report: bool = False
    read_in_bulk: Callable[[int, int], list[pa.ChunkedArray] | None] | None = None
    """Given a line and a width, this quickly reads all columns from that line on, or None if any line is unusual."""

    @property
    def may_have_decimal_commas(self) -> bool:
        """Whether the delimiter is one that a locale with decimal commas would use."""
        return self.delimiter in ("\t", ";", "|")
