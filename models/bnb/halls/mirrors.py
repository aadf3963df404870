"""The mirrorings of a hall that change no cost and no rule. They are found from the tree's own tables."""

from __future__ import annotations

import numpy as np

from ....instances.rectangles import TOLERANCE
from ....runtime.arrays import Flags, Floats, Ints, ShopArrays
from ....runtime.hall_arrays import HallArrays

# A coordinate may differ from its mirror image's by this much, through rounding.
ROUNDING_OF_LENGTH = 1e-9
# A transport cost may differ from its mirror image's by this share of it.
ROUNDING_OF_COST = 1e-12
# Locations are matched by their coordinates to this many decimals.
DECIMALS = 8


def hall_mirrors(hall: HallArrays, shop: ShopArrays, number: Ints, edge: Ints, boxes: Floats) -> Ints:
    """Return the mirrorings that keep all costs and rules, each as a row that gives every location's image.

    `number` and `edge` describe the tree's locations, and `boxes` has each machine's envelopes at them.
    """
    images = [np.arange(len(number))]
    everything = np.vstack([boxes[shop.allowed], hall.aisle_boxes])
    if _could_rounding_decide_a_rule(everything, hall.max_gap):
        return np.array(images)
    twice_the_middle = everything[:, :2].min(axis=0) + everything[:, 2:].max(axis=0)
    for axes in ([0], [1], [0, 1]):
        image = _image_of_locations(hall, number, axes, twice_the_middle)
        if image is None or not _keeps_costs(shop, image) or not _keeps_aisles(edge // 2, image):
            continue
        mirrored_envelopes = _mirrored(boxes, axes, twice_the_middle)
        mirrored_aisles = _mirrored(hall.aisle_boxes, axes, twice_the_middle)
        keeps_envelopes = _are_same(mirrored_envelopes, boxes[:, image]).all()
        if keeps_envelopes and _are_same(mirrored_aisles[:, None], hall.aisle_boxes).any(axis=1).all():
            images.append(image)
    return np.array(images)


def _could_rounding_decide_a_rule(boxes: Floats, max_gap: float) -> bool:
    """Say whether two of the boxes overlap, or are apart, by almost exactly as much as a rule allows."""
    for axis in (0, 1):
        lows = np.unique(boxes[:, axis])
        highs = np.unique(boxes[:, 2 + axis])
        for limits in (highs - TOLERANCE, highs + max_gap + TOLERANCE):
            below = np.searchsorted(lows, limits - 10 * ROUNDING_OF_LENGTH)
            above = np.searchsorted(lows, limits + 10 * ROUNDING_OF_LENGTH)
            if np.any(below != above):
                return True
    return False


def _image_of_locations(hall: HallArrays, number: Ints, axes: list[int], twice_the_middle: Floats) -> Ints | None:
    """Return where each location goes when these axes are reversed, or None unless that only exchanges locations."""
    point = hall.locations.point[number]
    axis = hall.locations.axis[number]
    sign = hall.locations.sign[number]
    mirrored_point = point.copy()
    mirrored_point[:, axes] = twice_the_middle[axes] - point[:, axes]
    mirrored_sign = np.where(np.isin(1 - axis, axes), -sign, sign)
    positions = np.column_stack([point.round(DECIMALS), axis, sign]).tolist()
    mirrored = np.column_stack([mirrored_point.round(DECIMALS), axis, mirrored_sign]).tolist()
    location_at = {tuple(position): location for location, position in enumerate(positions)}
    image = np.array([location_at.get(tuple(position), -1) for position in mirrored])
    return image if np.array_equal(np.sort(image), np.arange(len(number))) else None


def _keeps_costs(shop: ShopArrays, image: Ints) -> bool:
    """Say whether moving every location to its image keeps all costs, and where each machine may stand."""
    return (
        np.array_equal(shop.allowed[:, image], shop.allowed)
        and np.array_equal(shop.install_cost[:, image], shop.install_cost)
        and np.allclose(shop.transport_cost[np.ix_(image, image)], shop.transport_cost, rtol=ROUNDING_OF_COST, atol=0)
    )


def _keeps_aisles(aisle: Ints, image: Ints) -> bool:
    """Say whether the locations of each aisle all go to one aisle."""
    return len(set(zip(aisle.tolist(), aisle[image].tolist(), strict=True))) == len(set(aisle.tolist()))


def _mirrored(boxes: Floats, axes: list[int], twice_the_middle: Floats) -> Floats:
    """Return the boxes with these axes reversed."""
    mirrored = boxes.copy()
    for axis in axes:
        mirrored[..., axis] = twice_the_middle[axis] - boxes[..., 2 + axis]
        mirrored[..., 2 + axis] = twice_the_middle[axis] - boxes[..., axis]
    return mirrored


def _are_same(first: Floats, second: Floats) -> Flags:
    """Mark the boxes that differ only by rounding. The last axis holds each box, and the others are broadcast."""
    return np.asarray(np.abs(first - second).max(axis=-1) <= ROUNDING_OF_LENGTH)
