"""Recognises publishers' files by their headers, and knows the conventions that those files leave unsaid.

Each publisher has one function, which returns its `Convention` if the table is theirs, and None if it is not. To add a
publisher, write such a function and list it in `_RECOGNISERS`.
"""

import re
from dataclasses import dataclass, replace

from abm.series.tables.cells import CellKind
from abm.series.tables.column_names import folded
from abm.series.tables.table import Table

ELEXON, RENEWABLES_NINJA = "Elexon", "Renewables.ninja"
DATE_PARTS = ("year", "month", "day")

_NEM_ZONE = "UTC+10"
"""Australia's National Electricity Market (NEM) keeps this zone all year, in every state."""
_NEM_REGIONS = r"(nsw|qld|sa|snowy|tas|vic)1?|nem|new south wales|queensland|south australia|tasmania|victoria"
_NEM_TIME_COLUMNS = ("intervaldatetime", "settlementdate")
_NEM_COLUMNS = (
    "rrp",
    "totaldemand",
    "duid",
    "interconnectorid",
    "constraintid",
    "scadavalue",
    "lastchanged",
    "operationaldemand",
    "scheduleddemandmw",
    "nsw1",
    "qld1",
    "sa1",
    "tas1",
    "vic1",
)
_HEADERS_THAT_SUGGEST_ENDS = (
    ("AEMO", ("SETTLEMENTDATE",)),
    ("AEMO", ("INTERVAL_DATETIME",)),
    ("PV_Live", ("datetime_gmt", "generation_mw")),
)
"""Each is a publisher whose times mark the ends of intervals, and names from its header. The first is the time's."""
_HALF_HOURS_PER_DAY = 48
_IRISH_REGIONS = r"all|all.?island|roi|ni|ie|(republic of |northern )?ireland"
_OPENNEM_COLUMN = re.compile(
    r" -\s\sMW$| -\s+(AUD/MWh|kgCO.e/MWh)$|^(Solar \((Rooftop|Utility)\)|Gas \(\w+\)) - MW$", re.IGNORECASE
)
_WITH_OFFSET = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d(:?\d\d)?)$")
_EUROPEAN_ZONES = {"utc": "UTC", "cet": "CET", "eet": "EET", "wet": "WET"}


@dataclass(frozen=True)
class Convention:
    """What a publisher's files leave unsaid. A user's own keys override it."""

    publisher: str = ""
    zone: str | None = None
    """The zone of the times, where they have no UTC offset."""
    local_zone: str | None = None
    """The zone of the place itself, where the times are in another."""
    stamps: str | None = None
    """Whether a time marks the "start" or the "end" of its interval."""
    date_order: str | None = None
    """Whether dates are "day_first" or "month_first"."""
    time_column: int | None = None
    """The column of times, which is the one that `zone` is for."""
    period_column: int | None = None
    """The column of settlement periods that goes with the dates in `time_column`."""
    mwh_column: int | None = None
    """A column of energy in each interval, whose name does not say so."""
    capacity_kw: float | None = None
    """The capacity whose output is in Renewables.ninja's column `electricity`."""
    needs_zone: bool = False
    """Whether the times are known to be local, but not where."""
    lists_skipped_hour: bool = False
    """Whether there are rows for the hour that the clocks skip in spring."""
    stamps_warning: str = ""
    """What to tell the user if nothing settles whether the times are starts or ends."""


def recognise_publisher(table: Table) -> Convention:
    """The convention of the first publisher whose header the table has, or else one that assumes nothing."""
    for recognise in _RECOGNISERS:
        if convention := recognise(table):
            return convention
    return Convention(stamps_warning=_stamps_warning(table))


