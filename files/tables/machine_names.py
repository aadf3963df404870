"""One name for each machine, however its cells spell it."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from ...instances import limits
from ...instances.text import listed, suggestion
from ..names import folded, natural
from .sheet import Unusable

_WHOLE = re.compile(r"([0-9]+)[.,]0{1,2}")
_MOST_SUGGESTIONS = 50


def identifier(cell: str, literal: bool = False) -> str:
    """Return a cell as a name: 7.0 is 7 unless the text is `literal`. A ValueError says why it cannot be one."""
    if isinstance(cell, Unusable):
        raise ValueError(cell.cause)
    if len(cell) > limits.NAME_LENGTH:
        raise ValueError(limits.excess(len(cell), limits.NAME_LENGTH, "characters in a name"))
    if not literal and cell.endswith("0") and (whole := _WHOLE.fullmatch(cell)):
        return whole[1]
    return str(cell) if cell.isascii() else unicodedata.normalize("NFC", cell)


class MachineNames:
    """The machines that a sheet has declared, or else those that the routings bring up."""

    def __init__(self, declared: Iterable[str] | None = None) -> None:
        self._is_closed = self._was_declared = declared is not None
        self._known = {name: name for name in declared or ()}
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in self._known:
            self._alike[folded(name)].append(name)
        self._respelt: dict[str, list[str]] = defaultdict(list)
        self._hints: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._alike)

    def close(self) -> None:
        """From here on, a name that has not come up is an unknown machine."""
        self._is_closed = True

    def adopt(self, later: MachineNames) -> None:
        """Take over the names that have come up in a copy of this."""
        vars(self).update(vars(later))

    def is_declared(self, cell: str) -> bool:
        """Tell whether the list of machines is closed and has this name, whatever its case and spacing."""
        return self._is_closed and (cell in self._known or folded(cell) in self._alike)

    def resolve(self, cell: str) -> str:
        """Return the machine's one name. A ValueError gives the cause if the cell names none.

        Spellings that differ only in case or spacing are one machine, named as it was declared or first met. A new name
        becomes a new machine, unless the list is closed.
        """
        if cell in self._known and not isinstance(cell, Unusable):
            return self._known[cell]
        name = identifier(cell)
        alike = self._alike.get(folded(name))
        if alike is None and self._is_closed:
            raise ValueError(f"unknown machine '{name}'{self._hint(name)}")
        if alike is None:
            alike = self._alike[folded(name)] = [" ".join(name.split())]
        if len(alike) > 1 and name not in alike:
            raise ValueError(f"'{name}' could be any of the machines {listed(map(repr, alike))}")
        chosen = self._known[str(cell)] = name if name in alike else alike[0]
        if name != chosen:
            self._respelt[chosen].append(name)
        return chosen

    def _hint(self, name: str) -> str:
        """Suggest a known machine for an unknown name. The search is slow, so only the first names get one."""
        if name not in self._hints and len(self._hints) < _MOST_SUGGESTIONS:
            self._hints[name] = suggestion(name, self._known.values())
        return self._hints.get(name, "")

    def in_order(self) -> list[str]:
        """Return the names sorted, so that the order of the rows does not matter."""
        return sorted((name for names in self._alike.values() for name in names), key=lambda n: (natural(n), n))

    def notes(self) -> list[str]:
        """Say which spellings were merged, and which names stay apart though only leading zeros differ."""
        notes = [
            f"Read {listed(map(repr, others))} as the machine '{name}', since only case or spacing differs."
            for name, others in self._respelt.items()
        ]
        padded = defaultdict(list)
        if not self._was_declared:
            for name in self.in_order():
                padded[tuple(natural(name))].append(repr(name))
        return notes + [
            f"Kept {listed(names)} as separate machines, though only leading zeros differ."
            for names in padded.values()
            if len(names) > 1
        ]
