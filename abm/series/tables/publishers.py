"""Recognises publishers' files by their headers, and knows the conventions that those files leave unsaid."""

import re
from dataclasses import dataclass, replace

from abm.series.tables.cells import Kind
from abm.series.tables.table import Table, folded

_NEM_TIME = "UTC+10"
"""Australia's market keeps this all year, in every state."""
_NEM_REGIONS = r"(nsw|qld|sa|snowy|tas|vic)1?|nem|new south wales|queensland|south australia|tasmania|victoria"
_NEM_TIME_COLUMNS = ("intervaldatetime", "settlementdate")
_NEM_COLUMNS = (
    *("rrp", "totaldemand", "duid", "interconnectorid", "constraintid", "scadavalue", "lastchanged"),
    *("operationaldemand", "scheduleddemandmw", "nsw1", "qld1", "sa1", "tas1", "vic1"),
)
_NAMES_OF_ENDS = (
    ("AEMO", ("SETTLEMENTDATE",)),
    ("AEMO", ("INTERVAL_DATETIME",)),
    ("PV_Live", ("datetime_gmt", "generation_mw")),
)
_IRISH_REGIONS = r"all|all.?island|roi|ni|ie|(republic of |northern )?ireland"
_OPENNEM_COLUMN = re.compile(
    r" -\s\sMW$| -\s+(AUD/MWh|kgCO.e/MWh)$|^(Solar \((Rooftop|Utility)\)|Gas \(\w+\)) - MW$", re.IGNORECASE
)
_WITH_OFFSET = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d(:?\d\d)?)$")
_EUROPEAN_ZONES = {"utc": "UTC", "cet": "CET", "eet": "EET", "wet": "WET"}


@dataclass(frozen=True)
class Convention:
    publisher: str = ""
    zone: str | None = None
    """Of the times, where they have no offset."""
    local_zone: str | None = None
    """Where that is not the place's own."""
    stamps: str | None = None
    dates: str | None = None
    time_column: int | None = None
    """The column that `zone` is for."""
    capacity: float | None = None
    """What the column `electricity` is a share of."""
    needs_zone: bool = False
    """Whether its times are known to be local, but not where."""
    lists_skipped_hour: bool = False
    period_column: int | None = None
    mwh_column: int | None = None
    """A column of energy in each interval, whose name does not say so."""
    doubt_of_stamps: str = ""


def recognise(table: Table) -> Convention:
    named = table.named
    if "renewables.ninja" in table.titles.lower():
        capacity = re.search(r"\bcapacity\W+(\d+(?:\.\d+)?(?:e\+?\d+)?)", table.titles, re.IGNORECASE)
        local = re.search(r"local_time in ([\w/+-]+)", table.titles)
        size = float(capacity[1]) if capacity else None
        zone = "UTC" if named("time") is not None else None
        return Convention("Renewables.ninja", zone, local and local[1], "start", None, named("time"), size)
    if named("settlementperiod") is not None and named("settlementdate", "starttime") is not None:
        return _by_settlement_period(table)
    if _is_aemo(table):
        return Convention("AEMO", _NEM_TIME, stamps="end", time_column=named(*_NEM_TIME_COLUMNS))
    if named("gspid", "pesid") is not None and (time := named("datetimegmt", "datetimeutc")) is not None:
        return Convention("PV_Live", "UTC", stamps="end", time_column=time)
    if (time := _ercot_date_column(table)) is not None:
        return Convention("ERCOT", "America/Chicago", stamps="end", dates="month_first", time_column=time)
    if None not in (time := named("period"), named("respondent", "subba", "fromba"), named("valueunits")):
        return Convention("EIA", "UTC", stamps="end", time_column=time)
    if half_hours(table) and len(table.header) - table.header.count("") == 51:
        return Convention("AEMO trace, a row a day", _NEM_TIME, stamps="start")
    if named("gmtoffset") is not None and named("datetime") is not None:
        return Convention("EirGrid workbook", "Europe/Dublin", stamps="start", time_column=named("datetime"))
    if any(name.upper().replace(" ", "") == "DATE&TIME" for name in table.header) and _has_region(
        table, _IRISH_REGIONS
    ):
        return Convention("EirGrid dashboard", "Europe/Dublin", None, "start", "day_first", lists_skipped_hour=True)
    for at, name in enumerate(table.header):
        if found := re.fullmatch(r"mtu(?: ?\((\w+).*\))?|time ?\((\w+)/\w+\)", folded(name)):
            zone = european_zone(found[1] or found[2] or "")
            return Convention("ENTSO-E", zone, None, "start", "day_first", at, lists_skipped_hour=True)
    if named("utctimestamp") is not None:
        return Convention("Open Power System Data", "UTC", stamps="start", time_column=named("utctimestamp"))
    if named("date") is not None and any(_OPENNEM_COLUMN.search(name) for name in table.header):
        return Convention("OpenNEM", stamps="end", needs_zone=True)
    return Convention(doubt_of_stamps=_doubt_of_stamps(table))


