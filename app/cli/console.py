"""Where output goes. Results go to standard output; notes, progress and errors to standard error."""

from __future__ import annotations

import io
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ..instances.text import Rounding, amount, printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from ..runtime.run import Progress

FAILED, BAD_INPUT = 1, 2
SECONDS_BETWEEN_LINES = 20.0

# A time limit counts from here.
LAUNCHED = time.perf_counter()


def prepare_streams() -> None:
    """A name that the terminal's encoding lacks is escaped, instead of ending the program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def console(stderr: bool = False) -> Console:
    """A console that reads no markup in what it prints, and cuts nothing short when it writes to a file or a pipe."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 100_000
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    console().print(printable(text), style=style)


def note(*lines: str) -> None:
    for line in lines:
        console(stderr=True).print(printable(line))


def complain(line: str) -> None:
    console(stderr=True).print(printable(line), style="bold red", soft_wrap=True)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[str] = ()) -> Table:
    """A plain table. Long entries fold and are never cut; the `numeric` columns are set flush right."""
    from rich import box
    from rich.table import Table

    right = set(numeric)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in header:
        grid.add_column(printable(title), justify="right" if title in right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(printable, row))
    return grid


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None]]:
    """A callback that keeps one line up to date on a terminal. Anywhere else it writes a line now and then."""
    if not sys.stderr.isatty():
        last = time.perf_counter()

        def write_line(progress: Progress) -> None:
            nonlocal last
            if (now := time.perf_counter()) - last >= SECONDS_BETWEEN_LINES:
                last = now
                note(_progress_text(progress, now))

        yield write_line
        return
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    latest: list[tuple[Progress, float]] = []
    spinner = Spinner("dots")

    def render() -> Spinner:
        spinner.text = Text(_progress_text(*latest[0]) if latest else "starting")
        return spinner

    def update(progress: Progress) -> None:
        latest[:] = [(progress, time.perf_counter())]

    with Live(get_renderable=render, console=console(stderr=True), transient=True, redirect_stdout=False):
        yield update


def _progress_text(progress: Progress, reported: float) -> str:
    facts = [f"{progress.stage}: {progress.seconds + time.perf_counter() - reported:.0f} s"]
    facts += [] if progress.cost is None else [f"best {amount(progress.cost)}"]
    facts += [] if progress.bound is None else [f"bound {amount(progress.bound, Rounding.DOWN)}"]
    facts += [] if progress.done is None else [f"{progress.done:.1%} done"]
    facts += [] if progress.seconds_left is None else [f"about {_duration(progress.seconds_left)} left"]
    return ", ".join(facts) + ("" if progress.cost is None else " (Ctrl-C keeps the best so far)")


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
