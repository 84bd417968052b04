"""Reads the columns of a Parquet file."""

import io

import numpy as np
import pyarrow as pa

from abm.common import limits
from abm.common.errors import InputError
from abm.series.tables.header import Header
from abm.series.tables.layout import Layout

PARQUET_SIGNATURE = b"PAR1"
_TRIAL_ROWS = 100


def read_parquet(content: bytes, file_name: str) -> Layout:
    """Reads every column that can be written as text, and so leaves out lists and the like."""
    from pyarrow import parquet  # it is slow to import

    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        row_count, column_count = file.metadata.num_rows, file.metadata.num_columns
        limits.within(row_count, limits.ROWS, file_name, "rows", "Average them to hours first.")
        limits.within(column_count, limits.COLUMNS, file_name, "columns", "Keep fewer.")
        limits.within(row_count * column_count, limits.HOURLY_VALUES, file_name, "values", "Keep fewer.")
        table = file.read()
        table.validate(full=True)
        kept = [column for column, cells in enumerate(table.columns) if _can_be_text(cells)]
        names = [table.column_names[column].strip() for column in kept]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{file_name} is a damaged Parquet file ({' '.join(str(error).split())[:80]}).") from None
    if not len(table) or not kept:
        raise InputError(f"{file_name} has no data. It needs one row for each time.")
    return Layout(Header(names), [table.column(column) for column in kept], np.arange(1, len(table) + 1))


def _can_be_text(cells: pa.ChunkedArray) -> bool:
    # Any one cell of bytes may be invalid as text. For other types, a few cells show what holds for all.
    trial = cells if "binary" in str(cells.type) else cells[:_TRIAL_ROWS]
    try:
        trial.cast(pa.string())
    except pa.ArrowException:
        return False
    return True
