"""The figures of one windy week: whose output is cut, and how much of that is paid for."""

import numpy as np
import pandas as pd

from experiments.comparison.view import View, wind_sites
from experiments.output.charts import BarChart, Chart, Line, Panel, Style
from experiments.output.colours import COHORT_COLOURS, GREY
from experiments.output.scenario_notes import scenario_notes
from experiments.output.wording import listed

COHORT_NAMES = {"existing": "Existing plant", "earlier": "Earlier entrants", "later": "Later entrants"}
_MOST_SITES = 6
_LEAST_MWH = 1e-3


def windy_week(view: View, week: pd.DataFrame) -> Chart:
    panels, highest = [], week.groupby(["case", "hour"])["available_mw"].sum().max()
    for regime in view.regimes:
        own = week[week["case"] == regime]
        lost = own.pivot(index="hour", columns="cohort", values="lost_mw")[list(COHORT_NAMES)].cumsum(axis=1)
        days = np.arange(len(lost)) / 24
        lines = [Line("All that could be produced", days, own.groupby("hour")["available_mw"].sum(), GREY, width=1.2)]
        for cohort, name in reversed(COHORT_NAMES.items()):
            lines.append(Line(f"Cut from {name.lower()}", days, lost[cohort], COHORT_COLOURS[cohort], Style.AREA))
        panels.append(Panel("Days", "MW", lines, regime, y_range=(0, 1.05 * highest or 1)))
    first = week.iloc[0]
    when = f"{first['time'][:10]}" if isinstance(first["time"], str) else f"hour {first['hour']:,} of the record"
    which = "windiest week" if wind_sites(view.scenario) else "week of most output"
    notes = [
        f"The record's {which}, from {when}, with each regime's fleet of year {view.scenario.spec.years}"
        + " in its first replication" * (view.replications > 1)
        + ". At each site, the first half of the new projects are the earlier entrants."
    ]
    if view.scenario.data == "formula":
        notes.append("These hours come from a formula, and are not in the order of real weather.")
    return Chart(_week_title(view, week), panels, [*notes, *view.wires_notes, *scenario_notes(view.scenario)])


def _week_title(view: View, week: pd.DataFrame) -> str:
    when = "a windy week" if wind_sites(view.scenario) else "a week of high output"
    totals = week.groupby(["cohort", "case"])[["lost_mw", "available_mw"]].sum()
    if totals["lost_mw"].sum() < 1e-6 * max(totals["available_mw"].sum(), 1):
        return f"Even in {when}, nothing is cut"
    shares = (totals["lost_mw"] / totals["available_mw"].where(totals["available_mw"] > 0)).unstack()[view.regimes]
    if (shares := shares.dropna()).empty:
        return f"Whose output is cut in {when}"
    cohort = (shares.max(axis=1) - shares.min(axis=1)).round(9).idxmax()
    by_regime = shares.loc[str(cohort)].to_dict()
    low, high = (pick(view.regimes, key=by_regime.__getitem__) for pick in (min, max))
    start = f"In {when}, output from {COHORT_NAMES[str(cohort)].lower()} is cut by {by_regime[low]:.0%}"
    least, most = (
        listed(one for one, share in by_regime.items() if f"{share:.0%}" == f"{by_regime[end]:.0%}")
        for end in (low, high)
    )
    return f"{start} under {least}" + f", and by {by_regime[high]:.0%} under {most}" * (least != most)


def shares_cut(view: View, week_sites: pd.DataFrame) -> list[BarChart]:
    """The share of the week's output that is cut: for each cohort, and at the sites that lose most."""

    def share(by: str, part: str = "lost_mwh", whole: str = "available_mwh") -> pd.DataFrame:
        totals = week_sites.groupby([by, "case"])[[part, whole]].sum()
        shares = totals[part] / totals[whole].where(totals[whole] > _LEAST_MWH)
        return shares.unstack().reindex(columns=view.regimes)

    def chart(heading: str, shares: pd.DataFrame, has_total: bool) -> BarChart:
        return BarChart(heading, heading, shares, view.colours, "{:.0%}".format, has_total=has_total)

    if week_sites["lost_mwh"].sum() < _LEAST_MWH:
        return []
    cohorts = share("cohort").reindex(list(COHORT_NAMES)).dropna(how="all").rename(index=COHORT_NAMES)
    # Every row has the same `data`, so grouping by it gives each regime's total.
    paid = share("data", "compensated_mwh", "lost_mwh").set_axis(["Share of the cut that is paid for"])
    charts = [chart("Share of its output that is cut", pd.concat([cohorts, paid]), has_total=True)]
    worst = week_sites.groupby("site")["lost_mwh"].sum().nlargest(_MOST_SITES).index
    if len(worst) > 1:
        charts.append(
            chart("Share that is cut, at the sites that lose most", share("site").loc[worst], has_total=False)
        )
    return charts
