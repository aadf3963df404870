"""The branch and bound: small shops, capacities, contiguous cells, halls, a cluster, and what more would need.

Times include the method's own quick start, on all cores. If CELLWRIGHT_RELEASE names the Python of an earlier release,
`generated`, `capacities` and `contiguous` time that too. `--long` takes more seeds, lets the release run for longer,
and samples more for the estimates. The section `hour` runs only if it is named. `--limit=SECONDS` is the time for each
hall and each generated shop, which is 900 otherwise.
"""

from __future__ import annotations

import json
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from subprocess import PIPE
from typing import Any

from common import A_CASES, Skipped, best_known, case, has_release, main, release, table

import cellwright
from cellwright import Result, Shop
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.runner import run_method
from cellwright.compare.solving.warmup import warm_up
from cellwright.instances.gaps import cheaper, same_cost
from cellwright.instances.text import amount
from cellwright.models.bnb.problem import prepare
from cellwright.models.bnb.subtrees import ROOT, Searcher, just_under
from cellwright.runtime.run import Progress, Run

LONG = "--long" in sys.argv
LIMITS = [argument for argument in sys.argv if argument.startswith("--limit=")]
sys.argv = [argument for argument in sys.argv if argument not in ("--long", *LIMITS)]

# The proof of a hall or of a generated shop is stopped after this long.
LIMIT_SECONDS = float(LIMITS[-1].removeprefix("--limit=")) if LIMITS else 900

# The search was tuned on seeds below 100.
SEEDS = (101, 102, 103, 104) if LONG else (101, 102)
# Any other proof is expected to end, and is stopped only after this long.
PROOF_SECONDS = 900
# The release is stopped once it has taken this many times as long as we did. The ratio is then at least that.
PATIENCE = 100 if LONG else 5
# It gets this long in any case.
LEAST_RELEASE_SECONDS = 60
# Only shops that take the release longer than this count towards the mean ratio.
NOTABLE_SECONDS = 5
# An estimate follows this many subtrees at each depth.
SAMPLED_SUBTREES = 2000 if LONG else 250
# Each shop gets this many estimates.
SAMPLES = 9 if LONG else 3

# It is stopped by Ctrl-C, since under a time limit it would give up the proof for a bound once it expected to miss it.
IN_RELEASE = """
import json, signal, sys, threading, cellwright
signal.signal(signal.SIGINT, signal.default_int_handler)
for line in sys.stdin:
    shop, seconds = json.loads(line)
    shop = cellwright.Shop.from_dict(shop)
    cellwright.solve(shop, "bnb", time_limit=0.1)  # compiles what the shop needs
    stop = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    stop.start()
    result = cellwright.solve(shop, "bnb")
    stop.cancel()
    print(json.dumps([result.status == "optimal", result.cost.total, result.bound or 0, result.seconds]), flush=True)
"""


def proved(shop: Shop, cost: float | None = None, **options: Any) -> Result:
    result = cellwright.solve(shop, "bnb", **{"time_limit": PROOF_SECONDS} | options)
    if result.status != "optimal" or (cost is not None and not same_cost(result.cost.total, cost)):
        sys.exit(f"{shop.name}: {result.status} at {result.cost}, where {cost} was expected")
    return result


def small() -> None:
    def rows() -> Iterator[list[object]]:
        for label, contiguous in (("the ten `A*` cases", False), ("the same, contiguous", True)):
            times = [proved(case(name, contiguous=contiguous)).seconds for name in A_CASES]
            yield [label, f"{statistics.median(times):.2f}", f"{max(times):.2f}"]
        for name in ("A4-table2-2", "C8-1", "C10-1"):
            yield [name, "", f"{proved(case(name)).seconds:.2f}"]
        for name in ("nug12", "had12", "chr12a", "tai12b", "nug14", "nug15"):
            yield [name, "", f"{proved(case(name), best_known(name)).seconds:.2f}"]

    table(["`bnb` proves", "median, s", "longest, s"], rows())


def generated() -> None:
    """Shops of the paper's model, with no capacities and no rule of contiguity."""
    sizes = product(((11, 40), (13, 30), (14, 30)), ("flat", "table2"), SEEDS)
    _time_proofs(
        cellwright.generate(machines=machines, parts=parts, cells=3, kind=kind, seed=seed)
        for (machines, parts), kind, seed in sizes
    )


