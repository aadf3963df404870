"""Tables as CSV, plain text, Markdown and LaTeX. In each, a name stays text."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table

from ...instances.text import printable
from ..pages import latex_text
from .tables import StudyTable

# A spreadsheet takes a cell that starts with one of these for a formula. The last four are their full-width forms.
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]|~$#&]|<(?!\d)")
MOST_ROWS_ON_A_PAGE = 35


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """These columns of the rows as CSV, under a header."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def as_grid(table: StudyTable, width: int) -> Table:
    """The table for a terminal `width` columns wide. If too wide, it loses first its padding and then the mean cost."""
    screen = _wide_console()
    for padding in (1, 0):
        grid = _terminal_table(table, padding)
        if screen.measure(grid).maximum <= width:
            return grid
    return _terminal_table(table.without("mean "), padding=0)


def _terminal_table(table: StudyTable, padding: int) -> Table:
    """Make a Rich table in which names may fold onto further lines, but figures and statuses never do."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, padding=(0, padding))
    for column, heading in enumerate(table.header):
        is_figure = column >= table.label_columns
        justify: JustifyMethod = "right" if is_figure else "left"
        grid.add_column(printable(heading), justify=justify, overflow="fold", no_wrap=is_figure or heading == "status")
    for row in table.rows:
        grid.add_row(*map(printable, row))
    return grid


def as_text(table: StudyTable) -> str:
    """The table as plain text, between its title and its caption, however wide it is."""
    screen = _wide_console()
    with screen.capture() as captured:
        screen.print(as_grid(table, screen.width))
    return f"{printable(table.title)}\n{captured.get()}{printable(table.caption)}"


def _wide_console() -> Console:
    """Make a console that prints to no terminal, uses no colour, and is too wide for anything to fold."""
    return Console(width=100_000, file=io.StringIO(), color_system=None, markup=False, emoji=False, force_jupyter=False)


def as_markdown(table: StudyTable) -> str:
    """The table under its title and caption, with its figures aligned to the right."""

    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = ("---" if column < table.label_columns else "---:" for column in range(len(table.header)))
    lines = [line(map(markdown_text, table.header)), line(rule), *(line(map(markdown_text, row)) for row in table.rows)]
    return "\n".join([f"### {markdown_text(table.title)}", "", markdown_text(table.caption), "", *lines, ""])


def markdown_text(text: str) -> str:
    """Put a backslash before each sign that Markdown would act on."""
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", printable(text))


def as_latex(table: StudyTable) -> str:
    """A booktabs table, which is a longtable if it would not fit on a page."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(map(latex_text, cells)) + r" \\"

    columns = "l" * table.label_columns + "r" * (len(table.header) - table.label_columns)
    caption = r"\caption{" + latex_text(f"{table.title}. {table.caption}") + "}"
    head = [r"\toprule", line(table.header), r"\midrule"]
    body = [*map(line, table.rows), r"\bottomrule"]
    if len(table.rows) > MOST_ROWS_ON_A_PAGE:
        opening = [rf"\begin{{longtable}}{{{columns}}}", rf"{caption} \\", *head, r"\endfirsthead", *head, r"\endhead"]
        return "\n".join([r"{\small", *opening, *body, r"\end{longtable}}", ""])
    opening = [r"\begin{table}[htbp]", r"\centering\small", caption, rf"\begin{{tabular}}{{{columns}}}"]
    return "\n".join([*opening, *head, *body, r"\end{tabular}", r"\end{table}", ""])


def _csv_cell(value: Any) -> Any:
    """Prepare a value for CSV. Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False) if value else ""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
