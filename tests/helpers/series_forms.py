"""One small invented series, saved in some fifty forms that must all read alike."""

import io

import numpy as np
import openpyxl
import pandas as pd

from tests.helpers.files import DEMAND, TIMES, WIND, lines

CLEAN = lines()


def german(value):
    """A number with a decimal comma, and dots between its thousands."""
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def serial(time):
    """A time as Excel's count of days."""
    return f"{(time - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.6f}"


def workbook(**sheets):
    """The bytes of a workbook that has these rows in each sheet."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def edited(line, old, new, content=CLEAN):
    """The content with some text replaced in one line, counted from 1."""
    return [one.replace(old, new) if at + 1 == line else one for at, one in enumerate(content)]


FRAME = pd.DataFrame({"demand": DEMAND, "wind": WIND}, TIMES)


CELLS = [["Time", "Demand", "Wind"], *zip(TIMES.to_pydatetime(), DEMAND.tolist(), WIND.tolist(), strict=True)]


FORMS = {
    "clean": CLEAN,
    **{name: "\r\n".join(CLEAN).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "code page": "\r\n".join(["Éire – été", *CLEAN]).encode("cp1252"),  # noqa: RUF001
    "old Mac": "\r".join(CLEAN).encode(),
    "tabs": lines(mark="\t"),
    "bars": lines(mark="|"),
    "semicolons": lines(mark=";"),
    "declared": ["sep=;", *lines(mark=";")],
    "decimal commas": lines("%d.%m.%Y %H:%M", german, german, ";"),
    "quoted decimal commas": lines(demand=lambda mw: f'"{german(mw)}"', wind=lambda share: f'"{german(share)}"'),
    "thousands": lines(demand='"{:,}"'.format),
    "spaced thousands": lines(demand=lambda mw: german(mw).replace(".", "\u202f"), wind=german, mark=";"),
    "Swiss thousands": lines(demand=lambda mw: f"{mw:,}".replace(",", "'")),
    "percent": lines(wind="{:.0%}".format),
    "money and exponents": lines(demand="£{:.2f}".format, wind="{:.3E}".format),
    "padded": lines(mark=" , ", head=(" TIME", "  Demand (MW) ", "WIND  ")),
    "titles": ["Hourly data, final", "Made,2024-05-01", "", ",,", *CLEAN],
    "comments": ["# a note, with, commas", *CLEAN[:9], "# another", *CLEAN[9:]],
    "commented header": [f"# {CLEAN[0]}", *CLEAN[1:]],
    "units": [CLEAN[0], "hh:mm,MW,%", *CLEAN[1:]],
    "title with a date": ["2024-05-01 09:00,Report,final", *CLEAN],
    "groups above the names": [",Great Britain,", *CLEAN],
    "names above their kinds": ["time,demand,wind", ",actual,actual", *CLEAN[1:]],
    "levels from pandas": ["series,demand,wind", "source,metered,metered", "time,,", *CLEAN[1:]],
    "levels with an empty one": ["name,demand,wind", "web,,", "unit,MW,MW", "time,,", *CLEAN[1:]],
    "stacked header and trailing delimiters": [f"{line}," for line in (",demand,wind", ",a,a", *CLEAN[1:])],
    "stacked header twice": [",demand,wind", ",a,a", *CLEAN[1:30], ",demand,wind", ",a,a", *CLEAN[30:]],
    "header longer than its rows": [f"{CLEAN[0]},BZN|DE-LU,Notes", *CLEAN[1:]],
    "other delimiters in the header": lines(head=("time", "demand (BZN|FR; net)", '"wind (a, b)"')),
    "bars in quoted cells": lines(
        lambda time: f'"{time} - {time + pd.Timedelta(hours=1)}","CTA|DK"', head=("time", "area", "demand", "wind")
    ),
    "blank rows": [line for row in CLEAN for line in (row, "", ",,")],
    "footer": [*CLEAN, "", "Total,9999,9", "Source: made up"],
    "repeated header": [*CLEAN[:30], CLEAN[0], *CLEAN[30:]],
    "trailing delimiters": [CLEAN[0], *(f"{line},," for line in CLEAN[1:])],
    "empty first column": [f",{line}" for line in CLEAN],
    "unnamed times": lines(head=("", "demand", "wind")),
    "newest first": [CLEAN[0], *CLEAN[:0:-1]],
    "shuffled": [CLEAN[0], *np.random.default_rng(0).permutation(CLEAN[1:])],
    "rows twice": [*CLEAN, *CLEAN[5:9]],
    **{
        form: lines(form)
        for form in (
            *("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%m/%d/%y %I:%M:%S %p", "%d-%m-%y %H:%M", "%y-%m-%d %H:%M"),
            *("%d-%b-%y %H:%M", "%d %B %Y %H.%M", '"%a, %b %d, %Y %H:%M"', "%Y/%m/%d %H:%M:%S.000", "%Y%m%d%H"),
            "%Y%m%d:%H%M",
        )
    },
    "midnight as a date": lines(lambda time: time.strftime("%d/%m/%Y %H:%M").removesuffix(" 00:00")),
    "drifting seconds": lines(lambda time: str(time - pd.Timedelta(milliseconds=time.hour))),
    "serial dates": lines(serial),
    "serial dates with no name": lines(serial, head=("x", "demand", "wind")),
    "date and time": lines("%d/%m/%Y,%H:%M", head=("Date", "Time", "demand", "wind")),
    "date and hour": lines("%Y-%m-%d,%H", head=("date", "hour", "demand", "wind")),
    "hour ending": lines(lambda time: f"{time.date()},{time.hour + 1}", head=("date", "hour", "demand", "wind")),
    "24:00": lines(lambda time: f"{time.date()} {time.hour + 1}:00"),
    "parts": lines("%Y,%m,%d,%H", head=("Year", "Month", "Day", "Hour", "demand", "wind")),
    "end and start": lines(
        lambda time: f"{time + pd.Timedelta(hours=1)},{time}", head=("End", "Start", "demand", "wind")
    ),
    "workbook": workbook(Notes=[["About this file"]], Data=[["Title"], [], *CELLS]),
    "workbook of text": workbook(Data=[line.split(";") for line in lines("%d.%m.%Y %H:%M", german, german, ";")]),
    "units with a currency": [CLEAN[0], ",€,-", *CLEAN[1:]],
    "Parquet": FRAME.to_parquet(),
    "Parquet of narrow floats": FRAME.astype("float32").rename_axis("time").reset_index().to_parquet(),
}


SUMMER = pd.date_range("2023-06-01", periods=48, freq="h")
