"""The Settings sheet: every single value of a shop, with what it means."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from ...instances.records import require_format
from ...instances.text import suggestion
from ..listing import CellReader, Heading, Listing, find_listing, one_of, truth
from ..tables.sheet import Row, Sheet
from ..tables.vocabulary import spellings, squeezed

# The newest. A workbook has the format of its shop.
WORKBOOK_FORMAT = 3

HEADER = ("Setting", "Value", "Meaning")


LABEL = Heading("setting", "settings?|parameter|key")
VALUE = Heading("value", "values?")
_MEANING = Heading("meaning", "meaning|notes?|comments?")


class ValueKind(Enum):
    """What a setting's cell must hold."""

    NAME = auto()
    WHOLE = auto()
    AMOUNT = auto()
    TRUTH = auto()
    CHOICE = auto()  # one of the setting's `choices`
    FORMAT = auto()  # a version of the layout that this release can read
    LOCATIONS = auto()  # whole numbers with spaces between them


class Setting(NamedTuple):
    """`path` leads to the value in a shop's JSON form, and its last key is accepted as a label too."""

    label: str
    path: tuple[str, ...]
    kind: ValueKind
    meaning: str
    choices: tuple[str, ...] = ()


_CELLS = Setting(
    "Cells",
    ("cells", "count"),
    ValueKind.WHOLE,
    "How many cells to form. If this is empty, Cellwright chooses a number and says so.",
)
_MIN_SIZE = Setting("Min size", ("cells", "min_size"), ValueKind.WHOLE, "The fewest machines in a cell.")
_MAX_SIZE = Setting(
    "Max size", ("cells", "max_size"), ValueKind.WHOLE, "The most machines in a cell. Empty means no limit."
)
_INTRACELL = Setting(
    "Intracell weight", ("moves", "intracell_weight"), ValueKind.AMOUNT, "Multiplies the cost of a move inside a cell."
)
_INTERCELL = Setting(
    "Intercell weight", ("moves", "intercell_weight"), ValueKind.AMOUNT, "Multiplies the cost of any other move."
)
SETTINGS = (
    Setting("Name", ("name",), ValueKind.NAME, "The shop's name in reports."),
    _CELLS,
    _MIN_SIZE,
    _MAX_SIZE,
    Setting(
        "Contiguous",
        ("cells", "contiguous"),
        ValueKind.TRUTH,
        "Enter yes if each cell must be in one piece on the floor.",
    ),
    Setting(
        "Row spacing",
        ("floor", "row_spacing"),
        ValueKind.AMOUNT,
        "The distance between neighbouring rows of the floor.",
    ),
    Setting(
        "Column spacing", ("floor", "column_spacing"), ValueKind.AMOUNT, "The distance between neighbouring columns."
    ),
    Setting(
        "Metric",
        ("floor", "metric"),
        ValueKind.CHOICE,
        "Enter rectilinear to measure along rows and columns, or euclidean to measure in a straight line.",
        ("rectilinear", "euclidean"),
    ),
    Setting(
        "Handling cost",
        ("floor", "handling_cost"),
        ValueKind.AMOUNT,
        "The cost of one trip over one unit of distance. A trip carries one piece, unless Pieces per trip is given.",
    ),
    _INTRACELL,
    _INTERCELL,
    Setting(
        "Intracell rule",
        ("moves", "intracell_rule"),
        ValueKind.CHOICE,
        "Which moves count as inside a cell. With machines, both machines must be in the same cell. With family, the "
        "part must belong to that cell too.",
        ("family", "machines"),
    ),
    Setting("Format", ("format",), ValueKind.FORMAT, "The version of this workbook's layout. Leave it as it is."),
)
# The paths of the settings that a shop in a hall does not have.
PATHS_OF_A_GRID = (("floor", "row_spacing"), ("floor", "column_spacing"), ("floor", "metric"))
# Written only for a shop that lists its blocked locations out of order, so that its fingerprint survives.
BLOCKED_ORDER = Setting(
    "Blocked order",
    ("blocked_order",),
    ValueKind.LOCATIONS,
    "This only keeps the order of the blocked locations. To block a location, mark it on the floor.",
)
# These are read but never written, since the drawn floor gives them.
_GRID_SETTINGS = (
    Setting("Rows", ("floor", "rows"), ValueKind.WHOLE, ""),
    Setting("Columns", ("floor", "columns"), ValueKind.WHOLE, ""),
)
# In each pair, the first must not be above the second.
_ORDERED_PAIRS = ((_MIN_SIZE, _MAX_SIZE), (_INTRACELL, _INTERCELL))

