"""A workbook in which no sheet has both parts and machines, perhaps because its tables are linked by keys."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

from ...instances.errors import InputError
from ...instances.text import listed, option
from ..questions import column_option
from .header import Header, likeliest_header
from .incidence import is_incidence_matrix
from .sheet import Sheet, is_flag
from .unknown import Guesser
from .vocabulary import Role

_SAMPLED_ROWS = 2_000
# Two columns are one key if at least this share of the values of one is in the other.
_KEY_SHARE = 0.8


class _Table(NamedTuple):
    sheet: Sheet
    header: Header

    def values(self, column: int) -> set[str]:
        """Return the different values in a column."""
        rows = self.sheet.rows[:_SAMPLED_ROWS]
        return {row.at(column) for row in rows if row.number > self.header.row.number} - {""}

    def keys(self) -> dict[int, set[str]]:
        """Return the values of each column that could be a key: any but the machines and a mere yes or no."""
        columns = set(self.header.row.filled()) - set(self.header.machine_columns())
        return {column: values for column in sorted(columns) if not is_flag(values := self.values(column))}


def sheet_to_ask_about(sheets: list[Sheet], label: str, has_mapping: bool) -> Sheet:
    """Return the sheet whose columns the user should be asked about, or refuse the workbook with the cause."""
    by_size = sorted(sheets, key=lambda sheet: len(sheet.rows), reverse=True)
    tables = [_Table(sheet, header) for sheet in by_size if sheet.rows and (header := likeliest_header(sheet, {}))]
    if len(tables) < 2 or has_mapping:
        return by_size[0]
    _refuse_linked_tables(tables, label)
    for sheet, header in tables:
        if all(Guesser(sheet, header).guess().values()):
            return sheet
    if is_incidence_matrix(by_size[0], None):
        return by_size[0]
    raise InputError(_why_no_routings(tables), label)


def _why_no_routings(tables: list[_Table]) -> str:
    """Say what the workbook lacks, what each sheet has instead, and how to go on."""
    has_machines = any(header.first(Role.MACHINE) is not None for _, header in tables)
    lack = "none names both parts and machines" if has_machines else "no sheet names a machine"
    headers = [
        f"'{sheet.name}' has {listed(map(header.title, header.row.filled()), 6) or 'no header'}"
        for sheet, header in tables
    ]
    remedy = f"{option('sheet', 'NAME')} {column_option(Role.PART)} {column_option(Role.MACHINE)}"
    return (
        f"no sheet has routings, because {lack}. The sheets have these headers: {'; '.join(headers[:8])}. If one of "
        f"them does hold routings, add {remedy}"
    )


def _refuse_linked_tables(tables: list[_Table], label: str) -> None:
    """Refuse a workbook with parts on one sheet and machines on another, if keys lead from the one to the other."""
    with_parts = [table for table in tables if table.header.part is not None]
    with_machines = [table for table in tables if table.header.first(Role.MACHINE) is not None]
    for parts, machines in product(with_parts, with_machines):
        if parts is not machines and (link := _link(parts, machines, tables)):
            raise InputError(
                f"has its parts on sheet '{parts.sheet.name}' and its machines on sheet '{machines.sheet.name}', "
                f"linked by {link}. Cellwright does not guess how linked tables fit together. Please join them into "
                "one table with a part and a machine in each row, as the manual shows under 'Joining linked tables'",
                label,
            )


def _link(parts: _Table, machines: _Table, tables: list[_Table]) -> str | None:
    """Describe what links two sheets: a key that they share, or a third sheet that shares one with each."""
    if key := _shared_key(parts, machines):
        return key
    for third in tables:
        if third is not parts and third is not machines and _shared_key(parts, third) and _shared_key(third, machines):
            return f"way of sheet '{third.sheet.name}'"
    return None


def _shared_key(one: _Table, other: _Table) -> str | None:
    """Name a column of each table such that the values of the second are nearly all in the first."""
    for (first, values), (second, other_values) in product(one.keys().items(), other.keys().items()):
        have_one_title = one.header.row.at(first) == other.header.row.at(second)
        # Small whole numbers agree by chance, so those need the same title as well.
        if not have_one_title and all(value.isdigit() and len(value) < 4 for value in other_values):
            continue
        if len(values & other_values) >= _KEY_SHARE * len(other_values):
            return listed(dict.fromkeys([one.header.title(first), other.header.title(second)]))
    return None
