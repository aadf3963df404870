"""A shop as the problem of a study."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...files.designs import load_design
from ...files.shops import save_shop
from ...instances.checker import check
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.floors import geometry_of
from ...instances.gaps import COST, unavoidable_cost
from ...instances.planted_bound import shortest_move_bound
from ...instances.result import Result
from ...instances.shop import Shop
from ...instances.text import option
from ...runtime.run import Outcome, Run
from ..solving.audit import audit, beyond_claims
from ..solving.methods import METHODS, Method
from ..solving.runner import run_method
from ..solving.starts import complete_design
from ..solving.warmup import compilation_notice
from .problem import Problem
from .user_methods.claims import claims_in


class ShopProblem(Problem):
    """A shop, whose cost is minimised. Methods are given it with its copies and pools expanded.

    `shop` is as the user gave it, and `instance` is the expanded one. `Problem` says what each method is for.
    """

    objective = COST
    methods = METHODS
    default_methods = ("milp", "bnb", "ga", "tabu", "hybrid", "tuned")

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.instance = shop.expanded()
        self.fingerprint = shop.fingerprint()

    def share_memory(self, other: ShopProblem) -> None:
        """Use the other problem's floor, machines and parts wherever they are equal, so that memory holds one copy."""
        self.shop = _sharing(self.shop, other.shop)
        self.instance = _sharing(self.instance, other.instance)

    def objection(self, method: Method, named: bool) -> str | None:
        """Say why the method cannot take the shop. `milp` is also kept from a large one, unless the user `named` it."""
        if method.name == "milp" and not named and not method.load().is_practical(self.instance):
            return f"the shop is too large for milp; to run it anyway, ask for it with {option('methods', 'milp')}"
        return method.refusal(self.shop)

    def unavoidable(self) -> float:
        """Return the installation and processing cost that every design has."""
        return unavoidable_cost(self.instance)

    def plain_bound(self) -> float:
        """Return the lower bound that takes every move to be as short as any on the floor."""
        return shortest_move_bound(self.instance)

    def scope(self) -> str:
        """Return the words that limit proofs in a hall to its regular positions, or nothing if they cover all."""
        if all(machine.fixed_location is not None for machine in self.instance.machines):
            # The pitch then leaves no design out, so it can explain no disagreement.
            return ""
        return geometry_of(self.instance).scope_of_claims()

    def covers(self, result: Result) -> bool:
        """Say whether the result's design, if any, uses only the locations that proofs consider."""
        return result.design is None or geometry_of(self.instance).offers(result.design.layout())

    def solve(self, method: Method, run: Run, parameters: Mapping[str, Any]) -> Result:
        return run_method(self.shop, method, run, parameters)

    def evaluator(self, run: Run) -> Any:
        """Make the compiled cost function that a user's method may call, and say so if compiling takes a while."""
        from ...heuristics.evaluator import Evaluator

        with compilation_notice("the evaluator"):
            return Evaluator(self.instance, run=run)

    def claims(self, returned: Any, evaluator: Any) -> Outcome | None:
        """Turn what a user's method returned into an unchecked outcome. If that is None, take its evaluator's best."""
        if returned is None:
            design = None if evaluator is None else evaluator.best_design()
            return None if design is None else Outcome("feasible", design, evaluator.best_cost)
        claimed = claims_in(returned, "design", "cost")
        if claimed["design"] is not None:
            claimed["design"] = _design(claimed["design"], self.instance)
        return Outcome(**claimed)

    def audit(self, claims: Outcome | None, run: Run, method: str) -> Result:
        """Pass the claims through the checker. With no claims, the result has no design.

        In a hall a bound covers only positions at multiples of the pitch, the step between locations. If the method's
        own design beats its bound with other positions, that is no contradiction. The bound is then kept from the
        checker, with a note, and put back afterwards.
        """
        claims = claims or Outcome("unknown")
        notes = self._beyond_own_bound(claims)
        if not notes:
            return audit(self.shop, claims, run, method)
        result = audit(self.shop, replace(claims, bound=None, notes=(*claims.notes, *notes)), run, method)
        if result.contradictions:
            return result
        # Its own design cannot refute the bound, but another run's design on the pitch can.
        return result.model_copy(update={"bound": float(claims.bound or 0.0)})

    def _beyond_own_bound(self, claims: Outcome) -> list[str]:
        """Explain a bound that the method's own design beats with positions off a hall's pitch, if it is one."""
        if claims.design is None or claims.bound is None or not math.isfinite(claims.bound) or not self.scope():
            return []
        verdict = check(self.instance, claims.design)
        if not verdict.feasible or verdict.cost is None:
            return []
        return beyond_claims(self.instance, claims.design, verdict.cost.total, claims, "The design")

    def read_solution(self, path: str) -> Design:
        return load_design(path, self.instance).design

    def save(self, folder: Path) -> None:
        save_shop(self.shop, folder / "shops" / f"{self.fingerprint}.json")


def _sharing(shop: Shop, other: Shop) -> Shop:
    """Copy the shop so that it holds the other's floor, machines and parts wherever they equal its own."""
    equal = [name for name in ("floor", "machines", "parts") if getattr(shop, name) == getattr(other, name)]
    return shop.model_copy(update={name: getattr(other, name) for name in equal})


def _design(given: Any, shop: Shop) -> Design:
    """Validate a design that a user's method gave, and complete it at its best if it has only locations and cells."""
    design = Design.from_dict(given)
    if not design.is_partial or design.machines.keys() != {machine.name for machine in shop.machines}:
        return design
    if not design.has_cells:
        raise InputError("every machine needs a cell as well as a location")
    return complete_design(shop, design, Run()).design
