"""A machine-part matrix in the literature's list form.

The first line has the numbers of machines and of parts. Then each machine has a line with its number and its parts.
"""

from __future__ import annotations

import numpy as np

from ..instances.errors import InputError
from ..instances.grouping.matrix import require_size
from ..instances.text import counted, listed
from .matrices_table import MatrixTable, numbered_names
from .matrix_orientation import Orientation
from .tables.sheet import Row


def read_list(lines: list[Row], label: str) -> MatrixTable:
    """Read the lines, whose cells are all whole numbers."""
    counts, *machine_lines = lines
    machine_count, part_count = map(int, counts.cells)
    require_size(machine_count, part_count, label)
    visits = np.zeros((machine_count, part_count), np.bool_)
    seen: set[int] = set()
    problems = []
    for line in machine_lines:
        machine, *parts = map(int, line.cells)
        if machine in seen:
            problems.append(f"line {line.number}: machine {machine} has a line already; join the two")
        elif fault := _out_of_range("machine", [machine], machine_count) or _out_of_range("part", parts, part_count):
            problems.append(f"line {line.number}: {fault}; correct it, or the count in line {counts.number}")
        else:
            visits[machine - 1, [part - 1 for part in parts]] = True
        seen.add(machine)
    if missing := sorted(set(range(1, machine_count + 1)) - seen):
        declared = f"line {counts.number} declares {counted(machine_count, 'machine')}"
        problems.append(f"{declared}, but there is no line for {listed(missing, 5)}; give each machine a line")
    if problems:
        raise InputError(problems, label)
    which_way = Orientation(rows_are_parts=False, why="as is usual when a matrix is written as lists")
    return MatrixTable(visits, numbered_names(machine_count), numbered_names(part_count), which_way)


def _out_of_range(noun: str, numbers: list[int], count: int) -> str | None:
    """Word the complaint about the first number that is not from 1 to `count`, if there is one."""
    strays = [number for number in numbers if not 1 <= number <= count]
    return f"{noun} {strays[0]} is not one of 1 to {count}" if strays else None
