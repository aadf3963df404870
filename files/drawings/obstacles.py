"""The obstacles of a drawing: the bounding box of each shape on the layer OBSTACLES."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ...instances import limits
from ...instances.errors import InputError
from ...instances.hall import Obstacle
from ...instances.rectangles import Rectangle, Span
from ...instances.text import counted, listed
from .conventions import Layer
from .joining import with_chains_joined, with_rectangles_joined
from .naming import names_on_layer, names_on_other_layers
from .plan import Plan
from .shapes import Shape, coincide, tidy

_UNNAMED = "Obstacle"


def read_obstacles(plan: Plan) -> list[Obstacle]:
    """Return the obstacles, each named after its label, the name that it was written with, or its block."""
    shapes = list(_distinct_shapes(plan))
    if complaint := limits.excess(len(shapes), limits.OBSTACLES, "obstacles"):
        raise InputError(f"layer OBSTACLES: {complaint}; draw one rectangle around those that stand together")
    plan.notes.extend(_notes_on_bounding_boxes(shapes))
    boxes = [_box(shape) for shape in shapes]
    labels = names_on_layer(boxes, plan.labels, Layer.OBSTACLES)
    other_labels = names_on_other_layers(boxes, plan.labels)
    return [_obstacle(shape, labels.get(at), other_labels.get(at)) for at, shape in enumerate(shapes)]


def _notes_on_bounding_boxes(shapes: Sequence[Shape]) -> Iterator[str]:
    """Yield a note that counts the shapes which are no rectangles, if there are any."""
    if boxed := Counter(shape.kind for shape in shapes if not shape.is_rectangle and not shape.record):
        kinds = listed(counted(count, kind) for kind, count in boxed.items())
        yield (
            "On the layer OBSTACLES, these shapes were each replaced by their bounding box, the smallest rectangle "
            f"around them: {kinds}."
        )


def _obstacle(shape: Shape, label: str | None, label_on_other_layer: str | None) -> Obstacle:
    """Make a shape's obstacle. One of our own that nobody has changed is exactly as it was written."""
    box = _box(shape)
    recorded = _recorded(shape)
    if recorded is None:
        return obstacle_on(box, label or label_on_other_layer or shape.block or _UNNAMED)
    if label is None and coincide(recorded.rectangle, box):
        return recorded
    return obstacle_on(box, label or recorded.name)


def obstacle_on(box: Rectangle, name: str) -> Obstacle:
    """Make the obstacle that covers a rectangle."""
    fields = {"name": name, "x": box.x.low, "y": box.y.low, "width": tidy(box.x.length), "depth": tidy(box.y.length)}
    try:
        return Obstacle.from_dict(fields)
    except InputError as error:
        raise InputError([f"layer OBSTACLES: {name}: {problem}" for problem in error.problems]) from None


def _distinct_shapes(plan: Plan) -> Iterator[Shape]:
    """Yield the shapes that reach into the hall. Of an outline and its hatching, which have one box, yield one."""
    shapes = with_chains_joined(with_rectangles_joined(plan.shapes[Layer.OBSTACLES]))
    seen = {shape.box for shape in shapes if shape.record}
    for shape in shapes:
        if shape.record:
            yield shape
        elif not _box(shape).overlaps(plan.walls):
            plan.ignored.add(Layer.OBSTACLES, shape.kind, "outside the hall")
        elif shape.box not in seen:
            seen.add(shape.box)
            yield shape


def _box(shape: Shape) -> Rectangle:
    """Return a shape's bounding box, with the width of its line. A straight line is no longer for being wide."""
    box = shape.box
    margin = shape.line_width / 2
    is_straight = min(box.x.length, box.y.length) == 0
    x, y = (
        span if is_straight and span.length > 0 else Span(tidy(span.low - margin), tidy(span.high + margin))
        for span in box
    )
    return Rectangle(x, y)


def _recorded(shape: Shape) -> Obstacle | None:
    """Return the obstacle for which our own writer drew this shape, if it did."""
    try:
        return Obstacle.from_dict(shape.record["obstacle"])
    except (KeyError, InputError):
        return None
