"""The table of machines that the user gives beside a shop: finding it in its file, and matching it to the shop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..instances.errors import InputError
from ..instances.hall import Hall
from ..instances.text import listed, option, suggestion
from .listing import CellReader, Heading, Listing, columns_of
from .machine_measures import MEASURES, has_positions
from .machine_table import (
    CELL_TODAY,
    FIXED,
    MACHINE,
    MACHINES_SHEET,
    POOL,
    PROPERTIES,
    RATE,
    MachineTable,
    copy_named,
    is_no_pool,
    read_machines,
)
from .names import folded
from .options import ReadOptions
from .source import TABULAR_KINDS, open_source
from .tables.grids import read_sheets
from .tables.header import SEARCHED_ROWS
from .tables.machine_names import identifier
from .tables.sheet import Messages, Row, Sheet

# A column of machines with a known header wins over another, unless that names over this many times as many.
_WEIGHT_OF_A_KNOWN_HEADER = 2
_MOST_NAMES_SHOWN = 12


class MachineFile:
    """The file or data frame that `options.machines` gives. Its lengths are read in the unit of any `hall`.

    A `literal` file is a workbook in Cellwright's own layout. Neither its sheet nor its units need to be guessed.
    """

    def __init__(self, options: ReadOptions, hall: Hall | None = None, literal: bool = False) -> None:
        source = open_source(options.machines or "")
        if source.kind not in TABULAR_KINDS:
            raise InputError(f"{option('machines')} takes a table, such as one headed Machine,Count", source.label)
        self.label = source.label
        self._decimal = options.decimal
        self._hall = hall
        self._literal = literal
        self._notes_on_text: list[str] = []
        self._sheets = read_sheets(source, ReadOptions(encoding=options.encoding), self._notes_on_text)
        if literal:
            self._sheets = [sheet for sheet in self._sheets if sheet.name == MACHINES_SHEET] or self._sheets

    def may_have_rates(self) -> bool:
        """Tell whether any row that could be a header has a column of rates."""
        return any(columns_of(row, [RATE]) for sheet in self._sheets for row in sheet.rows[:SEARCHED_ROWS])

    def has_positions(self) -> bool:
        """Tell whether any sheet has X, Y and Facing."""
        return any(map(has_positions, self._sheets))

    def table_for(self, machines: Sequence[str], notes: list[str], takes_rates: bool = True) -> MachineTable:
        """Read the rows about these machines and their pools, and note all that does not match or is not used."""
        messages = Messages(self.label, list(self._notes_on_text))
        shop = _ShopMachines(machines, with_copies=self.has_positions())
        headings = [heading for heading in (*PROPERTIES, *MEASURES) if takes_rates or heading != RATE]
        if shop.with_copies:
            headings += [FIXED, CELL_TODAY]
        listing = self._likeliest_listing(shop, headings, messages)
        messages.notes += listing.sheet.notes
        listing = _rows_that_concern(shop, listing)
        reader = CellReader(messages, self._decimal, literal=self._literal, hall=self._hall)
        table = read_machines(listing, reader, shop.name_for, machines.__contains__)
        messages.raise_problems()
        self._note_what_is_lacking(table, machines, messages.notes)
        if added := [name for name in table.rows if name not in machines]:
            names = _with_suggestions(added, shop, listing)
            messages.notes.append(
                f"Added {names}, which the shop does not name, because this table puts such a machine in a pool with "
                "the shop's machines."
            )
        notes += [f"{self.label}: {note}" for note in messages.notes]
        return table

    def origin_of(self, table: MachineTable) -> str:
        """Name the table's place, as the reading does."""
        sheet = table.listing.sheet.name
        return self.label if sheet is None else f"sheet '{sheet}' of {self.label}"

    def _likeliest_listing(self, shop: _ShopMachines, headings: Sequence[Heading], messages: Messages) -> Listing:
        """Choose the sheet and the column that name the shop's machines."""
        listings = [listing for sheet in self._sheets for listing in _listings_on(sheet, shop, headings, messages)]
        if not listings:
            raise InputError(
                f"no column with a header names any of the shop's machines, such as {listed(shop.names[:3])}; "
                "give a row for each, under a header such as Machine,Count,Pool,Capacity,Shared",
                self.label,
            )
        return max(listings, key=lambda listing: _merit(listing, shop))

    def _note_what_is_lacking(self, table: MachineTable, machines: Sequence[str], notes: list[str]) -> None:
        """Note the sheets that were not read, and what the table does not say."""
        if others := [f"'{sheet.name}'" for sheet in self._sheets if sheet is not table.listing.sheet]:
            notes.append(f"Took the machines from sheet '{table.listing.sheet.name}', not {listed(others)}.")
        if len(table.listing.columns) == 1:
            notes.append(
                "No column is headed Count, Pool, Capacity or Shared, and no two are Width and Depth, "
                "so the table changes nothing."
            )
        elif unlisted := [name for name in machines if name not in table.rows]:
            notes.append(f"There is no row for {listed(unlisted)}. A machine without a row is left as it is.")


