"""Flexible job shops, in Brandimarte's format, as shops with alternative machines."""

from __future__ import annotations

import re
from typing import Any

from ..instances import limits
from ..instances.errors import InputError
from .job_shops import Job, Times, shop_of_jobs
from .tokens import Tokens

# A job's line has at least its number of operations, a number of machines, a machine and a time.
_SHORTEST_JOB_LINE = 4


def is_fjs(text: str) -> bool:
    """Tell whether a file of any name is a flexible job shop with no fault in it."""
    lines = _lines_of_numbers(text)
    if not lines or len(lines[0]) not in (2, 3):
        return False
    try:
        parse_fjs(text, "", [])
    except InputError:
        return False
    return True


def resembles_fjs(text: str) -> bool:
    """Tell whether a file has the outline of a flexible job shop: a line of counts, and a line for each job."""
    lines = _lines_of_numbers(text)
    if len(lines) < 2:
        return False
    counts, *jobs = lines
    return len(counts) in (2, 3) and counts[0] == str(len(jobs)) and min(map(len, jobs)) >= _SHORTEST_JOB_LINE


def is_machine_list(text: str) -> bool:
    """Tell whether it is an incidence matrix in list form: two counts, then each machine's number and parts."""
    lines = _lines_of_numbers(text)
    if len(lines) < 3:
        return False
    counts, *machines = lines
    is_numbered = all(line[0] == str(number) for number, line in enumerate(machines, 1))
    return len(counts) == 2 and counts[0] == str(len(machines)) and is_numbered


def parse_fjs(text: str, label: str, notes: list[str]) -> dict[str, Any]:
    """Return the machines and parts in their JSON form."""
    text = _uncommented(text)
    start = len(text) - len(text.lstrip())
    first_line, _, rest = text[start:].partition("\n")
    # Empty lines stand in for what is cut off, so that a message has the right line number.
    lines_above = "\n" * text.count("\n", 0, start)
    head = Tokens(lines_above + first_line, label)
    job_count = head.whole("the number of jobs", 1, limits.PARTS)
    machine_count = head.whole("the number of machines", 1, limits.MACHINES)
    if len(first_line.split(maxsplit=3)) > 3:
        raise head.error(
            "must hold only the number of jobs, the number of machines, and optionally the average number of "
            "machines for an operation"
        )
    jobs = _read_jobs(Tokens(f"{lines_above}\n{rest}", label), job_count, machine_count, label)
    return shop_of_jobs(jobs, machine_count, notes)


def _read_jobs(tokens: Tokens, job_count: int, machine_count: int, label: str) -> list[Job]:
    """Read each job's number of operations, and then each of its operations."""
    jobs = []
    used: set[int] = set()
    operation_count = option_count = 0
    for number in range(1, job_count + 1):
        steps = tokens.whole(f"job {number}'s number of operations", 1, limits.OPERATIONS_IN_PLAN)
        job = []
        for step in range(1, steps + 1):
            times = _read_times(tokens, machine_count, f"job {number}, operation {step}")
            used |= times.keys()
            if {0, machine_count} <= used:
                raise tokens.error(
                    f"has both machine 0 and machine {machine_count}, but announces {machine_count} machines; "
                    "count them from 0 or from 1 throughout"
                )
            job.append(times)
        jobs.append(job)
        operation_count += len(job)
        option_count += sum(map(len, job))
        limits.require_within(operation_count, limits.OPERATIONS, "operations so far", label)
        limits.require_within(option_count, limits.OPTIONS, "options so far", label)
    tokens.finish(f"the {job_count} jobs that the first line announces")
    return jobs


def _read_times(tokens: Tokens, machine_count: int, place: str) -> Times:
    """Read one operation: how many machines can do it, and then each of them with its time."""
    times: Times = {}
    for _ in range(tokens.whole(f"{place}: the number of machines", 1, machine_count)):
        machine = tokens.whole(f"{place}: a machine", 0, machine_count)
        if machine in times:
            raise tokens.error(f"{place}: machine {machine} is listed twice; keep one of its times")
        times[machine] = tokens.amount(f"{place}: a time")
    return times


def _lines_of_numbers(text: str) -> list[list[str]]:
    """Return the words of each line that is no comment, or nothing if the text has more than numbers and spaces."""
    if not re.match(r"\s*(?:#|[0-9]+[ \t]+[0-9])", text[:1000]):
        return []
    bare = _uncommented(text)
    if re.search(r"[^0-9.\s]", bare):
        return []
    return [line.split() for line in bare.splitlines() if line.strip()]


def _uncommented(text: str) -> str:
    """Empty each line that begins with `#`."""
    return re.sub(r"(?m)^[ \t]*#.*", "", text)
