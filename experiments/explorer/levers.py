"""The sliders: which inputs they move, over what range, and the overrides that each position makes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from abm import Scenario
from abm.scenario.keys.policy import Scheme
from abm.scenario.keys.schema import Series, Spec
from experiments.output.wording import listed

Overrides = dict[str, object]


@dataclass(frozen=True, eq=False)
class Lever:
    name: str
    start: float
    """The scenario's own value, which overrides nothing."""
    low: float
    high: float
    step: float
    shown: Callable[[float], str]
    overrides: Callable[[float], Overrides]


def _step_for(size: float) -> float:
    """A round step, of which there are 20 to 200 in this size."""
    return float(10 ** math.floor(math.log10(size / 20)))


def link_levers(scenario: Scenario) -> list[Lever]:
    """A limit that changes by the hour is scaled."""

    def lever(name: str, limit: float | Series) -> Lever:
        key, mean_mw = f"links.{name}.capacity_mw", float(scenario.hourly["links", name, "capacity_mw"].mean())

        def overrides(mw: float) -> Overrides:
            if not isinstance(limit, Series) or not mean_mw or not mw:
                return {key: mw}
            level = "scale" if limit.mean is None else "mean"
            return {f"{key}.{level}": (limit.mean or limit.scale or 1) * mw / mean_mw}

        most_mw = 3 * mean_mw or 100 * scenario.spec.developers.largest_project_mw
        step, unit = _step_for(most_mw), " MW on average" if isinstance(limit, Series) else " MW"
        high = math.ceil(most_mw / step) * step
        return Lever(f"Link {name}", mean_mw, 0, high, step, lambda mw: f"{round(mw, 1):,.10g}{unit}", overrides)

    return [lever(name, link.capacity_mw) for name, link in scenario.spec.links.items()]


def other_levers(scenario: Scenario) -> list[Lever]:
    spec = scenario.spec
    stability = Lever(
        "Stability limit",
        100 * spec.market.snsp_limit,
        min(40, math.floor(100 * spec.market.snsp_limit)),
        100,
        1,
        lambda share: "none" if share == 100 else f"{share:g}% of demand",
        lambda share: {"market.snsp_limit": share / 100},
    )
    leads = {group.lead_years for group in spec.developers.by_group.values()}
    lead = Lever(
        "Lead time",
        min(leads) if len(leads) == 1 else -1,
        0 if len(leads) == 1 else -1,
        max(8, *leads),
        1,
        lambda years: "each group's own" if years < 0 else f"{years:g} year{'s' * (years != 1)}",
        lambda years: for_all_developers(spec, "lead_years", int(years)),
    )
    return [*_cost_levers(spec), _strike_lever(scenario), stability, lead]


def for_all_developers(spec: Spec, key: str, value: object) -> Overrides:
    return {
        f"developers.{group}{key}": value for group in ("", *(f"groups.{name}." for name in spec.developers.groups))
    }


def _cost_levers(spec: Spec) -> Iterator[Lever]:
    by_technology: dict[str, dict[str, float]] = {}
    for name, site in spec.sites.items():
        costs = site.model_dump(
            include={"fixed_cost_per_mw_year", "capital_cost_per_mw", "fixed_om_per_mw_year", "cost_rise_per_gw"}
        )
        keys = {f"sites.{name}.{key}": cost for key, cost in costs.items() if cost}
        by_technology.setdefault(site.technology or "other sites", {}).update(keys)

    def lever(technology: str, costs: dict[str, float]) -> Lever:
        def overrides(share: float) -> Overrides:
            return {key: round(cost * share / 100, 6) for key, cost in costs.items()}

        name = "Fixed costs" if len(by_technology) == 1 else f"Fixed cost of {technology}"
        return Lever(name, 100, 50, 150, 1, "{:g}%".format, overrides)

    return (lever(*one) for one in by_technology.items())


def _strike_lever(scenario: Scenario) -> Lever:
    support, currency = scenario.spec.support, scenario.currency
    is_auction = support.scheme is Scheme.AUCTION
    start = (support.max_strike_per_mwh if is_auction else support.strike_per_mwh) or 0.0
    levelised = min(site.fixed_cost_per_mw_year / max(8760 * site.availability.mean(), 1) for site in scenario.sites)
    step = _step_for(most := max(3 * levelised, 2 * start))

    def overrides(strike: float) -> Overrides:
        if is_auction:
            return {"support.max_strike_per_mwh": strike or None}
        return {"support": {"scheme": "cfd", "strike_per_mwh": strike} if strike else {"scheme": "merchant"}}

    def shown(strike: float) -> str:
        return f"{strike:,g} {currency}/MWh" if strike else "no limit" if is_auction else "no contract"

    name = "Highest strike in the auction" if is_auction else "CfD strike"
    name += ", in place of the payment per MW" * (support.scheme is Scheme.PER_MW)
    if own := [regime for regime, keys in scenario.spec.regimes.items() if keys.support]:
        name += f" (not for {listed(own)})"
    return Lever(name, start, 0, math.ceil(most / step) * step, step, shown, overrides)
