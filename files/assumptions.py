"""The floor and the cells of a shop whose file says nothing of them."""

from __future__ import annotations

import math
from typing import Any

from ..instances import limits
from ..instances.overrides import Overrides
from ..instances.text import counted, option
from .loaded import FLOW_PLAN

USUAL_CELL_SIZE = 4


def assume(shop: dict[str, Any], overrides: Overrides, notes: list[str]) -> dict[str, Any]:
    """`shop` in its JSON form with a floor and cells that suit the overrides, and a note for each assumption."""
    copies, shared = overrides.copies or {}, overrides.shared or ()
    counts = [(copies.get(each["name"], each.get("count", 1)), each) for each in shop["machines"]]
    # Too many copies are refused later, as that and not as a floor that is too large.
    machines = min(sum(count for count, _ in counts), limits.MACHINES)
    in_cells = sum(count for count, each in counts if not each.get("shared") and each["name"] not in shared)
    floor, cells = dict(shop.get("floor", {})), dict(shop.get("cells", {}))
    if not floor.keys() & {"rows", "columns", "distances"}:
        floor["rows"], floor["columns"] = overrides.grid or near_square(machines + len(floor.get("blocked", ())))
        if overrides.grid is None:
            notes.append(_assumed(f"a floor of {floor['rows']} x {floor['columns']} locations", grid="RxC"))
    if "count" not in cells:
        cells |= _balanced_cells(min(max(in_cells, 1), machines), cells, overrides, notes)
    if "contiguous" not in cells and "rows" in floor:
        cells["contiguous"] = True
        if overrides.contiguous is None and (overrides.cells or cells["count"]) > 1:
            notes.append(_assumed("that each cell is in one piece on the floor", contiguous=False))
    if "moves" not in shop and overrides.weights is None:
        notes.append(_assumed("weights of 0.1 for moves in a cell and 0.9 for others", weights="W1,W2"))
    if shop["parts"][0]["plans"][0]["name"] == FLOW_PLAN:  # With no parts there are no families.
        shop = shop | {"moves": {"intracell_rule": "machines"} | shop.get("moves", {})}
    return shop | {"floor": floor, "cells": cells}


def near_square(places: int) -> tuple[int, int]:
    """Rows and columns, at most one apart, that hold `places`."""
    columns = math.isqrt(max(places, 1) - 1) + 1
    return -(-max(places, 1) // columns), columns


def _assumed(what: str, **remedies: object) -> str:
    options = " and ".join(option(keyword, value) for keyword, value in remedies.items())
    return f"Assumed {what} ({options} change{'s' * (len(remedies) == 1)} that)."


def _balanced_cells(machines: int, cells: dict[str, Any], overrides: Overrides, notes: list[str]) -> dict[str, int]:
    least, most = overrides.min_size or cells.get("min_size"), overrides.max_size or cells.get("max_size")
    count = overrides.cells
    if count is None:
        # Cells grow with the shop: 3 for 12 machines, 6 for 30, 10 for 100.
        usual = min(round(machines / USUAL_CELL_SIZE), math.ceil(math.sqrt(machines)))
        count = max(usual, 2 if machines >= 4 else 1)
        count = max(min(count, machines // (least or 1)), -(-machines // (most or machines)), 1)
        notes.append(_assumed(counted(count, "cell"), cells="N"))
    # One machine of slack either way lets natural groups of unequal size stay whole.
    smallest, largest = machines // count, -(-machines // count)
    low = least or min(max(smallest - 1, min(smallest, 2), 1), most or machines)
    high = most or max(min(largest + 1, machines - (count - 1) * low), largest, low)
    if count > 1 and least is None and most is None:
        size = counted(high, "machine") if low == high else f"{low} to {high} machines"
        notes.append(_assumed(f"cells of {size}", min_size="N", max_size="N"))
    elif count > 1 and least is None:
        notes.append(_assumed(f"cells of at least {counted(low, 'machine')}", min_size="N"))
    elif count > 1 and most is None:
        notes.append(_assumed(f"cells of at most {counted(high, 'machine')}", max_size="N"))
    return {"count": count, "min_size": low, "max_size": high}
