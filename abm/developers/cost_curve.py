"""Which parts of a site's cost curve are taken. A site's best land goes first, so each MW costs more than the last."""

import math
from typing import NamedTuple

from abm.common.arrays import TINY_MW

Segments = tuple[tuple[float, float], ...]
"""Parts of a site's cost curve, each given by the MW at which it starts and the MW at which it ends."""


class _TakenSegment(NamedTuple):
    start_mw: float
    end_mw: float
    freed_year: float


class CostCurveOccupancy:
    """The segments of one site's cost curve that projects hold. A project frees its own when it retires."""

    def __init__(self) -> None:
        self._taken: list[_TakenSegment] = []

    def take(self, segments: Segments, freed_year: float) -> None:
        """Marks these segments as taken until `freed_year`."""
        taken = self._taken
        for start_mw, end_mw in segments:
            # Neighbours that are freed together are joined, which keeps the list short.
            if taken and taken[-1].end_mw == start_mw and taken[-1].freed_year == freed_year:
                start_mw = taken.pop().start_mw
            taken.append(_TakenSegment(start_mw, end_mw, freed_year))

    def cheapest_vacant(self, year: int, wanted_mw: float, skip_mw: float = 0.0) -> Segments:
        """The cheapest `wanted_mw` of the curve that is vacant in that year, once others have taken `skip_mw` of it."""
        taken = sorted((start_mw, end_mw) for start_mw, end_mw, freed_year in self._taken if freed_year > year)
        taken.append((math.inf, math.inf))  # so that the open end of the curve is a gap like any other
        vacant = []
        gap_start_mw = 0.0
        for taken_start_mw, taken_end_mw in taken:
            gap_mw = taken_start_mw - gap_start_mw
            if gap_mw > TINY_MW:
                skipped_mw = min(skip_mw, gap_mw)
                used_mw = min(wanted_mw, gap_mw - skipped_mw)
                if used_mw > 0:
                    vacant.append((gap_start_mw + skipped_mw, gap_start_mw + skipped_mw + used_mw))
                skip_mw -= skipped_mw
                wanted_mw -= used_mw
                if wanted_mw <= 0:
                    break
            gap_start_mw = max(gap_start_mw, taken_end_mw)
        return tuple(vacant)
