"""Joins result tables, and writes them as CSV files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pandas.api.types import is_numeric_dtype

Tables = dict[str, pd.DataFrame]


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Its rows, several times quicker than pandas gives them."""
    names, columns = list(map(str, table)), [column.tolist() for _, column in table.items()]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def stacked(parts: Mapping[str, pd.DataFrame], data: str) -> pd.DataFrame:
    """One table from one for each case."""
    # Building from rows gives a column one type, though it be empty for some cases.
    columns = list(dict.fromkeys(column for part in parts.values() for column in part))
    rows = [{"case": case, **row} for case, part in parts.items() for row in records(part)]
    table = pd.DataFrame(rows, columns=["case", *columns])
    rounded = {name: one.to_numpy().round(9) + 0.0 if one.dtype.kind == "f" else one for name, one in table.items()}
    return pd.DataFrame({**rounded, "data": data})


Cell = TypeVar("Cell")


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Its index is written if it has a name."""
    table = table.copy() if table.index.name is None else table.reset_index()
    for name in table.columns[[not is_numeric_dtype(kind) for kind in table.dtypes]]:
        table[name] = table[name].astype(object).map(as_text)
    table.rename(columns=as_text).to_csv(path, index=False, float_format="%.14g", lineterminator="\n")


def as_text(value: Cell) -> Cell | str:
    """A spreadsheet would run a name like =A1 as a formula, unless an apostrophe comes first."""
    # A name like '=A1 gets one too, so that reading can tell the two apart.
    is_risky = isinstance(value, str) and value.lstrip("'").lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_risky else value
