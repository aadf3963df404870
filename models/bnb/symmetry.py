"""What can be exchanged in a shop without changing any cost or rule. It is found from the data, never from names."""

from __future__ import annotations

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints, ShopArrays


def floor_symmetries(shop: ShopArrays) -> Ints:
    """Return the grid's mirrorings and turns that keep every cost and every machine's allowed locations.

    Each is a row that gives every location's image.
    """
    return np.array([image for image in _grid_images(shop) if _changes_nothing(shop, image)], np.int64)


def _grid_images(shop: ShopArrays) -> Ints:
    """Return the distinct mirrorings and turns that lay the grid onto itself. A floor with no grid counts as a line."""
    # The first location's last neighbour is the one below it, whose number is the count of columns.
    columns = max(1, shop.neighbours[0].max())
    grid = np.arange(len(shop.transport_cost)).reshape(-1, columns)
    images = [np.rot90(side, turns) for side in (grid, grid.T) for turns in range(4)]
    return np.unique([image.ravel() for image in images if image.shape == grid.shape], axis=0)


def _changes_nothing(shop: ShopArrays, image: Ints) -> bool:
    """Return whether moving every location to its image keeps all costs, and where each machine may stand."""
    return (
        np.array_equal(shop.transport_cost[np.ix_(image, image)], shop.transport_cost)
        and np.array_equal(shop.install_cost[:, image], shop.install_cost)
        and np.array_equal(shop.allowed[:, image], shop.allowed)
    )


def machine_kinds(shop: ShopArrays, pair_rule: Ints, is_limited: Flags, envelopes: Floats | None = None) -> Ints:
    """Return each machine's kind, which is the first machine that is identical to it.

    In a hall, identical machines also have the same `envelopes`.
    """
    kind = np.arange(len(is_limited))
    kinds_with: dict[tuple[object, ...], list[int]] = {}
    for machine, profile in enumerate(_profiles(shop, is_limited)):
        shape = None if envelopes is None else envelopes[machine].tobytes()
        candidates = kinds_with.setdefault((*profile, shape), [])
        for candidate in candidates:
            if _have_same_rules(pair_rule, machine, candidate):
                kind[machine] = candidate
                break
        else:
            candidates.append(machine)
    return kind


def _profiles(shop: ShopArrays, is_limited: Flags) -> list[tuple[object, ...]]:
    """Describe each machine by all that matters of it but its rules with others, in a form that can be hashed."""
    operation_of_option = np.repeat(np.arange(len(shop.first_option) - 1), np.diff(shop.first_option))
    load_that_counts = np.where(is_limited[shop.option_machine], shop.option_load, 0.0)
    options = np.column_stack([operation_of_option, shop.option_cost, load_that_counts])
    return [
        (
            shop.shared[machine],
            shop.capacity[machine] if is_limited[machine] else None,
            shop.install_cost[machine].tobytes(),
            shop.allowed[machine].tobytes(),
            options[shop.option_machine == machine].tobytes(),
        )
        for machine in range(len(is_limited))
    ]


def _have_same_rules(pair_rule: Ints, one: int, other: int) -> bool:
    """Return whether two machines have the same rule with every third machine."""
    differs = pair_rule[one] != pair_rule[other]
    return not np.delete(differs, [one, other]).any()
