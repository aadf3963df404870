"""Reading designs and results from any format, and writing results."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..instances.design import Design
from ..instances.errors import InputError
from ..instances.hall import Hall
from ..instances.overrides import Overrides
from ..instances.result import Cost, Result
from ..instances.shop import Shop
from ..instances.units import Conversion
from .decoding import decode
from .jsontext import parse_json
from .loaded import LoadedDesign
from .qaplib import parse_solution, solution_design
from .shops import load_shop, output_suffix, save_record
from .source import File, FileKind, Source, collector_paused, open_source

__all__ = [
    "LoadedDesign",
    "check_result_path",
    "load_design",
    "load_result",
    "published_value",
    "recorded_overrides",
    "save_result",
]


def load_design(path: File, shop: Shop) -> LoadedDesign:
    """Read a result, a whole or partial design, a QAPLIB solution, or the layout in a workbook or a table."""
    source = open_source(path)
    notes: list[str] = []
    with collector_paused():
        if source.kind is FileKind.SOLUTION:
            solution = parse_solution(decode(source, None, notes), source.label)
            design, _, quirks = solution_design(solution, shop, source.label)
            return LoadedDesign(design, notes=(*notes, *quirks))
        if source.kind is FileKind.WORKBOOK:
            from .workbooks.design_reader import read_design

            found = read_design(source, shop, notes)
        elif source.kind is FileKind.TABLE and shop.floor.hall is not None:
            from .table_design import design_in_table

            found = design_in_table(source, shop, shop.floor.hall, notes)
        else:
            found = _json_design(source, notes)
    if isinstance(found, Design):
        return LoadedDesign(found, notes=tuple(notes))
    if found.design is None:
        cause = f"the result has no design; its status is {found.status}"
        raise InputError(f"{cause}. Solve again with more time or looser rules", source.label)
    solved_in = found.overrides.hall
    if isinstance(solved_in, Hall) and shop.floor.hall is not None and solved_in.unit != shop.floor.hall.unit:
        notes.append(f"Converted the design's positions from {solved_in.unit} to {shop.floor.hall.unit}.")
        return LoadedDesign(Conversion(solved_in.unit, shop.floor.hall.unit).design(found.design), None, tuple(notes))
    return LoadedDesign(found.design, found, tuple(notes))


def load_result(path: File) -> Result:
    """Read a result from JSON or a workbook."""
    source = open_source(path)
    if (result := _result_in(source)) is None:
        raise InputError("is not a saved result; give a file that `solve` or `group` wrote", source.label)
    return result


def recorded_overrides(path: File) -> Overrides:
    """Return the overrides that a result was solved with. Any other design file has none."""
    result = _result_in(open_source(path))
    return Overrides() if result is None else result.overrides


def save_result(result: Result, shop: Shop, path: File) -> None:
    """Write JSON or a workbook, by the suffix. `shop` is the shop as solved."""

    def as_workbook() -> None:
        from .workbooks.result_writer import write_result

        write_result(result, shop, path)

    save_record(result, path, as_workbook)


def check_result_path(path: File) -> None:
    """Refuse now what `save_result` would refuse after the work is done."""
    output_suffix(path)


def published_value(path: File, shop: Shop | None = None) -> tuple[float, tuple[str, ...]]:
    """Return the value in a QAPLIB .sln, or its permutation's cost where that is lower, with notes.

    The permutation is costed on `shop`, or else on the .dat file beside the solution if there is one.
    """
    source = open_source(path)
    solution = parse_solution(decode(source, None, []), source.label)
    if shop is None and (problem := Path(path).with_suffix(".dat")).is_file():
        shop = load_shop(problem).shop
    if shop is None:
        return solution.value, ()
    _, cost, notes = solution_design(solution, shop, source.label)
    return min(solution.value, cost), tuple(notes)


def _result_in(source: Source) -> Result | None:
    """Return the result that the file holds, or None if it holds something else."""
    with collector_paused():
        if source.kind is FileKind.WORKBOOK:
            from .workbooks.design_reader import read_result

            return read_result(source)
        found = _json_design(source, []) if source.kind is FileKind.JSON else None
    return found if isinstance(found, Result) else None


def _json_design(source: Source, notes: list[str]) -> Design | Result:
    """Read a result or a bare design from JSON."""
    if source.kind is not FileKind.JSON:
        raise InputError(
            "is not a design: give a result or a design in JSON, a workbook or a QAPLIB .sln", source.label
        )
    data = parse_json(decode(source, None, notes), source.label)
    if "floor" in data:
        raise InputError("is a shop, not a design; give a result, or a workbook with a drawn floor", source.label)
    if data.keys() & {"design", "status"}:
        return Result.from_dict(_without_gaps(data, notes), source.label)
    design = Design.from_dict(data, source.label)
    for key, kept in (("machines", design.machines), ("parts", design.parts)):
        if len(kept) < len(data.get(key) or ()):
            raise InputError(f"{key}: a name is given twice, with different spaces around it; keep one", source.label)
    return design


def _without_gaps(result: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """Drop the keys that another program left null, and a cost that lacks any of its components."""
    given = {key: value for key, value in result.items() if value is not None or key not in Result.model_fields}
    cost = given.get("cost")
    is_only_a_total = isinstance(cost, int | float)
    lacks_a_component = isinstance(cost, dict) and any(cost.get(key) is None for key in Cost.model_fields)
    if is_only_a_total or lacks_a_component:
        notes.append(
            "The result's cost lacks some of its components, so it is not compared with the cost that was worked out "
            "here."
        )
        del given["cost"]
    return given
