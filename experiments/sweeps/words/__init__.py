"""What a sweep's report says, written from its tables.

`phrases` has the names and notes that the others share. `findings`, `status_quo` and `warnings` write those sentences,
and `report` lays them out as plain text.
"""