class _ShopMachines:
    """The names of a shop's machines, which a second table may spell with other case, spacing or leading zeros."""

    def __init__(self, names: Sequence[str], with_copies: bool) -> None:
        """`with_copies` says that a row may be about one copy, such as `Lathe #2`."""
        self.names = names
        self.with_copies = with_copies
        self._exact = set(names)
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self._alike[folded(name).lstrip("0")].append(name)

    def named_by(self, cell: str) -> str | None:
        """Return the one machine that the cell names, or names a copy of, if there is one."""
        if name := self._spelled_as(cell):
            return name
        copy = copy_named(cell) if self.with_copies else None
        return self._spelled_as(copy[0]) if copy else None

    def _spelled_as(self, cell: str) -> str | None:
        """Return the one machine whose name the cell is, if there is one."""
        if cell in self._exact:
            return str(cell)
        try:
            name = identifier(cell)
        except ValueError:
            return None
        if name in self._exact:
            return name
        alike = self._alike.get(folded(name).lstrip("0"), [])
        return alike[0] if name and len(alike) == 1 else None

    def name_for(self, cell: str) -> str:
        """Return the shop's spelling of the cell's machine, or the cell's own if the shop lacks it."""
        return self._spelled_as(cell) or identifier(cell)


def _listings_on(
    sheet: Sheet, shop: _ShopMachines, headings: Sequence[Heading], messages: Messages
) -> Iterator[Listing]:
    """Yield a listing for each column of the sheet that names a machine of the shop below some header."""
    first_naming: dict[int, int] = {}
    for index, row in enumerate(sheet.rows):
        for column in row.filled():
            if column not in first_naming and shop.named_by(row.at(column)):
                first_naming[column] = index
    for column, first in first_naming.items():
        above = sheet.rows[: min(first, SEARCHED_ROWS)]
        if not above:
            continue
        header = max(above, key=_likeness_to_a_header)
        columns = columns_of(header, headings)
        if column not in columns.values():
            rows = [row for row in sheet.rows if row.number > header.number]
            yield Listing(sheet, header, rows, {MACHINE: column} | columns, messages)


def _likeness_to_a_header(row: Row) -> tuple[int, int]:
    """Rank a row by how many known headers it has, and then by how many cells."""
    return len(columns_of(row, [MACHINE, *PROPERTIES, *MEASURES])), len(row.filled())


def _merit(listing: Listing, shop: _ShopMachines) -> tuple[bool, bool, int, bool, int]:
    """Rank a listing by how much it looks like the table of this shop's machines. The first items count most."""
    named = [name for name in map(shop.named_by, listing.cells(MACHINE)) if name]
    is_titled = folded(listing.sheet.name or "") == folded(MACHINES_SHEET)
    has_properties = len(listing.columns) > 1
    evidence = len(set(named))
    if MACHINE.rank(listing.text(listing.header, MACHINE)) is not None:
        evidence *= _WEIGHT_OF_A_KNOWN_HEADER
    names_each_once = len(set(named)) == len(named)
    return is_titled, has_properties, evidence, names_each_once, len(listing.columns)


def _rows_that_concern(shop: _ShopMachines, listing: Listing) -> Listing:
    """Keep the rows of the shop's machines and of others in their pools. Note the rest as left out."""
    own = {row.number for row in listing.rows if shop.named_by(listing.text(row, MACHINE))}
    pools = {listing.text(row, POOL) for row in listing.rows if row.number in own}
    kept = []
    nameless = []
    unknown = []
    for row in listing.rows:
        name = listing.text(row, MACHINE)
        pool = listing.text(row, POOL)
        if not name:
            nameless.append(row.number)
        elif row.number in own or (pool in pools and not is_no_pool(pool)):
            kept.append(row)
        else:
            unknown.append(name)
    listing.messages.left_out(listing.sheet, nameless, "no machine is named")
    if unknown:
        listing.messages.notes.append(
            f"Left out {_with_suggestions(unknown, shop, listing)}: the shop has no such machine."
        )
    return replace(listing, rows=kept)


def _with_suggestions(unknown: list[str], shop: _ShopMachines, listing: Listing) -> str:
    """List names that the shop lacks, each with any machine without a row that it may have meant."""
    listed_machines = set(map(shop.named_by, listing.cells(MACHINE)))
    unlisted = [name for name in shop.names if name not in listed_machines]
    shown = [f"'{name:.40}'{suggestion(name, unlisted)}" for name in unknown[:_MOST_NAMES_SHOWN]]
    return listed([*shown, *unknown[_MOST_NAMES_SHOWN:]], _MOST_NAMES_SHOWN)
