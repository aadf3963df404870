"""Halls that a test lays out by hand."""

from cellwright import Shop


def aisle(start, end, width=2, name="Main"):
    return {"name": name, "start": start, "end": end, "width": width}


def hall_shop(widths, routes, *, length=12, cells=None, machines=None, **hall):
    """Machines of these widths and a depth of 2, on both sides of one aisle unless `hall` says otherwise.

    Each route is a string of the machines' one-letter names. `machines` has further keys for some of them.
    """
    hall = {"width": length, "depth": 6, "pitch": 1, "aisles": [aisle([0, 3], [length, 3])]} | hall
    return Shop.from_dict(
        {
            "format": 3,
            "name": "small-hall",
            "floor": {"hall": hall, "handling_cost": 1},
            "cells": cells or {"count": 1},
            "machines": [
                {"name": name, "width": width, "depth": 2} | (machines or {}).get(name, {})
                for name, width in widths.items()
            ],
            "parts": [_part(number, route) for number, route in enumerate(routes, 1)],
        }
    )


def one_row(widths, routes, *, length=12, **more):
    """The same, with room only on the north side of the aisle."""
    return hall_shop(widths, routes, length=length, depth=4, aisles=[aisle([0, 1], [length, 1])], **more)


def _part(number, route):
    operations = [
        {"name": str(step), "options": [{"machine": name, "time": 1, "rate": 0}]} for step, name in enumerate(route, 1)
    ]
    return {"name": f"P{number}", "demand": 10, "plans": [{"name": "1", "operations": operations}]}
