"""The findings that compare regimes. Each is about one class: the regimes with the same option for the grid."""

import math
from collections.abc import Iterator

from abm.common.outcomes import Reinforcement
from experiments.comparison.view import View, wires_note
from experiments.comparison.words import auctions
from experiments.comparison.words.ranking import Ranking, Tie, can_rank, interval, moves, rank, sign_is_in_doubt
from experiments.output.wording import listed, number

_REVERSIBLE = "one project more or less could reverse"


def of(view: View) -> Iterator[str]:
    if not view.ranked:
        return
    classes = list(view.classes.values())
    if not can_rank(view):
        yield from _unranked(view)
        return
    for regimes in classes:
        text = _with_intervals(view, "welfare_gain", regimes) if view.is_uncertain else _welfare(view, regimes)
        yield in_class(view, regimes, text)
    yield from _wires(view)
    yield from _losses(view)
    if math.isnan(view.column("consumer_price")["no_entry"]):
        yield "There is no demand, so there is no consumer price."
    elif view.is_uncertain:
        yield from (in_class(view, regimes, _with_intervals(view, "consumer_price", regimes)) for regimes in classes)
    else:
        yield from (_price(view, regimes) for regimes in classes)
    for regimes in classes if view.changes_over_time else ():
        figure = "discounted_welfare_gain"
        text = _with_intervals(view, figure, regimes) if view.is_uncertain else _over_time(view, regimes)
        yield in_class(view, regimes, text)


def gives(regimes: list[str]) -> str:
    return f"{listed(regimes)} give{'s' if len(regimes) == 1 else ''}"


def in_class(view: View, regimes: list[str], text: str) -> str:
    """Makes a sentence of the text, which starts by saying which class it is about if there are two."""
    if option := view.option_of(regimes):
        return f"{option.capitalize()}, {text}"
    starts_with_name = any(text.startswith((f"{regime} ", f"{regime},")) for regime in regimes)
    return text if starts_with_name else text[0].upper() + text[1:]


def _unranked(view: View) -> Iterator[str]:
    gains = listed(f"{view.gain(view.column('welfare_gain')[regime])} under {regime}" for regime in view.ranked)
    yield f"The welfare gain in year {view.scenario.spec.years}, in {view.money_unit[1]}, is {gains}."
    if view.has_moves:
        yield "Chance moves these figures, so one replication ranks nothing. Run with --replications 10."
    else:
        yield (
            "These results do not record how far one project more or less would move them, so a lead cannot be told "
            "from a tie. Run the comparison again to rank the regimes."
        )
    yield from _wires(view)


def _wires(view: View) -> Iterator[str]:
    if len(view.classes) > 1:
        builders = view.classes[Reinforcement.ON_REQUEST]
        added = listed(view.mw(view.column("grid_added_mw")[regime]) for regime in builders)
        adds = "It adds" if len(builders) == 1 else "They add"
        yield f"{wires_note(builders)} {adds} {added} MW of links. No winner is named across that divide."


def _when(view: View) -> str:
    return f" in year {view.scenario.spec.years}" * (view.changes_over_time or view.is_uncertain)


def _against_no_entry(view: View, regime: str) -> str:
    gain = view.column("welfare_gain")
    if view.sign(gain[regime]) == 0:
        return "the same as with no entry"
    text = f"{view.money(abs(gain[regime]))} {'more' if gain[regime] > 0 else 'less'} than with no entry"
    if sign_is_in_doubt(view, regime):
        return f"{text}, a gap that {_REVERSIBLE}"
    planner = view.planner_of(regime)
    is_alike = view.is_solved(planner) and auctions.has_same_task(view, regime, planner)
    if is_alike and 0 < gain[regime] <= 1.001 * gain[planner]:
        links = "today's" if planner == "planner" else "new"
        share = gain[regime] / gain[planner]
        shown = f"{share:.0%}" if share < 0.99 else f"{share:.1%}"
        text += f", or {shown} of what a planner gains with {links} links"
    return text


def _too_close(ranking: Ranking, measure: str, figures: str) -> str:
    ahead = f", ahead of {listed(ranking.beaten)}" if ranking.beaten else ""
    return (
        f"{listed(ranking.best)} tie on {measure}{ahead}: {figures}. "
        f"That is too close to call, as {_REVERSIBLE} the gap."
    )


def _welfare(view: View, regimes: list[str]) -> str:
    ranking, gain, when = rank(view, "welfare_gain", regimes), view.column("welfare_gain"), _when(view)
    if ranking.tied_by(Tie.LUMP):
        gains = listed(view.gain(gain[regime]) for regime in ranking.best)
        return _too_close(ranking, f"welfare{when}", f"their gains over no entry are {gains} {view.money_unit[1]}")
    outcome = _against_no_entry(view, ranking.first)
    if not ranking.beaten:
        return f"under {listed(regimes)}, welfare{when} is {outcome}."
    if view.sign(gain[ranking.first]) < 0:
        return f"every regime lowers welfare{when}. It falls least under {listed(ranking.best)}: {outcome}."
    return f"{gives(ranking.best)} the most welfare{when}: {outcome}."


