"""The error for bad input, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user gave is wrong. The message names the place, the cause and the mend."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a wrong word, or else lists the choices."""
    names = list(choices)
    by_lower = {name.lower(): name for name in names}
    word = word.lower()
    close = difflib.get_close_matches(word, by_lower, n=1, cutoff=0.75) or [n for n in by_lower if word and word in n]
    if len(close) == 1:
        return f'Did you mean "{by_lower[close[0]]}"?'
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"
