"""A scenario's YAML as plain data, with overrides applied, that remembers where each key came from."""

import json
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import accumulate
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarbool import ScalarBoolean

from abm.common import limits
from abm.common.errors import InputError
from abm.scenario.files.characters import hidden_in, hint_in_setting, hint_of, odd_characters

Key = tuple[str, ...]


class Document:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self._odd = odd_characters(text)
        self._lines: dict[Key, int] = {}
        self._overridden: list[Key] = []
        self._values = 0
        self.changes: list[str] = []
        self.warnings: list[str] = []
        self.data = self._plain(parse_yaml(text, name), ())
        if not isinstance(self.data, dict):
            hint = hint_of(self._odd)
            raise InputError(
                f"{name} is not a scenario or an experiment. It should hold keys, starting with format.{hint}"
            )

    def fault(self, key: Key, message: str) -> InputError:
        """An error that names the file, the line and the key. `message` carries on from the key."""
        if self.was_set(key):
            hint = hint_in_setting(message)
            place = f"{self.name}, as changed by --set"
        else:
            lines = [self._lines[key[:depth]] for depth in range(len(key) + 1) if key[:depth] in self._lines]
            hint = hint_of(self._odd, lines[-1:], f"{'.'.join(key)} {message}")
            place = f"{self.name}, line {lines[-1]}" if lines else self.name
            if any(path[: len(key)] == key for path in self._overridden):
                place += ", as changed by --set"
        return InputError(f"{place}: {'.'.join(key)}{'' if message.startswith(':') else ' '}{message}{hint}")

    @contextmanager
    def blame(self, key: Key) -> Iterator[None]:
        """Puts this key's place before any error."""
        try:
            yield
        except InputError as error:
            raise self.fault(key, f": {error}") from None

    def was_set(self, key: Key) -> bool:
        """Whether an override wrote this key."""
        return any(key[: len(path)] == path for path in self._overridden)

    def override(self, dotted: str, value: object) -> None:
        """Changes or adds the key. None removes it."""
        parts = dotted.split(".")
        if not all(parts):
            raise InputError(f'--set: "{dotted}" is not a key. Write it like links.B6.capacity_mw.')
        node: Any = self.data
        path: Key = ()
        while True:
            step, parts = self._next_step(node, parts, dotted, path)
            path += (str(step),)
            absent = isinstance(node, dict) and step not in node
            if absent and value is None:
                raise InputError(f"--set {dotted}=null: {self.name} has no {'.'.join(path)} to remove.")
            if not parts:
                break
            if absent or node[step] is None:
                node[step] = {}
                self._overridden.append(path)
            node = node[step]
        self._overridden.append(path)
        if value is None:
            del node[step]
        else:
            value = node[step] = self._plain(value, path)
        self.changes.append(f"{dotted}={as_setting(value)}")

    def _next_step(self, node: object, parts: list[str], dotted: str, path: Key) -> tuple[str | int, list[str]]:
        where = f"--set {dotted}: {'.'.join(path)} in {self.name}"
        if isinstance(node, dict):
            # A name may itself contain dots.
            length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in node), 1)
            return ".".join(parts[:length]), parts[length:]
        if not isinstance(node, list):
            raise InputError(f"{where} is the single value {node}, with no keys inside. Set {'.'.join(path)} itself.")
        if not parts[0].isdecimal() or int(parts[0]) >= len(node):
            raise InputError(
                f"{where} is a list of {len(node)}. Give a position, counted from 0, or set the whole list."
            )
        return int(parts[0]), parts[1:]

    def _plain(self, node: object, key: Key) -> Any:
        """A copy in built-in types, in which an alias no longer shares anything with its anchor."""
        self._values += 1
        if self._values > limits.YAML_VALUES or len(key) > limits.YAML_DEPTH:
            raise InputError(f"{self.name} is too large or too deeply nested to be a scenario. Check its aliases.")
        if isinstance(node, Mapping):
            copy = {}
            for name, value in node.items():
                inner = (*key, str(name))
                if isinstance(node, CommentedMap) and name in (node.lc.data or {}):
                    self._lines[inner] = node.lc.key(name)[0] + 1
                if inner[-1] in copy:
                    raise self.fault(inner, "is given twice. Keep one.")
                copy[inner[-1]] = self._plain(value, inner)
            return copy
        if isinstance(node, list | tuple):
            if isinstance(node, CommentedSeq):
                self._lines |= {(*key, str(index)): place[0] + 1 for index, place in (node.lc.data or {}).items()}
            return [self._plain(value, (*key, str(index))) for index, value in enumerate(node)]
        if isinstance(node, str) and (hidden := hidden_in(node)):
            self.warnings.append(f"{self.name}: {'.'.join(key)} has {hidden}, which cannot be seen. Remove it.")
        if isinstance(node, os.PathLike):
            return os.fspath(node)
        if isinstance(node, np.generic):
            return node.item()
        if isinstance(node, bool | ScalarBoolean):
            return bool(node)
        return next((kind(node) for kind in (int, float, str) if isinstance(node, kind)), node)


def as_setting(value: object) -> str:
    """As `--set` would read it back, and with no quotes unless it needs them."""
    quoted = json.dumps(value, default=str, ensure_ascii=False)
    if '"' not in quoted:
        return quoted
    with suppress(InputError):
        if parse_yaml(bare := quoted.replace('"', ""), "") == value:
            return bare
    return quoted


def parse_yaml(text: str, name: str) -> object:
    """YAML 1.2, in which a zone named NO stays a name. No tag runs code."""
    too_deep = InputError(f"{name} is too deeply nested to be a scenario. Check its brackets.")
    # The parser takes long to find these out.
    if max(accumulate((mark in "[{") - (mark in "]}") for mark in re.findall(r"[][{}]", text)), default=0) > 100:
        raise too_deep
    lines = [line for line in text.splitlines() if line.lstrip()[:1] not in ("", "#")]
    values = max(len(lines), sum(line.count(",") for line in lines))
    limits.within(values, limits.YAML_VALUES, name, "values", "Put long series in a data file.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return YAML().load(text)
    except RecursionError:
        raise too_deep from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name}, line {mark.line + 1}" if mark else name
        problem = " ".join(str(getattr(error, "problem", None) or error).split())
        if "duplicate key" in problem:
            raise InputError(f"{place}: {problem.split(' with value')[0]}. Keep one.") from None
        mend = (
            "Indent with spaces, not tabs."
            if "\\t" in problem
            else "Check indents and brackets, and put text with a colon in quotes."
        )
        marks = (mark, getattr(error, "context_mark", None))
        hint = hint_of(odd_characters(text), [one.line + 1 for one in marks if one])
        raise InputError(f"{place}: this is not valid YAML ({problem}).{hint or ' ' + mend}") from None
    except Exception as error:
        # The parser lets all sorts through, for such things as the date 2024-13-45 or a misplaced tag.
        raise InputError(f"{name}: this is not valid YAML ({error}). Put text values in quotes.") from None


def parse_settings(settings: Iterable[str]) -> dict[str, object]:
    """The overrides that `--set key.path=value` gives, in the order in which they apply."""
    overrides: dict[str, object] = {}
    for setting in settings:
        key, _, value = (part.strip() for part in setting.partition("="))
        if not value:
            raise InputError(f"--set {setting}: there is no value. Write it like --set links.B6.capacity_mw=9000.")
        overrides.pop(key, None)
        overrides[key] = parse_yaml(value, f"--set {setting}")
    return overrides
