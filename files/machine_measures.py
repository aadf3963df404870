"""The columns of a table of machines that a hall needs: sizes, clearances and today's positions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..instances.errors import InputError
from ..instances.position import DIRECTIONS, Position
from ..instances.text import listed
from .lengths import UNIT_SUFFIX, LengthReader, Measure
from .listing import CellReader, Heading, Listing, columns_of
from .tables.header import SEARCHED_ROWS
from .tables.sheet import Row, Sheet


def length_heading(name: str, words: str) -> Heading:
    """Make the heading of a column of lengths, whose header may end in a unit."""
    return Heading(name, f"(?:{words}){UNIT_SUFFIX}")


def _dimension(name: str, words: str) -> Heading:
    """Make the heading of one dimension of a machine, which its first letter may stand for."""
    return length_heading(name, f"(?:machine|footprint|overall)?{name}|{name[0]}|{words}")


def _clearance(name: str, words: str) -> Heading:
    """Make the heading of the clearance on one side."""
    return length_heading(f"{name} clearance", f"(?:{words})clearances?|clearances?(?:at|to|in)?(?:the)?(?:{words})")


def _coordinate(axis: str) -> Heading:
    """Make the heading of one coordinate of a machine's middle."""
    around = "(?:pos|position|cent(?:er|re)|coord|coordinate|today|current)?"
    return length_heading(axis.upper(), f"{around}{axis}{around}")


WIDTH = _dimension("width", "breite|largeur|폭")
DEPTH = _dimension("depth", "tiefe|profondeur|깊이")
# Beside only one of the two above, these stand for the other.
_LENGTH = _dimension("length", "lange|laenge|longueur|길이")
_HEIGHT = _dimension("height", "hohe|hoehe")
CLEARANCE = length_heading("clearance", "clearances?")
SIDES = _clearance("side", "sides?")
FRONT = _clearance("front", "front")
BACK = _clearance("back", "back|rear")
X = _coordinate("x")
Y = _coordinate("y")
FACING = Heading("facing", "facing|faces", vague_words="orientation|direction")
# Only a workbook that was written from a shop in JSON needs these.
FIXED_LOAD_POINT = Heading("fixed load point", "fixedloadpoint")
HOME_LOAD_POINT = Heading("home load point", "homeloadpoint")
RELOCATION_COST = Heading("relocation cost", "homerelocationcost")

CLEARANCE_BY_SIDE = {"sides": SIDES, "front": FRONT, "back": BACK}
POSITION = (X, Y, FACING)
# The clearances by side come first, since `Clearance (front)` would pass for the plain one.
MEASURES = (WIDTH, DEPTH, _LENGTH, _HEIGHT, SIDES, FRONT, BACK, CLEARANCE, *POSITION)
EXACT_KEYS = (FIXED_LOAD_POINT, HOME_LOAD_POINT, RELOCATION_COST)

_FACING_BY_LETTER = {facing[0]: facing for facing in DIRECTIONS}


def has_positions(sheet: Sheet) -> bool:
    """Tell whether any row of the sheet that could be a header has X, Y and Facing."""
    return any(len(columns_of(row, POSITION)) == len(POSITION) for row in sheet.rows[:SEARCHED_ROWS])


def with_measures_settled(listing: Listing) -> Listing:
    """Choose the two columns that are the footprint, and stop using any measure that is incomplete.

    Width and Depth are the footprint if both are there. Otherwise it is the first two of Length, Width, Depth and
    Height, since a plan often calls its second side the height. A position needs all of X, Y and Facing.
    """
    columns = dict(listing.columns)
    dimensions = [columns.pop(each) for each in (_LENGTH, WIDTH, DEPTH, _HEIGHT) if each in columns]
    if WIDTH in listing.columns and DEPTH in listing.columns:
        dimensions = [listing.columns[WIDTH], listing.columns[DEPTH]]
    if len(dimensions) >= 2:
        columns[WIDTH], columns[DEPTH] = dimensions[:2]
    if missing := [heading for heading in POSITION if heading not in columns]:
        if missing == [FACING] and any(listing.cells(X)):
            listing.messages.notes.append(
                "X and Y were not used as today's positions, because there is no column headed Facing."
            )
        columns = {heading: column for heading, column in columns.items() if heading not in POSITION}
    return replace(listing, columns=columns)


