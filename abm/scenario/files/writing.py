"""Writes a scenario's keys as YAML."""

import io
from collections.abc import Iterable, Mapping

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

_WIDTH = 116


def to_yaml(keys: Mapping[str, object], comments: Iterable[str]) -> str:
    """An entry that is short enough stays on one line."""
    yaml, text = YAML(), io.StringIO()
    yaml.width = 10_000
    yaml.dump(CommentedMap({key: _styled(value, 1) for key, value in keys.items()}), text)
    return "".join(f"# {' '.join(line.split())}\n" for line in comments) + text.getvalue()


def _styled(value: object, depth: int) -> object:
    styled: CommentedMap | CommentedSeq
    if isinstance(value, Mapping):
        styled = CommentedMap({key: _styled(inner, depth + 1) for key, inner in value.items()})
    elif isinstance(value, list | tuple):
        styled = CommentedSeq([_styled(inner, depth + 1) for inner in value])
    else:
        return value
    # A list of entries is clearer with a line for each.
    if "[{" not in str(value) and (depth > 2 or (depth == 2 and len(str(value)) < _WIDTH)):
        styled.fa.set_flow_style()
    return styled
