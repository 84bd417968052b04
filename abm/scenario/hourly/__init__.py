"""Turns a scenario's hourly quantities into arrays over one record of hours.

- `quantities.py` lists the keys that may vary by the hour.
- `record.py` makes the array for each, from a constant, a formula, a file or a synthetic profile.
- `file_series.py` reads those that come from files, and lines them up.
- `cache.py` keeps what was read, for the variants of a scenario to share.
"""
