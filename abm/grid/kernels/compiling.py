"""Compiles the hourly loops with numba, and caches the machine code on disk where that is possible."""

import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Loop], Loop]:
    """Returns a decorator that compiles a loop with these options of numba.

    Numba caches beside the source, or in the home folder, or in NUMBA_CACHE_DIR. Where it can write to none of them, as
    in a read-only install, each process compiles the loops afresh.
    """

    def decorate(loop: Loop) -> Loop:
        # The machine code holds the value of each constant, but numba looks for changes only in the loop's own file.
        # So the constants go into the name under which it is cached, and a change to an imported one is not missed.
        constants = sorted((name, value) for name, value in loop.__globals__.items() if isinstance(value, int | float))
        loop.__qualname__ += f"_{zlib.crc32(repr(constants).encode()):08x}"
        try:
            return cast(Loop, njit(cache=True, **options)(loop))
        except RuntimeError:
            return cast(Loop, njit(**options)(loop))

    return decorate
