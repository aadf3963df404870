"""The Hall sheet: the hall's own values, then a table of its aisles, and one of its obstacles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...instances.errors import InputError
from ...instances.floors.proposal import PITCH
from ...instances.hall import METRES_PER_UNIT, Aisle, Clearance, Hall, Obstacle
from ...instances.records import Record
from ...instances.text import option, suggestion
from ...instances.units import METRE, Conversion
from ..lengths import LengthReader, Measure, unit_in
from ..listing import CellReader, Heading, Listing, columns_of, one_of
from ..machine_measures import BACK, CLEARANCE, CLEARANCE_BY_SIDE, FRONT, SIDES, clearance_of, length_heading
from ..tables.sheet import Row, Sheet, letters
from .settings import HEADER, LABEL, VALUE
from .writing import Value, Writer

_WIDTH = length_heading("width", "width")
_DEPTH = length_heading("depth", "depth")
_UNIT = Heading("unit", "units?")
_PITCH = length_heading("pitch", "pitch")
_MAX_GAP = length_heading("max gap", "max(?:imum)?gap")
# The hall's own values, with what each means.
_MEANINGS = {
    _WIDTH: "The hall's size from west to east, along X. The south-west corner is at X = 0, Y = 0.",
    _DEPTH: "The hall's size from south to north, along Y.",
    _UNIT: "The unit of every length in this workbook: m, cm, mm, ft or in.",
    _PITCH: "Machines are placed along an aisle in steps of this length.",
    CLEARANCE: "The free space to keep around each machine that has no clearance of its own.",
    SIDES: "If given, this replaces the clearance on a machine's left and right.",
    FRONT: "If given, this replaces the clearance between a machine and its aisle.",
    BACK: "If given, this replaces the clearance behind a machine.",
    _MAX_GAP: "The widest gap between neighbours in a contiguous cell. If empty, the widest machine's width is used.",
}

_AISLE = Heading("aisle", "aisles?")
_OBSTACLE = Heading("obstacle", "obstacles?")
_ENDS = tuple(length_heading(f"{end} {axis}", end + axis.lower()) for end in ("start", "end") for axis in "XY")
_CORNER = tuple(length_heading(axis, axis.lower()) for axis in "XY")
_AISLE_HEADINGS = (_AISLE, *_ENDS, _WIDTH)
_OBSTACLE_HEADINGS = (_OBSTACLE, *_CORNER, _WIDTH, _DEPTH)

_NAME_COLUMN_WIDTH = 24
_COLUMN_WIDTH = 12


def write_hall(writer: Writer, title: str, hall: Hall) -> None:
    """Add the sheet, with an empty row after each of its three parts."""
    sheet = writer.new_sheet(title)
    for column in range(len(_AISLE_HEADINGS)):
        sheet.column_dimensions[letters(column)].width = _COLUMN_WIDTH if column else _NAME_COLUMN_WIDTH
    values = _own_values(hall)
    sheet.append([writer.cell(sheet, title, "header") for title in HEADER])
    for heading, meaning in _MEANINGS.items():
        row = [writer.cell(sheet, _title(heading)), writer.cell(sheet, values.get(heading), "centre")]
        sheet.append([*row, writer.cell(sheet, meaning)])
    aisles = [(each.name, *each.start, *each.end, each.width) for each in hall.aisles]
    obstacles = [(each.name, each.x, each.y, each.width, each.depth) for each in hall.obstacles]
    _append_table(writer, sheet, _AISLE_HEADINGS, aisles)
    _append_table(writer, sheet, _OBSTACLE_HEADINGS, obstacles)


def _own_values(hall: Hall) -> dict[Heading, Value]:
    """Return the hall's values that are neither aisles nor obstacles."""
    values: dict[Heading, Value] = {_WIDTH: hall.width, _DEPTH: hall.depth, _UNIT: hall.unit, _PITCH: hall.pitch}
    values[_MAX_GAP] = hall.max_gap
    if isinstance(hall.clearance, Clearance):
        return values | {CLEARANCE_BY_SIDE[side]: room for side, room in hall.clearance}
    return values | {CLEARANCE: hall.clearance}


