"""Names that differ only in how they were typed."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from ..instances.text import listed


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """Return `name` without case, spacing or full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def natural(name: str) -> list[tuple[int, str]]:
    """Return a sort key that puts M2 before M10: a number goes by its length first, without leading zeros."""
    key = []
    for index, piece in enumerate(re.split(r"([0-9]+)", name.casefold())):
        if index % 2:  # The pieces alternate between text and digits.
            digits = piece.lstrip("0")
            key.append((len(digits), digits))
        else:
            key.append((0, piece))
    return key


def lookalike_notes(machines: Iterable[str]) -> list[str]:
    """Return a note for each group of declared machines that a reader could take for one."""
    groups = defaultdict(list)
    for name in machines:
        groups[folded(name)].append(f"'{name}'")
    return [
        f"Machines {listed(names)} differ only in case or spacing. The file lists each as a machine, so they stay "
        "separate machines."
        for names in groups.values()
        if len(names) > 1
    ]
