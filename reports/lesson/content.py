"""What a lesson is made of, whether it ends up in a terminal, a page or LaTeX."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Formula:
    plain: str
    latex: str


@dataclass
class Section:
    """Shown in this order."""

    title: str
    words: str
    formulas: list[Formula] = field(default_factory=list)
    table: list[list[str]] = field(default_factory=list)  # the header first
    label_columns: int = 1  # how many of the table's columns are words; the rest are figures
    remarks: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)  # real rows of the model


@dataclass
class Lesson:
    title: str
    sections: list[Section]
