"""What the benchmark formats of job shop scheduling share: each job is a part with one plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..instances.text import listed

# The time that an operation takes on each machine that can do it, by the machine's number.
Times = dict[int, float]
Job = list[Times]


def shop_of_jobs(jobs: Sequence[Job], machine_count: int, notes: list[str]) -> dict[str, Any]:
    """Return the machines and parts in their JSON form. Machines count from 1, or from 0 if a job uses machine 0."""
    used = {machine for job in jobs for times in job for machine in times}
    notes.append(
        "Assumed a demand of 1 for each job and a rate of 1. To change them, convert the file to a workbook and edit "
        "that."
    )
    numbers = range(1, machine_count + 1)
    if 0 in used:
        numbers = range(machine_count)
        notes.append("The file counts its machines from 0, so their names here begin at 0 too.")
    if unused := [f"M{machine}" for machine in numbers if machine not in used]:
        notes.append(
            f"No job uses {listed(unused)}. Every machine that the file declares still gets a location and a cell."
        )
    return {
        "machines": [{"name": f"M{machine}"} for machine in numbers],
        "parts": [_part(number, job) for number, job in enumerate(jobs, 1)],
    }


def _part(number: int, job: Job) -> dict[str, Any]:
    """Return the job as a part in its JSON form, with a demand and rates of 1."""
    operations = []
    for step, times in enumerate(job, 1):
        options = [{"machine": f"M{machine}", "time": time, "rate": 1} for machine, time in times.items()]
        operations.append({"name": str(step), "options": options})
    return {"name": f"J{number}", "demand": 1, "plans": [{"name": "1", "operations": operations}]}
