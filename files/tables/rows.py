"""Which rows below a header belong to the table. Every row that does not is announced.

A block is a run of rows with no empty row or header within it. It may continue the table, or be a remark or another
table further down the sheet.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from .header import Header
from .numbers import is_number
from .sheet import Messages, Row, Sheet, row_ranges
from .vocabulary import Role, is_header_word, is_total, squeezed

_RULED = re.compile(r"[-=_:+ ]+")
_DITTOS = frozenset(['"', "''", "〃", "”", "„", "″", '-"-', "ditto", "Ditto", "do.", "dto."])
_WORD = re.compile(r"[^,;>|/→\[\]\-\s]+")
_NUMERIC_ROLES = (Role.OPERATION, Role.TIME, Role.RATE, Role.DEMAND, Role.FLOW)
# So many of the table's first rows show what its columns hold.
_SAMPLED_ROWS = 20


def table_rows(sheet: Sheet, header: Header, messages: Messages, whole: bool = False) -> list[Row]:
    """Return the table's rows. With `whole`, the sheet is known to hold nothing else below the header."""
    top = header.written[0].number if header.written else header.row.number + 1
    messages.left_out(sheet, (row.number for row in sheet.rows if row.number < top), "above the header")
    below = [row for row in sheet.rows if row.number > header.row.number]
    if whole:
        return below
    sorter = _RowSorter(header)
    for block in sorter.blocks(_without_dittos(below)):
        sorter.sort(block)
    sorter.report(sheet, messages)
    return sorter.rows


def _without_dittos(rows: list[Row]) -> Iterator[Row]:
    """Yield the rows with each ditto mark replaced by the cell above it."""
    above = Row(0, [])
    for row in rows:
        if not _DITTOS.isdisjoint(row.cells):
            row = row.with_cells({column: above.at(column) for column, cell in enumerate(row.cells) if cell in _DITTOS})
        yield row
        above = row


