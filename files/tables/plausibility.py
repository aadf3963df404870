"""Readings that no shop would have: machines that are times, and parts that never move."""

from __future__ import annotations

import re
from itertools import filterfalse

from ...instances.text import listed
from ..questions import ANY_HEADER, column_option
from .columns import Form, step_number
from .dates import has_clock
from .doubts import Answers
from .numbers import is_number, readings
from .splitting import NO_MACHINE
from .table import RoutingTable
from .times import basis_of
from .traffic import Parts
from .vocabulary import Role, squeezed

_WITH_UNIT = re.compile(r"(?i)[\d.,]+(?: [hs]| ?(?:sec|second|min|minute|hr|hour)s?)")


def question_machine_names(table: RoutingTable) -> None:
    """Refuse times and titles that stand where machines were expected, unless the user named the column."""
    header = table.header
    columns = table.columns
    if columns.machine_role in header.mapped:
        return
    cells = _machine_cells(table)
    names = set(filterfalse(table.machines.is_declared, set(cells)))
    if {"step1", "step2"} <= set(map(squeezed, names)):
        cause = "has titles such as Step 1 where machines should be; cut the header down to one or two rows"
        table.messages.sheet_problem(table.sheet, cause)
    if columns.form is Form.ROUTING_IN_CELL:
        names = {word for cell in names for word in re.split(r"[-,;>→\s]+", cell) if word}
    if times := sorted(_names_like_times(table, names, len(cells))):
        cause = (
            f"holds numbers such as {listed(times[:3])}, which look like times, not machines; the table must name the "
            "machine of each step"
        )
        if columns.form is Form.ROW_PER_OPTION:
            table.ask(f"{header.title(columns.machines[0])} {cause}", {Role.MACHINE: ANY_HEADER})
        else:
            table.problem(header.row, columns.machines[0], cause)


def question_lack_of_moves(table: RoutingTable, parts: Parts) -> None:
    """Ask about a table of several steps in which nothing moves, since it has nearly always been misread."""
    if _has_moves(parts) or not _should_have_moves(table, parts):
        return
    reason, answer = _why_nothing_moves(table, parts)
    table.ask(f"as the table was read, no part would ever move from one machine to another{reason}", answer)


def _machine_cells(table: RoutingTable) -> list[str]:
    """Return the cells of the columns of machines that are not blank."""
    cells = (row.at(column) for row in table.rows for column in table.columns.machines)
    return [cell for cell in cells if cell not in NO_MACHINE]


def _names_like_times(table: RoutingTable, names: set[str], cell_count: int) -> set[str]:
    """Return the names that seem to be times: fractions, durations, or whole numbers that no machines would have."""
    numeric = set(filter(_is_amount, names))
    fractions = set(filter(_is_fraction, numeric))
    # Among times there may be a word or two, such as tbd.
    has_words = numeric != names
    are_mostly_fractions = 2 * len(fractions) > len(names)
    if has_words and not are_mostly_fractions:
        return set()
    if table.columns.form is Form.ROW_PER_OPTION and table.sheet.delimiter == ",":
        fractions = {name for name in fractions if "," not in name}  # There, 4,5 may be two machines.
    if fractions:
        return fractions
    return names if _are_headed_as_times(table, names, cell_count) else set()


def _is_amount(name: str) -> bool:
    """Tell whether the name is a number, a time on the clock, or a number with a unit of time."""
    return is_number(name) or has_clock(name) or bool(_WITH_UNIT.fullmatch(name))


def _is_fraction(amount: str) -> bool:
    """Tell whether an amount is anything but a whole number."""
    return not is_number(amount) or max(readings(amount).values()) % 1 != 0


def _are_headed_as_times(table: RoutingTable, numbers: set[str], cell_count: int) -> bool:
    """Tell whether whole numbers stand under a unit of time, or are scattered under a title that may head times."""
    title = table.header.row.at(table.columns.machines[0])
    if basis_of(title).unit:
        return True
    # Benchmarks head their processing times Machine 1, Machine 2 or O1, O2.
    may_head_times = table.columns.form is Form.COLUMN_PER_STEP and re.match("machine|o[0-9]", squeezed(title))
    return bool(may_head_times) and _are_scattered(numbers, cell_count)


def _are_scattered(numbers: set[str], cell_count: int) -> bool:
    """Tell whether numbers seldom recur and go far higher than their count, as the numbers of machines do not."""
    highest = max((value for number in numbers for value in readings(number).values()), default=0)
    return len(numbers) > cell_count / 2 and highest > 2 * len(numbers)


def _has_moves(parts: Parts) -> bool:
    """Tell whether some plan has several steps and several machines."""
    for part in parts:
        for plan in part["plans"]:
            steps = plan["operations"]
            if len(steps) > 1 and len({option["machine"] for step in steps for option in step["options"]}) > 1:
                return True
    return False


def _should_have_moves(table: RoutingTable, parts: Parts) -> bool:
    """Tell whether the table seems to have several steps for a part, and could be read in another way.

    Two columns with one machine allow no other reading. Nor do machines that are said to be alternatives or one name.
    """
    header = table.header
    has_one_reading = len(table.machines) == 1 and len(header.row.filled()) == 2
    if has_one_reading or table.columns.machine_role in (Role.ALTERNATIVES, Role.ONE_MACHINE):
        return False
    has_several_rows_for_a_part = len(table.rows) > len(parts)
    has_rival_column_of_parts = len(header.candidates.get(Role.PART, ())) > 1
    return has_several_rows_for_a_part or has_rival_column_of_parts or len(_step_numbers(table)) > 1


def _why_nothing_moves(table: RoutingTable, parts: Parts) -> tuple[str, Answers]:
    """Return the likeliest cause, as the end of a sentence, and the answer that would remove it.

    An answer gives a role to a column. An empty text means no column, and ANY_HEADER one that only the user can name.
    """
    header = table.header
    columns = table.columns
    rows = table.rows
    is_guessed_log = columns.job != columns.part and Role.JOB not in header.mapped
    if columns.job is not None and is_guessed_log and len(set(columns.keys(rows))) == len(rows):
        return f", because each {header.title(columns.job)} has only one row. That column may not hold orders at all", {
            Role.JOB: ""
        }
    if len(table.machines) == 1 or columns.form is not Form.ROW_PER_OPTION:
        return ". Another column may hold the machines", {Role.MACHINE: ANY_HEADER}
    if len(rows) == len(parts):
        return f", because each {header.title(columns.part)} has only one row", {Role.PART: ANY_HEADER}
    if columns.operation is not None and (not columns.is_log or len(_step_numbers(table)) == 1):
        reason = (
            f", because all of a part's rows have the same {header.title(columns.operation)}. The rows may be steps "
            "in row order"
        )
        return f"{reason}. If they are alternative machines for one step, add {column_option(Role.ALTERNATIVES)}", {
            Role.OPERATION: ""
        }
    if columns.plan is not None and all(step_number(row.at(columns.plan)) is not None for row in rows):
        return f". {header.title(columns.plan)} may hold the step numbers", {
            Role.OPERATION: header.reference(columns.plan)
        }
    return ". Another column may tell the steps apart", {Role.OPERATION: ANY_HEADER}


def _step_numbers(table: RoutingTable) -> set[float | None]:
    """Return the different step numbers in the table."""
    return {step_number(row.at(table.columns.operation)) for row in table.rows} - {None}
