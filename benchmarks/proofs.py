"""The branch and bound: small shops, beside the release, 16 machines, halls, a cluster, and what more would need.

Usage: `python benchmarks/proofs.py [small] [beside_release] [sixteen] [halls] [cluster] [estimates] [hour]`

Times include the method's own quick start, on all cores. `--long` takes three seeds beside the release and lets it
finish, and samples more for the estimates. The section `hour` runs only if it is named.
`--limit=SECONDS` is the time for each hall, which is 900 otherwise.
"""

from __future__ import annotations

import json
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from common import A_CASES, Skipped, best_known, case, main, release, table

import cellwright
from cellwright import Result, Shop
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.runner import run_method
from cellwright.compare.solving.warmup import warm_up
from cellwright.instances.gaps import same_cost
from cellwright.models.bnb.problem import prepare
from cellwright.models.bnb.subtrees import ROOT, Searcher, just_under
from cellwright.runtime.run import Progress, Run

LONG = "--long" in sys.argv
LIMITS = [argument for argument in sys.argv if argument.startswith("--limit=")]
sys.argv = [argument for argument in sys.argv if argument not in ("--long", *LIMITS)]

# A proof in a hall is stopped after this long.
HALL_SECONDS = float(LIMITS[-1].removeprefix("--limit=")) if LIMITS else 900

# The search was tuned on seeds 1 to 4.
SEEDS = (101, 102, 103) if LONG else (101,)
# The release is stopped after this long on one shop.
RELEASE_SECONDS = 900 if LONG else 60
# The parts of a generated shop, by its machines.
PARTS = {11: 40, 12: 40, 13: 30, 14: 30}
# An estimate follows this many subtrees at each depth.
SAMPLED_SUBTREES = 2000 if LONG else 250
# Each shop gets this many estimates.
SAMPLES = 9 if LONG else 3

IN_RELEASE = """
import json, sys, cellwright
for line in sys.stdin:
    result = cellwright.solve(cellwright.Shop.from_dict(json.loads(line)), "bnb", time_limit=float(sys.argv[1]))
    print(json.dumps([result.status, result.cost.total, result.seconds]), flush=True)
"""


def proved(shop: Shop, cost: float | None = None, **options: Any) -> Result:
    result = cellwright.solve(shop, "bnb", **{"time_limit": 900} | options)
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


def beside_release() -> None:
    command = [release(), "-c", IN_RELEASE, str(RELEASE_SECONDS)]
    ratios = []

    def rows() -> Iterator[list[object]]:
        for machines, kind, contiguous, seed in product(PARTS, ("flat", "table2"), (False, True), SEEDS):
            shop = cellwright.generate(
                machines=machines, parts=PARTS[machines], cells=3, kind=kind, contiguous=contiguous, seed=seed
            )
            print(json.dumps(shop.to_dict()), file=other.stdin, flush=True)
            status, cost, theirs = json.loads(other.stdout.readline())
            ours = proved(shop, cost if status == "optimal" else None).seconds
            if theirs > 1:
                ratios.append(theirs / ours)
            over = "" if status == "optimal" else "over "
            times = f"{over}{theirs:.2f}", f"{ours:.2f}", f"{over}{theirs / ours:.1f}"
            yield [machines, kind, "yes" if contiguous else "no", seed, *times]

    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        table(["machines", "kind", "contiguous", "seed", "release, s", "now, s", "ratio"], rows())
    print(
        f"On the {len(ratios)} shops that take the release over a second, the ratio's geometric mean is "
        f"{statistics.geometric_mean(ratios):.1f} and its least {min(ratios):.1f}. "
        "Where both finish, the optima agree.\n"
    )


def sixteen() -> None:
    results = ((name, proved(case(name))) for name in ("R16-flat-1", "R16-table2-1"))
    table(
        ["shop", "optimum", "seconds"],
        ([name, f"{each.cost.total:,.1f}", f"{each.seconds:.1f}"] for name, each in results),
    )


def halls() -> None:
    def row(label: str, shop: Shop) -> list[object]:
        progress: list[Progress] = []
        warm_up(METHODS["bnb"], shop)
        result = run_method(shop, METHODS["bnb"], Run(time_limit=HALL_SECONDS, on_progress=progress.append))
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
    sections = [small, beside_release, sixteen, halls, cluster, estimates]
    if "hour" in sys.argv:
        sections.append(hour)
    main(*sections)
