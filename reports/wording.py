"""Sentences that the terminal and the report share."""

from __future__ import annotations

import math

from ..files.loaded import has_parts
from ..instances.floors import geometry_of
from ..instances.gaps import cheaper
from ..instances.notes import Severity, severity_of
from ..instances.result import Baseline, Result
from ..instances.shop import Shop
from ..instances.text import Rounding, amount, counted, percent
from .measures import Workload

COMPONENTS = {
    "installation": "Installation",
    "processing": "Processing",
    "intracell": "Intracell moves",
    "intercell": "Intercell moves",
}
GAPS_EXPLAINED = (
    "A design's gap is its extra cost as a percentage of the best cost. Its controllable gap is the same extra "
    "cost as a percentage of only the cost that a design can affect, which leaves out the installation and processing "
    "that every design must pay."
)


def sizes(shop: Shop) -> str:
    """The shop in brief: `9 machines, 28 parts, 3 cells, 3x3 floor`."""
    machines = counted(len(shop.expanded().machines), "machine")
    parts = counted(len(shop.parts), "part" if has_parts(shop) else "flow")
    cells = counted(shop.cells.count, "cell")
    floor = geometry_of(shop).describe()
    return f"{machines}, {parts}, {cells}, {floor}"


def counts_trips(shop: Shop) -> bool:
    """Say whether flows are spoken of as trips. On a grid where each piece travels alone, they have a volume."""
    return bool(shop.features() & {"hall", "trips"})


def flow_measure(shop: Shop) -> str:
    """The word for how great a flow is."""
    return "trips" if counts_trips(shop) else "volume"


def is_warning(note: str) -> bool:
    return severity_of(note) is Severity.WARNING


def effort(result: Result) -> str:
    """The method and what it spent, as far as that is known: `tuned, 1.50 s, 2,000 evaluations`."""
    words = []
    if result.method:
        words.append(result.method)
    if result.seconds is not None:
        words.append(f"{result.seconds:.2f} s")
    if result.evaluations is not None:
        words.append(counted(result.evaluations, "evaluation"))
    if result.interrupted:
        words.append("interrupted")
    return ", ".join(words)


def what_is_proved(result: Result, scope: str = "") -> str:
    """Say that the design is optimal, or how far from optimal it could be, or why there is none.

    `scope` is the floor's `scope_of_claims`, which names the designs that a proof or a bound covers.
    """
    if result.cost is None:
        return _why_no_design(result, scope)
    total = result.cost.total
    if result.status == "optimal":
        return _optimality(total, scope)
    unproved = f"This design costs {amount(total)}, and is not proved the cheapest."
    bound = lower_bound(result)
    if not bound:
        return unproved
    if cheaper(result.unavoidable or 0.0, bound):
        return f"{unproved} {room_to_improve(total, bound, scope)}."
    return (
        f"{unproved} {room_to_improve(total, bound, scope)}. That figure is only the cost that no design can avoid, "
        "so the real room for improvement may be much smaller."
    )


def _why_no_design(result: Result, scope: str) -> str:
    """Give the result's reason as a sentence, and say what a proof of infeasibility covers unless the reason does."""
    reason = result.reason or "there is no design"
    sentence = f"{reason[0].upper()}{reason[1:]}."
    if result.status == "infeasible" and scope not in reason:
        return f"{sentence} No design{scope} is feasible."
    return sentence


def _optimality(total: float, scope: str) -> str:
    """Say that no design is cheaper than one of this cost."""
    if scope:
        return f"This design costs {amount(total)}. It is proved that no design{scope} is cheaper."
    is_rounded_up = amount(total) != amount(total, Rounding.DOWN)
    if is_rounded_up:
        return f"It is proved that no design costs less than this one, at about {amount(total)}."
    return f"It is proved that no design costs less than {amount(total)}."


def lower_bound(result: Result) -> float:
    """The method's bound, or where it gave none the unavoidable cost, or else 0."""
    return result.bound or result.unavoidable or 0.0


def most_saved(cost: float, bound: float) -> str:
    """How much cheaper a design could be, as a share of `cost`. It is rounded up, so that "at most" stays true."""
    fraction = max(0.0, 1 - bound / cost) if cost else 0.0
    # It goes in tenths of a per cent, or in hundredths below one per cent.
    steps_in_whole = 1_000 if fraction >= 0.01 else 10_000
    steps = math.ceil(round(fraction * steps_in_whole, 9))
    return f"{100 * steps / steps_in_whole:g}%"


def room_to_improve(cost: float, bound: float, scope: str = "") -> str:
    """The clause that says how much a design of this cost could be improved, given a lower bound."""
    least_cost = amount(bound, Rounding.DOWN)
    saved = most_saved(cost, bound)
    return f"Another design{scope} could be at most {saved} cheaper, since none costs less than {least_cost}"


def both_gaps(ordinary: float | None, controllable: float | None) -> str:
    """The clause that gives both gaps: `the gap is 1.50% and the controllable gap is undefined`."""

    def shown(gap: float | None) -> str:
        return "undefined" if gap is None else percent(gap)

    return f"the gap is {shown(ordinary)} and the controllable gap is {shown(controllable)}"


def share(fraction: float) -> str:
    """A part of a whole, which is called 0% or 100% only if it is."""
    if 0 < fraction < 0.005:
        return "<1%"
    if 0.995 <= fraction < 1:
        return ">99%"
    return f"{fraction:.0%}"


def saving(value: float) -> str:
    """What one more unit of time saves, to four significant digits, which is as much as a rate needs."""
    return amount(float(f"{value:.4g}"))


def utilisation(load: Workload) -> str:
    """How much of its capacity a machine uses: a percentage, `full` or `overloaded`. A dash if it has no capacity."""
    if load.capacity is None:
        return "-"
    if load.is_overloaded:
        return "overloaded"
    if load.is_full:
        return "full"
    return share(load.time / load.capacity)


def against_start(result: Result, start: Baseline) -> list[str]:
    """The sentences that say what the answer saves on the start, and what it is charged for relocation."""
    sentences = []
    if start.saving is not None and start.cost is not None:
        if start.saving < 0:
            sentences.append(
                f"The answer costs {amount(-start.saving)} more than the starting layout, but the starting layout "
                "breaks a rule."
            )
        else:
            relative = f" ({percent(start.saving / start.cost.total)})" if start.saving else ""
            sentences.append(f"The answer saves {amount(start.saving)}{relative} against the starting layout.")
    if result.overrides.relocation is not None:
        charged = amount(result.overrides.relocation.cost * len(start.moved))
        sentences.append(f"The installation cost includes {charged} for relocating machines.")
    return sentences
