"""The report on one design."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..files.halls import tells_of_proposed_hall
from ..files.loaded import has_parts
from ..instances.colours import cell_colour
from ..instances.floors import geometry_of, hall_geometry_of
from ..instances.result import Result
from ..instances.shop import Shop
from ..runtime.atomic import write_text
from . import measures, wording
from .editor import editor_for
from .pages import render_page
from .pictures.drawing import DesignPictures
from .pictures.svg import to_svg


def write_report(
    shop: Shop,
    result: Result,
    path: str | os.PathLike[str],
    reading: Sequence[str] = (),
    assumptions: Sequence[str] = (),
) -> None:
    """Write the report on a result. `shop` is the shop as solved, and `reading` and `assumptions` end the page."""
    shop = shop.expanded()
    notes = [note for note in result.notes if note not in (*reading, *assumptions)]
    details = {} if result.design is None else _design_details(shop, result)
    page = render_page(
        Path(__file__).parent / "templates" / "design.html",
        title=f"Cell design for {shop.name}",
        shop=shop,
        hall=shop.floor.hall,
        is_hall_proposed=tells_of_proposed_hall([*assumptions, *result.notes]),
        has_parts=has_parts(shop),
        result=result,
        design=result.design,
        start=result.start,
        wording=wording,
        scope=geometry_of(shop).scope_of_claims(),
        warnings=[note for note in notes if wording.is_warning(note)],
        notes=[note for note in notes if not wording.is_warning(note)],
        reading=reading,
        assumptions=assumptions,
        **details,
    )
    write_text(path, page)


def _design_details(shop: Shop, result: Result) -> dict[str, Any]:
    """Gather the pictures, tables and editor that the template shows when the result has a design."""
    pictures = DesignPictures(shop, result)
    diagrams = {name: pictures.diagram(name) for name in pictures.names}
    return {
        "geometry": geometry_of(shop),
        "cost": pictures.cost,
        "violations": pictures.violations,
        "pictures": {name: to_svg(diagram) for name, diagram in diagrams.items()},
        "plan_width": diagrams["floor"].width,
        "editor": None if pictures.violations else editor_for(pictures, result),
        "fit": measures.fit_of(pictures.matrix),
        "flows": pictures.flows,
        "loads": pictures.workloads,
        "families": measures.shares_by_family(pictures.design),
        "demand": {part.name: part.demand for part in shop.parts},
        "pieces_per_trip": {part.name: part.pieces_per_trip for part in shop.parts},
        "fixed": {machine.name for machine in shop.machines if machine.fixed_location},
        "cell_colour": cell_colour,
        **({} if shop.floor.hall is None else _hall_details(pictures)),
    }


def _hall_details(pictures: DesignPictures) -> dict[str, Any]:
    """Gather what the template shows only in a hall: the distance travelled, and where the machines stand."""
    from . import hall_tables

    shop = pictures.shop
    geometry = hall_geometry_of(shop)
    return {
        "travel": measures.travel(shop, pictures.design),
        "travel_before": None if pictures.start is None else measures.travel(shop, pictures.start.design),
        "travelled": partial(hall_tables.travelled, geometry.hall),
        "change": hall_tables.change,
        "longest_hauls": hall_tables.longest_hauls(geometry, pictures.design, pictures.flows),
        "coordinates": hall_tables.coordinates(shop, pictures.design),
        "whereabouts": partial(hall_tables.whereabouts, geometry),
    }
