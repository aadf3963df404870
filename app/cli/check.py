"""`cellwright check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ..instances.errors import InputError
from ..instances.text import listed, option
from .console import FAILED, announce_contradictions, note, print_json, progress_line
from .group import MinPartsOption, ResidualOption, TransposeOption
from .options import DxfOption, JsonOption, ThreadsOption, from_flags, with_flags
from .outputs import Outputs, require_drawing_path
from .reading import ShopFlags

if TYPE_CHECKING:
    from ..compare.solving.assessment import Assessment
    from ..compare.solving.grouping.assessment import GroupingAssessment
    from ..compare.solving.runner import Budget
    from ..instances.grouping.matrix import GroupingRules


@with_flags
def check(
    flags: ShopFlags,
    shop: Annotated[
        str,
        Argument(
            metavar="SHOP",
            help="The shop's file, or the name of a built-in example. To check a grouping, give the machine-part "
            "matrix here.",
        ),
    ],
    design: Annotated[
        str,
        Argument(
            metavar="DESIGN",
            help="The design to check. It may be a saved result, a whole or partial design, a workbook with a "
            "layout, a QAPLIB .sln file, or a grouping of a matrix.",
        ),
    ],
    prove: Annotated[
        bool, Option("--prove", help="Also search for the optimum, and say how far the design is from it.")
    ] = False,
    method: Annotated[
        str, Option(metavar="NAME", help="The method that --prove uses. 'cellwright solve --help' lists the methods.")
    ] = "auto",
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S", help="Allow this many seconds for completing a partial design, and as many again for --prove."
        ),
    ] = None,
    threads: ThreadsOption = None,
    objective: Annotated[
        str | None,
        Option(
            metavar="efficacy|exceptions",
            help="Check a grouping of a machine-part matrix, and judge it by this objective. 'cellwright group "
            "--help' explains the two objectives.",
        ),
    ] = None,
    residual: ResidualOption = False,
    min_parts: MinPartsOption = None,
    transpose: TransposeOption = False,
    dxf: DxfOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out what a design costs, and list every rule that it breaks.

    The design may come from Cellwright, from another program or from you. If it gives only the machines' locations, the
    rest is filled in as cheaply as possible. This command also checks a grouping of a machine-part matrix. The exit
    status is 1 if a rule is broken.

    \b
    Examples:
      cellwright solve pump-shop --method ga --out result.json
      cellwright check pump-shop result.json --prove
    """
    from ..compare.solving.runner import Budget
    from ..files.groupings import holds_grouping
    from ..instances.grouping.matrix import GroupingRules

    budget = from_flags(Budget, time_limit=time_limit, threads=threads)
    prover = method if prove else None
    has_matrix_flags = any([objective, residual, min_parts is not None, transpose])
    assessment: Assessment | GroupingAssessment
    outputs = Outputs()
    if has_matrix_flags or holds_grouping(design):
        if dxf is not None:
            raise InputError(
                "--dxf draws a shop in a hall, but a grouping of a matrix has no floor to draw. Leave out --dxf",
                str(dxf),
            )
        limits = {"cells": flags.cells, "min_size": flags.min_size, "max_size": flags.max_size, "min_parts": min_parts}
        rules = from_flags(GroupingRules, objective=objective, residual=residual or None, **limits)
        assessment = _check_grouping(flags, shop, design, rules, transpose, budget, prover, as_json)
    else:
        assessment = _check_design(flags, shop, design, budget, prover, as_json, dxf, outputs)
    if as_json:
        print_json(assessment.to_dict())
        note(*assessment.notes)
    announce_contradictions(assessment.contradictions)
    outputs.raise_failures()
    if not assessment.feasible or assessment.contradictions:
        raise typer.Exit(FAILED)


def _check_design(
    flags: ShopFlags,
    shop: str,
    design: str,
    budget: Budget,
    prover: str | None,
    quiet: bool,
    dxf: Path | None,
    outputs: Outputs,
) -> Assessment:
    """Read the shop and the design, assess the design, draw it if asked, and show the verdict unless `quiet`."""
    from ..compare.solving.assessment import assess
    from ..files.designs import load_design, recorded_overrides
    from ..reports.cad import require_hall, write_drawing
    from .show import show_assessment

    if dxf is not None:
        require_drawing_path(dxf, [shop, design, flags.hall])
    # A result records the changes to the shop that it was solved with, and is checked under the same ones.
    recorded = recorded_overrides(design)
    solved = flags.load(shop, recorded).shop
    if dxf is not None:
        require_hall(solved, dxf)
    given = load_design(design, solved)
    note(*given.notes)
    if applied := [name for name in recorded.to_dict() if name not in flags.overrides().to_dict()]:
        note(f"The result was solved with these changes to the shop, so they apply here too: {', '.join(applied)}.")
    with progress_line() as on_progress:
        assessment = assess(solved, given.design, budget, claim=given.result, prover=prover, on_progress=on_progress)
    outputs.write(dxf, lambda path: write_drawing(path, solved, assessment.design))
    if not quiet:
        show_assessment(solved, assessment)
    return assessment


def _check_grouping(
    flags: ShopFlags,
    source: str,
    grouping: str,
    rules: GroupingRules,
    transpose: bool,
    budget: Budget,
    prover: str | None,
    quiet: bool,
) -> GroupingAssessment:
    """Read the matrix and the grouping, assess the grouping, and show the verdict unless `quiet`."""
    from ..compare.solving.grouping.assessment import assess_grouping
    from ..files.groupings import load_grouping
    from ..files.matrices import load_matrix
    from .show_grouping import show_grouping_assessment

    if foreign := sorted(flags.overrides().to_dict().keys() - {"cells", "min_size", "max_size"}):
        raise InputError(
            f"a machine-part matrix has no use for {listed(map(option, foreign))}, which can only be given for a shop"
        )
    matrix, reading = load_matrix(source, None, flags.read_options(), transpose)
    note(*reading)
    given = load_grouping(grouping, matrix, flags.encoding)
    # The flags' rules are laid over those of the result that the grouping came in, or else the matrix's own.
    matrix = matrix.under((given.result or matrix).rules.updated(rules))
    note(*given.notes)
    with progress_line() as on_progress:
        assessment = assess_grouping(
            matrix, given.grouping, budget, claim=given.result, prover=prover, on_progress=on_progress
        )
    if not quiet:
        show_grouping_assessment(matrix, assessment)
    return assessment
