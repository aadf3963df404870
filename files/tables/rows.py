"""Which rows below a header belong to the routing table. Every row that does not is announced."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .header import Header
from .numbers import is_number
from .sheet import Messages, Row, Sheet, row_ranges
from .vocabulary import is_header_word, squeezed

TOTAL = re.compile(r"(?:.+ |sub-?)?totals?(?::| for .+)?|sum|summe|gesamt|합계|소계|총계", re.IGNORECASE)
_RULED = re.compile(r"[-=_:+ ]+")
_DITTOS = frozenset(['"', "''", "〃", "”", "„", "″", '-"-', "ditto", "Ditto", "do.", "dto."])
_WORD = re.compile(r"[^,;>|/→\[\]\-\s]+")


def table_rows(sheet: Sheet, header: Header, messages: Messages, whole: bool = False) -> list[Row]:
    """The table's rows. With `whole`, the sheet is known to hold nothing else."""
    top = (*header.written, header.row)[0].number + (not header.written)
    messages.left_out(sheet, (row.number for row in sheet.rows if row.number < top), "above the header")
    below = [row for row in sheet.rows if row.number > header.row.number]
    if whole:
        return below
    below, table = list(_without_dittos(below)), _AcceptedRows(header)
    repeats, totals, foreign, strange = [], [], [], []
    outside = False
    for block in _blocks(below, table):
        if table.repeats_header(block[0]):
            repeats.append(block.pop(0).number)
            outside = False
        elif outside or table.starts_another(block):
            foreign += block
            outside = outside or any(len(row.filled()) > 1 for row in block[1:]) or table.is_other_header(block[0])
            continue
        elif len(block) > 1 and table.rows and not table.shares_machines(block):
            strange += [row.number for row in block]
        for row in block:
            if table.is_total(row):
                totals.append(row.number)
            else:
                table.add(row)
    messages.left_out(sheet, repeats, "the header again")
    messages.left_out(sheet, totals, "a total or a ruled line")
    if foreign:
        start = foreign[0].cells[foreign[0].filled()[0]]
        messages.left_out(sheet, (row.number for row in foreign), f"another table or a remark, from '{start:.40}' on")
    if strange:
        messages.notes.append(
            f"Read {sheet.within(row_ranges(strange))} as routings, though set apart and with new machines only."
        )
    return table.rows


def _without_dittos(rows: list[Row]) -> Iterator[Row]:
    above = Row(0, [])
    for row in rows:
        if not _DITTOS.isdisjoint(row.cells):
            row = Row(row.number, [above.at(at) if cell in _DITTOS else cell for at, cell in enumerate(row.cells)])
        yield (above := row)


class _AcceptedRows:
    """The rows accepted so far, against which the next block of rows is judged."""

    def __init__(self, header: Header) -> None:
        self.header, self.written = header.row, [row.cells for row in header.written]
        self.part, self.machines = header.part, header.machine_columns()
        if header.is_flow_list():
            self.machines = [header.candidates[role][0] for role in ("from", "to")]
            self.part = self.machines[0]
        numeric = (header.first(role) for role in ("operation", "time", "rate", "demand", "flow"))
        self.numeric = [column for column in numeric if column is not None and column not in self.machines]
        self.rows: list[Row] = []
        self._parts: set[str] = set()
        self._cells: set[str] = set()
        self._words: set[str] = set()

    def add(self, row: Row) -> None:
        self.rows.append(row)
        self._parts.add(row.at(self.part))
        for column in self.machines:
            if (cell := row.at(column)) not in self._cells:
                self._cells.add(cell)
                self._words.update(_WORD.findall(cell.casefold()))

    def repeats_header(self, row: Row) -> bool:
        if row.cells in self.written:
            return True
        title = self.header.at(self.machines[0])
        return (
            bool(title)
            and row.at(self.machines[0]).casefold() == title.casefold()
            and all(squeezed(cell) in ("", squeezed(self.header.at(at))) for at, cell in enumerate(row.cells))
        )

    def is_total(self, row: Row) -> bool:
        machine = row.at(self.machines[0])
        if machine:
            return machine[0] in "-=_:" and all(_RULED.fullmatch(cell) for cell in row.cells if cell)
        return any(map(TOTAL.fullmatch, row.cells)) and not self._has_machine(row)

    def is_other_header(self, row: Row) -> bool:
        """Words that head columns, and neither a number nor a known machine."""
        if self.shares_machines([row]) or any(map(is_number, row.cells)):
            return False
        return sum(map(is_header_word, row.cells)) >= 2

    def shares_machines(self, rows: list[Row]) -> bool:
        cells = (row.at(column) for row in rows for column in self.machines)
        return any(cell and (cell in self._cells or self._words & {*_WORD.findall(cell.casefold())}) for cell in cells)

    def starts_another(self, block: list[Row]) -> bool:
        """Whether a block is something else than routings. In doubt it is routings, and its faults are reported."""
        wide = [row for row in block if len(row.filled()) > 1]
        if not self.rows or not wide:
            return False
        first = wide[0]
        if self.is_other_header(first):
            return True
        if (first.at(self.part) and first.at(self.part) in self._parts) or self.shares_machines([first]):
            return False
        # The columns in which the table has had numbers, and this row has words instead.
        counted = [at for at in self.numeric if any(is_number(row.at(at)) for row in self.rows[:20])]
        if not any(map(self._has_machine, block)):
            return len(wide) > 1 or not any(is_number(first.at(at)) for at in counted)
        if any(map(is_number, first.cells)):
            return False
        if any(is_header_word(first.at(at)) for at in (self.part, *self.machines)):
            return len(wide) > 1
        if len(wide) == 1 or self.shares_machines(wide):
            return False
        digits_end = all(re.search(r"\d", row.at(self.part) or "0") for row in self.rows[:20])
        return bool(counted) or (digits_end and not re.search(r"\d", first.at(self.part) or "0"))

    def _has_machine(self, row: Row) -> bool:
        return any(row.at(column) for column in self.machines)


def _blocks(rows: list[Row], table: _AcceptedRows) -> Iterator[list[Row]]:
    """Runs of rows, broken at every empty row and before every row that looks like a header."""
    block: list[Row] = []
    for row in rows:
        if block and (row.number > block[-1].number + 1 or _may_be_header(row, table)):
            yield block
            block = []
        block.append(row)
    if block:
        yield block


def _may_be_header(row: Row, table: _AcceptedRows) -> bool:
    if table.repeats_header(row):
        return True
    return not any(cell[-1:].isdigit() for cell in row.cells) and table.is_other_header(row)
