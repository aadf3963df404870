"""Every prover's claims about a very small shop, held to its exact optimum."""

import tempfile
from enum import Enum
from functools import partial
from pathlib import Path
from typing import NamedTuple

import cellwright
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.runner import run_method
from cellwright.compare.solving.starts import complete_design
from cellwright.instances.checker import check
from cellwright.models.decomposition import search as decomposition
from cellwright.models.relaxation import lower_bound
from cellwright.runtime.run import Run

from .rational import RationalShop


class Finding(Enum):
    PROVED = "proved"
    WITHHELD = "withheld"
    NO_DESIGN = "no design"
    CONTRADICTION = "contradiction"
    FALSE_CLAIM = "false claim"


FAULTS = (Finding.FALSE_CLAIM, Finding.CONTRADICTION)


class Judged(NamedTuple):
    way: str
    finding: Finding
    figures: str


class Trial:
    """A shop with its exact optimum, and a poor design to start from. Each way of solving it yields `Judged`."""

    def __init__(self, shop):
        self.shop = shop
        self.rational = RationalShop(shop.to_dict())
        self.optimum, self.poor = self.rational.optimum()
        placed = zip(shop.machines, self.poor.locations, self.poor.cells, strict=True)
        layout = {machine.name: {"location": at + 1, "cell": cell + 1} for machine, at, cell in placed}
        self.completed = complete_design(shop, cellwright.Design.from_dict({"machines": layout}), Run())
        self.verdict = check(shop, self.completed.design)
        self.start = self.completed.design if self.verdict.feasible else None

    def completion(self):
        if self.optimum is None:
            return
        cost, least = self.verdict.cost.total, self.rational.cost(self.poor)
        if not self.verdict.feasible:
            finding = Finding.NO_DESIGN
        elif not self.completed.proved:
            finding = Finding.WITHHELD
        else:
            finding = Finding.FALSE_CLAIM if is_above(cost, least) else Finding.PROVED
        yield Judged("completion", finding, f"completed at {cost}, cheapest {float(least)}")

    def method(self, name):
        """The quick design that bnb and milp are usually handed is left out, so that they find the optimum alone."""
        if METHODS[name].refusal(self.shop) is None:
            yield self._run(name, name, Run(threads=1))
            yield self._run(f"{name} from a start", name, Run(threads=1, start=self.start))

    def checkpoint(self):
        """A proof is interrupted after its first turn and resumed. If that did the work, it is resumed once more."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            run = Run(threads=1, start=self.start, checkpoint=folder, on_progress=lambda _: run.interrupt.set())
            yield (first := self._run("bnb interrupted", "bnb", run))
            yield self._run("bnb resumed", "bnb", Run(threads=1, checkpoint=folder))
            if first.finding != Finding.PROVED:
                yield self._run("bnb resumed again", "bnb", Run(threads=1, checkpoint=folder))

    def open_model(self):
        yield self._judged("solve_model", cellwright.solve_model(cellwright.build_model(self.shop, "milp")))

    def relaxation(self):
        if self.optimum is not None:
            yield self._judged_bound("pair relaxation", lower_bound(self.shop, Run()))

    def decomposition(self):
        if self.optimum is not None and decomposition.fits(self.shop):
            for ceiling in (1.001 * float(self.optimum), 2 * self.verdict.cost.total):
                yield self._judged_bound("decomposition", decomposition.lower_bound(self.shop, Run(), ceiling))

    def _judged_bound(self, way, bound):
        finding = Finding.FALSE_CLAIM if is_above(bound, self.optimum) else Finding.PROVED
        return Judged(way, finding, f"bound {bound}, optimum {float(self.optimum)}")

    def _run(self, way, name, run):
        return self._judged(way, run_method(self.shop, METHODS[name]._replace(quick_start=False), run))

    def _judged(self, way, result):
        cost = result.cost and result.cost.total
        figures = f"{result.status} at {cost}, bound {result.bound}, optimum {self.optimum and float(self.optimum)}"
        return Judged(way, _judge(result, self.optimum), " ".join([figures, *result.contradictions]))


WAYS = {
    "completion": Trial.completion,
    "bnb": partial(Trial.method, name="bnb"),
    "checkpoint": Trial.checkpoint,
    "milp": partial(Trial.method, name="milp"),
    "milp-paper": partial(Trial.method, name="milp-paper"),
    "auto": partial(Trial.method, name="auto"),
    "solve_model": Trial.open_model,
    "relaxation": Trial.relaxation,
    "decomposition": Trial.decomposition,
}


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
