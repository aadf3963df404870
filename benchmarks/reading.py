"""Reading long tables, and the start-up of `--help`. `python benchmarks/reading.py [tables] [start_up]`"""

from __future__ import annotations

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from common import Skipped, main, release, table

# The peak memory is the kernel's own figure for this process, which does not start from its parent's.
READ = """
import sys, time, warnings
from cellwright import read
warnings.simplefilter("ignore")
began = time.perf_counter()
read(sys.argv[1])
print(time.perf_counter() - began, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def routing_table(rows: int) -> Iterator[str]:
    """Ten operations for each part, on 200 machines."""
    rng = random.Random(0)
    yield "part,operation,machine,time,rate,demand"
    for n in range(rows):
        yield f"P{n // 10},{n % 10 * 10},M{rng.randrange(200)},{rng.random():.3f},45,{n // 10 + 1}"


def job_history(rows: int) -> Iterator[str]:
    """Shuffled bookings with start times and no step numbers. Each order has ten, on a route of its own."""
    rng = random.Random(0)
    yield "Order,Part,Qty,Activity,Machine,Start,Actual hours,Operator,Terminal"
    for n in rng.sample(range(rows), rows):
        order = f"W{n // 10},P{n // 50},{n // 10 % 90 + 1}"
        start = f"{datetime(2024, 1, 1) + timedelta(minutes=3 * n):%m/%d/%Y %H:%M}"
        yield f"{order},Work {'abcdefghia'[n % 10]},M{rng.randrange(200)},{start},{rng.random():.3f},Ann,T{n % 7}"


def tables() -> None:
    def measured(python: str | Path, lines: Iterator[str]) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "long.csv").write_text("\n".join(lines))
            done = subprocess.run([python, "-c", READ, "long.csv"], capture_output=True, check=True, cwd=folder)
        seconds, kilobytes = map(float, done.stdout.split())
        return [f"{seconds:.2f}", f"{kilobytes / 1024:.0f}"]

    runs = [("routing table", sys.executable, routing_table), ("job history", sys.executable, job_history)]
    try:
        runs.append(("routing table, by the release", release(), routing_table))
        runs.append(("job history, by the release", release(), job_history))
    except Skipped as reason:
        print(reason)
    rows = ([title, f"{n:,}", *measured(python, form(n))] for n in (25_000, 100_000) for title, python, form in runs)
    table(["CSV file", "rows", "seconds", "memory, MB"], rows)


def start_up() -> None:
    def row(words: str) -> list[object]:
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                [sys.executable, "-m", "cellwright", *words.split()], capture_output=True, check=True, cwd=folder
            )
        return [f"`cellwright {words}`", f"{time.perf_counter() - began:.2f}"]

    commands = ("--help", "convert paper-example shop.json", "convert pump-shop shop.json")
    table(["command", "wall time, s"], map(row, commands))


if __name__ == "__main__":
    main(tables, start_up)
