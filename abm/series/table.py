"""Reads a CSV file of hourly rows. Whatever could be misread is refused."""

import csv
import hashlib
import io
import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from abm.arrays import Floats
from abm.errors import InputError, suggest
from abm.series.clock import Clock
from abm.series.text import decode, read_bytes

_TIME_HEADERS = ("time", "timestamp", "datetime")
_HOUR = timedelta(hours=1)


class Table:
    """A header line, then one row an hour. `clock` is None if no column gives the time."""

    def __init__(self, path: Path) -> None:
        content = read_bytes(path)
        self.name = path.name
        self.sha256 = hashlib.sha256(content).hexdigest()
        self._header, self._rows = self._split(decode(content, self.name))
        times = [name for wanted in _TIME_HEADERS for name in self._header if name.lower() == wanted]
        self.clock = self._read_clock(times[0]) if times else None

    def __len__(self) -> int:
        return len(self._rows)

    def column(self, name: str) -> Floats:
        return np.array([self._number(cell, name, line) for line, cell in self._cells(name)])

    def line_of(self, hour: int) -> int:
        return self._rows[hour][0]

    def _fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def _split(self, text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
        reader = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise self._fault(reader.line_num, f"this is not CSV ({error}).") from None
        filled = [index for index, (_, cells) in enumerate(lines) if any(cells)]
        if len(filled) < 2:
            raise InputError(f"{self.name} has no data. It needs a header line, then one row an hour.")
        (header_line, header), *rows = lines[filled[0] : filled[-1] + 1]
        if len(header) == 1 and (";" in header[0] or "\t" in header[0]):
            raise self._fault(header_line, "the columns are not split by commas. Save it with commas and decimal dots.")
        if any(name.lower() in _TIME_HEADERS for name in header):
            # Only stamps can show that a blank line is not a missing hour.
            rows = [(line, cells) for line, cells in rows if any(cells)]
        for line, cells in rows:
            if len(cells) < len(header) or any(cells[len(header) :]):
                raise self._fault(
                    line,
                    f"there are {len(cells)} values, but the header on line {header_line} has {len(header)}. "
                    "Give every hour one value for each column, with no commas inside numbers.",
                )
        return header, rows

    def _cells(self, name: str) -> list[tuple[int, str]]:
        if name not in self._header:
            raise InputError(f'{self.name} has no column "{name}". {suggest(name, self._header)}')
        if self._header.count(name) > 1:
            raise InputError(f'{self.name} has more than one column "{name}". Rename all but one.')
        index = self._header.index(name)
        return [(line, cells[index]) for line, cells in self._rows]

    def _number(self, cell: str, column: str, line: int) -> float:
        try:
            value = float(cell)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            found = f'"{cell}", which is not a finite number' if cell else "empty"
            raise self._fault(line, f"{column} is {found}. Give every hour a plain number, like 1234.5.")
        return value

    def _read_clock(self, column: str) -> Clock:
        stamps: list[datetime] = []
        for line, cell in self._cells(column):
            try:
                stamp = datetime.fromisoformat(cell)
            except ValueError:
                raise self._fault(line, f'{column} is "{cell}". Write times like 2024-01-31T13:00Z.') from None
            if stamps and (stamp.tzinfo is None) != (stamps[-1].tzinfo is None):
                raise self._fault(line, "some times have a UTC offset and some do not. Give every time one.")
            if stamps and timedelta(0) < stamp - stamps[-1] < _HOUR:
                raise self._fault(line, f"{cell} is less than an hour after the row before it. Average rows to hours.")
            if stamps and stamp - stamps[-1] != _HOUR:
                raise self._fault(
                    line,
                    f"{cell} is not one hour after the row before it ({stamps[-1].isoformat()}). "
                    "Give one row an hour, in order and without gaps; if clocks change, add the UTC offset.",
                )
            stamps.append(stamp)
        return Clock(stamps)
