"""PyPSA itself: imported late, kept quiet, and kept off the network."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pandas.errors import PerformanceWarning

from abm import InputError

LOST_LOAD = "load shedding"
SITE = "wind or solar"


@contextmanager
def pypsa_library() -> Iterator[Any]:
    try:
        import pypsa
    except ImportError:
        raise InputError('This needs PyPSA. In the folder of gridentry, run: pip install ".[pypsa]"') from None
    logger = logging.getLogger("pypsa")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(), pypsa.option_context("general.allow_network_requests", False):
            for category in (FutureWarning, DeprecationWarning, PerformanceWarning):
                warnings.simplefilter("ignore", category)
            yield pypsa
    finally:
        logger.setLevel(level)
