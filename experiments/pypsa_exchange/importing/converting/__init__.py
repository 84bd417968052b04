"""Turns a network's components into a scenario's keys. Start with the first two files; the rest fill in the draft.

steps.py                calls the others in order.
draft.py                is the scenario while it is being made.

                        From PyPSA's                          it makes
zones.py                electricity buses and loads           zones and their demand
low_voltage.py          low-voltage buses                     parts of the zones that feed them
sites.py                wind and solar generators             sites
generators.py           all other generators                  plants and outside markets
storage.py              storage units and stores              stores
fuel_links.py           links that burn a fuel                plants
other_sectors.py        links to heat, hydrogen or transport  demand and must-run plants
links.py                lines, transformers and other links   links between zones
market.py               load shedding and caps on carbon      the value of lost load and the carbon price
reservoirs.py           anything with limited water or fuel   two plants for each

reservoir_schedule.py   chooses the hours in which one reservoir runs.
"""
