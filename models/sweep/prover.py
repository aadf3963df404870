"""The method `sweep`: the proved best layout along one aisle."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field

from ...instances.counting import counting_argument
from ...instances.design import SHARED_CELL, Design, Placement, Routing
from ...instances.errors import InputError, TooLargeError
from ...instances.position import Position
from ...instances.records import Finite, Record
from ...instances.shop import Shop
from ...instances.text import amount
from ...runtime.run import Outcome, Run
from .cells import any_cells
from .costs import is_overloaded, route_of
from .means import Halted, Means
from .merge import extend
from .scope import GIGABYTE, default_gigabytes, refusal, why_too_large
from .search import Search
from .states import Problem, empty_layer, scratch_for
from .table import load_kernel, no_table

CLOSE_CALL = (
    "The sweep ended without a proof, since rounding decides whether the cheapest layout that it found is legal. "
    "Some overlap or gap in it is almost exactly at its limit. Giving lengths with fewer decimals avoids that."
)


class Parameters(Record):
    """What can be set for the sweep.

    Attributes:
        memory: The gigabytes that it may take. By default that is 7, or 70% of the computer's if that is less.
    """

    memory: Annotated[Finite, Field(gt=0, le=1e6)] | None = None


def warm_up(shop: Shop) -> None:
    """Compile or load the kernel, which is the same for every shop."""
    _load_kernel()


def solve(shop: Shop, run: Run, parameters: Parameters) -> Outcome:
    """Sweep until the optimum is proved, the run ends or the memory is used up."""
    if reason := refusal(shop):
        raise InputError(reason, shop.name)
    gigabytes = parameters.memory or default_gigabytes()
    if reason := why_too_large(shop, gigabytes):
        raise TooLargeError(f"{reason}. Use auto or tuned instead.", shop.name)
    if counting_argument(shop) or is_overloaded(shop):
        return Outcome("infeasible")
    cells = any_cells(shop) if run.start is None else _cells_of(run.start)
    if cells is None:
        return Outcome("infeasible")
    search = Search(shop)
    if run.start is not None and search.floor.offers(start := _positions_of(shop, run.start)):
        search.offer(list(start.values()))
    notes = _advance(search, run, gigabytes)
    return _outcome(search, cells, notes)


def _outcome(search: Search, cells: dict[str, int], notes: tuple[str, ...]) -> Outcome:
    """State what the search has found and proved."""
    if search.layout is None:
        return Outcome("infeasible") if search.is_finished else Outcome("unknown", bound=search.bound, notes=notes)
    design = _design(search.shop, search.layout, cells)
    if search.is_finished:
        return Outcome("optimal", design, search.cost, min(search.bound, search.cost))
    return Outcome("feasible", design, search.cost, search.bound, notes=notes)


def _advance(search: Search, run: Run, gigabytes: float) -> tuple[str, ...]:
    """Run the search, and show its progress. Returns a note if memory or rounding kept it from a proof."""

    def should_stop() -> bool:
        cost = None if search.layout is None else search.cost
        run.report(cost, search.bound if math.isfinite(search.bound) else None)
        return run.should_stop(cost)

    notes: tuple[str, ...] = ()
    with ThreadPoolExecutor(run.threads) as pool:
        try:
            search.run(Means(pool, run.threads, gigabytes * GIGABYTE, should_stop))
            if not search.is_finished:
                notes = (CLOSE_CALL,)
        except Halted:
            pass
        except MemoryError:
            notes = (
                f"The sweep stopped, since its proof needs more than {amount(gigabytes)} GB of memory. "
                "Its parameter 'memory' allows more. A coarser pitch needs less.",
            )
    should_stop()
    return notes


def _cells_of(design: Design) -> dict[str, int]:
    """Return each machine's cell. Since no choice of cells is cheaper, a start keeps its own."""
    return {name: placement.cell or SHARED_CELL for name, placement in design.machines.items()}


def _positions_of(shop: Shop, design: Design) -> dict[str, Position]:
    """Return where a design has each machine, in the shop's order."""
    places = {machine.name: design.machines[machine.name].place for machine in shop.machines}
    return {name: place for name, place in places.items() if isinstance(place, Position)}


def _design(shop: Shop, layout: list[Position], cells: dict[str, int]) -> Design:
    """Write a layout down as a whole design. Each part joins the first family, since no other is cheaper."""
    machines = {
        machine.name: Placement.at(position, cells[machine.name])
        for machine, position in zip(shop.machines, layout, strict=True)
    }
    parts = {
        part.name: Routing(family=1, plan=part.plans[0].name, route=tuple(each.machine for each in route_of(part)))
        for part in shop.parts
    }
    return Design(machines=machines, parts=parts)


@cache
def _load_kernel() -> None:
    """Call the kernel once, with nothing to do."""
    line = np.zeros(1)
    plane = np.zeros((1, 1))
    cube = np.zeros((1, 1, 1))
    ranks = np.zeros(1, np.int64)
    members = np.zeros(1, np.bool_)
    problem = Problem(1, False, False, line, cube, line, 1, ranks, line, cube, plane, line, members, 0.0, 0.0)
    layer = empty_layer(0, 0)
    load_kernel()
    extend(problem, no_table(1, 1), layer, layer, scratch_for(problem, 1), 0, 0.0, np.zeros(1, np.bool_))
