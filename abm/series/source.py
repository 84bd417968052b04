"""The keys that say which series to take from a file, and settle what the file leaves open."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.errors import suggest
from abm.common.fields import Name, Positive, Section

FILL_GAPS_HOURS = 3
"""The longest gap that is filled, unless the user says otherwise."""
_ZONE_NAMES = sorted(available_timezones())
_FIXED_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.IGNORECASE)


def zone_named(name: str) -> tzinfo:
    """The time zone with a name like Europe/London or UTC+10. Any other name raises ValueError."""
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if match := _FIXED_OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    known = {zone.lower(): zone for zone in _ZONE_NAMES}
    if name.lower() not in known:
        advice = suggest(name, _ZONE_NAMES)
        if not advice.startswith("Did you mean"):
            advice = "Write it like Europe/London, UTC or UTC+10."
        raise ValueError(f'is "{name}", which is not a time zone. {advice}')
    return ZoneInfo(known[name.lower()])


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError(f'is "{name}", which is not a text encoding. Write it like utf-8 or cp1250.') from None
    return name


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: object) -> object:
    """Turns back into text a value that YAML has read as true, false or a decimal number."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, float) else value


Names = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(_as_list)]
Zone = Annotated[Name, AfterValidator(_known_zone)]
GapHours = Annotated[float, Field(strict=True, ge=0, le=HOURS_PER_YEAR)]


class Source(Section):
    """Where a series is, and how to read it. docs/data.md explains each key."""

    file: Names | None = None
    column: Names | None = None
    sheet: Name | None = None
    where: dict[Name, Annotated[Name, BeforeValidator(_as_text)]] | None = None
    capacity_mw: Positive | None = None
    capacity_column: Names | None = None
    time_column: Names | None = None
    timezone: Zone | None = None
    stamps: Literal["start", "end"] | None = None
    dates: Literal["day_first", "month_first"] | None = None
    step_minutes: Annotated[int, Field(strict=True, ge=1, le=60)] | None = None
    decimal: Literal["dot", "comma"] | None = None
    encoding: Annotated[Name, AfterValidator(_known_encoding)] | None = None
    fill_gaps_hours: GapHours | None = None

    @property
    def has_capacity(self) -> bool:
        """Whether the values are to be divided by a capacity, to give an availability."""
        return self.capacity_mw is not None or self.capacity_column is not None
