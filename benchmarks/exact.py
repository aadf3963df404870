"""The MILPs, the pair relaxation, and how far each prover reaches beside CP-SAT.

Usage: `python benchmarks/exact.py [milp] [capacity] [wide_costs] [reach] [bounds] [--long]`

`milp` also times the release that CELLWRIGHT_RELEASE names, if any. With `--long`, `reach` gives each prover 60 s
instead of 5 and goes on to 20 machines, and `unaided` times both MILPs with no start.
"""

from __future__ import annotations

import multiprocessing
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from common import A_CASES, L_CASES, best_known, case, case_path, has_release, main, release, table

import cellwright
from cellwright import Design, Result, Shop
from cellwright.compare.solving.audit import audit
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.warmup import warm_up
from cellwright.instances.gaps import cheaper, gap, same_cost, unavoidable_cost
from cellwright.instances.text import amount, percent
from cellwright.runtime.run import Run

LONG = "--long" in sys.argv
REACH_SECONDS = 60 if LONG else 5
NO_PROOF = "no proof in 120"
PROOF = """
import sys, cellwright
result = cellwright.solve(sys.argv[1], sys.argv[2], time_limit=120)
assert not result.contradictions, result.contradictions
print(result.status, result.cost.total, result.seconds)
"""


def proof(name: str, method: str = "milp", python: str = sys.executable) -> tuple[float, str]:
    """The cost, and the seconds to its proof in a new process, the quick start included."""
    command = [python, "-P", "-c", PROOF, str(case_path(name)), method]
    status, cost, seconds = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()
    return float(cost), f"{float(seconds):.1f}" if status == "optimal" else NO_PROOF


def milp() -> None:
    """The time to each proof, whose cost must be the one that `bnb` proves."""
    pythons = {"`milp`, s": sys.executable} | ({"release, s": release()} if has_release() else {})

    def row(name: str) -> list[object]:
        optimum = cellwright.solve(case(name), "bnb").cost.total
        proofs = [proof(name, python=python) for python in pythons.values()]
        assert all(same_cost(cost, optimum) for cost, seconds in proofs if seconds != NO_PROOF), (name, proofs)
        return [name, amount(optimum), *(seconds for _, seconds in proofs)]

    table(["proof of", "optimum", *pythons], map(row, ["paper-example", *A_CASES, "A4-table2-2"]))


def capacity() -> None:
    _costs_and_times(["capacity-1", "capacity-2", "capacity-3", "capacity-4", "C8-1"])


def wide_costs() -> None:
    _costs_and_times(["wide-costs-1", "wide-costs-2", "wide-costs-3"])


def _costs_and_times(names: list[str]) -> None:
    rows = ([name, amount(cost), seconds] for name in names for cost, seconds in [proof(name)])
    table(["`milp` on", "cost", "seconds to the proof"], rows)


def unaided() -> None:
    def row(name: str) -> list[object]:
        results = [_alone(method, case(name), None, 90) for method in ("milp-paper", "milp")]
        return [name, *("over " * (each.status != "optimal") + f"{each.seconds:.1f}" for each in results)]

    table(["with no start", "`milp-paper`, s", "`milp`, s"], map(row, ["T6-flat-1", "T6-table2-1"]))


def reach() -> None:
    shops = [cellwright.generate(name, seed=1) for name in ("T5", "T6", "S7", "A1", "A3", *["A2"] * LONG)]
    shops += [cellwright.generate(machines=count, parts=30, cells=count // 4, seed=1) for count in (14, 16, 20) if LONG]
    methods = ["milp-paper", "milp", "bnb", "CP-SAT"]

    def row(shop: Shop) -> list[object]:
        start = cellwright.solve(shop, "tuned", evaluations=10_000_000 if LONG else 1_000_000)
        results = [_alone(method, shop, start.design, REACH_SECONDS) for method in methods]
        best = min(each.cost.total for each in results if each)
        assert not any(each.contradictions or cheaper(best, each.bound or 0) for each in results if each)
        return [len(shop.machines), len(shop.parts), shop.cells.count, *(_entry(each, best) for each in results)]

    shops.sort(key=lambda shop: len(shop.machines))
    table([f"in {REACH_SECONDS} s: machines", "parts", "cells", *methods], map(row, shops))


def _entry(result: Result | None, best: float) -> str:
    if result is None:
        return "too large"
    if result.status == "optimal":
        return f"{result.seconds:.2f} s"
    left = gap(best, result.bound or 0, result.unavoidable)
    return "no useful bound" if left is None else f"gap {left:.0%}"


def bounds() -> None:
    from cellwright.models.relaxation import lower_bound

    def row(name: str) -> list[object]:
        shop, began = case(name), time.perf_counter()
        bound, seconds = lower_bound(shop, Run()), time.perf_counter() - began
        unavoidable, cost = unavoidable_cost(shop), best_known(name)
        closed = percent((bound - unavoidable) / (cost - unavoidable))
        return [name, *map(amount, (unavoidable, round(bound))), closed, f"{seconds:.1f}"]

    table(["pair relaxation", "unavoidable", "bound", "controllable cost closed", "seconds"], map(row, L_CASES))


def _alone(method: str, shop: Shop, start: Design | None, limit: float) -> Result | None:
    """In a process of its own, since OR-Tools brings a HiGHS that clashes with highspy's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_solve, method, shop, start, limit).result()


def _solve(method: str, shop: Shop, start: Design | None, limit: float) -> Result | None:
    if method == "CP-SAT":
        from cpsat import solve_cpsat

        run = Run(time_limit=limit, start=start)
        return audit(shop, solve_cpsat(shop, run), run, method)
    module, parameters = METHODS[method].load(), METHODS[method].parameters()
    warm_up(METHODS[method], shop)
    run = Run(time_limit=limit, start=start)
    try:
        return audit(shop, module.solve(shop, run, parameters), run, method)
    except cellwright.InputError:
        return None


if __name__ == "__main__":
    if LONG:
        sys.argv.remove("--long")
    main(milp, capacity, wide_costs, reach, bounds, *[unaided] * LONG)
