"""Readings that no shop would have: machines that are times, and parts that never move."""

from __future__ import annotations

import re
from typing import Any

from ...instances.text import listed
from ..questions import ANY_HEADER
from .columns import step_number
from .dates import has_clock
from .entries import RoutingTable
from .numbers import is_number, readings
from .splitting import NO_MACHINE
from .times import basis_of
from .vocabulary import squeezed

_WITH_UNIT = re.compile(r"(?i)[\d.,]+(?: [hs]| ?(?:sec|second|min|minute|hr|hour)s?)")


def question_machine_names(table: RoutingTable) -> None:
    """Refuse times and titles that stand where machines were expected."""
    header, columns = table.header, table.columns
    names = [row.at(at) for row in table.rows for at in columns.machines if row.at(at) not in NO_MACHINE]
    distinct = {name for name in names if not table.machines.is_declared(name)}
    if columns.machine_role not in header.mapped and {"step1", "step2"} <= set(map(squeezed, distinct)):
        cause = "has titles such as Step 1 where machines should be; a header may take only two rows"
        table.messages.sheet_problem(table.sheet, cause)
    if columns.form == "routing":
        distinct = {word for cell in distinct for word in re.split(r"[-,;>→\s]+", cell) if word}
    numeric = [name for name in distinct if is_number(name) or has_clock(name) or _WITH_UNIT.fullmatch(name)]
    values = {name: max(readings(name).values(), default=0.5) for name in numeric}
    # Among times there may be a word or two, such as tbd.
    is_mixed = len(values) < len(distinct) and 2 * sum(value % 1 > 0 for value in values.values()) <= len(distinct)
    if columns.machine_role in header.mapped or not distinct or is_mixed:
        return
    # In one row's machine, 4,5 may be two machines.
    is_list = columns.form == "long" and table.sheet.delimiter == ","
    odd = sorted(name for name, value in values.items() if value % 1 and not (is_list and "," in name))
    by_machine = columns.form == "steps" and squeezed(header.row.at(columns.machines[0])).startswith("machine")
    is_scattered = len(distinct) > len(names) / 2 and max(values.values()) > 2 * len(distinct)
    if not odd and ((by_machine and is_scattered) or basis_of(header.row.at(columns.machines[0])).unit):
        odd = sorted(distinct)
    if odd:
        cause = (
            f"holds numbers such as {listed(odd[:3])}, which look like times, not machines; the table must name the "
            "machine of each step"
        )
        if columns.form == "long":
            table.ask(f"{header.title(columns.machines[0])} {cause}", {"machine": ANY_HEADER})
        else:
            table.problem(header.row, columns.machines[0], cause)


def question_lack_of_moves(table: RoutingTable, parts: list[dict[str, Any]]) -> None:
    """A table of several steps in which nothing moves has nearly always been misread."""
    header, columns, rows = table.header, table.columns, table.rows
    plans = (plan["operations"] for part in parts for plan in part["plans"])
    if any(len(steps) > 1 and len({o["machine"] for step in steps for o in step["options"]}) > 1 for steps in plans):
        return
    step_numbers = {step_number(row.at(columns.operation)) for row in rows} - {None}
    has_steps = len(rows) > len(parts) or len(step_numbers) > 1 or len(header.candidates.get("part", ())) > 1
    has_one_reading = len(table.machines) == 1 and len(header.row.filled()) == 2
    if not has_steps or has_one_reading or columns.machine_role in ("alternatives", "one-machine"):
        return
    cause = "as read, no part would ever move from one machine to another"
    is_guessed_log = columns.job not in (None, columns.part) and "job" not in header.mapped
    if columns.job is not None and is_guessed_log and len(set(columns.keys(rows))) == len(rows):
        table.ask(f"{cause}, as each {header.title(columns.job)} has one row; it may be no order", {"job": ""})
    elif len(table.machines) == 1 or columns.form != "long":
        table.ask(f"{cause}; another column may hold the machines", {"machine": ANY_HEADER})
    elif len(rows) == len(parts):
        table.ask(f"{cause}, as each {header.title(columns.part)} has one row", {"part": ANY_HEADER})
    elif columns.operation is not None and (columns.job is None or len(step_numbers) == 1):
        cause += f", as all its rows have one {header.title(columns.operation)}; they may be steps in row order"
        table.ask(f"{cause} (if they are alternatives, the machines' role is alternatives)", {"operation": ""})
    elif columns.plan is not None and all(step_number(row.at(columns.plan)) is not None for row in rows):
        table.ask(
            f"{cause}; {header.title(columns.plan)} may number the steps", {"operation": header.reference(columns.plan)}
        )
    else:
        table.ask(f"{cause}; another column may tell the steps apart", {"operation": ANY_HEADER})
