"""`cellwright convert`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument

from .console import note, print_json
from .options import JsonOption, ShopArgument, require_distinct, with_flags
from .reading import ShopFlags


@with_flags
def convert(
    flags: ShopFlags,
    shop: ShopArgument,
    out: Annotated[
        Path,
        Argument(
            metavar="OUT",
            help="The .json or .xlsx file to write. If the shop has a hall, a .dxf file gives a CAD drawing of it.",
        ),
    ],
    as_json: JsonOption = False,
) -> None:
    """Save a shop as JSON or as an Excel workbook, or its hall as a CAD drawing.

    Use this command to see how a table was understood, or to get a workbook that you can edit and then solve. Options
    such as --cells and --hall are applied to the shop before it is saved.

    \b
    Examples:
      cellwright convert pump-shop shop.xlsx
      cellwright convert valve-shop plan.dxf
    """
    from ..files.shops import save_shop
    from ..reports.cad import write_drawing

    require_distinct(out, shop)
    if flags.hall is not None:
        require_distinct(out, flags.hall)
    loaded = flags.load(shop)
    notes: tuple[str, ...] = ()
    if out.suffix.lower() == ".dxf":
        write_drawing(out, loaded.shop, loaded.start)
    else:
        notes = save_shop(loaded.shop, out, loaded.start)
    note(*notes, f"Wrote {out}")
    if as_json:
        said = {"reading": loaded.reading, "notes": [*loaded.notes, *notes]}
        print_json({"shop": loaded.shop.name, "written": str(out), **said})
