"""The one place where a user's file is found, read and decoded."""

import codecs
import glob
import os
from collections.abc import Sequence
from pathlib import Path

from abm.common import limits
from abm.common.errors import InputError, suggest

WESTERN = "cp1252"
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CHUNK_BYTES = 1 << 20


def find_files(names: Sequence[str], folder: Path) -> list[Path]:
    """Each name is a path or a pattern, and may be written with Windows' backslashes."""
    found: list[Path] = []
    for name in names:
        if any(letter < " " for letter in name):
            raise InputError(f"{name!r} is not a file's name. Between double quotes, write a path with / and not \\.")
        name = name if os.path.exists(folder / name) else name.replace("\\", "/")  # noqa: PTH110 - takes any name
        if os.path.exists(folder / name) or not set(name) & set("*?["):  # noqa: PTH110
            found.append(folder / name)
            continue
        matches = [folder / match for match in glob.glob(name, root_dir=folder)]  # noqa: PTH207 - it may be absolute
        # Excel keeps a lock file beside each one that it has open.
        matches = sorted(match for match in matches if not match.name.startswith("~$"))
        if not matches:
            raise InputError(f"no file matches {folder / name}. Check the folder and the pattern.")
        found += matches
    limits.within(len(found), limits.FILES_A_SERIES, names[0], "files", "Join some of them.")
    return list(dict.fromkeys(found))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a file, or several with a pattern like data/*.csv.")
        limits.within(path.stat().st_size, most_bytes, path.name, "bytes", "Check that it is the right file.")
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        neighbours = sorted(other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
        mend = suggest(path.name, neighbours) if neighbours else "Check the path."
        raise InputError(f"there is no file {path}. {mend}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def encoding_of(content: bytes, name: str, given: str | None = None) -> str:
    """What a byte-order mark declares, else UTF-16 or UTF-8 if it is that. Any other text is taken to be `WESTERN`."""
    head = content[:4096]
    marked = next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)
    if not marked and not given and b"\0" in head:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        if max(head[::2].count(0), head[1::2].count(0)) < len(head) / 3:
            raise InputError(f"{name} is not text, nor a workbook or a Parquet file. Save it as CSV.")
    encoding = marked or given or "utf-8"
    try:
        decoder = codecs.getincrementaldecoder(encoding)()
        for start in range(0, len(content), _CHUNK_BYTES):
            decoder.decode(content[start : start + _CHUNK_BYTES], final=start + _CHUNK_BYTES >= len(content))
    except ValueError:
        if marked or given:
            raise InputError(f"{name} is not valid {encoding} text. Save it again as UTF-8.") from None
        return WESTERN
    return encoding
