"""Compiles the hourly loops with numba, and caches the machine code on disk where that is possible."""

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
        try:
            return cast(Loop, njit(cache=True, **options)(loop))
        except RuntimeError:
            return cast(Loop, njit(**options)(loop))

    return decorate
