"""The report's editor: its floor plan, its script, and the data from which that costs and checks an edited layout."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from ..instances.design import Design
from ..instances.position import Location, Position, same_location
from ..instances.result import Baseline, Result
from ..instances.shop import Machine, Part
from ..instances.text import printable
from . import wording
from .hall_editor import hall_data
from .pictures.arrows import MOST_FLOWS
from .pictures.drawing import DesignPictures
from .pictures.floor_plan import FloorDrawing
from .pictures.shapes import DASHES, Diagram
from .pictures.svg import to_svg

SCRIPT_FOLDER = Path(__file__).parent / "templates" / "editor"
# Each file uses only those before it. The files for the kind of floor come between these two lists.
SCRIPTS_BEFORE_FLOOR = ("data.js", "words.js", "page.js", "moves.js", "arrows.js")
SCRIPTS_AFTER_FLOOR = ("checker.js", "history.js", "view.js", "edits.js", "dragging.js", "saving.js", "main.js")


class Editor(NamedTuple):
    floor_plan: Markup
    spares: Markup  # shapes for the script to copy, or nothing
    data: dict[str, Any]
    script: Markup


def editor_for(pictures: DesignPictures, result: Result) -> Editor:
    """Make the editor of a design, which must be feasible: the script tests only the rules that its edits can break.

    The shop is as solved, so its installation costs include any relocation charges. The result's overrides are saved
    with an edited design, from which `check` then makes the same shop.
    """
    shop = pictures.shop
    design = pictures.design
    today = {} if pictures.start is None else _locations_today(pictures.start, design)
    data = {
        "machines": [_machine_data(machine, design, today) for machine in shop.machines],
        "parts": [_part_data(part, design) for part in shop.parts],
        "floor": shop.floor.to_dict(),
        "hall": None if shop.floor.hall is None else hall_data(shop),
        "cells": shop.cells.to_dict() | {"max_size": shop.max_cell_size},
        "moveRules": shop.moves.to_dict(),
        "processing": pictures.cost.processing,
        "drawing": pictures.floor.editor_data(),
        "flowStyle": _flow_style(pictures),
        "result": result.model_dump(mode="json", include={"format", "shop", "overrides", "fingerprint"}),
    }
    # Every machine with a location today gets the mark of relocation, which the script shows or hides.
    plan = pictures.answer_plan(relocated=today)
    shapes = pictures.floor.editor_spares(design, relocated=today)
    spares = to_svg(Diagram("Spare shapes", 0, 0, shapes)) if shapes else Markup()
    return Editor(to_svg(plan), spares, data, _joined_script(pictures.floor))


def _machine_data(machine: Machine, design: Design, locations_today: dict[str, Location]) -> dict[str, Any]:
    """Describe a machine, and where the design has it, for the script."""
    return {
        "name": machine.name,
        "label": printable(machine.name),
        "installCost": machine.install_cost,
        "isShared": machine.shared,
        "fixedLocation": _location_data(machine.fixed_location),
        "home": _location_data(machine.home),
        "relocationCost": machine.relocation_cost,
        "locationToday": _location_data(locations_today.get(machine.name)),
        "placement": design.machines[machine.name].to_dict(),
    }


def _location_data(location: Location | None) -> Any:
    """Describe a location for the script: by its number, or in a hall by its x, y and facing."""
    return location.to_dict() if isinstance(location, Position) else location


def _part_data(part: Part, design: Design) -> dict[str, Any]:
    """Describe a part, and how the design routes it, for the script."""
    return {
        "name": part.name,
        "trips": part.demand / part.pieces_per_trip,
        "routing": design.parts[part.name].to_dict(),
    }


def _flow_style(pictures: DesignPictures) -> dict[str, Any]:
    """Tell the script how the floor plan draws and describes its flows."""
    return {
        "pens": {kind: pen._asdict() for kind, pen in pictures.floor.pens.items()},
        "dashes": DASHES,
        "mostDrawn": MOST_FLOWS,
        "greatestVolume": pictures.flow_widths.greatest_volume,
        "widestLine": pictures.flow_widths.widest_line,
        "measure": wording.flow_measure(pictures.shop),
        "caveat": pictures.floor.caveat,
    }


def _joined_script(floor: FloorDrawing) -> Markup:
    """Join the script's modules into one, by dropping their `import` statements and the word `export`."""
    names = [*SCRIPTS_BEFORE_FLOOR, *floor.scripts, *SCRIPTS_AFTER_FLOOR]
    script = "\n".join((SCRIPT_FOLDER / name).read_text(encoding="utf-8") for name in names)
    script = re.sub(r"^import [^;]*;\n", "", script, flags=re.MULTILINE)
    return Markup(re.sub(r"^export ", "", script, flags=re.MULTILINE))


def _locations_today(start: Baseline, design: Design) -> dict[str, Location]:
    """Find where each machine stands in the start, leaving out the new ones.

    A machine is new if it stands elsewhere in the start and yet does not count as moved.
    """
    return {
        name: placement.place
        for name, placement in start.design.machines.items()
        if name in start.moved or same_location(placement.place, design.machines[name].place)
    }
