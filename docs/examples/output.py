"""Holding the output that a page shows to the real output, and bringing it up to date.

Elapsed times, blank lines and the amount of space between words are ignored, and a long line may be wrapped anywhere.
"""

from __future__ import annotations

import re
import textwrap
from difflib import SequenceMatcher
from typing import NamedTuple

# Longer lines of prose are wrapped, as a terminal of this width would wrap them.
WIDTH = 100
ELISION = "...\n"

_ELISION_LINE = re.compile(r"^\.\.\. *\n", re.MULTILINE)
_ELAPSED = re.compile(r"\d[\d,]*\.\d+(?= s\b)")
_TIME_COLUMN = re.compile(r"\bseconds\b(?: \w+)*")
_RULE = re.compile("─+")
_TIME = r"<?[\d,.]+"  # the shortest is written <0.001
_ANY_TIME = "\0"  # marks the place of a time while a pattern is made


class _Line(NamedTuple):
    """A line of real output, and the pattern that the page's copy of it must fit."""

    text: str
    pattern: re.Pattern[str]


def agrees(shown: str, real: str) -> bool:
    """Say whether the shown output is the real one, but for the lines that it leaves out."""
    lines = _read_lines(real)
    excerpts = _ELISION_LINE.split(shown)
    position = 0
    for number, excerpt in enumerate(excerpts):
        found = _find(excerpt, lines, position, at_start=number == 0, at_end=number == len(excerpts) - 1)
        if found is None:
            return False
        position = found.stop
    return True


def refreshed(shown: str, real: str) -> str:
    """Return the real output as the page should show it, with about the same lines left out as before."""
    if agrees(shown, real):
        return shown
    lines = _read_lines(real)
    excerpts = _ELISION_LINE.split(shown)
    position = 0
    renewed = []
    for number, excerpt in enumerate(excerpts):
        at_start = number == 0
        at_end = number == len(excerpts) - 1
        found = _find(excerpt, lines, position, at_start, at_end)
        if found is None:
            found = _find_likeliest(excerpt, lines, position, at_start, at_end)
            excerpt = "".join(_wrapped(line.text) for line in lines[found])
        renewed.append(excerpt)
        position = found.stop
    return ELISION.join(renewed)


def _read_lines(real: str) -> list[_Line]:
    """Split real output into lines, and mark the elapsed times in its sentences and in its tables."""
    texts = [text.rstrip() for text in real.strip("\n").splitlines()]
    time_columns: list[int] = []  # where each ends, since numbers are set flush right
    lines = []
    for above, text in zip(["", *texts], texts, strict=False):
        if _RULE.fullmatch(text):
            time_columns = [header.end() for header in _TIME_COLUMN.finditer(above)]
        elif "  " not in text:
            time_columns = []
        lines.append(_Line(text, _pattern(text, time_columns)))
    return lines


def _pattern(text: str, time_columns: list[int]) -> re.Pattern[str]:
    """Make the pattern of a line, in which any time may stand for an elapsed time."""
    if not text:
        return re.compile("")
    if _RULE.fullmatch(text):
        return re.compile(r"\s*─+ *\n")
    for end in reversed(time_columns):
        text = re.sub(f"{_TIME}$", _ANY_TIME, text[:end]) + text[end:]
    words = map(re.escape, _ELAPSED.sub(_ANY_TIME, text).split())
    return re.compile(r"\s*" + r"\s+".join(words).replace(_ANY_TIME, _TIME) + r" *\n")


def _find(excerpt: str, lines: list[_Line], position: int, at_start: bool, at_end: bool) -> slice | None:
    """Find the first run of lines, from this position on, of which the excerpt is a copy."""
    for start in [position] if at_start else range(position, len(lines) + 1):
        stop = _end_of_copy(excerpt, lines, start)
        if stop is not None and (stop == len(lines) or not at_end):
            return slice(start, stop)
    return None


def _end_of_copy(excerpt: str, lines: list[_Line], start: int) -> int | None:
    """Return where the lines that the excerpt copies end, or None if it does not copy those from `start` on."""
    stop = start
    while excerpt.strip():
        copy = lines[stop].pattern.match(excerpt) if stop < len(lines) else None
        if copy is None:
            return None
        excerpt = excerpt[copy.end() :]
        stop += 1
    return stop


def _find_likeliest(excerpt: str, lines: list[_Line], position: int, at_start: bool, at_end: bool) -> slice:
    """Find the run of lines that begins and ends most like an excerpt that has gone stale."""
    old = excerpt.strip().splitlines() or [""]
    start = position if at_start else _most_alike(old[0], lines, position)
    stop = len(lines) if at_end else _most_alike(old[-1], lines, start) + 1
    return slice(start, stop)


def _most_alike(old: str, lines: list[_Line], position: int) -> int:
    """Return the number of the line, from this position on, that is most like a line of the page."""

    def likeness(number: int) -> float:
        pieces = _wrapped(lines[number].text).splitlines()
        return max(SequenceMatcher(None, old, piece).ratio() for piece in pieces)

    return max(range(position, len(lines)), key=likeness, default=position)


def _wrapped(text: str) -> str:
    """Wrap a line of prose to the fixed width. A line of a table stays whole."""
    is_table = "  " in text.strip() or "─" in text
    if is_table:
        return text + "\n"
    indent = "    " if text.startswith(" ") else ""
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False) + "\n"
