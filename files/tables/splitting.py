"""Cells that hold several things: a whole routing, alternative machines, or a time for each of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from .numbers import is_number
from .sheet import Number, Unusable

ARROW = re.compile(r"[-=]{0,2}>{1,2}|[→⇒➔➜⟶]")
_COMMA = re.compile(r"[,;\n，]")
_SPACED_DASH = re.compile(r"\s[-–—]\s")
_DASH = re.compile(r"[-–—]")
_SLASH = re.compile("/")
_SPACE = re.compile(r"\s+")
_OR = re.compile(r"[|;\n]|\s(?:or|OR|oder|또는)\s")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}")
_MONTH = "(?:jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez)"
_YEAR = r"(?:19|20)\d\d"
_DATE = re.compile(
    rf"(?:{_YEAR}([-/.]) ?\d\d?\1 ?\d\d?|\d\d?([-/.])\d\d?\2{_YEAR}|\d\d?/\d\d?/0\d|"
    rf"\d\d?[-. ]+{_MONTH}(?:[-. ]+\d{{2,4}})?|{_MONTH}[- ]\d\d|\d\d?월 ?\d\d?일)(?:[ T]\d\d?:\d\d(?::\d\d)?)?",
    re.IGNORECASE,
)
NO_MACHINE = frozenset(["", "-", "--", "–", "—", "n/a", "N/A", "NA", "NaN", "nan", "NULL"])


class Splitter:
    """Splits the cells of the machine columns. A declared machine's name is never split.

    With `routings`, each cell is a whole routing. The column `is_weak` if no cell has an arrow, a comma or a spaced
    dash, so that only bare dashes and spaces can part its steps. `kept_whole` and `split_in_doubt` gather the cells
    that could have been read the other way, for a note.
    """

    def __init__(self, cells: Iterable[str], is_declared: Callable[[str], bool], routings: bool) -> None:
        self._cells = set(cells)
        self._is_declared = is_declared
        # Dashes and spaces are common inside names, so they part steps only in a column that has nothing better.
        self.is_weak = routings and not any(
            mark.search(cell) for cell in self._cells for mark in (ARROW, _COMMA, _SPACED_DASH)
        )
        self._alone = {cell.casefold() for cell in self._cells}
        if routings:
            self._alone |= {step.casefold() for cell in self._cells for step in self.steps(cell)}
        self.kept_whole: dict[str, None] = {}
        self.split_in_doubt: dict[str, list[str]] = {}

    def routing(self, cell: str) -> list[list[str]]:
        """Return the alternatives of each step. A ValueError gives the cause if the cell cannot be a routing."""
        self._refuse_mangled(cell)
        if isinstance(cell, Number) and not self._is_declared(cell) and (cell.grouped or cell.value % 1):
            raise ValueError(
                f"is the number {cell}, perhaps made from a routing; format the cell as text and retype it"
            )
        steps = self.steps(cell)
        if not all(steps):
            raise ValueError(f"'{cell:.60}' has an empty step; fill it in, or remove the extra separator")
        if self.is_weak and len(steps) > 1 and not all(map(is_number, steps)):
            self.split_in_doubt.setdefault(cell, steps)
        return [self._alternatives(step) for step in steps]

    def alternatives(self, cell: str) -> list[str]:
        """Return the machines of one operation. A ValueError gives the cause if the cell cannot be that."""
        self._refuse_mangled(cell)
        if ARROW.search(cell) and not self._is_declared(cell):
            raise ValueError(
                f"'{cell:.60}' is a whole routing, but this cell is for one operation; give each step a row"
            )
        return self._alternatives(cell)

    def _refuse_mangled(self, cell: str) -> None:
        """Raise a ValueError for a cell that a spreadsheet has turned into a date, or that has no value."""
        if isinstance(cell, Unusable):
            raise ValueError(cell.cause)
        if _DATE.fullmatch(cell) and not self._is_declared(cell):
            raise ValueError(
                f"'{cell}' is a date, perhaps made from a routing by a spreadsheet; retype it, as in 1 > 4"
            )

    def steps(self, cell: str) -> list[str]:
        """Split a routing at the strongest mark that it has: arrows, commas, dashes, or spaces."""
        if self._is_declared(cell):
            return [cell]
        text = _inside_brackets(cell) or cell
        for mark in (ARROW, _COMMA, _SPACED_DASH):
            if len(steps := _split(mark, text)) > 1:
                return steps if steps[-1] else steps[:-1]
        return self._weakly_parted_steps(text)

    def _weakly_parted_steps(self, text: str) -> list[str]:
        """Split at dashes or spaces, if the pieces are all numbers or all words."""
        dashed = _split(_DASH, text)
        # CNC-1 is one name, while 1-4-8 and Saw-Lathe are routings.
        if len(dashed) > 1 and (all(map(is_number, dashed)) or (self.is_weak and not any(map(is_number, dashed)))):
            return dashed
        spaced = _split(_SPACE, text)
        alike = len({is_number(word) for word in spaced}) == 1 and not _OR.search(text)
        return spaced if self.is_weak and alike else [text]

    def _alternatives(self, cell: str) -> list[str]:
        """Split one step into its machines. Brackets, bars and `or` are sure signs of a list."""
        if self._is_declared(cell):
            return [cell]
        if inside := _inside_brackets(cell):
            mark = next((mark for mark in (_OR, _COMMA, _SLASH) if mark.search(inside)), _SPACE)
            return [name.strip("'\"") for name in _names(mark, inside)] or [cell]
        if len(names := _names(_OR, cell)) > 1:
            return names
        if names := self._doubtful_list(cell):
            self.split_in_doubt.setdefault(cell, names)
            return names
        return [cell]

    def _doubtful_list(self, cell: str) -> list[str]:
        """Return the machines that commas, slashes or spaces seem to part, or none if the cell is one name."""
        for sign in ",/":
            names = _names(re.compile(sign), cell)
            if len(names) < 2:
                continue
            if self._is_list(names, sign, cell):
                return names
            self.kept_whole[cell] = None
        words = cell.split()
        if len(words) > 1 and all(word.isdigit() or self._stands_alone(word) for word in words):
            return words
        return []

    def _is_list(self, names: list[str], sign: str, cell: str) -> bool:
        """Tell lists such as `M1/M2` and `Saw, Laser` from names such as `Wash/Dry` and `Lathe, large`.

        Names that all end in a digit, or are single letters, are a list. A slash needs spaces around it, or a name that
        is a machine elsewhere. A comma makes a list unless a lower-case word follows a capitalised one.
        """
        if all(name[-1].isdigit() for name in names) or all(len(name) == 1 for name in names):
            return True
        if sign == "/":
            return " / " in cell or any(self._stands_alone(name) or self._is_declared(name) for name in names)
        reads_as_one_name = names[0][0].isupper() and names[1][0].islower()
        return not reads_as_one_name or all(map(self._stands_alone, names))

    def _stands_alone(self, name: str) -> bool:
        """Tell whether the name is a whole cell or a whole step somewhere in the table."""
        return name.casefold() in self._alone


def split_amounts(cell: str, count: int) -> list[str] | None:
    """Return the `count` numbers in a cell, or None if it does not hold that many."""
    if type(cell) is not str:
        return None
    text = _inside_brackets(cell) or cell
    for mark in (ARROW, _OR, _SLASH, _DASH, re.compile(r",\s"), _SPACE, _COMMA):
        if len(pieces := _split(mark, text)) == count and all(map(is_number, pieces)):
            return pieces
    return None


def _inside_brackets(cell: str) -> str | None:
    """Return the text between the brackets, if the whole cell is in brackets."""
    match = _BRACKETS.fullmatch(cell)
    return match[match.lastindex or 0].strip() if match else None


def _names(mark: re.Pattern[str], text: str) -> list[str]:
    """Return the pieces between the marks that are not empty."""
    return [name for name in _split(mark, text) if name]


def _split(mark: re.Pattern[str], text: str) -> list[str]:
    """Return the pieces between the marks that are outside all brackets."""
    masked = _BRACKETS.sub(lambda match: "_" * len(match[0]), text)
    edges = [0, *(edge for match in mark.finditer(masked) for edge in match.span()), len(text)]
    return [text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]
