"""Reads a column of text as numbers, in whichever locale it was written."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.common.arrays import Floats
from abm.series.tables.cells import MISSING, NUMBER, SPACES

Flags = NDArray[np.bool_]
LARGEST = 1e15


def trimmed(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Excel marks text with an apostrophe, or as ="text"."""
    return pc.utf8_trim(pc.fill_null(column.cast(pa.string()), ""), SPACES + "'=\"")


def matching(cells: pa.ChunkedArray, pattern: str) -> Flags:
    return np.asarray(pc.match_substring_regex(cells, pattern))


def is_missing(cells: pa.ChunkedArray) -> Flags:
    return np.asarray(pc.is_in(pc.utf8_lower(cells), pa.array(sorted(MISSING))))


def fits(cells: pa.ChunkedArray) -> dict[str, Flags]:
    """For each decimal mark, which cells are numbers with it. A missing value fits both."""
    missing = is_missing(cells)
    return {mark: missing | matching(cells, f"^{pattern}$") for mark, pattern in NUMBER.items()}


def mark_shown_by(columns: Iterable[pa.ChunkedArray]) -> str | None:
    """The decimal mark, if some of these columns can have only one, and they agree."""
    shown = set()
    for column in columns:
        marks = [mark for mark, fit in fits(trimmed(column[:2000])).items() if fit.all()]
        shown |= set(marks) if len(marks) == 1 else set()
    return shown.pop() if len(shown) == 1 else None


def plain(cells: pa.ChunkedArray) -> Floats | None:
    """The quick way, for a column with nothing but numbers like -1234.5."""
    try:
        values = np.asarray(cells.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None
    return values if np.all(np.abs(values) <= LARGEST) else None


def to_numbers(cells: pa.ChunkedArray, mark: str) -> Floats:
    """Every cell must fit the mark. A missing value is NaN, and 40% is 0.4."""
    cells = pc.if_else(pa.array(is_missing(cells)), "nan", cells)
    factor = np.where(matching(cells, "^[£€$]?[ \xa0]?[-(\u2212\u2013]"), -1.0, 1.0)
    per = np.where(matching(cells, "%"), 100.0, 1.0)
    point = "." if mark == "dot" else ","
    bare = pc.replace_substring_regex(cells, rf"^[^0-9n{point}]+|[^-+0-9eEna{point}]", "")
    return np.asarray(np.asarray(pc.replace_substring(bare, ",", ".").cast(pa.float64())) * factor / per)
