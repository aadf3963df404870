import errno
from pathlib import Path

import pytest

from cellwright import InputError
from cellwright.runtime import atomic


@pytest.fixture
def held_file(tmp_path, monkeypatch):
    """Makes a file that cannot be replaced at the first few attempts, as when a virus scanner has it open."""
    monkeypatch.setattr(atomic, "RETRY_PAUSES_SECONDS", (0, 0, 0))
    replace = Path.replace

    def held_file(attempts):
        refusals = [PermissionError(errno.EACCES, "Access is denied") for _ in range(attempts)]

        def replace_unless_held(scratch, target):
            if refusals:
                raise refusals.pop()
            return replace(scratch, target)

        monkeypatch.setattr(Path, "replace", replace_unless_held)
        path = tmp_path / "result.json"
        path.write_text("old")
        return path

    return held_file


def test_a_file_that_is_held_for_a_moment_is_replaced(held_file):
    path = held_file(attempts=3)
    atomic.write_text(path, "new")
    assert path.read_text() == "new"


def test_a_file_that_stays_held_keeps_its_content(held_file):
    path = held_file(attempts=4)
    with pytest.raises(InputError, match="cannot be written: Access is denied"):
        atomic.write_text(path, "new")
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]
