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
from ...instances.gaps import COST, OBJECTIVES, Objective
from ...instances.text import amount
from .axes import gap_scale, logarithmic, looks, nothing_to_show, panels, short

Styles = Mapping[str, dict[str, Any]]
REFERENCE_LINE: dict[str, Any] = {"color": "#000000", "linewidth": 0.8, "zorder": 1}


def convergence_curves(results: StudyResults, shop: ShopRuns) -> Figure:
    """The median of each method's best cost so far, in a band from its best run to its worst."""
    styles = _styles(results, shop)
    with panels(2, styles) as (figure, (by_time, by_evaluations)):
        _draw_convergence(by_time, shop, "seconds", styles)
        _draw_convergence(by_evaluations, shop, "evaluations", styles)
    return figure


def gap_distributions(results: StudyResults, shop: ShopRuns) -> Figure:
    """Every run's final gap as a dot, over a box of the quartiles."""
    styles = _styles(results, shop)
    all_gaps = []
    with panels(1, {}, 3.5) as (figure, (axes,)):
        for x, (method, runs) in enumerate(shop.methods.items()):
            gaps = _plotted_gaps(shop.reference, [run.cost for run in runs if run.cost is not None])
            _draw_dots_and_box(axes, x, gaps, styles[method]["color"])
            all_gaps += gaps.tolist()
        _method_axis(axes, list(shop.methods))
        _gap_axis(axes, shop.reference, all_gaps)
    return figure


def times_to_target(results: StudyResults, shop: ShopRuns) -> Figure:
    """The share of runs that have reached the target by each time. A bar marks where the others are censored."""
    styles = _styles(results, shop)
    curves = {method: time_to_target(runs) for method, runs in shop.methods.items()}
    moments = [moment for curve in curves.values() for moment in (*curve.seconds, curve.horizon)]
    left_edge = max(LEAST_SECONDS, min(moments, default=0.0)) / 2
    with panels(1, styles) as (figure, (axes,)):
        for method, curve in curves.items():
            final_share = max(curve.share, default=0.0)
            # A logarithmic axis cannot show a time of 0.
            seconds = np.maximum([left_edge, *curve.seconds, curve.horizon], LEAST_SECONDS / 2)
            axes.step(seconds, [0.0, *curve.share, final_share], where="post", **styles[method])
            if final_share < 1:
                axes.plot(seconds[-1], final_share, marker="|", markersize=11, mew=2, color=styles[method]["color"])
        logarithmic(axes, "seconds")
        _share_axis(axes, "runs that have reached the target")
    return figure


def performance_profiles(results: StudyResults, _: ShopRuns | None = None) -> Figure:
    """The share of shops on which each method is within a factor of the best, by cost and by time."""
    objective = results.objective
    costs = []
    times = []
    for shop in results.shops:
        if shop.reference.kind:
            summaries = results.summaries[shop.case.label]
            costs.append({each.method: _profile_cost(each, shop.reference, objective) for each in summaries})
            times.append({each.method: each.expected_seconds_to_target for each in summaries})
    cost_ratios = performance_ratios(costs)
    time_ratios = performance_ratios(times)

    styles = looks(results.methods)
    with panels(2, styles) as (figure, (by_cost, by_time)):
        _draw_profiles(by_cost, cost_ratios, styles, right_edge=1 + 1.1 * max(0.01, _greatest_finite(cost_ratios) - 1))
        measure = "controllable cost" if objective is COST else objective.name
        by_cost.set_xlabel(f"mean {measure}, as a multiple of the best method's")
        _draw_profiles(by_time, time_ratios, styles, right_edge=max(10.0, 2 * _greatest_finite(time_ratios)))
        logarithmic(by_time, "expected time to target, as a multiple of the best method's")
        for axes in (by_cost, by_time):
            _share_axis(axes, f"{objective.instances_noun} within this factor")
    return figure


PICTURES: dict[str, Callable[[StudyResults, ShopRuns], Figure]] = {
    "convergence": convergence_curves,
    "gaps": gap_distributions,
    "time-to-target": times_to_target,
    "profiles": performance_profiles,
}


def _styles(results: StudyResults, shop: ShopRuns) -> dict[str, dict[str, Any]]:
    """Return the looks of the methods that ran on this shop, which are the same in all of the study's plots."""
    return {method: style for method, style in looks(results.methods).items() if method in shop.methods}


def _draw_convergence(axes: Axes, shop: ShopRuns, effort: Effort, styles: Styles) -> None:
    """Draw each method's median gap against its effort, in a band from its best run to its worst."""
    sign = shop.case.problem.objective.sign
    # Exact methods count no evaluations.
    methods = shop.methods if effort == "seconds" else shop.heuristics()
    all_gaps = []
    for method, runs in methods.items():
        curves = convergence(runs, effort, sign)
        if curves is None:
            continue
        efforts, signed_costs = curves
        gaps = _plotted_gaps(shop.reference, sign * signed_costs)  # a row for each run
        colour = styles[method]["color"]
        axes.fill_between(efforts, gaps.min(axis=0), gaps.max(axis=0), step="post", color=colour, alpha=0.15, lw=0)
        median = np.median(gaps, axis=0)
        axes.step(efforts, median, where="post", marker="o", markersize=4, markevery=[-1], **styles[method])
        all_gaps += gaps[np.isfinite(gaps)].tolist()
    if all_gaps:
        logarithmic(axes, effort)
        _gap_axis(axes, shop.reference, all_gaps)
    else:
        nothing_to_show(axes, f"No successful run recorded its {effort}.")


