"""Hourly series: read from a user's files, or generated.

A series from files passes through these, in this order:

    source.py          `Source`: the keys that say which series to take from which files
    reading.py         `Reader` leads it through the steps down to resampling.py, and gives a `Reading`
    tables/            turns a file's bytes into columns, and recognises its publisher
    times/             turns dates and times into intervals in UTC
    values/            turns columns into numbers with units
    row_order.py       puts a file's rows in time order, with no time twice
    file_part.py       `FilePart`: one file's times and values, brought together
    resampling.py      `Hours`: joins the files, fills short gaps, and averages to hours
    align.py           brings several series onto the same hours
    calendar_match.py  pairs series from different years by day and hour

The other series are generated:

    clock.py           `Clock`: the local month, hour of the day and kind of day of each hour of a record
    synthetic/         generates series from fitted statistics or from a formula
"""
