"""The points of a sweep: every combination of the values that the swept overrides take.

*Overrides* are changes to a shop, such as its number of cells. An *axis* is the list of steps that one of them takes,
each in the form `{override: value}`, and a point takes one step from every axis.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from functools import reduce
from itertools import product
from typing import Any

from ....instances.errors import InputError
from ....instances.overrides import EVERY_MACHINE, Overrides
from ....instances.text import listed, suggestion
from .settings import Settings

# The steps along one direction of a sweep, each in the JSON form of overrides.
Axis = list[dict[str, Any]]

SWEEPABLE = [name for name in Overrides.model_fields if name != "relocation"]
# What stands between the items of an override in a label. Lists of machines have a bar.
_SEPARATORS = {"grid": "x", "hall": "x", "machine_size": "x", "weights": ","}


def sweep_size(settings: Settings) -> int:
    """Count the combinations of the sweep's values, without making them."""
    return math.prod(map(len, _all_axes(settings)))


def sweep_points(settings: Settings) -> list[Overrides]:
    """List the distinct points of the sweep. A study without a sweep has one point, which changes nothing."""
    axes = [[Overrides.from_dict(step, "sweep") for step in axis] for axis in _all_axes(settings)]
    points = (reduce(Overrides.updated, steps, Overrides()) for steps in product(*axes))
    return list(dict.fromkeys(points))


def _all_axes(settings: Settings) -> list[Axis]:
    """List the axes of every swept override."""
    return [axis for name, values in settings.sweep.items() for axis in _axes(name, values)]


def _axes(name: str, values: Any) -> list[Axis]:
    """List the steps that an override takes: on one axis, or on an axis for each machine or pool that it names."""
    if name not in SWEEPABLE:
        raise InputError(f"sweep: cannot vary '{name}'{suggestion(name, SWEEPABLE)}, only {listed(SWEEPABLE)}")
    if not isinstance(values, Mapping):
        return [[{name: value} for value in values]]
    # A value of None is a step that leaves the machine or pool as it is.
    return [[{} if value is None else {name: {key: value}} for value in values[key]] for key in values]


def point_label(point: Overrides) -> str:
    """Word a point as its flags would be typed, such as `cells=2 copies=Washer=1`."""
    return " ".join(_assignment(name, value) for name, value in point.to_dict().items()) or "as given"


def _assignment(name: str, value: Any) -> str:
    """Word one override as `NAME=VALUE`, or one that goes by machine as several of those."""
    if name == "hall" and isinstance(value, dict):
        value = [value["width"], value["depth"]]
    if isinstance(value, dict):
        return " ".join(_assignment(name if key == EVERY_MACHINE else f"{name}={key}", value[key]) for key in value)
    items = value if isinstance(value, list) else [value]
    words = [item if isinstance(item, str) else json.dumps(item).removesuffix(".0") for item in items]
    return f"{name}=" + _SEPARATORS.get(name, "|").join(words or ["none"])
