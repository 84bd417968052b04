"""A sweep's report.html, and the shorter form that a notebook shows."""

import shlex
from functools import partial

import pandas as pd
from markupsafe import Markup

from abm.reinforcement import Reinforcement
from abm.scenario.writing import to_yaml
from experiments.page import lines
from experiments.page.bars import bar_table
from experiments.page.rendering import asset, render
from experiments.sweeps.pictures import interval_note, response_curves, winner_map
from experiments.sweeps.words import NAMES, REGRET_NOTE, Words

_MOST_ROWS = 40


def report(words: Words, is_whole: bool = True) -> str:
    plan = words.analysis.plan
    figures = words.analysis.reported
    return str(
        render(
            "sweep" if is_whole else "sweep_summary",
            plan=plan,
            words=words,
            style=asset("parts.css"),
            page_style=asset("page.css"),
            rules=plan.rules,
            maps=[winner_map(words, *contest) for contest in words.contests if plan.experiment.inputs],
            regrets=[(words.least_regret(*contest), _regret(words, *contest)) for contest in words.contests],
            regret_note=REGRET_NOTE,
            responses=[found for figure in figures if (found := _responses(words, figure))[1]],
            interval_note=interval_note(words),
            indices=[
                (words.what_matters(one), _indices(words, one)) for one in figures if len(words.rows("sobol", one))
            ],
            keys=to_yaml(plan.experiment.model_dump(mode="json", exclude_unset=True), []),
            command=shlex.join(["gridentry", "sweep", str(plan.path)]) if plan.path.suffix else "",
        )
    )


def _regret(words: Words, figure: str, option: Reinforcement) -> Markup:
    regret = words.rows("regret", figure, option).set_index("case")
    values = regret[["mean", "p90", "most"]].T.set_axis(["Mean", "90th percentile", "Worst"])
    return bar_table(f"Regret, {words.units[figure][1]}", values, words.colours, partial(words.shown, figure))


def _responses(words: Words, figure: str) -> tuple[str, list[Markup]]:
    """Curves for numbers, and a table for each other input."""
    chart, rows, shown = response_curves(words, figure), words.rows("responses", figure), partial(words.shown, figure)
    parts = [lines.panels(chart.panels)] if chart else []
    for key, own in rows[rows["value"].isna()].groupby("input", sort=False):
        mean, high = (_wide(own, "level", name, words) for name in ("mean", "high"))
        asides = (high - mean).map(lambda half: f"± {shown(half)}" if half > 1e-6 else "")
        parts.append(bar_table(f"{key}; {words.units[figure][1]}", mean, words.colours, shown, asides=asides))
    return chart.title if chart else NAMES[figure].capitalize(), parts


def _indices(words: Words, figure: str) -> Markup:
    total, half, first = (
        _wide(words.rows("sobol", figure), "input", name, words) for name in ("total", "total_ci95", "first")
    )
    asides = half.map(lambda one: "" if pd.isna(one) else f"± {one:.0%}")
    return bar_table(
        "Share of variance", total, words.colours, "{:.0%}".format, marks=first.clip(lower=0), asides=asides
    )


def _wide(rows: pd.DataFrame, index: str, values: str, words: Words) -> pd.DataFrame:
    table = rows.pivot(index=index, columns="case", values=values).astype(float)
    return table.reindex(index=rows[index].unique()[:_MOST_ROWS], columns=list(words.colours))
