"""Reading a shop from any format, and writing one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..instances.design import Design
from ..instances.errors import InputError
from ..instances.floors.grid import GridGeometry
from ..instances.hall import Clearance, Hall, obstacles_on_centre_lines
from ..instances.hall_overrides import MissingSizeError
from ..instances.notes import warning
from ..instances.overrides import Overrides
from ..instances.position import number_of
from ..instances.records import Record
from ..instances.shop import Shop
from ..instances.text import listed, option
from ..runtime.atomic import require_writable, write_text
from .assumptions import assume, awaits_hall
from .decoding import decode
from .fjs import is_fjs, is_machine_list, parse_fjs, resembles_fjs
from .jsontext import format_json, parse_json
from .loaded import Loaded, has_sizes
from .names import lookalike_notes
from .options import ReadOptions
from .orlib import is_orlib, parse_orlib
from .questions import IncidenceMatrixError
from .reading import reading_of
from .rows import parse_rows, resembles_rows
from .source import File, FileKind, Source, collector_paused, example_names, open_source
from .spots import Spot

if TYPE_CHECKING:
    from .tables.sheet import Sheet

__all__ = [
    "Loaded",
    "example_names",
    "load_shop",
    "output_suffix",
    "overridden",
    "read_shop_file",
    "save_record",
    "save_shop",
]


def load_shop(source: File | Source, overrides: Overrides | None = None, options: ReadOptions | None = None) -> Loaded:
    """Read a file, a bundled example or a data frame's cells, and apply the overrides."""
    overrides = overrides or Overrides()
    options = options or ReadOptions()
    with collector_paused():
        loaded = read_shop_file(open_source(source), overrides, options)
        notes = (*loaded.notes, *lookalike_notes(machine.name for machine in loaded.shop.machines))
        try:
            loaded = overridden(replace(loaded, notes=notes), overrides)
        except MissingSizeError as error:
            # The cause is often in the table of machines, such as a row whose name is misspelt.
            raise InputError([*error.lines(), *_notes_on_machine_file(notes, options)]) from None
    return replace(loaded, notes=(*loaded.notes, *_notes_on_ignored_measures(loaded), *_blocked_aisles(loaded.shop)))


def _notes_on_machine_file(notes: Iterable[str], options: ReadOptions) -> list[str]:
    """Pick out the notes on the user's file of machines, each of which begins with that file's name."""
    if options.machines is None:
        return []
    label = options.machines.label if isinstance(options.machines, Source) else options.machines
    return [note for note in notes if note.startswith(f"{label}: ")]


def overridden(loaded: Loaded, overrides: Overrides) -> Loaded:
    """Apply the overrides to a shop as it was read, and carry today's layout over to its new floor."""
    if loaded.lacks_floor or loaded.shop.floor.hall is not None or overrides.hall is not None:
        from .halls import with_hall_settled

        return with_hall_settled(loaded, overrides)
    shop = overrides.apply(loaded.shop)
    start = loaded.start
    notes = list(loaded.notes)
    if start is not None and overrides.grid is not None:
        start = _on_new_grid(start, loaded.shop, shop)
        if start is None:
            notes.append("Today's layout does not fit on the new grid, so it is not used as a start.")
    return replace(loaded, shop=shop, start=start, notes=tuple(notes), overrides=overrides)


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


def save_record(record: Record, path: File, write_workbook: Callable[[], None]) -> None:
    """Write the record as JSON, or call `write_workbook` if the path's suffix asks for a workbook."""
    if output_suffix(path) == ".xlsx":
        write_workbook()
    else:
        write_text(path, format_json(record.to_dict()))


