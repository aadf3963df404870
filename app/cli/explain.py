"""`cellwright explain`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .console import console, note, print_json, progress_line, say, table
from .options import JsonOption, ShopArgument, from_flags, with_flags
from .outputs import Outputs
from .reading import ShopFlags

if TYPE_CHECKING:
    from ..reports.lesson.content import Lesson


@with_flags
def explain(
    flags: ShopFlags,
    shop: ShopArgument,
    design: Annotated[
        str | None,
        Option(
            "--design",
            metavar="DESIGN",
            help="Work out a part's cost in this design. By default the lesson uses the best design that it finds.",
        ),
    ] = None,
    part: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The part whose cost is worked out move by move. The default is the part whose moves cost the most.",
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the lesson to this .html or .tex file.")
    ] = None,
    time_limit: Annotated[
        float,
        Option(
            metavar="S",
            help="Allow this many seconds for finding the optimum, and as many again for each LP relaxation.",
        ),
    ] = 30,
    as_json: JsonOption = False,
) -> None:
    """Print a lesson on the mathematical model, with this shop as its example.

    The lesson goes through the equations of Cho and Lee's 0-1 model, and shows constraints that each equation gives for
    this shop. It then works out the cost of one part, and compares the LP relaxations of two formulations.

    \b
    Example:
      cellwright explain paper-example --out lesson.html
    """
    from ..compare.solving.runner import Budget
    from ..files.designs import load_design, recorded_overrides
    from ..reports.lesson.building import build_lesson
    from ..reports.lesson.writing import require_lesson_path, write_lesson

    budget = from_flags(Budget, time_limit=time_limit)
    if out is not None:
        require_lesson_path(out)
    loaded = flags.load(shop, None if design is None else recorded_overrides(design)).shop
    given = None if design is None else load_design(design, loaded)
    note(*(given.notes if given else ()))
    with progress_line() as on_progress:
        lesson = build_lesson(loaded, budget, given.design if given else None, part, on_progress)
    outputs = Outputs()
    outputs.write(out, lambda path: write_lesson(lesson, path))
    if as_json:
        print_json(asdict(lesson))
    else:
        _show(lesson)
    outputs.raise_failures()


def _show(lesson: Lesson) -> None:
    """Print the lesson, section by section."""
    say(lesson.title, "bold")
    for section in lesson.sections:
        say()
        say(section.title, "bold underline")
        say(section.words)
        for formula in section.formulas:
            say(f"    {formula.plain}", "cyan")
        if section.table:
            console().print(
                table(section.table[0], section.table[1:], numeric=section.table[0][section.label_columns :])
            )
        for line in section.remarks:
            say(line)
        for row in section.rows:
            say(f"    {row}", "green")
