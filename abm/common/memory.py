"""How much memory work may still take, and the refusal of work that needs more."""

import math
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil  # type: ignore[import-untyped, unused-ignore]

from abm.common.errors import InputError

OVERRIDE = "GRIDENTRY_MEMORY_GB"
"""The environment variable with which a user states what is available."""
BYTES_A_VALUE = 8
_TOO_SMALL_TO_CHECK_BYTES = 20e6


class Room(NamedTuple):
    """Some memory that is available, and what limits it, in words that follow the amount."""

    bytes: float
    limit: str


def require(need_bytes: float, work: str, mend: str, available: Room | None = None) -> None:
    """Refuses work that needs more than is `available`, which by default is what this process can still take."""
    if need_bytes > _TOO_SMALL_TO_CHECK_BYTES and need_bytes > (found := available or room()).bytes:
        raise InputError(
            f"{work} needs at least {in_words(need_bytes)} of memory, and {in_words(found.bytes)} is {found.limit}. "
            f"{mend}"
        )


def in_words(size_bytes: float) -> str:
    if size_bytes < 1e9:
        return f"{max(size_bytes, 0) / 1e6:.0f} MB"
    return f"{size_bytes / 1e9:,.{int(size_bytes < 1e11)}f} GB"


def room() -> Room:
    """The memory that this process can still take."""
    return _stated() or min([shared_room(), *_under_process_limits()])


def shared_room() -> Room:
    """The memory that this process and its workers can still take between them."""
    return _stated() or min([_on_machine(), *under_cgroups()])


def _stated() -> Room | None:
    if not (text := os.environ.get(OVERRIDE)):
        return None
    with suppress(ValueError):
        if float(text) > 0:
            return Room(float(text) * 1e9, f"allowed by {OVERRIDE}")
    raise InputError(f'{OVERRIDE} is "{text}". It must be a number of GB above 0, such as 16.')


def _on_machine() -> Room:
    # Some containers and some Windows machines hide these figures, or a part of them that is not used here.
    with suppress(OSError, RuntimeError), warnings.catch_warnings(action="ignore"):
        memory = psutil.virtual_memory()
        if sys.platform == "darwin":
            # macOS compresses other programs and adds swap as needed, so what is free now says little.
            return Room(memory.total, "installed in this machine")
        return Room(memory.available + psutil.swap_memory().free, "free on this machine")
    return Room(math.inf, "unknown")


def _under_process_limits() -> Iterator[Room]:
    """The limits that `ulimit` sets. Windows has none, and macOS does not enforce them."""
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for kind, used_bytes, flag in ((psutil.RLIMIT_AS, used.vms, "-v"), (psutil.RLIMIT_DATA, used.data, "-d")):
            if (most_bytes := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield Room(most_bytes - used_bytes, f"left under this process's limit (ulimit {flag})")


def under_cgroups(root: Path = Path("/")) -> Iterator[Room]:
    """The limits that Linux sets for a container or a batch job: those of our control group and of each above it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if not controllers:  # cgroup v2
            mount, limit_file, used_key = root / "sys/fs/cgroup", "memory.max", "anon"
        elif "memory" in controllers.split(","):
            mount, limit_file, used_key = root / "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (mount / part for part in (own, *own.parents)):
            # A container sees only some of these folders, and a group with no limit has "max" in place of a number.
            with suppress(OSError, ValueError):
                most_bytes = int((folder / limit_file).read_text())
                # The group's whole usage would count cached files, which Linux gives up on demand.
                usage = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield Room(most_bytes - int(usage.get(used_key, 0)), "left under this container's or job's limit")