def output_suffix(path: File) -> str:
    """Return `.json` or `.xlsx`. Any other suffix, or a path that cannot be written, is refused."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".xlsx"):
        raise InputError("cannot be written: the name must end in .json or .xlsx", str(path))
    require_writable(path)
    return suffix


def read_shop_file(source: Source, overrides: Overrides, options: ReadOptions) -> Loaded:
    """Hand the source to the reader of its format. The shop is not yet overridden."""
    if options.rows is not None:
        return _read_rows(source, overrides, options, options.rows)
    if source.kind is FileKind.WORKBOOK:
        from .workbooks.shop_reader import read_shop

        return read_shop(source, overrides, options)
    if source.kind is FileKind.SOLUTION:
        raise InputError("is a QAPLIB solution, not a shop; give the .dat file of the same name", source.label)
    if source.sheet is not None:
        return _read_table(source, source.sheet, overrides, options, _notes_on_unused(options, source.kind))
    notes: list[str] = []
    text = decode(source, options.encoding, notes)
    kind = _kind_of_text(source, text, options)
    notes += _notes_on_unused(options, kind)
    if kind is FileKind.TABLE:
        from .tables.delimited import text_sheet

        return _read_table(source, text_sheet(text, source.label, options), overrides, options, notes)
    if kind in (FileKind.FJS, FileKind.ORLIB):
        return _read_job_shop(replace(source, kind=kind), text, overrides, options, notes)
    return _read_whole_shop(source, text, overrides, options, notes)


def _blocked_aisles(shop: Shop) -> list[str]:
    """Warn of obstacles that stand in the middle of an aisle, since moves are measured as if they were not there."""
    if shop.floor.hall is None:
        return []
    covered = obstacles_on_centre_lines(shop.floor.hall)
    places = dict.fromkeys(f"{obstacle.name} on {aisle.name}" for obstacle, aisle in covered)
    if not places:
        return []
    return [
        warning(
            f"an obstacle covers an aisle's centre line: {listed(places)}. Moves are measured straight through it. "
            "If nothing can pass there, end the aisle before the obstacle."
        )
    ]


def _notes_on_ignored_measures(loaded: Loaded) -> list[str]:
    """Note that sizes and positions mean nothing on numbered locations, if any machine there has one."""
    shop = loaded.shop
    measures = ["sizes"] if has_sizes(shop) else []
    if loaded.spots:
        measures.append("positions")
    if shop.floor.hall is not None or not measures:
        return []
    remedy = f" ({option('hall', 'auto')} proposes a hall in its place)" if shop.floor.distances is None else ""
    return [f"Ignored the machines' {' and '.join(measures)}, since the floor has numbered locations{remedy}."]


def _kind_of_text(source: Source, text: str, options: ReadOptions) -> FileKind:
    """Tell the benchmark formats by their content, since their files have all sorts of names."""
    if source.kind is FileKind.JSON:
        return source.kind
    if source.kind is FileKind.QAPLIB:
        return FileKind.ORLIB if is_orlib(text) else source.kind
    if source.kind is FileKind.TABLE and options.columns:
        return source.kind
    if is_fjs(text):
        return FileKind.FJS
    if is_orlib(text):
        return FileKind.ORLIB
    if resembles_rows(text):
        advice = f"add {option('rows', 1)} for a single row, or {option('rows', 2)} for a double row"
        raise InputError(f"looks like a row-layout benchmark; {advice}", source.label)
    if is_machine_list(text):
        raise IncidenceMatrixError(source=source.label)
    return FileKind.FJS if resembles_fjs(text) else source.kind


def _notes_on_unused(options: ReadOptions, kind: FileKind) -> list[str]:
    """Note each option that means nothing for this kind of file, which is no workbook."""
    notes = []
    if options.sheet and kind is not FileKind.ORLIB:
        notes.append(f"{option('sheet')} was not used: the file is not a workbook.")
    if kind in (FileKind.TABLE, FileKind.FRAME):
        return notes
    for_tables = ["columns", "dates", "demand"]
    if not options.machines:
        for_tables.append("decimal")
    given = [keyword for keyword in for_tables if getattr(options, keyword)]
    return notes + [f"{option(keyword)} was not used: the file is not a table." for keyword in given]


def _read_table(source: Source, sheet: Sheet, overrides: Overrides, options: ReadOptions, notes: list[str]) -> Loaded:
    """Read a table that has no other sheets beside it."""
    from .table_shop import Beside, read_table_shop
    from .tables.sheet import Messages

    messages = Messages(source.label, notes)
    table = read_table_shop(sheet, options, Beside(), messages)
    messages.raise_problems()
    data = {"name": source.stem, "machines": table.machines, "parts": table.parts}
    return replace(_on_assumed_floor(data, source.label, messages.reading, overrides, notes), spots=table.spots)


def _read_job_shop(source: Source, text: str, overrides: Overrides, options: ReadOptions, notes: list[str]) -> Loaded:
    """Read a benchmark of job shop scheduling, whether it is flexible or from the OR-Library."""
    if source.kind is FileKind.FJS:
        data = {"name": source.stem} | parse_fjs(text, source.label, notes)
        said = ["a flexible job shop"]
    else:
        instance = parse_orlib(text, source.label, options.sheet, notes)
        data = {"name": _instance_name(source, instance.name)} | instance.data
        said = [f"the OR-Library job shop {instance.name}" if instance.name else "an OR-Library job shop"]
    data["machines"], spots = _with_machine_file(data["machines"], None, options, said, notes)
    return replace(_on_assumed_floor(data, source.label, said, overrides, notes), spots=spots)


def _read_rows(source: Source, overrides: Overrides, options: ReadOptions, rows: int) -> Loaded:
    """Read a benchmark of row layout, whatever its file is called."""
    if source.kind in (FileKind.JSON, FileKind.WORKBOOK, FileKind.FRAME):
        raise InputError(f"is not a text file of lengths and flows, so leave out {option('rows', rows)}", source.label)
    notes = _notes_on_unused(options, FileKind.ROWS)
    if options.machines:
        notes.append(f"{option('machines')} was not used: a row-layout file gives its own machines.")
    text = decode(source, options.encoding, notes)
    clearance = overrides.clearance.sides if isinstance(overrides.clearance, Clearance) else overrides.clearance
    return Loaded(parse_rows(text, source.stem, source.label, rows, clearance, notes), notes=tuple(notes))


def _instance_name(source: Source, name: str | None) -> str:
    """Name a shop after its instance, or after the file if the instance has no name or only a number."""
    if name is None:
        return source.stem
    return f"{source.stem}-{name}" if name.isdigit() else name


def _read_whole_shop(source: Source, text: str, overrides: Overrides, options: ReadOptions, notes: list[str]) -> Loaded:
    """Read JSON or a QAPLIB problem, which give the floor and the cells too."""
    lacks_floor = False
    if source.kind is FileKind.QAPLIB:
        from .qaplib import parse_problem

        shop = parse_problem(text, source.stem, source.label)
    else:
        data = parse_json(text, source.label)
        if "floor" not in data and ("design" in data or isinstance(data.get("machines"), dict)):
            raise InputError("is a result or a design, not a shop; give the shop that it was made for", source.label)
        lacks_floor = _is_laid_out_as_a_shop(data) and awaits_hall(data, overrides)
        if lacks_floor:
            _refuse_places_without_floor(data["machines"], source.label)
            # A shop must have a floor, so this grid stands in until the hall is settled.
            data["floor"] = data.get("floor", {}) | {"rows": 1, "columns": 1}
        shop = Shop.from_dict({"name": source.stem} | data, source.label)
    spots: tuple[Spot, ...] = ()
    if options.machines:
        machines, spots = _with_machine_file(list(map(dict, shop.machines)), shop.floor.hall, options, notes, notes)
        shop = Shop.from_dict(dict(shop) | {"machines": machines}, f"{source.label} with {options.machines}")
    return Loaded(shop, notes=tuple(notes), lacks_floor=lacks_floor, spots=spots)


def _refuse_places_without_floor(machines: list[dict[str, Any]], label: str) -> None:
    """Refuse a fixed location or a home in JSON that has no floor, since it refers to a floor that is not known."""
    remedy = (
        "add the hall under floor, or take this key out. To have a hall proposed around a fixed machine, "
        f"give its X, Y, Facing and Fixed in a table for {option('machines')}"
    )
    problems = [
        f"machines[{index}] ({machine.get('name')}).{key}: gives a place on the floor, but the file describes no "
        f"floor; {remedy}"
        for index, machine in enumerate(machines)
        for key in ("fixed_location", "home")
        if machine.get(key) is not None
    ]
    if problems:
        raise InputError(problems, label)


def _is_laid_out_as_a_shop(data: dict[str, Any]) -> bool:
    """Say whether the floor and the machines of unchecked JSON are of the right types to be looked into."""
    machines = data.get("machines")
    has_machines = isinstance(machines, list) and all(isinstance(machine, dict) for machine in machines)
    return has_machines and isinstance(data.get("floor", {}), dict)


def _with_machine_file(
    machines: Any, hall: Hall | None, options: ReadOptions, said: list[str], notes: list[str]
) -> tuple[list[dict[str, Any]], tuple[Spot, ...]]:
    """Apply the user's file of machines, if there is one, to a shop whose operations have their own rates.

    Return the machines in their JSON form and where they stand today. The lines on which columns were used are added to
    `said`. The file's rates are not taken.
    """
    if not options.machines:
        return list(machines), ()
    from .machine_file import MachineFile

    file = MachineFile(options, hall)
    table = file.table_for([machine["name"] for machine in machines], notes, takes_rates=False)
    said += table.reading(file.origin_of(table))
    return table.with_capacities_in(None, notes).applied_to(machines), table.spots()


def _on_assumed_floor(
    data: dict[str, Any], label: str, said: list[str], overrides: Overrides, notes: list[str]
) -> Loaded:
    """Make a shop of machines and parts by assuming a floor and cells for them."""
    shop = Shop.from_dict(assume(data, overrides, notes), label)
    return Loaded(
        shop, notes=tuple(notes), reading=reading_of(label, said, data), lacks_floor=awaits_hall(data, overrides)
    )


def _on_new_grid(start: Design, before: Shop, after: Shop) -> Design | None:
    """Return today's layout with every machine in the same place as before, if the new floor has them all."""
    geometry = GridGeometry(before.floor, before.machines)
    machines = {}
    for name, placement in start.machines.items():
        location = geometry.same_place_on(after.floor, number_of(placement.location))
        if location is None:
            return None
        machines[name] = placement.model_copy(update={"location": location})
    return Design(machines=machines, parts=start.parts)
