"""Dates and times of day, as far as it takes to put bookings in order."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from functools import lru_cache

from .numbers import readings

_CLOCK = re.compile(
    r"(오전|오후)? ?(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez")
_MONTH_NUMBERS = {word: str(number) for number, words in enumerate(_MONTHS, 1) for word in words.split()}
_LONGEST_DATE = 60
_SECONDS_A_DAY = 86400


class DateOrder(StrEnum):
    """What 01/02/2024 means. The value is that of `--dates`."""

    MONTH_FIRST = "month-first"
    DAY_FIRST = "day-first"


def moments_of(cells: Iterable[str], orders: Iterable[DateOrder]) -> dict[DateOrder, dict[str, float | None]]:
    """Give each cell a number that grows with its date and time, for each order of dates that makes a difference.

    A number is itself, and a cell with neither a date nor a time has None.

    An order of dates is month first or day first. One that gives the same days as an earlier one is left out.
    """
    split = {cell: _date_and_seconds(cell) for cell in cells}
    dates = {text for text, _ in split.values()}
    midnights: dict[DateOrder, dict[str, int | None]] = {}
    for order in orders:
        days = {text: _midnight(text, order) if text else 0 for text in dates}
        if days not in midnights.values():
            midnights[order] = days
    return {order: _moments(split, days) for order, days in midnights.items()}


def has_clock(cell: str) -> bool:
    """Tell whether the cell ends with a time of day."""
    return len(cell) <= _LONGEST_DATE and bool(_CLOCK.search(cell))


def has_date(cell: str) -> bool:
    """Tell whether the cell has a day, a month and a year, in either order."""
    return len(cell) <= _LONGEST_DATE and any(_midnight(_CLOCK.sub("", cell), order) for order in DateOrder)


def _moments(split: dict[str, tuple[str, float]], midnights: dict[str, int | None]) -> dict[str, float | None]:
    """Add each cell's seconds to the start of its day."""
    moments: dict[str, float | None] = {}
    for cell, (text, seconds) in split.items():
        midnight = midnights[text]
        moments[cell] = None if midnight is None else midnight + seconds
    return moments


def _date_and_seconds(cell: str) -> tuple[str, float]:
    """Split a cell into the text of its date and the seconds since midnight.

    A plain number gives an empty date and itself, so that it sorts by its value. An empty or overlong cell gives a text
    that no date can be read from.
    """
    if not cell or len(cell) > _LONGEST_DATE:
        return "no date", 0
    colon = cell.find(":")
    if colon >= 0 and (clock := _CLOCK.search(cell, max(colon - 5, 0))):
        return cell[: clock.start()], _seconds_of_day(clock)
    if values := readings(cell).values():
        return "", max(values)
    return cell, 0


def _seconds_of_day(clock: re.Match[str]) -> float:
    """Convert a time of day to seconds since midnight, in UTC if it names its zone."""
    korean, hours, minutes, seconds, half, zone_hours, zone_minutes = clock.groups()
    hour = int(hours)
    if korean or half:
        is_afternoon = korean == "오후" or half in ("p", "P")
        hour = hour % 12 + (12 if is_afternoon else 0)
    minute = hour * 60 + int(minutes)
    if zone_hours:
        sign = zone_hours[0]
        minute -= int(zone_hours) * 60 + int(sign + (zone_minutes or "0"))
    return minute * 60 + float((seconds or "0").replace(",", "."))


@lru_cache(maxsize=8192)
def _midnight(text: str, order: DateOrder) -> int | None:
    """Return the start of the day in seconds. `order` settles only 01/02/2024: with points, the day is always first."""
    numbers = re.findall("[0-9]+", text)
    words = re.findall(r"\b([a-zä]{3})[a-z]*", text.lower())
    named_months = [_MONTH_NUMBERS[word] for word in words if word in _MONTH_NUMBERS]
    if len(numbers) + len(named_months) != 3 or len(named_months) > 1:
        return None
    fields = numbers[:1] + named_months + numbers[1:]
    if len(fields[0]) == 4:
        year, month, day = fields
    elif named_months or order is DateOrder.DAY_FIRST or "." in text:
        day, month, year = fields
    else:
        month, day, year = fields
    century = 2000 if len(year) <= 2 else 0
    try:
        return date(century + int(year), int(month), int(day)).toordinal() * _SECONDS_A_DAY
    except (ValueError, OverflowError):
        return None
