"""Writing a file so that a crash leaves either the old content or the new."""

from __future__ import annotations

import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..instances.errors import InputError

# On Windows, a virus scanner or an indexer that has a file open keeps it from being replaced for a moment.
RETRY_PAUSES_SECONDS = (0.01, 0.05, 0.2, 0.5, 1.0)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a scratch path, with the same suffix, that takes the place of `path` if the block succeeds."""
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
        _replace_with_retries(scratch, target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace_with_retries(scratch: Path, target: Path) -> None:
    """Move the scratch file over the target, trying again after each pause while permission is refused."""
    for pause in RETRY_PAUSES_SECONDS:
        try:
            scratch.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    scratch.replace(target)


def write_each(writers: Iterable[Callable[[], object]]) -> None:
    """Call every writer, even after one has failed. Then raise one `InputError` with all the failures, if any."""
    failures: list[str] = []
    for write in writers:
        try:
            write()
        except InputError as error:
            failures += error.lines()
    if failures:
        raise InputError(failures)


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
