"""From a table's dates and times to the interval that each row covers, in UTC.

A table's times pass through these files, in this order:

    column_choice.py     chooses which columns hold the times
    time_columns.py      `TimeColumns`: joins a date with a time of day from another column
    timestamps.py        `Timestamps`: reads one column, such as 31/01/2024 13:00+01:00 or Excel's serial dates
    dates.py             reads the dates, and tells whether the day or the month comes first
    numbered_periods.py  `NumberedPeriods`: reads hours 1 to 24, settlement periods and the like
    intervals.py         `Intervals`, the result: settles the time zone, and whether a time marks a start or an end
    row_length.py        finds how many minutes each row lasts
    undated.py           places the rows of a table that has no times

These two serve the rest:

    minutes.py           converts times, which are all kept as minutes since 1970
    time_zones.py        moves times between local time and UTC, across the changes to and from summer time
"""
