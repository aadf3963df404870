"""The shops of a study: read or generated, overridden, swept, and labelled so that no two can be confused."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

from ....files.designs import published_value
from ....files.matrices import load_matrix, transposed
from ....files.shops import load_shop
from ....instances.design import Design
from ....instances.errors import InputError
from ....instances.generator import generate
from ....instances.grouping.matrix import GroupingRules, Matrix
from ....instances.overrides import EVERY_MACHINE, Overrides
from ....instances.planted import DEFAULT_HARDNESS, planted
from ....instances.records import Finite, Name, Positive, Record, Whole
from ....instances.shop import Shop
from ....instances.text import listed, option, suggestion
from ....runtime.run import Run
from ..grouping_problem import GroupingProblem
from ..problem import Problem
from ..shop_problem import ShopProblem
from .published import TABLE_SUFFIXES, Given, published_in
from .settings import MOST_RUNS, Settings, ShopEntry

SWEEPABLE = [name for name in Overrides.model_fields if name != "relocation"]


@dataclass(frozen=True)
class Case:
    """One shop as it is solved."""

    label: str
    problem: Problem
    origin: str  # equal for the points of one shop's sweep, and for one shop under two names
    overrides: Overrides
    entry: ShopEntry
    given: Given | None = None
    known: tuple[str, Any] | None = None  # a solution that came with it: what to call it, and its checked result


class _Generated(Record):
    size_class: Name | None = None
    seed: Whole = 0
    kind: Name = "table2"
    machines: Positive | None = None
    parts: Positive | None = None
    hardness: Finite | None = None


def cases_of(settings: Settings, notes: list[str]) -> list[Case]:
    """Every shop at every point of the sweep. What the readers assume is added to `notes`."""
    points = _sweep_points(settings)
    cases: list[Case] = []
    for entry in settings.shops:
        fixed, first, heard = settings.overrides.updated(entry.overrides), len(cases), set[str]()
        for point in points:
            case, said = _load(entry, fixed.updated(point), settings)
            label = (entry.name or case.label) + (f" [{_worded(point)}]" if settings.sweep else "")
            prefix = f"{label}: " if len(points) * len(settings.shops) > 1 else ""
            notes += [prefix + line for line in said if line not in heard]
            heard.update(said)
            case = replace(case, label=label, origin=cases[first].origin if len(cases) > first else case.origin)
            cases.append(_with_given(case, fixed, settings, notes))
    if len({case.problem.objective for case in cases}) > 1:
        raise InputError(f"the matrices have different objectives; choose one with {option('objective')}")
    return list(_told_apart(cases))


def _sweep_points(settings: Settings) -> list[Overrides]:
    axes: list[list[dict[str, Any]]] = []
    for name, values in settings.sweep.items():
        if name not in SWEEPABLE:
            raise InputError(f"sweep: cannot vary '{name}'{suggestion(name, SWEEPABLE)}, only {listed(SWEEPABLE)}")
        if isinstance(values, Mapping):
            axes += [[{} if each is None else {name: {key: each}} for each in values[key]] for key in values]
        else:
            axes.append([{name: each} for each in values])
    if math.prod(map(len, axes)) * len(settings.shops) > MOST_RUNS:
        raise InputError(f"sweep: makes more than the {MOST_RUNS:,} runs that a study may have")
    steps = [[Overrides.from_dict(step, "sweep") for step in axis] for axis in axes]
    return list(dict.fromkeys(reduce(Overrides.updated, point, Overrides()) for point in product(*steps)))


def _worded(point: Overrides) -> str:
    def word(name: str, value: Any) -> str:
        if isinstance(value, dict):
            return " ".join(word(name if key == EVERY_MACHINE else f"{name}={key}", value[key]) for key in value)
        items = value if isinstance(value, list) else [value]
        words = [each if isinstance(each, str) else json.dumps(each).removesuffix(".0") for each in items]
        return f"{name}=" + {"grid": "x", "weights": ","}.get(name, "|").join(words or ["none"])

    return " ".join(word(name, value) for name, value in point.to_dict().items()) or "as given"


def _load(entry: ShopEntry, overrides: Overrides, settings: Settings) -> tuple[Case, tuple[str, ...]]:
    """The case under its shop's own name, and what the reader said."""
    if settings.on_matrices:
        matrix, said = _load_matrix(entry, overrides, settings)
        return Case(matrix.name, GroupingProblem(matrix), matrix.fingerprint(), overrides, entry), said
    design, said = None, ()
    if entry.generate is not None:
        shop, design = _generate(entry.generate, overrides)
    elif isinstance(entry.shop, Shop):
        shop = overrides.apply(entry.shop)
    else:
        loaded = load_shop(entry.shop, overrides, entry.read or settings.read)
        shop, said = loaded.shop, (*loaded.reading, *loaded.notes)
    problem = ShopProblem(shop)
    known = ("the planted design", _checked(problem, design)) if design else None
    return Case(shop.name, problem, problem.fingerprint, overrides, entry, known=known), said