def _losses(view: View) -> Iterator[str]:
    """Names the regimes that are clearly worse than no entry, unless a finding on their class has said so."""
    gain, worse = view.column("welfare_gain"), []
    for regimes in view.classes.values():
        ranking = rank(view, "welfare_gain", regimes)
        if view.is_uncertain:
            half = view.column("welfare_gain_ci95")
            worse += [regime for regime in regimes if view.sign(gain[regime] + half[regime]) < 0]
        elif view.sign(gain[ranking.first]) >= 0:
            worse += [regime for regime in regimes if regime in ranking.beaten and view.sign(gain[regime]) < 0]
    if not (worse := [regime for regime in worse if not sign_is_in_doubt(view, regime)]):
        return
    if view.is_uncertain:
        yield f"Under {listed(worse)}, welfare{_when(view)} is clearly lower than with no entry at all."
    else:
        losses = listed(view.gain(-gain[regime]) for regime in worse)
        yield f"{gives(worse)} less welfare{_when(view)} than no entry at all, by {losses} {view.money_unit[1]}."


def _price(view: View, regimes: list[str]) -> str:
    ranking, price, when = rank(view, "consumer_price", regimes), view.column("consumer_price"), _when(view)
    against = f", against {number(price['no_entry'], 2)} with no entry"
    if ranking.tied_by(Tie.LUMP):
        prices = f"{listed(number(price[regime], 2) for regime in ranking.best)} {view.scenario.currency}/MWh"
        return in_class(view, regimes, _too_close(ranking, f"the consumer price{when}", prices + against))
    figures = view.price(price[ranking.first]) + against
    if not ranking.beaten:
        return in_class(view, regimes, f"under {listed(regimes)}, the consumer price{when} is {figures}.")
    option = view.option_of(regimes)
    down, _ = moves(view, "consumer_price")
    raising = {one for one in view.ranked if round(price[one] - down[one], 2) > round(price["no_entry"], 2)}
    if raising >= set(regimes):
        figures += f", so every {'such ' * (raising != set(view.ranked))}regime raises it"
    text = f"{gives(ranking.best)} the lowest consumer price{when}{f' {option}' * bool(option)}: {figures}."
    is_apart = not set(ranking.best) & set(rank(view, "welfare_gain", regimes).best)
    return text + f" No {'such ' * bool(option)}regime is best on both counts." * is_apart


def _over_time(view: View, regimes: list[str]) -> str:
    spec, unit = view.scenario.spec, view.money_unit[1].removesuffix(" a year")
    ranking, total = rank(view, "discounted_welfare_gain", regimes), view.column("discounted_welfare_gain")
    start = f"over all {spec.years} years, discounted at {100 * spec.discount_rate:g}%"
    if ranking.tied_by(Tie.LUMP):
        totals = f"their gains are {listed(view.gain(total[regime]) for regime in ranking.best)} {unit}"
        return f"{start}, {_too_close(ranking, 'welfare', totals)}"
    best = listed(ranking.best)
    outcome = f"is highest under {best}:" if ranking.beaten else f"under {best} is"
    return f"{start}, the welfare gain {outcome} {view.gain(total[ranking.first])} {unit}."


def _with_intervals(view: View, figure: str, regimes: list[str]) -> str:
    """Where chance matters, a regime is called better only if the paired interval excludes zero."""
    money, when = view.money_unit[1], _when(view)
    name, best, unit = {
        "welfare_gain": (f"the welfare gain{when}", f"the most welfare{when}", money),
        "consumer_price": ("the consumer price", "the lowest consumer price", f"{view.scenario.currency}/MWh"),
        "discounted_welfare_gain": (
            "the discounted welfare gain",
            "the most discounted welfare",
            money.removesuffix(" a year"),
        ),
    }[figure]

    def shown(value: float) -> str:
        return number(value, 2) if figure == "consumer_price" else view.gain(value)

    ranking = rank(view, figure, regimes)
    first = ranking.first
    if len(regimes) == 1:
        mean, half = (shown(view.column(column)[first]) for column in (figure, f"{figure}_ci95"))
        return f"under {first}, {name} is {mean} +/- {half} {unit}."
    if not ranking.tied:
        second = ranking.beaten[0]
        lead = " to ".join(map(shown, sorted(map(abs, interval(view, figure, first, second)))))
        return f"{first} gives {best}: better than {second} by {lead} {unit} (paired 95% interval)."
    level, by_chance, by_lump = (ranking.tied_by(reason) for reason in Tie)
    ties = {
        f"{listed([first, *level])} are level": level,
        f"{view.replications} replications cannot tell {first} from {_names(by_chance)}": by_chance,
        f"{first} ties with {_names(by_lump)}: it is too close to call, as {_REVERSIBLE} the gap": by_lump,
    }
    rest = f" {first} is clearly ahead of {listed(ranking.beaten)}." if ranking.beaten else ""
    return f"for {best}, {'; '.join(text for text, some in ties.items() if some)}.{rest}"


def _names(regimes: list[str]) -> str:
    return listed(regimes) if regimes else ""
