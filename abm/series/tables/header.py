"""Names a sheet's columns from the rows above its data."""

import re
from dataclasses import dataclass, field, replace

from abm.series.tables.cells import SPACES, CellKind, is_comment, kind_of, padded
from abm.series.tables.sheet import Row

_UNIT = re.compile(r"[(\[].*[)\]]|[kmg]wh?|p\.?u\.?|utc|[-%£€$]|\S{1,4} ?/ ?[km]wh|m/s|[dmyh:/. -]{5,}", re.IGNORECASE)
"""A cell in a row of units, such as (MW), EUR/MWh or dd/mm/yyyy."""
_REMARK = re.compile(r".*[|:].*|notes?|comments?|remarks?|flags?|source", re.IGNORECASE)
"""A name that plainly heads no column of numbers, such as ENTSO-E's BZN|FR."""


@dataclass(frozen=True)
class Header:
    """The names of a table's columns, and whatever else the rows above its data say."""

    names: list[str]
    is_written: bool = True
    """Whether the file has a header. If it has none, the names are made up."""
    titles: str = ""
    """All that stands above the data."""
    units: list[str] = field(default_factory=list)
    """The cells of a row of units below the names, if there is one."""
    levels: dict[int, list[str]] = field(default_factory=dict)
    """In a header of several rows, each column's text from the top down."""

    def levels_of(self, column: int) -> list[str]:
        """A column's text in each row of the header, which is just its name if there is only one row."""
        return self.levels.get(column) or [self.names[column]]


def find_header(above: list[Row], usual: list[CellKind]) -> Header:
    """Takes the lowest full row that is not a row of units. `usual` is the kind of cell in each column of data."""
    rows = [[cell.strip(SPACES) for cell in cells] for _, cells in above]
    titles = "\n".join(" ".join(cells) for cells in rows)
    index_name = _pandas_index_name(rows, usual)
    candidates = _candidate_rows(rows, usual, ends_with_index_name=bool(index_name))
    uncommented = [row for row in candidates if not is_comment(rows[row])]
    units: list[str] = []
    for row in reversed(uncommented or candidates[-1:]):
        cells = rows[row]
        is_units = all(_UNIT.fullmatch(cell) for cell in cells if cell)
        if is_units and not units and row != candidates[0]:
            units = cells
        elif len(cells) >= len(usual) or not is_comment(cells):
            header = Header([index_name or cells[0].lstrip("# "), *cells[1:]], titles=titles, units=units)
            return _stacked(header, _upper_rows(rows[:row], cells), usual)
    if units:
        return Header(units, titles=titles)
    return Header([f"column {column + 1}" for column in range(len(usual))], is_written=False, titles=titles)


def _candidate_rows(rows: list[list[str]], usual: list[CellKind], ends_with_index_name: bool) -> list[int]:
    """The rows that could hold the names, as they have text over at least half of the columns."""
    least_names = (sum(kind is not CellKind.MISSING for kind in usual) + 1) // 2
    searched = rows[:-1] if ends_with_index_name else rows
    candidates = [row for row, cells in enumerate(searched) if _count_filled(cells) >= least_names]
    if candidates and _has_repeats(rows[candidates[-1]]):
        # The row that tells repeated names apart may have few words.
        lower = [row for row in range(candidates[-1] + 1, len(rows)) if any(rows[row][1:])]
        candidates += lower[:1]
    return candidates


def _count_filled(cells: list[str]) -> int:
    return sum(cell != "" for cell in cells)


def _has_repeats(names: list[str]) -> bool:
    return len(set(filter(None, names))) < _count_filled(names)


def _pandas_index_name(rows: list[list[str]], usual: list[CellKind]) -> str:
    """The name of the index, to which pandas gives a row of its own below a header of several rows, if any."""
    if usual[0] is not CellKind.DATE or len(rows) < 3 or len(rows[-1]) < 2 or any(rows[-1][1:]):
        return ""
    is_stacked = any(rows[-2][1:]) and any(any(cells[1:]) for cells in rows[:-2])
    return rows[-1][0] if is_stacked and not _UNIT.fullmatch(rows[-1][0]) else ""


def _upper_rows(rows: list[list[str]], names: list[str]) -> list[list[str]]:
    """The rows just above the names that group the columns. A merged cell is spread over its columns."""
    upper: list[list[str]] = []
    width = len(names)
    for cells in reversed(rows):
        kinds = {kind_of(cell) for cell in cells[1:]}
        is_title = CellKind.DATE in kinds or {CellKind.NUMBER, CellKind.TEXT} <= kinds
        if not any(cells) or is_title or is_comment(cells) or any(cells[width:]):
            break
        if not any(cells[1:]):
            continue
        spread = padded(cells, width)
        for column in range(2, width):
            if not spread[column] and names[column]:
                spread[column] = spread[column - 1]
        upper.insert(0, spread)
    return upper


def _stacked(header: Header, upper: list[list[str]], usual: list[CellKind]) -> Header:
    """Adds the upper rows to a header. They join a column's name only if the lowest row does not tell it apart."""
    if not upper:
        return header
    texts_by_column = zip(*upper, header.names, strict=True)
    levels = {column: list(filter(None, texts)) for column, texts in enumerate(texts_by_column)}
    has_repeats = _has_repeats(header.names)
    value_columns = [column for column, kind in enumerate(usual) if kind in (CellKind.NUMBER, CellKind.MISSING)]
    names = [
        " / ".join(levels[column]) if not name or (has_repeats and column in value_columns) else name
        for column, name in enumerate(header.names)
    ]
    return replace(header, names=names, levels=levels)


def without_spare_names(header: Header, width: int, usual: list[CellKind], notes: list[str]) -> Header:
    """Drops the names that have no cells below them, unless a name could then stand over another's numbers."""
    spare_names = [name for name in header.names[width:] if name]
    are_remarks = all(_REMARK.fullmatch(name) for name in spare_names)
    if (
        not spare_names
        or any(map(_UNIT.fullmatch, spare_names))
        or not (are_remarks or usual.count(CellKind.NUMBER) == 1)
    ):
        return header
    if not are_remarks:
        notes.append(
            f'Its header ends with "{", ".join(spare_names)[:60]}", which has no values below it and is left out.'
        )
    return replace(header, names=header.names[:width])
