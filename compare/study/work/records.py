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
from ....instances.result import Result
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
        return require_format(data, RECORD_FORMAT, "record")

    @field_serializer("result")
    def _by_its_own_class(self, result: Result | GroupingResult) -> dict[str, Any]:
        """Pydantic 2.12 cannot choose between two classes whose building is deferred."""
        return result.to_dict()


@cache
def versions() -> dict[str, str]:
    """Of the process that does the run."""
    system = {"python": platform.python_version(), "system": f"{platform.system()} {platform.machine()}"}
    return system | {name: metadata.version(name) for name in LIBRARIES}


class Store:
    """The records in a study folder. Each has a checksum, so that one that was cut short or edited is found out."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "runs"

    def path(self, identity: Identity) -> Path:
        method = re.sub(r"[^A-Za-z0-9_-]", "", identity.method)[:40] or "own"
        kind = "reference" if identity.role == "reference" else f"seed{identity.seed}"
        return self.folder / f"{method}-{kind}-{identity.key()}.json"

    def save(self, task: Task, record: RunRecord) -> None:
        content = record.to_dict()
        write_text(
            self.path(task.identity), json.dumps(content | {"checksum": digest(content)}, allow_nan=False) + "\n"
        )

    def load(self, task: Task) -> RunRecord | None:
        """The task's record, if it has one that still serves, by this release or an earlier one.

        A damaged one raises `InputError`.
        """
        earlier = (task.identity.model_copy(update={"version": version}) for version in EARLIER_VERSIONS)
        return next(filter(None, map(self._load, (task.identity, *earlier))), None)

    def _load(self, identity: Identity) -> RunRecord | None:
        path = self.path(identity)
        try:
            content = json.loads(path.read_bytes())
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
        except (ValueError, RecursionError):
            raise InputError("is not whole JSON", str(path)) from None
        if not isinstance(content, dict) or content.pop("checksum", None) != digest(content):
            raise InputError("does not match its checksum", str(path))
        record = RunRecord.from_dict(content, str(path))
        if record.identity.key() != identity.key():
            raise InputError("holds another run's record", str(path))
        # A reference that proved nothing is tried again when it is given more time.
        settled = record.result.status in ("optimal", "infeasible")
        return record if settled or (record.identity.time_limit or 0) >= (identity.time_limit or 0) else None
