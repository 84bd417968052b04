"""Checks an import by counting the network and the finished scenario separately, and comparing the two.

reconciliation.py    makes the report's table, and states or refuses each difference in it.
totals.py            holds the demand, capacity and available energy of either side.
network_totals.py    counts those in the network.
scenario_totals.py   counts them in the scenario.
dispatch.py          dispatches the scenario, to see that it meets demand and costs what PyPSA's solution does.
"""
