"""A YAML file as plain data that remembers where each key came from, and the overrides that `--set` makes to it."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.scalarbool import ScalarBoolean

from abm.common import limits
from abm.common.errors import InputError
from abm.scenario.files.characters import hidden_character_in, hint_for_file, hint_for_override, odd_characters
from abm.scenario.files.parsing import parse_yaml

Key = tuple[str, ...]
"""The way to a value in a file, such as `("links", "B6", "capacity_mw")`. A position in a list is given as text."""


class Document:
    """A scenario or an experiment file, parsed but not yet checked. It words errors so that they name a key's line."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        """What messages call the file."""
        self.changes: list[str] = []
        """The overrides so far, each as `key=value`."""
        self.warnings: list[str] = []
        self._odd_characters = odd_characters(text)
        self._line_of: dict[Key, int] = {}
        self._overridden: list[Key] = []
        self._values_copied = 0
        self.data = self._plain_copy(parse_yaml(text, name), ())
        """The file's keys and values, in nested dicts and lists."""
        if not isinstance(self.data, dict):
            hint = hint_for_file(self._odd_characters)
            raise InputError(
                f"{name} is not a scenario or an experiment. It should hold keys, starting with format.{hint}"
            )

    def fault(self, key: Key, message: str) -> InputError:
        """An error that names the file, the line and the key.

        The message carries on from the key, as in "is missing. Add it." One that is a whole sentence starts with ": ".
        """
        dotted_key = ".".join(key)
        if self.was_overridden(key):
            hint = hint_for_override(message)
            place = f"{self.name}, as changed by --set"
        else:
            line = self._nearest_line(key)
            hint = hint_for_file(self._odd_characters, [line] if line else [], f"{dotted_key} {message}")
            place = f"{self.name}, line {line}" if line else self.name
            if any(_is_within(overridden, key) for overridden in self._overridden):
                place += ", as changed by --set"
        separator = "" if message.startswith(":") else " "
        return InputError(f"{place}: {dotted_key}{separator}{message}{hint}")

    @contextmanager
    def blame(self, key: Key) -> Iterator[None]:
        """Puts this key, with its file and its line, before the message of any `InputError` in the block."""
        try:
            yield
        except InputError as error:
            raise self.fault(key, f": {error}") from None

    def was_overridden(self, key: Key) -> bool:
        """Whether an override wrote this key, or a section that holds it."""
        return any(_is_within(key, overridden) for overridden in self._overridden)

    def override(self, dotted_key: str, value: object) -> None:
        """Changes or adds a key such as `links.B6.capacity_mw`, with any sections that it needs. None removes it."""
        parts_left = dotted_key.split(".")
        if not all(parts_left):
            raise InputError(f'--set: "{dotted_key}" is not a key. Write it like links.B6.capacity_mw.')
        node: Any = self.data
        key: Key = ()
        while True:
            step, parts_left = self._next_step(node, key, parts_left, dotted_key)
            key += (str(step),)
            is_absent = isinstance(node, dict) and step not in node
            if is_absent and value is None:
                raise InputError(f"--set {dotted_key}=null: {self.name} has no {'.'.join(key)} to remove.")
            if not parts_left:
                break
            if is_absent or node[step] is None:
                node[step] = {}
                self._overridden.append(key)
            node = node[step]
        self._overridden.append(key)
        if value is None:
            del node[step]
        else:
            value = self._plain_copy(value, key)
            node[step] = value
        self.changes.append(f"{dotted_key}={as_setting(value)}")

    def _nearest_line(self, key: Key) -> int | None:
        """The line of a key or, if the file lacks it, that of the nearest section that would hold it."""
        for depth in range(len(key), -1, -1):
            if key[:depth] in self._line_of:
                return self._line_of[key[:depth]]
        return None

    def _next_step(self, node: object, key: Key, parts: list[str], dotted_key: str) -> tuple[str | int, list[str]]:
        """The name or the position to follow from `node`, which is at `key`, and the parts that are left after it."""
        if isinstance(node, dict):
            # A name may itself contain dots, so the longest run of parts that is a name here is taken.
            length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in node), 1)
            return ".".join(parts[:length]), parts[length:]
        place = f"--set {dotted_key}: {'.'.join(key)} in {self.name}"
        if not isinstance(node, list):
            raise InputError(f"{place} is the single value {node}, with no keys inside. Set {'.'.join(key)} itself.")
        if not parts[0].isdecimal() or int(parts[0]) >= len(node):
            raise InputError(
                f"{place} is a list of {len(node)}. Give a position, counted from 0, or set the whole list."
            )
        return int(parts[0]), parts[1:]

    def _plain_copy(self, node: object, key: Key) -> Any:
        """Copies the value at a key into built-in types, and notes the line of each key inside it.

        In the copy a YAML alias shares nothing with its anchor, so an override changes only one of them.
        """
        self._values_copied += 1
        if self._values_copied > limits.YAML_VALUES or len(key) > limits.YAML_DEPTH:
            raise InputError(f"{self.name} is too large or too deeply nested to be a scenario. Check its aliases.")
        if isinstance(node, Mapping):
            copy = {}
            for name, value in node.items():
                inner_key = (*key, str(name))
                # `lc` is ruamel's record of lines and columns, which count from 0.
                if isinstance(node, CommentedMap) and name in (node.lc.data or {}):
                    self._line_of[inner_key] = node.lc.key(name)[0] + 1
                if str(name) in copy:
                    raise self.fault(inner_key, "is given twice. Keep one.")
                copy[str(name)] = self._plain_copy(value, inner_key)
            return copy
        if isinstance(node, list | tuple):
            if isinstance(node, CommentedSeq):
                for index, position in (node.lc.data or {}).items():
                    self._line_of[*key, str(index)] = position[0] + 1
            return [self._plain_copy(value, (*key, str(index))) for index, value in enumerate(node)]
        if isinstance(node, str):
            hidden = hidden_character_in(node)
            if hidden:
                self.warnings.append(f"{self.name}: {'.'.join(key)} has {hidden}, which cannot be seen. Remove it.")
        return _plain_scalar(node)


def _plain_scalar(value: object) -> object:
    """A single value in a built-in type, where it came as a path or as one of ruamel's or numpy's own types."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, bool | ScalarBoolean):
        return bool(value)
    for built_in in (int, float, str):
        if isinstance(value, built_in):
            return built_in(value)
    return value


def _is_within(key: Key, section: Key) -> bool:
    """Whether a key is this section, or is inside it."""
    return key[: len(section)] == section


def value_at(data: Mapping[str, Any], key: Key) -> Any:
    """The value at a key in nested dicts."""
    node: Any = data
    for name in key:
        node = node[name]
    return node


def parse_settings(settings: Iterable[str]) -> dict[str, object]:
    """The overrides that `--set key.path=value` gives, in the order in which they apply."""
    overrides: dict[str, object] = {}
    for setting in settings:
        key, _, value = (part.strip() for part in setting.partition("="))
        if not value:
            raise InputError(f"--set {setting}: there is no value. Write it like --set links.B6.capacity_mw=9000.")
        overrides.pop(key, None)  # A key that is set twice applies in its later place.
        overrides[key] = parse_yaml(value, f"--set {setting}")
    return overrides


def as_setting(value: object) -> str:
    """A value as text that `--set` would read back, with no quotes unless it needs them."""
    quoted = json.dumps(value, default=str, ensure_ascii=False)
    if '"' not in quoted:
        return quoted
    unquoted = quoted.replace('"', "")
    with suppress(InputError):
        if parse_yaml(unquoted, "") == value:
            return unquoted
    return quoted
