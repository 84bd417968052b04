"""Checks a scenario document, and puts the first fault into plain words."""

import json
from collections.abc import Iterator
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from abm.common import limits
from abm.common.errors import InputError, suggest
from abm.common.fields import MOST_YEARS, NESTED_TAG, SIMPLE_TAG
from abm.scenario.checks.developers import check_developers
from abm.scenario.checks.policy import check_policy
from abm.scenario.checks.system import check_system, with_value_of_lost_load
from abm.scenario.files.document import Document, Key
from abm.scenario.keys.schema import FORMAT, Paths, Spec

Root = TypeVar("Root", bound=BaseModel)
_EXPECTED = {
    "greater_than_equal": "{ge:g} or more",
    "greater_than": "more than {gt:g}",
    "less_than_equal": "{le:g} or less",
    "finite_number": "a finite number",
    "float_type": "a plain number, like 1234.5, without quotes, commas or units",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "a name; put it in quotes",
    "string_too_short": "a name",
    "dict_type": "a set of keys and values",
    "model_type": "a set of keys and values",
    "tuple_type": "a list, in square brackets",
    "enum": "{expected}",
    "literal_error": "{expected}",
}
_EXAMPLES = dict.fromkeys(("charge_per_mw_year", "cap_mw"), "{ZONE: 1500}") | dict.fromkeys(
    Paths.model_fields, "{YEAR: 1.4}"
)


def validate(document: Document) -> Spec:
    """The scenario's settings, with the hub and the value of lost load filled in."""
    check_format(document, FORMAT)
    if "scenario" in document.data and "zones" not in document.data:
        raise InputError(f"{document.name} is an experiment, not a scenario. Run it with `gridentry sweep`.")
    for section, most in limits.ENTRIES.items():
        if isinstance(entries := document.data.get(section), dict) and len(entries) > most:
            raise document.fault((section,), f"has {len(entries):,} entries, and the limit is {most:,}. Merge some.")
    spec = parsed(document, Spec)
    if spec.market.hub is None:
        if len(spec.zones) > 1:
            raise document.fault(("market", "hub"), f"is missing. Name the main zone, one of: {', '.join(spec.zones)}.")
        spec = spec.model_copy(update={"market": spec.market.model_copy(update={"hub": next(iter(spec.zones))})})
    check_system(document, spec)
    spec = check_developers(document, spec)
    check_policy(document, spec)
    return with_value_of_lost_load(document, spec)


def check_format(document: Document, known: int) -> None:
    version = document.data.get("format")
    if version is None:
        raise document.fault(("format",), f"is missing. Start the file with `format: {known}`.")
    if type(version) is int and version != known:
        mend = "Upgrade gridentry." if version > known else f"Write `format: {known}`."
        raise document.fault(("format",), f"is {version}, but this version reads format {known}. {mend}")


def parsed(document: Document, root: type[Root]) -> Root:
    try:
        return root.model_validate(document.data)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _explain(document, fault, root) from None


def _explain(document: Document, fault: ErrorDetails, root: type[BaseModel]) -> InputError:
    key = tuple(str(part) for part in fault["loc"] if part not in (SIMPLE_TAG, NESTED_TAG, "[key]"))
    kind, value = fault["type"], fault["input"]
    if kind in ("extra_forbidden", "invalid_key") and key[-1].replace(".", "").isdigit() and value is None:
        return document.fault(key[:-1], f"has a stray {key[-1]}. Write numbers without commas, like 1234.5.")
    if kind == "extra_forbidden":
        mend = suggest(key[-1], section_at(key[:-1], root).model_fields)
        elsewhere = [known for known in _known_keys(root) if known.rpartition(".")[2].startswith(key[-1])]
        if not mend.startswith("Did") and len(elsewhere) == 1:
            mend = f'Did you mean "{elsewhere[0]}"?'
        return document.fault(key, f"is not a known key. {mend}")
    if kind == "missing":
        mend = "Add it."
        if len(key) == 3 and document.was_set(key[:2]):
            # The likely cause is a misspelt name, which made a new entry.
            others = [name for name in document.data[key[0]] if not document.was_set((key[0], name))]
            mend = (
                f'{key[0]} had no "{key[1]}". {suggest(key[1], others)} If it is new, add this key.' if others else mend
            )
        return document.fault(key, f"is missing. {mend}")
    return document.fault(key, _in_words(key, fault))


def fault_in_words(error: ValidationError, section: type[BaseModel]) -> tuple[Key, str]:
    """For keys that come from a program or a command line, and not from a file."""
    fault = error.errors()[0]
    key = tuple(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        return key, f"is not a known key. {suggest(key[0], section.model_fields)}"
    return key, _in_words(key, fault)


def _in_words(key: Key, fault: ErrorDetails) -> str:
    kind, context, value = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind == "value_error":
        return str(context["error"])
    if kind in ("too_short", "too_long"):
        needed = (
            "at least one"
            if isinstance(value, dict) or context.get("min_length") == 1
            else context.get("min_length", context.get("max_length"))
        )
        return f"has {len(value)} entries. It needs {needed}."
    shown = "empty" if value is None else json.dumps(value, default=str, ensure_ascii=False)[:60]
    if kind == "less_than_equal" and context["le"] == 1:
        return f"is {shown}. It is a share, so it must be 1 or less (75% is 0.75)."
    if kind == "less_than_equal" and context["le"] == MOST_YEARS:
        return f"is {shown}. It is a number of years, not a date, and {MOST_YEARS} at most."
    if kind == "dict_type" and key[-1] in _EXAMPLES:
        return f"is {shown}. It must be a set of keys and values, like {_EXAMPLES[key[-1]]}."
    if kind in _EXPECTED:
        return f"is {shown}. It must be {_EXPECTED[kind].format(**context)}."
    return f"is {shown}. {fault['msg']}."


def section_at(key: Key, section: type[BaseModel] = Spec) -> type[BaseModel]:
    """The part of the schema that describes a key."""
    parts = list(key)
    while parts:
        annotation = section.model_fields[parts.pop(0)].annotation
        if getattr(annotation, "__origin__", None) in (dict, tuple):
            parts.pop(0)
        section = _sections_in(annotation)[0]
    return section


def _known_keys(section: type[BaseModel]) -> Iterator[str]:
    """Dotted, with NAME for the entries of a list or a set."""
    for name, field in section.model_fields.items():
        yield name
        entry = ".NAME" * (getattr(field.annotation, "__origin__", None) in (dict, tuple))
        for inner in _sections_in(field.annotation):
            yield from (f"{name}{entry}.{key}" for key in _known_keys(inner))


def _sections_in(annotation: object) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [section for inner in get_args(annotation) for section in _sections_in(inner)]
