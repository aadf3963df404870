"""Flexible job shops, in Brandimarte's format, as shops with alternative machines."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..text import listed
from .tokens import Tokens


def parse_fjs(text: str, label: str, notes: list[str]) -> dict[str, Any]:
    """The machines and parts in their JSON form. Each job is a part with one plan."""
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
            operation_count, option_count = operation_count + 1, option_count + len(times)
            options = [{"machine": f"M{machine}", "time": time, "rate": 1} for machine, time in times.items()]
            operations.append({"name": str(step), "options": options})
        limits.require_within(operation_count, limits.OPERATIONS, "operations so far", label)
        limits.require_within(option_count, limits.OPTIONS, "options so far", label)
        parts.append({"name": f"J{job}", "demand": 1, "plans": [{"name": "1", "operations": operations}]})
    tokens.finish(f"the {jobs} jobs that the first line announces")

    notes.append("Assumed a demand of 1 for each job and a rate of 1 (to change them, convert the file to a workbook).")
    if unused := [f"M{machine}" for machine in range(1, machines + 1) if machine not in used]:
        notes.append(f"No job uses {listed(unused)}; what the file declares still gets a location and a cell.")
    return {"machines": [{"name": f"M{machine}"} for machine in range(1, machines + 1)], "parts": parts}


def _times(tokens: Tokens, machines: int, place: str) -> dict[int, float]:
    times: dict[int, float] = {}
    for _ in range(tokens.whole(f"{place}: the number of machines", 1, machines)):
        machine = tokens.whole(f"{place}: a machine", 1, machines)
        if machine in times:
            raise tokens.error(f"{place}: machine {machine} is listed twice")
        times[machine] = tokens.amount(f"{place}: a time")
    return times
