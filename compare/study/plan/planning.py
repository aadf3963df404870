"""Which runs a study consists of, and the budget of each.

A *case* is one shop as it is solved, and a *variant* is a method with its parameters. A case's *reference* is what its
gaps are measured to: an optimum or a bound, for which an exact method is run. A user's method may take the *evaluator*,
a cost function that counts its calls.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ....instances.errors import InputError
from ....instances.text import listed, option, suggestion
from ....instances.version import VERSION
from ...solving.auto import DEFAULT_SECONDS
from ..grouping_problem import GroupingProblem
from ..problem import Problem
from ..shop_problem import ShopProblem
from ..user_methods.loading import SUPPLIED, Signature
from ..user_methods.packing import PackedMethod, name_of, pack
from ..user_methods.supervisor import signature_of
from .cases import Case, cases_of
from .settings import MOST_RUNS, MOST_SECONDS, Limits, MethodEntry, Settings, is_user_method
from .sweep import sweep_size
from .tasks import Identity, Task

# An exact method's time limit, unless one is given.
EXACT_SECONDS = 60.0
# The words for a reference that runs no method.
NO_PROVER = ("bound", "none")

# A user's method always has a time limit, or one that never returns would hang the study.
# This is the default for one that takes no evaluator.
USER_SECONDS = 10.0
# This is the default budget of one that takes the evaluator.
USER_EVALUATIONS = 50_000
# A budget of evaluations comes with a time limit of this much for each,
SAFETY_SECONDS_PER_EVALUATION = 0.0005
# and of at least this much in all.
LEAST_SAFETY_SECONDS = 30.0


class Variant(NamedTuple):
    """A method with its parameters, under the name that the tables show."""

    label: str
    entry: MethodEntry
    exact: bool = False
    user_method: PackedMethod | None = None
    signature: Signature | None = None


class PlannedRun(NamedTuple):
    """A row of the study's results. Rows with equal tasks share one run."""

    case: Case
    variant: Variant
    task: Task


@dataclass
class StudyPlan:
    """The cases of a study, its runs, and the runs that look for its references."""

    settings: Settings
    cases: list[Case] = field(default_factory=list)
    runs: list[PlannedRun] = field(default_factory=list)
    references: dict[str, Task] = field(default_factory=dict)  # by fingerprint
    notes: list[str] = field(default_factory=list)

    def tasks(self) -> list[Task]:
        """List each distinct run once, the references first."""
        tasks = [*self.references.values(), *(run.task for run in self.runs)]
        return list({task.key: task for task in tasks}.values())


def plan_study(settings: Settings) -> StudyPlan:
    """List a run for each case, variant and seed, and one for each reference that is still to be proved.

    The methods and the shops are loaded here, so that whatever is wrong is refused before any time is spent.
    """
    variants = _variants(settings)
    _require_few_runs(variants, settings)
    plan = StudyPlan(settings)
    plan.cases = cases_of(settings, plan.notes)
    for case in plan.cases:
        _require_known_methods(case, variants)
        if settings.reference not in NO_PROVER and not _comes_proved(case):
            plan.references.setdefault(case.problem.fingerprint, _reference_task(case, settings))
        for variant in variants:
            _add_runs(plan, case, variant)
    plan.notes = list(dict.fromkeys(plan.notes))
    return plan


def _variants(settings: Settings) -> list[Variant]:
    """Load the study's methods, or the default ones, and refuse two with one name."""
    kind: type[Problem] = GroupingProblem if settings.on_matrices else ShopProblem
    entries = settings.methods or [MethodEntry(method=name) for name in kind.default_methods]
    variants = [_variant(entry, kind) for entry in entries]
    for label, count in Counter(variant.label for variant in variants).items():
        if count > 1:
            raise InputError(f"methods: two are called '{label}'; leave one out, or give each its own name")
    return variants


