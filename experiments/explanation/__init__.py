"""`gridentry explain`: why do developers end where they do, and not where the planner would?

The *gap* is the developers' outcome in the last year, less the planner's. It is split into *parts* that sum to it.

| Module | Job |
|---|---|
| `run` | Solves the benchmarks, makes the runs, and takes their differences |
| `shapley` | Shares the joint effect of the developers' behaviours among them |
| `view` | Holds the table of parts, for the words and the chart to read |
| `words`, `charts` | Describe that table |
| `result` | Prints the explanation, and saves its files |
"""
