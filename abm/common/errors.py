"""The error for bad input, and help in wording it.

Throughout the code, a `mend` is the last sentence of such an error, which tells the user what to do about it.
"""

import difflib
from collections.abc import Iterable

_LEAST_SIMILARITY = 0.75
"""How alike two words must be, on difflib's scale of 0 to 1, for one to be taken as a misspelling of the other."""
_MOST_LISTED = 20


class InputError(ValueError):
    """The error for anything wrong in what a user gave: a scenario, a data file or an argument.

    Its message says where the fault is, what is wrong, and how to mend it. It is a `ValueError`. The command prints
    the message with no traceback, and exits with code 2.
    """


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that proposes the choice nearest to a wrong word, or else lists the choices."""
    names = list(choices)
    by_lower_case = {name.lower(): name for name in names}
    word = word.lower()
    matches = difflib.get_close_matches(word, by_lower_case, n=1, cutoff=_LEAST_SIMILARITY)
    if word and not matches:
        matches = [name for name in by_lower_case if word in name]
    if len(matches) == 1:
        return f'Did you mean "{by_lower_case[matches[0]]}"?'
    ending = ", ..." if len(names) > _MOST_LISTED else "."
    return f"Choose from: {', '.join(names[:_MOST_LISTED])}{ending}"
