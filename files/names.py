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
    """`name` without case, spacing or full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts M2 before M10."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [
        (len(piece.lstrip("0")), piece.lstrip("0")) if index % 2 else (0, piece) for index, piece in enumerate(pieces)
    ]


def lookalike_notes(machines: Iterable[str]) -> list[str]:
    """A note for each group of declared machines that a reader could take for one."""
    groups = defaultdict(list)
    for name in machines:
        groups[folded(name)].append(f"'{name}'")
    return [
        f"Machines {listed(names)} differ only in case or spacing. Each is declared, so they stay separate machines."
        for names in groups.values()
        if len(names) > 1
    ]
