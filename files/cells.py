"""The typed values of workbooks and data frames, as the cells that the table reader takes."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta

from .tables.sheet import Duration, Number, Unusable


def truth_cell(value: bool) -> str:
    return "yes" if value else "no"


def number_cell(value: float, digits: int = 0) -> Number:
    """Return the number with its text. A whole one has no decimals, and leading zeros up to `digits`."""
    text = str(int(value)) if float(value).is_integer() else repr(value)
    cell = Number(text.zfill(digits) if text.isdigit() else text)
    cell.value = float(value)
    return cell


def unusable_cell(text: str, cause: str) -> Unusable:
    cell = Unusable(text or "?")
    cell.cause = cause
    return cell


def clock_cell(value: date | time | timedelta, remedy: str) -> Unusable:
    """Return a date, or a duration if the value is a time of day or a length of time.

    `remedy` tells the user how to go on if the cell is in a column that has no use for either.
    """
    shown = str(value) if isinstance(value, timedelta) else str(value).removesuffix(" 00:00:00")
    cause = f"is the date or time {shown}{remedy}"
    if isinstance(value, date):
        return unusable_cell(shown, cause)
    if isinstance(value, time):
        value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    cell = Duration(shown)
    cell.cause = cause
    cell.seconds = value.total_seconds()
    return cell
