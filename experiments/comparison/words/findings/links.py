"""The findings on links: how much of a gap is theirs, which is worth widening, which cannot be, and who pays."""

from collections.abc import Iterator

import pandas as pd

from abm.common.outcomes import Reinforcement
from abm.scenario.keys.policy import Network, Payer
from experiments.common.ties import is_too_close
from experiments.comparison.view import View
from experiments.comparison.words.phrases import signed_gain
from experiments.comparison.words.ranking import one_project_effects
from experiments.output.tables import records
from experiments.output.wording import listed

_MOST_LINKS_NAMED = 3
_LEAST_CONGESTED_SHARE = 0.001
_CLEAR_MARGIN = 1.1
"""A link is worth widening once its next MW would save this multiple of its cost. A planner stops close to 1."""
_MOST_UNPAID_SHARE = 0.005
"""Entrants pay for all the new links unless more than this share of the cost is left."""


def gaps_from_common_grid(splits: pd.DataFrame) -> pd.DataFrame:
    """The rows of the table `rule_or_wires` that set a regime against the one whose links are the common grid."""
    return splits[splits["other"] == splits["links_of"]]


def common_grid(view: View, links_of: str) -> str:
    """Names the links on which the regimes are run again."""
    on_entrants = view.column("link_cost_on_entrants")
    if on_entrants[links_of]:
        return f"the links of {links_of}, for which new projects pay what its entrants do"
    any_pay = any(on_entrants[regime] for regime in view.regimes)
    return f"the links of {links_of}{', paid for by consumers' if any_pay else ''}"


def rule_or_wires(view: View, splits: pd.DataFrame) -> Iterator[str]:
    """Splits each regime's welfare gap to the one whose links are the common grid, and states the method."""
    rows = records(gaps_from_common_grid(splits))
    if not rows:
        return
    links_of, (down, up) = rows[0]["links_of"], one_project_effects(view, "welfare_gain")
    parts = []
    for row in rows:
        regime, gap = row["case"], signed_gain(view, row["welfare_gap"])
        if pd.isna(row["rule"]):
            parts.append(f"{regime}'s {gap} cannot be split, as it misses its target on those links")
            continue
        leader, rival = (regime, links_of) if row["rule"] > 0 else (links_of, regime)
        is_tie = view.sign(row["rule"]) and is_too_close(abs(row["rule"]), down[leader], up[rival])
        rule = f"{signed_gain(view, row['rule'])} from the rule{' (too small to call)' if is_tie else ''}"
        parts.append(f"{regime}'s {gap} is {rule} and {signed_gain(view, row['wires'])} from the links")
    remarks = " Chance moves these figures." if view.is_uncertain else ""
    if any(view.network(row["case"]) == view.network(links_of) != Network() for row in rows):
        remarks += " Where two regimes build links in the same way, the links' part too follows from the rule."
    yield (
        f"Rule or wires? Of the welfare gaps to {links_of}, in {view.money_unit[1]}, {'; '.join(parts)}. The rule's "
        f"part is the gap in a second run with {common_grid(view, links_of)}. On other links it would differ.{remarks}"
    )


def findings(view: View) -> Iterator[str]:
    """Says what limits the links and who pays for them, if the scenario has a status quo or chooses who builds."""
    has_choice = any(view.network(regime).reinforcement for regime in view.regimes)
    if (has_choice or view.baseline) and "next_mw_saving_per_year" in view.links:
        links = view.links[view.links["case"].isin(view.regimes)]
        yield from _best_link(view, links)
        yield from _cannot_grow(view, links)
        yield from _left_to_consumers(view)


def _best_link(view: View, links: pd.DataFrame) -> Iterator[str]:
    """Names the link whose next MW would save most over its cost: under the status quo, or else under any regime."""
    saving, cost = links["next_mw_saving_per_year"], links["next_mw_cost_per_year"]
    worthwhile = links[(saving > _CLEAR_MARGIN * cost) & (links["pending_mw"] == 0)]
    if (worthwhile["case"] == view.baseline).any():
        worthwhile = worthwhile[worthwhile["case"] == view.baseline]
    if worthwhile.empty:
        return
    best = max(records(worthwhile), key=lambda row: row["next_mw_saving_per_year"] - row["next_mw_cost_per_year"])
    step_mw = view.network(best["case"]).least_step_mw
    is_too_lumpy = step_mw and view.reinforcement[best["case"]] is Reinforcement.COST_BENEFIT
    lumpy = f" The planner cannot order less than {view.mw(step_mw or 0)} MW." if is_too_lumpy else ""
    yield (
        f"Under {best['case']}, the link most worth widening is {best['link']}: its next MW would save "
        f"{view.per_mw(best['next_mw_saving_per_year'])}, and cost {view.per_mw(best['next_mw_cost_per_year'])}."
        f"{lumpy} links.csv has every link."
    )


def _cannot_grow(view: View, links: pd.DataFrame) -> Iterator[str]:
    """Names the congested links that can grow no further, under the regimes that may expand links."""
    choices = {regime: view.network(regime).reinforcement or view.reinforcement[regime] for regime in view.regimes}
    may_expand = [regime for regime, choice in choices.items() if choice is not Reinforcement.NONE]
    is_stuck = links["next_mw_cost_per_year"].isna() & (links["congested_share"] >= _LEAST_CONGESTED_SHARE)
    stuck = links[is_stuck & links["case"].isin(may_expand)].sort_values("next_mw_saving_per_year", ascending=False)
    names = list(dict.fromkeys(stuck["link"]))
    for name in names[:_MOST_LINKS_NAMED]:
        rows = stuck[stuck["link"] == name]
        worst, regimes = records(rows)[0], [regime for regime in view.regimes if regime in set(rows["case"])]
        state = (
            "has used all its steps of expansion" if view.scenario.spec.links[name].expansion else "has no expansion"
        )
        yield (
            f"{name} {state}, and is still congested under {listed(regimes)}. Under {worst['case']} that is in "
            f"{worst['congested_share']:.1%} of hours, and one more MW on it alone would save "
            f"{view.per_mw(worst['next_mw_saving_per_year'])}."
        )
    if len(names) > _MOST_LINKS_NAMED:
        yield f"In all, {len(names)} congested links can grow no further. links.csv has them."


def _left_to_consumers(view: View) -> Iterator[str]:
    """Says where consumers pay for some of the new links, though entrants are meant to."""
    unpaid = {}
    for regime in view.regimes:
        if view.network(regime).paid_by is Payer.ENTRANTS:
            cost = view.column("link_cost")[regime] - view.column("link_cost")["no_entry"]
            left = cost - view.column("link_cost_on_entrants")[regime]
            if left > _MOST_UNPAID_SHARE * cost and view.sign(left):
                unpaid[regime] = left
    if unpaid:
        amounts = listed(f"{view.gain(left)} under {regime}" for regime, left in unpaid.items())
        shares = ", and the shares of projects from before the reform" if view.scenario.spec.reform else ""
        yield (
            f"Consumers still pay for links that no new project is behind{shares}: {amounts}, in "
            f"{view.money_unit[1]}. The first project behind such a link would bear its whole cost."
        )
