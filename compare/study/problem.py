"""All that a study needs to know of a kind of problem: its objective, its methods and its checker."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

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
    methods: Mapping[str, Method]
    default_methods: tuple[str, ...]
    fingerprint: str

    def method(self, name: str) -> Method:
        if name not in self.methods:
            known = f"{suggestion(name, self.methods)}; the methods are {listed(self.methods)}"
            raise InputError(f"unknown method '{name}'{known}")
        return self.methods[name]

    def objection(self, method: Method, named: bool) -> str | None:
        """Why the method cannot take this instance or, unless the user `named` it, had better not."""
        return method.refusal(self.instance)

    def unavoidable(self) -> float:
        """The part of the objective that every solution has, which the controllable gap leaves out."""
        return 0.0

    def variant(self) -> str:
        """What a table of published values calls the rules that it is solved under."""
        return "standard"

    def plain_bound(self) -> float | None:
        """A bound that needs no solver, if the problem has one worth the name."""
        return None

    def warm_up(self, method: Method) -> None:
        """Load or compile what the method needs."""
        method.load()
        warm_up(method, self.instance)

    def solve(self, method: Method, run: Run, parameters: Mapping[str, Any]) -> Any:
        """A built-in method's checked result."""

    def evaluator(self, run: Run) -> Any:
        """What a user's method evaluates its solutions with, within the run's budget."""

    def claims(self, returned: Any, evaluator: Any) -> Any:
        """What a user's method returned, or else its evaluator's best, in a form for `audit`."""

    def audit(self, claims: Any, run: Run, method: str) -> Any:
        """The result that the checker confirms. With no claims, a result with no solution."""

    def read_solution(self, path: str) -> Any:
        """The solution in a file, unchecked."""

    def save(self, folder: Path) -> None:
        """Write the instance as it was solved, named by its fingerprint."""
