"""Giving each label of a drawing to the shape that it names."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...instances import limits
from ...instances.rectangles import TOLERANCE, Rectangle
from .conventions import READ_LAYERS, Layer
from .shapes import Label, area_of

# A label beside a shape names it if it is no farther away than this many times the height of its letters.
_REACH_IN_LETTERS = 4


def names_on_layer(boxes: Sequence[Rectangle], labels: Sequence[Label], layer: Layer) -> dict[int, str]:
    """Name boxes, by their index, after the labels on their own layer that are in them or beside them."""
    own = [label for label in labels if label.layer == layer]
    return _names(boxes, own, _REACH_IN_LETTERS) | _names(boxes, own, 0)


def names_on_other_layers(boxes: Sequence[Rectangle], labels: Sequence[Label]) -> dict[int, str]:
    """Name boxes after the labels in them that are on a layer which is not read. A measurement is no name."""
    return _names(boxes, [each for each in labels if each.layer not in READ_LAYERS and each.text[0].isalpha()], 0)


def _names(boxes: Sequence[Rectangle], labels: Sequence[Label], reach: float) -> dict[int, str]:
    """Give each label to the nearest box, and among those to the smallest. A box takes its largest label."""
    if not boxes:
        return {}
    order = sorted(range(len(boxes)), key=lambda index: area_of(boxes[index]))
    spans = np.array([boxes[index] for index in order])
    names: dict[int, str] = {}
    for label in sorted(labels, key=lambda label: -label.height):
        nearest_points = np.clip(label.point, spans[:, :, 0], spans[:, :, 1])
        distances = np.linalg.norm(nearest_points - label.point, axis=1)
        nearest = int(distances.argmin())
        if distances[nearest] <= reach * label.height + TOLERANCE:
            names.setdefault(order[nearest], label.text[: limits.NAME_LENGTH])
    return names
