"""Finds how much memory is free, and refuses work that needs more."""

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
"""The environment variable with which a user states how much memory is free."""
BYTES_A_VALUE = 8
"""The size of one float in an array."""
_TOO_SMALL_TO_CHECK_BYTES = 20e6
_MB, _GB = 1e6, 1e9


class FreeMemory(NamedTuple):
    """The memory that is free under one limit. The amount comes first, so `min` finds the tightest of several."""

    bytes: float
    limit: str
    """The words that name the limit, and that complete a sentence like "3.2 GB is ..."."""


def require(need_bytes: float, work: str, mend: str, available: FreeMemory | None = None) -> None:
    """Refuses work that needs more than is `available`, which by default is this process's free memory."""
    if need_bytes <= _TOO_SMALL_TO_CHECK_BYTES:
        return
    free = available or free_memory()
    if need_bytes > free.bytes:
        raise InputError(
            f"{work} needs at least {in_words(need_bytes)} of memory, and {in_words(free.bytes)} is {free.limit}. "
            f"{mend}"
        )


def in_words(size_bytes: float) -> str:
    """An amount of memory as a message gives it: "300 MB", "2.6 GB" or "1,200 GB"."""
    if size_bytes < _GB:
        return f"{max(size_bytes, 0) / _MB:.0f} MB"
    decimals = 1 if size_bytes < 100 * _GB else 0
    return f"{size_bytes / _GB:,.{decimals}f} GB"


def free_memory() -> FreeMemory:
    """The memory that is free for this process."""
    return _stated_by_user() or min([free_with_workers(), *_under_process_limits()])


def free_with_workers() -> FreeMemory:
    """The memory that is free for this process and its workers between them."""
    return _stated_by_user() or min([_on_machine(), *under_cgroups()])


def _stated_by_user() -> FreeMemory | None:
    text = os.environ.get(OVERRIDE)
    if not text:
        return None
    with suppress(ValueError):
        if float(text) > 0:
            return FreeMemory(float(text) * _GB, f"allowed by {OVERRIDE}")
    raise InputError(f'{OVERRIDE} is "{text}". It must be a number of GB above 0, such as 16.')


def _on_machine() -> FreeMemory:
    # Some containers and some Windows machines hide these figures, or a part of them that is not used here.
    with suppress(OSError, RuntimeError), warnings.catch_warnings(action="ignore"):
        memory = psutil.virtual_memory()
        if sys.platform == "darwin":
            # macOS compresses other programs and adds swap as needed, so what is free now says little.
            return FreeMemory(memory.total, "installed in this machine")
        return FreeMemory(memory.available + psutil.swap_memory().free, "free on this machine")
    return FreeMemory(math.inf, "unknown")


def _under_process_limits() -> Iterator[FreeMemory]:
    """The free memory under each limit that `ulimit` sets. Windows has none, and macOS does not enforce them."""
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for resource, used_bytes, flag in ((psutil.RLIMIT_AS, used.vms, "-v"), (psutil.RLIMIT_DATA, used.data, "-d")):
            soft_limit_bytes, _ = process.rlimit(resource)
            if soft_limit_bytes != psutil.RLIM_INFINITY:
                yield FreeMemory(soft_limit_bytes - used_bytes, f"left under this process's limit (ulimit {flag})")


def under_cgroups(root: Path = Path("/")) -> Iterator[FreeMemory]:
    """The free memory under each limit that Linux sets for a container or a batch job.

    Those are the limits of this process's control group, and of each group above it.
    """
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if not controllers:  # cgroup v2
            mount, limit_file, used_key = root / "sys/fs/cgroup", "memory.max", "anon"
        elif "memory" in controllers.split(","):  # cgroup v1
            mount, limit_file, used_key = root / "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"
        else:
            continue
        group_path = Path(group.lstrip("/"))
        for level in (group_path, *group_path.parents):
            folder = mount / level
            # A container sees only some of these folders, and a group with no limit has "max" in place of a number.
            with suppress(OSError, ValueError):
                limit_bytes = int((folder / limit_file).read_text())
                # The group's whole usage would count cached files, which Linux gives up on demand.
                usage = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                used_bytes = int(usage.get(used_key, 0))
                yield FreeMemory(limit_bytes - used_bytes, "left under this container's or job's limit")
