"""Where output goes. Results go to standard output; notes, progress and errors to standard error."""

from __future__ import annotations

import io
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from ..instances.text import Rounding, amount, printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from ..runtime.run import Progress

# The exit status for no design, a failed check or a contradiction.
FAILED = 1
# The exit status for bad input or usage, or a file that cannot be written.
BAD_INPUT = 2
# Where there is no terminal, progress is written this often.
SECONDS_BETWEEN_LINES = 20.0

# A time limit counts from here.
LAUNCHED = time.perf_counter()


def prepare_streams() -> None:
    """Make the streams escape a character that the terminal's encoding lacks, instead of ending the program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def console(stderr: bool = False) -> Console:
    """Make a console that reads no markup in what it prints, and cuts nothing short in a file or a pipe."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 100_000
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "", style: str | None = None) -> None:
    """Print a line of the answer on standard output."""
    console().print(printable(text), style=style)


def note(*lines: str) -> None:
    """Print lines on standard error."""
    for line in lines:
        console(stderr=True).print(printable(line))


def complain(line: str) -> None:
    """Print a line on standard error, in red."""
    console(stderr=True).print(printable(line), style="bold red", soft_wrap=True)


def announce_contradictions(contradictions: Iterable[str]) -> None:
    """Print each contradiction where it cannot be missed."""
    for contradiction in contradictions:
        complain(f"CONTRADICTION: {contradiction}")


def print_json(document: Any) -> None:
    """Print a JSON document on standard output."""
    print(json.dumps(document, indent=1, allow_nan=False))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[str] = ()) -> Table:
    """Make a plain table. Long entries fold and are never cut; the `numeric` columns are set flush right."""
    from rich import box
    from rich.table import Table

    right = set(numeric)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in header:
        grid.add_column(printable(title), justify="right" if title in right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(printable, row))
    return grid


def progress_line() -> AbstractContextManager[Callable[[Progress], None]]:
    """Give a callback that keeps one line up to date on a terminal. Anywhere else it writes a line now and then."""
    if sys.stderr.isatty():
        return _live_line()
    write_line = occasional_lines()
    return nullcontext(lambda progress: write_line(lambda: _progress_text(progress, progress.seconds)))


def occasional_lines() -> Callable[[Callable[[], str]], None]:
    """Make a function that words and prints a line of progress, unless it has printed one lately."""
    last = time.perf_counter()

    def write_line(worded: Callable[[], str]) -> None:
        nonlocal last
        now = time.perf_counter()
        if now - last >= SECONDS_BETWEEN_LINES:
            last = now
            note(worded())

    return write_line


@contextmanager
def _live_line() -> Iterator[Callable[[Progress], None]]:
    """Show a spinner with the latest progress, whose seconds go on counting between two reports."""
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    latest: Progress | None = None
    reported_at = 0.0
    spinner = Spinner("dots", "starting")

    def render() -> Spinner:
        if latest is not None:
            spinner.text = Text(_progress_text(latest, latest.seconds + time.perf_counter() - reported_at))
        return spinner

    def update(progress: Progress) -> None:
        nonlocal latest, reported_at
        reported_at = time.perf_counter()
        latest = progress

    with Live(get_renderable=render, console=console(stderr=True), transient=True, redirect_stdout=False):
        yield update


def _progress_text(progress: Progress, seconds: float) -> str:
    """Word where a run stands after these seconds."""
    facts = [f"{progress.stage}: {seconds:.0f} s"]
    if progress.cost is not None:
        facts.append(f"best {amount(progress.cost)}")
    if progress.bound is not None:
        facts.append(f"bound {amount(progress.bound, Rounding.DOWN)}")
    if progress.done is not None:
        facts.append(f"{progress.done:.1%} done")
    if progress.seconds_left is not None:
        facts.append(f"about {_duration(progress.seconds_left)} left")
    line = ", ".join(facts)
    return line if progress.cost is None else f"{line} (Ctrl-C keeps the best so far)"


def _duration(seconds: float) -> str:
    """Word a time in the largest unit of which it has at least two."""
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
