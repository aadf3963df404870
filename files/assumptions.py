"""The floor and the cells of a shop whose file says nothing of them."""

from __future__ import annotations

import math
from typing import Any

from ..instances import limits
from ..instances.overrides import Overrides
from ..instances.text import counted, listed, option
from .loaded import FLOW_PLAN

USUAL_CELL_SIZE = 4
# A floor with none of these keys is yet to be chosen.
_KEYS_OF_A_SHAPE = {"rows", "columns", "distances", "hall"}


def assume(shop: dict[str, Any], overrides: Overrides, notes: list[str]) -> dict[str, Any]:
    """Return `shop`, in its JSON form, with a floor and cells that suit the overrides. Note each assumption."""
    machines, in_cells = _count_machines(shop["machines"], overrides)
    floor = dict(shop.get("floor", {}))
    if awaits_hall(shop, overrides):  # This grid only stands in until the hall is settled, so it gets no note.
        floor["rows"], floor["columns"] = near_square(machines)
    elif not floor.keys() & _KEYS_OF_A_SHAPE:
        floor["rows"], floor["columns"] = _grid(machines + len(floor.get("blocked", ())), overrides, notes)
    cells = dict(shop.get("cells", {}))
    if "count" not in cells:
        cells |= _balanced_cells(in_cells, cells, overrides, notes)
    if "contiguous" not in cells and floor.keys() & {"rows", "hall"}:
        cells["contiguous"] = True
        if overrides.contiguous is None and (overrides.cells or cells["count"]) > 1:
            notes.append(assumed("that each cell is in one piece on the floor", contiguous=False))
    if "moves" not in shop and overrides.weights is None:
        notes.append(
            assumed("a weight of 0.1 on the cost of moves within a cell, and 0.9 on other moves", weights="W1,W2")
        )
    if shop["parts"][0]["plans"][0]["name"] == FLOW_PLAN:  # With no parts there are no families.
        shop = shop | {"moves": {"intracell_rule": "machines"} | shop.get("moves", {})}
    return shop | {"floor": floor, "cells": cells}


def awaits_hall(shop: dict[str, Any], overrides: Overrides) -> bool:
    """Say whether a shop in its JSON form has no floor of any kind, and has sizes or is given a hall."""
    if overrides.grid is not None or shop.get("floor", {}).keys() & _KEYS_OF_A_SHAPE:
        return False
    has_sizes = any(machine.get("width") is not None for machine in shop["machines"])
    return has_sizes or overrides.hall is not None or overrides.machine_size is not None


def near_square(places: int) -> tuple[int, int]:
    """Return rows and columns, at most one apart, that hold `places`."""
    places = max(places, 1)
    columns = math.isqrt(places - 1) + 1
    return math.ceil(places / columns), columns


def _count_machines(machines: list[dict[str, Any]], overrides: Overrides) -> tuple[int, int]:
    """Count the copies of all machines, and the copies that go into cells because they are not shared."""
    total = in_cells = 0
    for machine in machines:
        copies = (overrides.copies or {}).get(machine["name"], machine.get("count", 1))
        total += copies
        if not machine.get("shared") and machine["name"] not in (overrides.shared or ()):
            in_cells += copies
    # Too many copies are refused later, as that and not as a floor that is too large.
    total = min(total, limits.MACHINES)
    return total, min(max(in_cells, 1), total)


def _grid(places: int, overrides: Overrides, notes: list[str]) -> tuple[int, int]:
    """Return the rows and columns of the user's grid, or else of a near-square one with so many places."""
    rows, columns = overrides.grid or near_square(places)
    if overrides.grid is None:
        notes.append(assumed(f"a floor of {rows} x {columns} locations", grid="RxC"))
    return rows, columns


def _balanced_cells(machines: int, cells: dict[str, Any], overrides: Overrides, notes: list[str]) -> dict[str, int]:
    """Choose the number of cells and their sizes, as far as the file and the user leave them open."""
    least = overrides.min_size or cells.get("min_size")
    most = overrides.max_size or cells.get("max_size")
    count = overrides.cells
    if count is None:
        count = _cell_count(machines, least or 1, most or machines)
        notes.append(assumed(counted(count, "cell"), cells="N"))
    low = least or min(_smallest_size(machines, count), most or machines)
    high = most or _largest_size(machines, count, low)
    if count > 1:
        notes += _notes_on_sizes(None if least else low, None if most else high)
    return {"count": count, "min_size": low, "max_size": high}


def _cell_count(machines: int, least: int, most: int) -> int:
    """Return the usual number of cells within these limits on size: 3 for 12 machines, 6 for 30, 10 for 100."""
    usual = min(round(machines / USUAL_CELL_SIZE), math.ceil(math.sqrt(machines)))
    if machines >= USUAL_CELL_SIZE:
        usual = max(usual, 2)
    most_cells = machines // least
    fewest_cells = math.ceil(machines / most)
    return max(min(usual, most_cells), fewest_cells, 1)


def _smallest_size(machines: int, count: int) -> int:
    """Allow one machine less than an even share, so that natural groups stay whole, but avoid cells of one."""
    even = machines // count
    return even - 1 if even > 2 else max(even, 1)


def _largest_size(machines: int, count: int, smallest: int) -> int:
    """Allow one machine more than an even share, if the other cells can then still have their smallest size."""
    even = math.ceil(machines / count)
    spare = machines - (count - 1) * smallest
    return max(min(even + 1, spare), even, smallest)


def _notes_on_sizes(low: int | None, high: int | None) -> list[str]:
    """Write the note on the limits of size that were assumed. A limit that was given is None."""
    if low and high:
        size = counted(high, "machine") if low == high else f"{low} to {high} machines"
        return [assumed(f"cells of {size}", min_size="N", max_size="N")]
    if low:
        return [assumed(f"cells of at least {counted(low, 'machine')}", min_size="N")]
    if high:
        return [assumed(f"cells of at most {counted(high, 'machine')}", max_size="N")]
    return []


def assumed(what: str, **remedies: object) -> str:
    """Write the note on one assumption, with the options that change it."""
    options = listed(option(keyword, value) for keyword, value in remedies.items())
    verb = "changes" if len(remedies) == 1 else "change"
    return f"Assumed {what} ({options} {verb} that)."
