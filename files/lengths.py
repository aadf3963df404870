"""Columns of lengths, whose unit a header may give, as in `w[mm]`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

from ..instances import limits
from ..instances.hall import METRES_PER_UNIT, Hall
from ..instances.text import listed
from ..instances.units import METRE, Conversion
from .listing import CellReader, Heading, Listing
from .tables.numbers import NumberReader, marks_shown
from .tables.sheet import Row

_SPELLINGS = {
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "m": "m|met(?:er|re)s?",
    "ft": "ft|feet|foot",
    "in": "in|inch|inches",
}
# What may follow a heading's own word once the header is squeezed, as in `Width in mm`.
UNIT_SUFFIX = f"(?:(?:in)?(?:{'|'.join(_SPELLINGS.values())}))?"
# Units that a header may well have, but that a hall cannot.
_OTHER_UNITS = "dm|km|yds?|yards?|px|pixels?"
# No machine is smaller than this, in metres. A guess at the unit that would make one so is refused.
_LEAST_LIKELY_SIZE = 0.02


class Measure(Enum):
    """What a length measures."""

    SIZE = auto()
    CLEARANCE = auto()
    COORDINATE = auto()


class _Range(NamedTuple):
    """The metres between which the largest length of a table usually lies."""

    least: float
    most: float


_USUAL = {
    Measure.SIZE: _Range(0.2, 60.0),
    Measure.CLEARANCE: _Range(0.02, 10.0),
    Measure.COORDINATE: _Range(0.5, 900.0),
}


def unit_in(header: str) -> str | None:
    """Return the unit of length that a header names after its first word, if it names one.

    A closing " or ' means inches or feet. The unit may also be joined to the first word, as in `widthmm`.
    """
    if re.search(r"""["″”]\s*[\])]?$""", header):
        return "in"
    if re.search(r"""['′’]\s*[\])]?$""", header):
        return "ft"
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header).lower())
    for word in words[1:]:
        for unit, spellings in _SPELLINGS.items():
            # Before another word, `in` is no unit.
            if re.fullmatch(spellings, word) and (word != "in" or word == words[-1]):
                return unit
    joined = re.search("(?:mm|cm|ft)$", words[0]) if words else None
    return joined[0] if joined else None


def _split_unit(cell: str) -> tuple[str, str | None]:
    """Split a cell such as `4200 mm` into its number and its unit. Any other is returned whole, with no unit."""
    if type(cell) is str and (match := re.fullmatch(r"(.*[0-9]) ?([A-Za-z]+)", cell)):
        for unit, spellings in _SPELLINGS.items():
            if re.fullmatch(spellings, match[2].lower()):
                return match[1], unit
    return cell, None


class LengthReader:
    """Reads a listing's columns of one measure, and converts them to the shop's unit."""

    def __init__(self, listing: Listing, reader: CellReader, headings: Sequence[Heading], measure: Measure) -> None:
        self._listing = listing
        self._measure = measure
        self._hall = reader.hall
        self._unit = METRE if reader.hall is None else reader.hall.unit
        # Only the numbers that have no unit beside them need one from their header.
        cells = {heading: list(map(_split_unit, filter(None, listing.cells(heading)))) for heading in headings}
        self._bare = {heading: [number for number, unit in own if unit is None] for heading, own in cells.items()}
        self._numbers = NumberReader(reader.decimal, marks_shown(number for own in cells.values() for number, _ in own))
        self._units = {heading: self._unit_in_header(heading) for heading in headings}
        unlabelled = [heading for heading in headings if self._bare[heading] and self._units[heading] is None]
        if unlabelled and not reader.literal:
            self._units |= dict.fromkeys(unlabelled, self._likeliest_unit(unlabelled))

    def get(self, row: Row, heading: Heading, required: bool = False) -> float | None:
        """Return the row's length under the heading. A dash means that there is none."""
        if not required and self._listing.text(row, heading) in ("-", "–"):
            return None
        return self._listing.get(row, heading, lambda cell: self._length(cell, self._units[heading]), required)

    def _length(self, cell: str, unit_of_column: str | None) -> float:
        """Read one length, and refuse what the measure cannot be."""
        number, unit = _split_unit(cell)
        read = self._numbers.signed if self._measure is Measure.COORDINATE else self._numbers.read
        length = Conversion(unit or unit_of_column or self._unit, self._unit).length(read(number))
        if abs(length) > limits.LENGTH:
            raise ValueError(f"must be at most {limits.LENGTH:,.0f} {self._unit}, not {cell:.40}")
        if self._measure is Measure.SIZE and length < limits.LEAST_SIZE:
            raise ValueError(f"must be at least {limits.LEAST_SIZE} {self._unit}, not {cell:.40}")
        return length

    def _unit_in_header(self, heading: Heading) -> str | None:
        """Return the unit in a column's header, and report one that cannot be used."""
        header = self._listing.text(self._listing.header, heading)
        if other := re.search(rf"(?i)[\s\[(_]({_OTHER_UNITS})\b", header):
            cause = f"lengths cannot be in {other[1]}; give them in one of {listed(METRES_PER_UNIT)}"
            self._listing.problem(self._listing.header, heading, cause)
        return unit_in(header)

    def _likeliest_unit(self, headings: list[Heading]) -> str:
        """Choose the unit of columns whose headers have none, and note it.

        It is the first in which the lengths are usual ones, of the other headers' units, the shop's, mm and m.
        """
        listing = self._listing
        of_others = [unit_in(listing.header.at(column)) for column in listing.columns.values()]
        candidates = [*filter(None, of_others), self._unit, "mm", METRE]
        magnitudes = self._magnitudes(headings)
        largest = max(magnitudes, default=0.0)
        usual = _usual_range(self._measure, self._hall)
        fitting = [unit for unit in candidates if usual.least <= largest * METRES_PER_UNIT[unit] <= usual.most]
        unit = next(iter(fitting), candidates[0])
        titles = listed(listing.title(listing.columns[heading]) for heading in headings)
        example = f"'{listing.text(listing.header, headings[0]):.60} [cm]'"
        if fitting and self._measure is Measure.SIZE and min(magnitudes) * METRES_PER_UNIT[unit] < _LEAST_LIKELY_SIZE:
            cause = f"{titles} seem to mix units, with lengths from {min(magnitudes):,.10g} to {largest:,.10g}"
            listing.problem(listing.header, headings[0], f"{cause}; use one unit, and give it as in {example}")
        elif largest and not fitting and self._hall is None:
            cause = f"the unit of {titles} is unclear, with lengths up to {largest:,.10g}; give it as in {example}"
            listing.problem(listing.header, headings[0], cause)
        listing.messages.notes.append(
            f"Took {titles} to be in {unit}. For another unit, put it in the header, as in {example}."
        )
        return unit

    def _magnitudes(self, headings: list[Heading]) -> list[float]:
        """List the numbers above 0 under these headings, without signs. Faulty cells are reported with their rows."""
        magnitudes = []
        for heading in headings:
            for cell in self._bare[heading]:
                with suppress(ValueError):
                    magnitudes.append(abs(self._numbers.signed(cell)))
        return [each for each in magnitudes if each > 0]


def _usual_range(measure: Measure, hall: Hall | None) -> _Range:
    """Return the usual range of a measure, widened to the size of any hall that is known."""
    usual = _USUAL[measure]
    if hall is None or measure is Measure.CLEARANCE:
        return usual
    longer_wall = max(hall.width, hall.depth) * METRES_PER_UNIT[hall.unit]
    return usual._replace(most=max(usual.most, longer_wall))
