"""Finding the header of a table, and the columns that could fill each role."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import median

from ...instances.errors import InputError
from ...instances.text import listed, option, suggestion
from .numbers import is_number
from .sheet import Row, Sheet, letters
from .splitting import ARROW, NO_MACHINE
from .times import basis_of
from .vocabulary import OWN_HEADER, ROLES, is_header_word, meaning, squeezed

SEARCHED_ROWS = 100
MACHINE_ROLES = ("one-machine", "machine", "alternatives", "routing")

# Roles that may be given several columns, with commas between them.
_LIST_ROLES = ("steps", "job", "plan", "start")
_POSITION = re.compile("#[1-9][0-9]{0,4}|@[A-Za-z]{1,3}")
# What a row of units has under names, and under numbers.
_NO_UNIT = r"(?i)\W*(?:text|string|id|no|nr|name|code|number|n/a|units?)?\W*"
_UNIT = (
    r"[(\[].*[)\]]|(?:\W|per|in|a|s|secs?|seconds|mins?|minutes|h|hrs?|hours|pcs?|pieces?|parts?|units?|ea|each|"
    r"stk|lot|batch|years?|yr|month|week|days?|usd|eur|gbp|kg|mm|m|(?<=[/ ])10+\b){1,8}"
)


@dataclass(frozen=True)
class Header:
    """`row` has a title for each column, made from the sheet's `written` rows: one, two or none.

    `candidates` lists each role's columns, likeliest first, and `numbered` those of each step. `mapped` is what the
    user said.
    """

    row: Row
    written: tuple[Row, ...]
    candidates: dict[str, list[int]]
    numbered: dict[str, dict[int, int]]
    mapped: Mapping[str, str]

    def first(self, role: str) -> int | None:
        return next(iter(self.candidates.get(role, ())), None)

    @property
    def part(self) -> int | None:
        """The likeliest column of parts. Where there is none, each order is a part."""
        return self.first("part" if self.candidates.get("part") else "job")

    def rank(self, role: str, column: int) -> int | None:
        """How likely its title makes the role for this column. The user's word is 0."""
        if column in self.candidates.get(role, ()) and role in self.mapped:
            return 0
        return meaning(self.row.at(column)).ranks.get(role)

    def title(self, column: int) -> str:
        """The title in quotes, or the column's position if it has none."""
        return f"'{self.row.at(column):.60}'" if self.row.at(column) else f"column #{column + 1}"

    def roles(self, columns: Mapping[str, list[int]]) -> str:
        """The reading's line on which column has which role."""
        return "Columns: " + ", ".join(f"{role} = {listed(map(self.title, at), 4)}" for role, at in columns.items())

    def reference(self, column: int) -> str:
        """What the user can type for this column."""
        title = self.row.at(column)
        is_plain = title.isprintable() and "," not in title and len(title) <= 60 and self.row.cells.count(title) == 1
        return title if title.strip() and is_plain else f"#{column + 1}"

    def machine_role(self) -> str | None:
        """The role of the columns that name the machines."""
        order = ["steps", *MACHINE_ROLES]
        if self.mapped.keys().isdisjoint(order):
            many_steps = len(self.numbered.get("steps", ())) > 1
            order = ["machine", *(["steps"] if many_steps else []), "alternatives", "routing", "steps"]
        present = [role for role in order if self.candidates.get(role) or (role == "steps" and role in self.numbered)]
        return min(present, key=lambda role: role not in self.mapped or role == "alternatives", default=None)

    def machine_columns(self) -> list[int]:
        role = self.machine_role()
        if role == "steps":
            return [column for _, column in sorted(self.numbered["steps"].items())]
        return self.candidates[role][:1] if role else []

    def is_flow_list(self) -> bool:
        """From and To beside parts and machines are something else, such as dates."""
        if self.first("from") is None or self.first("to") is None:
            return False
        return "from" in self.mapped or self.part is None or self.machine_role() in (None, "routing")

    def strength(self) -> int:
        """How many roles it fills, or 0 if it has neither parts and machines nor the two ends of flows."""
        if not self.is_flow_list() and (self.part is None or not set(self.machine_columns()) - {self.part}):
            return 0
        return len({columns[0] for columns in self.candidates.values() if columns}) + len(self.numbered)


