"""Putting a shop's lesson together: the equations, a part's cost, and the two formulations side by side."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...compare.solving.methods import METHODS
from ...compare.solving.runner import Budget, run_method
from ...compare.solving.starts import complete_design
from ...compare.solving.warmup import warm_up
from ...instances.checker import check, chosen_options, moves_of
from ...instances.counting import counting_argument
from ...instances.design import Design
from ...instances.errors import InputError
from ...instances.gaps import cheaper
from ...instances.result import Result
from ...instances.shop import Part, Shop
from ...instances.text import Rounding, amount, listed, option, suggestion
from ...models.milp import fast, paper
from ...models.milp.minimising import relaxation
from ...models.milp.solving import MOST_VARIABLES
from ...runtime.run import Progress
from .. import wording
from .content import Lesson, Section
from .equations import equation_sections


def build_lesson(
    shop: Shop,
    budget: Budget,
    design: Design | None = None,
    part: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Lesson:
    """Explain the paper's model of this shop. The cost of one part is traced if a `design` or a `part` is given.

    The design is then by default the best that is found, and the part the one whose moves cost most.
    """
    if reason := counting_argument(shop):
        raise InputError(f"there is no model to explain: {reason}", shop.name)
    shop = shop.expanded()
    _require_explainable(shop, part)
    model = paper.formulate(shop).model
    sections = [_decisions(shop), *equation_sections(shop, model)]
    warm_up(METHODS["auto"], shop)
    best = run_method(shop, METHODS["auto"], budget.begin(on_progress=on_progress))
    if design is None and part is not None:
        design = best.design
    if design is not None:
        completed = complete_design(shop, design, budget.begin()).design
        sections.append(_cost_of_part(shop, completed, part))
    models = {"milp-paper": model, "milp": fast.formulate(shop).model}
    sections.append(_side_by_side(models, best, budget))
    return Lesson(f"The formulation of the shop '{shop.name}'", sections)


def _require_explainable(shop: Shop, part: str | None) -> None:
    """Refuse a part that the shop lacks, and a shop that the paper's model cannot take or is too large for."""
    names = [each.name for each in shop.parts]
    if part is not None and part not in names:
        raise InputError(f"{option('part')}: the shop has no part '{part}'{suggestion(part, names)}", shop.name)
    if METHODS["milp-paper"].refusal(shop):
        lacking = "capacities or shared machines" if shop.floor.hall is None else "halls"
        raise InputError(
            f"the lesson is about milp-paper, which does not handle {lacking}; "
            f"solve or export this shop with {option('method', 'milp')}",
            shop.name,
        )
    if paper.size(shop) > MOST_VARIABLES:
        raise InputError(f"is too large to explain: its model has about {paper.size(shop):,} variables", shop.name)


def _decisions(shop: Shop) -> Section:
    """Make the opening section, which lists the model's variables."""
    words = (
        f"This shop has {wording.sizes(shop)}. Cho and Lee's 0-1 model decides the cells, the layout and the routes "
        "all at once. The equations are numbered as in their paper, whose misprinted indices are corrected here. A "
        "row is one constraint of the model. The rows that make products of variables linear are not in the paper."
    )
    table = [
        ["symbol", "is 1 if"],
        ["M[a, i]", "machine i stands at location a"],
        ["X[i, l]", "machine i is in cell l"],
        ["Y[j, l]", "part j is in family l"],
        ["P[j, r]", "part j follows its plan r"],
        ["Z[i, j, k]", "machine i does the k-th operation of part j"],
        ["G[a, b, j, r, k]", "part j, on plan r, goes from location a to b after operation k"],
    ]
    return Section("The decisions", words, table=table, label_columns=2)


class _CostTerm(NamedTuple):
    """An operation or a move of a part, and the numbers whose product is its cost."""

    description: str
    factors: list[float]
    cost: float


