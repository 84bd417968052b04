"""Puts report.html together, and the shorter summary that a notebook shows."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from abm.scenario.files.writing import to_yaml
from abm.scenario.load import BUILT_IN
from experiments.comparison.charts.capacity import capacity_by_site
from experiments.comparison.charts.last_mw import revenue_and_cost
from experiments.comparison.charts.money import consumer_bill, who_gains
from experiments.comparison.charts.week import shares_cut, windy_week
from experiments.comparison.replay.cards import Replay
from experiments.comparison.replay.geography import Geography
from experiments.comparison.view import View
from experiments.comparison.words import assumptions
from experiments.comparison.words.cases import case_tables, heading
from experiments.comparison.words.rules import rule_of
from experiments.output.html.drawing import as_html
from experiments.output.html.rendering import SHARED, Templates
from experiments.output.scenario_notes import data_note, scenario_notes

_TEMPLATES = Templates("experiments.comparison")
_MOST_REPLAY_BYTES = 7e6
_MOST_KEYS_BYTES = 300_000


def summary(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    return str(_TEMPLATES.render("summary", **_shared(view), findings=findings, warnings=warnings))


def report(view: View, tables: Mapping[str, pd.DataFrame], record: Mapping[str, Any]) -> str:
    """`record` is what run.json holds."""
    first = {name: tables[name][tables[name]["replication"] == 1] for name in ("projects", "decisions")}
    recorded = {name: tables[name] for name in ("replay_years", "replay_sites", "replay_links")}
    replay = Replay(view.scenario, view.colours, recorded | first, Geography(view.scenario.spec))
    frames, left_out = replay.frames(_MOST_REPLAY_BYTES)
    script, keys = _TEMPLATES.asset("replay.js"), to_yaml(record["scenario"], [])
    return str(
        _TEMPLATES.render(
            "report",
            **_shared(view),
            record=record,
            is_built_in=record["source"] in BUILT_IN,
            findings=record["findings"],
            warnings=record["warnings"],
            data=data_note(view.scenario),
            rules={regime: rule_of(view.scenario, regime) for regime in view.regimes},
            bill=consumer_bill(view),
            curves=revenue_and_cost(view, tables["curves"]),
            week=windy_week(view, tables["week"]),
            week_shares=shares_cut(view, tables["week_sites"]),
            scenario_notes=scenario_notes(view.scenario),
            replay=replay,
            frames=frames,
            left_out=left_out,
            inputs=assumptions.tables(view),
            keys=keys if len(keys) < _MOST_KEYS_BYTES else "",
            command=assumptions.command(view, record),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            page_style=SHARED.asset("page.css"),
        )
    )


def _shared(view: View) -> dict[str, object]:
    return {
        "view": view,
        "style": SHARED.asset("parts.css"),
        "heading": heading(view),
        "case_tables": case_tables(view),
        "as_html": as_html,
        "capacity": capacity_by_site(view),
        "gains": who_gains(view),
    }
