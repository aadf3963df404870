"""The severity of a note.

A note is plain text in results, in their JSON form and in saved files, so its first word carries its severity. Only
this module writes and reads that word.
"""

from __future__ import annotations

from enum import Enum, auto

_WARNING_PREFIX = "Warning: "


class Severity(Enum):
    """How much attention a note needs."""

    REMARK = auto()  # what was assumed or added, and advice
    WARNING = auto()  # a reason to doubt the answer or its use


def warning(text: str) -> str:
    """Make a note that is a warning. The text begins in lower case."""
    return _WARNING_PREFIX + text


def severity_of(note: str) -> Severity:
    """Tell a warning from a remark, also in a note that was read from a file."""
    return Severity.WARNING if note.startswith(_WARNING_PREFIX) else Severity.REMARK
