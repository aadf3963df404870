"""Numbers as people write them: with either decimal mark, thousands separators and currency signs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from ...instances import limits
from ...instances.text import option
from .sheet import Number, Unusable

_CURRENCY = r"(?:[$€£¥₩₹원]|USD|EUR|GBP|CHF|KRW)"
_DRESSING = re.compile(rf"^'?{_CURRENCY}?\s*|\s*{_CURRENCY}$")


class DecimalMarkError(ValueError):
    """A number whose value depends on the decimal mark, which only the user can settle."""


def _form(decimal: str, grouping: str) -> re.Pattern[str]:
    """Compile the pattern of a number with this decimal mark and this mark between groups of digits."""
    thousands = rf"[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:{grouping}[0-9]{{2}})+{grouping}[0-9]{{3}}"
    whole = f"[0-9]+|{thousands}|{lakhs}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][-+]?[0-9]+)?")


_FORMS = {"point": _form(r"\.", ","), "comma": _form(",", r"\.")}
_TO_PYTHON = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}


def readings(cell: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark that can explain it."""
    if isinstance(cell, Number):
        return dict.fromkeys(_FORMS, cell.value)
    if len(cell) > 60 or isinstance(cell, Unusable):
        return {}
    text = _DRESSING.sub("", unicodedata.normalize("NFKC", cell).replace("−", "-"))
    return {mark: float(text.translate(_TO_PYTHON[mark])) for mark, form in _FORMS.items() if form.fullmatch(text)}


def is_number(cell: str) -> bool:
    return (cell.isascii() and cell.isdigit()) or bool(readings(cell))


def marks_shown(cells: Iterable[str]) -> dict[str, str]:
    """Return the decimal marks that some cell proves to be in use, each with the first such cell."""
    shown: dict[str, str] = {}
    for cell in dict.fromkeys(cell for cell in cells if type(cell) is str and not cell.isdigit()):
        if len(found := readings(cell)) == 1:
            [mark] = found
            shown.setdefault(mark, cell)
    return shown


class NumberReader:
    """Reads one column. The user's word settles the decimal mark, or else the column, or else the rest of the table."""

    def __init__(self, asked: str | None, own: dict[str, str], nearby: Iterable[str] = (), lone_point: bool = False):
        """Settle the decimal mark, which is `point` or `comma`.

        `asked` is the user's. `own` has the marks that this column's cells prove, each with such a cell, and `nearby`
        those of the other columns. With `lone_point`, 1.234 is a fraction if no cell proves any mark.
        """
        others = set(nearby)
        self._mark = asked or next(iter(own), None)
        if self._mark is None and len(others) == 1:
            [self._mark] = others
        self._lone_point = lone_point and not others
        self._reason = f"the column also has '{own.get(self._mark or '')}'"
        if asked:
            self._reason = f"{option('decimal', asked)} was given"
        self._known: dict[str, float] = {}

    def read(self, cell: str) -> float:
        """Return the cell's value. A ValueError gives the cause if there is none that can be used."""
        if type(cell) is str and cell in self._known:
            return self._known[cell]
        value = self._value(cell)
        if value < 0:
            raise ValueError(f"must not be negative, but is {cell}")
        if not value <= limits.NUMBER:
            raise ValueError(f"must be at most {limits.NUMBER:g}, not {cell}")
        if type(cell) is str:
            self._known[cell] = value
        return value

    def signed(self, cell: str) -> float:
        """Return the cell's value, which may be negative and is held to no limit."""
        return self._value(cell)

    def _value(self, cell: str) -> float:
        """Read the cell with the decimal mark that is settled, or with either if that makes no difference."""
        if isinstance(cell, Unusable):
            raise ValueError(cell.cause)
        found = readings(cell)
        if not found:
            raise ValueError(f"must be a number, not '{cell:.40}'")
        if self._mark is not None:
            if self._mark not in found:
                raise ValueError(f"'{cell}' has a decimal {min(found)}, but {self._reason}")
            return found[self._mark]
        if len(set(found.values())) == 1 or (self._lone_point and "." in cell):
            return next(iter(found.values()))
        raise DecimalMarkError(
            f"'{cell}' is ambiguous: it is {found['point']:.15g} with {option('decimal', 'point')} "
            f"and {found['comma']:.15g} with {option('decimal', 'comma')}"
        )
