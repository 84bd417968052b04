"""The figures that a comparison saves as image files."""

from experiments.comparison.charts.capacity import capacity_by_site, entry_over_time
from experiments.comparison.charts.last_mw import revenue_and_cost
from experiments.comparison.charts.money import (
    against_baseline,
    consumer_bill,
    returns_by_vintage,
    strike_price,
    who_gains,
)
from experiments.comparison.charts.week import windy_week
from experiments.comparison.view import View
from experiments.output.charts import Description
from experiments.output.tables import Tables


def images(view: View, tables: Tables) -> dict[str, Description]:
    """Each figure that applies to this comparison, by the name of its file, which `file_names.FIGURES` must list."""
    charts: dict[str, Description] = {
        "capacity_by_site.png": capacity_by_site(view),
        "entry_over_time.png": entry_over_time(view),
        "who_gains.png": who_gains(view),
        "consumer_bill.png": consumer_bill(view),
        "revenue_and_cost.png": revenue_and_cost(view, tables["curves"]),
        "windy_week.png": windy_week(view, tables["week"]),
    }
    if view.reforms:
        charts["against_baseline.png"] = against_baseline(view)
    if view.auctioned:
        charts["strike_price.png"] = strike_price(view)
    if view.has_vintages:
        charts["returns_by_vintage.png"] = returns_by_vintage(view)
    return charts
