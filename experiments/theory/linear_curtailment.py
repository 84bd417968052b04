"""A linear curtailment curve that shifts in parallel as capacity grows. Newbery, EPRG 2036, section 3, and 2320.

This is not the model of `duration_curve.py`, whose curve scales. On the Irish inputs, marginal over average
curtailment is 3.59 here and 2.59 there.
"""

from dataclasses import dataclass
from typing import Self

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, Hours, NonNegative, Positive, PositiveShare, check_fields, checked, require
from experiments.theory.duration_curve import require_curtailment

_HOURS_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class LinearCurtailment:
    """A straight line of curtailed MW against the hours for which they are exceeded, which shifts as wind grows.

    The area under the line is a triangle, and is the year's spill: the energy that is curtailed. Give every
    attribute by name, or use `from_spill` or `from_peak`.

    Attributes
    ----------
    reference_mw : float
        The wind capacity at which the line is calibrated, in MW.
    reference_hours : float
        The hours a year with some curtailment, at the reference capacity.
    slope : float
        The MW of curtailment that one more MW of wind adds in each curtailed hour. It is the papers' alpha.
    onset_mw : float
        The capacity at which the line says that curtailment starts, in MW. It must be under `reference_mw`.

    References
    ----------
    Newbery, EPRG 2036, section 3, and EPRG 2320.

    Examples
    --------
    >>> import gridentry
    >>> ireland = gridentry.theory.LinearCurtailment.from_spill(10_234, hours=2581, spill_mwh=3_388_000, slope=0.47)
    >>> round(ireland.onset_mw), round(ireland.marginal_to_average_ratio(10_234), 2)
    (4648, 3.66)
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
        """The line whose triangle has these hours and this area.

        Parameters
        ----------
        reference_mw : float
            The wind capacity at which the line is calibrated, in MW.
        hours : float
            The hours a year with some curtailment, at that capacity.
        spill_mwh : float
            The energy curtailed at that capacity, in MWh a year.
        slope : float
            The MW of curtailment that one more MW of wind adds in each curtailed hour.

        Returns
        -------
        LinearCurtailment
            The calibrated line.

        References
        ----------
        Newbery, EPRG 2036, eq. 10.
        """
        return cls.from_peak(reference_mw, hours, 2 * spill_mwh / hours, slope)

    @classmethod
    @checked
    def from_peak(cls, reference_mw: Positive, hours: Hours, peak_mw: Positive, slope: Positive) -> Self:
        """The line whose triangle has these hours and this height.

        Parameters
        ----------
        reference_mw : float
            The wind capacity at which the line is calibrated, in MW.
        hours : float
            The hours a year with some curtailment, at that capacity.
        peak_mw : float
            The most that is curtailed in any hour at that capacity, in MW. It is the paper's A.
        slope : float
            The MW of curtailment that one more MW of wind adds in each curtailed hour.

        Returns
        -------
        LinearCurtailment
            The calibrated line.

        References
        ----------
        Newbery, EPRG 2036, eq. 6.
        """
        onset_mw = reference_mw - peak_mw / slope
        return cls(reference_mw=reference_mw, reference_hours=hours, slope=slope, onset_mw=onset_mw)

    @property
    def hours_per_mw(self) -> float:
        """The curtailed hours a year that one more MW adds, in a year of usual wind. EPRG 2036, eq. 9."""
        return self.reference_hours / (self.reference_mw - self.onset_mw)

    @checked
    def curtailed_hours(self, capacity_mw: NonNegative, windiness: Positive = 1.0) -> float:
        """The time for which some wind is curtailed.

        Parameters
        ----------
        capacity_mw : float
            The wind capacity, in MW.
        windiness : float, default 1.0
            The year's potential output, over that of a usual year.

        Returns
        -------
        float
            The hours a year. They are 0 up to the onset.

        Raises
        ------
        InputError
            If the line gives more hours than a year has.

        References
        ----------
        Newbery, EPRG 2036, eq. 8.
        """
        hours = self.hours_per_mw * max(windiness * capacity_mw - self.onset_mw, 0)
        needs = "The linear model needs curtailment in 8,760 hours at most"
        require(hours <= HOURS_PER_YEAR + _HOURS_ROUNDING, needs, f"{capacity_mw:,g} MW gives {hours:,.0f}")
        return hours

    @checked
    def curtailed_mw(self, capacity_mw: NonNegative, hours: NonNegative = 0.0, windiness: Positive = 1.0) -> float:
        """The curtailment that is exceeded for so many hours a year.

        Parameters
        ----------
        capacity_mw : float
            The wind capacity, in MW.
        hours : float, default 0.0
            The hours a year. At 0, the result is the peak.
        windiness : float, default 1.0
            The year's potential output, over that of a usual year.

        Returns
        -------
        float
            The curtailment, in MW.

        References
        ----------
        Newbery, EPRG 2036, eq. 6.
        """
        return self.slope * max(self.curtailed_hours(capacity_mw, windiness) - hours, 0) / self.hours_per_mw

    def spill_mwh(self, capacity_mw: float, windiness: float = 1.0) -> float:
        """The energy that is curtailed in a year, which is the area under the line.

        Parameters
        ----------
        capacity_mw : float
            The wind capacity, in MW.
        windiness : float, default 1.0
            The year's potential output, over that of a usual year.

        Returns
        -------
        float
            The energy, in MWh a year.

        References
        ----------
        Newbery, EPRG 2036, eq. 10.
        """
        return self.curtailed_mw(capacity_mw, 0, windiness) * self.curtailed_hours(capacity_mw, windiness) / 2

    def marginal_curtailment(self, capacity_mw: float) -> float:
        """What one more MW adds to the whole fleet's lost output.

        Parameters
        ----------
        capacity_mw : float
            The wind capacity, in MW.

        Returns
        -------
        float
            The extra mean MW lost, as a share of the extra MW.

        References
        ----------
        Newbery, EPRG 2320, eq. 13.
        """
        return self.slope * self.curtailed_hours(capacity_mw) / HOURS_PER_YEAR

    @checked
    def marginal_capacity_factor(self, capacity_mw: NonNegative, potential_capacity_factor: PositiveShare) -> float:
        """What one more MW adds to the whole fleet's delivered output.

        Parameters
        ----------
        capacity_mw : float
            The wind capacity, in MW.
        potential_capacity_factor : float
            The output with no curtailment, as a share of capacity.

        Returns
        -------
        float
            The extra mean MW delivered, as a share of the extra MW.

        Raises
        ------
        InputError
            If one more MW would add nothing.

        References
        ----------
        Newbery, EPRG 2320, eq. 9.
        """
        curtailment = self.marginal_curtailment(capacity_mw)
        needs = f"The linear model needs marginal curtailment under the capacity factor, {potential_capacity_factor:g}"
        require(curtailment < potential_capacity_factor, needs, f"{capacity_mw:,g} MW gives {curtailment:.3f}")
        return potential_capacity_factor - curtailment

    @checked
    def marginal_to_average_ratio(self, capacity_mw: Positive) -> float:
        """Marginal over average curtailment.

        Parameters
        ----------
        capacity_mw : float
            The wind capacity, in MW.

        Returns
        -------
        float
            The ratio, which has no unit.

        Raises
        ------
        InputError
            If nothing is curtailed, or if the line gives more hours than a year has.

        References
        ----------
        Newbery, EPRG 2320, eq. 14.
        """
        require_curtailment(capacity_mw, self.onset_mw)
        self.curtailed_hours(capacity_mw)  # It refuses more hours than a year has.
        return 2 * capacity_mw / (capacity_mw - self.onset_mw)
