"""Other people's heuristics, set up fairly, for `searches.py`. Each runs on one thread and returns a cost."""

from __future__ import annotations

import math
import time

import numpy as np
from common import shared
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination
from scipy.optimize import quadratic_assignment
from threadpoolctl import threadpool_limits

from cellwright import Evaluator, Shop


def pymoo_ga(shop: Shop, seconds: float, seed: int) -> float:
    """pymoo's BRKGA with our compiled evaluator, which routes parts optimally. All keys decode to feasible designs.

    One set of keys orders the locations, and another the seats in cells. The seats up to the least size come first.
    """
    evaluator, machines, locations = Evaluator(shop), len(shop.machines), shop.floor.size
    cells = np.arange(1, shop.cells.count + 1)
    needed, spare = np.repeat(cells, shop.cells.min_size), np.repeat(cells, shop.max_cell_size - shop.cells.min_size)

    class Design(Problem):
        def _evaluate(self, keys: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
            places = np.argsort(keys[:, :locations], axis=1)[:, :machines] + 1
            extra = spare[np.argsort(keys[:, locations + machines :], axis=1)[:, : machines - len(needed)]]
            seats = np.sort(np.hstack([np.tile(needed, (len(keys), 1)), extra]), axis=1)
            rank = np.argsort(np.argsort(keys[:, locations : locations + machines], axis=1), axis=1)
            out["F"] = [evaluator(*each) for each in zip(places, np.take_along_axis(seats, rank, axis=1), strict=True)]

    problem = Design(n_var=locations + machines + len(spare), n_obj=1, xl=0.0, xu=1.0)
    algorithm = BRKGA(n_elites=20, n_offsprings=70, n_mutants=10, bias=0.7)
    with threadpool_limits(1):
        minimize(problem, algorithm, TimeBasedTermination(seconds), seed=seed)
    return evaluator.best_cost


def scipy_restarts(name: str, seconds: float, seed: int) -> float:
    """`quadratic_assignment` (FAQ) from random starts, on the QAPLIB file's own matrices."""
    size, *entries = map(float, shared(f"data/qaplib/{name}.dat").read_text().split())
    first, second = np.reshape(entries, (2, int(size), int(size)))
    rng, best, deadline = np.random.default_rng(seed), math.inf, time.perf_counter() + seconds
    with threadpool_limits(1):
        while time.perf_counter() < deadline:
            best = min(best, quadratic_assignment(first, second, options={"P0": "randomized", "rng": rng}).fun)
    return best
