"""The live page. Mesa's controller steps, plays and resets the model, and the figures are those of report.html."""

import math
import shlex
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import solara
from markupsafe import Markup
from mesa.visualization.solara_viz import ModelController
from mesa.visualization.utils import update_counter

from abm import InputError, Scenario, load_scenario
from abm.scenario.files.writing import to_yaml
from abm.scenario.keys.developers import Expectations
from abm.scenario.load import portable_keys
from experiments.comparison.replay.cards import Replay
from experiments.explorer import project, server
from experiments.explorer.levers import Lever, Overrides, for_all_developers, link_levers, other_levers
from experiments.explorer.pair import Pair
from experiments.output.html.rendering import SHARED, Templates
from experiments.output.scenario_notes import changes_note, data_note
from experiments.output.tables import records
from regimes import PRESETS

_MOST_LINK_SLIDERS = 4
_PAUSE_SECONDS = 0.25
_WARNING = Markup('<p class="warning">{}</p>')
_AS_GIVEN = "each group's own"
_EXPECTATIONS = {
    Expectations.CURRENT: "current: today's fleet",
    Expectations.BACKWARD: "backward: recent years",
    Expectations.PIPELINE: "pipeline: all that is signed",
    Expectations.RATIONAL: "rational: the equilibrium",
}


def _html(*parts: Markup | str) -> None:
    solara.HTML(unsafe_innerHTML=str(Markup().join(parts)), classes=["gridentry"])


@solara.component
def Layout(children: Sequence[object] = ()) -> None:
    """In place of Solara's own, which adds a bar of its own at the top."""
    solara.Div(children=list(children))


@dataclass(frozen=True, eq=False)
class _Loaded:
    """What came of some changes. If they cannot be run, `scenario` is the last that could."""

    changes: Overrides
    scenario: Scenario
    error: str = ""


def _scenario_with(changes: Overrides) -> Scenario:
    start = server.start()
    earlier = {key: value for key, value in start.overrides.items() if key not in changes}
    return load_scenario(start.source, earlier | changes) if changes else start.scenario


@solara.component
def Page() -> None:
    start = server.start()
    regimes, set_regimes = solara.use_state(start.regimes)
    changes, set_changes = solara.use_state(Overrides())
    loaded, set_loaded = solara.use_state(_Loaded({}, start.scenario))
    scenario, is_loading = loaded.scenario, loaded.changes != changes

    def reload(cancel: threading.Event) -> None:
        # A slider that is being dragged reports every position.
        if is_loading and not cancel.wait(_PAUSE_SECONDS):
            try:
                found = _Loaded(changes, _scenario_with(changes))
            except InputError as fault:
                found = _Loaded(changes, scenario, str(fault))
            if not cancel.is_set():
                set_loaded(found)

    solara.use_thread(reload, [changes, loaded], intrusive_cancel=False)
    solara.Title(f"{scenario.name}: gridentry")
    solara.Style(str(SHARED.asset("parts.css") + Templates("experiments.explorer").asset("explorer.css")))
    with solara.Div(classes=["explorer", *["loading"] * is_loading]):
        notes = Markup('<p class="note">{}</p>').format
        _html(
            Markup("<h1>{}</h1>").format(scenario.name),
            notes(f"{data_note(scenario)}; {scenario.spec.market.pricing} pricing by default; seed {start.seed}."),
            *map(_WARNING.format, scenario.warnings),
            Markup('<p id="busy" role="status">Working. The faded results are out of date.</p>'),
        )
        with solara.Div(classes=["settings"]):
            Settings(start.scenario, set_changes)
            Save(changes, regimes, is_refused=bool(loaded.error) and not is_loading)
            _html(notes(changes_note(scenario)))
        with solara.Div(classes=["run"]):
            if loaded.error:
                solara.Error(f"These settings cannot be run, so the last that could are shown. {loaded.error}")
            with solara.Div(classes=["pair"]):
                for side, label in enumerate(("Compare", "with")):
                    choices = [*PRESETS, *scenario.spec.regimes]
                    solara.Select(label, choices, regimes[side], _chooser(regimes, side, set_regimes), dense=True)
            by_decision = solara.use_reactive(False)
            Run(scenario, regimes, start.seed, by_decision).key(f"{id(scenario)} {regimes}")


@solara.component
def Save(changes: Overrides, regimes: tuple[str, ...], is_refused: bool) -> None:
    """Saves the settings as the controls have them, even if the results have not caught up."""
    latest = solara.use_ref(None)
    latest.current = changes, regimes

    def content() -> str | None:
        # The browser holds back a slider's last position until the one before is answered, so the click can pass it.
        time.sleep(2 * _PAUSE_SECONDS)
        changes, regimes = latest.current
        options = "--regimes", ",".join(regimes), "--seed", str(server.start().seed)
        command = shlex.join(["gridentry", "compare", "scenario.yaml", *options])
        try:
            keys = portable_keys(_scenario_with(changes))
        except InputError:
            return None  # The page says what is wrong.
        return to_yaml(keys, [f"Saved from gridentry explore. To repeat it: {command}"])

    # Solara drops a download if it is given another function meanwhile.
    same_content = solara.use_memo(lambda: content, [])
    button = solara.Button("Save as a scenario file", outlined=True, disabled=is_refused)
    if not is_refused:
        solara.FileDownload(same_content, "scenario.yaml", mime_type="application/yaml", children=[button])


