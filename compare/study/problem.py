"""All that a study needs to know of a kind of problem: its objective, its methods and its checker."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ...instances.errors import InputError
from ...instances.gaps import refutes, same_cost
from ...instances.text import Rounding, listed, suggestion
from ...runtime.run import Run
from ..solving.methods import Method
from ..solving.warmup import warm_up


class Objective(NamedTuple):
    """What is optimised, in which sense, and the words for it."""

    name: str  # as in a result
    noun: str
    sign: int = 1  # -1 if more is better
    same: Callable[[float, float], bool] = same_cost
    instance: str = "shop"
    instances: str = "shops"
    solution: str = "design"
    main_gap: str = "controllable gap"  # which is the plain gap where nothing is unavoidable

    @property
    def bound(self) -> str:
        return "lower bound" if self.sign > 0 else "upper bound"

    @property
    def bound_rounding(self) -> Rounding:
        """The way to round a bound so that it stays true."""
        return Rounding.DOWN if self.sign > 0 else Rounding.UP

    def counted(self, count: int) -> str:
        return f"{count:,} {self.instance if count == 1 else self.instances}"

    def better(self, first: float, second: float) -> bool:
        return self.sign * first < self.sign * second and not self.same(first, second)

    def refutes(self, value: float, bound: float) -> bool:
        """Whether a solution with this value shows the bound to be false, beyond any rounding."""
        return refutes(value, bound) if self == COST else self.better(value, bound)

    def best(self, values: Iterable[float]) -> float | None:
        return (min if self.sign > 0 else max)(values, default=None)

    def worst(self, values: Iterable[float]) -> float | None:
        return (max if self.sign > 0 else min)(values, default=None)

    def gap(self, value: float, reference: float, unavoidable: float = 0.0) -> float | None:
        """How much worse `value` is, as a share of the reference less `unavoidable`. None if that leaves nothing."""
        if self.same(value, reference):
            return 0.0
        return (
            None if self.same(reference, unavoidable) else self.sign * (value - reference) / (reference - unavoidable)
        )

    def value(self, result: Any) -> float | None:
        """The checker's value of the result's solution, if it has one."""
        value = getattr(result, self.name)
        return getattr(value, "total", value)


def _same_share(first: float, second: float) -> bool:
    """Two efficacies can be far closer than the tolerance for costs."""
    return first == second or abs(first - second) <= 1e-12


COST = Objective("cost", "cost")
EXCEPTIONS = Objective("exceptions", "number of exceptions", 1, _same_share, "matrix", "matrices", "grouping", "gap")
EFFICACY = EXCEPTIONS._replace(name="efficacy", noun="efficacy", sign=-1)
OBJECTIVES = {each.name: each for each in (COST, EFFICACY, EXCEPTIONS)}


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
