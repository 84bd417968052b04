"""The list of what an import dropped or approximated."""

from dataclasses import dataclass, field

from experiments.output.wording import number

_NAMES_SHOWN = 6


@dataclass(eq=False)
class Note:
    what: str
    is_loss: bool
    """Whether it can change results. A loss states its size, in `what` or through `sizes`."""
    unit: str = ""
    sizes: dict[str, float] = field(default_factory=dict)
    """The size of each component that the note is about."""

    def text(self, *, short: bool = False) -> str:
        names = list(self.sizes)
        if short and len(names) > _NAMES_SHOWN:
            names[_NAMES_SHOWN:] = [f"and {len(names) - _NAMES_SHOWN:,} more in import.txt"]
        size = f" ({amount(sum(self.sizes.values()))} {self.unit})" if self.unit else ""
        return f"{self.what}{': ' * bool(names)}{', '.join(names)}{size}."


class Notes:
    def __init__(self) -> None:
        self._by_text: dict[str, Note] = {}
        self._differences: list[Note] = []

    def add(self, what: str, *names: str) -> None:
        """Records how something was read."""
        self._by_text.setdefault(what, Note(what, False)).sizes.update(dict.fromkeys(names, 0.0))

    def add_difference(self, what: str) -> None:
        """Records a measured difference between the network and the scenario. These come before other losses."""
        self._differences.append(Note(what, True))

    def add_loss(self, what: str, sizes: dict[str, float] | None = None, unit: str = "MW") -> None:
        """Records something that can change results, with the size of each component that it affects."""
        self._by_text.setdefault(what, Note(what, True, unit if sizes else "")).sizes.update(sizes or {})

    @property
    def losses(self) -> tuple[Note, ...]:
        return (*self._differences, *(note for note in self._by_text.values() if note.is_loss))

    @property
    def others(self) -> tuple[Note, ...]:
        return tuple(note for note in self._by_text.values() if not note.is_loss)


def amount(value: float) -> str:
    """A size as text. A small one keeps three digits, so that it does not read as nothing."""
    return "unlimited" if value == float("inf") else number(value) if abs(value) >= 100 else f"{value + 0.0:.3g}"
