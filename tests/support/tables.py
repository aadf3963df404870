"""Writing small tables, running the command line on them, and showing the shop that they give."""

import contextlib
import io
import shlex
import sys
from typing import NamedTuple
from unittest import mock

from cellwright.cli import main
from cellwright.files.loaded import has_parts
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop
from support.cases import ROOT

CASES = ROOT / "tests" / "cases" / "tables"


class Ended(NamedTuple):
    """A command's exit code, and what it wrote to standard error."""

    code: int
    said: str

    def suggestion(self):
        """The words of the command that it offers to paste, if there is one."""
        last = self.said.splitlines()[-1]
        return shlex.split(last)[1:] if last.startswith("  cellwright ") else None


def run(*words):
    said = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["cellwright", *map(str, words)]),
        contextlib.redirect_stderr(said),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        try:
            main()
        except SystemExit as end:
            return Ended(end.code, said.getvalue())
    raise AssertionError("the command line ended without an exit code")


def reader(folder):
    """A function that reads a table from a list of lines, or from text whose rows are parted by spaced semicolons."""

    def read(table, **options):
        lines = table.split(" ; ") if isinstance(table, str) else table
        (folder / "table.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return load_shop(folder / "table.csv", options=ReadOptions(**options))

    return read


def shown(shop):
    """`Bracket 100: Saw 2 > Drill|Mill; Pin 5: ...`, with the times that are not 0 and ` / ` between plans."""

    def step(operation):
        return "|".join(f"{each.machine} {each.time:g}".removesuffix(" 0") for each in operation.options)

    def plans(part):
        return " / ".join(" > ".join(map(step, plan.operations)) for plan in part.plans)

    if not has_parts(shop):
        return "; ".join(f"{plans(part)} {part.demand:g}" for part in shop.parts)
    return "; ".join(f"{part.name} {part.demand:g}: {plans(part)}" for part in shop.parts)