def _append_table(writer: Writer, sheet: Any, headings: Sequence[Heading], rows: Sequence[Sequence[Any]]) -> None:
    """Append an empty row, a header, and rows that each have a name and then numbers."""
    first, *others = map(_title, headings)
    sheet.append([])
    sheet.append(
        [writer.cell(sheet, first, "header"), *(writer.cell(sheet, each, "header", "centre") for each in others)]
    )
    for name, *numbers in rows:
        sheet.append([writer.cell(sheet, name), *(writer.cell(sheet, number, "centre") for number in numbers)])


def _title(heading: Heading) -> str:
    """Return a heading's name as the sheet shows it."""
    return heading.name[0].upper() + heading.name[1:]


class _Parts(NamedTuple):
    """The three parts of the sheet."""

    own: Listing
    aisles: Listing | None
    obstacles: Listing | None


def shows_a_hall(sheet: Sheet) -> bool:
    """Tell whether the sheet has a table of aisles. Someone else's sheet of the same name has none."""
    return any(_heads(row, _AISLE_HEADINGS) for row in sheet.rows)


def read_hall(sheet: Sheet, reader: CellReader) -> Hall:
    """Read the hall. Its problems are raised at once, since the other sheets' lengths depend on its unit."""
    messages = reader.messages
    parts = _split(sheet, reader)
    fields = _read_own_values(parts.own, reader)
    messages.raise_problems()
    # The tables' lengths are in this unit unless a header says otherwise, so nothing need be guessed.
    reader = replace(reader, literal=True, hall=Hall.model_construct(**fields))
    fields["aisles"] = _read_aisles(parts.aisles, reader) if parts.aisles else []
    fields["obstacles"] = _read_obstacles(parts.obstacles, reader) if parts.obstacles else []
    if parts.aisles is None or not parts.aisles.rows:
        header = ", ".join(map(_title, _AISLE_HEADINGS))
        remedy = f"list them under {header}, or delete the sheet and give {option('hall', 'WxD')}"
        messages.sheet_problem(sheet, f"has no aisle; {remedy}")
    messages.raise_problems()
    try:
        return Hall.from_dict(fields)
    except InputError as error:
        raise InputError([sheet.about(problem) for problem in error.problems], messages.label) from None


def _heads(row: Row, headings: Sequence[Heading]) -> bool:
    """Tell whether the row is the header of a table with these headings, or with most of them."""
    columns = columns_of(row, headings)
    return headings[0] in columns and len(columns) > len(headings) / 2


def _split(sheet: Sheet, reader: CellReader) -> _Parts:
    """Give each row to the part whose header is the last above it."""
    first = sheet.rows[0].filled()[0]
    current = own = Listing(sheet, Row(0, []), [], {LABEL: first, VALUE: first + 1}, reader.messages)
    tables: dict[Heading, Listing] = {}
    for row in sheet.rows:
        headings = next((each for each in (_AISLE_HEADINGS, _OBSTACLE_HEADINGS) if _heads(row, each)), None)
        if headings is None:
            current.rows.append(row)
            continue
        current = Listing(sheet, row, [], columns_of(row, headings), reader.messages)
        if tables.setdefault(headings[0], current) is not current:
            current.problem(row, headings[0], "begins a second table of the same kind; join the two into one")
        for heading in headings:
            if heading not in current.columns:
                current.problem(row, headings[0], f"this header lacks {_title(heading)}; add that column")
    return _Parts(own, tables.get(_AISLE), tables.get(_OBSTACLE))