def _draw_dots_and_box(axes: Axes, x: int, gaps: Any, colour: str) -> None:
    """Draw one method's gaps as dots side by side around `x`, over a box plot if there are more than three."""
    if len(gaps) > 3:
        grey = {"color": "#888888"}
        colours: dict[str, Any] = {"boxprops": grey, "whiskerprops": grey, "medianprops": {"color": "#000000"}}
        axes.boxplot(gaps, positions=[x], widths=0.6, whis=(0, 100), showcaps=False, **colours)
    half_spread = 0.22 if len(gaps) > 1 else 0.0
    axes.scatter(x + np.linspace(-half_spread, half_spread, len(gaps)), gaps, s=16, color=colour, zorder=3)


def _method_axis(axes: Axes, methods: list[str]) -> None:
    """Label the x axis with the methods' names, which slant if they would not fit side by side."""
    names = [short(method, 22) for method in methods]
    letters = len(names) * max(map(len, names), default=0)
    if letters > 50:
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
    else:
        axes.set_xticks(range(len(names)), names, rotation=0, ha="center")
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.grid(False, axis="x")


def _has_gap(reference: Reference) -> bool:
    """Say whether controllable gaps are defined, which they are unless the best cost is all unavoidable."""
    return not OBJECTIVES[reference.objective].same(reference.unavoidable, reference.best_known or 0.0)


def _plotted_gaps(reference: Reference, costs: Any) -> Any:
    """Turn costs into controllable gaps to the best, in per cent, or where those are undefined into differences."""
    best = reference.best_known or 0.0
    worse_by = OBJECTIVES[reference.objective].sign * (np.asarray(costs, float) - best)
    if _has_gap(reference):
        return 100 * worse_by / (best - reference.unavoidable)
    return worse_by


def _gap_axis(axes: Axes, reference: Reference, gaps: list[float]) -> None:
    """Scale and label the y axis for these gaps. Draw a line at the best cost, and one at the bound if that differs."""
    objective = OBJECTIVES[reference.objective]
    best = _name_of_best(reference)
    has_bound = reference.bound is not None and reference.kind != "optimum"
    bound_gap = float(_plotted_gaps(reference, reference.bound)) if has_bound else 0.0
    gap_scale(axes, [*gaps, bound_gap])
    axes.set_ylim(bottom=min(-0.6, 2.2 * bound_gap))

    axes.axhline(0.0, linestyle="-", **REFERENCE_LINE)
    _label_below_line(axes, f"{best} {amount(reference.best_known)}", (0.01, 0.0), "left")
    if has_bound:
        axes.axhline(bound_gap, linestyle="--", **REFERENCE_LINE)
        label = f"bound {amount(reference.bound, objective.bound_rounding)}"
        _label_below_line(axes, label, (0.99, bound_gap), "right")
    if _has_gap(reference):
        axes.set_ylabel(f"{objective.main_gap} to the {best}, %")
    else:
        axes.set_ylabel(f"{objective.name} above the {best}")


def _name_of_best(reference: Reference) -> str:
    """Say what the best cost is: an optimum, a value that was given, or only the best known."""
    if reference.kind == "optimum":
        return "optimum"
    return "given" if reference.source == "given" else "best known"


def _label_below_line(axes: Axes, label: str, point: tuple[float, float], alignment: str) -> None:
    """Write a label just below a point, whose x is a share of the axes' width and whose y is a gap."""
    coordinates = axes.get_yaxis_transform()
    axes.annotate(
        label, point, (0, -4), xycoords=coordinates, textcoords="offset points", ha=alignment, va="top", fontsize=8
    )


def _share_axis(axes: Axes, label: str) -> None:
    """Make the y axis run from 0% to 100%."""
    axes.set_ylim(-0.04, 1.04)
    axes.set_ylabel(label)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _profile_cost(summary: Summary, reference: Reference, objective: Objective) -> float | None:
    """Return a method's mean result as a figure of which less is better, or None if any of its runs found nothing.

    That is the controllable cost, or the reciprocal of an objective that is maximised.
    """
    if summary.cost_mean is None or summary.designs < summary.runs:
        return None
    if objective.sign > 0:
        return summary.cost_mean - reference.unavoidable
    return 1 / max(summary.cost_mean, 1e-9)


def _greatest_finite(ratios: Mapping[str, list[float]]) -> float:
    """Return the greatest finite ratio of any method, or 1 if there is none."""
    return max((ratio for of_method in ratios.values() for ratio in of_method if math.isfinite(ratio)), default=1.0)


def _draw_profiles(axes: Axes, ratios: Mapping[str, list[float]], styles: Styles, right_edge: float) -> None:
    """Draw for each method the share of its ratios that are at most a factor, from a factor of 1 to `right_edge`."""
    for method, of_method in ratios.items():
        factors = sorted({1.0, *filter(math.isfinite, of_method), right_edge})
        shares = [np.mean(np.array(of_method) <= factor) for factor in factors]
        axes.step(factors, shares, where="post", **styles[method])
