"""Times as exports give them: in a unit, for a number of pieces, or as a duration such as 1:30 or 1h 30m."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .sheet import Duration, Unusable

SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_WORDS = {
    "days": "days?",
    "hours": "hh?|hrs?|hours?|stunden?",
    "minutes": "mins?|minutes?|minuten|mm ss|분",
    "seconds": "s|secs?|seconds?|sek|초",
}
_UNIT = "|".join(_WORDS.values())
_PIECE = "(?:piece|part|pc|unit|item|ea|each|st|stk|stück)s?"
_DECIMAL = r"\d+(?:[.,]\d+)?"
# Epicor's codes for a production standard.
STANDARD_FORMATS = {"HP": "h/pc", "MP": "min/pc", "PH": "pc/h", "PM": "pc/min", "HR": "fixed h"}

# The `pieces` of a time that is for a whole lot.
LOT = 0.0


class Basis(NamedTuple):
    """What is said of a time: its unit, the pieces that it is for, and whether it is really pieces per unit."""

    unit: str | None = None
    pieces: float | None = None
    is_speed: bool = False


@lru_cache(maxsize=1024)
def basis_of(text: str) -> Basis:
    """What a header or a cell such as `Time (min/100)`, `per_batch` or `Parts/Hr` says."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[A-Za-z])", " ", text[:100]).casefold().replace("/", " per ")
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"\(s\)|(?<=\d)[,.](?=000)", "", words)))
    unit = next((unit for unit, word in _WORDS.items() if re.search(rf"\b(?:{word})\b", words)), None)
    if re.search(rf"\b{_PIECE} per (?:{_UNIT})\b", words):
        return Basis(unit, 1.0, is_speed=True)
    if count := re.search(rf"(?:^|\bper )([1-9]\d*)(?: {_PIECE}|$)", words):
        return Basis(unit, float(count[1]))
    if re.search(r"(?:^|\bper )(?:lot|batch|order|job|load|los|fixed)\b", words) and not words.startswith("job "):
        return Basis(unit, LOT)
    return Basis(unit, 1.0 if re.search(rf"^{_PIECE}$|\beach\b|\bper {_PIECE}\b", words) else None)


def is_unit(cell: str) -> bool:
    """Whether the cell is nothing but a unit of time, or what a time is for."""
    words = rf"(?:{_UNIT}|{_PIECE}|lot|batch|fixed|per|[ _/]|(?<=[ /])10+\b){{1,6}}"
    return bool(re.fullmatch(words, cell[:30].casefold()) and re.search(f"^(?:{_UNIT})$|per|/|fixed", cell.casefold()))


def seconds_in(cell: str, unit: str | None) -> float | None:
    """The length of a duration, or None if the cell is none. In a column of minutes or seconds, 1:30 is 90 seconds."""
    if isinstance(cell, Duration) and cell.has_two_parts and unit in ("minutes", "seconds"):
        return cell.seconds / 60
    if isinstance(cell, Unusable) or len(cell) > 40:
        return cell.seconds if isinstance(cell, Duration) else None
    text = cell.casefold()
    if clock := re.fullmatch(rf"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::({_DECIMAL}))?", text):
        days, hours, minutes, seconds = (float((each or "0").replace(",", ".")) for each in clock.groups())
        if clock[4] is None and unit in ("minutes", "seconds"):
            return hours * 60 + minutes
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    terms = "".join(rf"t?(?:({_DECIMAL}) ?(?:{unit[0]}|{words})\.?,? ?)?" for unit, words in _WORDS.items())
    written = re.fullmatch(f"p?{terms}", text)  # With P and T, it is ISO 8601.
    if not written or not written.lastindex:
        return None
    given = zip(written.groups(), SECONDS.values(), strict=True)
    return sum(float(number.replace(",", ".")) * length for number, length in given if number)
