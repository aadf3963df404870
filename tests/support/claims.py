"""Every prover's claims about a very small shop, held to its exact optimum."""

import tempfile
from enum import Enum
from pathlib import Path

import cellwright
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.runner import run_method
from cellwright.runtime.run import Run

from .rational import RationalShop


class Finding(Enum):
    PROVED = "proved"
    WITHHELD = "withheld"
    NO_DESIGN = "no design"
    CONTRADICTION = "contradiction"
    FALSE_CLAIM = "false claim"


def findings(shop):
    """Yield the name of each way of solving the shop, what came of it, and the figures in words."""
    rational = RationalShop(shop.to_dict())
    optimum, poor = rational.optimum()
    completed = cellwright.check(shop, _partial_design(shop, poor))
    if optimum is not None:
        yield "completion", *_judge_completion(completed, rational.cost(poor))
    start = completed.design if completed.feasible else None
    for name, result in _results(shop, start):
        cost = result.cost and result.cost.total
        figures = f"{result.status} at {cost}, bound {result.bound}, optimum {optimum and float(optimum)}"
        yield name, _judge(result, optimum), " ".join([figures, *result.contradictions])


def _partial_design(shop, layout):
    placed = zip(shop.machines, layout.locations, layout.cells, strict=True)
    return {"machines": {machine.name: {"location": at + 1, "cell": cell + 1} for machine, at, cell in placed}}


def _results(shop, start):
    """The quick design that bnb and milp are usually handed is left out, so that they must find the optimum alone."""
    for name in ("bnb", "milp", "milp-paper", "auto"):
        method = METHODS[name]._replace(quick_start=False)
        if method.refusal(shop) is None:
            yield name, run_method(shop, method, Run(threads=1))
            yield f"{name} from a start", run_method(shop, method, Run(threads=1, start=start))
    bnb = METHODS["bnb"]._replace(quick_start=False)
    with tempfile.TemporaryDirectory() as folder:
        first = Run(threads=1, start=start, checkpoint=Path(folder), on_progress=lambda _: first.interrupt.set())
        yield "bnb interrupted", run_method(shop, bnb, first)
        yield "bnb resumed", run_method(shop, bnb, Run(threads=1, checkpoint=Path(folder)))
        yield "bnb resumed again", run_method(shop, bnb, Run(threads=1, checkpoint=Path(folder)))


def is_above(figure, optimum):
    """Whether the figure passes the optimum by more than the manual's tolerance."""
    return figure > optimum + min(1e-5, 1e-6 * optimum) + 1e-9 * optimum


def _judge(result, optimum):
    """A design may cost less than the optimum, or exist without one, since the checker permits a slight overload."""
    if result.contradictions or any("a step of auto" in note for note in result.notes):
        return Finding.CONTRADICTION
    if result.status == "infeasible":
        return Finding.PROVED if optimum is None else Finding.FALSE_CLAIM
    if optimum is not None and result.bound is not None and is_above(result.bound, optimum):
        return Finding.FALSE_CLAIM
    if result.design is None:
        return Finding.NO_DESIGN
    return Finding.PROVED if result.status == "optimal" else Finding.WITHHELD


def _judge_completion(assessment, least):
    figures = f"completed at {assessment.cost.total}, cheapest {float(least)}"
    if not assessment.feasible:
        return Finding.NO_DESIGN, figures
    if not assessment.completion_proved:
        return Finding.WITHHELD, figures
    return Finding.FALSE_CLAIM if is_above(assessment.cost.total, least) else Finding.PROVED, figures
