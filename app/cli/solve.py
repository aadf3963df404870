"""`cellwright solve`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer
from typer import Option

from ..compare.solving.methods import METHODS
from ..instances.errors import InputError
from ..runtime.interrupts import finishing_first
from .console import FAILED, LAUNCHED, announce_contradictions, note, print_json, progress_line
from .options import (
    DxfOption,
    JsonOption,
    SeedOption,
    ShopArgument,
    ThreadsOption,
    assignments,
    from_flags,
    methods_help,
    require_distinct,
    with_flags,
)
from .outputs import Outputs, require_drawing_path, require_report_path
from .reading import ShopFlags

if TYPE_CHECKING:
    from ..files.loaded import Loaded
    from ..instances.result import Result
    from ..instances.shop import Shop

METHODS_HELP = methods_help(METHODS.values()) + " The paper is Cho and Lee's."


class _Destinations(NamedTuple):
    """Where the user asked for the result to go."""

    out: Path | None
    report: Path | None
    pictures: Path | None
    picture_format: str
    dxf: Path | None


@with_flags
def solve(
    flags: ShopFlags,
    shop: ShopArgument,
    method: Annotated[str, Option(metavar="NAME", help=METHODS_HELP)] = "auto",
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Stop after this many seconds with the best design found. The default for the method auto is 30.",
        ),
    ] = None,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Stop a heuristic after it has evaluated this many designs.")
    ] = None,
    target: Annotated[
        float | None, Option(metavar="COST", help="Stop as soon as a design costs this much or less.")
    ] = None,
    seed: SeedOption = 0,
    threads: ThreadsOption = None,
    param: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE",
            help="Set one of the method's parameters, as in population=50. You can repeat this option.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        Option(
            metavar="DESIGN",
            help="Start from the layout in this file, usually today's, and show what the answer saves against it. "
            "The file may be a whole design or give only the machines' locations.",
        ),
    ] = None,
    relocation_cost: Annotated[
        float | None,
        Option(
            metavar="COST",
            help="Charge this cost for each machine that is moved from its place in the starting layout.",
        ),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Save the progress of the proof in this folder, so that the same command can resume it later. The "
            "method is then bnb.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(
            metavar="ADDRESS",
            help="Spread the proof over the Dask cluster whose scheduler has this address. The method is then bnb.",
        ),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the result to this .json or .xlsx file.")] = None,
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Write a report with pictures, as one HTML file that opens in any browser."),
    ] = None,
    pictures: Annotated[
        Path | None, Option(metavar="DIR", help="Save the report's pictures as separate files in this folder.")
    ] = None,
    picture_format: Annotated[str, Option(metavar="svg|png", help="The file format for --pictures.")] = "svg",
    dxf: DxfOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the cheapest design for a shop.

    A design says which machines form each cell, where each machine stands, and which machines each part visits. This
    command prints the design and its cost, and says whether it is proved optimal. Options such as --cells and --grid
    replace what the shop's file says. Press Ctrl-C to stop early and keep the best design so far.

    \b
    Examples:
      cellwright solve pump-shop --report report.html
      cellwright solve routings.csv --cells 3 --contiguous --out result.xlsx
    """
    from ..compare.solving.auto import DEFAULT_SECONDS
    from ..compare.solving.request import Request, solve_shop
    from ..compare.solving.runner import Budget
    from ..files.designs import load_design
    from ..reports.cad import require_hall
    from .show import show_result

    budget = from_flags(
        Budget, seed=seed, time_limit=time_limit, evaluations=evaluations, target=target, threads=threads
    )
    destinations = _Destinations(out, report, pictures, picture_format, dxf)
    _require_usable(destinations, shop)
    if dxf is not None:
        require_drawing_path(dxf, [shop, start, flags.hall])
    loaded = flags.load(shop)
    if dxf is not None:
        require_hall(loaded.shop, dxf)
    today = loaded.start
    if start is not None:
        given = load_design(start, loaded.shop)
        note(*given.notes)
        today = given.design
    if method == "auto" and time_limit is None and checkpoint is None and scheduler is None:
        note(f"Solving for up to {DEFAULT_SECONDS:g} s. Use --time-limit to allow more or less time.")
    with progress_line() as on_progress:
        request = Request(
            method=method,
            budget=budget,
            parameters=assignments("--param", param or []),
            overrides=loaded.overrides,
            start=today,
            start_source=start or shop,
            relocation_cost=relocation_cost,
            checkpoint=checkpoint,
            scheduler=scheduler,
            on_progress=on_progress,
            asked=LAUNCHED,
        )
        solved, result = solve_shop(loaded.shop, request)

    # What is saved also has the notes from reading the shop, which the terminal has shown already.
    recorded = result.model_copy(update={"notes": (*loaded.notes, *result.notes)})
    try:
        with finishing_first():
            outputs = _save(solved, recorded, loaded, destinations)
    finally:
        # The answer is printed even if saving fails, and saved even if nobody reads the output.
        if as_json:
            print_json(recorded.to_dict())
            note(*filter(None, [result.reason]), *result.notes)
        else:
            show_result(solved, result)
    announce_contradictions(result.contradictions)
    outputs.raise_failures()
    if result.design is None or result.contradictions:
        raise typer.Exit(FAILED)


def _require_usable(destinations: _Destinations, source: str) -> None:
    """Refuse what could not be saved, before the time is spent."""
    from ..files.designs import check_result_path
    from ..runtime.atomic import require_writable

    if destinations.picture_format not in ("svg", "png"):
        raise InputError(f"--picture-format: must be svg or png, not {destinations.picture_format!r}")
    if destinations.out is not None:
        check_result_path(destinations.out)
        require_distinct(destinations.out, source)
    if destinations.report is not None:
        require_report_path(destinations.report)
    if destinations.pictures is not None:
        require_writable(destinations.pictures / f"floor.{destinations.picture_format}")


def _save(shop: Shop, result: Result, loaded: Loaded, destinations: _Destinations) -> Outputs:
    """Try every output. If one fails and `--out` does not hold the result, save that in the temporary folder."""
    from ..files.designs import save_result
    from ..reports.cad import write_drawing

    def save(path: Path) -> None:
        save_result(result, shop, path)

    outputs = Outputs()
    is_saved = outputs.write(destinations.out, save)
    if destinations.report is not None:
        from ..reports.design import write_report

        outputs.write(destinations.report, lambda path: write_report(shop, result, path, loaded.reading, loaded.notes))
    if destinations.pictures is not None and result.design is not None:
        from ..reports.pictures.drawing import save_pictures

        with outputs.attempt():
            for picture in save_pictures(shop, result, destinations.pictures, destinations.picture_format):
                note(f"Wrote {picture}")
    outputs.write(destinations.dxf, lambda path: write_drawing(path, shop, result.design, result.start))
    if not is_saved:
        outputs.rescue(save)
    return outputs
