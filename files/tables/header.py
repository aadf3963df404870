"""Finding the header of a table, and the columns that could fill each role.

A role is what a column is for, such as the part or the time. A `mapping` has the headers or positions that the user
gave for roles. A header's strength is the number of roles that it fills, or 0 if it lacks the essential ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import median

from ...instances.text import listed, suggestion
from ..questions import column_option
from .doubts import Answers
from .mapping import gives_only_positions, mapped_columns
from .shape import is_data, is_title
from .sheet import Row, Sheet
from .titles import join_titles
from .vocabulary import OWN_HEADER, OWN_TRIP_TITLE, Role, is_header_word, meaning

SEARCHED_ROWS = 100
# A header is compared with those that start in so many rows from its own on.
_RIVAL_ROWS = 3
# The roles that can name the machines, in the order in which the user's word on them counts.
_MACHINE_ROLES = (Role.STEPS, Role.ONE_MACHINE, Role.MACHINE, Role.ALTERNATIVES, Role.ROUTING)


@dataclass(frozen=True)
class Header:
    """A table's titles and what they mean.

    Attributes:
        row: A title for each column.
        written: The sheet's rows that the titles were made from: one, two or none.
        candidates: The columns that could fill each role, likeliest first.
        numbered: For steps, times and rates, the column of each step number.
        mapped: What the user said.
    """

    row: Row
    written: tuple[Row, ...]
    candidates: dict[Role, list[int]]
    numbered: dict[Role, dict[int, int]]
    mapped: Answers

    def first(self, role: Role) -> int | None:
        """Return the likeliest column for the role, if there is any."""
        return next(iter(self.candidates.get(role, ())), None)

    @property
    def part(self) -> int | None:
        """The likeliest column of parts. Where there is none, each order is a part."""
        return self.first(Role.PART if self.candidates.get(Role.PART) else Role.JOB)

    def rank(self, role: Role, column: int) -> int | None:
        """Return how likely its title makes the role for this column. The user's word has the best rank, 0."""
        if column in self.candidates.get(role, ()) and role in self.mapped:
            return 0
        return meaning(self.row.at(column)).ranks.get(role)

    def title(self, column: int) -> str:
        """Return the title in quotes, or the column's position if it has none."""
        return f"'{self.row.at(column):.60}'" if self.row.at(column) else f"column #{column + 1}"

    def roles(self, columns: Mapping[Role, list[int]]) -> str:
        """Write the reading's line on which column has which role."""
        return "Columns: " + ", ".join(f"{role} = {listed(map(self.title, own), 4)}" for role, own in columns.items())

    def reference(self, column: int) -> str:
        """Return what the user can type for this column: its title if that is plain and unique, or its position."""
        title = self.row.at(column)
        is_plain = title.isprintable() and "," not in title and len(title) <= 60 and self.row.cells.count(title) == 1
        return title if title.strip() and is_plain else f"#{column + 1}"

    def machine_role(self) -> Role | None:
        """Return the role of the columns that name the machines: the one that the user gave, or else the likeliest."""
        present = [role for role in self._machine_roles_by_preference() if self._has_columns(role)]
        # Alternatives can stand beside a column of machines, so naming them does not put them first.
        chosen = [role for role in present if role in self.mapped and role is not Role.ALTERNATIVES]
        return next(iter(chosen + present), None)

    def machine_columns(self) -> list[int]:
        """Return the likeliest column of machines, or one for each step."""
        role = self.machine_role()
        if role is Role.STEPS:
            return [column for _, column in sorted(self.numbered[Role.STEPS].items())]
        return self.candidates[role][:1] if role else []

    def is_flow_list(self) -> bool:
        """Tell whether From and To are the ends of flows. Beside parts and machines they may be dates."""
        if self.first(Role.FROM) is None or self.first(Role.TO) is None:
            return False
        return Role.FROM in self.mapped or self.part is None or self.machine_role() in (None, Role.ROUTING)

    def strength(self) -> int:
        """Count the roles that it fills. That is 0 if it has neither parts and machines nor the two ends of flows."""
        has_routings = self.part is not None and any(column != self.part for column in self.machine_columns())
        if not has_routings and not self.is_flow_list():
            return 0
        return len({columns[0] for columns in self.candidates.values() if columns}) + len(self.numbered)

    def _has_columns(self, role: Role) -> bool:
        """Tell whether any column could fill the role."""
        return role in self.numbered or bool(self.candidates.get(role))

    def _machine_roles_by_preference(self) -> tuple[Role, ...]:
        """Order the roles that can name machines. A lone Step 1 is the last resort."""
        if not self.mapped.keys().isdisjoint(_MACHINE_ROLES):
            return _MACHINE_ROLES
        if len(self.numbered.get(Role.STEPS, ())) > 1:
            return Role.MACHINE, Role.STEPS, Role.ALTERNATIVES, Role.ROUTING
        return Role.MACHINE, Role.ALTERNATIVES, Role.ROUTING, Role.STEPS


