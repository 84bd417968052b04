"""`gridentry curtailment`: what does one fleet lose, on average and at the margin? docs/curtailment.md describes it.

The economics is in `experiments.hourly`. This package gathers it for one fleet, and reports it.

| Module | Job |
|---|---|
| `run` | Works out each site's figures, for the fleet and as that site alone grows |
| `view` | Holds the tables, for the words and the charts to read |
| `words`, `charts` | Describe those tables |
| `result` | Prints the report, and saves the files |
"""
