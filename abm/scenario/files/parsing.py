"""Parses YAML safely, and puts a syntax error into plain words."""

import re
import warnings

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from abm.common import limits
from abm.common.errors import InputError
from abm.scenario.files.characters import hint_for_file, odd_characters

_MOST_OPEN_BRACKETS = 100


def parse_yaml(text: str, name: str) -> object:
    """Parses text as YAML 1.2, in which a zone named NO stays a name. No tag runs code.

    `name` is what an error calls the text, such as the name of its file.
    """
    too_deep = InputError(f"{name} is too deeply nested to be a scenario. Check its brackets.")
    # The parser is slow on text that is very deep or very long, so both are refused before it starts.
    if _bracket_depth(text) > _MOST_OPEN_BRACKETS:
        raise too_deep
    limits.within(_rough_value_count(text), limits.YAML_VALUES, name, "values", "Put long series in a data file.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return YAML().load(text)
    except RecursionError:
        raise too_deep from None
    except YAMLError as error:
        raise _syntax_error(error, text, name) from None
    except Exception as error:
        # The parser lets other kinds of error through, for such things as the date 2024-13-45 or a misplaced tag.
        raise InputError(f"{name}: this is not valid YAML ({error}). Put text values in quotes.") from None


def _bracket_depth(text: str) -> int:
    """The most brackets and braces that are open at once."""
    depth = deepest = 0
    for bracket in re.findall(r"[][{}]", text):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    return deepest


def _rough_value_count(text: str) -> int:
    """An estimate of the number of values, as each has a line of its own or follows a comma."""
    lines = [line for line in text.splitlines() if line.lstrip()[:1] not in ("", "#")]
    return max(len(lines), sum(line.count(",") for line in lines))


def _syntax_error(error: YAMLError, text: str, name: str) -> InputError:
    problem_mark = getattr(error, "problem_mark", None)
    place = f"{name}, line {problem_mark.line + 1}" if problem_mark else name
    problem = " ".join(str(getattr(error, "problem", None) or error).split())
    if "duplicate key" in problem:
        return InputError(f"{place}: {problem.split(' with value')[0]}. Keep one.")
    marks = (problem_mark, getattr(error, "context_mark", None))
    hint = hint_for_file(odd_characters(text), [mark.line + 1 for mark in marks if mark])
    if hint:
        mend = hint
    elif "\\t" in problem:
        mend = " Indent with spaces, not tabs."
    else:
        mend = " Check indents and brackets, and put text with a colon in quotes."
    return InputError(f"{place}: this is not valid YAML ({problem}).{mend}")
