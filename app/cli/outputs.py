"""The files that a command writes: refusing them early, trying every one, and rescuing a result that none holds."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..instances.errors import InputError
from ..runtime.atomic import require_writable
from .console import note
from .options import require_distinct


class Outputs:
    """Writes a command's files. One that fails is remembered, and does not keep the others from being tried."""

    def __init__(self) -> None:
        self.failures: list[str] = []

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Run a block that writes, and remember its failure in place of raising it."""
        try:
            yield
        except InputError as error:
            self.failures += error.lines()

    def write(self, path: Path | None, writer: Callable[[Path], object]) -> bool:
        """Write the file if one was asked for, and say so. Return whether it was written."""
        if path is None:
            return False
        with self.attempt():
            writer(path)
            note(f"Wrote {path}")
            return True
        return False

    def rescue(self, save_as_json: Callable[[Path], object]) -> None:
        """After a failure, save the result in a new temporary folder, and add to the failures where it is."""
        if not self.failures:
            return
        try:
            path = _save_in_temporary_folder(save_as_json)
        except (InputError, OSError):
            self.failures.append("the result could not be saved in the temporary folder either; --json prints it whole")
        else:
            self.failures.append(f"the result was saved in the temporary folder instead, as {path}")

    def raise_failures(self) -> None:
        """Raise one `InputError` with every failure, if there was any."""
        if self.failures:
            raise InputError(self.failures)


def _save_in_temporary_folder(save_as_json: Callable[[Path], object]) -> Path:
    """Save the result in a folder of its own that only this user can read, and return the file's path."""
    folder = Path(tempfile.mkdtemp(prefix="cellwright-"))
    path = folder / "result.json"
    try:
        save_as_json(path)
    except InputError:
        with suppress(OSError):
            folder.rmdir()
        raise
    return path


def require_report_path(report: Path) -> None:
    """Refuse a report's file that has the wrong suffix or plainly cannot be written."""
    if report.suffix.lower() not in (".html", ".htm"):
        raise InputError("--report: the file's name must end in .html", str(report))
    require_writable(report)


def require_drawing_path(drawing: Path, inputs: Iterable[object]) -> None:
    """Refuse a drawing's file that has the wrong suffix, plainly cannot be written, or is one that is being read."""
    if drawing.suffix.lower() != ".dxf":
        raise InputError("--dxf: the file's name must end in .dxf", str(drawing))
    require_writable(drawing)
    for source in filter(None, inputs):
        require_distinct(drawing, str(source))
