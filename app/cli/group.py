"""`cellwright group`, and the options that other commands take for a matrix."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ..compare.solving.grouping.methods import GROUPING_METHODS
from ..runtime.interrupts import finishing_first
from .console import FAILED, LAUNCHED, announce_contradictions, note, print_json, progress_line
from .options import JsonOption, SeedOption, ThreadsOption, from_flags, methods_help, require_distinct, with_flags
from .outputs import Outputs, require_report_path
from .reading import ShopFlags

if TYPE_CHECKING:
    from ..instances.grouping.matrix import Matrix
    from ..instances.grouping.result import GroupingResult

METHODS_HELP = methods_help(GROUPING_METHODS.values())

ResidualOption = Annotated[
    bool, Option("--residual", help="When grouping a matrix, allow cells that have no machines or no parts.")
]
MinPartsOption = Annotated[
    int | None, Option(metavar="N", help="When grouping a matrix, give every cell at least this many parts.")
]
TransposeOption = Annotated[
    bool,
    Option(
        "--transpose",
        help="Read the matrix the other way round, so that its machines become parts and its parts become machines.",
    ),
]


@dataclass(frozen=True)
class MatrixFlags:
    """The limits on cells, and the options that say how to read the file."""

    cells: Annotated[
        int | None,
        Option(metavar="N", help="Form exactly this many cells. With --objective exceptions, form at most this many."),
    ] = None
    min_size: Annotated[int | None, Option(metavar="N", help="Put at least this many machines in every cell.")] = None
    max_size: Annotated[int | None, Option(metavar="N", help="Put at most this many machines in any cell.")] = None
    encoding: Annotated[
        str | None,
        Option(
            metavar="NAME", help="The encoding of a text file, such as cp949. Give it if names are not read correctly."
        ),
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of the workbook that holds the matrix.")] = None
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=HEADER",
            help="If the file is a table of routings, say what a column holds, as in --column part=Item. You can "
            "repeat this option.",
        ),
    ] = None
    decimal: Annotated[
        str | None,
        Option(
            metavar="point|comma",
            help="If the file is a table of routings, say whether it writes 1.5 (point) or 1,5 (comma).",
        ),
    ] = None


@with_flags
def group(
    flags: MatrixFlags,
    matrix: Annotated[
        str,
        Argument(
            metavar="MATRIX",
            help="A machine-part matrix in a .csv, .xlsx or .txt file. You can also give any shop's file, or a "
            "built-in example such as pump-shop.",
        ),
    ],
    objective: Annotated[
        str | None,
        Option(
            metavar="efficacy|exceptions",
            help="What makes a grouping good. 'efficacy', the default, rewards cells whose parts visit most of the "
            "cell's machines and few others. 'exceptions' counts only the visits outside a part's own cell, and "
            "needs --cells and --max-size.",
        ),
    ] = None,
    residual: ResidualOption = False,
    min_parts: MinPartsOption = None,
    transpose: TransposeOption = False,
    method: Annotated[str, Option(metavar="NAME", help=METHODS_HELP)] = "auto",
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Stop after this many seconds with the best grouping found. The default for the method auto is 60.",
        ),
    ] = None,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Stop the search after it has tried this many changes to the grouping.")
    ] = None,
    seed: SeedOption = 0,
    threads: ThreadsOption = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the result to this .json or .xlsx file.")] = None,
    report: Annotated[
        Path | None,
        Option(metavar="FILE.html", help="Write a report with pictures, as one HTML file that opens in any browser."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Group machines and parts into cells, without planning a layout.

    This command needs only a machine-part matrix, which is a table that has a 1 wherever a part visits a machine. It
    uses no floor, demands or costs. It prints the matrix sorted into cells, and says whether the grouping is proved
    optimal.

    \b
    Examples:
      cellwright group pump-shop
      cellwright group matrix.csv --cells 3 --report report.html
    """
    from ..compare.solving.grouping.methods import grouping_method
    from ..compare.solving.grouping.runner import group_matrix
    from ..compare.solving.runner import Budget
    from ..files.matrices import load_matrix
    from ..instances.grouping.matrix import GroupingRules
    from .show_grouping import show_grouping_result

    budget = from_flags(Budget, seed=seed, time_limit=time_limit, evaluations=evaluations, threads=threads)
    limits = {"cells": flags.cells, "min_size": flags.min_size, "max_size": flags.max_size, "min_parts": min_parts}
    rules = from_flags(GroupingRules, objective=objective, residual=residual or None, **limits)
    grouping_method(method)  # This refuses an unknown method before the file is read.
    _require_outputs(matrix, out, report)
    loaded, reading = load_matrix(matrix, None, ShopFlags(**vars(flags)).read_options(), transpose)
    loaded = loaded.under(loaded.rules.updated(rules))
    note(*reading)
    with progress_line() as on_progress:
        result = group_matrix(loaded, method, budget, on_progress=on_progress, asked=LAUNCHED)
    try:
        with finishing_first():
            outputs = _save(loaded, result, reading, out, report)
    finally:
        # The answer is printed even if saving fails, and saved even if nobody reads the output.
        if as_json:
            print_json(result.to_dict())
            note(*filter(None, [result.reason]), *result.notes)
        else:
            show_grouping_result(loaded, result)
    announce_contradictions(result.contradictions)
    outputs.raise_failures()
    if result.grouping is None or result.contradictions:
        raise typer.Exit(FAILED)


def _require_outputs(source: str, out: Path | None, report: Path | None) -> None:
    """Refuse what could not be saved, before the time is spent."""
    from ..files.shops import output_suffix

    if out is not None:
        output_suffix(out)
        require_distinct(out, source)
    if report is not None:
        require_report_path(report)


def _save(
    matrix: Matrix, result: GroupingResult, reading: tuple[str, ...], out: Path | None, report: Path | None
) -> Outputs:
    """Try every output. If one fails and `--out` does not hold the result, save that in the temporary folder."""
    from ..files.groupings import save_grouping_result

    def save(path: Path) -> None:
        save_grouping_result(result, matrix, path)

    outputs = Outputs()
    is_saved = outputs.write(out, save)
    if report is not None:
        from ..reports.grouping import write_grouping_report

        outputs.write(report, lambda path: write_grouping_report(matrix, result, path, reading))
    if not is_saved:
        outputs.rescue(save)
    return outputs
