"""Works out what a sweep's results show. docs/sweeps.md defines each table.

| Module | Job |
|---|---|
| `measures` | Arranges the results as arrays, and says which points and regimes may be compared |
| `classes` | Sorts the regimes by their option for the grid, as only those with the same may be ranked |
| `design` | Groups the points by the values of their inputs |
| `responses` | Finds how each measure responds to each input |
| `standings` | Finds who is best and who ties, at each of some points |
| `winners` | Makes the tables of winners and of regret from the standings |
| `sobol` | Finds the share of a measure's variance that each input explains |
"""
