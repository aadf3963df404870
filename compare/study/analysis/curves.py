"""The numbers behind the plots: best cost against effort, and performance profiles.

*Effort* is the seconds or the evaluations that a run has spent. `sign` is 1 if less of the objective is better and -1
if more is, so that the least `sign` x value is always the best.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ....instances.gaps import same_cost
from .rows import RunRow

Floats = NDArray[np.float64]
Effort = Literal["seconds", "evaluations"]
# The efforts at which a curve of convergence is sampled.
POINTS = 160
# A logarithmic scale has no zero, so an earlier time is moved to this.
LEAST_SECONDS = 1e-4


def convergence(rows: Sequence[RunRow], effort: Effort, sign: int) -> tuple[Floats, Floats] | None:
    """Return efforts on a logarithmic scale, and each run's least `sign` x value by then, or infinity if it has none.

    The result is None if no run has a solution with a known effort.
    """
    traces = [_signed_trace(row, effort, sign) for row in rows]
    spent = np.concatenate([trace[:, 0] for trace in traces])
    if not spent.size:
        return None
    samples = np.geomspace(spent.min(), spent.max(), POINTS).clip(spent.min(), spent.max())
    curves = []
    for trace in traces:
        efforts, values = trace.T
        is_found = efforts <= samples[:, None]  # [sample, point of the trace]
        curves.append(np.where(is_found, values, np.inf).min(axis=1, initial=np.inf))
    return samples, np.array(curves)


def _signed_trace(row: RunRow, effort: Effort, sign: int) -> Floats:
    """Return a run's improvements and its end as rows of the effort and `sign` x the value."""
    if row.cost is None:
        return np.empty((0, 2))
    least = LEAST_SECONDS if effort == "seconds" else 1
    points = [(getattr(point, effort), point.cost) for point in row.result.trace]
    points.append((getattr(row, effort), row.cost))
    return np.array([(max(least, spent), sign * cost) for spent, cost in points if spent is not None]).reshape(-1, 2)


def performance_ratios(by_shop: Sequence[Mapping[str, float | None]]) -> dict[str, list[float]]:
    """Return Dolan and Moré's ratios: for each method and shop, its figure over the best figure on that shop."""
    ratios: dict[str, list[float]] = {method: [] for figures in by_shop for method in figures}
    for figures in by_shop:
        best = min((figure for figure in figures.values() if figure is not None), default=0.0)
        for method, its_ratios in ratios.items():
            its_ratios.append(_ratio(figures.get(method), best))
    return ratios


def _ratio(figure: float | None, best: float) -> float:
    """Divide a figure by the best one. The ratio is infinite for no figure, or for one above a best of 0."""
    if figure is None:
        return math.inf
    if same_cost(figure, best):
        return 1.0
    return figure / best if best > 0 else math.inf
