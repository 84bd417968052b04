"""Types that state the range of a Python function's argument, and the checks that enforce them.

A formula annotates an argument, as in `capacity_mw: Positive`, and `@checked` refuses any value outside that range.
The types of the same names in `fields.py` are for the keys of a scenario file.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import MISSING, dataclass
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
    """The values that a number, or each number in a series, may take. They must always be finite."""

    words: str
    """The range as an error states it, after "needs capacity_mw to be"."""
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    """Whether `low` itself is refused."""
    whole: bool = False
    is_series: bool = False

    def __repr__(self) -> str:
        # `help` then shows the range in a function's signature.
        return repr(self.words)

    def check(self, owner: str, name: str, value: Any) -> Any:
        """Refuses a value that is out of range. Returns a series as an array, and a number as it is.

        The message says that `owner`, which is a function or a class, was given the value as `name`.
        """
        try:
            values = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        is_right_kind = values.ndim > 0 if self.is_series else is_number
        if not values.size or not is_right_kind:
            kind = "a series of numbers" if self.is_series else "one number"
            raise InputError(f"{owner} needs {name} to be {kind}, but it is {str(value)[:40]!r}.")
        in_range = np.isfinite(values) & (values >= self.low) & (values <= self.high)
        if self.above_low:
            in_range &= values != self.low
        if self.whole:
            in_range &= values == np.round(values)
        if not in_range.all():
            verb = "has" if self.is_series else "is"
            first_wrong = values[~in_range].flat[0]
            raise InputError(f"{owner} needs {name} to be {self.words}, but it {verb} {first_wrong:,.10g}.")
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
    """Refuses input for which the condition is false, with the message "<needs>, but <but>"."""
    if not condition:
        raise InputError(f"{needs}, but {but}.")


def require_same_hours(owner: str, **series: Floats) -> None:
    """Refuses hourly series of different lengths, and names each by its keyword."""
    lengths = {name: values.shape[-1] for name, values in series.items()}
    lengths_in_words = " and ".join(f"{name} has {hours:,}" for name, hours in lengths.items())
    require(len(set(lengths.values())) == 1, f"{owner} needs series of one length", lengths_in_words)


def check_whole_number(name: str, value: object, least: int) -> None:
    """Refuses anything but an integer of at least `least`. True and 2.0 do not count as integers."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. It must be a whole number, {least} or more.")


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Makes a function refuse any argument that is outside the range of its type. Series reach it as arrays."""
    signature = inspect.signature(function)
    ranges = _ranges_by_name(function.__annotations__)

    @wraps(function)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        bound = signature.bind(*arguments, **keywords)
        for name, value in bound.arguments.items():
            is_left_out = value is None and signature.parameters[name].default is None
            if name in ranges and not is_left_out:
                bound.arguments[name] = ranges[name].check(function.__qualname__, name, value)
        return function(*bound.args, **bound.kwargs)

    return guarded


def check_fields(instance: object) -> None:
    """Refuses any field of a dataclass that is outside the range of its type."""
    dataclass_type = type(instance)
    for name, allowed in _ranges_by_name(dataclass_type.__annotations__).items():
        value = getattr(instance, name)
        is_left_out = value is None and getattr(dataclass_type, name, MISSING) is None
        if not is_left_out:
            allowed.check(dataclass_type.__name__, name, value)


def _ranges_by_name(annotations: dict[str, Any]) -> dict[str, Range]:
    return {name: allowed for name, annotation in annotations.items() for allowed in _ranges_in(annotation)}


def _ranges_in(annotation: object) -> list[Range]:
    """The ranges at any depth of a type, so that the one in `Life | None` is found."""
    if isinstance(annotation, Range):
        return [annotation]
    return [allowed for part in get_args(annotation) for allowed in _ranges_in(part)]
