"""A task is one run, with all that a worker needs for it. Its identity is what makes two runs the same."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from ....instances.overrides import Overrides
from ....instances.records import ByName, Finite, Record
from ....instances.text import on_command_line
from ..problem import Problem
from ..user_methods.packing import PackedMethod


class Identity(Record):
    """Everything that decides a run's outcome. A record is used again only if all but its version is equal."""

    role: Literal["run", "reference"] = "run"
    version: str
    fingerprint: str
    method: str
    code: str | None = None  # a digest of a user's method
    parameters: ByName[Any]
    seed: int
    time_limit: Finite | None = None
    evaluations: int | None = None
    threads: int | None = None  # None: an exact method takes its share of the cores

    def key(self) -> str:
        """Digest the identity. A proof holds however it was found, so a reference's key omits time and threads."""
        left_out = {"time_limit", "threads"} if self.role == "reference" else set()
        return digest({name: value for name, value in self.to_dict().items() if name not in left_out})


@dataclass(frozen=True)
class Task:
    """One run, with the problem that it is on and any method of a user."""

    identity: Identity
    problem: Problem
    overrides: Overrides
    label: str  # for progress
    user_method: PackedMethod | None = None
    names_flags: bool = field(default_factory=on_command_line)  # in the run's notes, wherever it is done

    @cached_property
    def key(self) -> str:
        return self.identity.key()


def digest(document: Any) -> str:
    """Digest a JSON document, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:32]
