"""Finding a file, taking in its bytes within the size limit, and telling what kind of file it is."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from ..instances import limits
from ..instances.errors import InputError
from ..instances.text import listed, printable, suggestion

if TYPE_CHECKING:
    from .tables.sheet import Sheet

File = str | os.PathLike[str]

EXAMPLES = Path(__file__).parent / "examples"


class FileKind(StrEnum):
    """The formats that are read."""

    JSON = "json"
    WORKBOOK = "workbook"
    TABLE = "table"  # delimited text
    FRAME = "frame"  # a pandas or Polars data frame
    QAPLIB = "qaplib"
    SOLUTION = "solution"  # of a QAPLIB problem
    FJS = "fjs"  # a flexible job shop
    ORLIB = "orlib"  # a job shop of the OR-Library
    ROWS = "rows"  # a single-row or double-row layout problem


TABULAR_KINDS = (FileKind.TABLE, FileKind.WORKBOOK, FileKind.FRAME)

_KIND_OF_SUFFIX = {".json": FileKind.JSON, ".dat": FileKind.QAPLIB, ".sln": FileKind.SOLUTION, ".fjs": FileKind.FJS}
# The first bytes of files that are not read, and what to tell the user.
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook or has a password; save it as .xlsx without one",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, which is not read; export its table as CSV or .xlsx",
}
_XES = (
    "is an event log in XES, which is not read; export it as CSV from your process mining tool, "
    "with a row for each event and columns for its case, activity, resource and timestamp"
)
_MARKUP = "is XML or HTML, which is not read; open it in a spreadsheet program and save it as CSV or .xlsx"
# How many bytes at the start of a file are looked at to tell its kind.
_OPENING_BYTES = 4096


@dataclass(frozen=True)
class Source:
    """A file's content, or a data frame's cells as its `sheet`.

    `label` names it in messages, and `stem` names a shop that has no name of its own.
    """

    label: str
    stem: str
    kind: FileKind
    content: bytes
    sheet: Sheet | None = None

    def __str__(self) -> str:
        return self.label


def example_names() -> list[str]:
    """Return the names of the shops that come with the package."""
    return sorted(_examples())


def open_source(given: File | Source) -> Source:
    """Read a file, or else the bundled example of that name. A source that is open already is returned as it is."""
    if isinstance(given, Source):
        return given
    label = os.fspath(given)
    path = Path(label) if os.path.isfile(label) else _examples().get(label, Path(label))
    content = read_bytes(path, label)
    stem = printable(path.stem).strip() or "shop"
    return Source(label, stem, _kind_of(path, content, label), content)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which only costs time while a reader makes many small objects and no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _examples() -> dict[str, Path]:
    """Return the file of each bundled example, by its name."""
    return {path.stem: path for path in EXAMPLES.iterdir() if path.suffix in (".json", ".xlsx")}


def read_bytes(path: Path, label: str) -> bytes:
    """Read the whole file, unless it is past the size limit."""
    try:
        with path.open("rb") as stream:
            limits.require_within(os.fstat(stream.fileno()).st_size, limits.FILE_BYTES, "bytes", label)
            content = stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(_not_found(label), label) from None
    except IsADirectoryError:
        raise InputError("is a folder, not a file; name a file in it", label) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {cause}; check its name and that you may open it", label) from None
    if len(content) > limits.FILE_BYTES:  # A pipe has no size to ask for.
        raise InputError(f"is longer than the limit of {limits.FILE_BYTES:,} bytes", label)
    return content


def _not_found(label: str) -> str:
    """Word the refusal of a missing file. A bare name may have been meant as an example."""
    if Path(label).suffix or os.sep in label:
        return "no such file; check its name and folder"
    names = example_names()
    return f"no such file or example{suggestion(label, names)}; the examples are {listed(names)}"


def _kind_of(path: Path, content: bytes, label: str) -> FileKind:
    """Tell the kind of a file by its first bytes and its suffix."""
    if content.startswith(b"PK\x03\x04"):
        return FileKind.WORKBOOK
    # Without byte-order marks and zero bytes, ASCII reads the same in every encoding.
    opening = content[:_OPENING_BYTES].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if cause := _why_unreadable(path, content, opening):
        raise InputError(cause, label)
    by_content = FileKind.JSON if opening.startswith(b"{") else FileKind.TABLE
    return _KIND_OF_SUFFIX.get(path.suffix.lower(), by_content)


def _why_unreadable(path: Path, content: bytes, opening: bytes) -> str | None:
    """Say why a file that is no workbook cannot be read, and how to go on. Return None if it can be."""
    if not content or content.isspace():
        return "is empty; save or export it again"
    if path.name.lower().endswith(".xes.gz") or re.match(rb"(?s)(?:<[?!].*)?<log[\s>]", opening):
        return _XES
    if re.match(rb"(?i)<(?:\?xml|!doctype|html|table[\s>])", opening):
        return _MARKUP
    for magic, cause in _UNREADABLE.items():
        if content.startswith(magic):
            return cause
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return "is not a workbook, although its name says so; if it is a text table, rename it to end in .csv"
    return None
