"""Writing a file so that a crash leaves either the old content or the new."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..instances.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path, with the same suffix, that takes the place of `path` if the block succeeds."""
    require_writable(path)
    target = Path(path).resolve()
    scratch = target.with_name(f".partial-{secrets.token_hex(6)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Replace `path` with `text` in UTF-8."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that plainly cannot be written, so that no work is done for nothing."""
    target = Path(path).absolute()
    try:
        if target.exists() and not target.is_file():
            raise InputError("cannot be written: it is a folder or a device, not a file", str(path))
        folder = next(parent for parent in target.parents if parent.exists())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"cannot be written: {folder} is not a folder that can be written to", str(path))
