"""The parts and machines of a table, with what a sheet Machines and a file of machines add to them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..instances.hall import Hall
from ..instances.text import listed
from .machine_table import MachineTable
from .names import folded
from .options import ReadOptions
from .spots import Spot, merged
from .tables.machine_names import MachineNames, identifier
from .tables.routings import SideSheets, read_parts
from .tables.sheet import Messages, Sheet

# How alike two names must be, from 0 to 1, for one to be taken for a slip in typing the other.
_LIKENESS_OF_A_SLIP = 0.8


@dataclass(frozen=True)
class Beside:
    """What a workbook has beside its routings. `is_literal` marks one in Cellwright's own layout."""

    machines: MachineTable | None = None
    demands: Mapping[str, float] = field(default_factory=dict)
    is_literal: bool = False
    hall: Hall | None = None
    pieces_per_trip: Mapping[str, float] = field(default_factory=dict)


class TableShop(NamedTuple):
    """The parts and the machines in their JSON form, and where the machines stand today."""

    parts: list[dict[str, Any]]
    machines: list[dict[str, Any]]
    spots: tuple[Spot, ...] = ()

    def machine_names(self) -> list[str]:
        return [machine["name"] for machine in self.machines]


def read_table_shop(sheet: Sheet, options: ReadOptions, beside: Beside, messages: Messages) -> TableShop:
    """Read the table. The result is sound only if `messages` has no problems afterwards."""
    rates = beside.machines.rates() if beside.machines else {}
    if options.machines:
        shop = _read_with_machine_file(sheet, options, beside, rates, messages)
    else:
        shop = _read_routings(sheet, options, beside, rates, messages)
    return shop if beside.is_literal else _without_idle_capacities(shop, messages.notes)


def _read_with_machine_file(
    sheet: Sheet, options: ReadOptions, beside: Beside, rates: dict[str, float], messages: Messages
) -> TableShop:
    """Read the routings, and give their machines what the user's file of machines says."""
    from .machine_file import MachineFile

    file = MachineFile(options, beside.hall)
    if file.may_have_rates():
        # The routings need the rates, but only the routings' machines show which rows have them. So read twice.
        trial = Messages(messages.label)
        names = _read_routings(sheet, options, beside, rates, trial).machine_names()
        trial.raise_problems()
        rates = rates | file.table_for(names, notes=[]).rates()
    shop = _read_routings(sheet, options, beside, rates, messages)
    messages.raise_problems()
    table = file.table_for(shop.machine_names(), messages.notes)
    messages.reading += table.reading(file.origin_of(table))
    table = table.with_capacities_in(messages.time_unit, messages.notes)
    return TableShop(shop.parts, table.applied_to(shop.machines), merged(shop.spots, table.spots()))


def _read_routings(
    sheet: Sheet, options: ReadOptions, beside: Beside, rates: Mapping[str, float], messages: Messages
) -> TableShop:
    """Read the parts. The machines are those of the sheet Machines, and then any others that the routings name.

    `beside` has the workbook's other sheets. If it `is_literal`, the workbook is in Cellwright's own layout, in which
    the routings may name only the machines that are listed.
    """
    table = beside.machines
    declared = list(table.rows) if table else []
    names = _register_of_names(declared, beside.is_literal)
    side = SideSheets(names, rates, beside.demands, beside.is_literal, beside.pieces_per_trip)
    # Reading the parts also records in `names` each machine that the routings mention.
    parts = read_parts(sheet, options, side, messages)
    messages.notes += names.notes()
    others = [name for name in names.in_order() if name not in declared]
    machines = [{"name": name} for name in declared + others]
    if table is None or not declared:
        return TableShop(parts, machines)
    if not beside.is_literal:
        messages.notes += _notes_on_mismatch(table, others, parts)
    how_it_was_read = table.reading(f"sheet '{table.listing.sheet.name}'")
    messages.reading += how_it_was_read
    table = table.with_capacities_in(messages.time_unit, messages.notes)
    todays_positions = table.spots()
    return TableShop(parts, table.applied_to(machines), todays_positions)


def _without_idle_capacities(shop: TableShop, notes: list[str]) -> TableShop:
    """Drop the capacities, with a note, if no operation has a time that they could limit."""
    has_capacities = any("capacity" in machine for machine in shop.machines)
    if not has_capacities or any(option.get("time") for option in _options_in(shop.parts)):
        return shop
    notes.append("Left out the machines' capacities: no operation has a time, so they would limit nothing.")
    machines = [{key: value for key, value in each.items() if key != "capacity"} for each in shop.machines]
    return shop._replace(machines=machines)


def _register_of_names(declared: Sequence[str], is_literal: bool) -> MachineNames:
    """Start the register of machines' names with those declared. Only in our own layout may the routings add none."""
    if not declared:
        return MachineNames()
    return MachineNames(declared) if is_literal else _DeclaredAndOthers(declared)


def _notes_on_mismatch(table: MachineTable, unlisted: list[str], parts: list[dict[str, Any]]) -> list[str]:
    """Note the machines that only the routings have, and those that only the sheet has."""
    sheet = table.listing.sheet.name
    notes = []
    if unlisted:
        notes.append(
            f"Sheet '{sheet}' has no row for {listed(unlisted)}, so the shop has one of each, with no limit on its "
            "capacity."
        )
    used = {option["machine"] for option in _options_in(parts)}
    pools_in_use = {row.keys.get("pool") for name, row in table.rows.items() if name in used} - {None}
    idle = [name for name, row in table.rows.items() if name not in used and row.keys.get("pool") not in pools_in_use]
    if idle:
        notes.append(f"No routing uses {listed(idle)} of sheet '{sheet}'. Each still gets a location.")
    return notes


def _options_in(parts: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Yield every option of every operation of these parts."""
    for part in parts:
        for plan in part["plans"]:
            for operation in plan["operations"]:
                yield from operation["options"]


class _DeclaredAndOthers(MachineNames):
    """The declared machines, and any others that the routings name. A slip in typing a declared name is refused."""

    def __init__(self, declared: Sequence[str]) -> None:
        super().__init__(declared)
        self._declared_words = [_without_numbers(name) for name in declared]
        self._others = MachineNames()
        self._is_other: dict[str, bool] = {}

    def __len__(self) -> int:
        return super().__len__() + len(self._others)

    def resolve(self, cell: str) -> str:
        if cell not in self._is_other:
            name = identifier(cell)
            self._is_other[cell] = not self.is_declared(name) and not self._is_slip(name)
        if self._is_other[cell]:
            return self._others.resolve(cell)
        try:
            return super().resolve(cell)
        except ValueError as cause:
            raise ValueError(f"{cause}; correct the name, or give it a row on sheet 'Machines'") from None

    def in_order(self) -> list[str]:
        return super().in_order() + self._others.in_order()

    def notes(self) -> list[str]:
        return super().notes() + self._others.notes()

    def _is_slip(self, name: str) -> bool:
        """Tell whether the name is nearly a declared one. `Lathe 2` beside `Lathe 1` is another machine."""
        word = _without_numbers(name)
        if word in self._declared_words:
            return False
        return bool(difflib.get_close_matches(word, self._declared_words, 1, _LIKENESS_OF_A_SLIP))


def _without_numbers(name: str) -> str:
    """Return the name without its case, spacing and digits."""
    return re.sub("[0-9]+", "", folded(name))
