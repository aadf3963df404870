"""Names as text in a drawing: keeping them from being read as codes, and sizing them to fit."""

from __future__ import annotations

import re

from ...instances.text import printable
from ..pictures.style import text_width

# A drawing gives the height of capital letters, which is about this share of the font's size.
CAPITAL_HEIGHT = 0.72
LINE_SPACING = 5 / 3  # from one line of a paragraph to the next, in heights of a capital letter
_SHRINKING = 0.93  # each try at fitting a text makes it this much smaller

# An empty group of braces shows as nothing. It breaks up what would be a symbol (%%d), a field (%<) or a letter (\U+).
_BEGINNING_OF_CODE = re.compile(r"%(?=[%<])|\\(?=[UuMm]\+)")
_ESCAPES = str.maketrans({"\\": "\\\\", "{": "\\{", "}": "\\}", "^": "^ "})


def escaped(text: str) -> str:
    """Write text for an MTEXT entity, so that a CAD program shows each character and acts on none."""
    return _BEGINNING_OF_CODE.sub(lambda match: match[0] + "{}", printable(text).translate(_ESCAPES))


def width_of(text: str, height: float) -> float:
    """Estimate how long a line is, given the height of its capital letters."""
    return text_width(printable(text), height / CAPITAL_HEIGHT)


def fitting_height(text: str, width: float, depth: float, greatest: float) -> float:
    """Return the greatest height of letters at which the text, broken at spaces, fits a box."""
    height = min(greatest, depth, width / max(width_of(word, 1.0) for word in text.split(" ")))
    while height * (1 + LINE_SPACING * (_line_count(text, width, height) - 1)) > depth:
        height *= _SHRINKING
    return height


def _line_count(text: str, width: float, height: float) -> int:
    """Count the lines that a text takes if each is filled as far as it can be."""
    line, *words = text.split(" ")
    count = 1
    for word in words:
        line = f"{line} {word}"
        if width_of(line, height) > width:
            line = word
            count += 1
    return count
