"""A design, a result and a verdict as they appear in the terminal.

A part's *family* is the cell that it belongs to, and a *share* is a fraction of its demand with a route of its own. The
*start* is today's layout, which a result is compared with. A floor is a grid of numbered locations, or a *hall* drawn
to scale.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.table import Table
from rich.text import Text

from ..files.loaded import has_parts
from ..instances.design import SHARED_CELL, Design, Share
from ..instances.floors import geometry_of, hall_geometry_of
from ..instances.result import Baseline, Cost, Load, Result
from ..instances.shop import Shop
from ..instances.text import amount, counted, listed, printable
from ..reports import measures, wording
from .console import console, note, say, table

if TYPE_CHECKING:
    from ..compare.solving.assessment import Assessment

# The terminal's nearest to the report's colours.
CELL_STYLES = ("blue", "yellow", "green", "magenta", "red", "cyan", "bright_yellow")
SHARED_STYLE = "reverse"
# A design with more parts than this is shown without their routes.
MOST_PARTS_SHOWN = 200
# The floor plan takes at most this many columns of text, unless that would make its squares too narrow to read.
FLOOR_WIDTH = 120
# A square is never limited to fewer characters than this.
NARROWEST_SQUARE = 10
# A square's border and padding take this many characters.
BORDER_WIDTH = 3


def show_result(shop: Shop, result: Result) -> None:
    """Print a result. The details come first and the verdict last, where it stays in sight."""
    shop = shop.expanded()
    say(f"{shop.name}: {wording.sizes(shop)}", "bold")
    if result.design is not None and result.cost is not None:
        _show_design(shop, result.design)
        _show_capacities(shop, result.design, result.loads)
        costed_start = result.start.design if result.start and result.start.cost else None
        _show_travel(shop, result.design, costed_start)
        _show_cost(result.cost, result.start.cost if result.start else None)
        if result.start is not None:
            _show_changes(shop, result, result.start, result.design)
    say()
    proved = wording.what_is_proved(result, geometry_of(shop).scope_of_claims())
    say(f"Status: {result.status} ({wording.effort(result)}). {proved}", "bold")
    for line in result.notes:
        say(line, "yellow" if wording.is_warning(line) else None)


def show_assessment(shop: Shop, assessment: Assessment) -> None:
    """Print a design's cost, the rules that it breaks, and its gaps if they were asked for."""
    shop = shop.expanded()
    say(f"{shop.name}: {wording.sizes(shop)}", "bold")
    # A design that was given whole is known to the user. One that was given in part and completed here is shown.
    was_completed = assessment.completion_proved is not None
    if was_completed and assessment.feasible:
        _show_design(shop, assessment.design)
    if assessment.cost is not None:
        _show_capacities(shop, assessment.design, assessment.loads)
        _show_travel(shop, assessment.design)
        _show_cost(assessment.cost)
    say()
    if assessment.feasible:
        say("The design is feasible: it breaks no rule.", "bold")
    else:
        say(f"The design is not feasible. It breaks {counted(len(assessment.violations), 'rule')}:", "bold red")
    for violation in assessment.violations:
        say(f"  - {violation}")
    if assessment.reference in ("optimum", "best_known"):
        say(wording.GAPS_EXPLAINED)
    if assessment.reference is not None:
        say(_gap_sentence(assessment, geometry_of(shop).scope_of_claims()))
    for line in assessment.notes:
        if wording.is_warning(line):
            note(line)
        else:
            say(line)


def _show_design(shop: Shop, design: Design) -> None:
    """Print the floor, and then each cell's machines and its family of parts."""
    say()
    if shop.floor.hall is None:
        say("Floor plan (each location shows its number, its machine and that machine's cell)", "bold")
        console().print(_floor(shop, design))
    else:
        _show_aisles(shop, design)
    families = measures.shares_by_family(design) if has_parts(shop) else None
    for cell, names in measures.machines_by_cell(design).items():
        title = "Shared by all cells" if cell == SHARED_CELL else f"Cell {cell}"
        say()
        say(f"{title}: {', '.join(names)}", "bold")
        if families is not None and cell != SHARED_CELL:
            _show_family(families.get(cell, []), with_routes=len(design.parts) <= MOST_PARTS_SHOWN)