def _require_few_runs(variants: Sequence[Variant], settings: Settings) -> None:
    """Refuse a study with too many runs. This comes before its shops are loaded, which might exhaust the memory."""
    cases = len(settings.shops) * sweep_size(settings)
    runs = cases * sum(len(_seeds(variant, settings)) for variant in variants)
    if runs > MOST_RUNS:
        remedy = "use fewer shops, points of the sweep, methods or seeds"
        # The product of many axes can have more digits than Python will print.
        count = f"{runs:,}" if runs < 10**15 else "over 10^15"
        raise InputError(f"the study has {count} runs, but the limit is {MOST_RUNS:,}; {remedy}")


def _seeds(variant: Variant, settings: Settings) -> Sequence[int]:
    """Return the seeds that a method is run with. An exact method needs only the first."""
    return settings.seeds[:1] if variant.exact else settings.seeds


def _require_known_methods(case: Case, variants: Sequence[Variant]) -> None:
    """Refuse parameters that a shop gives to a method that the study does not have."""
    known = [name for variant in variants for name in (variant.label, variant.entry.method) if isinstance(name, str)]
    for name in case.entry.parameters:
        if name not in known:
            raise InputError(f"parameters.{name}: the study has no such method{suggestion(name, known)}", case.label)


def _add_runs(plan: StudyPlan, case: Case, variant: Variant) -> None:
    """Add a method's runs on a case. Where it is unfit, a default method is left out and a named one is refused."""
    is_named = plan.settings.methods is not None
    objection = None
    if variant.user_method is None:
        objection = case.problem.objection(case.problem.method(variant.entry.method), is_named)
    if objection is None:
        plan.runs += _runs(case, variant, plan)
    elif is_named:
        raise InputError(objection, case.label)
    else:
        plan.notes.append(f"{variant.label} is left out of {case.label}: {objection}.")


def _variant(entry: MethodEntry, kind: type[Problem]) -> Variant:
    """Label a method, and look it up if it is built in, or pack it and read its signature if it is a user's."""
    named = entry.method if isinstance(entry.method, str) else name_of(entry.method)
    label = entry.name or ":".join([named, *(f"{name}={value}" for name, value in entry.parameters.items())])
    if not is_user_method(entry.method):
        return Variant(label, entry, exact=kind.method(entry.method).exact)
    packed = pack(entry.method)
    return Variant(label, entry, user_method=packed, signature=signature_of(packed))


def _comes_proved(case: Case) -> bool:
    """Say whether the case came with a solution that is optimal, because it meets a bound that needs no solver."""
    if case.known is None:
        return False
    objective = case.problem.objective
    value = objective.value(case.known.result)
    bound = case.problem.plain_bound()
    return value is not None and bound is not None and objective.same(value, bound)


def _reference_task(case: Case, settings: Settings) -> Task:
    """Make the task that looks for a case's optimum, and refuse a method that cannot prove one."""
    provers = [name for name, method in case.problem.methods.items() if method.exact]
    if settings.reference not in provers:
        raise InputError(f"reference: must be one of {listed([*provers, *NO_PROVER])}, not '{settings.reference}'")
    method = case.problem.method(settings.reference)
    if objection := case.problem.objection(method, named=True):
        raise InputError(f"reference: {objection}", case.label)
    identity = Identity(
        role="reference",
        version=VERSION,
        fingerprint=case.problem.fingerprint,
        method=method.name,
        parameters=method.parameters().to_dict(),
        seed=0,
        time_limit=settings.reference_time_limit or DEFAULT_SECONDS,
        threads=settings.threads,
    )
    return Task(identity, case.problem, case.recorded, f"{case.label}: reference")


