"""`gridentry fit`: how well can the synthetic generator match a user's series?

- `run.py` fits a profile, generates weather years from it, and measures how far they are from the real ones.
- `real_series.py` gathers the series to fit, from a scenario or from a table.
- `result.py` holds the tables, and saves them.
- `words.py` writes the report and its warnings, and `charts.py` describes the figure.
"""
