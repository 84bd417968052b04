"""The keys of a scenario file. docs/scenarios.md explains them."""

from enum import StrEnum
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

FORMAT = 1


def _as_text(value: object) -> object:
    """A zone or a column may be named 1 or 2019."""
    return str(value) if type(value) is int else value


Name = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
# Far above any real figure, and low enough that sums and products of them cannot overflow.
LARGEST = 1e12
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
Count = Annotated[int, Field(strict=True, ge=1)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _allow_empty(cls, value: Any) -> Any:
        return {} if value is None else value


class Series(Section):
    """An hourly quantity that is not constant."""

    by_month: Annotated[tuple[Number, ...], Field(min_length=12, max_length=12)] | None = None
    duration_slope: Annotated[Number, Field(ge=1)] | None = None
    file: Name | None = None
    synthetic: Name | None = None
    column: Name | None = None
    scale: Number | None = None
    mean: Number | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [
            form for form in ("by_month", "duration_slope", "file", "synthetic") if getattr(self, form) is not None
        ]
        if len(forms) != 1:
            found = f"has {' and '.join(forms)}" if forms else "has no source"
            raise ValueError(f"{found}. Give a number, or exactly one of by_month, duration_slope, file and synthetic.")
        if self.column is None and forms[0] in ("file", "synthetic"):
            raise ValueError(f"has {forms[0]} but no column. Add `column: NAME`.")
        if self.column is not None and forms[0] not in ("file", "synthetic"):
            raise ValueError("has a column, which goes only with file or synthetic. Remove it.")
        if self.scale is not None and self.mean is not None:
            raise ValueError("has both scale and mean, and each sets its level. Keep one.")
        return self


CONSTANT_TAG, SERIES_TAG = "<constant>", "<series>"
Hourly = Annotated[
    Annotated[Number, Tag(CONSTANT_TAG)] | Annotated[Series, Tag(SERIES_TAG)],
    Discriminator(lambda value: SERIES_TAG if isinstance(value, dict | Series) else CONSTANT_TAG),
]


class OutsideMarket(Section):
    price: Hourly
    import_mw: Hourly | None = None
    export_mw: Hourly | None = None


class Zone(Section):
    demand_mw: Hourly = 0.0
    outside_market: OutsideMarket | None = None


class ExpansionStep(Section):
    cost_per_mw_year: NonNegative
    up_to_mw: Positive | None = None


class Link(Section):
    between: Annotated[tuple[Name, ...], Field(min_length=2, max_length=2)]
    capacity_mw: Hourly
    expansion: tuple[ExpansionStep, ...] = ()


class Plant(Section):
    zone: Name
    capacity_mw: Hourly
    variable_cost_per_mwh: Hourly
    tco2_per_mwh: NonNegative = 0.0
    must_run: Annotated[bool, Field(strict=True)] = False


class Site(Section):
    zone: Name
    technology: Name | None = None
    availability: Hourly
    existing_mw: NonNegative = 0.0
    max_mw: NonNegative | None = None
    fixed_cost_per_mw_year: Positive
    cost_rise_per_gw: NonNegative = 0.0
    variable_cost_per_mwh: Number = 0.0


class Pricing(StrEnum):
    NATIONAL = "national"
    HUB = "hub"
    ZONAL = "zonal"


class Market(Section):
    hub: Name | None = None
    pricing: Pricing = Pricing.NATIONAL
    snsp_limit: Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)] = 1.0
    min_synchronous_mw: Hourly = 0.0
    value_of_lost_load: Positive = 6000.0


class Support(Section):
    scheme: Literal["merchant", "cfd"] = "merchant"
    strike_per_mwh: NonNegative | None = None


class Access(Section):
    sharing_factor: Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=1)] = 1.0


class Developers(Section):
    count: Annotated[Count, Field(le=10_000)] = 20
    project_mw: Positive = 50.0
    projects_per_year: Count = 1


class Synthetic(Section):
    seed: Annotated[int, Field(strict=True, ge=0)] = 0
    years: Annotated[Count, Field(le=100)] = 1


class Spec(Section):
    """A whole scenario file."""

    format: Annotated[int, Field(strict=True)]
    name: Name | None = None
    currency: Name = "GBP"
    years: Annotated[Count, Field(le=1000)] = 30
    zones: Annotated[dict[Name, Zone], Field(min_length=1)]
    links: dict[Name, Link] = {}
    plants: dict[Name, Plant] = {}
    sites: Annotated[dict[Name, Site], Field(min_length=1)]
    market: Market = Market()
    support: Support = Support()
    access: Access = Access()
    developers: Developers = Developers()
    synthetic: Synthetic = Synthetic()
