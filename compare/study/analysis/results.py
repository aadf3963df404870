"""All that a study found, as the tables, plots and report draw on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

from ....instances.text import counted
from ..plan.planning import StudyPlan
from ..work.records import RunRecord
from .rows import RunRow, ShopRuns, gather_runs
from .significance import Comparison, across_shops, on_one_shop
from .summary import Summary, summarise

RESULTS_FORMAT = 1


class StudyResults:
    """A study's references, runs, summaries, tests and notes, worked out from its plan and records."""

    def __init__(self, plan: StudyPlan, records: Mapping[str, RunRecord]) -> None:
        self.plan = plan
        self.records = records
        self.objective = plan.cases[0].problem.objective
        self.title = plan.settings.name or (plan.cases[0].label if len(plan.cases) == 1 else "Study")
        self.methods = list(dict.fromkeys(run.variant.label for run in plan.runs))
        self.interrupted = len(records) < len(plan.tasks())
        self.shops, self.contradictions = gather_runs(plan, records)
        self.references = [shop.reference for shop in self.shops]
        self.runs = [row for shop in self.shops for row in chain(*shop.methods.values())]
        self.summaries = {shop.case.label: self._summarised(shop) for shop in self.shops}
        self.summary = list(chain(*self.summaries.values()))
        self.notes = plan.notes + [note for shop in self.shops for note in self._notes_on(shop)]

    @cached_property
    def tests_across_shops(self) -> list[Comparison]:
        """The test of each pair of heuristics over all the shops."""
        return across_shops(self.shops)

    @cached_property
    def tests(self) -> list[Comparison]:
        """The tests across the shops, and then those on each."""
        return [*self.tests_across_shops, *(test for shop in self.shops for test in on_one_shop(shop))]

    @property
    def failed(self) -> bool:
        """Whether there is a contradiction, runs left to do, or a shop for which no compared method has a design."""
        solved = {row.shop for row in self.runs if row.cost is not None}
        return bool(self.contradictions) or self.interrupted or len(solved) < len(self.shops)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form.

        Returns:
            What `cellwright compare --json` prints.
        """
        rows = {
            name: [row.to_dict() for row in getattr(self, name)] for name in ("references", "runs", "summary", "tests")
        }
        # `cost` holds the objective, whichever that is. A run also has it under its own name.
        rows["runs"] = [row | {self.objective.name: row["cost"]} for row in rows["runs"]]
        return {
            "format": RESULTS_FORMAT,
            "name": self.title,
            "objective": self.objective.name,
            "target_gap": self.plan.settings.target_gap,
            "interrupted": self.interrupted,
            "contradictions": self.contradictions,
            "notes": self.notes,
        } | rows

    def _summarised(self, shop: ShopRuns) -> list[Summary]:
        """Sum up each method's runs on this shop."""
        return [summarise(rows, self.objective) for rows in shop.methods.values()]

    def _notes_on(self, shop: ShopRuns) -> Iterator[str]:
        """Yield notes on a failed reference, a given value that was beaten, and each way that runs went wrong."""
        label = shop.case.label
        task = self.plan.references.get(shop.case.problem.fingerprint)
        record = None if task is None else self.records.get(task.key)
        if record is not None and record.failure:
            yield f"{label}: the reference, {record.identity.method}, {record.result.reason}."
        given = shop.reference.given
        best = shop.reference.best_known
        if given is not None and best is not None and self.objective.better(best, given):
            yield f"{label}: a {self.objective.solution_noun} found here beats the given value."
        for method, rows in shop.methods.items():
            troubles = Counter(filter(None, map(_trouble, rows)))
            for trouble, count in troubles.items():
                yield f"{label}: in {count} of {counted(len(rows), 'run')}, {method} {trouble}."


def _trouble(row: RunRow) -> str | None:
    """Say how a run failed or why it cannot be repeated exactly, or return None if all went well."""
    if row.failure:
        return row.reason
    timed_out = row.time_limit is not None and row.seconds >= row.time_limit
    has_evaluations_left = (row.evaluations or 0) < (row.evaluation_limit or 0)
    if timed_out and has_evaluations_left:
        return "met its time limit before it had used all its evaluations, so running it again may give another result"
    return None
