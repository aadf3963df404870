"""Times as exports give them: in a unit, for a number of pieces, or as a duration such as 1:30 or 1h 30m."""

from __future__ import annotations

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from .sheet import Duration, Unusable


class Unit(StrEnum):
    """A unit of time."""

    DAYS = "days"
    HOURS = "hours"
    MINUTES = "minutes"
    SECONDS = "seconds"

    @property
    def seconds(self) -> int:
        return _SECONDS[self]


_SECONDS = {Unit.DAYS: 86400, Unit.HOURS: 3600, Unit.MINUTES: 60, Unit.SECONDS: 1}
_WORDS = {
    Unit.DAYS: "days?",
    Unit.HOURS: "hh?|hrs?|hours?|stunden?",
    Unit.MINUTES: "mins?|minutes?|minuten|mm ss|분",
    Unit.SECONDS: "s|secs?|seconds?|sek|초",
}
_UNIT = "|".join(_WORDS.values())
_PIECE = "(?:piece|part|pc|unit|item|ea|each|st|stk|stück)s?"
_DECIMAL = r"\d+(?:[.,]\d+)?"
_CLOCK = re.compile(rf"(?:(?P<days>\d+) days?,? )?(?P<hours>\d+):(?P<minutes>[0-5]\d)(?::(?P<seconds>{_DECIMAL}))?")
# A number and a unit for each of the units in turn, as in `1h 30m`. With P and T it is ISO 8601, as in `PT36S`.
_TERMS = re.compile(
    "p?" + "".join(rf"t?(?:(?P<{unit}>{_DECIMAL}) ?(?:{unit[0]}|{words})\.?,? ?)?" for unit, words in _WORDS.items())
)
_LONGEST_DURATION = 40
# Epicor's codes for a production standard.
STANDARD_FORMATS = {"HP": "h/pc", "MP": "min/pc", "PH": "pc/h", "PM": "pc/min", "HR": "fixed h"}

# The `pieces` of a time that is for a whole lot.
LOT = 0.0


class Basis(NamedTuple):
    """What is said of a time: its unit, the pieces that it is for, and whether it is really pieces per unit."""

    unit: Unit | None = None
    pieces: float | None = None
    is_speed: bool = False


@lru_cache(maxsize=1024)
def basis_of(text: str) -> Basis:
    """Return what a header or a cell such as `Time (min/100)`, `per_batch` or `Parts/Hr` says.

    The patterns are tried in turn: a speed, a count of pieces, a whole lot, and one piece. A title such as Job Time
    only begins with a word for a lot, and does not count as one.
    """
    words = _as_words(text)
    unit = next((unit for unit, word in _WORDS.items() if re.search(rf"\b(?:{word})\b", words)), None)
    if re.search(rf"\b{_PIECE} per (?:{_UNIT})\b", words):
        return Basis(unit, 1.0, is_speed=True)
    if count := re.search(rf"(?:^|\bper )([1-9]\d*)(?: {_PIECE}|$)", words):
        return Basis(unit, float(count[1]))
    if re.search(r"(?:^|\bper )(?:lot|batch|order|job|load|los|fixed)\b", words) and not words.startswith("job "):
        return Basis(unit, LOT)
    return Basis(unit, 1.0 if re.search(rf"^{_PIECE}$|\beach\b|\bper {_PIECE}\b", words) else None)


def is_unit(cell: str) -> bool:
    """Tell whether the cell is nothing but a unit of time, or what a time is for."""
    words = rf"(?:{_UNIT}|{_PIECE}|lot|batch|fixed|per|[ _/]|(?<=[ /])10+\b){{1,6}}"
    return bool(re.fullmatch(words, cell[:30].casefold()) and re.search(f"^(?:{_UNIT})$|per|/|fixed", cell.casefold()))


def seconds_in(cell: str, unit: Unit | None) -> float | None:
    """Return the length of a duration, or None if the cell is none. Under minutes or seconds, 1:30 is 90 seconds."""
    is_stopwatch = unit in (Unit.MINUTES, Unit.SECONDS)
    if isinstance(cell, Duration):
        return cell.seconds / 60 if is_stopwatch and cell.has_two_parts else cell.seconds
    if isinstance(cell, Unusable) or len(cell) > _LONGEST_DURATION:
        return None
    return _seconds_in_text(cell.casefold(), is_stopwatch)


def _seconds_in_text(text: str, is_stopwatch: bool) -> float | None:
    """Read a duration written as on a clock, or as numbers with units. A stopwatch shows minutes and seconds."""
    clock = _CLOCK.fullmatch(text)
    if clock and is_stopwatch and clock["seconds"] is None:
        return float(clock["hours"]) * 60 + float(clock["minutes"])
    written = clock or _TERMS.fullmatch(text)
    if not written or not written.lastindex:
        return None
    return sum(float(written[each].replace(",", ".")) * each.seconds for each in Unit if written[each])


def _as_words(text: str) -> str:
    """Write a header as lower-case words with single spaces: `RunMin/1,000` becomes `run min per 1000`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[A-Za-z])", " ", text[:100]).casefold().replace("/", " per ")
    plain = re.sub(r"\(s\)|(?<=\d)[,.](?=000)", "", spaced)
    return " ".join(re.findall(r"[^\W_]+", plain))
