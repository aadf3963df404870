"""Reading long routing tables, and the start-up of `--help`. `python benchmarks/reading.py [tables] [start_up]`"""

from __future__ import annotations

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import main, met, table

# The peak memory is the kernel's own figure for this process, which does not start from its parent's.
READ = """
import sys, time
from cellwright.instances.files.shops import load_shop
began = time.perf_counter()
load_shop(sys.argv[1])
print(time.perf_counter() - began, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def tables() -> None:
    def row(rows: int) -> list[object]:
        rng = random.Random(0)
        lines = (
            f"P{n // 10},{n % 10 * 10},M{rng.randrange(200)},{rng.random():.3f},45,{n // 10 + 1}" for n in range(rows)
        )
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "long.csv").write_text("part,operation,machine,time,rate,demand\n" + "\n".join(lines))
            done = subprocess.run(
                [sys.executable, "-c", READ, Path(folder, "long.csv")], capture_output=True, check=True
            )
        seconds, kilobytes = map(float, done.stdout.split())
        return [f"{rows:,}", f"{seconds:.2f}", f"{kilobytes / 1024:.0f}", met(seconds <= 5) if rows == 100_000 else ""]

    table(["rows of CSV", "seconds", "memory, MB", "5 s or less"], map(row, (25_000, 100_000, 400_000)))


def start_up() -> None:
    def row(words: str, target: float) -> list[object]:
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "cellwright", *words.split()], capture_output=True, check=True)
        seconds = time.perf_counter() - began
        return [f"`cellwright {words}`", f"{seconds:.2f}", f"{target:g} s", met(seconds <= target)]

    table(["command", "wall time, s", "target", "met"], (row("--help", 0.5), row("compare paper-example", 30)))


if __name__ == "__main__":
    main(tables, start_up)
