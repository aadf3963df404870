"""A table with X, Y and Facing as the layout of a shop in a hall."""

from __future__ import annotations

from ..instances.design import Design
from ..instances.errors import InputError
from ..instances.hall import Hall
from ..instances.shop import Shop
from ..instances.text import listed
from .machine_file import MachineFile
from .options import ReadOptions
from .source import Source
from .spots import layout_of


def design_in_table(source: Source, shop: Shop, hall: Hall, notes: list[str], literal: bool = False) -> Design:
    """Read where the shop's machines stand, and in which cells. Lengths with no unit are in that of `hall`.

    `literal` says that the source is a workbook in Cellwright's own layout, and that `hall` is its own.
    """
    file = MachineFile(ReadOptions(machines=source), hall, literal)
    spots = file.table_for([machine.name for machine in shop.machines], notes).spots() if file.has_positions() else ()
    if not spots:
        remedy = "give a row for each machine under Machine, X, Y and Facing, where X and Y are its middle"
        raise InputError(f"is not a result, and has no machine's position; {remedy}", source.label)
    design = layout_of(spots, hall.unit, shop)
    if len(design.machines) < len(spots):
        counts = {machine.name: machine.count for machine in shop.machines}
        extra = [f"{spot.machine} #{spot.copy + 1}" for spot in spots if spot.copy >= counts.get(spot.machine, 0)]
        notes.append(f"Left out {listed(extra)}: the shop has no such copy.")
    return design
