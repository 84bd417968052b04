"""The former name of `RunCache`, which tests/gridentry/test_released.py imports."""

from experiments.sweeps.cache import RunCache

Store = RunCache