class MeasureReader:
    """Reads the measures in the rows of one listing, in the shop's unit."""

    def __init__(self, listing: Listing, reader: CellReader) -> None:
        self._listing = listing
        self._sizes = LengthReader(listing, reader, [WIDTH, DEPTH], Measure.SIZE)
        self._clearances = LengthReader(listing, reader, [CLEARANCE, SIDES, FRONT, BACK], Measure.CLEARANCE)
        self._coordinates = LengthReader(listing, reader, [X, Y], Measure.COORDINATE)
        self._cost = reader.numbers(listing.cells(RELOCATION_COST))

    def keys(self, row: Row) -> dict[str, Any]:
        """Return the row's keys of a machine's JSON form. Those that it does not give are None."""
        return {
            "width": self._sizes.get(row, WIDTH),
            "depth": self._sizes.get(row, DEPTH),
            "clearance": self._clearance(row),
            "fixed_location": self._listing.get(row, FIXED_LOAD_POINT, _load_point),
            "home": self._listing.get(row, HOME_LOAD_POINT, _load_point),
            "relocation_cost": self._listing.get(row, RELOCATION_COST, self._cost),
        }

    def centre(self, row: Row) -> Position | None:
        """Return the middle of the machine and the way it faces, if the row says where it stands."""
        if not self.has_position(row):
            return None
        if empty := [heading for heading in POSITION if not self._listing.text(row, heading)]:
            cause = (
                f"a position needs X, Y and Facing; fill in {listed(each.name for each in empty)}, or clear all three"
            )
            self._listing.problem(row, empty[0], cause)
            return None
        x = self._coordinates.get(row, X, required=True)
        y = self._coordinates.get(row, Y, required=True)
        facing = self._listing.get(row, FACING, _facing)
        if x is None or y is None or facing is None:
            return None
        return Position.from_dict({"x": x, "y": y, "facing": facing})

    def has_position(self, row: Row) -> bool:
        """Tell whether the row has a coordinate."""
        return any(self._listing.text(row, heading) not in ("", "-", "–") for heading in (X, Y))

    def _clearance(self, row: Row) -> float | dict[str, float] | None:
        """Read the clearance. One that is given for a side replaces, on that side, the one for all."""
        all_round = self._clearances.get(row, CLEARANCE)
        by_side = {side: self._clearances.get(row, heading) for side, heading in CLEARANCE_BY_SIDE.items()}
        return clearance_of(all_round, by_side)


def clearance_of(all_round: float | None, by_side: dict[str, float | None]) -> float | dict[str, float] | None:
    """Return a clearance in its JSON form. A side that is not given has the one for all sides, or else none."""
    if all(room is None for room in by_side.values()):
        return all_round
    return {side: all_round or 0.0 if room is None else room for side, room in by_side.items()}


def load_point_text(position: Position) -> str:
    """Write a load point with every digit, as `14.2 10.0 west`."""
    return f"{position.x!r} {position.y!r} {position.facing}"


def _load_point(cell: str) -> Position:
    """Read what `load_point_text` wrote."""
    try:
        x, y, facing = cell.split()
        return Position.from_dict({"x": float(x), "y": float(y), "facing": facing})
    except (ValueError, InputError):
        raise ValueError(f"must be x, y and a facing, such as '14.2 10 west', not '{cell:.40}'") from None


def _facing(cell: str) -> str:
    """Read a point of the compass, or its first letter."""
    word = _FACING_BY_LETTER.get(cell.casefold(), cell.casefold())
    if word not in DIRECTIONS:
        raise ValueError(f"must be north, east, south or west, not '{cell:.40}'")
    return word
