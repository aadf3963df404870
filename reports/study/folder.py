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

RESULTS = "results.json"
REPORT = "report.html"
LATEX_PREAMBLE = "% Needs \\usepackage{booktabs,longtable}, and XeLaTeX or LuaLaTeX for names that are not Latin.\n"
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
    """Write the data, the tables, the shops and the report. That comes last, since drawing may be interrupted."""
    from .report import write_report

    files = _csv_files(results) | _table_files(results)
    distinct_problems = {case.problem.fingerprint: case.problem for case in results.plan.cases}
    write_each(
        [
            partial(write_results, results, folder / RESULTS),
            *(partial(write_text, folder / name, text) for name, text in files.items()),
            *(partial(problem.save, folder) for problem in distinct_problems.values()),
            partial(write_report, results, folder / REPORT),
        ]
    )


def write_results(results: StudyResults, path: Path) -> None:
    """Write all the study's figures as one JSON file."""
    write_text(path, json.dumps(results.to_dict(), indent=1, allow_nan=False) + "\n")


def _csv_files(results: StudyResults) -> dict[str, str]:
    """Return the text of the CSV files, by file name."""
    document = results.to_dict()
    run_columns = [name for name in RunRow.model_fields if name != "result"]
    return {
        "runs.csv": as_csv(run_columns, document["runs"]),
        "summary.csv": as_csv(list(Summary.model_fields), document["summary"]),
        "tests.csv": as_csv(list(Comparison.model_fields), document["tests"]),
        "traces.csv": as_csv(TRACE_COLUMNS, _trace_points(results)),
    }


def _table_files(results: StudyResults) -> dict[str, str]:
    """Return the tables as Markdown and as LaTeX, by file name. Each opens with any reason not to trust them."""
    tables = [*headline(results), *details(results)]
    alarms = [f"CONTRADICTION: {line}" for line in results.contradictions]
    if results.interrupted:
        alarms.append("The study was interrupted, and is incomplete.")
    markdown_opening = [f"{markdown_text(line)}\n" for line in [*alarms, budgets(results)]]
    latex_opening = [LATEX_PREAMBLE, *(f"{latex_text(line)}\n" for line in alarms)]
    return {
        "tables.md": "\n".join([*markdown_opening, *map(as_markdown, tables)]),
        "tables.tex": "\n".join([*latex_opening, *map(as_latex, tables)]),
    }


def _trace_points(results: StudyResults) -> Iterator[dict[str, Any]]:
    """Yield a row of traces.csv for each point in the trace of each run that ended with a cost."""
    for run in results.runs:
        if run.cost is None:
            continue
        for point in run.result.trace:
            yield dict(zip(TRACE_COLUMNS, (run.shop, run.method, run.seed, *point), strict=True))
