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
"""These look like YAML's own marks: dashes, curly quotes, and the full-width colon, comma, brackets and the rest."""
_GREEK_OR_CYRILLIC = "[\u0391-\u03c9\u0400-\u04ff]"
_ODD = re.compile(
    f"(?P<invisible>[{_INVISIBLE}])|[{_LIKE_SYNTAX}]|(?<=[A-Za-z]){_GREEK_OR_CYRILLIC}|{_GREEK_OR_CYRILLIC}(?=[A-Za-z])"
)
"""An odd character is invisible, looks like syntax, or is a Greek or Cyrillic letter beside a Latin one."""
_SYNTAX_BEFORE = re.compile(r"""^[\s-]*$|^[\s-]*[\w.-]+(: *)?$|[{\[] *$|[{,] *[\w.-]+: *$""")
"""This matches the text before a character that is in an indent, in a key, or just after a key's colon."""
_HIDDEN = re.compile(f"^[{_INVISIBLE}]|[{_INVISIBLE}]$|[\u200b\u2060\ufeff]")
"""A hidden character is invisible and at either end of a value, or has no width and is anywhere in it."""
_BYTE_ORDER_MARK = "\ufeff"
_MOST_ODD_CHARACTERS = 1000
_MOST_CONTEXT_CHARACTERS = 200
"""Only so much of a line is searched on each side of an odd character, so that a very long line takes little time."""


@dataclass(frozen=True)
class OddCharacter:
    """An invisible or look-alike character in a file. Its line and its column count from 1."""

    character: str
    line: int
    column: int
    word: str
    """The key or the value of which it is a part."""
    breaks_syntax: bool
    """Whether it is invisible, and likely to change how the YAML is read."""


def odd_characters(text: str) -> list[OddCharacter]:
    """The invisible and look-alike characters in some YAML, apart from those in comments."""
    characters: list[OddCharacter] = []
    for line_number, line in enumerate(re.split(r"\r\n?|\n", text.removeprefix(_BYTE_ORDER_MARK)), start=1):
        before_comment = re.split(r"(?:^|[ \t])#", line, maxsplit=1)[0]
        for match in islice(_ODD.finditer(before_comment), _MOST_ODD_CHARACTERS - len(characters)):
            character = match[0]
            before = before_comment[: match.start()][-_MOST_CONTEXT_CHARACTERS:]
            after = before_comment[match.end() :][:_MOST_CONTEXT_CHARACTERS]
            word = re.split(r"[ :,\[{]", before)[-1] + character + re.split(r"[ :,\]}]", after)[0]
            # An unusual space within a value, as in "5 GW", does no harm.
            breaks_syntax = bool(match["invisible"] and (_SYNTAX_BEFORE.search(before) or not character.isspace()))
            characters.append(OddCharacter(character, line_number, match.start() + 1, word, breaks_syntax))
    return characters


def hint_for_file(characters: Sequence[OddCharacter], lines: Sequence[int] = (), message: str = "") -> str:
    """Text to add to an error, on the odd character that most likely caused it. It is empty if none is suspect.

    The first suspects are on the error's `lines`, or in a word that its `message` quotes. The next are those that break
    the syntax. If the error has neither lines nor a message, any odd character is suspect.
    """
    suspects = [odd for odd in characters if odd.line in lines or (len(odd.word) > 1 and odd.word in message)]
    suspects += [odd for odd in characters if odd.breaks_syntax or not (lines or message)]
    if not suspects:
        return ""
    suspect = suspects[0]
    return (
        f" Line {suspect.line} has {_name_of(suspect.character)} at column {suspect.column}. {_mend(suspect.character)}"
    )


def hint_for_override(message: str) -> str:
    """Text to add to an error about an override, on any odd character in the value that the message quotes."""
    match = _ODD.search(message)
    return f" It has {_name_of(match[0])}. {_mend(match[0])}" if match else ""


def hidden_character_in(value: str) -> str:
    """The name of a character that makes a value differ from another that looks the same. It is empty if none does."""
    match = _HIDDEN.search(value)
    return _name_of(match[0]) if match else ""


def _name_of(character: str) -> str:
    """A character in words, such as "a no-break space (U+00A0)"."""
    name = unicodedata.name(character, "control character").lower()
    article = "an" if name[0] in "aeio" else "a"
    return f"{article} {name} (U+{ord(character):04X})"


def _mend(character: str) -> str:
    if not re.match(f"[{_INVISIBLE}]", character):
        return "If a plain character is meant, type it again."
    return "Replace it with a plain space." if character.isspace() else "It cannot be seen, so type that line again."
