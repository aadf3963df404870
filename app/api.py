"""The public functions that take a shop as an object, a file or the name of an example.

*Overrides* are changes to a shop that are given beside it, such as its number of cells. A result records those that it
was solved with.
"""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import grouping
from .compare.solving.assessment import Assessment, assess
from .compare.solving.grouping.assessment import GroupingAssessment
from .compare.solving.request import Request, solve_shop
from .compare.solving.runner import Budget
from .files.designs import load_design, load_result, recorded_overrides, save_result
from .files.groupings import recorded_result, save_grouping_result
from .files.matrices import save_matrix
from .files.options import ReadOptions
from .files.shops import Loaded, load_shop, overridden, save_shop
from .files.source import Source
from .instances.design import Design
from .instances.errors import InputError, InputWarning
from .instances.grouping.matrix import Grouping, Matrix
from .instances.grouping.result import GroupingResult
from .instances.overrides import Overrides
from .instances.result import Result
from .instances.shop import Shop

if TYPE_CHECKING:
    from matplotlib.figure import Figure

File = str | os.PathLike[str]
# A data frame of pandas or Polars. Neither is a dependency, so its type cannot be named.
Frame = Any
DesignLike = Design | Result | Mapping[str, Any] | File


def read(
    source: File | Frame,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    demand: File | Frame | None = None,
    machines: File | Frame | None = None,
    dates: str | None = None,
    rows: int | None = None,
    **overrides: Any,
) -> Shop:
    """Read a shop. How a table was read, and whatever was assumed, is raised as an `InputWarning`.

    Args:
        source: A file of any known format, a pandas or Polars data frame, or an example: "paper-example",
            "pump-shop", "job-shop" or "valve-shop".
        encoding: A text file's encoding, such as "cp949".
        columns: The header, or the position as "#3", of a table's column for each role, such as `{"part": "Item"}`.
        decimal: A table's decimal mark, "point" or "comma".
        sheet: The sheet of a workbook that has the routings, or the job shop in a file that has several.
        demand: A second table, as a file or a data frame, with each part's demand.
        machines: A table, as a file or a data frame, with each machine's count, pool, capacity, size, clearance and
            position, and whether it is shared or fixed.
        dates: "day-first" or "month-first", where a log's dates could be either.
        rows: 1 or 2, to read the file as a single-row or double-row layout benchmark.
        **overrides: What replaces the file's own values: `cells=3`, `min_size=2`, `max_size=4`, `grid=(3, 4)`,
            `weights=(0.3, 0.7)`, `rule="machines"`, `contiguous=True`, `copies={"Lathe": 2}`,
            `capacity={"Lathe": 1800}` or one number for all, `shared=["Oven"]` and `pool={"Mills": ["A", "B"]}`.
            `hall` is "auto", a size such as `(40, 25)`, a .dxf file, or a `Hall` or its JSON form. In the hall's unit
            are `aisle_width=2.5` for proposed aisles, `pitch=0.25`, `clearance=0.8`, and `machine_size=(3, 2)` for
            the machines that have no size.

    Returns:
        The shop.

    Raises:
        InputError: If the file cannot be read, or could be read in more than one way.
    """
    given = {
        "encoding": encoding,
        "columns": columns,
        "decimal": decimal,
        "sheet": sheet,
        "demand": _as_table(demand, "the data frame of demands"),
        "machines": _as_table(machines, "the data frame of machines"),
        "dates": dates,
        "rows": rows,
    }
    options = ReadOptions.from_dict({key: value for key, value in given.items() if value is not None})
    return _load(source, Overrides.from_dict(overrides, "overrides"), options).shop


def read_design(path: File, shop: Shop) -> Design:
    """Read a design.

    Args:
        path: A result, a bare design, a QAPLIB solution, a workbook with today's layout, or for a hall a table with
            X, Y and Facing.
        shop: The shop that it is for.

    Returns:
        The design, which may be partial. It has not been checked.
    """
    return _design_of(path, shop)[0]


def read_result(path: File) -> Result | GroupingResult:
    """Read a result.

    Args:
        path: A file that `write` saved, or the `--out` of `solve` or `group`.

    Returns:
        The result as it was saved.
    """
    # The first reads the result of `group`, and gives None for any other file.
    return recorded_result(path) or load_result(path)