def _doubt_of_stamps(table: Table) -> str:
    """A table may have lost the columns that would show whose it is, and kept the name of its times."""
    for publisher, names in _NAMES_OF_ENDS:
        if set(names) <= set(table.header):
            return (
                f"Its times are taken as starts, but in {publisher}'s tables {names[0]} marks the end of each "
                "interval. Say which, with `stamps: end` or `stamps: start`."
            )
    return ""


def _by_settlement_period(table: Table) -> Convention:
    named = table.named
    is_elexon = named("starttime", "dataprovider", "dataset", "publishtime", "halfhourendtime") is not None
    publisher = "Elexon" if is_elexon else "NESO, by settlement period"
    convention = Convention(publisher, "UTC", "Europe/London", "start", "day_first", start := named("starttime"))
    dataset = named("dataset")
    if named("halfhourendtime") is not None or (dataset is not None and table.cell(dataset, 0).upper() == "B1610"):
        convention = replace(convention, mwh_column=named("quantity"))
    # A column of times with no zone may be one that the user added, on the local clock.
    if named("settlementdate") is None or (start is not None and _WITH_OFFSET.search(table.cell(start, 0))):
        return convention
    return replace(convention, time_column=named("settlementdate"), period_column=named("settlementperiod"))


def _is_aemo(table: Table) -> bool:
    if table.is_nem_report:
        return True
    if table.named(*_NEM_TIME_COLUMNS) is not None:
        return table.named(*_NEM_COLUMNS) is not None or _has_region(table, _NEM_REGIONS)
    # Its forecasts call the time DATETIME.
    return {"DATETIME", "REGIONID"} <= set(table.header) and _has_region(table, _NEM_REGIONS)


def _ercot_date_column(table: Table) -> int | None:
    hour = table.named("hourending", "hourend", "deliveryhour")
    if hour is not None and table.kinds[hour] is Kind.DATE:
        return hour if table.named("ercot") is not None else None
    if hour is None or table.named("dstflag", "repeatedhourflag") is None:
        return None
    return table.named("operday", "operatingday", "deliverydate")


def _has_region(table: Table, regions: str) -> bool:
    """Anyone's table may have the same headers."""
    column = table.named("region", "regionid")
    return column is not None and bool(re.fullmatch(regions, folded(table.cell(column, 0))))


def european_zone(name: str) -> str | None:
    """ENTSO-E writes CET for Central Europe's local time, in summer too."""
    return _EUROPEAN_ZONES.get(name.partition("/")[0])


def half_hours(table: Table) -> list[int]:
    """The columns of a table that has Year, Month, Day, and then the day's 48 half hours. Else none."""
    numbered = [at for at, name in enumerate(table.header) if name.isdecimal()]
    has_date = all(table.named(name) is not None for name in ("year", "month", "day"))
    return numbered if has_date and [int(table.header[at]) for at in numbered] == list(range(1, 49)) else []
