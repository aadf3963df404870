"""Every claim about one shop against every other, and the reference that is left standing.

A design that passed the checker is a fact. Bounds, proofs and published values are claims. All that can be false of
them comes down to one test: something is said to be better than a bound. Infeasibility is an infinite bound.
In a hall a run's bound speaks only of the locations on the pitch, so a design with other positions cannot refute it.

The *pitch* is the step between a hall's locations, and the designs that keep to it are the *scope* of its proofs. The
*reference* is the value that gaps are measured to. A *given* value is a published one that the user supplied. The
*plain bound* needs no solver. An objective's `sign` is 1 if less is better, and -1 if more is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, Literal, NamedTuple

from pydantic import Field

from ....instances.gaps import OBJECTIVES, Objective, ReferenceKind
from ....instances.records import Record, is_none
from ....instances.text import amount, listed, option
from ..plan.published import Given

PLAIN_BOUND = "the shortest-move bound"
# Papers print an efficacy to at least four places.
PRINTED_PLACES = range(4, 12)


class CheckedRun(NamedTuple):
    """A run's checked result, under the name that messages give it."""

    who: str
    result: Any
    built_in: bool
    exact: bool
    is_covered: bool = True  # whether proofs speak of its solution, as they do not of positions off a hall's pitch


class Reference(Record):
    """What a shop's gaps are measured to. `kind` is None where nothing was found, or the shop is infeasible."""

    shop: str
    objective: str = "cost"
    kind: ReferenceKind | None = None
    cost: float | None = None
    # "proved" here, "found" here without a proof, or "given" by the user.
    source: Literal["proved", "found", "given"] | None = None
    by: tuple[str, ...] = ()
    best_known: float | None = None
    bound: float | None = None
    unavoidable: float
    given: float | None = None
    infeasible: bool = False
    reason: str | None = None
    # Whether a built-in method's proof or bound was contradicted, so that none is believed.
    disputed: bool = False
    # In a hall: the words for the designs that proofs speak of, and what did better than a proof from outside those.
    scope: str = Field(default="", exclude_if=lambda scope: not scope)
    beyond_scope: str | None = Field(default=None, exclude_if=is_none)

    def sentence(self) -> str:
        """Say in a few sentences what the gaps are measured to, who found or proved it, and what limits that claim."""
        if self.infeasible:
            return f"The problem is infeasible, as proved by {listed(self.by)}: {self.reason}."
        objective = OBJECTIVES[self.objective]
        if self.beyond_scope is not None and not self.disputed:
            return " ".join([self.beyond_scope, *self._about_best_known(objective)])
        doubt = (
            "A proof is contradicted by another result, so no proof is trusted."
            if self.disputed
            else "No optimum was proved."
        )
        if self.kind is None:
            return f"{doubt} No {objective.solution_noun} was found, so there are no gaps."
        if self.kind == "optimum":
            sentences = [f"Gaps are measured from the proved optimum, {amount(self.cost)} (proof: {listed(self.by)})."]
        elif self.kind == "best_known":
            sentences = [doubt, *self._about_best_known(objective)]
        else:
            sentences = [doubt, *self._about_bound(objective)]
        if self.scope and self.bound is not None:
            sentences.append(f"The proofs and bounds cover only designs{self.scope}.")
        if self.given is not None and self.source != "given":
            sentences.append(f"The given value is {amount(self.given)}.")
        return " ".join(sentences)

    def _about_best_known(self, objective: Objective) -> Iterator[str]:
        """Yield the sentences for gaps that are measured to the best known value."""
        origin = ", which was given and is not proved here" if self.source == "given" else f" ({listed(self.by)})"
        yield f"Gaps are measured from the best known {objective.noun}, {amount(self.cost)}{origin}."
        if self.bound is not None:
            yield f"The proved {objective.bound} is {amount(self.bound, objective.bound_rounding)}."

    def _about_bound(self, objective: Objective) -> Iterator[str]:
        """Yield the sentences for gaps that are measured to a bound."""
        bound = amount(self.cost, objective.bound_rounding)
        yield (
            f"Gaps are measured from the {objective.bound}, {bound} (proof: {listed(self.by)}), so the true gaps "
            "are no larger."
        )
        yield f"The best known {objective.noun} is {amount(self.best_known)}."
        # A planted shop is generated around a design that meets this very bound.
        if self.by == (PLAIN_BOUND,):
            yield (
                f"If this is a planted shop that has not been changed, give its optimal design with {option('given')} "
                "to prove the optimum."
            )


class _Statement(NamedTuple):
    """A value that a solution is said to have, or a bound that no solution is said to beat."""

    value: float
    who: str  # the run that it comes from, or nothing for a published value
    wording: str
    is_proof: bool = False  # whether it is a bound from a built-in method
    is_in_scope: bool = True  # whether it is a value of a solution that all proofs speak of
    has_scope: bool = False  # whether it is a bound that speaks only of such solutions


