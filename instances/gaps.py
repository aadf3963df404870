"""Comparing values of an objective: the one tolerance for costs, the unavoidable cost, and the gaps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from .floors import geometry_of
from .shop import Shop
from .text import Rounding

ReferenceKind = Literal["optimum", "bound", "best_known"]


def tolerance(cost: float) -> float:
    """Return how far apart two costs of this size may be and still be equal.

    It shrinks with costs below 10, so that "optimal" means as much in a shop whose costs are all tiny.
    """
    return min(1e-5, 1e-6 * abs(cost)) + 1e-9 * abs(cost)


def refutes(low: float, high: float) -> bool:
    """Say whether `low` is too far below `high` for rounding to explain.

    Unlike `tolerance`, the margin does not shrink for tiny costs, so that noise is never called a contradiction.
    """
    return low < high - 1e-5 - 1e-9 * min(abs(low), abs(high))


def same_cost(first: float, second: float) -> bool:
    """Say whether two costs are equal within the tolerance."""
    return first == second or abs(first - second) <= tolerance(min(abs(first), abs(second)))


def cheaper(first: float, second: float) -> bool:
    """Say whether `first` is below `second` by more than the tolerance."""
    return first < second and not same_cost(first, second)


def unavoidable_cost(shop: Shop) -> float:
    """Add up each machine's least installation cost where it may stand, and each part's least processing cost."""
    shop = shop.expanded()
    installation = math.fsum(map(geometry_of(shop).least_install_cost, shop.machines))
    processing = math.fsum(
        part.demand
        * min(
            sum(min(option.time * option.rate for option in operation.options) for operation in plan.operations)
            for plan in part.plans
        )
        for part in shop.parts
    )
    return installation + processing


class GapReference(NamedTuple):
    """What a solution's gap is measured to, and the best value that is known."""

    kind: ReferenceKind
    value: float
    best_known: float


@dataclass(frozen=True)
class Objective:
    """What is optimised, how its values are compared, and the words for it."""

    name: str  # the attribute of a result that holds the value
    noun: str  # what a sentence calls the value
    sign: int  # 1 if less is better, and -1 if more is
    same: Callable[[float, float], bool]  # whether two values count as equal
    within_rounding: Callable[[float, float], bool]  # whether rounding could explain their difference
    instance_noun: str  # what a sentence calls the thing that is solved, such as "shop"
    instances_noun: str  # the plural of that
    solution_noun: str  # what a sentence calls an answer, such as "design"
    main_gap: str  # the gap that tables lead with

    @property
    def bound(self) -> str:
        """What a bound on this objective is called."""
        return "lower bound" if self.sign > 0 else "upper bound"

    @property
    def bound_rounding(self) -> Rounding:
        """The way to round a bound so that it stays true."""
        return Rounding.DOWN if self.sign > 0 else Rounding.UP

    def counted(self, count: int) -> str:
        """Word a number of instances, as `1 shop` or `3 matrices`."""
        return f"{count:,} {self.instance_noun if count == 1 else self.instances_noun}"

    def better(self, first: float, second: float) -> bool:
        """Say whether `first` is better than `second`, and does not count as equal to it."""
        return self.sign * first < self.sign * second and not self.same(first, second)

    def refutes(self, value: float, bound: float) -> bool:
        """Say whether a solution with this value shows the bound to be false, beyond any rounding."""
        return self.sign * value < self.sign * bound and not self.within_rounding(value, bound)

    def best(self, values: Iterable[float]) -> float | None:
        """Return the best of the values, or None if there are none."""
        return min(values, key=lambda value: self.sign * value, default=None)

    def worst(self, values: Iterable[float]) -> float | None:
        """Return the worst of the values, which among bounds is the tightest; or None if there are none."""
        return max(values, key=lambda value: self.sign * value, default=None)

    def gap(self, value: float, reference: float, unavoidable: float = 0.0) -> float | None:
        """Return how much worse `value` is than the reference, as a share of the reference less `unavoidable`.

        That is the ordinary gap, or with `unavoidable` the controllable one. Equal values give exactly 0. Otherwise the
        gap is None if nothing is left to divide by.
        """
        if self.same(value, reference):
            return 0.0
        if reference < unavoidable or self.same(reference, unavoidable):
            return None
        return self.sign * (value - reference) / (reference - unavoidable)

    def value(self, result: Any) -> float | None:
        """Return the checker's value of the result's solution, if it has one."""
        value = getattr(result, self.name)
        # A cost has components and a total; the objectives of matrices are plain numbers.
        return getattr(value, "total", value)

    def reference_for(self, value: float, proof: Any) -> GapReference:
        """Choose what a solution with this value is measured to, given the result of a prover on the same instance.

        That is the optimum if it was proved, or else the prover's bound, or else the best value that is known.
        """
        found = self.value(proof)
        best_known = value
        if found is not None and self.sign * found < self.sign * value:
            best_known = found
        if proof.status == "optimal":
            return GapReference("optimum", best_known, best_known)
        if proof.bound is not None:
            return GapReference("bound", proof.bound, best_known)
        return GapReference("best_known", best_known, best_known)


def _costs_within_rounding(first: float, second: float) -> bool:
    """Say whether neither cost is too far below the other for rounding to explain."""
    return not refutes(first, second) and not refutes(second, first)


def _same_measure(first: float, second: float) -> bool:
    """Say whether two measures of a grouping are equal. Efficacies can be far closer than costs that count as equal."""
    return first == second or abs(first - second) <= 1e-12


COST = Objective(
    name="cost",
    noun="cost",
    sign=1,
    same=same_cost,
    within_rounding=_costs_within_rounding,
    instance_noun="shop",
    instances_noun="shops",
    solution_noun="design",
    main_gap="controllable gap",
)
EXCEPTIONS = Objective(
    name="exceptions",
    noun="number of exceptions",
    sign=1,
    same=_same_measure,
    within_rounding=_same_measure,
    instance_noun="matrix",
    instances_noun="matrices",
    solution_noun="grouping",
    main_gap="gap",
)
EFFICACY = replace(EXCEPTIONS, name="efficacy", noun="efficacy", sign=-1)
OBJECTIVES = {each.name: each for each in (COST, EFFICACY, EXCEPTIONS)}

# The gap between two costs.
gap = COST.gap
