"""The kinds of value that a scenario key may hold."""

from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator


def _as_text(value: object) -> object:
    """A zone or a column may be named 1 or 2019."""
    return str(value) if type(value) is int else value


def _as_year(value: object) -> int:
    if not str(value).isdecimal() or not 1 <= int(str(value)) <= MOST_YEARS:
        raise ValueError(f"has the year {value}. Years count from 1 at the start of the run, not by the calendar.")
    return int(str(value))


def _as_day(value: object) -> date:
    try:
        day = date.fromisoformat(str(value))
    except ValueError:
        day = date.min
    if not 1800 <= day.year <= 2200:
        raise ValueError(f"is {str(value)[:40]}. Write a date like 2024-01-31.")
    return day


MOST_YEARS = 1000
Day = Annotated[date, BeforeValidator(_as_day)]
Name = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
# Far above any real figure, and low enough that sums and products of them cannot overflow.
LARGEST = 1e12
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
Share = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
PositiveShare = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Years = Annotated[int, Field(strict=True, ge=0, le=MOST_YEARS)]
Year = Annotated[int, BeforeValidator(_as_year)]
Flag = Annotated[bool, Field(strict=True)]

# Pydantic puts these in the place of a fault, where a key has two forms.
SIMPLE_TAG, NESTED_TAG = "<simple>", "<nested>"

ByYear = Annotated[dict[Year, NonNegative], Field(min_length=1)]
NumberOrByYear = Annotated[
    Annotated[NonNegative, Tag(SIMPLE_TAG)] | Annotated[ByYear, Tag(NESTED_TAG)],
    Discriminator(lambda value: NESTED_TAG if isinstance(value, dict) else SIMPLE_TAG),
]


def is_by_name(value: object) -> bool:
    return isinstance(value, dict) and any(isinstance(inner, dict) for inner in value.values())


Factors = Annotated[
    Annotated[ByYear, Tag(SIMPLE_TAG)] | Annotated[dict[Name, ByYear], Tag(NESTED_TAG)],
    Discriminator(lambda value: NESTED_TAG if is_by_name(value) else SIMPLE_TAG),
]
"""A factor for each year: one path for all, or one for each name."""


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _allow_empty(cls, value: Any) -> Any:
        return {} if value is None else value
