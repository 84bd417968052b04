"""Finds the column that a user names, however the file spells that name."""

import re
import unicodedata
from collections.abc import Callable

from abm.common.errors import InputError, suggest
from abm.series.tables.header import Header
from abm.series.tables.text import WESTERN

_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932", "gbk")


def folded(name: str) -> str:
    """A name in lower case, with single spaces and the plain form of each character."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def bare_name(name: str) -> str:
    """A name's letters and digits alone, in lower case."""
    return "".join(filter(str.isalnum, folded(name)))


def abridged(names: list[str], most: int) -> str:
    """The first few names as a list for a message, which ends in dots if there are more."""
    return ", ".join(names if len(names) <= most else [*names[:most], "..."])


def find_column(header: Header, name: str, file_name: str, is_encoding_guessed: bool) -> int:
    """The one column that has this name. An InputError says what to do if there is none, or more than one."""
    decodings = [header.names]
    if is_encoding_guessed:
        decodings += [_recoded(header.names, code_page) for code_page in _OTHER_CODE_PAGES]
    for names in decodings:
        if columns := _closest_matches(names, name):
            return _only_match(columns, names, file_name)
    if columns := _matches_in_any_level(header, name):
        return _only_match(columns, header.names, file_name)

    advice = suggest(name, filter(None, header.names))
    if not header.is_written:
        advice = f"It has no header, so leave out `column`, or choose from: {', '.join(header.names[:5])}."
    if is_encoding_guessed and not name.isascii():
        advice += " If these letters look wrong, give its `encoding`."
    raise InputError(f'{file_name} has no column "{name}". {advice}')


def _closest_matches(names: list[str], name: str) -> list[int]:
    """The columns that match exactly; else in any case and spacing; else without punctuation; else without a unit."""
    # The user may leave a unit out, but never exchange it for another, so only the file's names lose theirs.
    attempts: list[tuple[str, Callable[[str], str]]] = [
        (name, str),
        (folded(name), folded),
        (bare_name(name), bare_name),
        (bare_name(name), _bare_without_unit),
    ]
    for wanted, spelling_of in attempts:
        columns = [column for column, written in enumerate(names) if wanted and spelling_of(written) == wanted]
        if columns:
            return columns
    return []


def _matches_in_any_level(header: Header, name: str) -> list[int]:
    """The columns that this name heads in any row of a stacked header, or in all of its rows together."""
    columns = []
    for column, levels in header.levels.items():
        spellings = {*map(bare_name, levels), *map(_bare_without_unit, levels), bare_name("".join(levels))} - {""}
        if column < len(header.names) and bare_name(name) in spellings:
            columns.append(column)
    # ENTSO-E puts what a kind of plant consumes beside what it generates.
    return [column for column in columns if bare_name(header.levels_of(column)[-1]) != "actualconsumption"] or columns


def _only_match(columns: list[int], names: list[str], file_name: str) -> int:
    if len(columns) > 1:
        listed = " and ".join(f'"{names[column]}"' for column in columns[:3])
        raise InputError(f"{file_name} has more than one such column: {listed}. Name one, or rename one.")
    return columns[0]


def _bare_without_unit(name: str) -> str:
    """The bare name, without a unit at its end, as in Load (MW), Load [MW] or Load - MW."""
    return bare_name(re.sub(r"\s*(\([^()]*\)|\[[^\[\]]*\]|\s-\s+\S+)$", "", folded(name)))


def _recoded(names: list[str], code_page: str) -> list[str]:
    """The names as they would read if the file were in another code page."""
    return [name.encode(WESTERN, "replace").decode(code_page, "replace") for name in names]