def write(path: File, shop: Shop | Matrix, result: Result | GroupingResult | None = None) -> None:
    """Save a shop or a matrix, or a result for it.

    Args:
        path: The file, whose suffix is .json or .xlsx. For a shop in a hall it may be .dxf, which gives a CAD drawing
            of the result's plan, or with no result of the hall and its fixed machines.
        shop: The shop or matrix. A result's overrides are applied to it.
        result: The result to save in place of the shop.
    """
    if Path(path).suffix.lower() == ".dxf":
        _write_drawing(path, shop, result)
    elif isinstance(result, GroupingResult):
        save_grouping_result(result, grouping.as_grouped(shop, result), path)
    elif isinstance(shop, Matrix):
        if result is not None:
            raise InputError("a matrix goes with the result of `group`, not with that of `solve`")
        save_matrix(shop, path)
    elif result is None:
        _warn(save_shop(shop, path))
    else:
        save_result(result, _as_solved(shop, result), path)


def solve(
    shop: Shop | File,
    method: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    threads: int | None = None,
    start: DesignLike | None = None,
    relocation_cost: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    checkpoint: File | None = None,
    scheduler: str | None = None,
    **overrides: Any,
) -> Result:
    """Design a shop. The run ends at a proof, at one of its limits, or at Ctrl-C.

    Args:
        shop: A shop, a file or an example's name.
        method: "auto", "bnb", "sweep", "milp", "milp-paper", "tuned", "ga", "tabu", "hybrid" or "sequential".
        seed: The seed of the random choices.
        time_limit: The seconds allowed, compiling aside. "auto" has 30 by default.
        evaluations: The designs that a heuristic may evaluate.
        target: A cost that is good enough to stop at.
        threads: The threads to use. By default there is one for each core.
        start: Today's layout, whole or partial. A workbook given as `shop` brings its own.
        relocation_cost: The charge for each machine that leaves its place in the start.
        parameters: The method's own parameters, by name.
        checkpoint: A folder in which the proof of "bnb" is kept, and from which it resumes.
        scheduler: The address of a Dask cluster to spread that proof over.
        **overrides: Those of `read`.

    Returns:
        The result. Its design, if it has one, has passed the checker.
    """
    asked = time.perf_counter()
    limits = {"seed": seed, "time_limit": time_limit, "evaluations": evaluations, "target": target, "threads": threads}
    budget = Budget.from_dict(limits)
    loaded = _load(shop, Overrides.from_dict(overrides, "overrides"))
    request = Request(
        method=method,
        budget=budget,
        parameters=parameters or {},
        overrides=loaded.overrides,
        start=loaded.start if start is None else _design_of(start, loaded.shop)[0],
        relocation_cost=relocation_cost,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        scheduler=scheduler,
        asked=asked,
    )
    return solve_shop(loaded.shop, request)[1]


def check(
    shop: Any,
    design: DesignLike | Grouping | GroupingResult,
    *,
    prove: bool = False,
    method: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    **overrides: Any,
) -> Assessment | GroupingAssessment:
    """Cost a design and list every rule that it breaks. A partial design is completed first.

    Args:
        shop: A shop, a file or an example's name; or for a grouping anything that `read_matrix` takes.
        design: A design, a grouping or a result, its JSON form, or a file.
        prove: Whether to look for the optimum, and give the gaps to it.
        method: The method that looks for it.
        time_limit: The seconds allowed for completing, and again for proving.
        threads: The threads to use. By default there is one for each core.
        **overrides: Those of `read`, or the rules of `group`. A result's own apply unless others are given.

    Returns:
        The verdict, with the cost and any gaps.
    """
    budget = Budget.from_dict({"time_limit": time_limit, "threads": threads})
    if isinstance(design, Grouping | GroupingResult) or grouping.concerns_matrix(shop, design, overrides):
        return grouping.check_matrix(shop, design, budget, method if prove else None, **overrides)
    if isinstance(design, Mapping):
        design = _parsed(design)
    if isinstance(design, str | os.PathLike):
        recorded = recorded_overrides(design)
    else:
        recorded = design.overrides if isinstance(design, Result) else Overrides()
    solved = _load(shop, recorded.updated(Overrides.from_dict(overrides, "overrides"))).shop
    given, claim = _design_of(design, solved)
    return assess(solved, given, budget, claim=claim, prover=method if prove else None)


