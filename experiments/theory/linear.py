"""A linear curtailment curve that shifts in parallel as capacity grows. Newbery, EPRG 2036, section 3, and 2320.

This is not the model of `duration.py`, whose curve scales: on the Irish inputs their ratios are 3.59 and 2.59.
"""

from dataclasses import dataclass
from typing import Self

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, Hours, NonNegative, Positive, PositiveShare, check_fields, checked, require
from experiments.theory.duration import require_curtailment


@dataclass(frozen=True, kw_only=True)
class LinearCurtailment:
    """At `reference_mw`, wind is curtailed for `reference_hours` a year. Each MW more adds `slope` MW in those hours.

    `onset_mw` is where the line says that curtailment starts. `windiness` is a year's output over the usual.
    """

    reference_mw: Positive
    reference_hours: Hours
    slope: Positive
    onset_mw: Finite

    def __post_init__(self) -> None:
        check_fields(self)
        require_curtailment(self.reference_mw, self.onset_mw)

    @classmethod
    @checked
    def from_spill(cls, reference_mw: Positive, hours: Hours, spill_mwh: Positive, slope: Positive) -> Self:
        """The triangle that has these hours and this yearly area. EPRG 2036, eq. 10."""
        return cls.from_peak(reference_mw, hours, 2 * spill_mwh / hours, slope)

    @classmethod
    @checked
    def from_peak(cls, reference_mw: Positive, hours: Hours, peak_mw: Positive, slope: Positive) -> Self:
        """The triangle that has these hours and this height, A. EPRG 2036, eq. 6."""
        onset_mw = reference_mw - peak_mw / slope
        return cls(reference_mw=reference_mw, reference_hours=hours, slope=slope, onset_mw=onset_mw)

    @property
    def hours_per_mw(self) -> float:
        """The curtailed hours that one more MW adds in a usual year. EPRG 2036, eq. 9."""
        return self.reference_hours / (self.reference_mw - self.onset_mw)

    @checked
    def curtailed_hours(self, capacity_mw: NonNegative, windiness: Positive = 1.0) -> float:
        """EPRG 2036, eq. 8."""
        hours = self.hours_per_mw * max(windiness * capacity_mw - self.onset_mw, 0)
        needs = "The linear model needs curtailment in 8,760 hours at most"
        require(hours <= HOURS_PER_YEAR + 1e-9, needs, f"{capacity_mw:,g} MW gives {hours:,.0f}")
        return hours

    @checked
    def curtailed_mw(self, capacity_mw: NonNegative, hours: NonNegative = 0.0, windiness: Positive = 1.0) -> float:
        """The curtailment that is exceeded for so many hours a year. At 0 it is the peak. EPRG 2036, eq. 6."""
        return self.slope * max(self.curtailed_hours(capacity_mw, windiness) - hours, 0) / self.hours_per_mw

    def spill_mwh(self, capacity_mw: float, windiness: float = 1.0) -> float:
        """A year's. EPRG 2036, eq. 10."""
        return self.curtailed_mw(capacity_mw, 0, windiness) * self.curtailed_hours(capacity_mw, windiness) / 2

    def marginal_curtailment(self, capacity_mw: float) -> float:
        """As a share of capacity. EPRG 2320, eq. 13."""
        return self.slope * self.curtailed_hours(capacity_mw) / HOURS_PER_YEAR

    @checked
    def marginal_capacity_factor(self, capacity_mw: NonNegative, potential_capacity_factor: PositiveShare) -> float:
        """EPRG 2320, eq. 9."""
        lost = self.marginal_curtailment(capacity_mw)
        needs = f"The linear model needs marginal curtailment under the capacity factor, {potential_capacity_factor:g}"
        require(lost < potential_capacity_factor, needs, f"{capacity_mw:,g} MW gives {lost:.3f}")
        return potential_capacity_factor - lost

    @checked
    def marginal_to_average_ratio(self, capacity_mw: Positive) -> float:
        """EPRG 2320, eq. 14."""
        require_curtailment(capacity_mw, self.onset_mw)
        self.curtailed_hours(capacity_mw)
        return 2 * capacity_mw / (capacity_mw - self.onset_mw)
