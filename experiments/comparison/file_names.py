"""The names of the files that a comparison saves."""

from abm.results.link_orders import LinkOrder
from experiments.comparison import rule_or_wires
from experiments.comparison.gathering import CHANGES, MAIN_TABLES, REPORT_TABLES

TABLES = (*MAIN_TABLES, *REPORT_TABLES)
"""Each table is saved as a CSV file, and as a sheet of summary.xlsx."""
LATER_TABLES = {
    "link_orders": ["case", *LinkOrder._fields, "replication", "data"],
    "against_baseline": ["case", "baseline", *CHANGES, "data"],
    "rule_or_wires": ["case", *rule_or_wires.COLUMNS, "data"],
}
"""The columns of each table that results from an earlier release lack."""
FIGURES = (
    "capacity_by_site",
    "entry_over_time",
    "who_gains",
    "consumer_bill",
    "revenue_and_cost",
    "windy_week",
    "strike_price",
    "returns_by_vintage",
    "against_baseline",
)
"""Each figure that applies is saved as PNG and as SVG. `charts.images` describes them."""
COMPARISON_FILES = (
    "run.json",
    "report.txt",
    "report.html",
    "summary.xlsx",
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.{kind}" for name in FIGURES for kind in ("png", "svg")),
)
"""Every file that saving a comparison may write or replace."""
