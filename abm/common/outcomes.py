"""The words with which a result table says why entry ended, and whether links could grow."""

from enum import StrEnum


class StoppedBy(StrEnum):
    """From the most natural reason to the least."""

    TARGET = "target"
    PROFIT = "profit"
    SITE_LIMIT = "site_limit"
    CAP = "cap"
    YEARS = "years"


class Reinforcement(StrEnum):
    """How links may grow, apart from dated upgrades."""

    NONE = "none"
    ON_REQUEST = "on_request"
