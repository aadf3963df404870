"""Settling the hall of a shop that has been read: proposing it or reading its drawing, and saying what was assumed.

Overrides are the user's options that change a shop. A spot is where a table says that a machine stands today, and the
start is today's layout, from which a search begins.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..instances.design import Design
from ..instances.hall import Hall, length_in
from ..instances.hall_choice import AUTO, is_drawing
from ..instances.hall_overrides import proposal_for
from ..instances.notes import warning
from ..instances.overrides import Overrides
from ..instances.position import same_location
from ..instances.shop import Shop
from ..instances.text import counted, listed, on_command_line, option
from ..instances.units import Conversion, unit_of
from .assumptions import assumed
from .loaded import Loaded
from .spots import layout_of, with_fixed_machines

# This opens a note that every proposed hall has. Saved results keep their notes, so it also marks their halls.
_HOW_TO_EDIT_A_PROPOSAL = "To move an aisle or add pillars"


def tells_of_proposed_hall(notes: Iterable[str]) -> bool:
    """Say whether these notes are those of a shop whose hall or aisles were proposed."""
    return any(note.startswith(_HOW_TO_EDIT_A_PROPOSAL) for note in notes)


def with_hall_settled(loaded: Loaded, overrides: Overrides) -> Loaded:
    """Apply the overrides to a shop that has a hall or gets one, and carry today's layout over.

    A drawing is read, and `auto` or a size gives a proposed hall. The overrides in the result hold that hall itself, so
    that applying them again gives the same shop.
    """
    notes = list(loaded.notes)
    if loaded.lacks_floor and overrides.hall is None:
        overrides = overrides.model_copy(update={"hall": AUTO})
    settled = overrides
    if is_drawing(overrides.hall):
        settled = overrides.model_copy(update={"hall": _drawn_hall(loaded.shop, overrides, notes)})
    elif isinstance(overrides.hall, str | tuple):
        settled = overrides.model_copy(update={"hall": _proposed_hall(loaded, overrides, notes)})
    shop = settled.apply(loaded.shop)
    if settled is not overrides:
        notes += _notes_on_change(loaded, shop)
    elif overrides.hall is not None and loaded.shop.floor.hall not in (None, shop.floor.hall):
        notes.append(
            warning(
                "the shop's own hall, with its aisles and obstacles, is not used. Every cost and rule is worked out "
                "in a different hall, which was saved with the result or given as an option. To check a design "
                f"against the shop's own hall, solve the shop with that design as {option('start')}. The output then "
                "gives the design's cost there as the start's, and warns if it breaks a rule."
            )
        )
    start = _carried_over(loaded, shop, notes)
    if loaded.spots and shop.floor.hall is not None:
        shop = with_fixed_machines(shop, loaded.spots, unit_of(loaded.shop))
        start = _start_of_spots(loaded, shop, notes)
    return replace(
        loaded, shop=shop, start=start, notes=tuple(notes), lacks_floor=False, overrides=settled.with_hall_of(shop)
    )


def _drawn_hall(shop: Shop, overrides: Overrides, notes: list[str]) -> Hall:
    """Read the drawing that the overrides name. Its pitch and clearance are the shop's, or else a proposed hall's."""
    from .drawings.reader import read_hall

    own = shop.floor.hall
    if own is None:
        hall, said = read_hall(str(overrides.hall))
    else:
        hall, said = read_hall(str(overrides.hall), own.pitch, own.clearance, own.unit)
    notes += said
    if own is not None and own.max_gap is not None:
        return hall.model_copy(update={"max_gap": Conversion(own.unit, hall.unit).length(own.max_gap)})
    return hall


def _proposed_hall(loaded: Loaded, overrides: Overrides, notes: list[str]) -> Hall:
    """Propose a hall, and note it as an assumption with the ways to change it."""
    fixed = {spot.machine: spot.centre for spot in loaded.spots if spot.is_fixed}
    hall, doubts = proposal_for(overrides.apply_to_cells_and_machines(loaded.shop), overrides, fixed)
    spurs = len(hall.aisles) - 1
    main = hall.aisles[0]
    where = f"{'yx'[main.axis]} = {length_in(hall, main.centre)}"
    aisles = f"a main aisle and {counted(spurs, 'spur')}" if spurs else "one straight aisle"
    size = f"{hall.width:,.10g} x {length_in(hall, hall.depth)}"
    if overrides.hall == AUTO:
        notes.append(assumed(f"a hall of {size} with {aisles}", hall="WxD"))
    else:
        notes.append(f"Assumed {aisles} in the hall of {size}. {main.name} runs along {where}.")
    notes += _notes_on_lengths(hall, overrides, loaded.shop)
    save = "`cellwright convert`" if on_command_line() else "`write`"
    notes.append(
        f"{_HOW_TO_EDIT_A_PROPOSAL}, save the shop as a workbook with {save} and edit its sheet Hall. You can "
        f"also save it as a drawing, edit that, and give it with {option('hall', 'plan.dxf')}."
    )
    if not all(spot.is_fixed for spot in loaded.spots):
        notes.append(
            "Today's layout is measured along the proposed aisles, which may not be where your aisles are. To see "
            "the true saving, give the hall as it is today."
        )
    notes += [warning(f"{doubt}.") for doubt in doubts]
    return hall


def _notes_on_lengths(hall: Hall, overrides: Overrides, shop: Shop) -> list[str]:
    """Note those lengths of a proposed hall that the user has not given, if there are any."""
    from ..instances.floors.proposal import CLEARANCE

    lengths = {
        "aisle_width": f"aisles {length_in(hall, hall.aisles[0].width)} wide",
        "clearance": f"a clearance of {length_in(hall, CLEARANCE)} around a machine",
        "pitch": f"a pitch of {length_in(hall, hall.pitch)}",
    }
    if all(machine.clearance is not None for machine in shop.machines):
        del lengths["clearance"]
    open_keys = [key for key in lengths if getattr(overrides, key) is None]
    if not open_keys:
        return []
    return [assumed(listed(lengths[key] for key in open_keys), **dict.fromkeys(open_keys))]


def _notes_on_change(loaded: Loaded, shop: Shop) -> list[str]:
    """Note the floor that a new hall replaces, and any change of unit."""
    floor = loaded.shop.floor
    notes = []
    if floor.hall is not None and floor.hall.obstacles:
        notes.append(f"The new hall replaces the shop's own, and its {counted(len(floor.hall.obstacles), 'obstacle')}.")
    elif floor.hall is None and not loaded.lacks_floor:
        notes.append(f"The hall replaces the shop's grid of {floor.rows} x {floor.columns} locations.")
    if unit_of(loaded.shop) != unit_of(shop):
        notes.append(
            f"Converted the shop's lengths and its handling cost from {unit_of(loaded.shop)} to {unit_of(shop)}, "
            "which is the hall's unit. Lengths in options are in that unit too."
        )
    return notes


def _carried_over(loaded: Loaded, shop: Shop, notes: list[str]) -> Design | None:
    """Return today's layout in the new floor's unit, unless it belongs to another kind of floor."""
    if loaded.start is None:
        return None
    if loaded.shop.floor.hall is None or shop.floor.hall is None:
        notes.append("Today's layout is on another kind of floor, so it is not used as a start.")
        return None
    return Conversion(unit_of(loaded.shop), unit_of(shop)).design(loaded.start)


def _start_of_spots(loaded: Loaded, shop: Shop, notes: list[str]) -> Design | None:
    """Return today's layout as a table gives it. One that has only fixed machines is none."""
    start = layout_of(loaded.spots, unit_of(loaded.shop), shop)
    fixed = {machine.name: machine.fixed_location for machine in shop.machines}
    if all(same_location(position, fixed.get(name)) for name, position in start.layout().items()):
        return None
    if missing := [name for each in shop.machines for name in each.copy_names() if name not in start.machines]:
        notes.append(f"Today's layout has no place for {listed(missing)}.")
    return start
