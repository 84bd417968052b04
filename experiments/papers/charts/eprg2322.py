"""Describes the figures of EPRG 2322, on a renewable energy zone. Each mapping is by site: wind or solar."""

from collections.abc import Mapping

import pandas as pd

from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style
from experiments.output.measures import CAPACITY_FACTORS, lines

_COLOURS = {"wind": colours.SKY, "solar": colours.RED}
_COSTS_AND_REVENUES = {
    "average_cost_per_mwh": ("Average cost", colours.AVERAGE, Style.SOLID),
    "average_revenue_per_mwh": ("Average revenue", colours.AVERAGE, Style.DASHED),
    "marginal_cost_per_mwh": ("Marginal cost", colours.MARGINAL, Style.SOLID),
    "marginal_revenue_per_mwh": ("Marginal revenue", colours.MARGINAL, Style.DASHED),
}


def best_mix(mix_by_cap: Mapping[float, pd.DataFrame], data_note: str) -> Chart:
    """The best capacities at each cap on curtailment. The tables are those of `hourly.zone_mix`, by rising cap."""
    names = [f"{100 * cap:g}" if cap else "None, wind first" for cap in mix_by_cap]
    mixes = list(mix_by_cap.values())
    bars = [
        Line(site.capitalize(), names, [mix["capacity_mw"][site] for mix in mixes], colour, Style.BARS)
        for site, colour in _COLOURS.items()
    ]
    gain = mixes[-1]["delivered_mwh"].sum() / mixes[0]["delivered_mwh"].sum() - 1
    return Chart(
        f"Allowing 3 points of curtailment gets {gain:.0%} more output through the same line",
        [Panel("Curtailment allowed, % of capacity", "Best capacity, MW", bars)],
        [f"After EPRG 2322, figure 3. {data_note}"],
    )


def capacity_factors(
    paths: Mapping[str, pd.DataFrame], average_percent: float, marginal_percent: float, data_note: str
) -> Chart:
    """Each site's capacity factors as it alone grows. The two percentages are wind's, at the end of its path."""
    titles = {"wind": "With 280 MW of solar", "solar": "With 1,400 MW of wind"}
    panels = []
    for site, path in paths.items():
        percentages = lines(path, CAPACITY_FACTORS, 100)
        panels.append(
            Panel(f"{site.capitalize()}, MW", "Capacity factor, %", percentages, titles[site], y_range=(0, 40))
        )
    return Chart(
        f"At 3,300 MW, wind's capacity factor is {average_percent:.1f}% on average, and "
        f"{marginal_percent:.1f}% for the last 10 MW",
        panels,
        [f"After EPRG 2322, figures 4 and 5. {data_note}"],
    )


def entry_costs(prices_per_mwh: Mapping[str, "pd.Series[float]"], assumptions: str) -> Chart:
    """The entry price, beside those that the paper prints. Each series is by capacity factor, up to the potential."""
    drawn = [
        Line(site.capitalize(), 100 * prices.index, prices, _COLOURS[site]) for site, prices in prices_per_mwh.items()
    ]
    drawn.append(Line("Wind, as printed", [35, 29.6, 15], [69.3, 76.5, 161.9], _COLOURS["wind"], Style.DOTS))
    drawn.append(Line("Solar, as printed", [26.5], [60], _COLOURS["solar"], Style.DOTS))
    wind, solar = prices_per_mwh["wind"].iloc[-1], prices_per_mwh["solar"].iloc[-1]
    return Chart(
        f"Project finance gives {wind:.1f} AUD/MWh for wind and {solar:.1f} for solar, where the paper prints 69.3 "
        "and 60",
        [Panel("Capacity factor, %", "Entry price, AUD/MWh", drawn)],
        [f"After EPRG 2322, figure 6. {assumptions}"],
    )


def long_run_curves(
    paths: Mapping[str, pd.DataFrame], entry_mw: Mapping[str, Mapping[str, float]], data_note: str
) -> Chart:
    """Each site's costs and revenues as both grow. `entry_mw` has where its entry stops, by the rule of access."""
    panels = []
    for site, path in paths.items():
        curves = lines(path, _COSTS_AND_REVENUES)
        panels.append(Panel(f"{site.capitalize()}, MW", "AUD/MWh", curves, marks=entry_mw[site], y_range=(40, 120)))
    stops = " and ".join(f"{round(mw, -1):,.0f} MW under {access}" for access, mw in entry_mw["wind"].items())
    return Chart(
        f"As wind and solar grow in equal steps, wind stops at {stops or 'no point on this path'}",
        panels,
        [f"After EPRG 2322, figures 7 and 8. {data_note}"],
    )
