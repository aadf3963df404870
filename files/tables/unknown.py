"""A table whose parts or machines have no known header: what is missing, and the columns that seem to hold it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import groupby

from ...instances.text import listed
from ..questions import ANY_HEADER
from .columns import step_number
from .dates import has_clock, has_date
from .header import Header, likeliest_header, unknown_columns
from .numbers import is_number
from .sheet import Messages, Sheet, carried_down, is_flag
from .splitting import ARROW
from .vocabulary import is_unrelated, meaning, squeezed

_SAMPLED_ROWS = 2_000
# Too vague to be taken for machines unasked.
_PLACES = re.compile("(?:location|department|dept|area|asset|device|tool|process|line|cell)(?:id|no|name|code)?")


def ask_for_columns(sheet: Sheet, mapping: Mapping[str, str], messages: Messages, found: Header | None = None) -> None:
    """`found` is a header whose column of machines turned out to hold none."""
    if not sheet.rows:
        messages.sheet_problem(sheet, "is empty")
        return
    if (header := found or likeliest_header(sheet, mapping)) is None:
        for cause in unknown_columns(sheet, mapping):
            messages.sheet_problem(sheet, cause)
        return
    rows = [row for row in sheet.rows[:_SAMPLED_ROWS] if row.number > header.row.number]
    cells = {at: [row.at(at) for row in rows] for at in range(len(header.row.cells))}
    cells = {at: own for at, own in cells.items() if any(own)}
    has_machines = header.machine_role() not in (None, "routing") or bool(mapping.get("routing"))
    guesses = _Guesser(header, cells).guess(has_machines)
    missing = " or ".join(role for role in guesses if role != "steps") or "machine"
    cause = f"found no {missing} column" if header.written else "found no header row"
    if found:
        cause += f", as {header.title(header.machine_columns()[0])} has one value in a row, not a whole routing"
    samples = (f"{header.title(at)} ({next(filter(None, own)):.20})" for at, own in cells.items())
    cause += f"; the columns are {listed(samples, most=20) or 'empty'}"
    seeming = [f"{role} in {listed(map(header.title, columns))}" for role, columns in guesses.items() if columns]
    cause += f"; it seems to have the {listed(seeming)}" if seeming else ""
    answers = {role: ",".join(map(header.reference, columns)) or ANY_HEADER for role, columns in guesses.items()}
    messages.ask(sheet, cause, answers)


class _Guesser:
    """Names a column for a role only if no other could have it."""

    def __init__(self, header: Header, cells: dict[int, list[str]]) -> None:
        self.header, self.cells = header, cells
        mapped = {at for role in header.mapped for at in header.candidates.get(role, ())}
        titles = {at: header.row.at(at) for at in cells if at not in mapped and not is_flag(cells[at])}
        self.places = [at for at, title in titles.items() if _PLACES.fullmatch(squeezed(title))]
        self.free = [
            at
            for at, title in titles.items()
            if at in self.places or not (meaning(title).ranks.keys() - {"routing"} or is_unrelated(title))
        ]
        self.words = [at for at in self.free if _is_word(next(filter(None, cells[at])))]
        # Columns that share names are the two ends of flows, or the steps of routings.
        self.alike = [a for a in self.words if any(a != b and self._share(a, b) for b in self.words[:30])]

    def guess(self, has_machines: bool) -> dict[str, list[int]]:
        """The columns for each missing role, or none."""
        part = self.header.part
        ends = {role: at for role in ("from", "to") if (at := self.header.first(role)) in self.cells}
        if not has_machines and len(ends) == 1:
            [(role, known)] = ends.items()
            if (others := [at for at in self.free if known is not None and self._share(at, known)]) or part is None:
                return {"to" if role == "from" else "from": _only(others)}
        if not has_machines and part is None and len(self.alike) == 2 and self.alike == self.words:
            # Nothing in the rows shows which end is which. Without a header, From comes first by custom.
            return {"from": [], "to": []} if self.header.written else {"from": self.alike[:1], "to": self.alike[1:]}
        guesses = {}
        if part is None:
            guesses["part"] = self._parts()
            part = next(iter(guesses["part"]), None)
        return (guesses or {"machine": []}) if has_machines else guesses | self._machines(part)

    def _share(self, one: int, other: int) -> bool:
        """Whether a fair part of the two columns' values are in both."""
        first, second = {*self.cells[one]} - {""}, {*self.cells[other]} - {""}
        return 4 * len(first & second) >= max(len(first), len(second))

    def _parts(self) -> list[int]:
        """A part's rows stand together."""
        names = [at for at in self.words if at not in self.alike and not any(map(ARROW.search, self.cells[at]))]
        runs = {at: [value for value, _ in groupby(carried_down(self.cells[at]))] for at in names}
        together = [at for at in names if len(set(runs[at])) == len(runs[at]) and runs[at][0]]
        # It is named in all of them, or in the first only.
        together = [at for at in together if sum(map(bool, self.cells[at])) in (len(runs[at]), len(self.cells[at]))]
        return _only([at for at in together if len(runs[at]) < len(self.cells[at])] or together)

    def _machines(self, part: int | None) -> dict[str, list[int]]:
        words = [at for at in self.words if at != part]
        if routings := [at for at in words if any(map(ARROW.search, self.cells[at]))]:
            return {"routing": _only(routings)}
        if part not in self.cells:
            return {"machine": []}
        parts = carried_down(self.cells[part])
        if len(set(parts)) == len(parts):
            is_wide = len(self.alike) > 1 and words == list(range(self.alike[0], self.alike[0] + len(words)))
            return {"steps": words} if is_wide else {"machine": []}
        full = [at for at in self.free if all(self.cells[at]) and at not in self.alike]
        pairs = {at: len(set(zip(parts, self.cells[at], strict=True))) for at in full}
        kinds = {at: len(set(self.cells[at])) for at in full if pairs[at] > len(set(parts))}
        # Values that each fill several rows of just one part are its orders or plans.
        varying = [at for at in kinds if len(set(parts)) == 1 or not kinds[at] == pairs[at] <= len(parts) / 2]
        if not varying:  # A shop that names no machines knows them by their operations.
            steps = [at for at in self.header.candidates.get("operation", ()) if at in self.cells]
            return {"machine": _only([at for at in steps if all(step_number(cell) is None for cell in self.cells[at])])}
        named = [at for at in varying if at in words or at in self.places]
        # Beside a column of a few words, one with more numbers may as well be the machines.
        few = [at for at in named if at not in self.places and kinds[at] <= min(3, len(parts) / 2)]
        has_rival = any(max(kinds.values()) > kinds[at] for at in few)
        return {"machine": [] if has_rival else _only(named)}


def _is_word(cell: str) -> bool:
    return not (is_number(cell) or has_date(cell) or has_clock(cell))


def _only(columns: list[int]) -> list[int]:
    return columns if len(columns) == 1 else []
