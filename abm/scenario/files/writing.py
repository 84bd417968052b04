"""Writes a scenario's keys as YAML."""

import io
from collections.abc import Iterable, Mapping

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

_LONGEST_ENTRY_CHARACTERS = 116
_NO_WRAPPING_WIDTH = 10_000
_ENTRY_DEPTH = 2
"""A section such as `sites` is at depth 1, and each entry in it is at depth 2."""


def to_yaml(keys: Mapping[str, object], comments: Iterable[str]) -> str:
    """The text of a scenario file, with the comments at its head. An entry that is short enough stays on one line."""
    yaml, body = YAML(), io.StringIO()
    yaml.width = _NO_WRAPPING_WIDTH
    yaml.dump(CommentedMap({key: _styled(value, depth=1) for key, value in keys.items()}), body)
    head = "".join(f"# {' '.join(comment.split())}\n" for comment in comments)
    return head + body.getvalue()


def _styled(value: object, depth: int) -> object:
    """A value in ruamel's own containers, each of which says whether it is written on one line."""
    styled: CommentedMap | CommentedSeq
    if isinstance(value, Mapping):
        styled = CommentedMap({key: _styled(inner, depth + 1) for key, inner in value.items()})
    elif isinstance(value, list | tuple):
        styled = CommentedSeq([_styled(inner, depth + 1) for inner in value])
    else:
        return value
    is_short_entry = depth == _ENTRY_DEPTH and len(str(value)) < _LONGEST_ENTRY_CHARACTERS
    # A list of mappings, such as a link's expansion steps, is clearer with a line for each.
    has_list_of_mappings = "[{" in str(value)
    if (is_short_entry or depth > _ENTRY_DEPTH) and not has_list_of_mappings:
        styled.fa.set_flow_style()
    return styled
