"""The walk through equations (1) to (13). Every count and row is read off the built model."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ...instances.shop import Shop
from ...instances.text import amount, counted
from .content import Formula, Section

MOST_TERMS = 10  # that are shown of a row
MOST_COST_TERMS = 4  # that are shown of a cost
PAPER_VARIABLES = ("M", "X", "Y", "Z", "P", "G")


def equation_sections(shop: Shop, model: Any) -> Iterator[Section]:
    """Yield a section for each step of `script.toml` that applies to the shop, and then one for any rows left over."""
    script = tomllib.loads(Path(__file__).with_name("script.toml").read_text(encoding="utf-8"))
    explained = set()
    for step in script["step"]:
        if "rule" in step and step["rule"] != shop.moves.intracell_rule:
            continue
        yield _section_of(step, model)
        explained.update(_constraint_names(step))
    constraints = model.component_objects(pyo.Constraint)
    left_over = [constraint for constraint in constraints if constraint.name not in explained and len(constraint)]
    if left_over:
        yield _floor_rules(left_over)


def _constraint_names(step: dict[str, Any]) -> list[str]:
    """List the model's constraints that a step of the script explains. A product has two, one from each side."""
    if "product" in step:
        return [f"{step['product']}_at_most", f"{step['product']}_at_least"]
    return step.get("rows", [])


def _section_of(step: dict[str, Any], model: Any) -> Section:
    """Make a step's section: the script's words and formulas, and what they come to in this model."""
    section = Section(step["title"], step["words"], [Formula(*formula) for formula in step["formulas"]])
    if "expression" in step:
        _add_cost(section, model.component(step["expression"]))
    elif "binaries" in step:
        variables = [each for each in model.component_objects(pyo.Var) if each.name in PAPER_VARIABLES]
        section.table = [["variable", "count"], *_names_and_counts(variables)]
    elif "truth_table" in step:
        section.table = _truth_table()
        section.label_columns = 0
    if names := _constraint_names(step):
        new_variable = step.get("product") or step.get("variable")
        _add_rows(section, model, new_variable, [model.component(name) for name in names])
    return section


def _truth_table() -> list[list[str]]:
    """Tabulate the values that the linear rows leave to z, beside the product of two binaries that it stands for."""
    table = [["x", "y", "least z", "greatest z", "x · y"]]
    for x, y in product((0, 1), repeat=2):
        least = max(0, x + y - 1)
        greatest = min(x, y)
        table.append([str(value) for value in (x, y, least, greatest, x * y)])
    return table


def _floor_rules(constraints: list[Any]) -> Section:
    """Make the section that counts the rows of each constraint beyond the paper's, and shows its first."""
    words = "These rows are not in the paper. They enforce this shop's floor rules."
    table = [["family of rows", "rows"], *_names_and_counts(constraints)]
    first_rows = [next(iter(constraint.values())) for constraint in constraints]
    return Section("Floor rules", words, table=table, rows=[_row_text(row) for row in first_rows])


def _names_and_counts(components: list[Any]) -> list[list[str]]:
    """Give each indexed variable or constraint a line of a table, with its name and how many members it has."""
    return [[component.name, f"{len(component):,}"] for component in components]


def _add_cost(section: Section, expression: Any) -> None:
    """Add to the section how many terms a cost has, and the first few."""
    form = generate_standard_repn(expression.expr)
    section.remarks.append(f"For this shop, the sum has {counted(len(form.linear_vars), 'term')}:")
    section.rows.append(_terms_text(form, MOST_COST_TERMS))


def _add_rows(section: Section, model: Any, new_variable: str | None, constraints: list[Any]) -> None:
    """Add to the section how many variables and rows these constraints make, and an example of the rows."""
    variables = "no new variables"
    if new_variable:
        variables = f"{counted(len(model.component(new_variable)), 'variable')} {new_variable}"
    row_count = sum(len(constraint) for constraint in constraints)
    made = f"Here it makes {variables} and {counted(row_count, 'row')}"
    if row_count:
        section.remarks.append(f"{made}, such as:")
        section.rows += [_row_text(row) for row in _example_rows(constraints)]
    else:
        section.remarks.append(f"{made}.")


def _example_rows(constraints: list[Any]) -> list[Any]:
    """Return the last constraint's first row. For a product, the upper rows of the same variable come before it."""
    index = next(iter(constraints[-1]))
    rows = []
    if len(constraints) > 1:
        # A product's upper rows are indexed like its lower row, and then by factor.
        upper = constraints[0]
        rows = [upper[*index, factor] for factor in (1, 2, 3) if (*index, factor) in upper]
    return [*rows, constraints[-1][index]]


def _row_text(row: Any) -> str:
    """Write a row of the model with its variables on the left and its constant on the right."""
    form = generate_standard_repn(row.body)
    if row.equality:
        sign = "="
    elif row.has_ub():
        sign = "≤"
    else:
        sign = "≥"
    limit = row.ub if row.has_ub() else row.lb
    return f"{_terms_text(form, MOST_TERMS)} {sign} {amount(limit - form.constant)}"


def _terms_text(form: Any, most: int) -> str:
    """Write the first `most` terms of a linear form, and say how many more there are."""
    terms = list(zip(form.linear_coefs, form.linear_vars, strict=True))
    words = [_term_text(coefficient, variable) for coefficient, variable in terms[:most]]
    if len(terms) > most:
        words.append(f"+ … ({len(terms) - most:,} more)")
    return " ".join(words).removeprefix("+ ") or "0"


def _term_text(coefficient: float, variable: Any) -> str:
    """Write one term with its sign, such as `- 2 M[1, Saw]`. A factor of 1 is left out."""
    sign = "-" if coefficient < 0 else "+"
    factor = "" if abs(coefficient) == 1 else f"{amount(abs(coefficient))} "
    index = variable.index()
    subscripts = ", ".join(map(str, index)) if isinstance(index, tuple) else str(index)
    return f"{sign} {factor}{variable.parent_component().name}[{subscripts}]"
