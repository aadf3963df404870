"""Names for variables and rows that every LP and MPS reader takes, whatever the shop's own names are."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from pyomo.core.base.util import flatten_tuple

# The most characters kept of one name, and of all the indices of a label.
LONGEST_WORD = 24
LONGEST_LABEL = 200


class Labeler:
    """Called with a Pyomo component, as Pyomo's writers do. `M[3, "CNC lathe"]` becomes `M(3,CNC_lathe)`."""

    def __init__(self, names: list[str]) -> None:
        self.words: dict[str, str] = {}
        self._used_words: set[str] = set()
        self._labels: dict[int, str] = {}
        self._used_labels: set[str] = set()
        # Names that are safe as they stand go first, so that they keep their spelling.
        for name in sorted(dict.fromkeys(names), key=lambda each: _plain(each) != each):
            self._word(name)

    def __call__(self, component: Any) -> str:
        if id(component) not in self._labels:
            index = component.index()
            keys = () if index is None else flatten_tuple((index,))
            inside = ",".join(self._word(key) if isinstance(key, str) else str(key) for key in keys)
            label = component.parent_component().local_name + (f"({inside[:LONGEST_LABEL]})" if keys else "")
            self._labels[id(component)] = _unused(label, self._used_labels)
        return self._labels[id(component)]

    def _word(self, name: str) -> str:
        """Return the safe spelling of a name, which no other name has."""
        if name not in self.words:
            self.words[name] = _unused(_plain(name), self._used_words)
        return self.words[name]


def _plain(name: str) -> str:
    """Spell a name in ASCII: accents go, other scripts become code points, and signs become underscores."""
    letters = (unicodedata.normalize("NFKD", letter)[0] if letter < "\u0250" else letter for letter in name)
    spelt = "".join(f"u{ord(each):04X}" if each.isalnum() and not each.isascii() else each for each in letters)
    return re.sub(r"[^A-Za-z0-9]", "_", spelt)[:LONGEST_WORD]


def _unused(wanted: str, used: set[str]) -> str:
    """Reserve the wanted label, with a number after it if it is taken, and return it."""
    label = wanted
    number = 1
    while label in used:
        number += 1
        label = f"{wanted}_{number}"
    used.add(label)
    return label
