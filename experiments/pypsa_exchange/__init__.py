"""Exchanges networks with PyPSA, which is the extra `pypsa`."""
