"""`cellwright generate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..instances.errors import InputError
from .console import note, print_json
from .options import JsonOption, OverrideFlags, SeedOption, with_flags
from .outputs import Outputs

CLASS_HELP = (
    "A standard size of shop. A1 to A5 are the sizes in Cho and Lee's paper. T5, T6, S7, L20 and L30 have the number "
    "of machines that their names say."
)
KIND_HELP = (
    "The kind of shop. In 'table2', costs vary by location, and in 'flat' they do not. 'capacity' has copies of "
    "machines, capacities and shared machines. 'planted' is built around a known optimum. 'hall' is a job shop whose "
    "machines have sizes, in a hall with pillars."
)


@with_flags
def generate(
    flags: OverrideFlags,
    size_class: Annotated[str | None, Argument(metavar="[CLASS]", help=CLASS_HELP)] = None,
    machines: Annotated[
        int | None, Option(metavar="N", help="The number of machines. Give either this or a CLASS.")
    ] = None,
    parts: Annotated[
        int | None, Option(metavar="N", help="The number of parts. The default is three for each machine.")
    ] = None,
    kind: Annotated[str, Option(metavar="NAME", help=KIND_HELP)] = "table2",
    hardness: Annotated[
        float | None,
        Option(
            metavar="0..1",
            help="With --kind planted, how hard the known optimum is to find, from 0 (easiest) to 1 (hardest).",
        ),
    ] = None,
    solution: Annotated[
        Path | None, Option(metavar="FILE", help="With --kind planted, save the optimal design to this .json file.")
    ] = None,
    seed: SeedOption = 0,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the shop to this .json or .xlsx file instead of printing it.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Make a random shop for experiments or teaching.

    Choose its size with a CLASS or with --machines. The same options and seed always give the same shop.

    \b
    Examples:
      cellwright generate A1 --seed 3 --out shop.json
      cellwright generate --machines 12 --kind hall --out shop.xlsx
    """
    from ..files.shops import output_suffix, save_shop
    from ..generating import require_solution_path, save_solution
    from ..instances.generator import generate_with_optimum

    if out is not None:
        output_suffix(out)
        if solution is not None and solution.resolve() == out.resolve():
            raise InputError("--solution and --out name the same file. Give each a file of its own", str(out))
    if solution is not None:
        require_solution_path(solution, kind)
    overrides = flags.overrides().to_dict()
    shop, optimum = generate_with_optimum(
        size_class, seed=seed, kind=kind, machines=machines, parts=parts, hardness=hardness, **overrides
    )
    outputs = Outputs()
    if optimum is not None:
        outputs.write(solution, lambda path: save_solution(optimum, path))
    outputs.write(out, lambda path: note(*save_shop(shop, path)))
    if out is None or as_json:
        print_json(shop.to_dict())
    outputs.raise_failures()