def _renewables_ninja(table: Table) -> Convention | None:
    """Renewables.ninja states the capacity and the local zone in the comments above its header."""
    if "renewables.ninja" not in table.titles.lower():
        return None
    capacity = re.search(r"\bcapacity\W+(\d+(?:\.\d+)?(?:e\+?\d+)?)", table.titles, re.IGNORECASE)
    local_zone = re.search(r"local_time in ([\w/+-]+)", table.titles)
    return Convention(
        RENEWABLES_NINJA,
        zone="UTC" if table.has_column("time") else None,
        local_zone=local_zone[1] if local_zone else None,
        stamps="start",
        time_column=table.column_named("time"),
        capacity_kw=float(capacity[1]) if capacity else None,
    )


def _elexon_or_neso(table: Table) -> Convention | None:
    """Britain's Elexon and NESO give a row for each half-hourly settlement period."""
    if not (table.has_column("settlementperiod") and table.has_column("settlementdate", "starttime")):
        return None
    is_elexon = table.has_column("starttime", "dataprovider", "dataset", "publishtime", "halfhourendtime")
    start_time, dataset = table.column_named("starttime"), table.column_named("dataset")
    is_metered_volume = table.has_column("halfhourendtime") or (
        dataset is not None and table.cell(dataset, 0).upper() == "B1610"
    )
    convention = Convention(
        ELEXON if is_elexon else "NESO, by settlement period",
        zone="UTC",
        local_zone="Europe/London",
        stamps="start",
        date_order="day_first",
        time_column=start_time,
        mwh_column=table.column_named("quantity") if is_metered_volume else None,
    )
    # A column of times with no zone may be one that the user added, on the local clock.
    has_zoned_starts = start_time is not None and _WITH_OFFSET.search(table.cell(start_time, 0))
    if has_zoned_starts or not table.has_column("settlementdate"):
        return convention
    return replace(
        convention,
        time_column=table.column_named("settlementdate"),
        period_column=table.column_named("settlementperiod"),
    )


def _aemo(table: Table) -> Convention | None:
    """AEMO runs the NEM, and stamps each interval with its end."""
    if table.is_nem_report:
        is_aemo = True
    elif table.has_column(*_NEM_TIME_COLUMNS):
        is_aemo = table.has_column(*_NEM_COLUMNS) or _has_region(table, _NEM_REGIONS)
    else:
        # AEMO's forecasts call the time DATETIME.
        is_aemo = {"DATETIME", "REGIONID"} <= set(table.header) and _has_region(table, _NEM_REGIONS)
    if not is_aemo:
        return None
    return Convention("AEMO", _NEM_ZONE, stamps="end", time_column=table.column_named(*_NEM_TIME_COLUMNS))


def _pv_live(table: Table) -> Convention | None:
    """PV_Live estimates Britain's solar output, by grid supply point or by region."""
    time_column = table.column_named("datetimegmt", "datetimeutc")
    if time_column is None or not table.has_column("gspid", "pesid"):
        return None
    return Convention("PV_Live", "UTC", stamps="end", time_column=time_column)


def _ercot(table: Table) -> Convention | None:
    """ERCOT, the system operator of Texas, gives the hour ending either with its date or beside it."""
    hour = table.column_named("hourending", "hourend", "deliveryhour")
    if hour is None:
        return None
    dates: int | None
    if table.kinds[hour] is CellKind.DATE:
        is_ercot, dates = table.has_column("ercot"), hour
    else:
        is_ercot = table.has_column("dstflag", "repeatedhourflag")
        dates = table.column_named("operday", "operatingday", "deliverydate")
    if not is_ercot or dates is None:
        return None
    return Convention("ERCOT", "America/Chicago", stamps="end", date_order="month_first", time_column=dates)


def _eia(table: Table) -> Convention | None:
    """The US Energy Information Administration gives hours in UTC, by balancing authority."""
    has_area = table.has_column("respondent", "subba", "fromba")
    if not (has_area and table.has_column("period") and table.has_column("valueunits")):
        return None
    return Convention("EIA", "UTC", stamps="end", time_column=table.column_named("period"))


