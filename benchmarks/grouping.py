"""Grouping the 35 standard matrices and Boctor's ten, beside the published values.

    python benchmarks/grouping.py [optima] [boctor] [search] [textbook] [large]
    python benchmarks/grouping.py optima --milp 60 --milp-variants standard --jobs 2

Every run has one thread. The compact MILP runs only with --milp, since it uses up its limit on many matrices.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache
from multiprocessing import get_context
from typing import Any

import numpy as np
from common import main, parser_of, shared, table

from cellwright import GroupingResult, InputWarning, Matrix, check, group, read_matrix

warnings.simplefilter("ignore", InputWarning)
SEEDS = range(100, 110)


@cache
def published() -> dict[tuple[str, str], Fraction]:
    with shared("data/grouping/values.csv").open() as listing:
        return {
            (row["file"].removesuffix(".txt"), row["variant"]): Fraction(row["value"])
            for row in csv.DictReader(listing)
        }


def standard_set(options: argparse.Namespace, variant: str) -> list[Matrix]:
    paths = sorted(shared("data/grouping").glob("A*.txt"))
    chosen = [path for path in paths if not options.matrices or path.name[:3] in options.matrices]
    return [read_matrix(path, residual=variant == "residual") for path in chosen]


def run(job: tuple[Matrix, str, float]) -> GroupingResult:
    matrix, method, seconds = job
    group([[1, 1], [0, 1]], method, threads=1)  # So that loading is not counted against the first limit.
    result = group(matrix, method, time_limit=seconds, threads=1)
    assert not result.contradictions, result.contradictions
    return result


def runs(options: argparse.Namespace, matrices: list[Matrix], method: str, seconds: float) -> Iterator[GroupingResult]:
    jobs = [(matrix, method, seconds) for matrix in matrices]
    if method != "milp" or options.jobs == 1:
        yield from map(run, jobs)
    else:
        with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
            yield from pool.map(run, jobs)


def exact(result: GroupingResult) -> Any:
    return result.exact_value(result.objective)


def proof(result: GroupingResult, beside: GroupingResult | None = None) -> str:
    """The seconds of a proof, or else the bound. Two provers must not contradict each other."""
    if beside is not None:
        low, high = sorted([result.value or 0, result.bound or 0])
        assert beside.status != "optimal" or low <= (beside.value or 0) <= high, (result, beside)
    return f"{result.seconds:.2f} s" if result.status == "optimal" else f"≤ {result.bound:.3f}"


def optima(options: argparse.Namespace) -> None:
    """The table of docs/grouping.md. A published value is shown only where it is not ours."""
    first = standard_set(options, "standard")
    columns = {
        "matrix": [matrix.name[:3] for matrix in first],
        "size": [f"{len(matrix.machines)} × {len(matrix.parts)}" for matrix in first],
    }
    for variant in options.variants:
        matrices = standard_set(options, variant)
        ours = list(runs(options, matrices, "auto", options.limit))
        columns[variant] = [efficacy(result, published().get((result.matrix or "", variant))) for result in ours]
        columns[f"`auto`, {variant}"] = list(map(proof, ours))
        if options.milp and variant in (options.milp_variants or options.variants):
            columns[f"`milp`, {variant}"] = list(map(proof, runs(options, matrices, "milp", options.milp), ours))
    table(list(columns), zip(*columns.values(), strict=True))


def efficacy(result: Any, known: Fraction | None) -> str:
    remark = " *" if known is None else "" if known == exact(result) else f" (published: {float(known):.4f})"
    return f"{result.ones - result.exceptions}/{result.ones + result.voids} = {result.efficacy:.4f}{remark}"


def boctor(options: argparse.Namespace) -> None:
    matrices, values = [], []
    for (name, variant), value in published().items():
        if variant.startswith("exceptions"):
            limits = dict(word.split("=") for word in variant.split()[1:])
            matrices.append(read_matrix(shared(f"data/grouping/{name}.txt"), objective="exceptions", **limits))
            values.append(value)

    def row(method: str, seconds: float) -> list[object]:
        results = list(runs(options, matrices, method, seconds))
        times = [result.seconds or 0 for result in results]
        proved = sum(result.status == "optimal" for result in results)
        same = sum(exact(result) == value for result, value in zip(results, values, strict=True))
        return [method, len(results), proved, same, f"{statistics.median(times):.2f}", f"{max(times):.2f}"]

    methods = {"auto": options.limit} | ({"milp": options.milp} if options.milp else {})
    header = ["method", "Boctor's problems", "proved", "published value", "median s", "most s"]
    table(header, (row(method, seconds) for method, seconds in methods.items()))


def search(options: argparse.Namespace) -> None:
    def row(variant: str) -> list[object]:
        hits, times = {}, []
        for matrix in standard_set(options, variant):
            optimum = run((matrix, "auto", options.limit))
            tries = [group(matrix, "search", seed=seed, time_limit=2, target=optimum.value) for seed in SEEDS]
            hits[matrix.name[:3]] = sum(exact(each) == exact(optimum) for each in tries)
            times += [each.seconds or 0 for each in tries]
        missed = ", ".join(f"{name} ({count})" for name, count in hits.items() if count < len(SEEDS)) or "none"
        return [
            variant,
            f"{sum(hits.values())} of {len(times)}",
            missed,
            f"{statistics.median(times):.3f}",
            f"{max(times):.2f}",
        ]

    header = ["variant", "runs of search at the optimum in 2 s", "matrices with a miss (hits)", "median s", "most s"]
    table(header, map(row, options.variants))


def textbook(options: argparse.Namespace) -> None:
    best = [(matrix, run((matrix, "auto", options.limit))) for matrix in standard_set(options, "standard")]

    def row(method: str) -> list[object]:
        gaps = [float(1 - exact(group(matrix, method)) / exact(optimum)) for matrix, optimum in best]
        return [method, f"{gaps.count(0)} of {len(gaps)}", f"{statistics.mean(gaps):.1%}", f"{max(gaps):.1%}"]

    table(["method", "optima found", "mean gap", "largest gap"], map(row, ("roc", "similarity")))


def large(options: argparse.Namespace) -> None:
    """200 machines and 5,000 parts, drawn from blocks with noise."""

    def row(cells: int, inside: float, outside: float) -> list[object]:
        draw = np.random.default_rng(cells)
        cell_of, family_of = draw.permutation(200) % cells, draw.permutation(5000) % cells
        matrix = Matrix.from_array(draw.random((200, 5000)) < np.where(cell_of[:, None] == family_of, inside, outside))
        drawn = check(matrix, {"machines": dict(zip(matrix.machines, (cell_of + 1).tolist(), strict=True))})
        found = run((matrix, "search", 10))
        return [
            cells,
            inside,
            outside,
            f"{drawn.efficacy:.4f}",
            f"{found.efficacy:.4f}",
            f"{found.trace[-1].seconds:.1f}",
        ]

    header = ["blocks", "density inside", "outside", "efficacy of the blocks drawn", "search in 10 s", "found at, s"]
    table(header, (row(*kind) for kind in ((10, 0.7, 0.02), (25, 0.6, 0.02), (40, 0.5, 0.01))))


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("--matrices", nargs="+", metavar="A01", help="only these of the 35")
    parser.add_argument("--variants", nargs="+", default=["standard", "residual"], choices=["standard", "residual"])
    parser.add_argument("--limit", type=float, default=60, help="seconds for auto")
    parser.add_argument("--milp", type=float, default=0, help="seconds for the compact MILP")
    parser.add_argument("--milp-variants", nargs="+", help="run it only on these variants")
    parser.add_argument("--jobs", type=int, default=1, help="runs of the compact MILP at a time")
    main(optima, boctor, search, textbook, large, options=parser)
