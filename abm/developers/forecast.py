"""The bases on which a year to come is forecast: which projects it counts, and whose demand and prices it takes."""

from enum import Enum, auto

from abm.scenario.keys.developers import Expectations


class ForecastBasis(Enum):
    """What a forecast of a later year counts. Every basis knows that year's links, and who still waits for them."""

    OPERATING = auto()
    """The fleet that operates now, with today's demand and prices."""
    SIGNED = auto()
    """All that is signed and will not have retired by then, with today's demand and prices."""
    FORESEEN = auto()
    """The same fleet as `SIGNED`, with that year's demand and prices."""


BASIS_OF_EXPECTATIONS = {
    Expectations.CURRENT: ForecastBasis.OPERATING,
    Expectations.PIPELINE: ForecastBasis.SIGNED,
    Expectations.RATIONAL: ForecastBasis.FORESEEN,
}
"""Backward-looking developers have no entry here, as they go by past years."""