def find_header(sheet: Sheet, mapping: Mapping[str, str], literal: bool = False) -> Header | None:
    """The first row or pair of rows that names parts and machines, unless one just below it names more."""
    rows = sheet.rows[:SEARCHED_ROWS]
    if literal and not mapping and rows and rows[0].cells == list(OWN_HEADER):
        return _header(rows[0], (rows[0],), mapping)
    given = [
        each
        for role, text in mapping.items()
        if role != "per" and not text.isdigit()
        for each in text.split(",")
        if each
    ]
    if rows and given and all(_POSITION.fullmatch(each.strip()) for each in given):
        header = likeliest_header(sheet, mapping)
        if header is None or not header.written:
            return header if header and header.strength() else None
        rows = rows[rows.index(header.written[0]) :]
    for index in range(len(rows)):
        if any(_headers_at(rows, index, mapping)):
            rivals = (header for at in range(index, index + 3) for header in _headers_at(rows, at, mapping))
            return max(rivals, key=Header.strength)
    return None


def likeliest_header(sheet: Sheet, mapping: Mapping[str, str]) -> Header | None:
    """The table's first row whatever it lacks, or an empty header if that row is data.

    None if it lacks a column that the user named.
    """
    rows = sheet.rows[:SEARCHED_ROWS]
    width = median(len(row.filled()) for row in rows)

    def likeness(row: Row) -> tuple[bool, int]:
        known = sum(map(is_header_word, row.cells)) + sum(text in row.cells for text in mapping.values() if text)
        return len(row.filled()) > width / 2, known if known > 1 else 0

    row = max(rows, key=likeness)
    if likeness(row)[1] or not _is_data(row, rows[rows.index(row) + 1 :]):
        return _header(row, (row,), mapping)
    return _header(Row(row.number - 1, [""] * max(len(each.cells) for each in sheet.rows)), (), mapping)


def unknown_columns(sheet: Sheet, mapping: Mapping[str, str]) -> Iterator[str]:
    """A complaint for each column that the user named and the table lacks."""
    header = likeliest_header(sheet, {})
    assert header is not None
    titles = [title for title in header.row.cells if title]
    has = f"the headers are {listed((f'{title!r:.40}' for title in titles), most=20)}"
    remedy = has if titles else f"the table has no header, so give a position from #1 to #{len(header.row.cells)}"
    for role, text in mapping.items():
        if _mapped_columns((header.row,), role, text) is None:
            yield f"{option('columns', {role: text})}: there is no such column{suggestion(text, titles)}; {remedy}"


