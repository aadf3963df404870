"""A table with a row for each machine, whether it is a workbook's sheet Machines or a file of its own.

A machine may have several identical copies, called `Lathe #1`, `Lathe #2` and so on. Machines of one pool can do each
other's work. A listing is a sheet's rows, with the column of each known heading.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from ..instances import limits
from ..instances.position import Position
from ..instances.text import listed
from .listing import CellReader, Heading, Listing, find_listing, says_yes, truth
from .machine_measures import EXACT_KEYS, MEASURES, MeasureReader, X, with_measures_settled
from .names import folded
from .spots import Spot
from .tables.sheet import Messages, Row, Sheet
from .tables.times import Unit, basis_of
from .tables.vocabulary import Role

MACHINES_SHEET = "Machines"

MACHINE = Heading("machine", "machine", Role.MACHINE, vague_words="name")
COUNT = Heading(
    "count",
    "count|copies",
    vague_words="(?:number|no|num|qty)of(?:machines|copies|units|(?:work)?stations)|machines?(?:count|qty|quantity)|"
    "qty|quantity|anzahl|대수",
)
POOL = Heading("pool", "pool", vague_words="(?:machine|resource)pool|pool(?:name|id)")
CAPACITY = Heading(
    "capacity",
    "capacity(?:hours|hrs|minutes|time)?",
    vague_words="(?:annual|yearly|available)capacity|capacity(?:hours|hrs|h|minutes|min)?(?:per)?(?:year|yr)?|"
    "(?:available|avail|annual)(?:hours|hrs|minutes|time)|(?:hours|hrs|minutes|time)(?:available|(?:per)?(?:year|yr))|"
    "kapazitat",
)
IS_SHARED = Heading("shared", "shared", vague_words="isshared|shared(?:machine|resource)")
RATE = Heading("rate", "(?:hourly)?rate|costperhour", Role.RATE)
INSTALL_COST = Heading("installation cost", "install(?:ation)?costs?")
FIXED = Heading("fixed", "fixed")
FIXED_LOCATION = Heading("fixed location", "fixed(?:location|at)")
CELL_TODAY = Heading("cell", "cell|celltoday|(?:todays|current)cell")

# What a machine is, wherever it stands.
PROPERTIES = (COUNT, POOL, CAPACITY, IS_SHARED, RATE, INSTALL_COST)
# What refers to the floor that a workbook draws.
PLACEMENT = (FIXED, FIXED_LOCATION, CELL_TODAY)
# All that a workbook's sheet may have beside the machines' names.
ON_A_SHEET = (*EXACT_KEYS, *PROPERTIES, *PLACEMENT, *MEASURES)

_COPY = re.compile(r"(.+?) ?# ?([1-9][0-9]{0,3})")
# A unit in the header of a capacity that shows it to be no time.
_NO_TIME = re.compile(r"(?i)%|\b(?:pcs?|pieces|parts|units|kg|lbs?|t|tons?|tonnes?|kn|kw|mm|litres|liters)\b")


@dataclass(frozen=True)
class MachineRow:
    """What a table says of one machine.

    Attributes:
        row: The row that says it.
        name: The machine's name.
        keys: Its other keys in a shop's JSON form, as far as the row gives them.
        is_fixed: Whether it stays where it is drawn, unless `keys` has a fixed location.
        cells: Today's cell, of all its copies or of each.
        rate: The cost of a unit of its time.
        centres: The middle of each copy that has a position, by its number from 0.
        highest_copy: The highest number of a copy that has a row of its own.
    """

    row: Row
    name: str
    keys: dict[str, Any]
    is_fixed: bool
    cells: list[int | None]
    rate: float | None
    centres: dict[int, Position] = field(default_factory=dict)
    highest_copy: int = 1

    @property
    def count(self) -> int:
        return int(self.keys.get("count", self.highest_copy))

    def cell(self, copy: int) -> int | None:
        """Return today's cell of a copy, which is counted from 0."""
        if len(self.cells) == 1:
            return self.cells[0]
        return self.cells[copy] if copy < len(self.cells) else None


