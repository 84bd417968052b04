"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path

from abm.errors import InputError, suggest

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        neighbours = sorted(other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
        mend = suggest(path.name, neighbours) if neighbours else "Check the path."
        raise InputError(f"there is no file {path}. {mend}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def decode(content: bytes, name: str) -> str:
    """UTF-8, or whatever a byte-order mark declares. A code page cannot be told for sure, so it is refused."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{name} is not UTF-8 text. Save the file as UTF-8.")
    return text
