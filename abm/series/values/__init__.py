"""From a table's columns to a series' values, in MW, in money per MWh, or as shares of capacity.

observations.py  leaves out rows of forecasts, placeholders and totals
columns.py       `Values`: takes one column or a sum, perhaps as a share of capacity
revisions.py     leaves out rows that a later row revises
units.py         `Unit`: finds the unit or the currency that a table states for a column
conversion.py    `Conversion`: turns energy per interval into MW
unit_changes.py  finds where a series changes its currency, or a unit that cannot be converted
"""
