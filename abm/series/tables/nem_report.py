"""Takes one table out of a report from AEMO's market system.

The first cell of each row says what the row is: C for a comment, I for a table's header, and D for its data. The next
three name the table and its version.
"""

import re
from collections.abc import Iterator

from abm.common.errors import InputError
from abm.series.tables.cells import Row

_PREFIX_CELLS = 4
_TABLE_START = re.compile(r"^I([,;\t])[^,;\t]+\1[^,;\t]*\1\d+\1.*\n+[CID]\1", re.MULTILINE)
_MOST_TITLE_LINES = 20


def is_report(lines: list[str]) -> bool:
    return bool(_TABLE_START.search("\n".join(re.sub(r'[" \r\n]', "", line) for line in lines[:_MOST_TITLE_LINES])))


def table_rows(rows: Iterator[Row], name: str, wanted: str | None) -> Iterator[Row]:
    """The header and the data of the one table whose name has the words of `wanted`."""
    words = set((wanted or "").upper().split())
    tables: dict[str, bool] = {}
    is_wanted = False
    for line, cells in rows:
        mark = cells[0].strip() if cells else ""
        if mark == "I":
            table = " ".join(filter(None, cells[1:_PREFIX_CELLS]))
            tables[table] = words <= set(table.upper().split())
            is_wanted = tables[table] and sum(tables.values()) == 1
        elif tables and mark not in ("C", "D") and any(cells):
            raise InputError(f"{name}, line {line}: each row of an AEMO report must start with C, I or D.")
        if is_wanted and mark in ("I", "D"):
            yield line, cells[_PREFIX_CELLS:]
    if sum(tables.values()) != 1:
        choices = [table for table, fits in tables.items() if fits] or list(tables)
        raise InputError(f"{name} has the tables {', '.join(choices)}. Choose one, as in `sheet: {choices[0]}`.")
