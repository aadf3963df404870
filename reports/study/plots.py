"""The study's plots. Each is a function of the results and one shop."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...compare.study.analysis.crosscheck import Reference
from ...compare.study.analysis.curves import LEAST_SECONDS, Effort, convergence, performance_ratios
from ...compare.study.analysis.results import StudyResults
from ...compare.study.analysis.rows import ShopRuns
from ...compare.study.analysis.summary import Summary, time_to_target
from ...instances.gaps import COST, OBJECTIVES
from ...instances.text import amount
from .axes import gap_scale, logarithmic, looks, nothing_to_show, panels, short

Styles = Mapping[str, dict[str, Any]]
LEVEL_LINE: dict[str, Any] = {"color": "#000000", "linewidth": 0.8, "zorder": 1}


def convergence_curves(results: StudyResults, shop: ShopRuns) -> Figure:
    """The median of each method's best cost so far, in a band from its best run to its worst."""
    styles = _styles(results, shop)
    with panels(2, styles) as (figure, (by_time, by_evaluations)):
        _converge(by_time, shop, "seconds", styles)
        _converge(by_evaluations, shop, "evaluations", styles)
    return figure


def gap_distributions(results: StudyResults, shop: ShopRuns) -> Figure:
    """Every run's final gap as a dot, over a box of the quartiles."""
    styles, shown = _styles(results, shop), []
    with panels(1, {}, 3.5) as (figure, (axes,)):
        for place, (method, rows) in enumerate(shop.methods.items()):
            gaps = _excess(shop.reference, [row.cost for row in rows if row.cost is not None])
            if len(gaps) > 3:
                grey = {"color": "#888888"}
                parts: dict[str, Any] = {"boxprops": grey, "whiskerprops": grey, "medianprops": {"color": "#000000"}}
                axes.boxplot(gaps, positions=[place], widths=0.6, whis=(0, 100), showcaps=False, **parts)
            spread = np.linspace(-0.22, 0.22, len(gaps)) * (len(gaps) > 1)
            axes.scatter(place + spread, gaps, s=16, color=styles[method]["color"], zorder=3)
            shown += gaps.tolist()
        names = [short(method, 22) for method in shop.methods]
        crowded = len(names) * max(map(len, names), default=0) > 50
        axes.set_xticks(range(len(names)), names, rotation=30 * crowded, ha="right" if crowded else "center")
        axes.set_xlim(-0.6, len(names) - 0.4)
        axes.grid(False, axis="x")
        _gap_axis(axes, shop.reference, shown)
    return figure


def times_to_target(results: StudyResults, shop: ShopRuns) -> Figure:
    """The share of runs that have reached the target by each time. A bar marks where the others are censored."""
    styles = _styles(results, shop)
    with panels(1, styles) as (figure, (axes,)):
        curves = {method: time_to_target(rows) for method, rows in shop.methods.items()}
        moments = [max(LEAST_SECONDS, at) for curve in curves.values() for at in (*curve.seconds, curve.horizon)]
        for method, curve in curves.items():
            seconds = np.maximum([min(moments) / 2, *curve.seconds, curve.horizon], LEAST_SECONDS / 2)
            share = [0.0, *curve.share, max(curve.share, default=0.0)]
            axes.step(seconds, share, where="post", **styles[method])
            if share[-1] < 1:
                axes.plot(seconds[-1], share[-1], marker="|", markersize=11, mew=2, color=styles[method]["color"])
        logarithmic(axes, "seconds")
        _share_axis(axes, "runs that have reached the target")
    return figure


def performance_profiles(results: StudyResults, _: ShopRuns | None = None) -> Figure:
    """The share of shops on which each method is within a factor of the best."""
    styles, shops = looks(results.methods), [shop for shop in results.shops if shop.reference.kind]

    words = results.objective

    def controllable(each: Summary, shop: ShopRuns) -> float | None:
        if each.cost_mean is None or each.designs < each.runs:
            return None
        return each.cost_mean - shop.reference.unavoidable if words.sign > 0 else 1 / max(each.cost_mean, 1e-9)

    pairs = [(shop, results.summaries[shop.case.label]) for shop in shops]
    costs = [{each.method: controllable(each, shop) for each in summaries} for shop, summaries in pairs]
    times = [{each.method: each.expected_seconds_to_target for each in summaries} for _, summaries in pairs]
    with panels(2, styles) as (figure, (by_cost, by_time)):
        _profile(by_cost, performance_ratios(costs), styles, lambda largest: 1 + 1.1 * max(0.01, largest - 1))
        measure = "controllable cost" if words is COST else words.name
        by_cost.set_xlabel(f"mean {measure}: factor from the best method's")
        _profile(by_time, performance_ratios(times), styles, lambda largest: max(10.0, 2 * largest))
        logarithmic(by_time, "expected time to target, as a multiple of the best method's")
        for axes in (by_cost, by_time):
            _share_axis(axes, f"{words.instances} within this factor")
    return figure


