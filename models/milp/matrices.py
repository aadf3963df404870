"""A linear Pyomo model as matrices. Pyomo's own standard form would load most of SciPy, which takes a second."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.component import ActiveComponent
from pyomo.repn.standard_repn import generate_standard_repn

from .program import Floats, Program


class _Rows(NamedTuple):
    """Linear constraints, as a sparse matrix by rows."""

    sides: list[tuple[float | None, float | None, float]]  # the lower limit, the upper limit and the body's constant
    first_entry: list[int]
    columns: list[int]
    entries: list[float]


class Matrices:
    """The model's `program`, the constant `offset` of its objective, its `variables` by column and its `rows`."""

    def __init__(self, model: Any) -> None:
        self.variables: list[Any] = []
        self._column_of: dict[int, int] = {}
        self.rows: list[Any] = []
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise ValueError(f"it has {len(objectives)} active objectives, and needs one")
        self.objective = objectives[0]
        # Any other kind of component that can be active is a constraint that the matrices would lack.
        self.is_whole_model = not any(
            issubclass(kind, ActiveComponent)
            for kind in model.collect_ctypes(active=True) - {pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix}
        )
        with PauseGC():
            rows = self._read_rows(model)
            objective = generate_standard_repn(self.objective.expr, quadratic=False)
        if not objective.is_linear():
            raise ValueError("its objective is not linear")
        costed_columns = list(map(self.column, objective.linear_vars))
        sense = int(self.objective.sense)
        self.offset = sense * float(objective.constant)
        costs = sense * np.bincount(costed_columns, objective.linear_coefs, len(self.variables)).astype(float)
        self.program = self._program(costs, rows)

    def _read_rows(self, model: Any) -> _Rows:
        """Collect the linear constraints. If there is any other, the matrices are not the whole model."""
        rows = _Rows(sides=[], first_entry=[0], columns=[], entries=[])
        for row in model.component_data_objects(pyo.Constraint, active=True):
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            form = generate_standard_repn(body, quadratic=False)
            if not form.is_linear():
                self.is_whole_model = False
                continue
            self.rows.append(row)
            rows.sides.append((lower, upper, form.constant))
            rows.columns.extend(map(self.column, form.linear_vars))
            rows.entries.extend(form.linear_coefs)
            rows.first_entry.append(len(rows.entries))
        return rows

    def _program(self, costs: Floats, rows: _Rows) -> Program:
        """Put it all into arrays. A missing bound is None, which NumPy reads as NaN, and becomes infinite."""
        row_lower, row_upper, constant = np.array(rows.sides, float).reshape(-1, 3).T
        lowest, highest = np.array([variable.bounds for variable in self.variables], float).reshape(-1, 2).T
        return Program(
            costs=costs,
            lower=np.fmax(lowest, -math.inf),
            upper=np.fmin(highest, math.inf),
            whole=np.array([not variable.is_continuous() for variable in self.variables]),
            row_lower=np.fmax(row_lower - constant, -math.inf),
            row_upper=np.fmin(row_upper - constant, math.inf),
            first_entry=np.array(rows.first_entry),
            entry_column=np.array(rows.columns),
            entry=np.array(rows.entries, float),
        )

    def columns_of(self, assignment: Iterable[tuple[Any, float]]) -> dict[int, float]:
        """Values by column, where they are given by variable."""
        return {self._column_of[id(each)]: value for each, value in assignment if id(each) in self._column_of}

    def load(self, values: Floats) -> None:
        """Set the variables. Values that are nearly whole are made so, or a large cost would magnify the error."""
        rounded = np.rint(values) + 0.0
        values = np.where(self.program.whole | (np.abs(values - rounded) < 1e-10), rounded, values)
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(int(value) if value.is_integer() else value, skip_validation=True)

    def column(self, variable: Any) -> int:
        """Return the variable's column, which is the next free one if it has none yet."""
        column = self._column_of.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column
