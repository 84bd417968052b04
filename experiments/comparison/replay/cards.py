"""The replay of entry: a card for each regime in each year, and the paths so far. The live page draws the same."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from abm import Scenario
from experiments.comparison.replay.decisions import Row, Sentence, Words, percent, profit_share
from experiments.comparison.replay.geography import Geography
from experiments.comparison.replay.maps import Maps
from experiments.comparison.words.rules import rule_of
from experiments.output.charts import Line, Panel
from experiments.output.html import lines
from experiments.output.html.rendering import Templates
from experiments.output.tables import records
from experiments.output.wording import cell, megawatts, money_unit, number

_TEMPLATES = Templates("experiments.comparison")

_MOST_LISTED = 60


@dataclass(frozen=True, eq=False)
class Replay:
    scenario: Scenario
    colours: Mapping[str, str]
    """By regime."""
    tables: Mapping[str, pd.DataFrame]
    """The three replay tables, and one replication's projects and decisions."""
    geography: Geography
    shows_latest: bool = False
    """Whether each map comes with the decision just made."""

    @cached_property
    def words(self) -> Words:
        project_mw = self.scenario.spec.developers.largest_project_mw
        return Words(self.scenario.currency, partial(megawatts, project_mw=project_mw))

    @cached_property
    def maps(self) -> Maps:
        spec, sites = self.scenario.spec, self.tables["replay_sites"]
        fleet_mw = sites["new_mw"] + sites["site"].map({name: one.existing_mw for name, one in spec.sites.items()})
        zones = sites["site"].map({name: one.zone for name, one in spec.sites.items()})
        most_zone_mw = fleet_mw.groupby([sites["case"], sites["year"], zones]).sum().max()
        most_link_mw = max(self.tables["replay_links"]["capacity_mw"], default=0.0)
        return Maps(spec, self.geography, self.words.mw, float(most_zone_mw), float(most_link_mw))

    @cached_property
    def _money_unit(self) -> tuple[float, str]:
        return money_unit(self.scenario, self.tables["replay_years"]["welfare_gain"].abs().max())

    @cached_property
    def _by_year(self) -> dict[tuple[str, str, int], list[dict[Any, Any]]]:
        found: dict[tuple[str, str, int], list[dict[Any, Any]]] = {}
        for name, table in self.tables.items():
            for row in records(table):
                found.setdefault((name, row["case"], row["year"]), []).append(row)
        return found

    def _rows(self, table: str, regime: str, year: int) -> list[dict[Any, Any]]:
        return self._by_year.get((table, regime, year), [])

    @cached_property
    def last_year(self) -> int:
        """The first year after which nothing changes."""
        last = max(self.tables["projects"]["year"], default=0)
        for name, keys in (("replay_years", []), ("replay_sites", ["site"]), ("replay_links", ["link"])):
            table = self.tables[name]
            figures = table.drop(columns=["case", "year", "data", *keys]).astype(float).fillna(0)
            changes = (
                figures.groupby([table[key] for key in ("case", *keys)]).diff().abs() > 1e-9 * figures.abs() + 1e-8
            )
            last = max([last, *table["year"][changes.any(axis=1)]])
        return min(int(last) + 1, self.scenario.spec.years)

    def maps_in(self, year: int) -> Markup:
        cards = [self._map_card(regime, year) for regime in self.colours]
        return _TEMPLATES.render("map_cards", cards=cards, is_wide=not self.geography.is_detailed)

    def decisions_in(self, year: int, with_lists: bool = True) -> Markup:
        cards = []
        for regime, colour in self.colours.items():
            projects = self._rows("projects", regime, year)
            lists = self._lists(projects, *self._places(regime, year)) if with_lists else {}
            lists = {title: table for title, table in lists.items() if table[1:]}
            cards.append((regime, colour, self._sentences(regime, year, projects), lists))
        return _TEMPLATES.render("decision_cards", cards=cards, year=year, is_wide=not self.geography.is_detailed)

    def _places(self, regime: str, year: int) -> tuple[dict[str, Row], dict[str, Row]]:
        sites, links = (self._rows(f"replay_{kind}", regime, year) for kind in ("sites", "links"))
        return {row["site"]: row for row in sites}, {row["link"]: row for row in links}

    def _map_card(self, regime: str, year: int) -> dict[str, object]:
        (totals,), mw, (unit, unit_name) = self._rows("replay_years", regime, year), self.words.mw, self._money_unit
        figures = {
            "new_mw": ("New capacity", mw(totals["new_mw"]), "MW"),
            "curtailed_share": ("Curtailed", percent(totals["curtailed_share"]), "of potential output"),
            "consumer_price": (
                "Consumer price",
                cell(totals["consumer_price"], lambda price: number(price, 2)),
                f"{self.scenario.currency}/MWh",
            ),
            "welfare_gain": ("Welfare gain", number(totals["welfare_gain"] / unit, 1), unit_name),
        }
        return {
            "regime": regime,
            "colour": self.colours[regime],
            "rule": rule_of(self.scenario, regime, year),
            "figures": figures,
            "latest": self._latest(regime, year) if self.shows_latest else "",
            "map": self.maps.draw(*self._places(regime, year)),
        }

    def _latest(self, regime: str, year: int) -> str:
        decisions, projects = self._rows("decisions", regime, year)[-1:], self._rows("projects", regime, year)
        if (rules := self._in_force(regime, year)).has_auction and year:
            return "".join(self.words.auction(projects))
        if not decisions or not decisions[0]["signed"]:
            return "".join(self.words.refused(decisions, rules.spec.support.strike_per_mwh)) if decisions else ""
        return "".join(self.words.signed(projects[-1:])[0])

    def _in_force(self, regime: str, year: int) -> Scenario:
        reform = self.scenario.spec.reform
        return self.scenario.under(reform.before if reform and year < reform.year else regime)

    def _sentences(self, regime: str, year: int, projects: list[dict[Any, Any]]) -> list[Sentence]:
        if year == 0:
            return [("", "This is the existing fleet, before any entry.")]
        words, reform = self.words, self.scenario.spec.reform
        decisions = self._rows("decisions", regime, year)
        refusals, sentences = [row for row in decisions if not row["signed"]], words.signed(projects)
        if reform and regime != reform.before and year == reform.year:
            sentences.insert(0, (f"The reform brings in {regime}.", ""))
        if (rules := self._in_force(regime, year)).has_auction:
            sentences.append(words.auction(projects))
        elif refusals:
            sentences.append(words.refused(refusals, rules.spec.support.strike_per_mwh))
        else:
            sentences.append(("", "No project was turned down." if projects else "No site has room for a project."))
        everything = self.tables["projects"]
        ended = everything[(everything["case"] == regime) & (everything["end_year"] == year)]
        events = {
            "retired": ended["capacity_mw"][ended["status"] == "retired"].sum(),
            "was abandoned": ended["capacity_mw"][ended["status"] == "abandoned"].sum(),
            "is signed but not yet built": self._rows("replay_years", regime, year)[0]["pipeline_mw"],
        }
        return sentences + [("", f"{words.mw(mw)} MW {event}.") for event, mw in events.items() if mw > 1e-6]

    def _lists(
        self, projects: list[dict[Any, Any]], sites: Mapping[str, Row], links: Mapping[str, Row]
    ) -> dict[str, list[list[str]]]:
        mw, more = self.words.mw, f" (the first {_MOST_LISTED})" * (len(projects) > _MOST_LISTED)
        return {
            f"Each project signed{more}": [
                ["Developer and site", "Expected profit", "Latest profit"],
                *(
                    [
                        f"{row['developer']}: {row['site']}",
                        percent(profit_share(row)),
                        percent(profit_share(row, "realised_profit_per_year")),
                    ]
                    for row in projects[:_MOST_LISTED]
                ),
            ],
            "Each site's figures": [
                ["Site", "New MW", "Curtailed"],
                *([name, mw(row["new_mw"]), percent(row["curtailed_share"])] for name, row in sites.items()),
            ],
            "Each link's figures": [
                ["Link", "MW", "Hours congested"],
                *([name, mw(row["capacity_mw"]), percent(row["congested_share"])] for name, row in links.items()),
            ],
        }

    def paths(self, last_year: int) -> Markup:
        years, panels = self.tables["replay_years"], []
        for column, scale, title, unit in (
            ("new_mw", 1, "Entry so far", "New MW"),
            ("curtailed_share", 100, "Curtailment so far", "% of potential output"),
        ):
            drawn = []
            for at, (regime, colour) in enumerate(self.colours.items()):
                own = years[(years["case"] == regime) & (years["year"] <= last_year)]
                width = 1.8 + 3.6 * (len(self.colours) - 1 - at) / max(len(self.colours) - 1, 1)
                drawn.append(Line(regime, own["year"], scale * np.asarray(own[column], float), colour, width=width))
            panels.append(Panel("Year", unit, drawn, title))
        return lines.panels(panels, (0, last_year), whole_x=True)

    def frames(self, most_bytes: float) -> tuple[dict[int, tuple[Markup, Markup]], str]:
        """By year, with a note of anything that is left out to keep within the size."""
        years, note = list(range(self.last_year + 1)), ""

        def too_large_by(with_lists: bool) -> float:
            samples = [self.maps_in(year) + self.decisions_in(year, with_lists) for year in (1, years[-1] // 2)]
            return 1.2 * len(years) * max(len(one.encode()) for one in samples) / most_bytes

        with_lists = too_large_by(True) <= 1
        if not with_lists:
            every = math.ceil(too_large_by(False))
            years = sorted({*years[::every], years[-1]})
            note = "To keep this file small, the replay lists no projects, sites or links"
            note += f", and shows one year in {every}" * (every > 1) + ". The CSV files have them all."
        return {year: (self.maps_in(year), self.decisions_in(year, with_lists)) for year in years}, note
