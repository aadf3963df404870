"""The Settings sheet: every single value of a shop, with what it means."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ...instances.records import require_format
from ...instances.text import suggestion
from ..tables.sheet import Sheet
from ..tables.vocabulary import spellings, squeezed
from .listing import CellReader, Listing, find_listing, one_of, truth

# The newest. A workbook has the format of its shop.
WORKBOOK_FORMAT = 2

HEADER = ("Setting", "Value", "Meaning")


class Setting(NamedTuple):
    """`path` leads to the value in a shop's JSON form, and its last key is accepted as a label too."""

    label: str
    path: tuple[str, ...]
    kind: str | tuple[str, ...]
    meaning: str


SETTINGS = (
    Setting("Name", ("name",), "name", "The shop's name in reports."),
    Setting("Cells", ("cells", "count"), "whole", "How many cells to form. If empty, a number is assumed."),
    Setting("Min size", ("cells", "min_size"), "whole", "The fewest machines in a cell."),
    Setting("Max size", ("cells", "max_size"), "whole", "The most machines in a cell. Empty means no limit."),
    Setting("Contiguous", ("cells", "contiguous"), "truth", "yes: each cell must be in one piece on the floor."),
    Setting("Row spacing", ("floor", "row_spacing"), "amount", "The distance between neighbouring rows of the floor."),
    Setting("Column spacing", ("floor", "column_spacing"), "amount", "The distance between neighbouring columns."),
    Setting(
        "Metric", ("floor", "metric"), ("rectilinear", "euclidean"), "rectilinear: along aisles. euclidean: direct."
    ),
    Setting(
        "Handling cost", ("floor", "handling_cost"), "amount", "The cost of moving one piece one unit of distance."
    ),
    Setting(
        "Intracell weight", ("moves", "intracell_weight"), "amount", "Multiplies the cost of a move inside a cell."
    ),
    Setting("Intercell weight", ("moves", "intercell_weight"), "amount", "Multiplies the cost of any other move."),
    Setting(
        "Intracell rule",
        ("moves", "intracell_rule"),
        ("family", "machines"),
        "family: only moves in the part's own cell are intracell. machines: moves in any one cell are.",
    ),
    Setting("Format", ("format",), "format", "The version of this workbook's layout. Leave it as it is."),
)
# Figure only for a shop that lists its blocked locations out of order, so that its fingerprint survives.
BLOCKED_ORDER = Setting(
    "Blocked order", ("blocked_order",), "order", "Only keeps the order; the floor says what is blocked."
)
_READ_ONLY = (Setting("Rows", ("floor", "rows"), "whole", ""), Setting("Columns", ("floor", "columns"), "whole", ""))

_BY_LABEL = {
    squeezed(label): setting
    for setting in (*SETTINGS, BLOCKED_ORDER, *_READ_ONLY)
    for label in (setting.label, setting.path[-1], " ".join(setting.path))
} | {"numberofcells": SETTINGS[1]}


def find_settings(sheet: Sheet | None, reader: CellReader) -> Listing | None:
    """The table of settings, with or without its header. A sheet with no known setting is someone else's."""
    if sheet is None or not (known := [row for row in sheet.rows if _setting(row.cells[row.filled()[0]])]):
        return None
    headers = {"setting": "settings?|parameter|key", "value": "values?", "meaning": "meaning|notes?|comments?"}
    if listing := find_listing(sheet, headers, 2, reader.messages):
        return listing
    column = known[0].filled()[0]
    rows = [row for row in sheet.rows if row.number >= known[0].number]
    return Listing(sheet, known[0]._replace(cells=[]), rows, {"setting": column, "value": column + 1}, reader.messages)


def read_settings(listing: Listing, reader: CellReader) -> dict[str, Any]:
    """The values that are given, nested as in a shop's JSON form."""
    number = reader.numbers(listing.cells("value"))
    readers: dict[Any, Callable[[str], Any]] = {
        "name": reader.name,
        "whole": reader.whole,
        "amount": number,
        "truth": truth,
        "format": lambda cell: require_format({"format": reader.whole(cell)}, WORKBOOK_FORMAT, "workbook")["format"],
        "order": lambda cell: [reader.whole(word) for word in cell.split()],
    }
    shop: dict[str, Any] = {}
    seen: dict[str, int] = {}
    for row in listing.rows:
        label = listing.get(row, "setting", str, required=bool(row.at(listing.columns["value"])))
        if label is None:
            continue
        if (setting := _setting(label)) is None:
            listing.problem(
                row, "setting", f"unknown setting '{label:.60}'{suggestion(label, (s.label for s in SETTINGS))}"
            )
        elif seen.setdefault(setting.label, row.number) != row.number:
            listing.problem(row, "setting", f"'{label}' is also set in row {seen[setting.label]}")
        elif (value := listing.get(row, "value", readers.get(setting.kind) or one_of(*setting.kind))) is not None:
            (shop.setdefault(setting.path[0], {}) if len(setting.path) > 1 else shop)[setting.path[-1]] = value
    for group, low, high in (("cells", "min_size", "max_size"), ("moves", "intracell_weight", "intercell_weight")):
        values = shop.get(group, {})
        if low in values and high in values and values[low] > values[high]:
            lower, upper = _BY_LABEL[squeezed(low)].label, _BY_LABEL[squeezed(high)].label
            cause = f"{lower} {values[low]:g} is above {upper.lower()} {values[high]:g}"
            listing.messages.problem(listing.sheet, seen[lower], listing.columns["value"], cause)
    listing.announce()
    return shop


def _setting(label: str) -> Setting | None:
    return next((_BY_LABEL[text] for text in spellings(label) if text in _BY_LABEL), None)
