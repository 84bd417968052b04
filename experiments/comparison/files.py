"""The names of the files that a comparison saves."""

from experiments.comparison.gathering import NAMES, OF_REPORT

FIGURES = (
    *("capacity_by_site", "entry_over_time", "who_gains", "consumer_bill", "revenue_and_cost", "windy_week"),
    *("strike_price", "returns_by_vintage"),
)
COMPARISON_FILES = (
    *("run.json", "report.txt", "report.html", "summary.xlsx"),
    *(f"{name}.csv" for name in (*NAMES, *OF_REPORT)),
    *(f"{name}.{kind}" for name in FIGURES for kind in ("png", "svg")),
)
