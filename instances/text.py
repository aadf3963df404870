"""Names and numbers as people read them."""

from __future__ import annotations

import decimal
import difflib
import math
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum

# Control characters, line separators, direction overrides and lone surrogates: none may reach a terminal or a page.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_LEAST_DECIMALS = 2  # that a figure is rounded to
_LEAST_DIGITS = 4  # the significant digits that a small figure keeps
_RELIABLE_DIGITS = 15  # a float's further digits are the noise of arithmetic
_LEAST_PLAIN_EXPONENT = -4  # a figure below this power of ten is written with an exponent

# Keywords that take several values at once, whose flags take one at a time.
_FLAGS = {"columns": "column", "parameters": "param", "pools": "pool"}
_on_command_line = False


@contextmanager
def command_line() -> Iterator[None]:
    """Within this block, `option` gives flags."""
    global _on_command_line
    before = _on_command_line
    _on_command_line = True
    try:
        yield
    finally:
        _on_command_line = before


def on_command_line() -> bool:
    """Say whether messages are being worded for the command line."""
    return _on_command_line


def option(keyword: str, value: object = None) -> str:
    """Word an option as its user would type it: `--grid 3x4` on the command line, and `grid='3x4'` in Python."""
    if not _on_command_line:
        return f"{keyword}={'' if value is None else repr(value)}"
    flag = _FLAGS.get(keyword, keyword).replace("_", "-")
    if value is None or isinstance(value, bool):
        return f"--no-{flag}" if value is False else f"--{flag}"
    if isinstance(value, Mapping):
        words = [f"{key}={'|'.join(_as_words(each))}" for key, each in value.items()]
    else:
        words = _as_words(value)
    return " ".join(f"--{flag} {as_typed([word])}" for word in words)


def as_typed(words: Iterable[str]) -> str:
    """Join the words of a command, with the quotes that this system's shell needs."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _as_words(value: object) -> list[str]:
    """Write each item of a list as a word, or any other value as a single word."""
    return list(map(str, value)) if isinstance(value, list | tuple) else [str(value)]


def printable(text: str) -> str:
    """Put the text on one line, with each character that would act instead of show written as its escape."""
    return _UNPRINTABLE.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


class Rounding(Enum):
    """Which way a figure is rounded. A lower bound stays true if it goes down, and an upper bound if it goes up."""

    NEAREST = decimal.ROUND_HALF_UP
    DOWN = decimal.ROUND_FLOOR
    UP = decimal.ROUND_CEILING


def amount(value: float | None, rounding: Rounding = Rounding.NEAREST, *, unlike: float | None = None) -> str:
    """A cost or quantity as an engineer writes it: 1,234.57, 77.62 or 0.1235. A dash stands for none.

    It has two decimals, or four significant digits where that is finer, so only zero is shown as 0. Where a sentence
    contrasts it with the number `unlike`, it gets as many more digits as it takes to tell the two apart.
    """
    if value is None:
        return "-"
    if unlike is not None:
        for extra_digits in range(_RELIABLE_DIGITS):
            shown = _rounded(value, rounding, extra_digits)
            if shown != _rounded(unlike, rounding, extra_digits):
                return shown
    return _rounded(value, rounding, 0)


def _rounded(value: float, rounding: Rounding, extra_digits: int) -> str:
    """Write the number with thousands separators and no trailing zeros, or with an exponent if it is tiny."""
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return str(value)
    number = decimal.Decimal(f"{value:.{_RELIABLE_DIGITS}g}")
    decimals = max(_LEAST_DECIMALS, _LEAST_DIGITS - 1 - number.adjusted()) + extra_digits
    context = decimal.Context(prec=decimal.MAX_PREC, rounding=rounding.value)
    rounded = context.quantize(number, decimal.Decimal(f"1e-{decimals}")).normalize(context)
    if rounded.adjusted() < _LEAST_PLAIN_EXPONENT:
        return f"{float(rounded):.{_RELIABLE_DIGITS}g}"
    return f"{rounded:,f}"


def percent(fraction: float | None) -> str:
    """Write a gap as a percentage. Only an exact zero is shown as 0%."""
    if fraction is None:
        return "-"
    if fraction == 0:
        return "0%"
    if 0 < fraction < 5e-6:
        return "<0.001%"
    return f"{fraction:.3%}" if abs(fraction) < 0.001 else f"{fraction:.2%}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as `1 cell` or `3 cells`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[object], most: int = 12) -> str:
    """Write the items as `a, b and c`, cut short after `most` of them."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return ` (did you mean 'x'?)` if `word` is close to a known one, and otherwise nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" (did you mean '{by_folded[close[0]]}'?)" if close else ""
