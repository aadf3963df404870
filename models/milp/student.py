"""The Pyomo model in a student's hands: build it, change it, solve it, and get a checked design back."""

from __future__ import annotations

import math
from typing import Any

# All of Pyomo, so that its transformations and writers work on the model that is handed out.
import pyomo.environ as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.shop import Shop
from ...instances.trips import for_methods
from ...runtime.run import Outcome, Run
from . import fast, fast_model, paper, paper_formulation
from .designs import exact_cost
from .magnitudes import WIDEST_RANGE, beyond_range, too_wide
from .minimising import Formulation, minimise
from .solving import outcome_of, require_some_answer, with_reason_if_unproved


class _Origin:
    """What a model was built from. It is shared, not copied, when Pyomo clones the model."""

    def __init__(self, shop: Shop, method: str, model: Any) -> None:
        self.shop = shop
        self.method = method
        self.own_constraints = {each.name for each in model.component_objects(pyo.Constraint)}
        self.capacity_limits = _capacity_limits(model)

    def __deepcopy__(self, _: Any) -> _Origin:
        return self


def formulate(shop: Shop, method: str, reduce: bool) -> Formulation:
    """Build the formulation that has this name."""
    if method not in ("milp-paper", "milp"):
        raise InputError(f"the formulation must be milp-paper or milp, not {method!r}")
    shop = for_methods(shop)
    return paper.formulate(shop) if method == "milp-paper" else fast.formulate(shop, reduce)


def open_model(shop: Shop, method: str) -> Any:
    """A model to which any constraint may be added: no route is dropped and no symmetry broken."""
    model = formulate(shop, method, reduce=False).model
    model._cellwright = _Origin(shop, method, model)
    if method == "milp-paper":
        intracell = "the move is made and is intracell"
        model.GW = pyo.Expression(model.G.index_set(), rule=lambda m, *key: m.G[key] - m.GE[key], doc=intracell)
    return model


def origin_of(model: Any) -> tuple[Shop, str]:
    """The shop and the formulation that a model was built from."""
    origin = getattr(model, "_cellwright", None)
    if not isinstance(origin, _Origin):
        raise InputError("the model must be one that build_model returned")
    return origin.shop, origin.method


def solve_open_model(model: Any, run: Run, solver: str) -> Outcome:
    """Minimise the model as it stands. The outcome's cost is the model's own objective, which may have been changed."""
    declared, method = origin_of(model)
    shop = for_methods(declared)

    def decode() -> tuple[Design, float]:
        """Read the design and the objective from the variables' present values."""
        design = paper_formulation.decode(model) if method == "milp-paper" else fast_model.decode(model, shop)
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        return design, int(objective.sense) * pyo.value(objective)

    def evaluate(solution: tuple[Design, float]) -> float:
        """Refuse an overload that our own rows let through, since they cap loads and a solver has tolerances."""
        design, objective = solution
        return math.inf if keeps_capacities and exact_cost(shop, design) == math.inf else objective

    has_capacity = "capacity" in shop.features()
    keeps_capacities = has_capacity and _capacity_limits(model) == model._cellwright.capacity_limits
    formulation = Formulation(model, lambda _: (), decode, evaluate, fractional=has_capacity)
    try:
        best = minimise(formulation, run, on_answer=lambda now: run.report(now.cost), solver=solver)
        require_some_answer(best, solver)
        design = None if best.solution is None else best.solution[0]
        too_wide_a_row = beyond_range(shop) or _added_row_beyond_range(model)
        return with_reason_if_unproved(outcome_of(best._replace(solution=design), solver, too_wide_a_row), run)
    except KeyError as missing:
        raise InputError(f"the changed model leaves a decision open, for {missing}, so it gives no design") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"the changed model cannot be solved as a MILP: {error}") from None


def _capacity_limits(model: Any) -> list[float]:
    """List the limits of the capacity rows that are active, which shows whether the user has changed them."""
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return [row.ub for row in rows if row.parent_component().name == "capacity"]


def _added_row_beyond_range(model: Any) -> str | None:
    """Say which of the user's own constraints has numbers too far apart for a solver, if any has."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if row.parent_component().name in model._cellwright.own_constraints:
            continue
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        form = generate_standard_repn(body, quadratic=False)
        entries = [abs(each) for each in form.linear_coefs if each]
        limits = [abs(side - form.constant) for side in (lower, upper) if side is not None]
        ratio = max(entries + limits) / min(entries) if entries else 1.0
        if ratio > WIDEST_RANGE:
            return too_wide(f"the largest number in the constraint {row.name}", ratio, "coefficient")
    return None
