"""The shops of a study: read or generated, overridden, swept, and labelled so that no two can be confused.

An *entry* is a shop as the study lists it. *Overrides* are changes to a shop, such as its number of cells. A *sweep*
tries several values of some overrides, and each combination is a *point*. A *case* is one entry at one point. A *given*
value is a published cost or efficacy that the user supplies, for the runs to be compared with.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ....files.designs import published_value
from ....files.matrices import load_matrix, transposed
from ....files.shops import Loaded, load_shop, overridden
from ....instances.design import Design
from ....instances.errors import InputError
from ....instances.generator import generate
from ....instances.grouping.matrix import GroupingRules, Matrix
from ....instances.overrides import Overrides
from ....instances.planted import DEFAULT_HARDNESS, planted
from ....instances.records import Finite, Name, Positive, Record, Whole
from ....instances.shop import Shop
from ....instances.text import option
from ....runtime.run import Run
from ..grouping_problem import GroupingProblem
from ..problem import Problem
from ..shop_problem import ShopProblem
from .published import TABLE_SUFFIXES, Given, published_in
from .settings import Settings, ShopEntry
from .sweep import point_label, sweep_points


class KnownSolution(NamedTuple):
    """A solution that came with a shop, such as a planted design."""

    name: str  # as messages call it
    result: Any  # what the checker made of it


@dataclass(frozen=True)
class Case:
    """One shop as it is solved."""

    label: str
    problem: Problem
    origin: str  # equal for the points of one shop's sweep, and for one shop under two names
    overrides: Overrides
    entry: ShopEntry
    recorded: Overrides  # those that its results save, with any hall that was proposed or read
    given: Given | None = None
    known: KnownSolution | None = None


class _Generated(Record):
    """The arguments of the generator that a study file may give."""

    size_class: Name | None = None
    seed: Whole = 0
    kind: Name = "table2"
    machines: Positive | None = None
    parts: Positive | None = None
    hardness: Finite | None = None


def cases_of(settings: Settings, notes: list[str]) -> list[Case]:
    """Load every shop at every point of the sweep. What the readers assume is added to `notes`."""
    points = sweep_points(settings)
    cases = [case for entry in settings.shops for case in _swept_cases(entry, points, settings, notes)]
    if len({case.problem.objective for case in cases}) > 1:
        raise InputError(f"the matrices have different objectives; choose one with {option('objective')}")
    return list(_told_apart(cases))


def _swept_cases(entry: ShopEntry, points: Sequence[Overrides], settings: Settings, notes: list[str]) -> list[Case]:
    """Make one shop's case for each point of the sweep, with its label and any published value or solution.

    What the file's reader assumed is added to `notes`, once however many points repeat it.
    """
    before_sweep = settings.overrides.updated(entry.overrides)
    is_only_case = len(points) * len(settings.shops) == 1
    cases: list[Case] = []
    already_noted: set[str] = set()
    for point in points:
        case, reader_notes = _load(entry, before_sweep.updated(point), settings)
        label = entry.name or case.label
        if settings.sweep:
            label += f" [{point_label(point)}]"
        notes += [line if is_only_case else f"{label}: {line}" for line in reader_notes if line not in already_noted]
        already_noted.update(reader_notes)
        if cases:
            # Points mostly have the same floor, machines and parts, so one copy of those serves them all.
            case.problem.share_memory(cases[-1].problem)
            # With one origin, the points count as one shop in the significance tests across shops.
            case = replace(case, origin=cases[0].origin)
        # A published value is for the shop before the sweep, so it holds only at points that leave that unchanged.
        cases.append(_with_published(replace(case, label=label), before_sweep, settings, notes))
    return cases


def _load(entry: ShopEntry, overrides: Overrides, settings: Settings) -> tuple[Case, tuple[str, ...]]:
    """Read or generate one case, labelled with its shop's own name, and return it with the reader's notes.

    A *planted* shop is generated around a known optimal design, which the case keeps as its known solution.
    """
    if settings.on_matrices:
        matrix, said = _load_matrix(entry, overrides, settings)
        return Case(matrix.name, GroupingProblem(matrix), matrix.fingerprint(), overrides, entry, overrides), said
    design = None
    if entry.generate is not None:
        shop, design = _generate(entry.generate, overrides)
        loaded = Loaded(shop, overrides=overrides.with_hall_of(shop))
    elif isinstance(entry.shop, Shop):
        loaded = overridden(Loaded(entry.shop), overrides)
    else:
        loaded = load_shop(entry.shop, overrides, entry.read or settings.read)
    problem = ShopProblem(loaded.shop)
    known = KnownSolution("the planted design", _checked(problem, design)) if design else None
    case = Case(loaded.shop.name, problem, problem.fingerprint, overrides, entry, loaded.overrides, known=known)
    return case, (*loaded.reading, *loaded.notes)


def _load_matrix(entry: ShopEntry, overrides: Overrides, settings: Settings) -> tuple[Matrix, tuple[str, ...]]:
    """Read or generate a matrix under the study's rules, and return it with what the reader said.

    The rules are the objective and the limits on cells. An override that is no such rule is refused.
    """
    rules = overrides.to_dict() | settings.model_dump(include={"objective", "residual", "min_parts"}, exclude_none=True)
    if stray := sorted(rules.keys() - GroupingRules.model_fields.keys()):
        raise InputError(f"{option(stray[0])}: is for shops, and a matrix has no floor")
    if isinstance(entry.shop, str):
        matrix, said = load_matrix(entry.shop, None, entry.read or settings.read, bool(settings.transpose))
    else:
        source = _generate(entry.generate, Overrides())[0] if entry.generate is not None else entry.shop
        matrix = source if isinstance(source, Matrix) else Matrix.of_shop(source)
        said = ()
        if settings.transpose:
            matrix = transposed(matrix)
    return matrix.under(matrix.rules.updated(GroupingRules.from_dict(rules))), said


def _generate(arguments: Mapping[str, Any], overrides: Overrides) -> tuple[Shop, Design | None]:
    """Generate a shop, and return it with its optimal design if it is planted."""
    renamed = {"size_class" if key == "class" else key: value for key, value in arguments.items()}
    wanted = _Generated.from_dict(renamed, "generate")
    shop = generate(**wanted.model_dump(exclude_none=True), **overrides.to_dict())
    if wanted.kind != "planted":
        return shop, None
    hardness = DEFAULT_HARDNESS if wanted.hardness is None else wanted.hardness
    # `generate` gives only the shop. The same arguments plant it again, this time with its design.
    return planted(len(shop.machines), len(shop.parts), wanted.seed, hardness, overrides)


def _checked(problem: Problem, solution: Any) -> Any:
    """Pass a solution through the checker, and return the result."""
    return problem.audit(problem.claims(solution, None), Run(), "given")


def _with_published(case: Case, before_sweep: Overrides, settings: Settings, notes: list[str]) -> Case:
    """Attach the entry's published value or solution to the case, or note why it is left out.

    The entry gives a number, a .sln file (a QAPLIB solution, of which only the cost is used), a table of values, or a
    file with a solution. A number is for the shop with the overrides `before_sweep`, and a .sln file for the shop with
    no overrides at all.
    """
    optimal = case.entry.given_optimum is not None
    value = case.entry.given_optimum if optimal else case.entry.given
    if value is None:
        return case
    if not isinstance(value, str):
        return _with_value(case, value, optimal, before_sweep, settings, notes)
    suffix = Path(value).suffix.lower()
    if suffix == ".sln" and not settings.on_matrices:
        return _with_value(case, value, optimal, Overrides(), settings, notes)
    if suffix not in TABLE_SUFFIXES:
        return _with_solution(case, value, notes)
    variant = case.problem.variant()
    found = published_in(value, case.entry.aliases(), variant)
    if found is None:
        notes.append(f"{case.label}: {value} has no value for this problem ({variant}).")
        return case
    # A matrix's row names its limits, and so is about this very point of a sweep.
    about = case.overrides if settings.on_matrices else before_sweep
    return _with_value(case, found.cost, optimal and found.optimal, about, settings, notes)


def _with_solution(case: Case, path: str, notes: list[str]) -> Case:
    """Attach the solution in this file to the case, if it passes the checker."""
    objective = case.problem.objective
    name = f"the {objective.solution_noun} in {Path(path).name}"
    result = _checked(case.problem, case.problem.read_solution(path))
    if objective.value(result) is None:
        notes.append(f"{case.label}: {name} is left out, because it breaks a rule here.")
        return case
    return replace(case, known=KnownSolution(name, result))


def _with_value(
    case: Case, value: float | str, optimal: bool, about: Overrides, settings: Settings, notes: list[str]
) -> Case:
    """Attach a published number, or the cost in a .sln file, unless it was published for another problem.

    `about` has the overrides under which the value holds. If they are not the case's, the shop is loaded with them too,
    and the value is kept only if both have the same fingerprint.
    """
    problem = case.problem
    if about != case.overrides:
        published_case, _ = _load(case.entry, about, settings)
        if published_case.problem.fingerprint != problem.fingerprint:
            notes.append(
                f"{case.label}: the given value is left out, because your options change the problem that it was "
                "published for."
            )
            return case
    if isinstance(value, str):
        value, said = published_value(value, problem.instance)
        notes += said
    if problem.objective.name == "efficacy" and value > 1:
        raise InputError(f"the given efficacy {value:g} is above 1; write a percentage as {value:g}%", case.label)
    return replace(case, given=Given(float(value), optimal))


def _told_apart(cases: list[Case]) -> Iterator[Case]:
    """Add ` #1`, ` #2` and so on to the labels that several cases share, skipping any label that is taken."""
    counts = Counter(case.label for case in cases)
    taken = set(counts)
    for case in cases:
        label = case.label
        number = 0
        while counts[case.label] > 1 and label in taken:
            number += 1
            label = f"{case.label} #{number}"
        taken.add(label)
        yield replace(case, label=label)
