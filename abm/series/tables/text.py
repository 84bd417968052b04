"""Finds a user's files, reads their bytes, and tells their encoding."""

import codecs
import glob
import os
from collections.abc import Sequence
from pathlib import Path

from abm.common import limits
from abm.common.errors import InputError, suggest

WESTERN = "cp1252"
"""Windows' code page for Western Europe, which is assumed for text that is not Unicode."""
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CHUNK_BYTES = 2**20
_HEAD_BYTES = 4096


def find_files(names: Sequence[str], folder: Path) -> list[Path]:
    """The files that these names stand for. Each is a path or a pattern, and may have Windows' backslashes."""
    paths: list[Path] = []
    for name in names:
        if any(letter < " " for letter in name):
            raise InputError(f"{name!r} is not a file's name. Between double quotes, write a path with / and not \\.")
        # Unlike Path.exists, os.path.exists never raises, whatever the name.
        if not os.path.exists(folder / name):  # noqa: PTH110
            name = name.replace("\\", "/")
        is_pattern = any(wildcard in name for wildcard in "*?[")
        if not is_pattern or os.path.exists(folder / name):  # noqa: PTH110
            paths.append(folder / name)
            continue
        matches = [folder / match for match in glob.glob(name, root_dir=folder)]  # noqa: PTH207 - it may be absolute
        # Excel keeps a lock file beside each one that it has open.
        matches = sorted(match for match in matches if not match.name.startswith("~$"))
        if not matches:
            raise InputError(f"no file matches {folder / name}. Check the folder and the pattern.")
        paths += matches
    limits.within(len(paths), limits.FILES_A_SERIES, names[0], "files", "Join some of them.")
    return list(dict.fromkeys(paths))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """A file's content. If it is missing, unreadable or too large, an InputError says what to do."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a file, or several with a pattern like data/*.csv.")
        limits.within(path.stat().st_size, most_bytes, path.name, "bytes", "Check that it is the right file.")
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        neighbours = sorted(other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
        advice = suggest(path.name, neighbours) if neighbours else "Check the path."
        raise InputError(f"there is no file {path}. {advice}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def encoding_of(content: bytes, name: str, given: str | None = None) -> str:
    """The encoding of a text file.

    That is what a byte-order mark declares; else the one that the user gave; else UTF-16 or UTF-8, if the text is
    valid as that. Any other text is taken to be `WESTERN`.
    """
    head = content[:_HEAD_BYTES]
    detected = next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)
    if not detected and not given and b"\0" in head:
        # In UTF-16, every other byte of Latin text is zero.
        even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
        detected = "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
        if max(even_zeros, odd_zeros) < len(head) / 3:
            raise InputError(f"{name} is not text, nor a workbook or a Parquet file. Save it as CSV.")
    encoding = detected or given or "utf-8"
    try:
        decoder = codecs.getincrementaldecoder(encoding)()
        for start in range(0, len(content), _CHUNK_BYTES):
            decoder.decode(content[start : start + _CHUNK_BYTES], final=start + _CHUNK_BYTES >= len(content))
    except ValueError:
        if detected or given:
            raise InputError(f"{name} is not valid {encoding} text. Save it again as UTF-8.") from None
        return WESTERN
    return encoding
