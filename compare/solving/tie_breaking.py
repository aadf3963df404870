"""Among designs of equal cost, the one that is easiest to read and to act on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from ...instances.checker import check
from ...instances.completion import settle_families
from ...instances.design import Design, Routing
from ...instances.floors import geometry_of
from ...instances.gaps import same_cost
from ...instances.position import same_location
from ...instances.shop import Shop


def canonical(shop: Shop, design: Design, start: Design | None = None) -> Design:
    """Number the cells in order of their first machine, or like the start's, and settle ties between families.

    A design that breaks a rule is left as it is, for the audit to find.
    """
    if not check(shop, design).feasible:
        return design
    return settle_families(shop, renumbered(design, cell_numbers_like(shop, design, start)))


def cell_numbers_like(shop: Shop, design: Design, model: Design | None) -> dict[int, int]:
    """Give each cell the number of the cell in `model` with which it shares most machines, or else the lowest free."""
    cell_of = {each.name: cell for each in shop.machines if (cell := design.machines[each.name].cell)}
    free = list(range(1, shop.cells.count + 1))
    numbers: dict[int, int] = {}
    for cell, theirs in _cells_by_overlap(cell_of, model):
        if cell not in numbers and theirs in free:
            numbers[cell] = theirs
            free.remove(theirs)
    unnumbered = [cell for cell in dict.fromkeys(cell_of.values()) if cell not in numbers]
    return numbers | dict(zip(unnumbered, free, strict=False))


def _cells_by_overlap(cell_of: Mapping[str, int], model: Design | None) -> list[tuple[int, int]]:
    """List the pairs of one of our cells and one of the model's that share machines, those that share most first."""
    if model is None:
        return []
    theirs = {name: cell for cell, members in model.cells().items() for name in members}
    overlap = Counter((cell, theirs[name]) for name, cell in cell_of.items() if name in theirs)
    return [pair for pair, _ in overlap.most_common()]


def renumbered(design: Design, numbers: Mapping[int, int]) -> Design:
    """Return the design with a new number for each cell and its family."""
    if all(old == new for old, new in numbers.items()):
        return design
    return Design(
        machines={
            name: placement.model_copy(update={"cell": placement.cell and numbers[placement.cell]})
            for name, placement in design.machines.items()
        },
        parts={
            name: Routing.of(lot.model_copy(update={"family": numbers[lot.family]}) for lot in routing.lots())
            for name, routing in design.parts.items()
        },
    )


def moved_machines(before: Design, after: Design) -> tuple[str, ...]:
    """The machines that stood somewhere in `before` and stand elsewhere in `after`."""
    return tuple(
        name
        for name, placement in after.machines.items()
        if name in before.machines and not same_location(before.machines[name].place, placement.place)
    )


def with_fewest_moves(shop: Shop, design: Design, total: float, start: Design, copies: list[list[str]]) -> Design:
    """Of the design's mirror images that are feasible at the same cost, the one that moves the fewest machines.

    Each group of `copies` may trade names too.
    """
    images = [design.with_layout(layout) for layout in geometry_of(shop).mirror_images(design.layout())]
    if copies:
        images += [_copies_at_home(each, start, copies) for each in [design, *images]]
    for image in sorted([design, *images], key=lambda each: len(moved_machines(start, each))):
        verdict = check(shop, image)
        if verdict.feasible and verdict.cost is not None and same_cost(verdict.cost.total, total):
            return image
    return design


def _copies_at_home(design: Design, start: Design, copies: list[list[str]]) -> Design:
    """Rename copies, so that one which stands where one of its kind stood in the start takes that one's name."""
    new_name = {name: name for name in design.machines}
    for names in copies:
        new_name |= _names_that_stay(names, design, start)
    placements = {new_name[name]: placement for name, placement in design.machines.items()}
    return Design(
        machines={name: placements[name] for name in design.machines},
        parts={part: _with_machines_renamed(routing, new_name) for part, routing in design.parts.items()},
    )


def _names_that_stay(names: list[str], design: Design, start: Design) -> dict[str, str]:
    """Map each copy of one machine to the copy that stood in its place, or else to one whose name is left over."""
    stood_at = {location: name for name, location in start.layout().items() if name in names}
    layout = design.layout()
    staying = {name: stood_at[layout[name]] for name in names if layout[name] in stood_at}
    moving = [name for name in names if name not in staying]
    left_over = [name for name in names if name not in staying.values()]
    return staying | dict(zip(moving, left_over, strict=True))


def _with_machines_renamed(routing: Routing, new_name: Mapping[str, str]) -> Routing:
    """Return the routing with each machine of each route under its new name."""
    return Routing.of(
        lot.model_copy(update={"route": tuple(new_name[name] for name in lot.route)}) for lot in routing.lots()
    )
