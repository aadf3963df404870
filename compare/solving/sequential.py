"""The method `sequential`: the traditional approach at its best, cells first and then their layout."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from typing import Any

from ...instances.checker import check
from ...instances.design import Design
from ...instances.floor import Floor
from ...instances.floors import geometry_of
from ...instances.records import Record
from ...instances.result import Status
from ...instances.shop import Shop
from ...instances.text import listed, option
from ...runtime.run import Outcome, Run
from . import auto
from .methods import METHODS
from .warmup import warm_up

# Of the time, the most that choosing the cells may take. The layout gets all that is left.
CELLS_SHARE = 0.4


class Parameters(Record):
    """`sequential` has nothing to set."""


def solve(shop: Shop, run: Run, parameters: Parameters) -> Outcome:
    """Each stage is solved by `auto`. A stage's proof or bound says nothing of the whole, and is not passed on."""
    run = run.phase(run.remaining() if run.time_limit else auto.DEFAULT_SECONDS, start=None, evaluations=None)
    run = run.not_showing("bound")
    first = run.phase(CELLS_SHARE * run.remaining(), trace=[], target=None).not_showing("cost")
    cells = _solve_stage(level_shop(shop), first)
    if cells.design is None:
        # The level shop has only some of the rules, so if it has no design, neither has the real one.
        return Outcome(cells.status)
    layout = _solve_stage(_with_cells(shop, cells.design), replace(run, start=_along_the_tour(shop, cells.design)))
    if layout.status == "infeasible":
        groups = "; ".join(listed(names) for names in cells.design.cells().values())
        note = f"The cells that were chosen first ({groups}) cannot be placed on this floor, though others may be."
        return Outcome("unknown", notes=(note,))
    status: Status = "unknown" if layout.design is None else "feasible"
    return replace(layout, status=status, bound=None, notes=(_what_is_proved(cells, layout),))


def _solve_stage(shop: Shop, run: Run) -> Outcome:
    """Run `auto` on a stage's shop. Its floor may need other kernels than the real one, and compiling is not timed."""
    run.leave_out(warm_up(METHODS["auto"], shop, run.on_progress))
    return auto.solve(shop, run, auto.Parameters())


def _what_is_proved(cells: Outcome, layout: Outcome) -> str:
    """Say which of the two stages ended with a proof."""
    unproved = [name for name, stage in (("cells", cells), ("layout", layout)) if stage.status != "optimal"]
    if unproved:
        return (
            f"No proof was reached for the {' or the '.join(unproved)}. Use {option('time_limit')} to allow more time."
        )
    return (
        "The cells are proved the cheapest when all locations count as equally far apart, and the layout is proved "
        "the cheapest for those cells."
    )


def level_shop(shop: Shop) -> Shop:
    """The shop with no location rule, in which every move is as dear as the mean move between open locations."""
    places = range(len(shop.machines))
    mean = geometry_of(shop).mean_transport_cost()
    level = Floor.model_construct(distances=tuple(tuple(0.0 if a == b else mean for b in places) for a in places))
    # All layouts are now alike, so one is fixed and none is searched.
    machines = tuple(
        _with(each, install_cost=0.0, fixed_location=at, home=None) for at, each in enumerate(shop.machines, 1)
    )
    return _with(shop, floor=level, machines=machines, cells=_with(shop.cells, contiguous=False))


def _with_cells(shop: Shop, design: Design) -> Shop:
    """Return the shop with pair rules that force the design's cells. They imply the shop's own pair rules."""
    groups = design.cells().values()
    together = tuple((first, other) for first, *others in groups for other in others)
    apart = tuple(combinations((group[0] for group in groups), 2))
    return _with(shop, cells=_with(shop.cells, together=together, apart=apart))


def _along_the_tour(shop: Shop, design: Design) -> Design | None:
    """Place the design's cells one after another on a tour of the floor, or return None if that breaks a rule."""
    if shop.floor.hall is not None:
        # Neighbouring locations of a hall are closer than machines are wide. The search builds its own start there.
        return None
    layout = {each.name: each.fixed_location for each in shop.machines if each.fixed_location}
    vacant = (location for location in geometry_of(shop).tour() if location not in layout.values())
    waiting = sorted(design.machines.keys() - layout, key=lambda name: (design.machines[name].cell, name))
    layout |= dict(zip(waiting, vacant, strict=False))
    if len(layout) < len(design.machines):
        return None
    placed = design.with_layout(layout)
    return placed if check(shop, placed).feasible else None


def _with(record: Any, **changes: Any) -> Any:
    """Return a copy of the record with these fields changed."""
    return record.model_copy(update=changes)