@dataclass(frozen=True)
class MachineTable:
    """The machines of a listing, by name and in the order of their rows."""

    listing: Listing
    rows: dict[str, MachineRow]

    def rates(self) -> dict[str, float]:
        return {name: row.rate for name, row in self.rows.items() if row.rate is not None}

    def counts(self) -> dict[str, int]:
        """Return the counts that the table gives."""
        return {name: row.count for name, row in self.rows.items() if "count" in row.keys}

    def spots(self) -> tuple[Spot, ...]:
        """Return where each copy stands today, as far as the table says."""
        return tuple(
            Spot(name, copy, centre, row.cell(copy), row.is_fixed)
            for name, row in self.rows.items()
            for copy, centre in row.centres.items()
        )

    def with_capacities_in(self, unit: Unit | None, notes: list[str]) -> MachineTable:
        """Convert the capacities from the unit in their header to that of the routings' times, if both are known."""
        header = self.listing.text(self.listing.header, CAPACITY)
        own_unit = basis_of(header).unit
        if own_unit is None or own_unit is unit:
            return self
        # A day may be the period, as in hours a day, and a working day has no known length.
        if own_unit is Unit.DAYS or unit is None:
            notes.append(
                f"Assumed that '{header:.60}' is in the same unit as the routings' times, and covers the same period "
                "as the demands."
            )
            return self
        notes.append(
            f"Converted '{header:.60}' to {unit}, the unit of the routings' times. It must cover the same period as "
            "the demands."
        )
        rows = dict(self.rows)
        for name, row in self.rows.items():
            if "capacity" in row.keys:
                capacity = row.keys["capacity"] * own_unit.seconds / unit.seconds
                rows[name] = replace(row, keys=row.keys | {"capacity": capacity})
        return MachineTable(self.listing, rows)

    def applied_to(self, machines: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        """Return the machines in their JSON form with what the table says. Those that only it has come last."""
        by_name = {machine["name"]: machine for machine in machines}
        for name, row in self.rows.items():
            by_name[name] = by_name.get(name, {"name": name}) | row.keys
            if row.highest_copy > by_name[name].get("count", 1):
                by_name[name]["count"] = row.highest_copy
        return list(by_name.values())

    def reading(self, origin: str) -> list[str]:
        """Return the reading's line on which properties come from which column, if any do."""
        listing = self.listing
        given = []
        for heading in (*PROPERTIES, *MEASURES):
            if any(listing.cells(heading)):
                column = listing.columns[heading]
                is_plain = folded(listing.header.at(column)) == folded(heading.name)
                given.append(heading.name if is_plain else f"{heading.name} ({listing.title(column)})")
        return [f"From {origin}: each machine's {listed(given)}"] if given else []


def find_machines(sheet: Sheet, messages: Messages) -> Listing | None:
    """Return the listing on a workbook's sheet Machines, if a known header names the machines."""
    return find_listing(sheet, messages, [MACHINE], ON_A_SHEET)


def copy_named(name: str) -> tuple[str, int] | None:
    """Split a name such as `Lathe #2` into the machine's name and the copy's number, if it has that form."""
    match = _COPY.fullmatch(name)
    return (match[1], int(match[2])) if match else None


def read_machines(
    listing: Listing,
    reader: CellReader,
    name_in: Callable[[str], str] | None = None,
    is_in_use: Callable[[str], bool] | None = None,
) -> MachineTable:
    """Read a row for each machine, and in a table of positions for each copy.

    `name_in` gives the name that a cell stands for, if that is not its own text. `is_in_use` tells whether the shop has
    a machine of some name, and so whether a row for `Lathe #2` with none for `Lathe` is about a copy.
    """
    # Each machine that has copies may have a row of its own above theirs.
    most_rows = 3 * limits.MACHINES // 2 if X in listing.columns else limits.MACHINES
    if len(listing.rows) > most_rows:
        listing.messages.sheet_problem(
            listing.sheet, str(limits.excess(len(listing.rows), limits.MACHINES, "machines"))
        )
        raise listing.messages.error()
    listing = with_measures_settled(_without_other_capacity(listing))
    name_in = name_in or reader.name
    row_reader = _RowReader(listing, reader)
    machines: dict[str, MachineRow] = {}
    for row in listing.rows:
        name = listing.get(row, MACHINE, name_in, required=True)
        if name in machines:
            cause = f"duplicate machine '{name}'; it is also in row {machines[name].row.number}"
            copies = f", or call the copies {name} #1 and {name} #2" if X in listing.columns else ""
            listing.problem(row, MACHINE, f"{cause}. Keep one row, and say how many there are under Count{copies}")
        elif name is not None:
            machines[name] = row_reader.read(row, name)
    if X in listing.columns:
        machines = _with_copies_joined(listing, machines, name_in, is_in_use or (lambda name: False))
    listing.announce()
    return MachineTable(listing, machines)


def _with_copies_joined(
    listing: Listing, rows: dict[str, MachineRow], name_in: Callable[[str], str], is_in_use: Callable[[str], bool]
) -> dict[str, MachineRow]:
    """Join the rows of each machine's copies to its own, and report a machine that is fixed though it has copies.

    A row such as `Lathe #2` is a copy if the row for `Lathe` has a count that allows it. With no such row, it is a copy
    if the shop uses `Lathe` but not `Lathe #2`. Otherwise it is a machine of its own.
    """
    machines: dict[str, MachineRow] = {}
    for name, row in rows.items():
        written, number = copy_named(name) or (name, 0)
        owner = name_in(written) if number else name
        if owner in rows:
            is_copy = rows[owner].count > 1 and 0 < number <= rows[owner].count
        else:
            is_copy = is_in_use(owner) and not is_in_use(name) and number <= limits.MACHINES
        if is_copy:
            so_far = machines.get(owner) or rows.get(owner) or MachineRow(row.row, owner, {}, False, [], None)
            machines[owner] = _with_copy(so_far, row, number, listing)
        else:
            machines.setdefault(name, row)
    for machine in machines.values():
        if machine.is_fixed and machine.count > 1:
            cause = (
                f"{machine.count} copies cannot be fixed in one place; give each copy a row and a name of its own, "
                "and put them in one pool"
            )
            listing.problem(machine.row, FIXED, cause)
    return machines


def _with_copy(machine: MachineRow, copy: MachineRow, number: int, listing: Listing) -> MachineRow:
    """Add what a copy's row says to its machine. A row's `keys` are its attributes, such as a capacity."""
    # A count of 1 on a copy's row speaks of that copy alone, and not of how many copies the machine has.
    keys = {key: value for key, value in copy.keys.items() if (key, value) != ("count", 1)}
    _report_contradictions(machine, replace(copy, keys=keys), number, listing)
    highest_copy = max(machine.highest_copy, number)
    # `cells` gives each copy's manufacturing cell. A single entry would hold for all copies, so keep at least two.
    cells = [machine.cell(index) for index in range(max(machine.count, highest_copy, 2))]
    if copy.cells:
        cells[number - 1] = copy.cell(0)
    centres = dict(machine.centres)
    if copy.centres:
        centres[number - 1] = copy.centres[0]
    return replace(
        machine,
        keys=keys | machine.keys,
        is_fixed=machine.is_fixed or copy.is_fixed,
        cells=cells,
        rate=copy.rate if machine.rate is None else machine.rate,
        centres=centres,
        highest_copy=highest_copy,
    )


def _report_contradictions(machine: MachineRow, copy: MachineRow, number: int, listing: Listing) -> None:
    """Report a copy that is unlike the others, or that has two positions."""
    differing = [key.replace("_", " ") for key, value in copy.keys.items() if machine.keys.get(key, value) != value]
    if None not in (machine.rate, copy.rate) and machine.rate != copy.rate:
        differing.append("rate")
    if differing:
        cause = (
            f"'{copy.name}' has a different {listed(differing)} from row {machine.row.number}, but copies of a "
            "machine must be identical"
        )
        listing.problem(
            copy.row,
            MACHINE,
            f"{cause}. If the machines differ, give each a name of its own and put them in the same Pool",
        )
    if copy.centres and number - 1 in machine.centres:
        listing.problem(copy.row, X, f"'{copy.name}' has a position in another row too; keep one")


def _without_other_capacity(listing: Listing) -> Listing:
    """Stop using the column of capacities if its header shows that they are no times, such as a press's tonnes."""
    if not _NO_TIME.search(listing.text(listing.header, CAPACITY)):
        return listing
    return replace(listing, columns={heading: at for heading, at in listing.columns.items() if heading != CAPACITY})


class _RowReader:
    """Reads the rows of one listing, in which each column of numbers has one decimal mark."""

    def __init__(self, listing: Listing, reader: CellReader) -> None:
        self._listing = listing
        self._reader = reader
        self._numbers = {heading: reader.numbers(listing.cells(heading)) for heading in (INSTALL_COST, RATE, CAPACITY)}
        self._measures = MeasureReader(listing, reader)

    def read(self, row: Row, name: str) -> MachineRow:
        listing = self._listing
        is_fixed, fixed_location = self._fixing(row)
        keys = {
            "install_cost": self._number(row, INSTALL_COST),
            "fixed_location": fixed_location,
            "count": listing.get(row, COUNT, self._count),
            "pool": listing.get(row, POOL, self._pool),
            "capacity": self._number(row, CAPACITY),
            "shared": listing.get(row, IS_SHARED, truth),
        }
        given = {key: value for key, value in [*keys.items(), *self._measures.keys(row).items()] if value is not None}
        cells = listing.get(row, CELL_TODAY, self._cells) or []
        centre = self._measures.centre(row)
        if is_fixed and X in listing.columns and not self._measures.has_position(row):
            listing.problem(
                row, FIXED, f"'{name}' is fixed, but has no position; give X, Y and Facing, or clear this cell"
            )
        return MachineRow(row, name, given, is_fixed, cells, self._number(row, RATE), {0: centre} if centre else {})

    def _fixing(self, row: Row) -> tuple[bool, int | None]:
        """Return whether the machine stays where it is drawn, and the location that it is fixed at.

        A yes or no under Fixed location is taken as if it stood under Fixed.
        """
        is_fixed = bool(self._listing.get(row, FIXED, truth))
        place = self._listing.text(row, FIXED_LOCATION)
        if place.isalpha() and says_yes(place) is not None:
            return is_fixed or truth(place), None
        return is_fixed, self._listing.get(row, FIXED_LOCATION, self._reader.whole)

    def _number(self, row: Row, heading: Heading) -> float | None:
        """Read the row's number under the heading. A dash means that there is none."""
        if self._listing.text(row, heading) in ("-", "–"):
            return None
        return self._listing.get(row, heading, self._numbers[heading])

    def _count(self, cell: str) -> int:
        """Read how many copies there are, which must be within the limit of machines."""
        count = self._reader.whole(cell)
        if count > limits.MACHINES:
            raise ValueError(f"the count must be at most {limits.MACHINES:,}, not {count:,}")
        return count

    def _pool(self, cell: str) -> str | None:
        """Read a pool's name. Outside our own layout, a dash or a word such as `none` means no pool."""
        if not self._reader.literal and is_no_pool(cell):
            return None
        return self._reader.name(cell)

    def _cells(self, text: str) -> list[int | None]:
        """Read today's cell, or a list of each copy's."""
        return [self._reader.cell(each) for each in re.split(" *[,;] *", text)]


def is_no_pool(cell: str) -> bool:
    """Tell whether the cell is one of the ways to write that a machine is in no pool."""
    return folded(cell) in ("", "-", "–", "—", "no", "none", "n/a", "na", "null", "nan")
