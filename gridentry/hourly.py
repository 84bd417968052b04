"""Lets `experiments.hourly` be imported as `gridentry.hourly`. The two names give the same module."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from gridentry import name_clashes

if TYPE_CHECKING:
    from experiments.hourly import *  # noqa: F403

name_clashes.check()
sys.modules[__name__] = import_module("experiments.hourly")
