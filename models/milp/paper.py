"""The method `milp-paper`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...instances.errors import InputError
from ...instances.shop import Shop
from ...instances.text import option
from ...runtime.run import Outcome, Run
from .solving import SolverChoice, build_and_solve, contiguity_size, require_buildable

if TYPE_CHECKING:
    from .minimising import Formulation

Parameters = SolverChoice
FEATURES_TAKEN = frozenset({"contiguous", "copies", "pools"})
NOT_IN_THE_PAPER = {"capacity": "capacities", "shared": "shared machines", "hall": "halls"}


def size(shop: Shop) -> int:
    """About how many variables the model has."""
    plans = [plan for part in shop.parts for plan in part.plans]
    steps = sum(len(plan.operations) for plan in plans)
    options = sum(len(operation.options) for plan in plans for operation in plan.operations)
    machines = len(shop.machines)
    locations = shop.floor.size
    cells = shop.cells.count
    moves = (steps - len(plans)) * (2 * locations * (locations - 1) + cells)
    return moves + (machines + options) * (locations + cells) + 2 * machines * steps + contiguity_size(shop)


def require_suitable(shop: Shop) -> None:
    """Refuse a shop that has what the paper lacks, or whose model would be too large."""
    lacking = shop.features() - FEATURES_TAKEN
    if lacking:
        words = [NOT_IN_THE_PAPER.get(feature, feature) for feature in sorted(lacking)]
        raise InputError(f"milp-paper does not handle {' or '.join(words)}; use {option('method', 'milp')}", shop.name)
    require_buildable(shop, "milp-paper", size(shop), "milp, bnb or auto")


def formulate(shop: Shop) -> Formulation:
    from .paper_formulation import with_floor_rules

    require_suitable(shop)
    return with_floor_rules(shop)


def solve(shop: Shop, run: Run, parameters: SolverChoice) -> Outcome:
    require_suitable(shop)
    return build_and_solve(formulate, shop, size(shop), run, solver=parameters.solver)