def _chooser(regimes: tuple[str, ...], side: int, choose: Callable[[tuple[str, ...]], None]) -> Callable[[str], None]:
    """To choose the other side's regime swaps them."""

    def chosen(regime: str) -> None:
        other = regimes[side] if regime == regimes[1 - side] else regimes[1 - side]
        choose((other, regime) if side else (regime, other))

    return chosen


@solara.component
def Settings(scenario: Scenario, on_change: Callable[[Overrides], None]) -> None:
    links, others = solara.use_memo(lambda: (link_levers(scenario), other_levers(scenario)), [])
    own = {group.expectations for group in scenario.spec.developers.by_group.values()}
    given = _EXPECTATIONS[next(iter(own))] if len(own) == 1 else _AS_GIVEN
    positions, set_positions = solara.use_state(dict[Lever, float]())
    expectations, set_expectations = solara.use_state(given)
    link, set_link = solara.use_state(links[0].name if links else "")

    def change(moved: dict[Lever, float], chosen: str) -> None:
        set_positions(moved)
        set_expectations(chosen)
        overrides = {key: to for one, at in moved.items() if at != one.start for key, to in one.overrides(at).items()}
        for kind, words in _EXPECTATIONS.items():
            overrides |= (
                for_all_developers(scenario.spec, "expectations", str(kind)) if words == chosen != given else {}
            )
        on_change(overrides)

    def slider(lever: Lever) -> None:
        # The step that is nearest to the scenario's own value stands for it. To send the slider that value itself
        # would pull it back as it is dragged past.
        own = lever.low + lever.step * math.floor((lever.start - lever.low) / lever.step + 0.5)
        at = positions.get(lever, lever.start)

        def moved(to: float) -> None:
            if (to := lever.start if math.isclose(to, own) else round(to, 9)) != at:
                change(positions | {lever: to}, expectations)

        with solara.Div(classes=["lever"]).key(lever.name):
            solara.Text(f"{lever.name}: {lever.shown(at)}")
            limits = {"min": lever.low, "max": lever.high, "step": lever.step}
            solara.v.Slider(
                v_model=round(own, 9) if at == lever.start else at,
                on_v_model=moved,
                dense=True,
                hide_details=True,
                attributes={"aria-label": lever.name},
                **limits,
            )

    _html(Markup('<h3>Settings</h3><p class="note">Any change starts the run again.</p>'))
    if len(links) > _MOST_LINK_SLIDERS:
        solara.Select("Link to change", [one.name for one in links], link, set_link)
        links = [one for one in links if one.name == link]
    for lever in (*links, *others):
        slider(lever)
    choices = list(dict.fromkeys([*_EXPECTATIONS.values(), given]))
    solara.Select("Expectations", choices, expectations, lambda chosen: change(positions, chosen))
    solara.Button("Undo all changes", on_click=lambda: change({}, given), outlined=True, style={"margin-bottom": "8px"})


@solara.component
def Run(scenario: Scenario, regimes: tuple[str, ...], seed: int, by_decision: solara.Reactive[bool]) -> None:
    arguments = {"study": scenario, "regimes": regimes, "first_seed": seed, "by_decision": by_decision.peek}
    model = solara.use_reactive(solara.use_memo(lambda: Pair(scenario, regimes, seed, by_decision.peek), []))
    # Mesa's controller would go on playing a model that is no longer shown.
    solara.use_effect(lambda: lambda: setattr(model.value, "running", False), [])
    pause_ms, steps, threads = solara.use_reactive(400), solara.use_reactive(1), solara.use_reactive(False)
    update_counter.get()
    replay, year, status, warnings = model.value.shown
    with solara.Div(classes=["controls"]):
        ModelController(
            model, model_parameters=arguments, play_interval=pause_ms, render_interval=steps, use_threads=threads
        )
        with solara.ToggleButtonsSingle(by_decision, dense=True):
            solara.Button("By year", value=False, text=True)
            solara.Button("By decision", value=True, text=True)
        _html(Markup('<span id="status" role="status">{}</span>').format(status))
    last_year = min(max(8, year + 2), scenario.spec.years)
    _html(*map(_WARNING.format, warnings), replay.maps_in(year), replay.maps.legend(), replay.paths(last_year))
    _html(replay.decisions_in(year))
    Project(replay)


@solara.component
def Project(replay: Replay) -> None:
    rows = {project.title(row): row for row in records(replay.tables["projects"])}
    chosen, set_chosen = solara.use_state(None)
    _html(Markup("<h3>What one project expected, and what it earned</h3>"))
    chosen = chosen if chosen in rows else next(iter(rows), None)
    solara.v.Autocomplete(
        label="Project (type to search)", items=list(rows), v_model=chosen, on_v_model=set_chosen, disabled=not rows
    )
    _html(project.appraisal(rows[chosen], replay.words) if chosen else "No project has been signed yet.")