def _read_own_values(listing: Listing, reader: CellReader) -> dict[str, Any]:
    """Return the hall's own values in their JSON form."""
    rows = _row_of_each_value(listing)
    unit = listing.get(rows[_UNIT], VALUE, one_of(*METRES_PER_UNIT)) if _UNIT in rows else None
    unit = unit or METRE
    number = reader.numbers(listing.cells(VALUE))
    lengths = {}
    for heading, row in rows.items():
        if heading != _UNIT and (length := listing.get(row, VALUE, number)) is not None:
            lengths[heading] = Conversion(unit_in(listing.text(row, LABEL)) or unit, unit).length(length)
    for heading in (_WIDTH, _DEPTH):
        if heading not in rows:
            listing.messages.sheet_problem(listing.sheet, f"gives no {_title(heading)}; add it under Setting and Value")
    if _PITCH not in lengths:
        lengths[_PITCH] = Conversion(METRE, unit).length(PITCH)
        listing.messages.notes.append(
            f"Assumed a pitch of {PITCH} m (Pitch on sheet '{listing.sheet.name}' changes that)."
        )
    clearance = clearance_of(
        lengths.get(CLEARANCE), {side: lengths.get(each) for side, each in CLEARANCE_BY_SIDE.items()}
    )
    fields = {"width": _WIDTH, "depth": _DEPTH, "pitch": _PITCH, "max_gap": _MAX_GAP}
    return {key: lengths.get(heading) for key, heading in fields.items()} | {
        "unit": unit,
        "clearance": clearance or 0.0,
    }


def _row_of_each_value(listing: Listing) -> dict[Heading, Row]:
    """Find the row that gives each of the hall's own values, and report labels that are unknown or repeated."""
    rows: dict[Heading, Row] = {}
    for row in listing.rows:
        label = listing.text(row, LABEL)
        if not listing.text(row, VALUE) or LABEL.is_own_word(label):
            continue
        # `Clearance (front)` would pass for the plain clearance too, so that is tried after those by side.
        heading = next((each for each in reversed(_MEANINGS) if each.is_own_word(label)), None)
        if heading is None:
            hint = suggestion(label, map(_title, _MEANINGS))
            listing.problem(row, LABEL, f"unknown setting '{label:.60}'{hint}; correct it, or delete the row")
        elif rows.setdefault(heading, row) is not row:
            listing.problem(row, LABEL, f"'{label}' is also set in row {rows[heading].number}; keep one")
    return rows


def _read_aisles(listing: Listing, reader: CellReader) -> list[Record]:
    """Read each aisle. One with no name is numbered."""
    coordinates = LengthReader(listing, reader, _ENDS, Measure.COORDINATE)
    widths = LengthReader(listing, reader, [_WIDTH], Measure.CLEARANCE)
    aisles = []
    for number, row in enumerate(listing.rows, 1):
        ends = [coordinates.get(row, heading, required=True) for heading in _ENDS]
        width = widths.get(row, _WIDTH, required=True)
        name = listing.get(row, _AISLE, reader.name) or f"Aisle {number}"
        if None not in (*ends, width):
            fields = {"name": name, "start": ends[:2], "end": ends[2:], "width": width}
            aisles += _validated(Aisle, fields, listing, row)
    listing.announce_columns()
    return aisles


def _read_obstacles(listing: Listing, reader: CellReader) -> list[Record]:
    """Read each obstacle."""
    coordinates = LengthReader(listing, reader, _CORNER, Measure.COORDINATE)
    sizes = LengthReader(listing, reader, [_WIDTH, _DEPTH], Measure.CLEARANCE)
    obstacles = []
    for row in listing.rows:
        x, y = (coordinates.get(row, heading, required=True) for heading in _CORNER)
        width, depth = (sizes.get(row, heading, required=True) for heading in (_WIDTH, _DEPTH))
        name = listing.get(row, _OBSTACLE, reader.name) or Obstacle.model_fields["name"].default
        if None not in (x, y, width, depth):
            fields = {"name": name, "x": x, "y": y, "width": width, "depth": depth}
            obstacles += _validated(Obstacle, fields, listing, row)
    listing.announce_columns()
    return obstacles


def _validated(kind: type[Record], fields: dict[str, Any], listing: Listing, row: Row) -> list[Record]:
    """Return a list with the row's record, or an empty one if it has problems, which are reported at the row."""
    try:
        return [kind.from_dict(fields)]
    except InputError as error:
        for problem in error.problems:
            listing.messages.problem(listing.sheet, row.number, None, f"'{fields['name']:.60}' {problem}")
        return []
