"""Running the examples of a page, and comparing what they print with what the page shows."""

from __future__ import annotations

import glob
import shlex
from pathlib import Path
from typing import NamedTuple

import typer

from cellwright.cli import app
from cellwright.cli.console import BAD_INPUT, FAILED

from .output import refreshed
from .pages import BrokenExample, Example, Kind, find_examples
from .processes import Job, Launcher, Outcome

PROGRAM_FILE = "example_of_the_page.py"


class _Correction(NamedTuple):
    place: slice
    text: str


def run_page(page: str, folder: Path, launcher: Launcher, slow: bool = False) -> str:
    """Run the examples of a page in the folder, and return the page with any stale output replaced by the real one."""
    # A user's folder may hold modules with the names of our packages.
    for name in ("models.py", "heuristics.py"):
        (folder / name).write_text("raise ImportError('a module of the user, not ours')")
    corrections = []
    for example in find_examples(page):
        if example.reason_not_run and not (slow and example.takes_minutes):
            _check_that_it_parses(example)
            continue
        outcome = _run(example, folder, launcher)
        shown = page[example.shown] if example.shown else ""
        if not _is_expected(outcome, shown):
            raise BrokenExample(f"line {example.line}: exit status {outcome.status}\n{example.text}\n{outcome.output}")
        if example.shown:
            corrections.append(_Correction(example.shown, refreshed(shown, outcome.output)))
    for place, text in reversed(corrections):
        page = page[: place.start] + text + page[place.stop :]
    return page


def _check_that_it_parses(example: Example) -> None:
    """Have the command line read a `cellwright` command and its flags, without running the command."""
    if not example.is_cellwright_command:
        return
    _, name, *arguments = _without_redirection(shlex.split(example.text, comments=True))[0]
    if name.startswith("-") or "--help" in arguments:
        return
    try:
        typer.main.get_command(app).commands[name].make_context(name, arguments)
    except Exception as error:
        raise BrokenExample(f"line {example.line}: {error!r}\n{example.text}") from error


def _run(example: Example, folder: Path, launcher: Launcher) -> Outcome:
    """Write a file, or run a program or a command."""
    if example.kind is Kind.FILE:
        path = folder / example.file_name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(example.text, encoding="utf-8")
        return Outcome(0, "")
    if example.kind is Kind.PROGRAM:
        (folder / PROGRAM_FILE).write_text(example.text, encoding="utf-8")
        return launcher.run(Job(["python", PROGRAM_FILE], folder))
    words, redirected_to = _without_redirection(shlex.split(example.text, comments=True))
    words = [name for word in words for name in _expanded(word, folder)]
    if words[0] == "cat":
        return Outcome(0, "".join((folder / name).read_text(encoding="utf-8-sig") for name in words[1:]))
    if words[0] not in ("cellwright", "python"):
        raise BrokenExample(f"line {example.line}: `{words[0]}` cannot be run. Mark it `<!-- not run: the reason -->`.")
    return launcher.run(Job(words, folder, redirected_to))


def _without_redirection(words: list[str]) -> tuple[list[str], str | None]:
    """Split a command into its own words and the file after `>`, if there is one."""
    if words[-2:-1] == [">"]:
        return words[:-2], words[-1]
    return words, None


def _expanded(word: str, folder: Path) -> list[str]:
    """Return the files that a word with a `*` stands for, or else the word itself."""
    matches = sorted(glob.glob(word, root_dir=folder)) if "*" in word else []
    return matches or [word]


def _is_expected(outcome: Outcome, shown: str) -> bool:
    """Say whether the example succeeded, or ended in a refusal or a negative answer that the page shows."""
    if "Traceback (most recent call last)" in outcome.output:
        return False
    if outcome.status == BAD_INPUT:
        return "error:" in shown.lower()
    if outcome.status == FAILED:
        return bool(shown.strip(". \n"))
    return outcome.status == 0
