"""Flexible job shops, in Brandimarte's format, as shops with alternative machines."""

from __future__ import annotations

import re
from typing import Any

from ..instances import limits
from ..instances.errors import InputError
from ..instances.text import listed
from .tokens import Tokens


def is_fjs(text: str) -> bool:
    """Whether a file of any name is laid out as a flexible job shop: a line of counts, then a line for each job."""
    lines = _lines_of_numbers(text)
    if len(lines) < 2 or len(lines[0]) not in (2, 3) or lines[0][0] != str(len(lines) - 1):
        return _parses(text) if lines and len(lines[0]) in (2, 3) else False
    return _parses(text) or (not is_machine_list(text) and min(map(len, lines[1:])) > 3)


def is_machine_list(text: str) -> bool:
    """Whether it is an incidence matrix as benchmarks give it: two counts, then each machine's number and parts."""
    lines = _lines_of_numbers(text)
    numbers = [str(number) for number in range(1, len(lines))]
    return len(lines) > 2 and len(lines[0]) == 2 and [line[0] for line in lines] == [numbers[-1], *numbers]


def _lines_of_numbers(text: str) -> list[list[str]]:
    """The words of each line, comments aside, or nothing if the text has more than numbers and spaces."""
    if not re.match(r"\s*(?:#|[0-9]+[ \t]+[0-9])", text[:1000]):
        return []
    bare = _uncommented(text)
    return [] if re.search(r"[^0-9.\s]", bare) else [line.split() for line in bare.splitlines() if line.strip()]


def _uncommented(text: str) -> str:
    return re.sub(r"(?m)^[ \t]*#.*", "", text)


def _parses(text: str) -> bool:
    try:
        return bool(parse_fjs(text, "", []))
    except InputError:
        return False


def parse_fjs(text: str, label: str, notes: list[str]) -> dict[str, Any]:
    """The machines and parts in their JSON form. Each job is a part with one plan. Machines count from 0 or 1."""
    text = _uncommented(text)
    blank = len(text) - len(text.lstrip())
    first, _, rest = text[blank:].partition("\n")
    above = "\n" * text.count("\n", 0, blank)
    head = Tokens(above + first, label)
    jobs = head.whole("the number of jobs", 1, limits.PARTS)
    machines = head.whole("the number of machines", 1, limits.MACHINES)
    if len(first.split(maxsplit=3)) > 3:
        raise head.error("must have only the numbers of jobs and machines, and perhaps an average")

    tokens = Tokens(f"{above}\n{rest}", label)
    used: set[int] = set()
    parts, operation_count, option_count = [], 0, 0
    for job in range(1, jobs + 1):
        operations = []
        for step in range(1, tokens.whole(f"job {job}'s number of operations", 1, limits.OPERATIONS_IN_PLAN) + 1):
            times = _times(tokens, machines, f"job {job}, operation {step}")
            used |= times.keys()
            if {0, machines} <= used:
                raise tokens.error(f"has both machine 0 and machine {machines}, but announces {machines} machines")
            operation_count, option_count = operation_count + 1, option_count + len(times)
            options = [{"machine": f"M{machine}", "time": time, "rate": 1} for machine, time in times.items()]
            operations.append({"name": str(step), "options": options})
        limits.require_within(operation_count, limits.OPERATIONS, "operations so far", label)
        limits.require_within(option_count, limits.OPTIONS, "options so far", label)
        parts.append({"name": f"J{job}", "demand": 1, "plans": [{"name": "1", "operations": operations}]})
    tokens.finish(f"the {jobs} jobs that the first line announces")

    notes.append("Assumed a demand of 1 for each job and a rate of 1 (to change them, convert the file to a workbook).")
    numbers = range(machines) if 0 in used else range(1, machines + 1)
    if 0 in used:
        notes.append("The file counts its machines from 0, and their names keep its numbers.")
    if unused := [f"M{machine}" for machine in numbers if machine not in used]:
        notes.append(f"No job uses {listed(unused)}; what the file declares still gets a location and a cell.")
    return {"machines": [{"name": f"M{machine}"} for machine in numbers], "parts": parts}


def _times(tokens: Tokens, machines: int, place: str) -> dict[int, float]:
    times: dict[int, float] = {}
    for _ in range(tokens.whole(f"{place}: the number of machines", 1, machines)):
        machine = tokens.whole(f"{place}: a machine", 0, machines)
        if machine in times:
            raise tokens.error(f"{place}: machine {machine} is listed twice")
        times[machine] = tokens.amount(f"{place}: a time")
    return times
