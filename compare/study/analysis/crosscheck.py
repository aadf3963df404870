"""Every claim about one shop against every other, and the reference that is left standing.

A design that passed the checker is a fact. Bounds, proofs and published values are claims. All that can be false of
them comes down to one test: something is said to be better than a bound. Infeasibility is an infinite bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from ....instances.gaps import OBJECTIVES, Objective
from ....instances.records import Record
from ....instances.text import amount, listed, option
from ..plan.published import Given

Kind = Literal["optimum", "bound", "best_known"]
PLAIN_BOUND = "the shortest-move bound"


class CheckedRun(NamedTuple):
    """A run's checked result, under the name that messages give it."""

    who: str
    result: Any
    built_in: bool
    exact: bool


class Reference(Record):
    """What a shop's gaps are measured to. `kind` is None where nothing was found, or the shop is infeasible."""

    shop: str
    objective: str = "cost"
    kind: Kind | None = None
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

    def sentence(self) -> str:
        """What the gaps mean."""
        by, cost, objective = listed(self.by), amount(self.cost), OBJECTIVES[self.objective]
        if self.infeasible:
            return f"Infeasible, as proved by {by}: {self.reason}."
        doubt = "A proof is contradicted, so none is believed." if self.disputed else "No optimum was proved."
        if self.kind is None:
            return f"{doubt} No {objective.solution} was found, so there are no gaps."
        if self.kind == "optimum":
            said = f"Gaps are to the proved optimum, {cost} ({by})."
        elif self.kind == "best_known":
            origin = ", which is given, not proved here" if self.source == "given" else f" ({by})"
            said = f"{doubt} Gaps are to the best known {objective.noun}, {cost}{origin}."
            if self.bound is not None:
                said += f" The proved {objective.bound} is {amount(self.bound, objective.bound_rounding)}."
        else:
            cost = amount(self.cost, objective.bound_rounding)
            said = f"{doubt} Gaps are to the {objective.bound}, {cost} ({by}), so the true gaps are no larger."
            said += f" The best known {objective.noun} is {amount(self.best_known)}."
            if self.by == (PLAIN_BOUND,):
                said += f" If the shop is planted and unchanged, {option('given')} with its design proves the optimum."
        if self.given is not None and self.source != "given":
            said += f" The given value is {amount(self.given)}."
        return said


class _Claim(NamedTuple):
    value: float
    who: str
    says: str
    built_in: bool = False


def cross_check(
    label: str, runs: Sequence[CheckedRun], given: Sequence[Given], objective: Objective, unavoidable: float
) -> tuple[Reference, list[str]]:
    """The shop's reference, and every contradiction among these runs and published values."""

    def refutes(found: _Claim, bound: _Claim) -> bool:
        return objective.refutes(found.value, bound.value)

    contradictions = [
        f"{run.who} {fault.removeprefix(f'{run.result.method} ')}"
        for run in runs
        for fault in run.result.contradictions
    ]
    disputed = any(run.result.contradictions and run.exact for run in runs)
    solutions = sorted(_solutions(runs, objective), key=lambda claim: objective.sign * claim.value)
    if objective.name == "efficacy" and solutions:
        # Papers print an efficacy to four places or so.
        rounded = {round(solutions[0].value, places) for places in range(4, 12)}
        given = [each._replace(cost=solutions[0].value) if each.cost in rounded else each for each in given]
    published = [_Claim(each.cost, "", f"the given value is {each.cost:.12g}") for each in dict.fromkeys(given)]
    bounds = list(_bounds(runs, given, objective))
    # Only a share is ever maximised.
    ideal = unavoidable if objective.sign > 0 else 1.0
    trivial = _Claim(ideal, "", f"no {objective.solution}'s {objective.noun} can be better than {ideal:.12g}")
    proved = [bound for bound in bounds if bound.built_in]
    standing = [claim for claim in published if not any(refutes(claim, bound) for bound in [trivial, *proved])]
    for bound in [*bounds, trivial]:
        if beyond := [claim for claim in [*solutions[:1], *published] if refutes(claim, bound)]:
            contradictions.append(f"{bound.says}, but {beyond[0].says}")
            # A value that is impossible on its face casts no doubt on a proof.
            disputed |= bound.built_in and any(claim.who or not refutes(claim, trivial) for claim in beyond)
    known = {"shop": label, "objective": objective.name, "unavoidable": unavoidable, "disputed": disputed}
    known |= {"given": objective.best(each.cost for each in given)}
    known |= _choose(solutions[:1], [] if disputed else proved, standing, objective)
    if known.get("infeasible"):
        known["reason"] = next(run.result.reason for run in runs if run.built_in and run.result.status == "infeasible")
    return Reference.from_dict(known), [f"{label}: {line}" for line in dict.fromkeys(contradictions)]


def _solutions(runs: Sequence[CheckedRun], objective: Objective) -> Iterator[_Claim]:
    for who, result, built_in, _ in runs:
        if (value := objective.value(result)) is not None:
            has = f"has a checked {objective.solution} whose {objective.noun} is"
            verb = "proves an optimum of" if result.status == "optimal" and built_in else has
            yield _Claim(value, who, f"{who} {verb} {value:.12g}")


def _bounds(runs: Sequence[CheckedRun], given: Sequence[Given], objective: Objective) -> Iterator[_Claim]:
    for who, result, built_in, _ in runs:
        if result.status == "infeasible":
            says = f"{who} says that the {objective.instance} is infeasible"
            yield _Claim(objective.sign * math.inf, who, says, built_in)
        elif (bound := result.bound) is not None:
            says = f"calls {bound:.12g} optimal" if result.status == "optimal" else f"gives a bound of {bound:.12g}"
            yield _Claim(bound, who, f"{who} {says}", built_in)
    yield from (_Claim(each.cost, "", f"the given optimum is {each.cost:.12g}") for each in given if each.optimal)


def _choose(best: list[_Claim], bounds: list[_Claim], published: list[_Claim], objective: Objective) -> dict[str, Any]:
    """A proved optimum, or else a published value that no run has beaten, or else a bound, or else the best found."""
    found = best[0].value if best else objective.sign * math.inf
    bound = objective.worst(claim.value for claim in bounds if not objective.better(found, claim.value))
    provers = {claim.who: None for claim in bounds if bound is not None and objective.same(claim.value, bound)}
    proof = {"source": "proved", "by": tuple(provers)}
    if bound is not None and math.isinf(bound):
        return proof | {"infeasible": True}
    if bound is not None and objective.same(bound, found):
        if tuple(provers) == (PLAIN_BOUND,):
            proof["by"] = (f"{best[0].who} meets {PLAIN_BOUND}",)
        return proof | {"kind": "optimum", "cost": found, "best_known": found, "bound": found}
    given = objective.best(claim.value for claim in published)
    if given is not None and not objective.better(found, given):
        return {"kind": "best_known", "cost": given, "source": "given", "best_known": given, "bound": bound}
    if not best:
        return {"bound": bound}
    if bound is not None:
        return proof | {"kind": "bound", "cost": bound, "best_known": found, "bound": bound}
    return {"kind": "best_known", "cost": found, "source": "found", "by": (best[0].who,), "best_known": found}
