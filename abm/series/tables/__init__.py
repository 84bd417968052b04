"""From a file's bytes to named columns of text.

A user's file passes through these files, in this order:

    text.py          finds the file, reads its bytes, and tells its encoding
    table.py         `Table`, the result: it chooses one of the next three by the file's first bytes
    parquet.py       reads a Parquet file, whose columns need no searching for
    workbook.py      reads one sheet of an Excel workbook as rows
    delimited.py     reads CSV and other delimited text as rows
    nem_report.py    takes one table out of the rows of an AEMO report
    sheet.py         `Sheet`, the rows that a workbook or a text file gives
    cells.py         tells whether a cell holds a number, a date, a time of day or text
    layout.py        finds where a sheet's data starts and ends
    header.py        names the columns from the rows above the data
    data_rows.py     reads the rows of data into columns
    publishers.py    recognises a publisher's table, and knows its conventions
    column_names.py  finds the column that a user names
    numbers.py       reads a column as numbers

To add a publisher, write a function in publishers.py that returns its `Convention`, and list it in `_RECOGNISERS`.
To add a file format, write a file like workbook.py that returns a `Sheet`, and call it from `_open_sheet` in table.py.
"""
