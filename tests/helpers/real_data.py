"""The scenarios on real data, whose comparisons are slow enough to be shared between tests."""

from functools import cache

from abm import load_scenario
from experiments import compare

FILES = {"gb": "gb_2012.csv", "ireland": "ireland_2018.csv", "queensland": "queensland_2017_2019.csv"}
PROJECT_MW = {"textbook": 100, "gb": 250, "ireland": 100, "queensland": 100}
"""Larger projects than the scenarios' own, to be quick. No benchmark depends on their size."""
REGIMES = ["pro_rata", "lifo", "firm", "tnuos"]


@cache
def real_comparison(reference, name):
    """The comparison of one scenario in the folder of real data."""
    return compare(load_scenario(reference / "scenarios" / f"{name}.yaml", {"developers.project_mw": PROJECT_MW[name]}))
