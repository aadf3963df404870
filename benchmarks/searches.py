"""The heuristics' targets. `python benchmarks/searches.py [paper] [targets] [peers] [plants] [growth]`"""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

from common import A_CASES, L_CASES, best_known, case, main, met, table

import cellwright
from cellwright import Result, Shop
from cellwright.instances.gaps import cheaper
from cellwright.instances.text import amount

SEEDS = range(10)
PEER_SECONDS = 2.0


def paper() -> None:
    def row(method: str) -> list[object]:
        seconds = max(cellwright.solve(case(name), method, evaluations=460_000).seconds for name in A_CASES[:2])
        hits = [
            sum(
                _hit(cellwright.solve(case("paper-example"), method, seed=seed, contiguous=rule), best)
                for seed in range(50)
            )
            for rule, best in ((False, 4790), (True, 4796))
        ]
        return [f"`{method}`", f"{seconds:.2f}", met(seconds <= 2), *(f"{count} of 50" for count in hits)]

    header = ["method", "460,000 evaluations on A1, s", "2 s or less", "finds 4790", "finds 4796, contiguous"]
    table(header, map(row, ("ga", "tabu", "hybrid")))


def _hit(result: Result, target: float) -> bool:
    return result.cost is not None and not cheaper(target, result.cost.total)


def targets() -> None:
    def row(label: str, shops: list[tuple[Shop, float]], seconds: float, needed: int) -> list[object]:
        hits, times = [], []
        for shop, best in shops:
            runs = [cellwright.solve(shop, "tuned", seed=seed, time_limit=seconds, target=best) for seed in SEEDS]
            hits.append(sum(_hit(each, best) for each in runs))
            times += [each.seconds for each in runs]
        goal = f"{needed} in {seconds:g} s"
        return [label, min(hits), f"{median(times):.3f}", f"{max(times):.2f}", goal, met(min(hits) >= needed)]

    def rows() -> Iterator[list[object]]:
        for rule, needed in ((False, 10), (True, 9)):
            shops = [case(name, contiguous=rule) for name in A_CASES]
            proofs = [cellwright.solve(shop, "bnb") for shop in shops]
            optima = [(shop, proof.bound) for shop, proof in zip(shops, proofs, strict=True)]
            yield row("each `A*` case" + ", contiguous" * rule, optima, 1, needed)
        for name in (*L_CASES, "nug30", "kra30a", "ste36a", "bur26a", "els19", "sko42"):
            yield row(name, [(case(name), best_known(name))], 10 if name in L_CASES else 5, 9)

    def excess(name: str) -> list[object]:
        best = best_known(name)
        costs = [
            cellwright.solve(case(name), "tuned", seed=seed, time_limit=10, target=best).cost.total for seed in SEEDS
        ]
        return [name, f"{mean(costs) / best - 1:.3%}", met(mean(costs) <= 1.001 * best)]

    table(["`tuned` reaches the best value of", "seeds of 10", "median, s", "longest, s", "target", "met"], rows())
    table(["`tuned` in 10 s", "mean excess", "0.1% or less"], map(excess, ("sko64", "sko100a")))


def peers() -> None:
    from peers import pymoo_ga, scipy_restarts

    def row(name: str) -> list[object]:
        tuned, hybrid = (
            [cellwright.solve(case(name), method, seed=seed, time_limit=PEER_SECONDS, threads=1) for seed in SEEDS]
            for method in ("tuned", "hybrid")
        )
        costs = [mean(each.cost.total for each in runs) for runs in (tuned, hybrid)]
        costs.append(mean(pymoo_ga(case(name), PEER_SECONDS, seed) for seed in SEEDS))
        if name not in L_CASES:
            costs.append(mean(scipy_restarts(name, PEER_SECONDS, seed) for seed in SEEDS))
        sooner = median(
            theirs.seconds
            / next((at.seconds for at in ours.trace if not cheaper(theirs.cost.total, at.cost)), float("inf"))
            for ours, theirs in zip(tuned, hybrid, strict=True)
        )
        shown = [f"{cost / best_known(name) - 1:+.2%}" for cost in costs] + [""] * (4 - len(costs))
        return [name, *shown, f"{sooner:.0f}", met(costs[0] <= min(costs) and (name not in L_CASES or sooner >= 20))]

    header = ["shop", "`tuned`", "`hybrid`", "pymoo", "scipy", "times sooner than `hybrid`", "met"]
    table(header, map(row, (*L_CASES, "nug30", "ste36a", "sko100a")))


def _command(shop: Shop, *words: str) -> tuple[dict, float, float]:
    """`cellwright solve` in a fresh process: its result, its wall time and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        cellwright.write(Path(folder, "shop.json"), shop)
        began = time.perf_counter()
        # A small launcher stands between, since a child's peak memory starts from its parent's.
        launcher = (
            "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL);"
        )
        launcher += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
        command = [sys.executable, "-m", "cellwright", "solve", os.path.join(folder, "shop.json"), "--json", *words]
        done = subprocess.run([sys.executable, "-c", launcher, *command], capture_output=True, check=True)
        return json.loads(done.stdout), time.perf_counter() - began, int(done.stderr) / 1024


def _with_long_plans(shop: Shop) -> Shop:
    rng, data, names = random.Random(0), shop.to_dict(), [machine.name for machine in shop.machines]
    for part in data["parts"]:
        steps = [
            [{"machine": name, "time": rng.randint(1, 9), "rate": 1} for name in rng.sample(names, 5)]
            for _ in range(30)
        ]
        part["plans"] = [
            {"name": "1", "operations": [{"name": str(k), "options": each} for k, each in enumerate(steps)]}
        ]
    return Shop.from_dict(data)


def plants() -> None:
    medium, large = cellwright.generate(machines=60, parts=600), cellwright.generate(machines=200, parts=6000)

    def row(label: str, shop: Shop, method: str, most: int, *more: str) -> list[object]:
        result, seconds, memory = _command(shop, "--method", method, "--time-limit", "10", *more)
        good = result["status"] == "feasible" and seconds <= 12 and memory < most
        return [label, f"`{method}`", f"{seconds:.1f}", f"{memory:.0f}", f"12 s, {most:,} MB", met(good)]

    runs = [
        ("60 machines, 600 parts", medium, "tuned", 500),
        ("60 machines, 600 parts", medium, "auto", 500),
        ("the same, plans of 30 x 5 options", _with_long_plans(medium), "tuned", 500),
        ("200 machines, 6,000 parts", large, "tuned", 2000),
        ("the same, contiguous", large, "auto", 2000, "--contiguous"),
    ]
    table(
        ["with `--time-limit 10`", "method", "wall time, s", "memory, MB", "target", "met"],
        (row(*each) for each in runs),
    )


def growth() -> None:
    def row(machines: int, parts: int) -> list[object]:
        shop = cellwright.generate(machines=machines, parts=parts)
        result, _, memory = _command(shop, "--method", "tuned", "--threads", "1", "--time-limit", "5")
        return [machines, amount(parts), f"{1e9 * result['seconds'] / result['evaluations']:,.0f}", f"{memory:.0f}"]

    sizes = [(15, 600), (60, 600), (200, 600), (60, 60), (60, 6000), (200, 6000)]
    table(["machines", "parts", "ns a move", "memory, MB"], (row(*size) for size in sizes))


if __name__ == "__main__":
    main(paper, targets, peers, plants, growth)
