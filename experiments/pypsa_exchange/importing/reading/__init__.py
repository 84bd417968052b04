"""Reads a PyPSA network in PyPSA's own terms. Nothing here writes a scenario.

loading.py       opens a network, and refuses one that cannot be imported at all.
components.py    gives each component's size, cost and hourly attributes.
carriers.py      tells from names which buses are electric, and which generators are wind, solar or load shedding.
converters.py    reads the links that turn one carrier into another, such as a gas turbine or a heat pump.
other_buses.py   traces the fuels that reach each bus that is not electric, and the loads that it serves.
"""
