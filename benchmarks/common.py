"""What the benchmark scripts share: their shops, and the way they print."""

from __future__ import annotations

import argparse
import csv
import os
import platform
import sys
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cellwright import Shop, read

ROOT = Path(__file__).resolve().parents[1]
CASES, SHARED = ROOT / "tests" / "cases", ROOT.parent / "shared"
A_CASES = [f"A{number}-{kind}-1" for number in range(1, 6) for kind in ("flat", "table2")]
L_CASES = [f"L{number}-{kind}-1" for number in (20, 30) for kind in ("flat", "table2")]


class Skipped(Exception):
    """A section lacks something that the project does not distribute. The other sections still run."""


def shared(relative: str) -> Path:
    """A file of other people's under ../shared."""
    if not (SHARED / relative).exists():
        raise Skipped(f"../shared/{relative} is not distributed with the project")
    return SHARED / relative


def has_release() -> bool:
    """Whether an earlier release is to be timed beside this one."""
    return "CELLWRIGHT_RELEASE" in os.environ


def release() -> str:
    """The interpreter that has the release to compare with installed."""
    if not has_release():
        raise Skipped("CELLWRIGHT_RELEASE must name the Python of an environment with the release to compare with")
    return os.environ["CELLWRIGHT_RELEASE"]


def case_path(name: str) -> Path | str:
    """A shop of ours, a bundled example, or one of QAPLIB if the name is in lower case with no dash."""
    if name.isalnum() and name.islower():
        return shared(f"data/qaplib/{name}.dat")
    if name in ("paper-example", "pump-shop", "job-shop"):
        return name
    return CASES / f"{name}.json" if (CASES / f"{name}.json").exists() else shared(f"cases/{name}.json")


def case(name: str, **overrides: Any) -> Shop:
    return read(case_path(name), **overrides)


def best_known(name: str) -> float:
    """The cost listed for a case, or the value in a QAPLIB solution file."""
    with (CASES / "optima.csv").open() as listing:
        costs = {row["shop"]: float(row["cost"]) for row in csv.DictReader(listing)}
    return costs[name] if name in costs else float(shared(f"data/qaplib/{name}.sln").read_text().split()[1])


def machine_line() -> str:
    """The hardware and versions that a figure belongs to."""
    info = Path("/proc/cpuinfo")
    models = [line for line in (info.read_text().splitlines() if info.exists() else []) if "model name" in line]
    processor = models[0].split(":")[1].strip() if models else platform.processor()
    versions = ", ".join(f"{name} {version(name)}" for name in ("numba", "pyomo", "highspy"))
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}, {versions}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    for row in (header, ["---"] * len(header)):
        print("| " + " | ".join(row) + " |")
    for cells in rows:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print()


def parser_of(description: str | None) -> argparse.ArgumentParser:
    """A parser for a script's own options, whose help is the script's docstring."""
    return argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)


def main(*sections: Callable[..., None], options: argparse.ArgumentParser | None = None) -> None:
    """Run the sections named on the command line, or all of them. Each is given the `options`, if there are any."""
    by_name = {section.__name__: section for section in sections}
    parser = options or parser_of(sys.modules["__main__"].__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(by_name)}; by default all")
    given = parser.parse_args()
    if unknown := [name for name in given.sections if name not in by_name]:
        parser.error(f"there is no section {', '.join(unknown)}")
    arguments = [] if options is None else [given]
    print(machine_line() + "\n")
    for name in given.sections or by_name:
        try:
            by_name[name](*arguments)
        except Skipped as reason:
            print(f"Skipped {name}: {reason}.\n")
