"""The options that say how to read a shop's file, and reading it."""

from __future__ import annotations

import gc
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..files.questions import Question
from ..instances.errors import InputError
from ..instances.text import as_typed, printable
from .console import note
from .options import OverrideFlags, assignments, from_flags

if TYPE_CHECKING:
    from ..files.options import ReadOptions
    from ..files.shops import Loaded
    from ..instances.overrides import Overrides


@dataclass(frozen=True)
class ShopFlags(OverrideFlags):
    """The overrides, and the options that say how to read a file."""

    encoding: Annotated[
        str | None,
        Option(
            metavar="NAME", help="The encoding of a text file, such as cp949. Give it if names are not read correctly."
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=HEADER",
            help="Say what a column of the table holds. Name the column by its header, as in part=Item, or by its "
            "position, as in part=#3. You can repeat this option.",
        ),
    ] = None
    demand: Annotated[str | None, Option(metavar="FILE", help="Read each part's demand from this second table.")] = None
    machines: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Read each machine's count, capacity, size, position and other details from this second table.",
        ),
    ] = None
    dates: Annotated[
        str | None, Option(metavar="day-first|month-first", help="Say whether 01/02/2024 is 1 February or 2 January.")
    ] = None
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="Say whether the table writes 1.5 (point) or 1,5 (comma).")
    ] = None
    sheet: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The sheet of the workbook that holds the routings. If a text file holds several job shops, this "
            "names the one to read.",
        ),
    ] = None
    rows: Annotated[
        int | None,
        Option(
            metavar="1|2", help="Read the file as a benchmark of the single-row (1) or double-row (2) layout problem."
        ),
    ] = None

    def read_options(self) -> ReadOptions:
        """Gather and validate the flags that say how to read a file."""
        from ..files.options import ReadOptions

        columns = assignments("--column", self.column or []) or None
        given = {name: getattr(self, name) for name in ReadOptions.model_fields if name != "columns"}
        return from_flags(ReadOptions, columns=columns, **given)

    def load(self, source: str, recorded: Overrides | None = None) -> Loaded:
        """Read the shop and print the reading and the notes. These flags win over any `recorded` overrides."""
        from ..files.shops import load_shop

        overrides = self.overrides() if recorded is None else recorded.updated(self.overrides())
        loaded = load_shop(source, overrides, self.read_options())
        note(*loaded.reading, *loaded.notes)
        gc.freeze()  # A large shop is a million lasting objects, which every later collection would walk in vain.
        return loaded


def offer_answer(error: InputError) -> None:
    """If the error is a reader's question, print this very command with the answer added, ready to paste.

    A reader asks when it cannot tell which column of a table has which role, and suggests an answer. That is added as
    `--column ROLE=HEADER` flags, before any `--` that ends the options.
    """
    if not isinstance(error, Question):
        return
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    added = []
    for role, header in error.columns.items():
        answer = f"{role}={header}"
        # Of two flags for one role the later counts, so the user's own can stay.
        if answer not in words and f"--column={answer}" not in words:
            added += ["--column", answer]
    command = as_typed(["cellwright", *words[:end], *added, *words[end:]])
    print(f"{error.invitation()}, run:\n  {printable(command)}", file=sys.stderr)
