"""A study as it appears in the terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from ..compare.study.analysis.results import StudyResults
from ..compare.study.plan.planning import StudyPlan
from ..instances.text import counted, printable
from ..reports.study.formats import as_grid
from ..reports.study.tables import budgets, legend, on_screen
from .console import announce_contradictions, complain, console, note, occasional_lines, say

MOST_CONTRADICTIONS_SHOWN = 30


def announce(plan: StudyPlan) -> list[str]:
    """Say what is about to happen, and return the notes that were said."""
    note(*plan.notes)
    line = (
        f"The study has {counted(len(plan.runs), 'run')} on {plan.cases[0].problem.objective.counted(len(plan.cases))}"
    )
    if plan.references:
        reference = next(iter(plan.references.values())).identity
        limit = f"up to {reference.time_limit:g} s"
        if len(plan.references) > 1:
            limit += " each"
        line += f". The reference, from which gaps are measured, comes from {reference.method} ({limit})"
    note(f"{line}.")
    return plan.notes


@contextmanager
def study_progress() -> Iterator[Callable[[int, int, str], None]]:
    """Give a callback that shows a bar on a terminal. Anywhere else it writes a line now and then."""
    if not sys.stderr.isatty():
        began = time.perf_counter()
        write_line = occasional_lines()

        def on_progress(done: int, total: int, label: str) -> None:
            write_line(lambda: f"{done:,} of {total:,} done after {time.perf_counter() - began:.0f} s ({label})")

        yield on_progress
        return
    from rich import progress

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.BarColumn(20), progress.MofNCompleteColumn(), progress.TimeElapsedColumn(), text)
    bar = progress.Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False)
    line = bar.add_task("starting", total=None, visible=False)
    with bar:
        yield lambda done, total, label: bar.update(
            line, completed=done, total=total, description=printable(label[-44:]), visible=True
        )


def show_results(results: StudyResults) -> None:
    """Print the study's tables, their legend and the budgets."""
    for table in on_screen(results):
        say(table.title, "bold")
        if table.rows:
            console().print(as_grid(table, console().width))
        say(table.caption)
        say()
    say(legend(results))
    say(budgets(results))


def show_trouble(results: StudyResults, said: Collection[str]) -> None:
    """Print the notes that were not yet `said`, and last the contradictions, where they stay in sight."""
    note(*(line for line in results.notes if line not in said))
    announce_contradictions(results.contradictions[:MOST_CONTRADICTIONS_SHOWN])
    if (more := len(results.contradictions) - MOST_CONTRADICTIONS_SHOWN) > 0:
        complain(f"There are {more:,} more contradictions. Add --json to list them all.")