def cross_check(
    label: str,
    runs: Sequence[CheckedRun],
    given: Sequence[Given],
    objective: Objective,
    unavoidable: float,
    scope: str = "",
) -> tuple[Reference, list[str]]:
    """Return the shop's reference, and every contradiction among these runs and published values.

    `scope` has the words for the solutions that the runs' proofs speak of, if those are not all.

    Every bound is tested against the best checked solutions and the published values. The reference then rests on the
    built-in methods' bounds only if none of them is refuted, or beaten from outside its scope.
    """
    best = _best_solution(runs, objective)
    given = [_unrounded(each, best, objective) for each in given]
    published = _published(given, scope)
    bounds = list(_bounds(runs, given, objective))
    evident = _evident_bound(objective, unavoidable)
    found = _solutions_to_test(runs, objective)
    values = [*found, *published]
    contradictions = [*_faults_of_runs(runs), *_refuted_bounds([*bounds, evident], values, objective)]

    proofs = [bound for bound in bounds if bound.is_proof]
    # A published value that is impossible on its face casts no doubt on a proof.
    # Values that come from a run, which `who` names, have passed the checker and always count.
    possible = [value for value in values if value.who or not objective.refutes(value.value, evident.value)]
    disputed = _is_disputed(runs, proofs, possible, objective)
    believable = _unrefuted(published, [evident, *proofs], objective)
    beyond_scope = _beyond_scope([*found, *believable], proofs, objective, scope)
    usable_proofs = [] if disputed or beyond_scope else proofs
    fields = _choose_reference(best, usable_proofs, believable, objective)
    if fields.get("infeasible"):
        fields["reason"] = _reason_for_infeasibility(runs)
    fields |= {
        "shop": label,
        "objective": objective.name,
        "unavoidable": unavoidable,
        "given": objective.best(each.cost for each in given),
        "disputed": disputed,
        "scope": scope,
        "beyond_scope": beyond_scope,
    }
    return Reference.from_dict(fields), [f"{label}: {line}" for line in dict.fromkeys(contradictions)]


def _published(given: Sequence[Given], scope: str) -> list[_Statement]:
    """List the given values. Their solutions are not known, so they may lie outside any scope that proofs have."""
    return [
        _Statement(each.cost, "", f"the given value is {each.cost:.12g}", is_in_scope=not scope)
        for each in dict.fromkeys(given)
    ]


def _solutions_to_test(runs: Sequence[CheckedRun], objective: Objective) -> list[_Statement]:
    """List the best checked solution and, if that is another, the best of those that proofs speak of."""
    covered = [run for run in runs if run.is_covered]
    best = dict.fromkeys([_best_solution(runs, objective), _best_solution(covered, objective)])
    return [each for each in best if each is not None]


def _best_solution(runs: Sequence[CheckedRun], objective: Objective) -> _Statement | None:
    """Return the value of the best checked solution, from the first run that has it; or None if no run has one."""
    run = best_run(runs, objective)
    value = None if run is None else objective.value(run.result)
    if run is None or value is None:
        return None
    if run.built_in and run.result.status == "optimal":
        verb = "proves an optimum of"
    else:
        verb = f"has a checked {objective.solution_noun} whose {objective.noun} is"
    return _Statement(value, run.who, f"{run.who} {verb} {value:.12g}", is_in_scope=run.is_covered)


def best_run(runs: Sequence[CheckedRun], objective: Objective) -> CheckedRun | None:
    """Return the first of the runs that have the best solution, or None if no run has a solution."""
    values = [objective.value(run.result) for run in runs]
    best = objective.best(value for value in values if value is not None)
    return None if best is None else runs[values.index(best)]


def _unrounded(given: Given, best: _Statement | None, objective: Objective) -> Given:
    """Replace a published efficacy by the best one found, if it is that one rounded as papers print it.

    Otherwise the rounding alone could make it seem to beat a proof, or to be beaten.
    """
    if objective.name != "efficacy" or best is None:
        return given
    is_rounded_best = any(given.cost == round(best.value, places) for places in PRINTED_PLACES)
    return given._replace(cost=best.value) if is_rounded_best else given


def _bounds(runs: Sequence[CheckedRun], given: Sequence[Given], objective: Objective) -> Iterator[_Statement]:
    """Yield every bound that a run claims, and every published optimum, which is a bound too."""
    for run in runs:
        bound = run.result.bound
        if run.result.status == "infeasible":
            wording = f"{run.who} says that the {objective.instance_noun} is infeasible"
            yield _Statement(objective.sign * math.inf, run.who, wording, is_proof=run.built_in, has_scope=True)
        elif bound is not None:
            is_optimal = run.result.status == "optimal"
            claim = f"calls {bound:.12g} optimal" if is_optimal else f"gives a bound of {bound:.12g}"
            yield _Statement(
                bound, run.who, f"{run.who} {claim}", is_proof=run.built_in, has_scope=run.who != PLAIN_BOUND
            )
    for each in given:
        if each.optimal:
            yield _Statement(each.cost, "", f"the given optimum is {each.cost:.12g}")


