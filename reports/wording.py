"""Sentences that the terminal and the report share."""

from __future__ import annotations

import math

from ..files.loaded import has_parts
from ..instances.gaps import cheaper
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


def sizes(shop: Shop) -> str:
    floor = f"{shop.floor.rows}x{shop.floor.columns} floor" if shop.floor.has_grid else f"{shop.floor.size} locations"
    parts = counted(len(shop.parts), "part" if has_parts(shop) else "flow")
    return f"{counted(len(shop.expanded().machines), 'machine')}, {parts}, {counted(shop.cells.count, 'cell')}, {floor}"


def is_warning(note: str) -> bool:
    return note.startswith("Warning")


def effort(result: Result) -> str:
    words = [result.method, None if result.seconds is None else f"{result.seconds:.2f} s"]
    words += [None if result.evaluations is None else counted(result.evaluations, "evaluation")]
    return ", ".join(filter(None, [*words, "interrupted" * result.interrupted]))


def what_is_proved(result: Result) -> str:
    if result.cost is None:
        return f"{result.reason[0].upper()}{result.reason[1:]}." if result.reason else "There is no design."
    total = result.cost.total
    if result.status == "optimal":
        if amount(total) != amount(total, Rounding.DOWN):
            return f"It is proved that no design costs less than this one, at about {amount(total)}."
        return f"It is proved that no design costs less than {amount(total)}."
    unproved = f"This design costs {amount(total)}, and is not proved the cheapest."
    if not (bound := lower_bound(result)):
        return unproved
    is_weak = not cheaper(result.unavoidable or 0.0, bound)
    return f"{unproved} {room_to_improve(total, bound)}{', which is only the cost that no design can avoid' * is_weak}."


def lower_bound(result: Result) -> float:
    """The unavoidable cost is a bound too, where the method gave none."""
    return result.bound or result.unavoidable or 0.0


def most_saved(cost: float, bound: float) -> str:
    """How much cheaper a design could be, as a share of `cost`. It is rounded up, so that "at most" stays true."""
    fraction = max(0.0, 1 - bound / cost) if cost else 0.0
    steps = 1_000 if fraction >= 0.01 else 10_000
    return f"{100 * math.ceil(round(fraction * steps, 9)) / steps:g}%"


def room_to_improve(cost: float, bound: float) -> str:
    """The clause that says how much a design of this cost could be improved, given a lower bound."""
    least_cost = amount(bound, Rounding.DOWN)
    return f"Another could be at most {most_saved(cost, bound)} cheaper, since none costs less than {least_cost}"


def both_gaps(ordinary: float | None, controllable: float | None) -> str:
    named = (("gap", ordinary), ("controllable gap", controllable))
    return ", ".join(f"{name} {'undefined' if value is None else percent(value)}" for name, value in named)


def share(fraction: float) -> str:
    """A part of a whole, which is called 0% or 100% only if it is."""
    if 0 < fraction < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= fraction < 1 else f"{fraction:.0%}"


def saving(value: float) -> str:
    """To four figures, which is as much as a rate needs."""
    return amount(float(f"{value:.4g}"))


def utilisation(load: Workload) -> str:
    if load.capacity is None:
        return "-"
    if load.is_full:
        return "overloaded" if load.is_overloaded else "full"
    return share(load.time / load.capacity)


def against_start(result: Result, start: Baseline) -> list[str]:
    sentences = []
    if start.saving is not None and start.cost is not None and start.saving < 0:
        sentences.append(f"The answer costs {amount(-start.saving)} more than the start, which breaks a rule.")
    elif start.saving is not None and start.cost is not None:
        relative = f" ({percent(start.saving / start.cost.total)})" if start.saving else ""
        sentences.append(f"Saving against the start: {amount(start.saving)}{relative}.")
    if result.overrides.relocation is not None:
        charged = amount(result.overrides.relocation.cost * len(start.moved))
        sentences.append(f"Installation includes {charged} for relocation.")
    return sentences
