"""Job shops in the text forms of the OR-Library, alone or several in a file with prose between them.

In the standard form a line has the numbers of jobs and machines, and then each job has a line with a machine and a
time for each step. In Taillard's form, the jobs' times follow the word Times, and their machines the word Machines.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..instances import limits
from ..instances.errors import InputError
from ..instances.text import counted, listed, option, suggestion
from .job_shops import Job, shop_of_jobs
from .tokens import Tokens

# Either form has a line with only two whole numbers, or one with only the word Times.
_SIGN_OF_EITHER_FORM = re.compile(r"(?im)^[^\S\n]*(?:[0-9]+[^\S\n]+[0-9]+|times)[^\S\n]*(?:#.*)?$")
_WHOLE = re.compile("[0-9]{1,9}")
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
_INSTANCE_NAME = re.compile(r"(?i)[\s#]*instance\s+(\S+)\s*")


class _Line(NamedTuple):
    """A line's number in the file, and its words."""

    number: int
    words: list[str]


@dataclass
class _Block:
    """Lines of numbers with no prose between them, the line of prose above them, and the name last announced."""

    caption: str
    name: str | None
    lines: list[_Line] = field(default_factory=list)


class _Instance(NamedTuple):
    """The line of counts and the lines of the jobs. Only Taillard's form has separate `machine_lines`."""

    name: str | None
    counts: _Line
    job_lines: list[_Line]
    machine_lines: list[_Line] | None = None


class JobShop(NamedTuple):
    """The machines and parts in their JSON form, and the instance's name if it is one of several."""

    data: dict[str, Any]
    name: str | None


def is_orlib(text: str) -> bool:
    """Tell whether the text holds a job shop in either form, even if some of its lines are faulty."""
    return bool(_SIGN_OF_EITHER_FORM.search(text)) and bool(_instances(text))


def parse_orlib(text: str, label: str, wanted: str | None, notes: list[str]) -> JobShop:
    """Read the file's only instance, or the one that has the `wanted` name or number."""
    instances = _instances(text)
    name, instance = _choose(instances, wanted, label)
    counts = _tokens(instance.counts, label)
    job_count = counts.whole("the number of jobs", 1, limits.PARTS)
    machine_count = counts.whole("the number of machines", 1, min(limits.MACHINES, limits.OPERATIONS_IN_PLAN))
    limits.require_within(job_count * machine_count, limits.OPERATIONS, "operations", label)
    _require_a_line_for_each_job(instance, job_count, label)
    jobs = _read_jobs(instance, machine_count, label)
    used = {machine for job in jobs for times in job for machine in times}
    if {0, machine_count} <= used:
        raise counts.error(
            f"announces {machine_count} machines, but the jobs use both machine 0 and machine {machine_count}; "
            "count them from 0 or from 1 throughout"
        )
    return JobShop(shop_of_jobs(jobs, machine_count, notes), name if len(instances) > 1 else None)


def _blocks(text: str) -> list[_Block]:
    """Gather the lines of numbers into blocks. Prose ends a block, but an empty line or a comment does not."""
    blocks = [_Block("", None)]
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split()
        last = blocks[-1]
        if announced := _INSTANCE_NAME.fullmatch(line):
            blocks.append(_Block("", announced[1]))
        elif _is_mostly_numbers(words):
            last.lines.append(_Line(number, words))
        elif words:
            name = None if last.lines else last.name
            blocks.append(_Block(" ".join(words).casefold(), name))
    return [block for block in blocks if block.lines]


def _is_mostly_numbers(words: list[str]) -> bool:
    """Tell a line of data, even one with a slip in it, from a line of prose."""
    numbers = [word for word in words if _NUMBER.fullmatch(word)]
    return 2 * len(numbers) > len(words) and bool(_NUMBER.fullmatch(words[0]))


