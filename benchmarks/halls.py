"""`tuned` in halls: tiny optima, time to a legal design, quality, a large hall, tight halls and double rows.

    python benchmarks/halls.py [tiny] [legal] [quality] [large] [tight] [rows]
    python benchmarks/halls.py quality --seeds 3 --long 60
    python benchmarks/halls.py rows --seeds 1 --instances A70_01 sko56_02

A run that has a target stops when it reaches it. The search was tuned on seeds below 100, and these begin at 100.
"""

from __future__ import annotations

import argparse
import csv
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median

from common import ROOT, best_known, case, main, parser_of, shared, table

import cellwright
from cellwright import Result, Shop
from cellwright.instances.gaps import cheaper, gap, unavoidable_cost
from cellwright.instances.text import amount

FIRST_SEED = 100
ANY_COST = 1e300  # as a target, it stops a run at its first legal design
CASES = ["H12-1", "H30-1"]
TINY_CASES = ["hall-1", "hall-2", "hall-3", "hall-4", "hall-5", "line-1", "line-2"]
TINY_HALLS_FOR_A_SEED = 20
TINY_EVALUATIONS = 300_000
LEGAL_SECONDS = 2
QUALITY_SECONDS = 10
LARGE_SECONDS = 15  # the search's own limit, which leaves time for reading and for checking
TIGHT_SECONDS = 10
ROW_SECONDS = 60
ROW_GAP = 0.001


def seeds_of(options: argparse.Namespace) -> range:
    return range(FIRST_SEED, FIRST_SEED + options.seeds)


def tuned_runs(shop: Shop, options: argparse.Namespace, seconds: float, target: float | None = None) -> list[Result]:
    """Solve the shop once for each seed."""
    return [cellwright.solve(shop, "tuned", seed=seed, time_limit=seconds, target=target) for seed in seeds_of(options)]


def legal_row(name: str, shop: Shop, options: argparse.Namespace, seconds: float) -> list[object]:
    """Count the seeds that give a legal design in this time, and say how long they take to the first."""
    results = tuned_runs(shop, options, seconds, ANY_COST)
    times = [result.trace[0].seconds for result in results if result.design is not None]
    in_time = sum(each <= seconds for each in times)
    figures = [f"{median(times):.2f}", f"{max(times):.2f}"] if times else ["", ""]
    return [name, f"{in_time} of {len(results)}", *figures]


def tiny(options: argparse.Namespace) -> None:
    sys.path.append(str(ROOT / "tests"))
    from support.enumeration import enumerate_shop
    from support.tiny_halls import tiny_hall

    def row(name: str, optima: list[tuple[Shop, float]]) -> list[object]:
        missed = []
        for shop, optimum in optima:
            found = cellwright.solve(shop, "tuned", seed=FIRST_SEED, evaluations=TINY_EVALUATIONS, target=optimum)
            if found.cost is None or cheaper(optimum, found.cost.total):
                missed.append(shop.name)
        return [name, len(optima), len(optima) - len(missed), ", ".join(missed)]

    shops = [tiny_hall(1000 + number) for number in range(TINY_HALLS_FOR_A_SEED * options.seeds)]
    generated = [(shop, truth.cost) for shop in shops if (truth := enumerate_shop(shop))]
    cases = [(case(name), best_known(name)) for name in TINY_CASES]
    table(["tiny halls", "feasible", "at the optimum", "missed"], [row("cases", cases), row("seeded", generated)])


def legal(options: argparse.Namespace) -> None:
    header = ["hall", f"legal in {LEGAL_SECONDS} s", "median, s", "worst, s"]
    table(header, (legal_row(name, case(name), options, LEGAL_SECONDS) for name in CASES))


def quality(options: argparse.Namespace) -> None:
    def row(name: str) -> list[object]:
        shop = case(name)
        costs = [result.cost.total for result in tuned_runs(shop, options, QUALITY_SECONDS)]
        long_run = cellwright.solve(shop, "tuned", seed=FIRST_SEED - 1, time_limit=options.long).cost.total
        best = min(long_run, *costs)
        gaps = [gap(cost, best, unavoidable_cost(shop)) for cost in costs]
        return [name, len(costs), amount(long_run), amount(best), f"{mean(gaps):.2%}", f"{max(gaps):.2%}"]

    header = [f"in {QUALITY_SECONDS} s", "seeds", f"in {options.long:g} s", "best", "mean controllable gap", "worst"]
    table(header, (row(name) for name in options.instances or CASES))


def solve_file(path: Path) -> list[object]:
    """Read and solve a shop, and return its status, the seconds that took, and this process's peak memory."""
    began = time.perf_counter()
    result = cellwright.solve(cellwright.read(path), "tuned", seed=FIRST_SEED, time_limit=LARGE_SECONDS)
    seconds = time.perf_counter() - began
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    cost = "" if result.cost is None else amount(result.cost.total)
    return [result.status, cost, f"{seconds:.1f}", f"{gigabytes:.2f}"]


def large(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as child:
        path = Path(folder) / "large.json"
        cellwright.write(path, cellwright.generate(kind="hall", machines=200, parts=6000, seed=FIRST_SEED))
        row = ["200 machines and 6,000 parts", *child.submit(solve_file, path).result()]
    table([f"with a limit of {LARGE_SECONDS} s", "status", "cost", "end to end, s", "peak GB"], [row])


def tight(options: argparse.Namespace) -> None:
    def row(hall: str) -> list[object]:
        with warnings.catch_warnings(action="ignore"):
            shop = cellwright.read(shared("data/real/Production_Data.xlsx"), machine_size="3x2", hall=hall)
        return legal_row(hall, shop, options, TIGHT_SECONDS)

    header = ["the real log's 31 machines, `--hall`", f"legal in {TIGHT_SECONDS} s", "median, s", "worst, s"]
    table(header, map(row, ["auto", "40x25", "35x20"]))


def rows(options: argparse.Namespace) -> None:
    def row(file: str, value: float) -> list[object]:
        shop = cellwright.read(shared(f"data/rows/{file}"), rows=2)
        results = tuned_runs(shop, options, ROW_SECONDS, value * (1 + ROW_GAP))
        gaps = [result.cost.total / value - 1 for result in results]
        reached = f"{sum(each <= ROW_GAP for each in gaps)} of {len(gaps)}"
        seconds = [result.seconds for result in results]
        return [shop.name, amount(value), reached, f"{max(gaps):.3%}", f"{median(seconds):.1f}", f"{max(seconds):.1f}"]

    with shared("data/rows/values.csv").open() as listing:
        lines = [line for line in csv.DictReader(listing) if line["status"] == "best_known"]
    chosen = [line for line in lines if not options.instances or Path(line["file"]).stem in options.instances]
    header = ["double row", "best known", f"within {ROW_GAP:.1%} in {ROW_SECONDS} s", "worst gap", "median, s", "worst"]
    table(header, (row(line["file"], float(line["value"])) for line in chosen))


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="the runs on each instance")
    parser.add_argument("--long", type=float, default=300, help="the seconds of the long run in `quality`")
    parser.add_argument("--instances", nargs="*", help="only these, in `quality` or `rows`")
    cellwright.solve(case(TINY_CASES[0]), "tuned", evaluations=1)  # compiles the kernels before anything is timed
    main(tiny, legal, quality, large, tight, rows, options=parser)
