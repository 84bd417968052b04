"""Types that state an argument's range, and the checks that hold a formula to them."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from numbers import Integral, Real
from typing import Annotated, Any, ParamSpec, TypeVar, get_args

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True, repr=False)
class Range:
    words: str
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    is_series: bool = False

    def __repr__(self) -> str:
        return repr(self.words)

    def check(self, owner: str, name: str, value: Any) -> Any:
        """Returns a series as an array, and a number as it is."""
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        try:
            values = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if not values.size or (values.ndim == 0 if self.is_series else not is_number):
            kind = "a series of numbers" if self.is_series else "one number"
            raise InputError(f"{owner} needs {name} to be {kind}, but it is {str(value)[:40]!r}.")
        right = np.isfinite(values) & (values >= self.low) & (values <= self.high)
        right &= (values != self.low) | (not self.above_low)
        right &= (values == np.round(values)) | (not self.whole)
        if not right.all():
            raise InputError(
                f"{owner} needs {name} to be {self.words}, but it {'has' if self.is_series else 'is'} "
                f"{values[~right].flat[0]:,.10g}."
            )
        return values if self.is_series else value


Finite = Annotated[float, Range("finite")]
NonNegative = Annotated[float, Range("0 or more", 0)]
Positive = Annotated[float, Range("above 0", 0, above_low=True)]
Share = Annotated[float, Range("a share from 0 to 1 (40% is 0.4)", 0, 1)]
PositiveShare = Annotated[float, Range("a share above 0, and 1 at most (40% is 0.4)", 0, 1, above_low=True)]
Hours = Annotated[float, Range("above 0, and 8,760 hours at most", 0, HOURS_PER_YEAR, above_low=True)]
Years = Annotated[int, Range("a whole number from 0 to 1,000", 0, 1000, whole=True)]
Life = Annotated[int, Range("a whole number from 1 to 1,000", 1, 1000, whole=True)]
FiniteSeries = Annotated[Floats, Range("finite", is_series=True)]
NonNegativeSeries = Annotated[Floats, Range("0 or more", 0, is_series=True)]
ShareSeries = Annotated[Floats, Range("shares from 0 to 1 (40% is 0.4)", 0, 1, is_series=True)]


def require(condition: object, needs: str, but: str) -> None:
    if not condition:
        raise InputError(f"{needs}, but {but}.")


def require_same_hours(owner: str, **series: Floats) -> None:
    lengths = {name: values.shape[-1] for name, values in series.items()}
    found = " and ".join(f"{name} has {hours:,}" for name, hours in lengths.items())
    require(len(set(lengths.values())) == 1, f"{owner} needs series of one length", found)


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Refuses an argument that is outside the range of its type."""
    signature = inspect.signature(function)
    ranges = _ranges(function.__annotations__)

    @wraps(function)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        bound = signature.bind(*arguments, **keywords)
        for name, value in bound.arguments.items():
            if name in ranges and not (value is None and signature.parameters[name].default is None):
                bound.arguments[name] = ranges[name].check(function.__qualname__, name, value)
        return function(*bound.args, **bound.kwargs)

    return guarded


def check_fields(record: object) -> None:
    """The same for a dataclass."""
    kind = type(record)
    for name, allowed in _ranges(kind.__annotations__).items():
        if (value := getattr(record, name)) is not None or getattr(kind, name, 0) is not None:
            allowed.check(kind.__name__, name, value)


def _ranges(annotations: dict[str, Any]) -> dict[str, Range]:
    def within(annotation: object) -> list[Range]:
        if isinstance(annotation, Range):
            return [annotation]
        return [found for part in get_args(annotation) for found in within(part)]

    return {name: found for name, annotation in annotations.items() for found in within(annotation)}


def check_whole_number(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. It must be a whole number, {least} or more.")