def _instances(text: str) -> list[_Instance]:
    """Find the instances of both forms, in the order of the file."""
    blocks = _blocks(text)
    instances = []
    for index, block in enumerate(blocks):
        following = blocks[index + 1 : index + 3]
        if [each.caption for each in following] == ["times", "machines"]:
            times, machines = following
            instances.append(_Instance(block.name, block.lines[-1], times.lines, machines.lines))
        else:
            instances += _standard_instances(block)
    return instances


def _standard_instances(block: _Block) -> list[_Instance]:
    """Split a block that begins with a line of counts at each further such line that begins an instance."""
    if not _begins_instance(block.lines, 0):
        return []
    starts = [at for at in range(len(block.lines)) if _begins_instance(block.lines, at)]
    ends = [*starts[1:], len(block.lines)]
    return [
        _Instance(block.name if start == 0 else None, block.lines[start], block.lines[start + 1 : end])
        for start, end in zip(starts, ends, strict=True)
    ]


def _begins_instance(lines: list[_Line], at: int) -> bool:
    """Tell whether this line has two counts, and one of the next two lines is a job that visits each machine once."""
    counts = lines[at].words
    if len(counts) != 2 or not all(map(_WHOLE.fullmatch, counts)):
        return False
    machine_count = int(counts[1])
    return machine_count > 1 and any(_visits_each_once(line, machine_count) for line in lines[at + 1 : at + 3])


def _visits_each_once(line: _Line, machine_count: int) -> bool:
    """Tell whether the line has pairs whose first numbers are all the machines, counted from 0 or from 1."""
    machines = line.words[::2]
    if len(line.words) != 2 * machine_count or not all(map(_WHOLE.fullmatch, machines)):
        return False
    return sorted(map(int, machines)) in (list(range(machine_count)), list(range(1, machine_count + 1)))


def _choose(instances: list[_Instance], wanted: str | None, label: str) -> tuple[str, _Instance]:
    """Return the wanted instance and its name. One with no name of its own is known by its number in the file."""
    names = [instance.name or str(number) for number, instance in enumerate(instances, 1)]
    if wanted is None and len(instances) == 1:
        return names[0], instances[0]
    if wanted is None:
        cause = f"holds {len(instances)} job shops; choose one, as in {option('sheet', names[0])}"
        raise InputError(f"{cause}. They are {listed(names, most=100)}", label)
    for number, (name, instance) in enumerate(zip(names, instances, strict=True), 1):
        if wanted.casefold() in (name.casefold(), str(number)):
            return name, instance
    cause = f"there is no job shop '{wanted}'{suggestion(wanted, names)}"
    raise InputError(f"{cause}; choose among {listed(names, most=100)}", label)


def _require_a_line_for_each_job(instance: _Instance, job_count: int, label: str) -> None:
    """Refuse an instance that has more or fewer lines than it announces jobs."""
    for lines in (instance.job_lines, instance.machine_lines):
        if lines is not None and len(lines) != job_count:
            raise _tokens(instance.counts, label).error(
                f"announces {counted(job_count, 'job')}, but has {counted(len(lines), 'line')} for them; "
                "give each job one line, or correct the count"
            )


def _read_jobs(instance: _Instance, machine_count: int, label: str) -> list[Job]:
    """Read each job's steps. In the standard form, the machines and the times alternate on one line."""
    jobs = []
    for index, line in enumerate(instance.job_lines):
        times = _tokens(line, label)
        machines = times if instance.machine_lines is None else _tokens(instance.machine_lines[index], label)
        job: Job = []
        for step in range(1, machine_count + 1):
            place = f"job {index + 1}, step {step}"
            machine = machines.whole(f"{place}: the machine", 0, machine_count)
            job.append({machine: times.amount(f"{place}: the time")})
        for tokens in (machines, times):
            tokens.finish(f"the {machine_count} steps of job {index + 1}")
        jobs.append(job)
    return jobs


def _tokens(line: _Line, label: str) -> Tokens:
    """Return the numbers of one line."""
    return Tokens(" ".join(line.words), label, line=line.number)