def _runs(case: Case, variant: Variant, plan: StudyPlan) -> list[PlannedRun]:
    """Plan a method's runs on a case, one for each seed."""
    settings = plan.settings
    packed = variant.user_method
    parameters = _parameters(case, variant)
    limits = _limits(variant, [variant.entry, case.entry, settings], plan.notes)
    runs = []
    for seed in _seeds(variant, settings):
        identity = Identity(
            version=VERSION,
            fingerprint=case.problem.fingerprint,
            method=variant.entry.method if packed is None else packed.function,
            code=None if packed is None else packed.digest,
            parameters=parameters,
            seed=seed,
            time_limit=limits.time_limit,
            evaluations=limits.evaluations,
            # A heuristic's design may depend on its thread count, which must therefore not depend on the machine.
            threads=settings.threads or (None if variant.exact else 1),
        )
        task = Task(identity, case.problem, case.recorded, f"{case.label}: {variant.label}", packed)
        runs.append(PlannedRun(case, variant, task))
    return runs


def _parameters(case: Case, variant: Variant) -> dict[str, Any]:
    """Merge and validate a method's parameters on a case.

    There are three sources, and a later one wins: the shop's parameters under the method's name, the variant's own, and
    the shop's parameters under the variant's label.
    """
    entry = variant.entry
    given: dict[str, Any] = {}
    if isinstance(entry.method, str):
        given.update(case.entry.parameters.get(entry.method, {}))
    given.update(entry.parameters)
    if variant.label != entry.method:
        given.update(case.entry.parameters.get(variant.label, {}))
    if variant.signature is not None:
        return _user_parameters(variant.label, variant.signature, given)
    return case.problem.method(entry.method).parameters(given).to_dict()


def _limits(variant: Variant, sources: list[Limits], notes: list[str]) -> Limits:
    """Take a method's budget from the first of these sources that has one. An exact method heeds only time limits."""
    if variant.exact:
        return Limits(time_limit=next((each.time_limit for each in sources if each.time_limit), EXACT_SECONDS))
    given = next((each for each in sources if each.time_limit or each.evaluations), Limits())
    # Only a user's method has a signature.
    if variant.signature is None:
        return Limits(time_limit=given.time_limit, evaluations=given.evaluations)
    return _user_limits(variant.label, variant.signature, given, notes)


def _user_limits(label: str, signature: Signature, given: Limits, notes: list[str]) -> Limits:
    """Give a user's method a time limit in any case, and a budget of evaluations only if it takes the evaluator."""
    if "evaluator" not in signature.keywords:
        if given.time_limit is None:
            notes.append(
                f"{label} takes no evaluator as an argument, so its evaluations cannot be counted. Each of its runs "
                f"gets {USER_SECONDS:g} s, which you can change with {option('time_limit')}."
            )
        return Limits(time_limit=given.time_limit or USER_SECONDS)
    if given.time_limit is not None:
        return Limits(time_limit=given.time_limit, evaluations=given.evaluations)
    evaluations = given.evaluations or USER_EVALUATIONS
    seconds = max(LEAST_SAFETY_SECONDS, SAFETY_SECONDS_PER_EVALUATION * evaluations)
    return Limits(time_limit=min(seconds, MOST_SECONDS), evaluations=evaluations)


def _user_parameters(label: str, signature: Signature, given: dict[str, Any]) -> dict[str, Any]:
    """Check the parameters of a user's method against its signature, and return them as a record will hold them."""
    problems = [f"needs a value for its parameter '{name}'" for name in signature.required if name not in given]
    for name, value in given.items():
        problems += _problems_of_parameter(name, value, signature)
    if problems:
        raise InputError(problems, label)
    return json.loads(json.dumps(given))


def _problems_of_parameter(name: str, value: Any, signature: Signature) -> Iterator[str]:
    """Yield why a user's method cannot be given this parameter, or why its value cannot be recorded."""
    known = [keyword for keyword in signature.keywords if keyword not in SUPPLIED]
    if name in ("shop", *SUPPLIED):
        yield f"'{name}' is set by the study, and cannot be a parameter"
    elif name not in known and not signature.takes_any:
        yield f"has no parameter '{name}'{suggestion(name, known)}; it has {listed(known) or 'none'}"
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        yield f"parameter '{name}' must be a finite number, text or a list of them, to be recorded"
