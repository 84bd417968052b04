"""A comparison's sentences and text tables, written from its result tables. Each file words one part of the report.

- `report_heading` says what was run.
- `findings/` has the findings. The first, on which regime wins, is in `findings/first_who_wins`.
- `summary_tables` sets each regime against its benchmark.
- `rules` states each regime's rule.
- `titles` has the figures' titles, and `figure_notes` the caveats below them.
- `assumptions` tabulates the inputs, and gives the command that repeats the run.
- `warnings` has every warning.
- `text_report` lays the report out for the terminal and report.txt.

Two files serve the rest: `ranking` decides which regimes win or tie, and `phrases` has the wording that they share.
"""
