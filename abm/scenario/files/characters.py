"""Names the characters that cannot be seen, or that look like others, so that an error can point to them.

They come with text that is pasted from a web page or a word processor. A name or a description may rightly hold one,
so none is refused on its own.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

_INVISIBLE = (
    "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\xa0\xad\u034f\u061c\u1680\u180e\u2000-\u200f\u2028-\u202f\u205f-\u206f"
    "\u2800\u3000\u3164\ufe00-\ufe0f\ufeff"
)
_LIKE_SYNTAX = "\u02d0\u037e\u2010-\u2015\u2018-\u201f\u2024\u2212\u2236\ua789\ufe55\uff01-\uff5e"
"""Dashes, curly quotes, and the full-width colon, comma, brackets, digits and letters."""
_GREEK_OR_CYRILLIC = "[\u0391-\u03c9\u0400-\u04ff]"
_ODD = re.compile(
    f"(?P<invisible>[{_INVISIBLE}])|[{_LIKE_SYNTAX}]|(?<=[A-Za-z]){_GREEK_OR_CYRILLIC}|{_GREEK_OR_CYRILLIC}(?=[A-Za-z])"
)
_SYNTAX_BEFORE = re.compile(r"""^[\s-]*$|^[\s-]*[\w.-]+(: *)?$|[{\[] *$|[{,] *[\w.-]+: *$""")
"""What stands before a character that is in an indent, in a key or just after its colon."""
_HIDDEN = re.compile(f"^[{_INVISIBLE}]|[{_INVISIBLE}]$|[\u200b\u2060\ufeff]")
_MOST_SCANNED = 1000


@dataclass(frozen=True)
class OddCharacter:
    character: str
    line: int
    column: int
    word: str
    breaks_syntax: bool


def odd_characters(text: str) -> list[OddCharacter]:
    """Finds those outside comments."""
    found: list[OddCharacter] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text.removeprefix("\ufeff")), start=1):
        code = re.split(r"(?:^|[ \t])#", line, maxsplit=1)[0]
        for match in islice(_ODD.finditer(code), _MOST_SCANNED - len(found)):
            before, after = code[: match.start()][-200:], code[match.end() :][:200]
            word = re.split(r"[ :,\[{]", before)[-1] + match[0] + re.split(r"[ :,\]}]", after)[0]
            is_syntax = match["invisible"] and (_SYNTAX_BEFORE.search(before) or not match[0].isspace())
            found.append(OddCharacter(match[0], number, match.start() + 1, word, bool(is_syntax)))
    return found


def hint_of(found: Sequence[OddCharacter], lines: Sequence[int] = (), message: str = "") -> str:
    """A sentence on the character most likely to have caused an error at these lines, or nothing."""
    suspects = [one for one in found if one.line in lines or (len(one.word) > 1 and one.word in message)]
    suspects += [one for one in found if one.breaks_syntax or not (lines or message)]
    if not suspects:
        return ""
    one = suspects[0]
    return f" Line {one.line} has {_named(one.character)} at column {one.column}. {_mend(one.character)}"


def hint_in_setting(message: str) -> str:
    """The same for a value that has no line, but is quoted in the message."""
    found = _ODD.search(message)
    return f" It has {_named(found[0])}. {_mend(found[0])}" if found else ""


def hidden_in(value: str) -> str:
    """Names a character that makes a value differ from another that looks the same, or gives nothing."""
    found = _HIDDEN.search(value)
    return _named(found[0]) if found else ""


def _named(character: str) -> str:
    name = unicodedata.name(character, "control character").lower()
    return f"{'an' if name[0] in 'aeio' else 'a'} {name} (U+{ord(character):04X})"


def _mend(character: str) -> str:
    if not re.match(f"[{_INVISIBLE}]", character):
        return "If a plain character is meant, type it again."
    return "Replace it with a plain space." if character.isspace() else "It cannot be seen, so type that line again."
