"""One method's runs on one shop, summed up: gaps, hits and time to target, with 95% confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np
from scipy import stats

from ....instances.gaps import COST, Objective
from ....instances.records import Record
from .rows import RunRow

CONFIDENCE = 0.95


class Summary(Record):
    """Costs and gaps are over the runs that have a design. Shares and times are over all runs."""

    shop: str
    method: str
    status: str
    runs: int
    designs: int
    reference: str | None
    bound: float | None
    cost_best: float | None
    cost_mean: float | None
    cost_worst: float | None
    gap_best: float | None
    gap_mean: float | None
    gap_worst: float | None
    gap_low: float | None
    gap_high: float | None
    controllable_gap_best: float | None
    controllable_gap_mean: float | None
    controllable_gap_worst: float | None
    controllable_gap_low: float | None
    controllable_gap_high: float | None
    hits: int
    hit_share: float
    hit_share_low: float | None
    hit_share_high: float | None
    seconds_mean: float
    evaluations_mean: float | None
    reached_target: int
    median_seconds_to_target: float | None
    expected_seconds_to_target: float | None


class TargetCurve(NamedTuple):
    """The share of runs that have reached the target by each time."""

    seconds: Sequence[float]
    share: Sequence[float]
    horizon: float


def summarise(rows: Sequence[RunRow], objective: Objective = COST) -> Summary:
    solved = [row for row in rows if row.cost is not None]
    costs = [row.cost for row in rows if row.cost is not None]
    varies = bool(costs) and not objective.same(min(costs), max(costs))
    hits, reached = sum(row.hit for row in rows), sum(row.seconds_to_target is not None for row in rows)
    share = stats.binomtest(hits, len(rows)).proportion_ci(CONFIDENCE) if len(rows) > 1 else (None, None)
    curve = time_to_target(rows)
    spent = sum(row.seconds if row.seconds_to_target is None else row.seconds_to_target for row in rows)
    evaluations = [row.evaluations for row in rows if row.evaluations is not None]
    return Summary.from_dict(
        {
            "shop": rows[0].shop,
            "method": rows[0].method,
            "status": _status(rows),
            "runs": len(rows),
            "designs": len(costs),
            "reference": rows[0].reference,
            "bound": objective.worst(row.bound for row in rows if row.bound is not None),
            "cost_best": objective.best(costs),
            "cost_mean": fmean(costs) if costs else None,
            "cost_worst": objective.worst(costs),
            **_gap_figures("gap", [row.gap for row in solved], varies),
            **_gap_figures("controllable_gap", [row.controllable_gap for row in solved], varies),
            "hits": hits,
            "hit_share": hits / len(rows),
            "hit_share_low": share[0],
            "hit_share_high": share[1],
            "seconds_mean": fmean(row.seconds for row in rows),
            "evaluations_mean": fmean(evaluations) if evaluations else None,
            "reached_target": reached,
            "median_seconds_to_target": next(
                (seconds for seconds, part in zip(curve.seconds, curve.share, strict=True) if part >= 0.5 - 1e-9), None
            ),
            "expected_seconds_to_target": spent / reached if reached else None,
        }
    )


def time_to_target(rows: Sequence[RunRow]) -> TargetCurve:
    """The Kaplan-Meier estimate, with the runs that did not reach the target censored at the end of the longest run.

    Censored at its own end, a run that gave up or crashed early would count as one that might still have succeeded,
    and a single late success would lift the curve to 1.
    """
    times = [row.seconds_to_target for row in rows if row.seconds_to_target is not None]
    horizon = max([*(row.seconds for row in rows), *times])
    sample = stats.CensoredData(uncensored=times, right=[horizon] * (len(rows) - len(times)))
    seconds = np.unique(times)
    return TargetCurve(seconds.tolist(), stats.ecdf(sample).cdf.evaluate(seconds).tolist() if times else [], horizon)


def mean_interval(values: Sequence[float]) -> tuple[float, float]:
    """Student's interval for the mean of two or more gaps. No gap is below 0, so neither is the interval."""
    half = stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * stdev(values) / math.sqrt(len(values))
    return max(0.0, float(fmean(values) - half)), float(fmean(values) + half)


def _status(rows: Sequence[RunRow]) -> str:
    """The weakest of the runs' statuses, or `mixed` if only some have a design."""
    words = {(row.failure or row.status).replace("_", " ") for row in rows}
    if len(words) == 1:
        return words.pop()
    if words <= {"optimal", "feasible"}:
        return "feasible"
    return "mixed" if words & {"optimal", "feasible"} else "failed"


def _gap_figures(name: str, gaps: Sequence[float | None], varies: bool) -> dict[str, float | None]:
    """A mean that left out the undefined gaps would flatter, so it is undefined too. Equal runs give no interval."""
    defined = [each for each in gaps if each is not None]
    whole = 0 < len(defined) == len(gaps)
    mean, worst = (fmean(defined), max(defined)) if whole else (None, None)
    low, high = mean_interval(defined) if whole and varies else (None, None)
    figures = {"best": min(defined, default=None), "mean": mean, "worst": worst, "low": low, "high": high}
    return {f"{name}_{key}": figure for key, figure in figures.items()}
