"""What a study leaves in its folder beside the records. All of it is written anew from the records each time."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...compare.study.analysis.results import RESULTS_FORMAT, StudyResults
from ...compare.study.analysis.rows import RunRow
from ...compare.study.analysis.significance import Comparison
from ...compare.study.analysis.summary import Summary
from ...instances.errors import InputError
from ...instances.records import require_format
from ...runtime.atomic import require_writable, write_each, write_text
from .formats import as_csv, as_latex, as_markdown, latex_text, markdown_text
from .tables import budgets, details, headline

RESULTS, REPORT = "results.json", "report.html"
TRACE_COLUMNS = ("shop", "method", "seed", "seconds", "evaluations", "cost")


def require_usable(folder: Path) -> None:
    """Refuse a folder that cannot be written, or that a later release has written, before any time is spent."""
    require_writable(folder / RESULTS)
    require_writable(folder / "runs" / RESULTS)
    earlier = None
    with suppress(OSError, ValueError, RecursionError):
        earlier = json.loads((folder / RESULTS).read_bytes())
    try:
        require_format(earlier, RESULTS_FORMAT, "study folder")
    except ValueError as error:
        raise InputError(str(error), str(folder / RESULTS)) from None


def write_folder(results: StudyResults, folder: Path) -> None:
    """The figures come first and the report last, since drawing takes a while and may be interrupted."""
    from .report import write_report

    document, tables = results.to_dict(), [*headline(results), *details(results)]
    alarms = [f"CONTRADICTION: {line}" for line in results.contradictions]
    remarks = [*alarms, *["The study was interrupted, and is incomplete."] * results.interrupted]
    preamble = "% Needs \\usepackage{booktabs,longtable}, and XeLaTeX or LuaLaTeX for names that are not Latin.\n"
    files = {
        "runs.csv": as_csv([name for name in RunRow.model_fields if name != "result"], document["runs"]),
        "summary.csv": as_csv(list(Summary.model_fields), document["summary"]),
        "tests.csv": as_csv(list(Comparison.model_fields), document["tests"]),
        "traces.csv": as_csv(TRACE_COLUMNS, _trace_points(results)),
        "tables.md": "\n".join(
            [*(f"{markdown_text(line)}\n" for line in [*remarks, budgets(results)]), *map(as_markdown, tables)]
        ),
        "tables.tex": "\n".join([preamble, *(f"{latex_text(line)}\n" for line in remarks), *map(as_latex, tables)]),
    }
    problems = {case.problem.fingerprint: case.problem for case in results.plan.cases}
    write_each(
        [
            partial(write_results, results, folder / RESULTS),
            *(partial(write_text, folder / name, text) for name, text in files.items()),
            *(partial(problem.save, folder) for problem in problems.values()),
            partial(write_report, results, folder / REPORT),
        ]
    )


def write_results(results: StudyResults, path: Path) -> None:
    """Write all the study's figures as one JSON file."""
    write_text(path, json.dumps(results.to_dict(), indent=1, allow_nan=False) + "\n")


def _trace_points(results: StudyResults) -> Iterator[dict[str, Any]]:
    for row in results.runs:
        for point in row.result.trace if row.cost is not None else ():
            yield dict(zip(TRACE_COLUMNS, (row.shop, row.method, row.seed, *point), strict=True))
