"""Puts off a piece of work until its result is needed."""

from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def once(work: Callable[[], Result]) -> Callable[[], Result]:
    """Returns a function that does this work when it is first called, and gives the same result ever after.

    It is far quicker to make than one from `functools.cache`, and every appraisal makes several.
    """
    results: list[Result] = []

    def result() -> Result:
        if not results:
            results.append(work())
        return results[0]

    return result