def find_header(sheet: Sheet, mapping: Answers, literal: bool = False) -> Header | None:
    """Return the first row or pair of rows that names parts and machines, unless one just below it names more.

    A `literal` sheet is in Cellwright's own layout, whose header is known at sight.
    """
    rows = sheet.rows[:SEARCHED_ROWS]
    if not rows:
        return None
    if literal and not mapping and rows[0].cells in (list(OWN_HEADER), [*OWN_HEADER, OWN_TRIP_TITLE]):
        return _header(rows[0], (rows[0],), mapping)
    if gives_only_positions(mapping):
        # Any row has those positions, so only its shape can show which is the header, if any.
        header = likeliest_header(sheet, mapping)
        if header is None or not header.written:
            return header if header and header.strength() else None
        rows = rows[rows.index(header.written[0]) :]
    return _first_header(rows, mapping)


def _first_header(rows: list[Row], mapping: Answers) -> Header | None:
    """Find the first row in which a header starts, and return the strongest header there or just below."""
    for index in range(len(rows)):
        if any(_headers_at(rows, index, mapping)):
            rivals = (header for at in range(index, index + _RIVAL_ROWS) for header in _headers_at(rows, at, mapping))
            return max(rivals, key=Header.strength)
    return None


def likeliest_header(sheet: Sheet, mapping: Answers) -> Header | None:
    """Return the table's first row whatever roles it lacks, or an empty header if that row is data.

    Return None if it lacks a column that the user named.
    """
    rows = sheet.rows[:SEARCHED_ROWS]
    usual_width = median(len(row.filled()) for row in rows)

    def merit(row: Row) -> tuple[bool, int]:
        is_full = len(row.filled()) > usual_width / 2 and not is_title(row)
        return is_full, _known_titles(row, mapping)

    row = max(rows, key=merit)
    if _known_titles(row, mapping) or not is_data(row, rows[rows.index(row) + 1 :]):
        return _header(row, (row,), mapping)
    no_titles = Row(row.number - 1, [""] * max(len(each.cells) for each in sheet.rows))
    return _header(no_titles, (), mapping)


def unknown_columns(sheet: Sheet, mapping: Answers) -> Iterator[str]:
    """Yield a complaint for each column that the user named and the table lacks."""
    header = likeliest_header(sheet, {})
    assert header is not None
    titles = [title for title in header.row.cells if title]
    if titles:
        remedy = f"the headers are {listed((f'{title!r:.40}' for title in titles), most=20)}"
    else:
        remedy = f"the table has no header, so give a position from #1 to #{len(header.row.cells)}"
    for role, text in mapping.items():
        if mapped_columns([header.row], role, text) is None:
            yield f"{column_option(role, text)}: there is no such column{suggestion(text, titles)}; {remedy}"


def _known_titles(row: Row, mapping: Answers) -> int:
    """Count the cells that the user named or that usually head columns. One usual word alone may be chance."""
    named = sum(1 for text in mapping.values() if text and not text.isdigit() and text in row.cells)
    usual = sum(1 for cell in row.cells if is_header_word(cell))
    return named + usual if named or usual > 1 else 0


def _headers_at(rows: list[Row], index: int, mapping: Answers) -> Iterator[Header]:
    """Yield the headers that start in this row: joined with the row below, and alone.

    Two rows are not joined if the lower one looks like data under the parts or the origins of flows.
    """
    if index + 1 < len(rows) and (joined := join_titles(rows[index], rows[index + 1], rows[index + 2 :])):
        header = _header(joined.row, (rows[index], rows[index + 1]), mapping)
        if header and header.strength() and joined.doubtful.isdisjoint([header.part, header.first(Role.FROM)]):
            yield header
    if index < len(rows):
        header = _header(rows[index], (rows[index],), mapping)
        if header and header.strength():
            yield header


def _header(row: Row, written: tuple[Row, ...], mapping: Answers) -> Header | None:
    """Give the titles their roles, the user's before the usual ones. Return None if a named column is absent."""
    chosen = {}
    for role, text in mapping.items():
        columns = mapped_columns((row, *written), role, text)
        if columns is None:
            return None
        chosen[role] = columns
    # A column of lot sizes may be the demand as well.
    taken = {column for role, columns in chosen.items() if role is not Role.LOT for column in columns}
    candidates = _usual_candidates(row, taken) | chosen
    numbered = {role: columns for role, columns in _numbered_columns(row, taken).items() if role not in mapping}
    if steps := candidates.pop(Role.STEPS, None):
        numbered[Role.STEPS] = dict(enumerate(steps, 1))
    return Header(row, written, candidates, numbered, mapping)


def _usual_candidates(row: Row, taken: set[int]) -> dict[Role, list[int]]:
    """List for each role the columns whose titles fit it, likeliest first."""
    ranked = defaultdict(list)
    for column in row.filled():
        for role, rank in meaning(row.cells[column]).ranks.items():
            if column not in taken or role is Role.LOT:
                ranked[role].append((rank, column))
    return {role: [column for _, column in sorted(found)] for role, found in ranked.items()}


def _numbered_columns(row: Row, taken: set[int]) -> dict[Role, dict[int, int]]:
    """Find the columns with titles such as Step 2 and Time 2, by role and step."""
    numbered: dict[Role, dict[int, int]] = defaultdict(dict)
    for column in row.filled():
        step = meaning(row.cells[column]).step
        if step is not None and column not in taken:
            role, number = step
            numbered[role].setdefault(number, column)
    return numbered