def _cost_of_part(shop: Shop, design: Design, name: str | None) -> Section:
    """Make the section that adds up a part's cost as the checker does. With no name, take the one dearest to move."""
    verdict = check(shop, design)
    if verdict.cost is None:
        raise InputError(f"the design cannot be costed: {listed(verdict.violations, 3)}")
    if name is None:
        part = max(shop.parts, key=lambda each: sum(move.cost for move in moves_of(shop, design, each)))
    else:
        part = next(each for each in shop.parts if each.name == name)
    routing = design.parts[part.name]
    if routing.shares:
        raise InputError(f"the design divides {part.name}, which the paper's model cannot do")

    words = (
        f"In this design {part.name} is in family {routing.family} and follows plan {routing.plan}. An operation "
        "costs demand × time × rate (D × T × V), which is a term of equation (2). A move costs demand × distance × "
        "handling cost × weight (D × d × H × w), which is a term of equation (3). Two operations in a row on one "
        "machine need no move."
    )
    table = _cost_table(_cost_terms(shop, design, part))
    section = Section(f"The cost of {part.name}, move by move", words, table=table, label_columns=2)
    if not verdict.feasible:
        section.remarks.append(f"The design is not feasible: {listed(verdict.violations, 3)}.")
    return section


def _cost_terms(shop: Shop, design: Design, part: Part) -> list[_CostTerm]:
    """List an undivided part's operations in order, with a move wherever the machine changes."""
    routing = design.parts[part.name]
    moves = moves_of(shop, design, part)
    terms = []
    for step, chosen in enumerate(chosen_options(part, routing)):
        if step > 0 and routing.route[step - 1] != chosen.machine:
            move = next(moves)
            kind = "intracell" if move.intracell else "intercell"
            origin = design.machines[move.origin].location
            destination = design.machines[move.destination].location
            factors = [move.demand, move.distance, move.handling, move.weight]
            terms.append(_CostTerm(f"{kind} move, location {origin} to {destination}", factors, move.cost))
        description = f"operation {step + 1} on {chosen.machine} (cell {design.machines[chosen.machine].cell})"
        factors = [part.demand, chosen.time, chosen.rate]
        terms.append(_CostTerm(description, factors, part.demand * chosen.time * chosen.rate))
    return terms


def _cost_table(terms: list[_CostTerm]) -> list[list[str]]:
    """Tabulate the terms with their factors, and end with their total."""
    table = [["step", "factors", "cost"]]
    for term in terms:
        table.append([term.description, " × ".join(map(amount, term.factors)), amount(term.cost)])
    table.append(["total", "", amount(sum(term.cost for term in terms))])
    return table


def _side_by_side(models: dict[str, Any], best: Result, budget: Budget) -> Section:
    """Make the section that compares the formulations by their sizes and the strength of their LP relaxations."""
    words = (
        "The method milp solves the same problem with a different model. It leaves out routes that are never better "
        "than another, treats each cell as a set of machines, and splits moves by distance. A model's LP relaxation "
        "lets every binary variable be a fraction, and so gives a lower bound on the cost. The closer that bound is "
        "to the optimum, the less work is left for branching."
    )
    table = [["formulation", "variables", "binary", "rows", "LP relaxation", "closes"]]
    for name, model in models.items():
        relaxed = None if best.cost is None else relaxation(model, budget.begin(), best.cost.total)
        table.append([name, *_model_sizes(model), amount(relaxed), _share_closed(relaxed, best)])
    return Section("Two formulations", words, table=table, remarks=[_about_controllable_cost(best)])


def _model_sizes(model: Any) -> list[str]:
    """Write how many variables, binary variables and rows the model has."""
    variables = list(model.component_data_objects(pyo.Var))
    binaries = [variable for variable in variables if variable.is_binary()]
    return [f"{len(variables):,}", f"{len(binaries):,}", f"{model.nconstraints():,}"]


def _share_closed(relaxed: float | None, best: Result) -> str:
    """Write how much of the way from the unavoidable cost to the best cost a relaxation goes, or a dash if unknown."""
    unavoidable = best.unavoidable or 0.0
    if relaxed is None or best.cost is None or not cheaper(unavoidable, best.cost.total):
        return "-"
    share = (relaxed - unavoidable) / (best.cost.total - unavoidable)
    # The z keeps a share that rounds to nothing from showing as -0.0%.
    return f"{round(share, 3):z.1%}"


def _about_controllable_cost(best: Result) -> str:
    """Say between which two costs the controllable cost lies, or why there is no design."""
    if best.cost is None:
        return wording.what_is_proved(best)
    unavoidable = amount(best.unavoidable or 0.0, Rounding.DOWN)
    if best.status == "optimal":
        reference = "the proved optimum"
    else:
        reference = "the best cost found, which is not proved optimal,"
    return (
        f"Every design pays at least {unavoidable}, and {reference} is {amount(best.cost.total)}. The difference is "
        "the controllable cost, and the table shows what share of it each bound closes. A share below 0 means that "
        "the bound is even lower than the cost that every design pays."
    )
