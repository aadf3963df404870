"""The columns of the linear program that divides the parts among their routes, within the machines' capacities.

A *column* is one variable, with the time that it takes of each machine. The columns are in *groups*, whose values add
up to a constant. Each listed part is a group of routes, whose values are its shares. The last group, the *spare* one,
has an endless total, so it restricts nothing. It holds an empty column, then each limited machine's idle time, and then
each one's overtime. A machine is *limited* if its capacity could be reached.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from .routes import ListedRoutes


class Columns(NamedTuple):
    """The listed routes under their own numbers, and then the spare group."""

    group: Ints  # [column]
    first_column: Ints  # [group + 1]
    first_load: Ints  # [column + 1]
    loaded_machine: Ints  # [entry]
    load: Floats  # [entry] negative for overtime


def list_columns(routes: ListedRoutes, limited: Ints, capacity: Floats) -> Columns:
    """Add the spare group to the routes. Idle time and overtime are counted in whole capacities, to suit the shares."""
    parts, group_of_route = np.unique(routes.part, return_inverse=True)
    spare_group = len(parts)
    spare_columns = 1 + 2 * len(limited)
    group = np.append(group_of_route, np.full(spare_columns, spare_group))
    unit = np.where(capacity[limited] > 0.0, capacity[limited], 1.0)
    return Columns(
        group=group.astype(np.uint32),
        first_column=np.searchsorted(group, np.arange(spare_group + 2)).astype(np.uint32),
        first_load=np.append(routes.first_load, len(routes.load) + np.arange(spare_columns)).astype(np.uint32),
        loaded_machine=np.concatenate([routes.loaded_machine, limited, limited]).astype(np.uint32),
        load=np.concatenate([routes.load, unit, -unit]),
    )
