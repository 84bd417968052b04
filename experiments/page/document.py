"""Puts report.html together, and the shorter summary that a notebook shows."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from abm.scenario.load import BUILT_IN
from abm.scenario.writing import to_yaml
from experiments.page import assumptions, bars, lines
from experiments.page.geography import Geography
from experiments.page.rendering import asset, render
from experiments.page.replay import Replay
from experiments.page.rules import rule_of
from experiments.report import pictures, titles
from experiments.report.cases import case_tables, heading
from experiments.report.view import View, data_note, scenario_notes

_MOST_REPLAY_BYTES = 7e6
_MOST_KEYS_BYTES = 300_000


def summary(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    return str(render("summary", **_shared(view), findings=findings, warnings=warnings))


def report(view: View, tables: Mapping[str, pd.DataFrame], record: Mapping[str, Any]) -> str:
    """`record` is what run.json holds."""
    first = {name: tables[name][tables[name]["replication"] == 1] for name in ("projects", "decisions")}
    recorded = {name: tables[name] for name in ("replay_years", "replay_sites", "replay_links")}
    replay = Replay(view.scenario, view.colours, recorded | first, Geography(view.scenario.spec))
    frames, left_out = replay.frames(_MOST_REPLAY_BYTES)
    charts = {
        "curves": pictures.revenue_and_cost(view, tables["curves"]),
        "week": pictures.windy_week(view, tables["week"]),
    }
    script, keys = asset("replay.js"), to_yaml(record["scenario"], [])
    return str(
        render(
            "report",
            **_shared(view),
            record=record,
            is_built_in=record["source"] in BUILT_IN,
            findings=record["findings"],
            warnings=record["warnings"],
            data=data_note(view.scenario),
            rules={regime: rule_of(view.scenario, regime) for regime in view.regimes},
            bill=(titles.consumer_bill(view), bars.bill(view)),
            charts={
                name: (
                    chart.title,
                    lines.panels(chart.panels),
                    [one for one in chart.notes if one not in scenario_notes(view.scenario)],
                )
                for name, chart in charts.items()
            },
            week_tables=bars.week(view, tables["week_sites"]),
            replay=replay,
            frames=frames,
            left_out=left_out,
            inputs=assumptions.tables(view),
            keys=keys if len(keys) < _MOST_KEYS_BYTES else "",
            command=assumptions.command(view, record),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            page_style=asset("page.css"),
        )
    )


def _shared(view: View) -> dict[str, object]:
    return {
        "view": view,
        "style": asset("parts.css"),
        "heading": heading(view),
        "case_tables": case_tables(view),
        "capacity": (titles.capacity_by_site(view), *bars.capacity(view)),
        "gains": (titles.who_gains(view), bars.gains(view)),
    }