PICTURES: dict[str, Callable[[StudyResults, ShopRuns], Figure]] = {
    "convergence": convergence_curves,
    "gaps": gap_distributions,
    "time-to-target": times_to_target,
    "profiles": performance_profiles,
}


def _styles(results: StudyResults, shop: ShopRuns) -> dict[str, dict[str, Any]]:
    return {method: style for method, style in looks(results.methods).items() if method in shop.methods}


def _converge(axes: Axes, shop: ShopRuns, effort: Effort, styles: Styles) -> None:
    shown, sign = [], shop.case.problem.objective.sign
    for method, rows in (shop.methods if effort == "seconds" else shop.heuristics()).items():
        if (found := convergence(rows, effort, sign)) is None:
            continue
        grid, gaps = found[0], _excess(shop.reference, sign * found[1])
        low, middle, high = gaps.min(axis=0), np.median(gaps, axis=0), gaps.max(axis=0)
        axes.fill_between(grid, low, high, step="post", color=styles[method]["color"], alpha=0.15, linewidth=0)
        axes.step(grid, middle, where="post", marker="o", markersize=4, markevery=[-1], **styles[method])
        shown += gaps[np.isfinite(gaps)].tolist()
    if shown:
        logarithmic(axes, effort)
        _gap_axis(axes, shop.reference, shown)
    else:
        nothing_to_show(axes, f"No successful run recorded its {effort}.")


def _has_gap(reference: Reference) -> bool:
    return not OBJECTIVES[reference.objective].same(reference.unavoidable, reference.best_known or 0.0)


def _excess(reference: Reference, costs: Any) -> Any:
    """The controllable gap to the best cost, in per cent; where that is undefined, the cost above it."""
    best = reference.best_known or 0.0
    worse_by = OBJECTIVES[reference.objective].sign * (np.asarray(costs, float) - best)
    return 100 * worse_by / (best - reference.unavoidable) if _has_gap(reference) else worse_by


def _gap_axis(axes: Axes, reference: Reference, shown: list[float]) -> None:
    """The axis, with lines at the optimum, or at the best known cost and the bound."""
    name = "optimum" if reference.kind == "optimum" else "given" if reference.source == "given" else "best known"
    levels = {f"{name} {amount(reference.best_known)}": 0.0}
    if reference.bound is not None and reference.kind != "optimum":
        levels[f"bound {amount(reference.bound)}"] = float(_excess(reference, reference.bound))
    gap_scale(axes, [*shown, *levels.values()])
    axes.set_ylim(bottom=min(-0.6, 2.2 * min(levels.values())))
    for side, (label, level) in enumerate(levels.items()):
        axes.axhline(level, linestyle=("-", "--")[side], **LEVEL_LINE)
        where: dict[str, Any] = {"xycoords": axes.get_yaxis_transform(), "textcoords": "offset points", "va": "top"}
        axes.annotate(label, ((0.01, 0.99)[side], level), (0, -4), ha=("left", "right")[side], fontsize=8, **where)
    words = OBJECTIVES[reference.objective]
    axes.set_ylabel(f"{words.main_gap} to the {name}, %" if _has_gap(reference) else f"{words.name} above the {name}")


def _share_axis(axes: Axes, label: str) -> None:
    axes.set_ylim(-0.04, 1.04)
    axes.set_ylabel(label)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _profile(axes: Axes, ratios: Mapping[str, list[float]], styles: Styles, edge: Callable[[float], float]) -> None:
    right = edge(max((each for found in ratios.values() for each in found if math.isfinite(each)), default=1.0))
    for method, found in ratios.items():
        steps = sorted({1.0, *filter(math.isfinite, found), right})
        axes.step(steps, [np.mean(np.array(found) <= at) for at in steps], where="post", **styles[method])
