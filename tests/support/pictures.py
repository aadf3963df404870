"""Finding shapes in a picture."""

from cellwright.reports.pictures.shapes import Group, Label


def within(holder):
    for shape in holder.shapes:
        yield shape
        if isinstance(shape, Group):
            yield from within(shape)


def groups(holder, role):
    return [shape for shape in within(holder) if isinstance(shape, Group) and shape.role == role]


def texts(holder):
    return [shape.text for shape in within(holder) if isinstance(shape, Label)]
