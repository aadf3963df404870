"""All that a study needs to know of a kind of problem: its objective, its methods and its checker."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, Protocol

from ...instances.errors import InputError
from ...instances.gaps import Objective
from ...instances.text import listed, suggestion
from ...runtime.run import Run
from ..solving.methods import Method
from ..solving.warmup import warm_up


class Problem(Protocol):
    """One instance of a problem. It travels by pickle to wherever its runs are done."""

    instance: Any  # what a user's method is given
    objective: Objective
    methods: ClassVar[Mapping[str, Method]]
    default_methods: ClassVar[tuple[str, ...]]
    fingerprint: str

    @classmethod
    def method(cls, name: str) -> Method:
        """Look a built-in method up by its name, and refuse an unknown one."""
        if name not in cls.methods:
            known = f"{suggestion(name, cls.methods)}; the methods are {listed(cls.methods)}"
            raise InputError(f"unknown method '{name}'{known}")
        return cls.methods[name]

    def share_memory(self, other: Any) -> None:
        """Keep only one copy of whatever this problem has in common with another of its kind, as in a sweep."""
        return

    def objection(self, method: Method, named: bool) -> str | None:
        """Say why the method cannot take this instance or, unless the user `named` it, had better not."""
        return method.refusal(self.instance)

    def unavoidable(self) -> float:
        """Return the part of the objective that every solution has, which the controllable gap leaves out."""
        return 0.0

    def variant(self) -> str:
        """Return what a table of published values calls the rules that it is solved under."""
        return "standard"

    def plain_bound(self) -> float | None:
        """Return a bound that needs no solver, if the problem has a useful one."""
        return None

    def scope(self) -> str:
        """Return the words for the solutions that proofs speak of, or nothing if they speak of all."""
        return ""

    def covers(self, result: Any) -> bool:
        """Say whether proofs speak of this checked result's solution."""
        return True

    def warm_up(self, method: Method) -> None:
        """Load or compile what the method needs."""
        method.load()
        warm_up(method, self.instance)

    def solve(self, method: Method, run: Run, parameters: Mapping[str, Any]) -> Any:
        """Run a built-in method, and return its checked result."""

    def evaluator(self, run: Run) -> Any:
        """Make what a user's method evaluates its solutions with, within the run's budget."""

    def claims(self, returned: Any, evaluator: Any) -> Any:
        """Put what a user's method returned, or else its evaluator's best, into a form for `audit`."""

    def audit(self, claims: Any, run: Run, method: str) -> Any:
        """Return the result that the checker confirms. With no claims, that is a result with no solution."""

    def read_solution(self, path: str) -> Any:
        """Read the solution in a file, without checking it."""

    def save(self, folder: Path) -> None:
        """Write the instance as it was solved, named by its fingerprint."""
