"""What is said and shown about a grouping: its sentences, its picture and its report."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..instances.grouping.blocks import block_diagonal
from ..instances.grouping.checker import GroupingMeasures
from ..instances.grouping.matrix import Grouping, Matrix
from ..instances.grouping.result import GroupingResult
from ..instances.text import counted
from ..runtime.atomic import write_text

if TYPE_CHECKING:
    from .pictures.shapes import Diagram

MEASURES_EXPLAINED = (
    "Each 1 in the matrix is a part's visit to a machine. An exception is a visit outside the part's own cell, and a "
    "void is a machine in that cell that the part does not visit. Efficacy is (ones - exceptions) / (ones + voids), "
    "so 1 is perfect."
)


def problem_sentence(matrix: Matrix) -> str:
    """Say how large the matrix is, what is sought, and which rules the cells must keep."""
    rules = matrix.rules
    size = f"{counted(len(matrix.machines), 'machine')} and {counted(len(matrix.parts), 'part')}"
    if rules.objective == "exceptions":
        cells = f"at most {counted(rules.cells or 0, 'cell')} of at most {counted(rules.max_size or 0, 'machine')}"
        return f"{size}. The aim is the fewest exceptions in {cells}."
    if rules.residual:
        return f"{size}. The aim is the highest efficacy. A cell may lack machines or parts."
    machines = f"at least {counted(rules.min_size or 1, 'machine')}"
    if rules.max_size:
        machines = f"{rules.min_size or 1} to {rules.max_size} machines"
    each = f"Each cell has {machines} and at least {counted(rules.min_parts or 1, 'part')}."
    cells = f" in {counted(rules.cells, 'cell')}" if rules.cells else ""
    return f"{size}. The aim is the highest efficacy{cells}. {each}"


def measures_sentence(measures: GroupingMeasures, grouping: Grouping) -> str:
    """Give a grouping's efficacy, and the counts that it comes from."""
    ones = measures.ones or 0
    exceptions = measures.exceptions or 0
    voids = measures.voids or 0
    counts = f"{counted(ones, 'one')}, {counted(exceptions, 'exception')} and {counted(voids, 'void')}"
    efficacy = f"Efficacy {measures.efficacy:.4f} ({ones - exceptions}/{ones + voids})"
    return f"{efficacy}: {counted(len(grouping.cells()), 'cell')}, {counts}."


def proof_sentence(result: GroupingResult) -> str:
    """Say that the grouping is optimal, or how much better one could be, or why there is none."""
    better = "a higher efficacy" if result.objective == "efficacy" else "fewer exceptions"
    if result.grouping is None:
        verdict = "Infeasible" if result.status == "infeasible" else "No grouping"
        return f"{verdict}: {result.reason or 'see below'}."
    if result.status == "optimal":
        return f"Proved optimal: no grouping has {better}."
    stopped = "Interrupted, and not" if result.interrupted else "Not"
    trivial_bound = 1 if result.objective == "efficacy" else 0
    if result.bound is None or result.bound == trivial_bound:
        return f"{stopped} proved optimal: some grouping may have {better}."
    return f"{stopped} proved optimal: {bound_clause(result.objective, result.bound)}."


def bound_clause(objective: str, bound: float) -> str:
    """Say what a bound rules out. An efficacy is rounded up, so that the clause stays true."""
    if objective == "efficacy":
        return f"no grouping has an efficacy above {math.ceil(bound * 10_000) / 10_000:.4f}"
    return f"no grouping has fewer than {counted(int(bound), 'exception')}"


def effort_sentence(result: GroupingResult) -> str:
    return f"The method was {result.method}, with seed {result.seed}, and it took {result.seconds or 0:.2f} s."


def grouping_diagram(matrix: Matrix, grouping: Grouping | None = None) -> Diagram:
    """The matrix in blocks, or without a grouping as it was given."""
    from .pictures.matrix import matrix_diagram

    if grouping is None:
        return matrix_diagram(matrix.machines, matrix.parts, zip(*matrix.incidence().nonzero(), strict=True))
    machines, parts, cells, families, ones = block_diagonal(matrix, grouping)
    return matrix_diagram(machines, parts, zip(*ones.nonzero(), strict=True), cells, families)


def write_grouping_report(
    matrix: Matrix, result: GroupingResult, path: str | os.PathLike[str], reading: Sequence[str] = ()
) -> None:
    """Write the report on a grouping: the matrix before and after, and the cells."""
    from ..instances.colours import cell_colour
    from .pages import render_page
    from .pictures.svg import to_svg

    page = render_page(
        Path(__file__).parent / "templates" / "grouping.html",
        title=f"Cells for {matrix.name}",
        result=result,
        problem=problem_sentence(matrix),
        proof=proof_sentence(result),
        effort=effort_sentence(result),
        cells=result.grouping.cells() if result.grouping else {},
        cell_colour=cell_colour,
        before=to_svg(grouping_diagram(matrix)),
        after=result.grouping and to_svg(grouping_diagram(matrix, result.grouping)),
        reading=reading,
    )
    write_text(path, page)
