"""Changes to a shop that are given beside it, on the command line or from Python.

A floor is a *grid* of numbered locations, or a *hall* drawn to scale. *Relocation* is a charge for moving a machine
from where it stands today.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

from pydantic import (
    AliasChoices,
    Field,
    SerializerFunctionWrapHandler,
    StrictBool,
    field_validator,
    model_serializer,
    model_validator,
)

from .errors import InputError
from .floors import geometry_of
from .floors.grid import GridGeometry
from .hall import ClearanceField, Length, Size
from .hall_choice import HallChoice, WidthByDepth
from .position import LocationField
from .records import Amount, ByName, Name, Positive, Record
from .shop import IntracellRule, Shop
from .text import listed, option, suggestion

# In `capacity`, the name that stands for every machine not named.
EVERY_MACHINE = "*"
MACHINE_KEYS = ("copies", "capacity", "shared", "pools")
# The overrides that mean nothing without a hall, and then all those that came with halls.
KEYS_FOR_A_HALL = ("aisle_width", "pitch", "clearance")
HALL_KEYS = ("hall", *KEYS_FOR_A_HALL, "machine_size")


class Relocation(Record):
    """A charge for each machine that does not stay at its location of today."""

    cost: Amount
    locations: ByName[LocationField]

    def charged(self, shop: Shop) -> list[Any]:
        """The shop's machines, with the charge added for each that has a location today.

        On numbered locations it joins the installation cost of every other location. In a hall the machine gets that
        position as its home, and the charge as its relocation cost. A changed machine is a dict, still to be validated.
        """
        machines: list[Any] = list(shop.machines)
        for index, machine in enumerate(shop.machines):
            if (home := self.locations.get(machine.name)) is None:
                continue
            if shop.floor.hall is None:
                locations = geometry_of(shop).locations
                costs = [machine.install_cost_at(at) + (0.0 if at == home else self.cost) for at in locations]
                machines[index] = dict(machine) | {"install_cost": costs}
            else:
                machines[index] = dict(machine) | {"home": home, "relocation_cost": self.cost}
        return machines


class Overrides(Record):
    """Each field that is set replaces what the shop says."""

    cells: Positive | None = None
    min_size: Positive | None = None
    max_size: Positive | None = None
    grid: tuple[Positive, Positive] | None = None
    weights: tuple[Amount, Amount] | None = None
    rule: IntracellRule | None = None
    contiguous: StrictBool | None = None
    copies: ByName[Positive] | None = None
    capacity: ByName[Amount] | None = None
    shared: tuple[Name, ...] | None = None
    pools: ByName[tuple[Name, ...]] | None = Field(default=None, validation_alias=AliasChoices("pools", "pool"))
    hall: HallChoice | None = None
    aisle_width: Length | None = None
    pitch: Size | None = None
    clearance: ClearanceField | None = None
    machine_size: WidthByDepth | None = None
    relocation: Relocation | None = None

    @property
    def oldest_format(self) -> int:
        """The first version of a result's format that has every override that is set."""
        if self.keys_among(HALL_KEYS):
            return 3
        return 2 if self.keys_among(MACHINE_KEYS) else 1

    def keys_among(self, keys: Iterable[str]) -> list[str]:
        """List those of these overrides that are set."""
        return [key for key in keys if getattr(self, key) is not None]

    def with_hall_of(self, shop: Shop) -> Overrides:
        """These overrides as a result saves them: with the hall that they gave the shop, not the way to get it."""
        return self if self.hall is None else self.model_copy(update={"hall": shop.floor.hall})

    def updated(self, later: Overrides) -> Overrides:
        """These overrides, except where `later` has its own. Those by machine are merged machine by machine."""
        ours, theirs = self.to_dict(), later.to_dict()
        for key in ours.keys() & theirs.keys() & set(MACHINE_KEYS):
            theirs[key] = list(dict.fromkeys(ours[key] + theirs[key])) if key == "shared" else ours[key] | theirs[key]
        # A hall and a grid each give the floor, so the later one displaces the earlier.
        if "hall" in theirs:
            ours.pop("grid", None)
        elif "grid" in theirs:
            ours = {key: value for key, value in ours.items() if key not in ("hall", *KEYS_FOR_A_HALL)}
        return Overrides.from_dict(ours | theirs)

    def apply(self, shop: Shop) -> Shop:
        """The shop as overridden. Relocation adds to installation costs, so apply it once only."""
        if not self.to_dict():
            return shop
        shop = self.apply_to_cells_and_machines(shop)
        replaces_hall_by_grid = self.grid is not None and shop.floor.hall is not None
        if self.keys_among(HALL_KEYS) or replaces_hall_by_grid:
            from .hall_overrides import on_its_new_floor

            shop = on_its_new_floor(shop, self)
        if self.relocation is None:
            return shop
        # Where they stand today tells copies apart, so each becomes a machine of its own.
        shop = shop.expanded() if "copies" in shop.features() else shop
        return Shop.from_dict(dict(shop) | {"machines": self.relocation.charged(shop)}, overridden_name(shop))

    def apply_to_cells_and_machines(self, shop: Shop) -> Shop:
        """The shop with the overrides that neither concern a hall nor charge for relocation."""
        sizes = {"count": self.cells, "min_size": self.min_size, "max_size": self.max_size}
        intracell, intercell = self.weights or (None, None)
        moves = {"intracell_weight": intracell, "intercell_weight": intercell, "intracell_rule": self.rule}
        changed = dict(shop) | {
            "floor": self._floor(shop),
            "cells": dict(shop.cells) | _given(sizes | {"contiguous": self.contiguous}),
            "moves": dict(shop.moves) | _given(moves),
            "machines": self._machines(shop),
        }
        return Shop.from_dict(changed, overridden_name(shop))

    def _floor(self, shop: Shop) -> dict[str, Any]:
        """Return the floor's fields with the grid that is asked for. A hall is left as it is here.

        A new grid is refused if the shop has data by location that would not fit it.
        """
        floor = shop.floor
        if self.grid is None or floor.hall is not None or self.grid == (floor.rows, floor.columns):
            return dict(floor)
        rows, columns = self.grid
        if lost := GridGeometry(floor, shop.machines).lost_by_resizing(rows, columns):
            raise InputError(
                f"{option('grid', f'{rows}x{columns}')}: the shop gives {' and '.join(lost)} by location for its "
                f"{floor.size} locations, and they would no longer fit. Remove that data from the shop, or keep its "
                "floor",
                shop.name,
            )
        return dict(floor) | {"rows": rows, "columns": columns}

    def _machines(self, shop: Shop) -> list[dict[str, Any]]:
        """Return each machine's fields, with the count, capacity, sharing and pool that are asked for."""
        if problems := [*self._unknown_machines(shop), *self._machines_in_two_pools()]:
            raise InputError(problems, shop.name)
        copies = self.copies or {}
        capacity = self.capacity or {}
        pool_of = dict(self._pool_members())
        return [
            dict(machine)
            | {
                "count": copies.get(machine.name, machine.count),
                "capacity": capacity.get(machine.name, capacity.get(EVERY_MACHINE, machine.capacity)),
                "shared": machine.shared or machine.name in (self.shared or ()),
                "pool": pool_of.get(machine.name, machine.pool),
            }
            for machine in shop.machines
        ]

    def _pool_members(self) -> list[tuple[str, str]]:
        """List each machine that is put into a pool, with that pool's name."""
        return [(name, pool) for pool, members in (self.pools or {}).items() for name in members]

    def _unknown_machines(self, shop: Shop) -> Iterator[str]:
        """Yield a complaint about each machine that an override names and the shop lacks."""
        known = [machine.name for machine in shop.machines]
        named = {
            "copies": list(self.copies or ()),
            "capacity": [name for name in self.capacity or () if name != EVERY_MACHINE],
            "shared": list(self.shared or ()),
            "pools": list(dict(self._pool_members())),
        }
        for key, names in named.items():
            for name in names:
                if name in known:
                    continue
                hint = suggestion(name, known) or f"; the machines are {listed(known)}"
                yield f"{option(key)}: unknown machine '{name}'{hint}"

    def _machines_in_two_pools(self) -> Iterator[str]:
        """Yield a complaint about each machine that is put into more than one pool."""
        pool_of = dict(self._pool_members())
        for name, pool in self._pool_members():
            if pool != pool_of[name]:
                yield f"{option('pools')}: {name} cannot be in both {pool} and {pool_of[name]}"

    @field_validator("capacity", mode="before")
    @classmethod
    def _accept_one_capacity(cls, value: Any) -> Any:
        return {EVERY_MACHINE: value} if isinstance(value, int | float) else value

    @field_validator("shared", mode="before")
    @classmethod
    def _accept_one_name(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int) else value

    @field_validator("pools", mode="before")
    @classmethod
    def _parse_pools(cls, value: Any) -> Any:
        """Split members that are written as `A|B`, and refuse a pool that has none."""
        if not isinstance(value, Mapping):
            return value
        if empty := [pool for pool, members in value.items() if not members]:
            raise ValueError(f"pool '{empty[0]}' names no machine")
        return {pool: members.split("|") if isinstance(members, str) else members for pool, members in value.items()}

    @field_validator("grid", mode="before")
    @classmethod
    def _parse_grid(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if match := re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", value):
            return int(match[1]), int(match[2])
        raise ValueError(f"must be rows x columns, such as 3x4, not {value!r}")

    @field_validator("weights", mode="before")
    @classmethod
    def _parse_weights(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        try:
            intracell, intercell = map(float, value.split(","))
        except ValueError:
            raise ValueError(f"must be two numbers, such as 0.3,0.7, not {value!r}") from None
        return intracell, intercell

    @model_validator(mode="after")
    def _check_one_floor(self) -> Self:
        if self.grid is not None and self.hall is not None:
            raise ValueError(f"hall: cannot go together with {option('grid')}, since each gives the floor; keep one")
        return self

    @model_serializer(mode="wrap")
    def _only_those_set(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return _given(serialize(self))


def overridden_name(shop: Shop) -> str:
    """Return what a message calls the shop, if the overrides may be what is wrong with it."""
    return f"{shop.name} with its overrides"


def _given(values: dict[str, Any]) -> dict[str, Any]:
    """Leave out the values that are None."""
    return {key: value for key, value in values.items() if value is not None}
