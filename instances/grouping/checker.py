"""The plain checker of groupings. It counts entry by entry, and shares no code with any method."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from ..records import Finite, Record
from ..text import counted, suggestion
from .matrix import Grouping, GroupingRules, Matrix, Objective


class GroupingMeasures(Record):
    """An exception is a 1 outside the cells, and a void a 0 inside one. All are None without a whole grouping."""

    efficacy: Finite | None = None
    ones: int | None = None
    exceptions: int | None = None
    voids: int | None = None

    def exact_value(self, objective: Objective) -> Fraction | None:
        """The objective, free of rounding."""
        if self.ones is None or self.exceptions is None or self.voids is None:
            return None
        if objective == "exceptions":
            return Fraction(self.exceptions)
        return Fraction(self.ones - self.exceptions, self.ones + self.voids)


class GroupingVerdict(GroupingMeasures):
    """A grouping's measures, and every rule that it breaks."""

    feasible: bool
    violations: tuple[str, ...] = ()


def check_grouping(matrix: Matrix, grouping: Grouping) -> GroupingVerdict:
    """Count a grouping's ones, exceptions and voids, and list the rules that it breaks."""
    if misnamed := tuple(_name_violations(matrix, grouping)):
        return GroupingVerdict(feasible=False, violations=misnamed)
    families = [grouping.parts[part] for part in matrix.parts]
    ones = exceptions = voids = 0
    for machine, row in zip(matrix.machines, matrix.rows, strict=True):
        cell = grouping.machines[machine]
        for entry, family in zip(row, families, strict=True):
            if entry == "1":
                ones += 1
                if family != cell:
                    exceptions += 1
            elif family == cell:
                voids += 1
    violations = tuple(_rule_violations(matrix, grouping))
    return GroupingVerdict(
        feasible=not violations,
        violations=violations,
        efficacy=(ones - exceptions) / (ones + voids),
        ones=ones,
        exceptions=exceptions,
        voids=voids,
    )


def _name_violations(matrix: Matrix, grouping: Grouping) -> Iterator[str]:
    """Yield each machine or part that has no cell, and each name that the matrix does not have."""
    for kind, names, cell_of in (
        ("machine", matrix.machines, grouping.machines),
        ("part", matrix.parts, grouping.parts),
    ):
        missing = [name for name in names if name not in cell_of]
        for name in missing:
            yield f"{kind} '{name}' has no cell"
        known = set(names)
        for name in cell_of:
            if name not in known:
                yield f"the matrix has no {kind} '{name}'{suggestion(name, missing[:20])}"


def _rule_violations(matrix: Matrix, grouping: Grouping) -> Iterator[str]:
    """Yield each limit on the number of cells, or on a cell's machines and parts, that the grouping breaks."""
    rules = matrix.rules
    cells = grouping.cells()
    if rules.cells is not None:
        if rules.objective == "efficacy" and len(cells) != rules.cells:
            yield f"it has {counted(len(cells), 'cell')}, but must have {rules.cells}"
        elif len(cells) > rules.cells:
            yield f"it has {counted(len(cells), 'cell')}, but must have at most {rules.cells}"
    for cell, (machines, parts) in cells.items():
        yield from _size_violations(rules, cell, len(machines), len(parts))


def _size_violations(rules: GroupingRules, cell: int, machines: int, parts: int) -> Iterator[str]:
    """Yield each limit that a cell with this many machines and parts breaks."""
    # Only the standard variant of efficacy needs a machine and a part in every cell.
    default_minimum = 1 if rules.objective == "efficacy" and not rules.residual else 0
    min_size = rules.min_size or default_minimum
    min_parts = rules.min_parts or default_minimum
    if machines < min_size:
        yield f"cell {cell} has {counted(machines, 'machine')}, but needs at least {min_size}"
    if rules.max_size is not None and machines > rules.max_size:
        yield f"cell {cell} has {counted(machines, 'machine')}, but may have at most {rules.max_size}"
    if parts < min_parts:
        yield f"cell {cell} has {counted(parts, 'part')}, but needs at least {min_parts}"
