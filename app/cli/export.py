"""`cellwright export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .console import note, print_json
from .options import JsonOption, ShopArgument, with_flags
from .reading import ShopFlags


@with_flags
def export(
    flags: ShopFlags,
    shop: ShopArgument,
    file: Annotated[Path, Argument(metavar="FILE", help="The .lp or .mps file to write.")],
    method: Annotated[
        str,
        Option(
            metavar="milp-paper|milp",
            help="The model to write: Cho and Lee's own (milp-paper), or a faster one (milp).",
        ),
    ] = "milp-paper",
    reduce: Annotated[
        bool,
        Option(
            help="With --method milp, make the model smaller by leaving out routes that are never better than "
            "another route, and designs that are symmetric to another design."
        ),
    ] = True,
    as_json: JsonOption = False,
) -> None:
    """Write a shop's mathematical model to a file for another solver.

    The model is a mixed-integer linear program (MILP). Solvers such as Gurobi, CPLEX and HiGHS read the .lp or .mps
    file.

    \b
    Example:
      cellwright export paper-example model.lp
    """
    from ..models.milp.export import export_model

    loaded = flags.load(shop).shop
    reductions = export_model(loaded, file, method, reduce)
    note(f"Wrote {file}" + (f", in which {' and '.join(reductions)}." if reductions else ""))
    if as_json:
        print_json({"shop": loaded.name, "method": method, "written": str(file), "reductions": reductions})
