"""Draws, formats and saves. Nothing here knows which question was asked.

- `charts` describes a figure as data, with `colours` and the standard lines in `measures`.
- `image/` and `html/` draw those descriptions.
- `wording` writes numbers and lists, `scenario_notes` says where the data came from, and `terminal` lays out text.
- `folder` saves a set of files whole or not at all: `tables` as CSV, a `workbook`, a `run_record` or `study_files`.
"""