def _evident_bound(objective: Objective, unavoidable: float) -> _Statement:
    """Return the bound that needs no proof: the unavoidable part of what is minimised, or an efficacy of 1."""
    ideal = unavoidable if objective.sign > 0 else 1.0
    return _Statement(ideal, "", f"no {objective.solution_noun}'s {objective.noun} can be better than {ideal:.12g}")


def _faults_of_runs(runs: Sequence[CheckedRun]) -> Iterator[str]:
    """Yield the contradictions that the audit found in each run by itself, under the name that the study gives it."""
    for run in runs:
        for contradiction in run.result.contradictions:
            fault = contradiction.removeprefix(f"{run.result.method} ")
            yield f"{run.who} {fault}"


def _refuted_bounds(bounds: Sequence[_Statement], values: Sequence[_Statement], objective: Objective) -> Iterator[str]:
    """Yield a contradiction for each bound that a value is better than, naming the first such value."""
    for bound in bounds:
        refuting = [value for value in values if _refutes(value, bound, objective)]
        if refuting:
            yield f"{bound.wording}, but {refuting[0].wording}"


def _refutes(value: _Statement, bound: _Statement, objective: Objective) -> bool:
    """Say whether the value is better than the bound, and is one that the bound speaks of."""
    return objective.refutes(value.value, bound.value) and (value.is_in_scope or not bound.has_scope)


def _beyond_scope(
    values: Sequence[_Statement], proofs: Sequence[_Statement], objective: Objective, scope: str
) -> str | None:
    """Explain the first value that is better than a proof which does not speak of it, or return None if none is."""
    tightest_first = sorted(proofs, key=lambda each: -objective.sign * each.value)
    for value, proof in product(values, tightest_first):
        if objective.better(value.value, proof.value) and proof.has_scope and not value.is_in_scope:
            # The positions behind a given value are not known, so it may yet show a fault.
            why = "since the latter has" if value.who else "if the latter has"
            return (
                f"For designs{scope}, {proof.wording}, but {value.wording}. That is no contradiction, {why} positions "
                "that the built-in methods do not try."
            )
    return None


def _is_disputed(
    runs: Sequence[CheckedRun], proofs: Sequence[_Statement], values: Sequence[_Statement], objective: Objective
) -> bool:
    """Say whether an exact method contradicted itself, or one of the values is better than a proved bound."""
    if any(run.exact and run.result.contradictions for run in runs):
        return True
    return len(_unrefuted(values, proofs, objective)) < len(values)


def _unrefuted(values: Sequence[_Statement], bounds: Sequence[_Statement], objective: Objective) -> list[_Statement]:
    """Keep the values that are better than none of the bounds."""
    return [value for value in values if not any(_refutes(value, bound, objective) for bound in bounds)]


def _reason_for_infeasibility(runs: Sequence[CheckedRun]) -> str | None:
    """Return the reason given by the first built-in method that proved the shop infeasible."""
    return next(run.result.reason for run in runs if run.built_in and run.result.status == "infeasible")


def _choose_reference(
    best: _Statement | None, proofs: Sequence[_Statement], published: Sequence[_Statement], objective: Objective
) -> dict[str, Any]:
    """Choose what gaps are measured to, and return the fields of the `Reference` that say so.

    That is a proved optimum, or else a published value that no run has beaten, or else a bound, or else the best found.
    """
    found = objective.sign * math.inf if best is None else best.value
    bound, provers = _tightest_bound(proofs, found, objective)
    if bound is not None and math.isinf(bound):
        return {"infeasible": True, "source": "proved", "by": provers}
    if best is not None and bound is not None and objective.same(bound, found):
        if provers == (PLAIN_BOUND,):
            provers = (f"{best.who} meets {PLAIN_BOUND}",)
        return {
            "kind": "optimum",
            "cost": found,
            "source": "proved",
            "by": provers,
            "best_known": found,
            "bound": found,
        }
    given = objective.best(each.value for each in published)
    if given is not None and not objective.better(found, given):
        return {"kind": "best_known", "cost": given, "source": "given", "best_known": given, "bound": bound}
    if best is None:
        return {"bound": bound}
    if bound is not None:
        return {"kind": "bound", "cost": bound, "source": "proved", "by": provers, "best_known": found, "bound": bound}
    return {"kind": "best_known", "cost": found, "source": "found", "by": (best.who,), "best_known": found}


def _tightest_bound(
    proofs: Sequence[_Statement], found: float, objective: Objective
) -> tuple[float | None, tuple[str, ...]]:
    """Return the tightest proved bound that the best value found does not beat, and the runs that proved it."""
    bound = objective.worst(proof.value for proof in proofs if not objective.better(found, proof.value))
    if bound is None:
        return None, ()
    return bound, tuple(dict.fromkeys(proof.who for proof in proofs if objective.same(proof.value, bound)))
