"""Lets `experiments.theory` be imported as `gridentry.theory`. The two names give the same module."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from gridentry import name_clashes

if TYPE_CHECKING:
    from experiments.theory import *  # noqa: F403

name_clashes.check()
sys.modules[__name__] = import_module("experiments.theory")
