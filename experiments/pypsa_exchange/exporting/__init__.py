"""`gridentry export-pypsa`: one case's last year as a PyPSA network, whose least-cost dispatch costs what ours does.

run.py          is `export_pypsa`.
result.py       is what that returns: it prints the report, and saves the network.
network.py      adds the buses, links, generators and storage units to a `pypsa.Network`.
held_hours.py   finds the hours in which the network must fix output, as PyPSA would dispatch them differently.
"""
