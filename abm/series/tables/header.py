"""Names a sheet's columns from the rows above its data."""

import re
from dataclasses import dataclass, field, replace

from abm.series.tables.cells import SPACES, Kind, Row, is_comment, kind_of

_UNIT = re.compile(r"[(\[].*[)\]]|[kmg]wh?|p\.?u\.?|utc|[-%£€$]|\S{1,4} ?/ ?[km]wh|m/s|[dmyh:/. -]{5,}", re.IGNORECASE)
_REMARK = re.compile(r".*[|:].*|notes?|comments?|remarks?|flags?|source", re.IGNORECASE)
"""A name that plainly heads no column of numbers, such as ENTSO-E's BZN|FR."""


@dataclass(frozen=True)
class Header:
    names: list[str]
    is_written: bool = True
    """Whether the file has a header. If it has none, the names are made up."""
    titles: str = ""
    """All that stands above the data."""
    units: list[str] = field(default_factory=list)
    levels: dict[int, list[str]] = field(default_factory=dict)
    """In a header of several rows, each column's words from the top down."""


def header_of(above: list[Row], usual: list[Kind]) -> Header:
    """`usual` is the kind of cell that each column of data has."""
    rows = [[cell.strip(SPACES) for cell in cells] for _, cells in above]
    titles, units = "\n".join(" ".join(cells) for cells in rows), list[str]()
    least = (sum(kind is not Kind.MISSING for kind in usual) + 1) // 2
    candidates = [at for at, cells in enumerate(rows) if sum(map(bool, cells)) >= least]
    index = _index_name(rows, usual)
    candidates = [at for at in candidates if not index or at < len(rows) - 1]
    if candidates and _has_repeats(rows[candidates[-1]]):
        # The row that tells repeated names apart may have few words.
        candidates += [at for at in range(candidates[-1] + 1, len(rows)) if any(rows[at][1:])][:1]
    for at in reversed([at for at in candidates if not is_comment(rows[at])] or candidates[-1:]):
        cells = rows[at]
        is_units = all(_UNIT.fullmatch(cell) for cell in cells if cell)
        if is_units and not units and at != candidates[0]:
            units = cells
        elif len(cells) >= len(usual) or not is_comment(cells):
            header = Header([index or cells[0].lstrip("# "), *cells[1:]], titles=titles, units=units)
            return _stacked(header, _upper_rows(rows[:at], cells), usual)
    if units:
        return Header(units, titles=titles)
    return Header([f"column {at + 1}" for at in range(len(usual))], is_written=False, titles=titles)


def _has_repeats(names: list[str]) -> bool:
    return len(set(filter(None, names))) < sum(map(bool, names))


def _index_name(rows: list[list[str]], usual: list[Kind]) -> str:
    """Below a header of several rows, pandas gives the name of the index a row of its own."""
    if usual[0] is not Kind.DATE or len(rows) < 3 or len(rows[-1]) < 2 or any(rows[-1][1:]):
        return ""
    is_stacked = any(rows[-2][1:]) and any(any(cells[1:]) for cells in rows[:-2])
    return rows[-1][0] if is_stacked and not _UNIT.fullmatch(rows[-1][0]) else ""


def _upper_rows(rows: list[list[str]], names: list[str]) -> list[list[str]]:
    """The rows just above the names that group the columns. A merged cell is spread over its columns."""
    upper: list[list[str]] = []
    width = len(names)
    for cells in reversed(rows):
        kinds = {kind_of(cell) for cell in cells[1:]}
        is_title = Kind.DATE in kinds or {Kind.NUMBER, Kind.TEXT} <= kinds
        if not any(cells) or is_title or is_comment(cells) or any(cells[width:]):
            break
        if not any(cells[1:]):
            continue
        spread = [*cells, *[""] * width][:width]
        for at in range(2, width):
            spread[at] = spread[at] or (spread[at - 1] if names[at] else "")
        upper.insert(0, spread)
    return upper


def _stacked(header: Header, upper: list[list[str]], usual: list[Kind]) -> Header:
    """The rows are joined into one name only where the lowest does not tell the columns apart."""
    if not upper:
        return header
    levels = {at: [word for word in words if word] for at, words in enumerate(zip(*upper, header.names, strict=True))}
    is_unclear = _has_repeats(header.names)
    of_values = [at for at, kind in enumerate(usual) if kind in (Kind.NUMBER, Kind.MISSING)]
    names = [
        " / ".join(levels[at]) if not name or (is_unclear and at in of_values) else name
        for at, name in enumerate(header.names)
    ]
    return replace(header, names=names, levels=levels)


def cut_to_rows(header: Header, width: int, usual: list[Kind], notes: list[str]) -> Header:
    """Drops the names that have no cells below them, unless a name could then stand over another's numbers."""
    spare = [name for name in header.names[width:] if name]
    are_remarks = all(_REMARK.fullmatch(name) for name in spare)
    if not spare or any(map(_UNIT.fullmatch, spare)) or not (are_remarks or usual.count(Kind.NUMBER) == 1):
        return header
    if not are_remarks:
        notes.append(f'Its header ends with "{", ".join(spare)[:60]}", which has no values below it and is left out.')
    return replace(header, names=header.names[:width])
