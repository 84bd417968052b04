"""Reads a column of text as numbers, in whichever locale it was written. A decimal mark is "dot" or "comma"."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.common.arrays import Flags, Floats
from abm.series.tables.cells import MISSING_TEXTS, NUMBER_BY_MARK, matching, trimmed

LARGEST_NUMBER = 1e15
_ROWS_FOR_MARK = 2000
"""Only a column's first rows are searched for its decimal mark."""


def fits_by_mark(cells: pa.ChunkedArray) -> dict[str, Flags]:
    """For each decimal mark, which cells are numbers with it. A missing value fits both."""
    is_missing = _is_missing(cells)
    return {mark: is_missing | matching(cells, f"^{pattern}$") for mark, pattern in NUMBER_BY_MARK.items()}


def decimal_mark_shown_by(columns: Iterable[pa.ChunkedArray]) -> str | None:
    """The decimal mark, if some of these columns can have only one, and they agree."""
    shown = set()
    for column in columns:
        marks = [mark for mark, fit in fits_by_mark(trimmed(column[:_ROWS_FOR_MARK])).items() if fit.all()]
        if len(marks) == 1:
            shown.add(marks[0])
    return shown.pop() if len(shown) == 1 else None


def plain_numbers(cells: pa.ChunkedArray) -> Floats | None:
    """Quickly reads a column that has nothing but numbers like -1234.5. For any other column the result is None."""
    try:
        values = np.asarray(cells.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None
    return values if np.all(np.abs(values) <= LARGEST_NUMBER) else None


def to_numbers(cells: pa.ChunkedArray, mark: str) -> Floats:
    """Reads cells that all fit this decimal mark. A missing value is NaN, (5) is -5, and 40% is 0.4."""
    cells = pc.if_else(pa.array(_is_missing(cells)), "nan", cells)
    sign = np.where(matching(cells, "^[£€$]?[ \xa0]?[-(\N{MINUS SIGN}\N{EN DASH}]"), -1.0, 1.0)
    divisor = np.where(matching(cells, "%"), 100.0, 1.0)
    point = "." if mark == "dot" else ","
    # This keeps the digits, the decimal mark, any exponent, and the letters of nan.
    unsigned = pc.replace_substring_regex(cells, rf"^[^0-9n{point}]+|[^-+0-9eEna{point}]", "")
    magnitude = np.asarray(pc.replace_substring(unsigned, ",", ".").cast(pa.float64()))
    return np.asarray(magnitude * sign / divisor)


def _is_missing(cells: pa.ChunkedArray) -> Flags:
    return np.asarray(pc.is_in(pc.utf8_lower(cells), pa.array(sorted(MISSING_TEXTS))))
