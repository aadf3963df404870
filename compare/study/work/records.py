"""One record for each run, and the folder that keeps them."""

from __future__ import annotations

import json
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import field_serializer, model_validator

from ....instances.errors import InputError
from ....instances.grouping.result import GroupingResult
from ....instances.records import ByName, Record, require_format
from ....instances.result import PROVED, Result
from ....instances.version import EARLIER_VERSIONS
from ....runtime.atomic import write_text
from ..plan.tasks import Identity, Task, digest
from ..user_methods.calling import Failure

RECORD_FORMAT = 1
LIBRARIES = ("cellwright", "numpy", "numba", "pyomo", "highspy")


class RunRecord(Record):
    """`result` is what the checker confirmed of the run. A run with a `failure` has no gap, whatever it found."""

    format: int = RECORD_FORMAT
    identity: Identity
    versions: ByName[str]
    threads: int
    failure: Failure | None = None
    result: Result | GroupingResult

    @model_validator(mode="before")
    @classmethod
    def _check_format(cls, data: Any) -> Any:
        """Refuse a record of a later release."""
        return require_format(data, RECORD_FORMAT, "record")

    @field_serializer("result")
    def _by_its_own_class(self, result: Result | GroupingResult) -> dict[str, Any]:
        """Serialise the result by its own class, since Pydantic 2.12 cannot choose between two deferred classes."""
        return result.to_dict()


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python, the system and the main libraries in this process."""
    system = {"python": platform.python_version(), "system": f"{platform.system()} {platform.machine()}"}
    return system | {name: metadata.version(name) for name in LIBRARIES}


class Store:
    """The records in a study folder. Each has a checksum, so that one that was cut short or edited is found out."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "runs"

    def path(self, identity: Identity) -> Path:
        """Name the file of a run's record."""
        method = re.sub(r"[^A-Za-z0-9_-]", "", identity.method)[:40] or "own"
        kind = "reference" if identity.role == "reference" else f"seed{identity.seed}"
        return self.folder / f"{method}-{kind}-{identity.key()}.json"

    def save(self, task: Task, record: RunRecord) -> None:
        """Write the task's record with its checksum."""
        content = record.to_dict()
        write_text(
            self.path(task.identity), json.dumps(content | {"checksum": digest(content)}, allow_nan=False) + "\n"
        )

    def load(self, task: Task) -> RunRecord | None:
        """Return the task's record by this release or an earlier one, if it has one that still serves.

        A damaged one raises `InputError`.
        """
        earlier = [task.identity.model_copy(update={"version": version}) for version in EARLIER_VERSIONS]
        for identity in (task.identity, *earlier):
            path = self.path(identity)
            record = _read_record(path)
            if record is None:
                continue
            if record.identity.key() != identity.key():
                raise InputError("holds another run's record", str(path))
            if _still_serves(record, identity):
                return record
        return None


def _read_record(path: Path) -> RunRecord | None:
    """Read the record in this file and verify its checksum, or return None if there is no such file."""
    try:
        content = json.loads(path.read_bytes())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
    except (ValueError, RecursionError):
        raise InputError("is not complete JSON", str(path)) from None
    checksum = content.pop("checksum", None) if isinstance(content, dict) else None
    if checksum != digest(content):
        raise InputError("does not match its checksum", str(path))
    return RunRecord.from_dict(content, str(path))


def _still_serves(record: RunRecord, wanted: Identity) -> bool:
    """Say whether a saved record can stand for this run. An unproved reference cannot, once it is given more time."""
    if record.result.status in PROVED:
        return True
    return (record.identity.time_limit or 0) >= (wanted.time_limit or 0)