def draw(
    shop: Shop | Matrix | File, design: Design | Result | Grouping | GroupingResult, picture: str = "floor"
) -> Figure:
    """Draw a design or a grouping.

    Args:
        shop: A shop or a matrix, a file or an example's name.
        design: A whole design or a grouping, or a result that has one.
        picture: "floor", "matrix", "costs", "loads", or "before" for the start of a result. A grouping is drawn
            as its matrix in blocks, or with "before" as it was given.

    Returns:
        A Matplotlib figure.
    """
    if isinstance(design, Grouping | GroupingResult):
        return grouping.draw_matrix(shop, design, picture)
    from .reports.pictures import drawing

    return drawing.draw(_as_solved(shop, design), design, picture)


def write_report(path: File, shop: Shop | Matrix | File, result: Result | GroupingResult) -> None:
    """Write a result as one self-contained page.

    Args:
        path: The .html file.
        shop: A shop or a matrix, a file or an example's name.
        result: What `solve` or `group` returned for it.
    """
    if isinstance(result, GroupingResult):
        from .reports.grouping import write_grouping_report

        write_grouping_report(grouping.as_grouped(shop, result), result, path)
    else:
        from .reports import design

        loaded = _load(shop, result.overrides)
        design.write_report(loaded.shop, result, path, loaded.reading, loaded.notes)


def _write_drawing(path: File, shop: Shop | Matrix, result: Result | GroupingResult | None) -> None:
    """Save the plan of a result, or else of the bare shop, as a CAD drawing."""
    from .reports.cad import write_drawing

    if isinstance(shop, Matrix) or isinstance(result, GroupingResult):
        raise InputError(
            "a drawing shows a shop in a hall, and a matrix has no floor; name it .json or .xlsx", str(path)
        )
    if result is None:
        write_drawing(path, _load(shop, Overrides()).shop, None)
    else:
        write_drawing(path, _as_solved(shop, result), result.design, result.start)


def _load(shop: Shop | Matrix | File, overrides: Overrides, options: ReadOptions | None = None) -> Loaded:
    """Read the shop unless it is one already, apply the overrides, and warn of the reading and the notes."""
    if isinstance(shop, Shop):
        loaded = overridden(Loaded(shop), overrides)
        _warn(loaded.notes)
        return loaded
    source = _as_table(shop, "the data frame")
    if not isinstance(source, str | os.PathLike | Source):
        kinds = "a Shop, a file, a data frame or an example's name"
        raise InputError(f"a shop must be {kinds}, not {type(shop).__name__}")
    loaded = load_shop(source, overrides, options)
    # `reading` says how the file was understood, which is worth a warning only if that took interpretation.
    if loaded.reading and not loaded.is_literal:
        _warn(["\n".join(loaded.reading)])
    _warn(loaded.notes)
    return loaded


def _as_table(given: Any, label: str) -> Any:
    """Wrap a pandas or Polars data frame so that it is read like a file, and return anything else as it is.

    `label` is what messages call it, in place of a file's name.
    """
    if given is None or isinstance(given, str | os.PathLike):
        return given
    from .files.frames import frame_source, is_frame

    return frame_source(given, label) if is_frame(given) else given


def _as_solved(shop: Shop | Matrix | File, answer: Design | Result) -> Shop:
    """Load the shop, with the overrides of the result if the answer is one."""
    return _load(shop, answer.overrides if isinstance(answer, Result) else Overrides()).shop


def _parsed(data: Mapping[str, Any]) -> Design | Result:
    """Build a result or a bare design from its JSON form."""
    return Result.from_dict(dict(data), "result") if "design" in data else Design.from_dict(dict(data), "design")


def _design_of(given: DesignLike, shop: Shop) -> tuple[Design, Result | None]:
    """Read a design from an object, its JSON form or a file, and return it with any result that it came in."""
    if isinstance(given, Mapping):
        given = _parsed(given)
    if isinstance(given, Design):
        return given, None
    if isinstance(given, Result):
        if given.design is None:
            raise InputError(f"the result has no design; its status is {given.status}")
        return given.design, given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a design must be a Design, a Result, a dict or a file, not {type(given).__name__}")
    loaded = load_design(given, shop)
    _warn(loaded.notes)
    return loaded.design, loaded.result


def _warn(notes: Iterable[str]) -> None:
    """Raise each note as an `InputWarning` at the user's own call."""
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=4)
