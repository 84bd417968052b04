"""One fleet's curtailment in words.

`findings` and `warnings` write those sentences, and `report` lays them out as plain text, under the tables.
"""