def _show_aisles(shop: Shop, design: Design) -> None:
    """Print the machines on each side of each aisle in order, with their cells and their centres."""
    from ..reports import hall_tables

    unit = hall_geometry_of(shop).hall.unit
    say(f"Machines along each aisle, from west to east or from south to north (centres in {unit})", "bold")
    rows = []
    side_above = None
    for line in hall_tables.coordinates(shop, design):
        # The side of an aisle is named only on its first row.
        side = line.side if line.side != side_above else ""
        side_above = line.side
        cell = str(line.cell or "shared")
        if line.is_fixed:
            cell += ", fixed"
        rows.append([side, line.name, cell, line.x, line.y, line.facing])
    console().print(table(["aisle", "machine", "cell", "x", "y", "facing"], rows, ["x", "y"]))


def _show_travel(shop: Shop, design: Design, before: Design | None = None) -> None:
    """In a hall, print the distance travelled in a period, beside the start's if there is one."""
    hall = shop.floor.hall
    if hall is None:
        return
    from ..reports import hall_tables

    designs = {"distance": design} if before is None else {"start": before, "answer": design}
    travels = [measures.travel(shop, each) for each in designs.values()]
    rows = [
        ["in total", *(hall_tables.travelled(hall, each.total) for each in travels)],
        ["between cells", *(hall_tables.travelled(hall, each.between_cells) for each in travels)],
    ]
    _show_table(["travelled in a period", *designs], rows, designs)


def _show_family(shares: Sequence[tuple[str, Share]], with_routes: bool) -> None:
    """Print the plan and route of each part, or share of a part, in a family; or else only how many parts it has."""
    if not shares:
        say("No part belongs to this cell.")
    elif not with_routes:
        parts = {name for name, _ in shares}
        say(f"Its family has {counted(len(parts), 'part')}. To see their routes, save the result with --out.")
    else:
        rows = []
        for name, share in shares:
            label = f"{name} ({wording.share(share.share)})" if share.share < 1 else name
            rows.append((label, share.plan, " > ".join(share.route)))
        console().print(table(["part", "plan", "route"], rows))