def capacities() -> None:
    """Job shops with copies and capacities, and three parts for each machine."""
    sizes = product(range(10, 15), SEEDS)
    _time_proofs(cellwright.generate(kind="capacity", machines=machines, seed=seed) for machines, seed in sizes)


def contiguous() -> None:
    """Shops of 30 parts whose three cells must be contiguous."""
    sizes = product((14, 15, 16), ("flat", "table2"), SEEDS)
    _time_proofs(
        cellwright.generate(machines=machines, parts=30, cells=3, kind=kind, contiguous=True, seed=seed)
        for machines, kind, seed in sizes
    )


def _time_proofs(shops: Iterable[Shop]) -> None:
    """Print the time that each shop's proof takes, and beside it the release's if there is one."""
    header = ["shop", "locations", "cells", "cost", "seconds"]

    def row(shop: Shop, result: Result) -> list[object]:
        seconds = f"{result.seconds:.1f}" if result.status == "optimal" else "no proof"
        return [shop.name, shop.floor.size, shop.cells.count, amount(result.cost.total), seconds]

    results = ((shop, _proved_or_stopped(shop)) for shop in shops)
    if not has_release():
        table(header, (row(shop, result) for shop, result in results))
        return
    with subprocess.Popen([release(), "-P", "-c", IN_RELEASE], stdin=PIPE, stdout=PIPE, text=True) as process:
        theirs = _Release(process)
        rows = (row(shop, result) + theirs.beside(shop, result) for shop, result in results)
        table([*header, "release, s", "ratio"], rows)
    theirs.print_mean_ratio()


def _proved_or_stopped(shop: Shop) -> Result:
    """Prove the shop, but stop it in the end by Ctrl-C, just as the release is stopped."""
    warm_up(METHODS["bnb"], shop)
    stop = threading.Timer(LIMIT_SECONDS, signal.raise_signal, [signal.SIGINT])
    stop.start()
    result = cellwright.solve(shop, "bnb")
    stop.cancel()
    return result


