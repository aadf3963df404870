"""Dates and times of day, as far as it takes to put bookings in order."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Any

from .numbers import readings

_CLOCK = re.compile(
    r"(오전|오후)? ?(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez")
_MONTH_NUMBERS = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}


def moments_of(cells: Iterable[str], day_first: Iterable[bool]) -> list[dict[str, float | None]]:
    """For each way to read dates that differs, a number for each cell that grows with its date and time.

    A number is itself, and a cell with neither a date nor a time has None.
    """
    split = {cell: _date_and_seconds(cell) for cell in cells}
    dates = {text for text, _ in split.values()}
    ways: list[dict[str, int | None]] = []
    for way in day_first:
        if (days := {text: _midnight(text, way) if text else 0 for text in dates}) not in ways:
            ways.append(days)
    return [
        {cell: None if (day := days[text]) is None else day + seconds for cell, (text, seconds) in split.items()}
        for days in ways
    ]


def _date_and_seconds(cell: str) -> tuple[str, float]:
    if not cell or len(cell) > 60:
        return "no date", 0
    if ":" not in cell or (clock := _CLOCK.search(cell, max(cell.index(":") - 5, 0))) is None:
        return ("", max(values)) if (values := readings(cell).values()) else (cell, 0)
    korean, hours, minutes, seconds, half, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (korean == "오후" or half in ("p", "P")) if korean or half else int(hours)
    minute = hour * 60 + int(minutes)
    if zone_hours:
        minute -= int(zone_hours) * 60 + int(zone_hours[0] + (zone_minutes or "0"))
    return cell[: clock.start()], minute * 60 + float((seconds or "0").replace(",", "."))


def has_clock(cell: str) -> bool:
    return len(cell) <= 60 and bool(_CLOCK.search(cell))


def has_date(cell: str) -> bool:
    return len(cell) <= 60 and any(_midnight(_CLOCK.sub("", cell), day_first) for day_first in (True, False))


@lru_cache(maxsize=8192)
def _midnight(text: str, day_first: bool) -> int | None:
    """The start of the day in seconds. `day_first` settles only 01/02/2024: with points, the day is always first."""
    numbers: list[Any] = re.findall("[0-9]+", text)
    named = [
        _MONTH_NUMBERS[word] for word in re.findall(r"\b([a-zä]{3})[a-z]*", text.lower()) if word in _MONTH_NUMBERS
    ]
    if len(numbers) + len(named) != 3 or len(named) > 1:
        return None
    first, second, third = numbers[:1] + named + numbers[1:]
    if len(first) == 4:
        year, month, day = first, second, third
    elif named or day_first or "." in text:
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    try:
        return date(int(year) + 2000 * (len(str(year)) <= 2), int(month), int(day)).toordinal() * 86400
    except (ValueError, OverflowError):
        return None
