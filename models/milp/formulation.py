"""What a solver needs to know of a formulation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ...instances.design import Design
from ...instances.errors import TooLargeError
from ...instances.records import Record
from ...instances.shop import Shop

MOST_VARIABLES = 250_000
# Building a model in Pyomo and handing it over takes about this long for each variable.
SECONDS_PER_VARIABLE = 1e-4


class SolverChoice(Record):
    solver: str = "highs"  # or any other MILP solver that Pyomo knows


class Formulation(NamedTuple):
    model: Any
    # The values of the variables that hold a design's layout and cells. All else follows from them.
    encode: Callable[[Design], Iterable[tuple[Any, int]]]
    # The design in the variables' present values.
    decode: Callable[[], Design]
    reductions: tuple[str, ...] = ()  # what was left out that a new constraint could need


def is_on(variable: Any) -> bool:
    """Solvers return whole numbers inexactly, and nothing for a variable that no row uses."""
    return (variable.value or 0) > 0.5


def require_buildable(shop: Shop, method: str, variables: int, instead: str) -> None:
    if variables > MOST_VARIABLES:
        raise TooLargeError(
            f"{method} would have about {variables:,} variables, and the most that is built is {MOST_VARIABLES:,}. "
            f"Use {instead} instead.",
            shop.name,
        )