_BY_LABEL = {
    squeezed(label): setting
    for setting in (*SETTINGS, BLOCKED_ORDER, *_GRID_SETTINGS)
    for label in (setting.label, setting.path[-1], " ".join(setting.path))
} | {"numberofcells": _CELLS}


def find_settings(sheet: Sheet, reader: CellReader) -> Listing | None:
    """Find the table of settings, with or without its header. A sheet with no known setting is someone else's."""
    first = next((row for row in sheet.rows if _setting_called(row.at(row.filled()[0]))), None)
    if first is None:
        return None
    if listing := find_listing(sheet, reader.messages, [LABEL, VALUE], [_MEANING]):
        return listing
    column = first.filled()[0]
    rows = [row for row in sheet.rows if row.number >= first.number]
    return Listing(sheet, first._replace(cells=[]), rows, {LABEL: column, VALUE: column + 1}, reader.messages)


def read_settings(listing: Listing, reader: CellReader) -> dict[str, Any]:
    """Return the values that are given, nested as in a shop's JSON form."""
    rows = _row_of_each_setting(listing)
    values = {}
    for setting, row in rows.items():
        value = listing.get(row, VALUE, _value_reader(setting, listing, reader))
        if value is not None:
            values[setting] = value
    for lower, upper in _ORDERED_PAIRS:
        if lower in values and upper in values and values[lower] > values[upper]:
            cause = f"{lower.label} {values[lower]:g} is above {upper.label.lower()} {values[upper]:g}"
            listing.problem(rows[lower], VALUE, f"{cause}; change one of the two")
    listing.announce()
    return _nested(values)


def _row_of_each_setting(listing: Listing) -> dict[Setting, Row]:
    """Find the row that gives each setting, and report labels that are unknown or repeated."""
    rows: dict[Setting, Row] = {}
    for row in listing.rows:
        label = listing.get(row, LABEL, str, required=bool(listing.text(row, VALUE)))
        if label is None:
            continue
        setting = _setting_called(label)
        if setting is None:
            hint = suggestion(label, (known.label for known in SETTINGS))
            listing.problem(row, LABEL, f"unknown setting '{label:.60}'{hint}; correct it, or delete the row")
        elif setting in rows:
            listing.problem(row, LABEL, f"'{label}' is also set in row {rows[setting].number}; keep one")
        else:
            rows[setting] = row
    return rows


def _value_reader(setting: Setting, listing: Listing, reader: CellReader) -> Callable[[str], Any]:
    """Return the function that reads this setting's cell."""

    def version(cell: str) -> Any:
        return require_format({"format": reader.whole(cell)}, WORKBOOK_FORMAT, "workbook")["format"]

    def locations(cell: str) -> list[int]:
        return [reader.whole(word) for word in cell.split()]

    readers: dict[ValueKind, Callable[[str], Any]] = {
        ValueKind.NAME: reader.name,
        ValueKind.WHOLE: reader.whole,
        ValueKind.AMOUNT: reader.numbers(listing.cells(VALUE)),
        ValueKind.TRUTH: truth,
        ValueKind.CHOICE: one_of(*setting.choices),
        ValueKind.FORMAT: version,
        ValueKind.LOCATIONS: locations,
    }
    return readers[setting.kind]


def _nested(values: dict[Setting, Any]) -> dict[str, Any]:
    """Put each value where its setting's path leads."""
    shop: dict[str, Any] = {}
    for setting, value in values.items():
        *groups, key = setting.path
        place = shop
        for group in groups:
            place = place.setdefault(group, {})
        place[key] = value
    return shop


def _setting_called(label: str) -> Setting | None:
    """Look up a setting by its label, with or without a unit in brackets."""
    return next((_BY_LABEL[text] for text in spellings(label) if text in _BY_LABEL), None)
