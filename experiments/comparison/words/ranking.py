"""Which regime is best, among those that had the same option for the grid, and which others tie with it."""

from dataclasses import dataclass
from enum import Enum, auto

from abm.scenario.paths import discount_factor
from experiments.common.ties import is_too_close
from experiments.comparison.view import View


class Tie(Enum):
    LEVEL = auto()
    """The figures are the same."""
    CHANCE = auto()
    """The paired interval over replications includes zero."""
    LUMP = auto()
    """One project more or less could reverse the gap."""


@dataclass(frozen=True)
class Ranking:
    first: str
    tied: dict[str, Tie]
    """The regimes that cannot be told from the first, each with the reason."""
    beaten: list[str]
    """From the best down."""
    best: list[str]
    """The first and those tied with it, in the order of the tables."""

    def tied_by(self, reason: Tie) -> list[str]:
        return [regime for regime, tie in self.tied.items() if tie is reason]


def can_rank(view: View) -> bool:
    return view.has_moves and not (view.is_uncertain and view.replications == 1)


def rank(view: View, figure: str, regimes: list[str]) -> Ranking:
    """`regimes` is one of the view's classes."""
    values, is_price = view.column(figure), figure == "consumer_price"
    first, *others = sorted(regimes, key=values.__getitem__, reverse=not is_price)
    down, up = moves(view, figure)
    loses, gains = (up, down) if is_price else (down, up)
    shown, tied = view.price if is_price else view.gain, {}
    for other in others:
        low, high = interval(view, figure, first, other)
        if (low, high) == (0, 0) if view.is_uncertain else shown(values[first]) == shown(values[other]):
            tied[other] = Tie.LEVEL
        elif view.is_uncertain and low <= 0 <= high:
            tied[other] = Tie.CHANCE
        elif is_too_close(abs(values[first] - values[other]), loses[first], gains[other]):
            tied[other] = Tie.LUMP
    best = [regime for regime in regimes if regime == first or regime in tied]
    return Ranking(first, tied, [other for other in others if other not in tied], best)


def moves(view: View, figure: str) -> tuple[dict[str, float], dict[str, float]]:
    """The most that one project more or less lowers a figure, and raises it, by regime."""
    spec, demand_twh = view.scenario.spec, view.column("demand_twh")
    if figure == "consumer_gain":
        down, up = (view.column(f"consumer_price_{way}") for way in ("up", "down"))
        scale = {regime: 1e6 * demand_twh[regime] for regime in view.regimes}
    elif figure == "discounted_welfare_gain":
        # The project is taken to make the last year's difference in every year.
        down, up = (view.column(f"welfare_gain_{way}") for way in ("down", "up"))
        scale = dict.fromkeys(view.regimes, sum(discount_factor(spec, ahead) for ahead in range(spec.years)))
    else:
        down, up = (view.column(f"{figure}_{way}") for way in ("down", "up"))
        scale = dict.fromkeys(view.regimes, 1.0)
    return {one: down[one] * scale[one] for one in scale}, {one: up[one] * scale[one] for one in scale}


def interval(view: View, figure: str, case: str, other: str) -> tuple[float, float]:
    """The paired 95% interval of one regime's figure less another's."""
    rows = view.differences
    row = rows[(rows["case"] == case) & (rows["other"] == other) & (rows["figure"] == figure)]
    return row["low"].item(), row["high"].item()


def sign_is_in_doubt(view: View, regime: str) -> bool:
    """Whether one project more or less could turn a gain in welfare over no entry into a loss, or the reverse."""
    gain, (down, up) = view.column("welfare_gain")[regime], moves(view, "welfare_gain")
    return view.sign(gain) * view.sign(gain - down[regime] if gain > 0 else gain + up[regime]) < 0