class _Release:
    """The earlier release, in a process that solves one shop after another."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process
        self._ratios: list[float] = []

    def beside(self, shop: Shop, ours: Result) -> list[object]:
        """Have it solve the shop, stop if it disagrees with our proof, and return its time and the ratio to ours."""
        if ours.status != "optimal":
            return ["not run", ""]
        limit = max(LEAST_RELEASE_SECONDS, PATIENCE * ours.seconds)
        print(json.dumps([shop.to_dict(), limit]), file=self._process.stdin, flush=True)
        is_proved, cost, bound, seconds = json.loads(self._process.stdout.readline())
        if cheaper(cost, ours.cost.total) or cheaper(ours.cost.total, bound):
            sys.exit(f"{shop.name}: we proved {ours.cost.total}, but the release has {cost} and a bound of {bound}")
        ratio = seconds / ours.seconds
        if seconds > NOTABLE_SECONDS:
            self._ratios.append(ratio)
        prefix = "" if is_proved else "over "
        return [f"{prefix}{seconds:.1f}", f"{prefix}{ratio:.1f}"]

    def print_mean_ratio(self) -> None:
        """Sum up the shops that took the release a notable time."""
        if not self._ratios:
            return
        print(f"{len(self._ratios)} shops take the release over {NOTABLE_SECONDS} s.")
        print(f"The geometric mean of their ratios is at least {statistics.geometric_mean(self._ratios):.1f}.")
        print(f"The least is {min(self._ratios):.1f}.\n")


def default_method() -> None:
    """`auto` in its default time, on job shops of ten machines and on the larger example `job-shop`."""

    def row(shop: Shop) -> list[object]:
        result = cellwright.solve(shop)
        closed = (result.bound - result.unavoidable) / (result.cost.total - result.unavoidable)
        return [shop.name, result.status, amount(result.cost.total), f"{closed:.1%}", f"{result.seconds:.1f}"]

    shops = [cellwright.generate(kind="capacity", machines=10, parts=30, seed=seed) for seed in range(1, 6)]
    table(["`auto` on", "status", "cost", "controllable cost closed", "seconds"], map(row, [*shops, case("job-shop")]))


def sixteen() -> None:
    """Two shops of 16 machines in four cells, without and with the rule that cells are contiguous."""

    def row(name: str) -> list[object]:
        return [name, *(f"{proved(case(name, contiguous=rule)).seconds:.1f}" for rule in (False, True))]

    table(["shop", "seconds", "contiguous, s"], map(row, ("R16-flat-1", "R16-table2-1")))


def halls() -> None:
    def row(label: str, shop: Shop) -> list[object]:
        progress: list[Progress] = []
        warm_up(METHODS["bnb"], shop)
        result = run_method(shop, METHODS["bnb"], Run(time_limit=LIMIT_SECONDS, on_progress=progress.append))
        figures = ("" if each is None else f"{each:,.1f}" for each in (result.cost and result.cost.total, result.bound))
        estimates = [each.seconds_left for each in progress if each.seconds_left is not None]
        is_proved = result.status in ("optimal", "infeasible")
        seconds_left = "" if is_proved or not estimates else f"{estimates[-1]:,.0f}"
        return [label, result.status, *figures, f"{result.seconds:.1f}", seconds_left]

    def rows() -> Iterator[list[object]]:
        for name in ("hall-10", "H8-1", "H12-1"):
            yield row(name, case(name))
        for name in ("H8-1", "H12-1"):
            yield row(f"{name}, not contiguous", case(name, contiguous=False))

    table(["hall", "status", "cost", "bound", "seconds", "estimated seconds left"], rows())


def cluster() -> None:
    try:
        from distributed import LocalCluster
    except ImportError:
        raise Skipped("Dask is not installed") from None
    shop = case("R16-table2-1")
    loopback = "127.0.0.1"
    times = []
    with tempfile.TemporaryDirectory() as folder:
        settings = {"host": loopback, "dashboard_address": f"{loopback}:0", "local_directory": Path(folder)}
        with LocalCluster(n_workers=0, threads_per_worker=1, **settings) as local:
            for workers in (1, 2):
                local.scale(workers)
                local.wait_for_workers(workers)
                cellwright.solve(shop, "bnb", scheduler=local.scheduler_address, time_limit=2)  # they load the kernel
                times.append(proved(shop, scheduler=local.scheduler_address).seconds)
    rows = ([workers, f"{seconds:.1f}", f"{times[0] / seconds:.2f}"] for workers, seconds in enumerate(times, 1))
    table(["Dask workers on R16-table2-1", "seconds", "speed-up"], rows)


def like_r16(machines: int) -> Shop:
    grid = {18: (3, 6), 20: (4, 5)}.get(machines, (4, 6))
    return cellwright.generate(machines=machines, parts=30, cells=4, kind="table2", seed=1, grid=grid)


def sampled_seconds(searcher: Searcher, cutoff: float, rng: random.Random) -> float:
    """Estimate a proof's time by Knuth's method: at each depth, a sample of the subtrees stands for all of them."""
    sample = [ROOT]
    weight = 1.0
    seconds = 0.0
    while sample:
        searched = [searcher.search([subtree], cutoff, most_nodes=1) for subtree in sample]
        seconds += weight * sum(each.seconds for each in searched)
        children = [child for each in searched for child in each.left]
        sample = rng.sample(children, min(len(children), SAMPLED_SUBTREES))
        weight *= len(children) / max(1, len(sample))
    return seconds


def estimates() -> None:
    def rows() -> Iterator[list[object]]:
        for shop in (case("R16-table2-1"), *map(like_r16, (18, 20, 22, 23, 24))):
            cost = cellwright.solve(shop, "tuned", time_limit=10 if LONG else 1.5).cost.total
            searcher = Searcher(shop, prepare(shop))
            hours = [sampled_seconds(searcher, just_under(cost), random.Random(seed)) / 3600 for seed in range(SAMPLES)]
            figures = (f"{float(f'{each:.2g}'):,g}" for each in (statistics.mean(hours), min(hours), max(hours)))
            yield [shop.name, len(shop.machines), shop.floor.size, *figures]

    print("Estimates from sampled subtrees, not proofs. Each shop has 30 parts and 4 cells.\n")
    table(["shop", "machines", "locations", "estimated core-hours", "least sample", "greatest sample"], rows())


def hour() -> None:
    """The largest shop that `estimates` puts within an hour."""
    result = cellwright.solve(like_r16(22), "bnb", time_limit=3600)
    row = [result.shop, result.status, f"{result.cost.total:,.1f}", f"{result.seconds:,.0f}"]
    table(["shop", "status", "cost", "seconds"], [row])


if __name__ == "__main__":
    sections = [small, generated, capacities, contiguous, default_method, sixteen, halls, cluster, estimates]
    if "hour" in sys.argv:
        sections.append(hour)
    main(*sections)
