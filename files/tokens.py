"""Benchmark files that are nothing but numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ..instances import limits
from ..instances.errors import InputError


class Tokens:
    """The numbers of a text, taken one at a time, however its lines wrap."""

    def __init__(self, text: str, label: str, separators: str = r"\s", line: int | None = None) -> None:
        """`line` is the text's line in its file, if it is only one line of it."""
        self._text = text
        self._label = label
        self._line = line
        self._words: Iterator[re.Match[str]] = re.finditer(f"[^{separators}]+", text)
        self._at = 0

    def amount(self, what: str) -> float:
        """Take the next number, which must be finite and not negative."""
        word = next(self._words, None)
        if word is None:
            ended = "file" if self._line is None else "line"
            raise self.error(f"the {ended} ends where {what} should be; add what is missing, or correct the counts")
        self._at = word.start()
        try:
            value = float(word[0])
        except ValueError:
            value = math.nan
        if not 0 <= value <= limits.NUMBER:
            raise self.error(f"{what} must be a number from 0 to {limits.NUMBER:g}, not '{word[0]:.40}'")
        return value

    def whole(self, what: str, least: int, most: int) -> int:
        """Take the next number, which must be whole and within these limits."""
        value = self.amount(what)
        if not value.is_integer() or not least <= value <= most:
            raise self.error(f"{what} must be a whole number from {least} to the limit of {most:,}, not {value:.15g}")
        return int(value)

    def finish(self, what: str) -> None:
        """Refuse anything after the last number that was expected."""
        if word := next(self._words, None):
            self._at = word.start()
            raise self.error(
                f"there is more after {what}, starting with '{word[0]:.40}'; delete it, or correct the counts"
            )

    def error(self, cause: str) -> InputError:
        """Return an error at the number taken last."""
        line = self._line or self._text.count("\n", 0, self._at) + 1
        return InputError(f"line {line}: {cause}", self._label)
