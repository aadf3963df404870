"""Finding a file, taking in its bytes within the size limit, and telling what kind of file it is."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..instances import limits
from ..instances.errors import InputError
from ..instances.text import listed, printable, suggestion

File = str | os.PathLike[str]
Kind = Literal["json", "workbook", "table", "qaplib", "solution", "fjs"]

EXAMPLES = Path(__file__).parent / "examples"

_KINDS: dict[str, Kind] = {".json": "json", ".dat": "qaplib", ".sln": "solution", ".fjs": "fjs"}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook or has a password; save it as .xlsx without one",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, not a shop or a design",
}


@dataclass(frozen=True)
class Source:
    """A file's content. `label` names it in messages, and `stem` names a shop that has no name of its own."""

    label: str
    stem: str
    kind: Kind
    content: bytes


def example_names() -> list[str]:
    """The shops that come with the package."""
    return sorted(_examples())


def open_source(given: File) -> Source:
    """Read a file, or else the bundled example of that name."""
    label = os.fspath(given)
    path = Path(label) if os.path.isfile(label) else _examples().get(label, Path(label))
    try:
        with path.open("rb") as stream:
            limits.require_within(os.fstat(stream.fileno()).st_size, limits.FILE_BYTES, "bytes", label)
            content = stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(_not_found(label), label) from None
    except IsADirectoryError:
        raise InputError("is a folder, not a file", label) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}", label) from None
    if len(content) > limits.FILE_BYTES:  # A pipe has no size to ask for.
        raise InputError(f"is longer than the limit of {limits.FILE_BYTES:,} bytes", label)
    return Source(label, printable(path.stem).strip() or "shop", _kind(path.suffix.lower(), content, label), content)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Readers make many small objects and no cycles, so the garbage collector would only cost time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in EXAMPLES.iterdir() if path.suffix in (".json", ".xlsx")}


def _not_found(label: str) -> str:
    if Path(label).suffix or os.sep in label:
        return "no such file"
    names = example_names()
    return f"no such file or example{suggestion(label, names)}; the examples are {listed(names)}"


def _kind(suffix: str, content: bytes, label: str) -> Kind:
    if not content or content.isspace():
        raise InputError("is empty", label)
    if content.startswith(b"PK\x03\x04"):
        return "workbook"
    for magic, cause in _UNREADABLE.items():
        if content.startswith(magic):
            raise InputError(cause, label)
    if suffix in (".xlsx", ".xlsm"):
        raise InputError("is not a workbook, whatever its name says; if it is a text table, name it .csv", label)
    opens_with_brace = content[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
    return _KINDS.get(suffix, "json" if opens_with_brace else "table")
