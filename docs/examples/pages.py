"""Finding the examples in a page of the manual."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]

_BLOCK = re.compile(
    r"(?:<!-- (?:file: (?P<file>\S+)|not run: (?P<reason>[^\n]+?)) -->\n+)?"
    r"^```(?P<language>[^\n`]*)\n(?P<body>.*?)^```$",
    re.DOTALL | re.MULTILINE,
)
# Between a program and its output there may be one line that ends in "prints:".
_PRINTED = re.compile(r"\s*(?:[^\n]*prints:\s*)?^```text\n(?P<body>.*?)^```$", re.DOTALL | re.MULTILINE)
_COMMAND = r"(?P<command>(?:[^\n]*\\\n)*[^\n]*)\n"
_SH_COMMAND = re.compile(rf"^(?=[^#\n]){_COMMAND}", re.MULTILINE)
# A prompt may name a computer, as in `head$`.
_CONSOLE_COMMAND = re.compile(rf"^\w*\$ {_COMMAND}(?P<output>(?:(?!\w*\$ )[^\n]*\n)*)", re.MULTILINE)


class BrokenExample(Exception):
    """An example cannot be run, or fails although the page does not show a failure."""


class Kind(Enum):
    FILE = auto()
    COMMAND = auto()
    PROGRAM = auto()


@dataclass(frozen=True)
class Example:
    """A file, a command or a Python program of a page."""

    kind: Kind
    text: str
    line: int
    file_name: str = ""
    shown: slice | None = None  # where the page has its output
    reason_not_run: str | None = None

    @property
    def is_cellwright_command(self) -> bool:
        return self.kind is Kind.COMMAND and self.text.split()[:1] == ["cellwright"]

    @property
    def takes_minutes(self) -> bool:
        return self.is_cellwright_command and "minutes" in (self.reason_not_run or "")


def find_examples(page: str) -> Iterator[Example]:
    """Yield the examples in the text of a page, in their order."""
    for block in _BLOCK.finditer(page):
        line = _line_at(page, block.start("body"))
        if block["file"]:
            yield Example(Kind.FILE, block["body"], line, file_name=block["file"])
        elif block["language"] == "python":
            printed = _PRINTED.match(page, block.end())
            shown = slice(*printed.span("body")) if printed else None
            yield Example(Kind.PROGRAM, block["body"], line, shown=shown, reason_not_run=block["reason"])
        elif block["language"] in ("sh", "console"):
            yield from _commands(page, block)


def _commands(page: str, block: re.Match[str]) -> Iterator[Example]:
    """Yield the commands of an `sh` or a `console` block."""
    shows_output = block["language"] == "console"
    if shows_output and not _CONSOLE_COMMAND.match(block["body"]):
        raise BrokenExample(f"line {_line_at(page, block.start())}: a console block must begin with `$ command`.")
    pattern = _CONSOLE_COMMAND if shows_output else _SH_COMMAND
    for found in pattern.finditer(page, *block.span("body")):
        yield Example(
            Kind.COMMAND,
            found["command"].replace("\\\n", " "),
            _line_at(page, found.start()),
            shown=slice(*found.span("output")) if shows_output else None,
            reason_not_run=block["reason"],
        )


def _line_at(page: str, position: int) -> int:
    """Return the number of the line that holds this position."""
    return page.count("\n", 0, position) + 1
