"""The choices of how a fleet is dispatched."""

from collections.abc import Sequence
from dataclasses import dataclass

from abm.grid.fleet import Connection


@dataclass(frozen=True)
class DispatchOptions:
    """The defaults give the real dispatch. The planner and the counterfactual grids change them."""

    most_vre_mw: float
    """An upper bound on the wind and solar, from which a finite size for an unlimited market is worked out."""
    cheap_markets_first: bool = True
    """Whether an outside market displaces the sites that are dearer than it."""
    ranked: bool = True
    """Whether wind and solar go ahead of the plants, by rank. If not, they join the merit order, as for the planner."""

    @classmethod
    def of(cls, fleet: Sequence[Connection]) -> "DispatchOptions":
        """Returns the default options for a fleet that will not grow."""
        return cls(sum(connection.capacity_mw for connection in fleet))