def _floor(shop: Shop, design: Design) -> Table:
    """Lay the floor out as a table with each location's machine and cell."""
    standing = {placement.location: (name, placement.cell) for name, placement in design.machines.items()}
    fixed = {machine.fixed_location for machine in shop.machines}

    def place(location: int) -> Text:
        if location not in standing:
            return Text(f"{location}: {'blocked' if location in shop.floor.blocked else '-'}", "dim")
        name, cell = standing[location]
        role = f"cell {cell}" if cell else "shared"
        if location in fixed:
            role += ", fixed"
        style = CELL_STYLES[(cell - 1) % len(CELL_STYLES)] if cell else SHARED_STYLE
        return Text(f"{location}: {printable(name)}\n{role}", style)

    # A floor given only by distances has no rows of its own; its locations are simply listed.
    columns = shop.floor.columns or min(shop.floor.size, 6)
    grid = Table(box=box.SQUARE if shop.floor.has_grid else None, show_header=False, show_lines=True)
    # Long names wrap within their squares, so that the plan also fits a page when it goes to a file.
    widest = max((FLOOR_WIDTH - 1) // columns - BORDER_WIDTH, NARROWEST_SQUARE)
    for _ in range(columns):
        grid.add_column(overflow="fold", max_width=widest)
    for first in range(1, shop.floor.size + 1, columns):
        grid.add_row(*map(place, range(first, min(first + columns, shop.floor.size + 1))))
    return grid


def _show_capacities(shop: Shop, design: Design, known: Mapping[str, Load]) -> None:
    """If the shop has capacities, print each machine's load and then the divided parts."""
    if "capacity" in shop.features():
        _show_loads(shop, design, known)
        _show_divided_parts(design)


def _show_loads(shop: Shop, design: Design, known: Mapping[str, Load]) -> None:
    """Print each machine's load against its capacity, with the saving of more time where that is `known`."""
    savings = {name: wording.saving(load.saving) for name, load in known.items() if load.saving is not None}
    figures = ["load", "capacity", "used"]
    if savings:
        figures.append("one more unit of time saves")
    rows = []
    for name, load in measures.workloads(shop, design).items():
        row = [name, amount(load.time), amount(load.capacity), wording.utilisation(load)]
        if savings:
            row.append(savings.get(name, ""))
        rows.append(row)
    _show_table(["machine", *figures], rows, figures)


def _show_divided_parts(design: Design) -> None:
    """Print a row for each share of a part that takes several routes, with the part's name on the first."""
    rows = []
    for name, routing in design.parts.items():
        for position, share in enumerate(routing.shares):
            label = name if position == 0 else ""
            rows.append([label, wording.share(share.share), str(share.family), share.plan, " > ".join(share.route)])
    if rows:
        _show_table(["divided part", "share", "family", "plan", "route"], rows, ["share", "family"])


def _show_cost(cost: Cost, before: Cost | None = None) -> None:
    """Print the cost by component, beside the start's if there is one."""
    costs = {"cost": cost} if before is None else {"start": before, "answer": cost}
    rows = [
        [label.lower(), *(amount(getattr(each, key)) for each in costs.values())]
        for key, label in (wording.COMPONENTS | {"total": "Total"}).items()
    ]
    _show_table(["component", *costs], rows, costs)
    say("Intracell moves stay within a cell, and all other moves are intercell.")


def _show_table(header: list[str], rows: list[list[str]], numeric: Iterable[str]) -> None:
    """Print a table after a blank line."""
    say()
    console().print(table(header, rows, numeric))


def _show_changes(shop: Shop, result: Result, start: Baseline, design: Design) -> None:
    """Print the saving against today's layout, and the machines that move."""
    say()
    for sentence in wording.against_start(result, start):
        say(sentence)
    if not start.moved:
        say("No machine moves.")
    elif shop.floor.hall is None:
        moves = (
            f"{each} ({start.design.machines[each].place} to {design.machines[each].place})" for each in start.moved
        )
        say(f"Machines that move: {listed(moves, len(start.moved))}.")
    else:
        from ..reports import hall_tables

        geometry = hall_geometry_of(shop)
        rows = [
            [name, *(hall_tables.whereabouts(geometry, each, name) for each in (start.design, design))]
            for name in start.moved
        ]
        _show_table(["machine that moves", "from", "to"], rows, [])


def _gap_sentence(assessment: Assessment, scope: str) -> str:
    """Say how far the design is from the optimum, the bound or the best design found, and what that covers."""
    if assessment.reference == "bound" and assessment.cost is not None:
        room = wording.room_to_improve(assessment.cost.total, assessment.reference_cost or 0.0, scope)
        return (
            f"This design is not proved the cheapest. {room}. The best known design costs "
            f"{amount(assessment.best_known)}."
        )
    gaps = wording.both_gaps(assessment.gap, assessment.controllable_gap)
    value = amount(assessment.reference_cost)
    if assessment.reference == "optimum":
        # A machine that stays off the pitch can make this optimum lower than that of the pitch alone.
        positions = f", with each machine{scope} or where it stands today" if scope else ""
        return f"The proved optimum is {value}{positions}. Measured against it, {gaps}."
    return f"No optimum{scope} was proved. The best known design costs {value}. Measured against it, {gaps}."
