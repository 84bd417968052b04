"""One project's appraisal, beside what it then earned."""

import math

from markupsafe import Markup

from experiments.comparison.replay.decisions import Row, Words, percent, profit_share
from experiments.output.html.rendering import Templates
from experiments.output.wording import cell, number

_TEMPLATES = Templates("experiments.explorer")


def title(row: Row) -> str:
    return f"{row['case']} {row['project']}: {row['site']}, year {row['year']}"


def appraisal(row: Row, words: Words) -> Markup:
    def both(name: str) -> list[float]:
        return [row[f"{when}_{name}"] for when in ("expected", "realised")]

    currency, profits = words.currency, both("profit_per_year")
    cost, charges = row["fixed_cost_per_year"], [row["charge_per_year"], row["realised_charge_per_year"]]
    has_run = not math.isnan(profits[1])
    yearly = {
        "Revenue, less variable cost": [
            profit + cost + charge for profit, charge in zip(profits, charges, strict=True)
        ],
        "Access charge": charges,
        "Fixed cost": [cost, cost if has_run else math.nan],
        "Profit": profits,
    }
    rows = [
        ["", "Expected at signing", "Earned in its latest year"],
        [
            f"Market price, {currency}/MWh",
            *(cell(one, lambda price: number(price, 2)) for one in both("price_per_mwh")),
        ],
        ["Curtailment", *map(percent, both("curtailed_share"))],
        *([name, *(cell(one, number) for one in pair)] for name, pair in yearly.items()),
        ["Profit over fixed cost", *(percent(profit / cost) for profit in profits)],
    ]
    strike = f", with a strike of {number(row['strike_per_mwh'], 2)}" * (not math.isnan(row["strike_per_mwh"]))
    about = (
        f"Developer {row['developer']} signed {words.mw(row['capacity_mw'])} MW at {row['site']}, in {row['zone']}, "
        f"in year {row['year']}{strike}."
    )
    unit = f"Money is in {currency} a year. "
    note = "It was abandoned." if row["status"] == "abandoned" else "It has not yet run for a year."
    if has_run:
        note = f"Over all its years, its mean profit is {percent(profit_share(row, 'mean_profit_per_year'))}."
    return _TEMPLATES.render(
        "project", about=about, rows=rows, note=unit + note + " It has retired." * (row["status"] == "retired")
    )
