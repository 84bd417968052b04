"""`gridentry sweep`: many runs of one scenario, on this machine or a cluster. docs/sweeps.md describes it.

An experiment varies some of a scenario's keys, which are its *inputs*. A *point* gives each input a value. A *run* is
one regime with one seed, or one benchmark, at one point. A *measure* is a column of the results that the report
follows, such as the welfare gain; the saved tables name it in their column `figure`. Regimes are ranked only within
a *class*: those that may expand links, or those that may not.

A sweep passes through these modules in turn:

| Module | Job |
|---|---|
| `experiment` | Reads and checks the experiment file |
| `points`, `plan` | List the points, check each one's scenario, and list the runs |
| `run`, `workers` | Make the runs that have not yet finished |
| `cache` | Keeps each finished run on disk |
| `table` | Gathers the cached runs into one table |
| `analysis`, `view` | Work out the responses, winners, regret and Sobol indices |
| `words/`, `charts/`, `page` | Describe those |
| `result` | Holds the tables, and writes the files |

`estimate` counts and times the runs without making them.
"""
