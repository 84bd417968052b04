"""`gridentry compare`: how do the access regimes differ, from each other and from theory?

Computing the tables, from the model:

- `run` has `compare`, which runs each regime's developers and solves the benchmarks.
- `gathering` joins those runs and benchmarks into the result tables, and averages the replications.
- `recording` records each year of a run, for the replay's tables.
- `week_tables` dispatches the windiest week again, to tabulate whose output is curtailed.
- `rule_or_wires` runs regimes again on one set of links, to split their gaps into the rule and the wires.
- `tnuos_headroom` finds where tnuos charges for expansion though the links have headroom.
- `result` has `Comparison`, which holds the tables, prints them and saves them.

Reporting, from the tables alone:

- `view` is what all reporting reads: the tables, facts drawn from them, and the formats of numbers.
- `words/` writes the findings, the warnings and all other text.
- `charts/` describes each figure.
- `replay/` draws the maps and words the decisions of each year.
- `page` puts these together as report.html, from `templates/`.

Saved results:

- `file_names` names the files that a comparison saves.
- `saved` reads them back, and has `rebuild_report`.
"""
