"""Choosing one column for each role, from its header and from what it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby, pairwise

from ...instances.text import listed
from ..questions import column_option
from .columns import Columns, Form, step_number
from .dates import has_clock, has_date
from .header import Header
from .numbers import is_number
from .sheet import Row, Unusable
from .splitting import ARROW, Splitter
from .times import LOT, STANDARD_FORMATS, basis_of, is_unit
from .vocabulary import DOUBTFUL_DEMAND, MERE_DATE, PLAN_COUNTER, QUANTITY, is_unrelated, meaning, squeezed


def choose_columns(header: Header, rows: list[Row], notes: list[str]) -> Columns | None:
    """Settle every role, and say what was preferred. None if the likeliest column of machines holds none.

    Where several columns name a job or a plan, `rows` are replaced by copies that have the whole name in the first.
    """
    return _Chooser(header, rows, notes).choose()


class _Chooser:
    def __init__(self, header: Header, rows: list[Row], notes: list[str]) -> None:
        assert header.part is not None
        self.header, self.rows, self.notes = header, rows, notes
        self.columns = Columns(header.machine_role() or "machine", header.machine_columns(), header.part)
        self.taken = set(self.columns.machines if self.columns.machine_role == "steps" else ())

    def choose(self) -> Columns | None:
        columns = self.columns
        columns.status = self.header.first("status")
        if columns.machine_role != "steps":
            if (machine := self._take(columns.machine_role, self._machine_candidates())) is None:
                return None
            columns.machines = [machine]
        self._choose_part_and_job()
        if columns.job is None:
            self._choose_plan()
        columns.form = self._form()
        if columns.form == "long":
            self._choose_operation()
            if columns.machine_role != "steps":
                columns.machines += self._free("alternatives")
            if columns.job is None and self._is_log():
                columns.job, columns.plan = columns.part, None
            if columns.job is not None:
                self._choose_start()
        self._choose_times()
        self._choose_demand()
        return columns

    def _cells(self, column: int | None) -> list[str]:
        return [row.at(column) for row in self.rows]

    def _sample(self, column: int) -> str:
        return next((row.at(column) for row in self.rows if row.at(column)), "")

    def _free(self, role: str) -> list[int]:
        """The role's candidates that no other role has, and that are not empty throughout."""
        return [at for at in self.header.candidates.get(role, ()) if at not in self.taken and self._sample(at)]

    def _take(self, role: str, columns: list[int], because: str = "") -> int | None:
        if len(columns) > 1:
            others = listed(map(self.header.title, columns[1:]))
            self.notes.append(
                f"Took {self.header.title(columns[0])} as the {role}, not {others}{because} "
                f"({column_option(role)} changes that)."
            )
        self.taken.update(columns[:1])
        return columns[0] if columns else None

    def _varies(self, column: int, keys: Iterable[object]) -> bool:
        """Whether two rows with the same key have different values in the column."""
        first: dict[object, str] = {}
        cells = zip(keys, self._cells(column), strict=True)
        return any(cell and first.setdefault(key, cell) != cell for key, cell in cells)

    def _parts(self) -> list[str]:
        return [part for part, _ in self.columns.keys(self.rows)]

    def _machine_candidates(self) -> list[int]:
        role = self.columns.machine_role
        columns = self._free(role) or self.header.candidates[role][:1]
        if role == "routing" and role not in self.header.mapped:
            return [column for column in columns if self._holds_routings(column)]
        if self.header.first("job") is not None:  # Beside a log's machines, a resource is a person.
            columns.sort(key=lambda at: squeezed(self.header.row.at(at)) == "resource")
        # An export that has both machines and groups of them names the machine only here and there.
        return sorted(columns, key=lambda at: self._cells(at).count("")) if len(columns) > 1 else columns

    def _holds_routings(self, column: int) -> bool:
        """Route and Sequence also head the names of plans and the numbers of steps, which list nothing."""
        cells = self._cells(column)
        if self._further_steps(column) or not any(cells) or any(isinstance(cell, Unusable) for cell in cells):
            return True
        splitter = Splitter(cells, lambda _: False, routings=True)
        lists = [steps for cell in set(cells) if len(steps := splitter.steps(cell)) > 1]
        if not splitter.is_weak or all(is_number(step) for steps in lists for step in steps):
            return bool(lists)
        # Only spaces or dashes part the words, so they may be one name.
        parts = self._parts()
        is_one_each = len(set(parts)) == len(parts)
        is_distinct = len(set(zip(parts, cells, strict=True))) == len(parts)
        return is_one_each or (is_distinct and (self.header.rank("routing", column) or 0) < 2)

    def _further_steps(self, column: int) -> list[int]:
        """The columns with no title after the last that has one."""
        width = max((len(row.cells) for row in self.rows), default=0)
        return list(range(column + 1, width)) if column == len(self.header.row.cells) - 1 else []

    def _choose_part_and_job(self) -> None:
        columns, header = self.columns, self.header
        parts, jobs = self._free("part"), self._free("job")
        if "part" not in header.mapped:
            # Beside a column of parts, Job is the order. Job name is no such column.
            true_parts = [at for at in parts if not squeezed(header.row.at(at)).startswith("job")]
            parts = true_parts if true_parts or header.mapped.get("job") else parts
        if "job" in header.mapped:
            columns.job = self._join("job", header.candidates["job"])
        if (part := self._take("part", parts)) is not None:
            columns.part = part
        self.taken.add(columns.part)
        if "job" not in header.mapped and part is not None and header.rank("job", part) is None:
            steps = [at for at in jobs if self._numbers_steps(at)]
            header.candidates.setdefault("operation", []).extend(steps if "operation" not in header.mapped else ())
            # A column that is different in every row names bookings, if there is another.
            jobs = sorted(set(jobs) - set(steps), key=lambda at: (self._is_unique(at), jobs.index(at)))
            columns.job = self._take("job", jobs)

    def _is_unique(self, column: int) -> bool:
        return len(set(self._cells(column))) == len(self.rows)

    def _numbers_steps(self, column: int) -> bool:
        """Order also heads the order of steps. Those numbers come back in every part, and seldom within one."""
        is_long = self.columns.machine_role not in ("routing", "steps")
        if squeezed(self.header.row.at(column)) != "order" or not is_long or not self._sample(column).isdigit():
            return False
        cells, parts = self._cells(column), self._parts()
        pairs = len(set(zip(parts, cells, strict=True)))
        is_shared = pairs > len(set(cells)) or len(set(parts)) == 1
        return all(cell.isdigit() for cell in cells if cell) and is_shared and 1.5 * pairs > len(cells)

    def _choose_plan(self) -> None:
        header, candidates = self.header, self._free("plan")
        if "plan" not in header.mapped:
            counters = [at for at in candidates if header.rank("plan", at) == PLAN_COUNTER]
            named = self._take("plan", [at for at in candidates if at not in counters])
            candidates = [] if named is None else [named]
            candidates += [at for at in counters if self._varies(at, self._parts())]
        self.columns.plan = self._join("plan", candidates)

    def _join(self, role: str, columns: list[int]) -> int | None:
        """The first of the columns, after it has been given what all of them say."""
        self.taken.update(columns)
        if len(columns) > 1:
            self.columns.joined[role] = columns[1:]
            above = dict.fromkeys(columns, "")
            for index, row in enumerate(self.rows):
                if given := {at: row.at(at) for at in columns if row.at(at)}:
                    above |= given
                    cells = row.cells + [""] * (columns[0] + 1 - len(row.cells))
                    cells[columns[0]] = " / ".join(above.values())
                    self.rows[index] = Row(row.number, cells)
        return columns[0] if columns else None

    def _form(self) -> Form:
        header, columns = self.header, self.columns
        role, column = columns.machine_role, columns.machines[0]
        has_operations = bool(self._free("operation") or self._free("operation-name"))
        if role == "steps":
            by_machine = squeezed(header.row.at(column)).startswith(("machine", "resource"))
            if by_machine and has_operations and "steps" not in header.mapped:
                self.notes.append(f"Read {listed(map(header.title, columns.machines))} as alternative machines.")
                return "long"
            return "steps"
        if role == "routing" and (further := self._further_steps(column)):
            columns.machines += further
            self.notes.append(f"Read the columns after {header.title(column)} as its further steps.")
            return "steps"
        if role != "machine" or has_operations:
            return "routing" if role == "routing" else "long"
        cells = set(self._cells(column))
        if any(map(ARROW.search, cells)):
            return "routing"
        listing = any(re.search(r"[,;]|^\d+-\d+-\d", cell) and cell[0] not in "[({" for cell in cells)
        if listing and len(set(columns.keys(self.rows))) == len(self.rows):
            self.notes.append(
                f"Read each list under {header.title(column)} as a whole routing "
                f"({column_option('alternatives')} reads it as alternatives)."
            )
            return "routing"
        return "long"

    def _choose_operation(self) -> None:
        """Numbers before names, then the column that tells most rows apart."""
        columns, found, because = self.columns, self._free("operation"), ""
        if len(found) > 1:
            keys = columns.keys(self.rows)
            scores = {column: self._score(column, keys) for column in found}
            found.sort(key=scores.__getitem__)
            best, second = scores[found[0]], scores[found[1]]
            because = ", which repeats" if len(found) == 2 and best[:2] == second[:2] and best[2] < second[2] else ""
        names = self._free("operation-name")
        words = [at for at in found[1:] if step_number(self._sample(at)) is None]
        columns.operation = self._take("operation", [at for at in found if at not in words] or names, because)
        names = [at for at in names if at != columns.operation]
        columns.operation_name = self._take("operation-name", names)
        if columns.operation_name is None and "operation-name" not in self.header.mapped:
            columns.activity = self._take("operation-name", words)

    def _score(self, column: int, keys: list[tuple[str, str]]) -> tuple[bool, bool, int, int, bool]:
        cells = self._cells(column)
        steps = list(zip(keys, cells, strict=True))
        is_named = not all(re.search(r"\d", cell) for cell in set(cells) if cell)
        is_unordered = any(a[0] == b[0] and _falls(a[1], b[1]) for a, b in pairwise(steps))
        runs = sum(1 for _ in groupby(steps))
        return is_named, self.header.rank("operation", column) != 0, -len(set(steps)), runs, is_unordered

    def _is_log(self) -> bool:
        """With no order column beside the parts, it takes start times, or a job that books an operation twice."""
        header, columns = self.header, self.columns
        if header.mapped.get("job") == "":
            return False
        starts = [at for at in self._starts() if (header.rank("start", at) or 0) < MERE_DATE]
        if header.mapped.get("start") or any(self._varies(at, self._parts()) for at in starts):
            return True
        if columns.operation is None or "job" not in meaning(header.row.at(columns.part)).ranks:
            return False
        named = (columns.operation, columns.operation_name, columns.activity, columns.machines[0])
        bookings = zip(columns.keys(self.rows), *map(self._cells, named), strict=True)
        booked = [booking for booking in bookings if booking[1] and booking[-1]]
        return len(set(booked)) < len(booked)

    def _starts(self) -> list[int]:
        """The columns that could say when a row began, those with no gaps first."""
        samples = {at: self._sample(at) for at in self._free("start")}
        found = [at for at, cell in samples.items() if has_date(cell) or has_clock(cell) or is_number(cell)]
        if "start" not in self.header.mapped:
            found += [at for at in self._free("time") if has_date(self._sample(at))]
        return sorted(found, key=lambda at: "" in self._cells(at)) if len(found) > 1 else found

    def _choose_start(self) -> None:
        """A date, the time of day if that has a column of its own, and the end to settle ties."""
        header, start = self.header, self._free("start")
        if "start" not in header.mapped:
            found = self._starts()
            start = [at for at in found if has_date(self._sample(at))][:1]
            if not start or not has_clock(self._sample(start[0])):
                # Date, then Time, is the time of day.
                beside = [at for at in self._free("time") if [at - 1] == start and "time" not in header.mapped]
                beside = [at for at in beside if squeezed(header.row.at(at)) == "time"]
                clocks = found + [at for at in beside if has_clock(self._sample(at))]
                start += [at for at in clocks if not has_date(self._sample(at))][:1]
            ends = [at for at in self._free("end") if has_date(self._sample(at)) and all(self._cells(at))]
            start += ends[:1]
        self.columns.start = start
        self.taken.update(start)

    def _choose_times(self) -> None:
        columns, header = self.columns, self.header
        if "time" not in header.mapped:
            found = self._free("actual-time") * (columns.job is not None) + self._free("time")
            header.candidates["time"] = [at for at in dict.fromkeys(found) if not is_unit(self._sample(at))]
        columns.times, columns.rates = self._by_step("time"), self._by_step("rate")
        if "setup" in header.mapped:
            columns.setup = self._take("setup", self._free("setup"))
        time = columns.times[0]
        is_actual = time in header.candidates.get("actual-time", ())
        if time is not None and (not is_actual or "per" in header.mapped):
            columns.per = self._take("per", self._free("per"))
        self._choose_units()
        worded = (at for at in (columns.per, columns.units.get(time)) if at is not None)
        said = {header.row.at(time), header.mapped.get("per", ""), *(cell for at in worded for cell in self._cells(at))}
        if columns.setup is not None or any(basis_of(STANDARD_FORMATS.get(text, text)).pieces == LOT for text in said):
            columns.lot = header.first("lot")

    def _choose_units(self) -> None:
        """A column of nothing but units is that of the times before it. The only one is that of the run times."""
        columns, titles = self.columns, self.header.row.cells
        units = [at for at in range(len(titles)) if at not in self.taken and is_unit(self._sample(at))]
        units = [at for at in units if all(map(is_unit, set(self._cells(at)) - {""}))]
        columns.units = {at: at + 1 for at in (*columns.times, columns.setup) if at is not None and at + 1 in units}
        if columns.times[0] is not None and len(units) == 1 and not columns.units:
            before = titles[units[0] - 1]
            if not is_unrelated(before) and meaning(before).ranks.keys().isdisjoint(["setup", "time", "rate"]):
                columns.units[columns.times[0]] = units[0]

    def _by_step(self, role: str) -> list[int | None]:
        numbered = self.header.numbered.get(role, {})
        if self.columns.machine_role == "steps" and numbered:
            return [numbered.get(step) for step in sorted(self.header.numbered["steps"])]
        return [self._take(role, self._free(role))]

    def _choose_demand(self) -> None:
        columns, header = self.columns, self.header
        found = self._free("demand")
        if columns.job is not None and "demand" not in header.mapped:
            if "completed" in header.mapped:
                found = []
            else:  # A log's volumes are the pieces of its orders, and a forecast counts only where it has none.
                found = self._free("order-quantity") + sorted(
                    found, key=lambda at: header.rank("demand", at) != QUANTITY
                )
            found = list(dict.fromkeys(found))
            if len(found) > 1:
                keys = columns.keys(self.rows)
                found.sort(key=lambda at: self._varies(at, keys))
        elif "demand" not in header.mapped:
            found = found or self._free("order-quantity")
            for column in [at for at in found if header.rank("demand", at) in (DOUBTFUL_DEMAND, None)]:
                if self._varies(column, self._parts()):
                    self.notes.append(f"Did not take {header.title(column)} as the demand: it varies within a part.")
                    found.remove(column)
        columns.demand = self._take("demand", found)
        if columns.job is not None and columns.demand is None and header.mapped.get("demand") != "":
            columns.completed = self._take("completed", self._free("completed"))


def _falls(earlier: str, later: str) -> bool:
    return earlier.isdecimal() and later.isdecimal() and float(earlier) > float(later)
