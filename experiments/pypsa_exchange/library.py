"""Imports PyPSA only when it is needed, as it is optional and slow to load."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pandas.errors import PerformanceWarning

from abm import InputError


@contextmanager
def pypsa_library() -> Iterator[Any]:
    """Gives the module `pypsa`. Within the block it logs only errors, and makes no request to the internet."""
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