def _aemo_trace(table: Table) -> Convention | None:
    """AEMO's planning traces have a date and its half hours, and no other named column."""
    named_count = len(table.header) - table.header.count("")
    if not half_hour_columns(table) or named_count != len(DATE_PARTS) + _HALF_HOURS_PER_DAY:
        return None
    return Convention("AEMO trace, a row a day", _NEM_ZONE, stamps="start")


def _eirgrid_workbook(table: Table) -> Convention | None:
    """EirGrid's workbooks give Irish local time, with its offset from GMT in another column."""
    if not (table.has_column("gmtoffset") and table.has_column("datetime")):
        return None
    return Convention("EirGrid workbook", "Europe/Dublin", stamps="start", time_column=table.column_named("datetime"))


def _eirgrid_dashboard(table: Table) -> Convention | None:
    """EirGrid's dashboard gives Irish local time under DATE & TIME."""
    has_time = any(name.upper().replace(" ", "") == "DATE&TIME" for name in table.header)
    if not (has_time and _has_region(table, _IRISH_REGIONS)):
        return None
    return Convention(
        "EirGrid dashboard", "Europe/Dublin", stamps="start", date_order="day_first", lists_skipped_hour=True
    )


def _entsoe(table: Table) -> Convention | None:
    """ENTSO-E heads its times with their zone, as in MTU (CET/CEST). MTU stands for market time unit."""
    for column, name in enumerate(table.header):
        if match := re.fullmatch(r"mtu(?: ?\((\w+).*\))?|time ?\((\w+)/\w+\)", folded(name)):
            zone = european_zone(match[1] or match[2] or "")
            return Convention(
                "ENTSO-E", zone, stamps="start", date_order="day_first", time_column=column, lists_skipped_hour=True
            )
    return None


def _open_power_system_data(table: Table) -> Convention | None:
    """Open Power System Data gives times in UTC beside those of Central Europe."""
    time_column = table.column_named("utctimestamp")
    if time_column is None:
        return None
    return Convention("Open Power System Data", "UTC", stamps="start", time_column=time_column)


def _opennem(table: Table) -> Convention | None:
    """OpenNEM gives local times, and does not say where."""
    if not (table.has_column("date") and any(_OPENNEM_COLUMN.search(name) for name in table.header)):
        return None
    return Convention("OpenNEM", stamps="end", needs_zone=True)


_RECOGNISERS = (
    _renewables_ninja,
    _elexon_or_neso,
    _aemo,
    _pv_live,
    _ercot,
    _eia,
    _aemo_trace,
    _eirgrid_workbook,
    _eirgrid_dashboard,
    _entsoe,
    _open_power_system_data,
    _opennem,
)
"""They are tried in this order."""


def _stamps_warning(table: Table) -> str:
    """A warning for a table that has lost the columns that would show its publisher, but kept the name of its times."""
    for publisher, names in _HEADERS_THAT_SUGGEST_ENDS:
        if set(names) <= set(table.header):
            return (
                f"Its times are taken as starts, but in {publisher}'s tables {names[0]} marks the end of each "
                "interval. Say which, with `stamps: end` or `stamps: start`."
            )
    return ""


def _has_region(table: Table, regions: str) -> bool:
    """Whether the first row is of one of these regions. Headers alone prove little, as anyone may use the same."""
    column = table.column_named("region", "regionid")
    return column is not None and bool(re.fullmatch(regions, folded(table.cell(column, 0))))


def european_zone(name: str) -> str | None:
    """The zone that a name like cet/cest stands for. ENTSO-E writes CET for Central Europe's time in summer too."""
    return _EUROPEAN_ZONES.get(name.partition("/")[0])


def half_hour_columns(table: Table) -> list[int]:
    """The columns 1 to 48 of a table that has a row a day, dated by Year, Month and Day. Other tables have none."""
    numbered = [column for column, name in enumerate(table.header) if name.isdecimal()]
    if not all(map(table.has_column, DATE_PARTS)):
        return []
    numbers = [int(table.header[column]) for column in numbered]
    return numbered if numbers == list(range(1, _HALF_HOURS_PER_DAY + 1)) else []
