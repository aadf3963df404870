"""Groupings on the terminal."""

from __future__ import annotations

import sys

from ..compare.solving.grouping.assessment import GroupingAssessment
from ..instances.grouping.blocks import block_diagonal
from ..instances.grouping.matrix import Grouping, Matrix
from ..instances.grouping.result import GroupingResult
from ..instances.text import counted, listed, percent
from ..reports.grouping import (
    MEASURES_EXPLAINED,
    bound_clause,
    effort_sentence,
    measures_sentence,
    problem_sentence,
    proof_sentence,
)
from .console import console, say, table
from .draw_blocks import COMFORTABLE_WIDTH, LONGEST_NAME, drawn

# The columns of text that a drawing may take where there is no terminal.
WIDTH_WITHOUT_TERMINAL = 300
# A part's name of up to this many characters may head its column, read downwards.
TALLEST_NAME = 4
# A cell lists this many of its machines and parts if the matrix is too large to draw.
MOST_NAMES = 12
# A list of names wraps after this many characters.
WIDEST_LIST = 56
MOST_VIOLATIONS_SHOWN = 40


def show_grouping_result(matrix: Matrix, result: GroupingResult) -> None:
    """Print the grouping that a method found, its measures, what is proved, and the notes."""
    say(f"{matrix.name}: {problem_sentence(matrix)}", "bold")
    if result.grouping is not None:
        _show_cells(matrix, result.grouping)
        say(MEASURES_EXPLAINED)
        say(measures_sentence(result, result.grouping), "bold")
    say(f"{proof_sentence(result)} {effort_sentence(result)}")
    for line in result.notes:
        say(line)


def show_grouping_assessment(matrix: Matrix, assessment: GroupingAssessment) -> None:
    """Print a grouping, its measures, the rules that it breaks, and its gap if that was asked for."""
    say(f"{matrix.name}: {problem_sentence(matrix)}", "bold")
    if assessment.efficacy is not None:
        _show_cells(matrix, assessment.grouping)
        say(MEASURES_EXPLAINED)
        say(measures_sentence(assessment, assessment.grouping), "bold")
    violations = assessment.violations
    say(
        "The grouping obeys every rule."
        if assessment.feasible
        else f"The grouping breaks {counted(len(violations), 'rule')}:"
    )
    for line in violations[:MOST_VIOLATIONS_SHOWN]:
        say(f"  {line}")
    if assessment.reference is not None:
        say(_gap_sentence(assessment))
    for line in assessment.notes:
        say(line)


def _gap_sentence(assessment: GroupingAssessment) -> str:
    """Say how far the grouping is from the optimum, the bound or the best grouping found."""
    best = assessment.best_known or 0
    gap = percent(assessment.gap)
    value = f"efficacy {best:.4f}" if assessment.objective == "efficacy" else counted(int(best), "exception")
    if assessment.reference == "optimum":
        if assessment.gap == 0:
            return "It is optimal: the gap is 0%."
        return f"The proved optimum has {value}" + ("." if assessment.gap is None else f", so the gap is {gap}.")
    if assessment.reference == "best_known":
        return (
            f"Nothing is proved about the optimum. The best grouping found has {value}, and the gap to that grouping "
            f"is {gap}."
        )
    bound = bound_clause(assessment.objective, assessment.reference_value or 0)
    at_most = "" if assessment.gap is None else f", so the gap is at most {gap}"
    return f"The optimum is not proved. The best grouping found has {value}, and {bound}{at_most}."


def _show_cells(matrix: Matrix, grouping: Grouping) -> None:
    """Draw the matrix in blocks, and list each cell's members.

    Where the parts' names are too long to head columns, the columns are numbered, and the list gives the numbers.
    """
    width = console().width if sys.stdout.isatty() else WIDTH_WITHOUT_TERMINAL
    blocks = block_diagonal(matrix, grouping)
    labels = {}
    if _names_are_too_long(blocks.parts, width):
        labels = {name: f"{name} [{number}]" for number, name in enumerate(blocks.parts, 1)}
        blocks = blocks._replace(parts=[str(number) for number in range(1, len(labels) + 1)])
    lines = drawn(blocks, width)
    say()
    if lines is None:
        say("The matrix is too large to draw here. To see it, run 'cellwright group' with --report or --out FILE.xlsx.")
        _show_members(grouping, {}, MOST_NAMES)
    else:
        for line in lines:
            say(line)
        _show_members(grouping, labels, most_names=width)


def _names_are_too_long(parts: list[str], width: int) -> bool:
    """Say whether the parts' names can head their columns neither read downwards nor side by side."""
    side_by_side = sum(len(name) + 2 for name in parts)
    return max(map(len, parts)) > TALLEST_NAME and side_by_side > min(width, COMFORTABLE_WIDTH) - LONGEST_NAME


def _show_members(grouping: Grouping, part_labels: dict[str, str], most_names: int) -> None:
    """Print a table of each cell's machines and parts. A part that has a label is shown by it."""
    rows = []
    for cell, (machines, parts) in grouping.cells().items():
        labelled = [part_labels.get(name, name) for name in parts]
        rows.append((str(cell), listed(machines, most_names) or "none", listed(labelled, most_names) or "none"))
    say()
    members = table(("Cell", "Machines", "Parts"), rows, ["Cell"])
    for column in members.columns:
        column.max_width = WIDEST_LIST
    console().print(members)
    say()
