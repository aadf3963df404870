"""The public functions for a machine-part matrix, given as an object, an array, a shop or a file."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .compare.solving.grouping.assessment import GroupingAssessment, assess_grouping
from .compare.solving.grouping.runner import group_matrix
from .compare.solving.runner import Budget
from .files.groupings import LoadedGrouping, holds_grouping, load_grouping, parse_grouping
from .files.matrices import load_matrix, transposed
from .files.options import ReadOptions
from .instances.errors import InputError, InputWarning
from .instances.grouping.checker import check_grouping
from .instances.grouping.matrix import Grouping, GroupingRules, Matrix
from .instances.grouping.result import GroupingResult
from .instances.shop import Shop
from .instances.text import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def read_matrix(
    source: Any, *, transpose: bool = False, encoding: str | None = None, sheet: str | None = None, **rules: Any
) -> Matrix:
    """Read a machine-part matrix. How a file was understood is raised as an `InputWarning`.

    Args:
        source: A file with a matrix or a shop, an example's name, a `Shop`, a `Matrix`, or an array or a pandas
            table with a row for each machine.
        transpose: Whether to exchange machines and parts.
        encoding: The encoding of a text file.
        sheet: The workbook's sheet with the matrix.
        **rules: `objective`, `residual`, `cells`, `min_size`, `max_size` and `min_parts`, as for `group`.

    Returns:
        The matrix, with those rules.

    Raises:
        InputError: If the source cannot be read as a matrix, or the rules do not go together.
    """
    wanted = _rules(rules)
    if isinstance(source, str | os.PathLike):
        options = ReadOptions.from_dict({"encoding": encoding, "sheet": sheet})
        matrix, notes = load_matrix(source, None, options, transpose)
        _warn(notes)
    else:
        matrix = _matrix_of(source)
        if transpose:
            matrix = transposed(matrix)
    return matrix.under(matrix.rules.updated(wanted))


def group(
    matrix: Any,
    method: str = "auto",
    *,
    objective: str | None = None,
    residual: bool | None = None,
    cells: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    min_parts: int | None = None,
    transpose: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    threads: int | None = None,
) -> GroupingResult:
    """Form cells from a machine-part matrix. The run ends at a proof, at one of its limits, or at Ctrl-C.

    Args:
        matrix: Anything that `read_matrix` takes. A `Matrix` brings its own rules, unless others are given.
        method: "auto"; the provers "bnp" and "milp"; "search"; or the textbook methods "roc" and "similarity".
        objective: Maximise "efficacy", the default, or minimise "exceptions", which needs `cells` and `max_size`.
        residual: Whether a cell may lack machines or parts. Only for efficacy, and with no limit.
        cells: The number of cells: exactly this under efficacy, and at most this under exceptions.
        min_size: The fewest machines in a cell. Only for efficacy.
        max_size: The most machines in a cell.
        min_parts: The fewest parts in a cell. Only for efficacy.
        transpose: Whether to exchange machines and parts.
        seed: The seed of the random choices.
        time_limit: The seconds allowed. By default "auto" has 60 and "search" up to 10.
        evaluations: The moves that "search" may try.
        target: Stop at a grouping whose objective is this good.
        threads: The threads that "milp" may use. The other methods use one.

    Returns:
        The result, whose grouping has passed the checker.

    Raises:
        InputError: If the matrix cannot be read or is too large for the method, or the options do not go together.
    """
    asked = time.perf_counter()
    budget = Budget.from_dict(
        {"seed": seed, "time_limit": time_limit, "evaluations": evaluations, "target": target, "threads": threads}
    )
    limits: dict[str, Any] = {"cells": cells, "min_size": min_size, "max_size": max_size, "min_parts": min_parts}
    loaded = read_matrix(matrix, transpose=transpose, objective=objective, residual=residual, **limits)
    return group_matrix(loaded, method, budget, asked=asked)


def concerns_matrix(subject: Any, answer: Any, options: Iterable[str] = ()) -> bool:
    """Say whether a function that also takes shops and designs was given a matrix or a grouping."""
    return (
        isinstance(subject, Matrix)
        or isinstance(answer, Grouping | GroupingResult)
        or not {"objective", "residual", "min_parts", "transpose"}.isdisjoint(options)
        or (isinstance(answer, Mapping) and "grouping" in answer)
        or (isinstance(answer, str | os.PathLike) and holds_grouping(answer))
    )


def check_matrix(
    matrix: Any, grouping: Any, budget: Budget, prover: str | None, transpose: bool = False, **rules: Any
) -> GroupingAssessment:
    """Measure a grouping of the matrix, list the rules that it breaks, and with a `prover` find its gap.

    This is the public `check` for a matrix. The `rules` given here are laid over those of the result that the grouping
    came in, or else over the matrix's own.
    """
    loaded = read_matrix(matrix, transpose=transpose)
    given = _grouping_of(grouping, loaded)
    loaded = loaded.under((given.result or loaded).rules.updated(_rules(rules)))
    return assess_grouping(loaded, given.grouping, budget, claim=given.result, prover=prover)


def as_grouped(matrix: Any, answer: Grouping | GroupingResult) -> Matrix:
    """Return the matrix under the result's rules, and refuse one that the grouping is not for."""
    loaded = read_matrix(matrix)
    grouping = answer if isinstance(answer, Grouping) else answer.grouping
    if grouping is not None:
        verdict = check_grouping(loaded, grouping)
        # The checker gives no efficacy if the grouping's machines and parts are not the matrix's.
        if verdict.efficacy is None:
            raise InputError(f"the grouping is not for this matrix: {listed(verdict.violations, 3)}")
    return loaded if isinstance(answer, Grouping) else loaded.under(answer.rules)


def draw_matrix(matrix: Any, answer: Grouping | GroupingResult, picture: str = "matrix") -> Figure:
    """Do what `draw` does, for a matrix: draw it in blocks, or as it was given if `picture` is "before"."""
    from .reports.grouping import grouping_diagram
    from .reports.pictures.figures import to_figure

    grouping = answer if isinstance(answer, Grouping) else answer.grouping
    return to_figure(grouping_diagram(as_grouped(matrix, answer), None if picture == "before" else grouping))


def _matrix_of(source: Any) -> Matrix:
    """Make a matrix of a shop, a pandas table or an array. A matrix is returned as it is."""
    if isinstance(source, Matrix):
        return source
    if isinstance(source, Shop):
        return Matrix.of_shop(source)
    if hasattr(source, "columns"):
        return Matrix.from_array(source, machines=list(map(str, source.index)), parts=list(map(str, source.columns)))
    return Matrix.from_array(source)


def _rules(given: Mapping[str, Any]) -> GroupingRules:
    """Validate the rules that were given, leaving out those that are None."""
    return GroupingRules.from_dict({name: value for name, value in given.items() if value is not None})


def _grouping_of(given: Any, matrix: Matrix) -> LoadedGrouping:
    """Read a grouping, with the result that it came in, from an object, its JSON form or a file."""
    if isinstance(given, Grouping | GroupingResult):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return parse_grouping(dict(given), "grouping")
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a grouping must be a Grouping, a result, a dict or a file, not {type(given).__name__}")
    loaded = load_grouping(given, matrix)
    _warn(loaded.notes)
    return loaded


def _warn(notes: Iterable[str]) -> None:
    """Raise each note as an `InputWarning` at the user's own call."""
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=4)