class _RowSorter:
    """Judges each block of rows against the `rows` accepted so far."""

    def __init__(self, header: Header) -> None:
        self.header = header.row
        self.written = [row.cells for row in header.written]
        self.part = header.part
        self.machines = header.machine_columns()
        if header.is_flow_list():
            self.machines = [header.candidates[role][0] for role in (Role.FROM, Role.TO)]
            self.part = self.machines[0]
        self.numeric = [at for at in map(header.first, _NUMERIC_ROLES) if at is not None and at not in self.machines]
        self.rows: list[Row] = []
        self._repeated_headers: list[int] = []
        self._totals: list[int] = []
        self._foreign: list[Row] = []
        self._set_apart: list[int] = []
        # Whether another table has begun. Only the header, repeated, leads back from there.
        self._is_outside = False
        # The parts, the cells of machines, and the words in those cells, of the accepted rows.
        self._parts: set[str] = set()
        self._cells: set[str] = set()
        self._words: set[str] = set()

    def blocks(self, rows: Iterator[Row]) -> Iterator[list[Row]]:
        """Yield runs of rows, broken at every empty row and before every row that looks like a header."""
        block: list[Row] = []
        for row in rows:
            if block and (row.number > block[-1].number + 1 or self._may_be_header(row)):
                yield block
                block = []
            block.append(row)
        if block:
            yield block

    def sort(self, block: list[Row]) -> None:
        """Accept the block's rows, apart from a repeated header and totals, unless it is something else."""
        if self._repeats_header(block[0]):
            self._repeated_headers.append(block.pop(0).number)
            self._is_outside = False
        elif self._is_outside or self._starts_another(block):
            self._leave_out(block)
            return
        elif len(block) > 1 and self.rows and not self._share_machines(block):
            self._set_apart += [row.number for row in block]
        for row in block:
            if self._is_total(row):
                self._totals.append(row.number)
            else:
                self._accept(row)

    def report(self, sheet: Sheet, messages: Messages) -> None:
        """Announce the rows that were left out, and those that were accepted in doubt."""
        messages.left_out(sheet, self._repeated_headers, "the header again")
        messages.left_out(sheet, self._totals, "a total or a ruled line")
        if self._foreign:
            start = next(filter(None, self._foreign[0].cells))
            why = f"another table or a remark, from '{start:.40}' on"
            messages.left_out(sheet, (row.number for row in self._foreign), why)
        if self._set_apart:
            rows = sheet.within(row_ranges(self._set_apart))
            messages.notes.append(
                f"Read {rows} as routings, although they stand apart from the table and name only machines that "
                "appear nowhere else."
            )

    def _leave_out(self, block: list[Row]) -> None:
        """Leave a block out. If it is a table and no mere remark, so are the blocks after it."""
        self._foreign += block
        if any(len(row.filled()) > 1 for row in block[1:]) or self._is_other_header(block[0]):
            self._is_outside = True

    def _accept(self, row: Row) -> None:
        """Add the row to the table, and remember its part and machines."""
        self.rows.append(row)
        self._parts.add(row.at(self.part))
        for column in self.machines:
            if (cell := row.at(column)) not in self._cells:
                self._cells.add(cell)
                self._words.update(_WORD.findall(cell.casefold()))

    def _may_be_header(self, row: Row) -> bool:
        """Tell whether the row is this table's header or another's. No title of another ends in a digit."""
        if self._repeats_header(row):
            return True
        return not any(cell[-1:].isdigit() for cell in row.cells) and self._is_other_header(row)

    def _repeats_header(self, row: Row) -> bool:
        """Tell whether the row is the header again, perhaps in another case or with some titles missing."""
        if row.cells in self.written:
            return True
        title = self.header.at(self.machines[0])
        if not title or row.at(self.machines[0]).casefold() != title.casefold():
            return False
        return all(squeezed(cell) in ("", squeezed(self.header.at(at))) for at, cell in enumerate(row.cells))

    def _is_total(self, row: Row) -> bool:
        """Tell whether the row is a ruled line, or says Total and has no machine, or only a sum in its place."""
        machine = row.at(self.machines[0])
        if not machine:
            return any(map(is_total, row.cells)) and not self._has_machine(row)
        if machine[0].isdigit():
            return is_total(row.at(self.part)) and is_number(machine)
        return machine[0] in "-=_:" and all(_RULED.fullmatch(cell) for cell in row.cells if cell)

    def _is_other_header(self, row: Row) -> bool:
        """Tell whether the row has several words that head columns, and neither a number nor a known machine."""
        if self._share_machines([row]) or any(map(is_number, row.cells)):
            return False
        return len(list(filter(is_header_word, row.cells))) >= 2

    def _share_machines(self, rows: list[Row]) -> bool:
        """Tell whether any of the rows names a machine that the table has had, or a word of one."""
        cells = (row.at(column) for row in rows for column in self.machines if row.at(column))
        return any(cell in self._cells or not self._words.isdisjoint(_WORD.findall(cell.casefold())) for cell in cells)

    def _starts_another(self, block: list[Row]) -> bool:
        """Tell whether a block is something else than routings. In doubt it is not, and its faults are reported.

        Its first row with several cells decides. Another header says yes, and a known part or machine says no. A block
        with no machines is something else, unless it is one row with numbers in the usual columns. One with machines is
        so only if that row looks like the titles of the rest.
        """
        if not self.rows:
            return False
        wide = [row for row in block if len(row.filled()) > 1]
        if not wide:
            return False
        first = wide[0]
        if self._is_other_header(first):
            return True
        if self._has_known_names(first):
            return False
        if not any(map(self._has_machine, block)):
            return len(wide) > 1 or not self._has_usual_numbers(first)
        return len(wide) > 1 and self._has_titles_on_top(wide)

    def _has_known_names(self, row: Row) -> bool:
        """Tell whether the row names a part or a machine that the table has had."""
        part = row.at(self.part)
        return (part != "" and part in self._parts) or self._share_machines([row])

    def _has_usual_numbers(self, row: Row) -> bool:
        """Tell whether the row has a number in some column in which the table has had numbers."""
        return any(is_number(row.at(column)) for column in self._columns_with_numbers())

    def _has_titles_on_top(self, rows: list[Row]) -> bool:
        """Tell whether the first of some rows, with a new part and a new machine, is the header of the others.

        It must have no number. Then it is if it has a usual title for parts or machines. It also is if the rows share
        no machine with the table, and it lacks the numbers, or the digits in a part's name, that the table's rows have.
        """
        first = rows[0]
        if any(map(is_number, first.cells)):
            return False
        if any(is_header_word(first.at(column)) for column in (self.part, *self.machines)):
            return True
        if self._share_machines(rows):
            return False
        parts_have_digits = all(map(self._may_have_numbered_part, self.rows[:_SAMPLED_ROWS]))
        return bool(self._columns_with_numbers()) or (parts_have_digits and not self._may_have_numbered_part(first))

    def _may_have_numbered_part(self, row: Row) -> bool:
        """Tell whether the row's part has a digit in its name, or is left empty."""
        part = row.at(self.part)
        return not part or bool(re.search(r"\d", part))

    def _columns_with_numbers(self) -> list[int]:
        """Return the columns for numbers in which the table's first rows do have some."""
        return [at for at in self.numeric if any(is_number(row.at(at)) for row in self.rows[:_SAMPLED_ROWS])]

    def _has_machine(self, row: Row) -> bool:
        """Tell whether any of the row's cells for machines is filled."""
        return any(row.at(column) for column in self.machines)