def checked_mapping(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's headers by role, with each role in its one spelling."""
    roles = {squeezed(role): role for role in ROLES} | {"order": "job", "source": "from", "destination": "to"}
    if unknown := [role for role in columns if squeezed(role) not in roles]:
        known = f"the roles are {listed(ROLES, most=len(ROLES))}"
        raise InputError(
            [f"{option('columns')}: unknown role '{role}'{suggestion(role, ROLES)}; {known}" for role in unknown]
        )
    return {roles[squeezed(role)]: header.strip() for role, header in columns.items()}


def _is_data(row: Row, below: list[Row]) -> bool:
    """Whether a row with few known words is like the rows below it, and so no header."""
    columns = {at: [each.at(at) for each in below if each.at(at) not in NO_MACHINE] for at in row.filled()}
    has_header_word = any(map(is_header_word, row.cells))
    over_numbers = [is_number(row.at(at)) for at, cells in columns.items() if cells and all(map(is_number, cells))]
    if over_numbers:
        return all(over_numbers) or (any(over_numbers) and not has_header_word)
    values = {cell for cells in columns.values() for cell in cells}
    if any(cell in values or is_number(cell) or ARROW.search(cell) for cell in row.cells):
        return True
    recurring = any(cells and all(cells.count(cell) > 1 for cell in cells) for cells in columns.values())
    return not recurring and not has_header_word


def _headers_at(rows: list[Row], index: int, mapping: Mapping[str, str]) -> Iterator[Header]:
    """The headers that start in this row: with the row below, and alone."""
    if index + 1 < len(rows) and (joined := _joined(rows[index], rows[index + 1], rows[index + 2 :])):
        row, strange = joined
        header = _header(row, (rows[index], rows[index + 1]), mapping)
        if header and header.strength() and strange.isdisjoint([header.part, header.first("from")]):
            yield header
    if index < len(rows) and (header := _header(rows[index], (rows[index],), mapping)) and header.strength():
        yield header


def _joined(top: Row, bottom: Row, below: list[Row]) -> tuple[Row, set[int]] | None:
    """Titles from two rows, and the columns where the lower says nothing known. None if the lower is data."""
    numbers = [cell for cell in bottom.cells if cell.isdigit()]
    step = 10 if numbers[:2] == ["10", "20"] else 1
    if len(top.filled()) < 2 or numbers != [str(step * number) for number in range(1, len(numbers) + 1)]:
        return None
    named = [at for at in top.filled() if meaning(top.at(at)).ranks.keys() & {"part", "job", "machine", "from", "to"}]
    # A row that names neither part nor machine is no data, so what it has under a known title is a unit.
    is_aside = len(named) > 1 and all(re.fullmatch(_NO_UNIT, bottom.at(at)) for at in named)
    titles, strange, group = [], set(), ""
    for column in range(max(len(top.cells), len(bottom.cells))):
        upper, lower = top.at(column), bottom.at(column)
        group = upper or group  # A title over several columns stands in the first of them.
        holds_names = column in named or meaning(upper).step
        if lower in ("", upper) or (upper and not squeezed(lower)):
            titles.append(upper)
        elif upper and len(lower) < 30 and re.fullmatch(_NO_UNIT if holds_names else f"{_NO_UNIT}|{_UNIT}", lower):
            titles.append(f"{upper} ({lower.strip('()[]')})")
        else:
            title = _title_of(group, lower) or (
                f"{upper} ({lower})" if is_aside and upper and lower not in numbers else None
            )
            if title is None or (lower not in numbers and any(row.at(column) == lower for row in below[:3])):
                strange.add(column)
            titles.append(title or f"{upper} {lower}".strip())
    return (Row(bottom.number, titles), strange) if 2 * len(strange) < len(bottom.filled()) else None


def _title_of(group: str, lower: str) -> str | None:
    """What two titles say together, or else the lower alone, if that is known."""
    ranks, ordinal = meaning(group).ranks, re.fullmatch("([0-9]+)(?:st|nd|rd|th)?", lower)
    if ordinal and "routing" in ranks:
        return f"Step {ordinal[1]}"
    both = f"{group} {lower}".strip(), f"{lower} {group}", f"{group.removesuffix('s')} {lower}".strip()
    return next(filter(meaning, (lower,) if ranks.get("routing") == 1 else (*both, lower)), None)


def _header(row: Row, written: tuple[Row, ...], mapping: Mapping[str, str]) -> Header | None:
    """None if the row lacks a column that the user named."""
    chosen = {}
    for role, text in mapping.items():
        if (columns := _mapped_columns((row, *written), role, text)) is None:
            return None
        chosen[role] = columns
    taken = {column for role, columns in chosen.items() for column in columns if role != "lot"}
    ranked: dict[str, list[tuple[int, int]]] = defaultdict(list)
    numbered: dict[str, dict[int, int]] = defaultdict(dict)
    for column in row.filled():
        found = meaning(row.cells[column])
        for role, rank in found.ranks.items():
            if column not in taken or role == "lot":
                ranked[role].append((rank, column))
        if found.step is not None and found.step[0] not in mapping and column not in taken:
            numbered[found.step[0]].setdefault(found.step[1], column)
    candidates = {role: [column for _, column in sorted(found)] for role, found in ranked.items()} | chosen
    if steps := candidates.pop("steps", None):
        numbered["steps"] = dict(enumerate(steps, 1))
    return Header(row, written, candidates, dict(numbered), mapping)


def _mapped_columns(rows: tuple[Row, ...], role: str, text: str) -> list[int] | None:
    """The columns that the user means, or None. Empty text means no column, and `per` or `lot` may be its own value."""
    for row in rows:
        for names in ([text], text.split(",") if role in _LIST_ROLES else []):
            columns = [column for name in names if (column := _column_of(row, name.strip())) is not None]
            if columns and len(columns) == len(names):
                return columns
    is_value = (
        basis_of(text).pieces is not None if role == "per" else role == "lot" and re.fullmatch("[1-9][0-9]{0,8}", text)
    )
    return [] if is_value or not text else None


def _column_of(row: Row, text: str) -> int | None:
    """The column with this title, or with this position: `#3` or `@C`."""
    if text and text in row.cells:
        return row.cells.index(text)
    if _POSITION.fullmatch(text):
        return next((at for at in range(len(row.cells)) if text.upper() in (f"#{at + 1}", f"@{letters(at)}")), None)
    wanted = squeezed(text)
    return next((column for column in row.filled() if wanted and squeezed(row.cells[column]) == wanted), None)
