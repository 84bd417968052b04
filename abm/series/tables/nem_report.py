"""Takes one table out of a report from AEMO, which runs Australia's National Electricity Market (NEM).

The first cell of each row says what the row is: C for a comment, I for a table's header, and D for its data. The next
three name the table and its version.
"""

import re
from collections.abc import Iterator

from abm.common.errors import InputError
from abm.series.tables.sheet import Row

_PREFIX_CELLS = 4
_TABLE_START = re.compile(r"^I([,;\t])[^,;\t]+\1[^,;\t]*\1\d+\1.*\n+[CID]\1", re.MULTILINE)
_MOST_TITLE_LINES = 20


def is_report(lines: list[str]) -> bool:
    """Whether a file that starts with these lines is such a report."""
    bare_lines = [re.sub(r'[" \r\n]', "", line) for line in lines[:_MOST_TITLE_LINES]]
    return bool(_TABLE_START.search("\n".join(bare_lines)))


def table_rows(rows: Iterator[Row], file_name: str, sheet_name: str | None) -> Iterator[Row]:
    """The header and the data of the one table whose name has the words of `sheet_name`."""
    words = set((sheet_name or "").upper().split())
    is_wanted_by_table: dict[str, bool] = {}
    is_in_wanted_table = False
    for line, cells in rows:
        row_type = cells[0].strip() if cells else ""
        if row_type == "I":
            table = " ".join(filter(None, cells[1:_PREFIX_CELLS]))
            is_wanted_by_table[table] = words <= set(table.upper().split())
            is_in_wanted_table = is_wanted_by_table[table] and sum(is_wanted_by_table.values()) == 1
        elif is_wanted_by_table and row_type not in ("C", "D") and any(cells):
            raise InputError(f"{file_name}, line {line}: each row of an AEMO report must start with C, I or D.")
        if is_in_wanted_table and row_type in ("I", "D"):
            yield line, cells[_PREFIX_CELLS:]
    if sum(is_wanted_by_table.values()) != 1:
        choices = [table for table, fits in is_wanted_by_table.items() if fits] or list(is_wanted_by_table)
        raise InputError(f"{file_name} has the tables {', '.join(choices)}. Choose one, as in `sheet: {choices[0]}`.")
