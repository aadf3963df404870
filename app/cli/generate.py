"""`cellwright generate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..instances.errors import InputError
from .console import note, print_json
from .options import JsonOption, OverrideFlags, SeedOption, with_flags
from .outputs import Outputs

KIND_HELP = (
    "table2: costs vary by location; flat: they do not; capacity: with copies, capacities and shared machines; "
    "planted: with a known optimum; hall: a job shop with sizes, in a hall with pillars."
)


@with_flags
def generate(
    flags: OverrideFlags,
    size_class: Annotated[
        str | None, Argument(metavar="[CLASS]", help="A1 to A5 (the paper's); T5, T6, S7, L20 or L30.")
    ] = None,
    machines: Annotated[int | None, Option(metavar="N", help="Number of machines, in place of a class.")] = None,
    parts: Annotated[int | None, Option(metavar="N", help="Number of parts. Default: three for each machine.")] = None,
    kind: Annotated[str, Option(metavar="NAME", help=KIND_HELP)] = "table2",
    hardness: Annotated[float | None, Option(metavar="0..1", help="How well a planted shop hides its optimum.")] = None,
    solution: Annotated[Path | None, Option(metavar="FILE", help="Save a planted shop's optimum as .json.")] = None,
    seed: SeedOption = 0,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save as .json or .xlsx instead of printing.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Make a random shop."""
    from ..files.shops import output_suffix, save_shop
    from ..generating import require_solution_path, save_solution
    from ..instances.generator import generate_with_optimum

    if out is not None:
        output_suffix(out)
        if solution is not None and solution.resolve() == out.resolve():
            raise InputError("--solution and --out must be two files", str(out))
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
