"""Joins result tables, and writes them as CSV files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from abm.common.arrays import Floats

Tables = dict[str, pd.DataFrame]
Cell = TypeVar("Cell")
_DECIMALS = 9


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as dictionaries, several times more quickly than pandas gives them."""
    names, columns = list(map(str, table)), [column.tolist() for _, column in table.items()]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def stacked(parts: Mapping[str, pd.DataFrame], data: str) -> pd.DataFrame:
    """Joins a table for each case into one, with the column `case` first and the kind of hourly `data` last."""
    # Building from rows gives a column one type, though it be empty for some cases.
    columns = list(dict.fromkeys(column for part in parts.values() for column in part.columns))
    rows: list[tuple[object, ...]] = []
    for case, part in parts.items():
        cells = dict(zip(part.columns, part.to_numpy(dtype=object).T.tolist(), strict=True))
        blanks = [np.nan] * len(part)
        rows += zip([case] * len(part), *(cells.get(name, blanks) for name in columns), strict=True)
    table = pd.DataFrame(rows, columns=["case", *columns])
    rounded = {
        name: _rounded(column.to_numpy()) if column.dtype.kind == "f" else column for name, column in table.items()
    }
    return pd.DataFrame({**rounded, "data": data})


def rounded_row(row: Mapping[str, object]) -> dict[str, Any]:
    """One row with the values that `stacked` would give it, as Python's own types."""
    plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in row.items()}
    floats = {name: value for name, value in plain.items() if isinstance(value, float)}
    return plain | dict(zip(floats, _rounded(np.array(list(floats.values()))).tolist(), strict=True))


def _rounded(values: Floats) -> Floats:
    """Rounding hides the noise in the last digits, and adding 0.0 turns -0.0 into 0.0."""
    return values.round(_DECIMALS) + 0.0


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Writes a table as CSV, with its index if that has a name."""
    table = table.copy() if table.index.name is None else table.reset_index()
    for name in table.columns[[not is_numeric_dtype(kind) for kind in table.dtypes]]:
        table[name] = table[name].astype(object).map(as_text)
    table.rename(columns=as_text).to_csv(path, index=False, float_format="%.14g", lineterminator="\n")


def as_text(value: Cell) -> Cell | str:
    """Puts an apostrophe before a name like =A1, which a spreadsheet would otherwise run as a formula."""
    # A name like '=A1 gets one too, so that reading can tell the two apart.
    is_risky = isinstance(value, str) and value.lstrip("'").lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_risky else value