def _load_matrix(entry: ShopEntry, overrides: Overrides, settings: Settings) -> tuple[Matrix, tuple[str, ...]]:
    rules = overrides.to_dict() | settings.model_dump(include={"objective", "residual", "min_parts"}, exclude_none=True)
    if stray := sorted(rules.keys() - GroupingRules.model_fields.keys()):
        raise InputError(f"{option(stray[0])}: is for shops, and a matrix has no floor")
    if isinstance(entry.shop, str):
        matrix, said = load_matrix(entry.shop, None, entry.read or settings.read, bool(settings.transpose))
    else:
        source = _generate(entry.generate, Overrides())[0] if entry.generate is not None else entry.shop
        matrix, said = source if isinstance(source, Matrix) else Matrix.of_shop(source), ()
        matrix = transposed(matrix) if settings.transpose else matrix
    return matrix.under(matrix.rules.updated(GroupingRules.from_dict(rules))), said


def _generate(arguments: Mapping[str, Any], overrides: Overrides) -> tuple[Shop, Design | None]:
    renamed = {"size_class" if key == "class" else key: value for key, value in arguments.items()}
    wanted = _Generated.from_dict(renamed, "generate")
    shop = generate(**wanted.model_dump(exclude_none=True), **overrides.to_dict())
    if wanted.kind != "planted":
        return shop, None
    hardness = DEFAULT_HARDNESS if wanted.hardness is None else wanted.hardness
    return planted(len(shop.machines), len(shop.parts), wanted.seed, hardness, overrides)


def _checked(problem: Problem, solution: Any) -> Any:
    return problem.audit(problem.claims(solution, None), Run(), "given")


def _with_given(case: Case, fixed: Overrides, settings: Settings, notes: list[str]) -> Case:
    """A solution is checked. A number is about the shop before the sweep, and a .sln file before any override."""
    entry, problem, optimal = case.entry, case.problem, case.entry.given_optimum is not None
    value = entry.given_optimum if optimal else entry.given
    if value is None:
        return case
    suffix, about = Path(value).suffix.lower() if isinstance(value, str) else None, fixed
    if suffix in TABLE_SUFFIXES:
        if (found := published_in(str(value), entry.aliases(), problem.variant())) is None:
            notes.append(f"{case.label}: {value} has no value for it ({problem.variant()}).")
            return case
        # A matrix's row names its limits, and so is about this very point of a sweep.
        value, optimal, about = found.cost, optimal and found.optimal, case.overrides if settings.on_matrices else fixed
    elif suffix == ".sln" and not settings.on_matrices:
        about = Overrides()
    elif suffix is not None:
        name, read = f"the {problem.objective.solution} in {Path(str(value)).name}", problem.read_solution(str(value))
        if problem.objective.value(result := _checked(problem, read)) is not None:
            return replace(case, known=(name, result))
        notes.append(f"{case.label}: {name} is left out, because it breaks a rule here.")
        return case
    if about != case.overrides and _load(entry, about, settings)[0].origin != problem.fingerprint:
        notes.append(f"{case.label}: the given value is left out, because overrides make this another problem.")
        return case
    cost, said = published_value(value, problem.instance) if isinstance(value, str) else (value, ())
    if problem.objective.name == "efficacy" and cost > 1:
        raise InputError(f"the given efficacy {cost:g} is above 1; write a percentage as {cost:g}%", case.label)
    notes += said
    return replace(case, given=Given(float(cost), optimal))


def _told_apart(cases: list[Case]) -> Iterator[Case]:
    """Shops that share a name are numbered in their order."""
    counts = Counter(case.label for case in cases)
    taken = set(counts)
    for case in cases:
        label, number = case.label, 0
        while counts[case.label] > 1 and label in taken:
            number += 1
            label = f"{case.label} #{number}"
        taken.add(label)
        yield replace(case, label=label)
