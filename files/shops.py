"""Reading a shop from any format, and writing one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..instances.design import Design
from ..instances.errors import InputError
from ..instances.overrides import Overrides
from ..instances.shop import Shop
from ..instances.text import option
from ..runtime.atomic import require_writable, write_text
from .assumptions import assume
from .decoding import decode
from .fjs import is_fjs, is_machine_list, parse_fjs
from .jsontext import format_json, parse_json
from .loaded import Loaded
from .names import lookalike_notes
from .options import ReadOptions
from .questions import IncidenceMatrixError
from .reading import reading_of
from .source import File, Source, collector_paused, example_names, open_source

__all__ = ["Loaded", "example_names", "load_shop", "output_suffix", "save_shop"]


def load_shop(source: File, overrides: Overrides | None = None, options: ReadOptions | None = None) -> Loaded:
    """Read a file or a bundled example, and apply the overrides."""
    overrides = overrides or Overrides()
    with collector_paused():
        loaded = _read(open_source(source), overrides, options or ReadOptions())
        notes = (*loaded.notes, *lookalike_notes(machine.name for machine in loaded.shop.machines))
        shop = overrides.apply(loaded.shop)
    if loaded.start is not None and _grid_of(shop) != _grid_of(loaded.shop):
        start = _on_new_grid(loaded.start, loaded.shop, shop)
        lost = () if start else ("Today's layout does not fit on the new grid, so it is not used as a start.",)
        return replace(loaded, shop=shop, start=start, notes=notes + lost)
    return replace(loaded, shop=shop, notes=notes)


def save_shop(shop: Shop, path: File, start: Design | None = None) -> tuple[str, ...]:
    """Write JSON or a workbook, by the suffix. Returns notes on anything that the format does not keep."""
    if output_suffix(path) == ".xlsx":
        from .workbooks.shop_writer import write_shop

        return write_shop(shop, path, start)
    with collector_paused():
        write_text(path, format_json(shop.to_dict()))
    if start is None:
        return ()
    return (f"A JSON shop does not keep today's layout. To start from it, give the workbook to {option('start')}.",)


def output_suffix(path: File) -> str:
    """`.json` or `.xlsx`. Any other suffix, or a path that cannot be written, is refused."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".xlsx"):
        raise InputError("cannot be written: the name must end in .json or .xlsx", str(path))
    require_writable(path)
    return suffix


def _read(source: Source, overrides: Overrides, options: ReadOptions) -> Loaded:
    if source.kind == "workbook":
        from .workbooks.shop_reader import read_shop

        return read_shop(source, overrides, options)
    if source.kind == "solution":
        raise InputError("is a QAPLIB solution, not a shop; the shop is the .dat file", source.label)
    notes: list[str] = []
    text = decode(source, options.encoding, notes)
    kind = source.kind
    if kind == "table" and not options.columns:
        kind = "fjs" if is_fjs(text) else kind
    if kind != "json" and kind != "qaplib" and is_machine_list(text) and not is_fjs(text):
        raise IncidenceMatrixError(source=source.label)
    for keyword in ("sheet", *(() if kind == "table" else ("columns", "decimal", "dates", "demand"))):
        if getattr(options, keyword):
            needed = "workbook" if keyword == "sheet" else "table"
            notes.append(f"{option(keyword)} was not used: the file is not a {needed}.")
    if kind == "qaplib":
        from .qaplib import parse_problem

        return Loaded(parse_problem(text, source.stem, source.label), notes=tuple(notes))
    if kind == "json":
        data = parse_json(text, source.label)
        if "floor" not in data and ("design" in data or isinstance(data.get("machines"), dict)):
            raise InputError("is a result or a design, not a shop", source.label)
        return Loaded(Shop.from_dict({"name": source.stem} | data, source.label), notes=tuple(notes))
    if kind == "fjs":
        data, said = parse_fjs(text, source.label, notes), ["a flexible job shop"]
    else:
        data, said = _parse_table(text, source.label, options, notes)
    shop = Shop.from_dict({"name": source.stem} | assume(data, overrides, notes), source.label)
    return Loaded(shop, notes=tuple(notes), reading=reading_of(source.label, said, data))


def _parse_table(text: str, label: str, options: ReadOptions, notes: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The machines and parts in their JSON form, and what the reading says of the table."""
    from .tables.delimited import text_sheet
    from .tables.routings import SideSheets, read_parts
    from .tables.sheet import Messages

    messages, side = Messages(label, notes), SideSheets()
    parts = read_parts(text_sheet(text, label, options), options, side, messages)
    messages.raise_problems()
    notes += side.machines.notes()
    return {"machines": [{"name": name} for name in side.machines.in_order()], "parts": parts}, messages.reading


def _grid_of(shop: Shop) -> tuple[int | None, int | None]:
    return shop.floor.rows, shop.floor.columns


def _on_new_grid(start: Design, before: Shop, after: Shop) -> Design | None:
    """Today's layout with every machine in the same row and column as before, if the new grid has them all."""
    if not before.floor.has_grid or before.floor.distances is not None:
        return start
    rows, columns = after.floor.rows or 0, after.floor.columns or 0
    machines = {}
    for name, placement in start.machines.items():
        row, column = before.floor.position(placement.location)
        if row > rows or column > columns:
            return None
        machines[name] = placement.model_copy(update={"location": (row - 1) * columns + column})
    return Design(machines=machines, parts=start.parts)
