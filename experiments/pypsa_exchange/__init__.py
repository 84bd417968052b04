"""Exchanges networks with PyPSA, the power system optimiser, which is installed with the extra `pypsa`.

importing/   turns a PyPSA network into a scenario, and reports what was lost.
exporting/   turns one case's last year into a PyPSA network.
outcome.py   gives a case's last year hour by hour. An export is built from it, and an import is checked with it.
library.py   imports PyPSA itself.
"""
