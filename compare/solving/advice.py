"""What an engineer should be told about a design: scattered cells, and cells that suit the shop poorly."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from ...files.loaded import has_parts
from ...instances.checker import all_moves, scattered_cells
from ...instances.design import Design
from ...instances.notes import warning
from ...instances.shop import Machine, Shop
from ...instances.text import listed, option

# A family with this share of the parts takes nearly everything.
NEARLY_ALL = 0.8
# With fewer parts than this, one large family is no sign of a poor fit.
ENOUGH_PARTS = 5
# The machines behind intercell moves are named if those are this share of all that moves between machines in cells.
MUCH_TRAFFIC = 0.25
# No more of those machines are named than this.
MOST_NAMED = 3


@dataclass
class _Traffic:
    """The moves between machines that are in cells."""

    volume: float = 0.0
    intercell_volume: float = 0.0
    intercell_cost: float = 0.0
    intercell_cost_at: dict[Machine, float] = field(default_factory=lambda: defaultdict(float))


def advice(shop: Shop, design: Design) -> list[str]:
    """Notes on a feasible design."""
    poor_fit = _poor_fit(shop, design) if shop.cells.count > 1 and has_parts(shop) else []
    return [*poor_fit, *_bottlenecks(shop, design, bool(poor_fit)), *_scattered(shop, design)]


def about_overlaps(shop: Shop, violations: Iterable[str]) -> list[str]:
    """Say what the length of an overlap measures, if the checker has found one in a hall."""
    if shop.floor.hall is None or not any(" overlaps " in violation for violation in violations):
        return []
    return [
        "The length of an overlap is the shortest distance that the machine would have to move to be clear. It counts "
        "the machine's clearance and any strip between the machine and its aisle, so it can be more than the size of "
        "the thing that is overlapped."
    ]


def _scattered(shop: Shop, design: Design) -> list[str]:
    """Point out the cells that are not in one piece, where the shop allows that."""
    cells = [] if shop.cells.contiguous else list(scattered_cells(shop, design))
    remedy = f"Use {option('contiguous', True)} to keep each cell in one piece."
    return [f"{_cells(cells, 'is', 'are')} scattered across the floor. {remedy}"] if cells else []


def _poor_fit(shop: Shop, design: Design) -> list[str]:
    """Warn of cells that have no parts, and of a family that has nearly all of them."""
    families = {lot.family for routing in design.parts.values() for lot in routing.lots()}
    notes = []
    if empty := [cell for cell in range(1, shop.cells.count + 1) if cell not in families]:
        notes.append(warning(f"{_cells(empty, 'has', 'have').lower()} no parts, so these cells fit the shop poorly."))
    family, parts = Counter(routing.family for routing in design.parts.values()).most_common(1)[0]
    if len(shop.parts) >= ENOUGH_PARTS and parts >= NEARLY_ALL * len(shop.parts):
        notes.append(
            warning(
                f"family {family} has nearly all the parts, {parts:,} of {len(shop.parts):,}, so the cells do little "
                "to divide the work."
            )
        )
    return notes


def _bottlenecks(shop: Shop, design: Design, is_poor_fit: bool) -> list[str]:
    """Name the machines behind most of the intercell cost, if the cells fit poorly or much moves between them."""
    traffic = _traffic(shop, design)
    is_heavy = traffic.intercell_volume >= MUCH_TRAFFIC * traffic.volume
    if not traffic.intercell_cost or not (is_poor_fit or is_heavy):
        return []
    dearest = sorted(traffic.intercell_cost_at.items(), key=lambda item: -item[1])[:MOST_NAMED]
    named = [
        f"{machine.name} accounts for {cost / traffic.intercell_cost:.0%} of it{_remedies(shop, machine)}"
        for machine, cost in dearest
        if cost
    ]
    machines = ". ".join(named)
    caveat = (
        "Each move is counted for both of its machines. To see whether a change would pay, solve the shop again with "
        "that change."
    )
    text = f"intercell cost comes from moves to or from a few machines. {machines}. {caveat}"
    return [warning(f"most {text}") if is_poor_fit else f"Most {text}"]


def _traffic(shop: Shop, design: Design) -> _Traffic:
    """Add up the moves. Those to and from shared machines are left out, since no cells could make them intracell."""
    declared = {name: machine for machine in shop.machines for name in machine.copy_names()}
    traffic = _Traffic()
    for move in all_moves(shop, design):
        ends = dict.fromkeys([declared[move.origin], declared[move.destination]])
        if any(machine.shared for machine in ends):
            continue
        traffic.volume += move.trips
        if not move.intracell:
            traffic.intercell_volume += move.trips
            traffic.intercell_cost += move.cost
            for machine in ends:
                traffic.intercell_cost_at[machine] += move.cost
    return traffic


def may_be_copied(shop: Shop, machine: Machine) -> bool:
    """Whether its rules allow copies. A fixed place, or a pair rule that names it, is for one machine."""
    return machine.fixed_location is None and machine.name not in _paired(shop)


def _paired(shop: Shop) -> set[str]:
    """Return the names of the machines that a rule keeps together with, or apart from, another."""
    return {name for pair in (*shop.cells.together, *shop.cells.apart) for name in pair}


def _remedies(shop: Shop, machine: Machine) -> str:
    """Word the options that would share or copy the machine, less any that its own rules would refuse."""
    options = [] if _paired(shop).intersection(machine.copy_names()) else [option("shared", [machine.name])]
    if may_be_copied(shop, machine):
        options.append(option("copies", {machine.name: machine.count + 1}))
    return f" (try {' or '.join(options)})" if options else ""


def _cells(numbers: list[int], singular: str, plural: str) -> str:
    """Begin a sentence about these cells, with the form of the verb that suits their number."""
    return f"Cell {numbers[0]} {singular}" if len(numbers) == 1 else f"Cells {listed(numbers)} {plural}"
