"""`gridentry import-pypsa`: a zonal PyPSA network as a scenario, with a report of all that was lost on the way.

run.py        is `import_pypsa`, which takes the three steps below in turn.
reading/      reads the network in PyPSA's own terms: components, carriers and fuels.
converting/   turns each kind of component into zones, sites, plants, stores and links.
checking/     sets the totals of the finished scenario beside those of the network.
notes.py      collects what any of those steps dropped or approximated.
study.py      writes the scenario as study.yaml and hours.csv.
result.py     is what `import_pypsa` returns: it prints the report, and saves the files.
"""
