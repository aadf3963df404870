"""One method's runs on one shop, summed up: gaps, hits and time to target, with 95% confidence intervals.

A *hit* is a run that ends at the best known value. The *target* is a value within a chosen gap of that one. The
*controllable gap* leaves out the cost that no design can avoid.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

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
    horizon: float  # the end of the longest run

    def median(self) -> float | None:
        """Return the first time by which half of the runs have reached the target, if they ever do."""
        for seconds, share in zip(self.seconds, self.share, strict=True):
            if share >= 0.5 - 1e-9:
                return seconds
        return None


def summarise(rows: Sequence[RunRow], objective: Objective = COST) -> Summary:
    """Sum up the runs of one method on one shop."""
    evaluations = [row.evaluations for row in rows if row.evaluations is not None]
    return Summary.from_dict(
        {
            "shop": rows[0].shop,
            "method": rows[0].method,
            "status": _status(rows),
            "runs": len(rows),
            "reference": rows[0].reference,
            "bound": objective.worst(row.bound for row in rows if row.bound is not None),
            "seconds_mean": fmean(row.seconds for row in rows),
            "evaluations_mean": fmean(evaluations) if evaluations else None,
            **_cost_figures(rows, objective),
            **_hit_figures(rows),
            **_target_figures(rows),
        }
    )


def _cost_figures(rows: Sequence[RunRow], objective: Objective) -> dict[str, Any]:
    """Work out the best, mean and worst cost and gaps, over the runs that have a design."""
    solved = [row for row in rows if row.cost is not None]
    costs = [row.cost for row in rows if row.cost is not None]
    varies = bool(costs) and not objective.same(min(costs), max(costs))
    return {
        "designs": len(costs),
        "cost_best": objective.best(costs),
        "cost_mean": fmean(costs) if costs else None,
        "cost_worst": objective.worst(costs),
        **_gap_figures("gap", [row.gap for row in solved], varies),
        **_gap_figures("controllable_gap", [row.controllable_gap for row in solved], varies),
    }


def _hit_figures(rows: Sequence[RunRow]) -> dict[str, Any]:
    """Count the runs that hit the best known value, with the Clopper-Pearson interval of their share."""
    hits = len([row for row in rows if row.hit])
    low, high = stats.binomtest(hits, len(rows)).proportion_ci(CONFIDENCE) if len(rows) > 1 else (None, None)
    return {"hits": hits, "hit_share": hits / len(rows), "hit_share_low": low, "hit_share_high": high}


def _target_figures(rows: Sequence[RunRow]) -> dict[str, Any]:
    """Work out the median time to target, and the expected time if runs were restarted until one reached it."""
    reached = len([row for row in rows if row.seconds_to_target is not None])
    spent = sum(row.seconds if row.seconds_to_target is None else row.seconds_to_target for row in rows)
    return {
        "reached_target": reached,
        "median_seconds_to_target": time_to_target(rows).median(),
        "expected_seconds_to_target": spent / reached if reached else None,
    }


def time_to_target(rows: Sequence[RunRow]) -> TargetCurve:
    """Make the Kaplan-Meier estimate, censoring the runs that missed the target at the end of the longest run.

    Censored at its own end, a run that gave up or crashed early would count as one that might still have succeeded,
    and a single late success would lift the curve to 1.
    """
    times = [row.seconds_to_target for row in rows if row.seconds_to_target is not None]
    horizon = max([*(row.seconds for row in rows), *times])
    sample = stats.CensoredData(uncensored=times, right=[horizon] * (len(rows) - len(times)))
    seconds = np.unique(times)
    return TargetCurve(seconds.tolist(), stats.ecdf(sample).cdf.evaluate(seconds).tolist() if times else [], horizon)


def mean_interval(values: Sequence[float]) -> tuple[float, float]:
    """Return Student's interval for the mean of two or more gaps. No gap is below 0, so neither is the interval."""
    half = stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * stdev(values) / math.sqrt(len(values))
    return max(0.0, float(fmean(values) - half)), float(fmean(values) + half)


def _status(rows: Sequence[RunRow]) -> str:
    """Return the status or failure that all runs share, or else one word for them all.

    That is `feasible` if all have a design, `mixed` if some have, and `failed` if none has.
    """
    words = {(row.failure or row.status).replace("_", " ") for row in rows}
    if len(words) == 1:
        return words.pop()
    if words <= {"optimal", "feasible"}:
        return "feasible"
    return "mixed" if words & {"optimal", "feasible"} else "failed"


def _gap_figures(name: str, gaps: Sequence[float | None], varies: bool) -> dict[str, float | None]:
    """Work out the best, mean and worst gap and the mean's interval, under keys that begin with `name`.

    A mean that left out the undefined gaps would flatter, so it is undefined too. Equal runs give no interval.
    """
    defined = [each for each in gaps if each is not None]
    all_defined = 0 < len(defined) == len(gaps)
    mean, worst = (fmean(defined), max(defined)) if all_defined else (None, None)
    low, high = mean_interval(defined) if all_defined and varies else (None, None)
    figures = {"best": min(defined, default=None), "mean": mean, "worst": worst, "low": low, "high": high}
    return {f"{name}_{key}": figure for key, figure in figures.items()}
