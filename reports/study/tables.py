"""The study's tables as plain text cells. The terminal, the report, Markdown and LaTeX all show these."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import compress, groupby
from statistics import fmean
from typing import NamedTuple

from ...compare.study.analysis.crosscheck import Reference
from ...compare.study.analysis.results import StudyResults
from ...compare.study.analysis.rows import ShopRuns
from ...compare.study.analysis.significance import LEVEL, Comparison
from ...compare.study.analysis.summary import Summary
from ...instances.gaps import COST, Objective
from ...instances.text import Rounding, amount, counted, listed, percent

_NOT_PROVED = "not proved"  # the status of a point of a sweep


class StudyTable(NamedTuple):
    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    label_columns: int = 1  # the leading columns that are text; the rest are figures

    def without(self, word: str) -> StudyTable:
        """Without the columns whose heading has this in it."""
        kept = [word not in heading for heading in self.header]
        header, *rows = (list(compress(row, kept)) for row in (self.header, *self.rows))
        return self._replace(header=header, rows=rows)


def legend(results: StudyResults) -> str:
    """The sentences that explain the columns of a shop's table."""
    objective = results.objective
    sentences = [
        f"A gap says by what percentage a run's {objective.noun} is worse than the value that it is measured from."
    ]
    if objective is COST:
        sentences.append(
            "The controllable gap is the same excess as a percentage of only the cost that a design can affect, "
            "which leaves out the installation and processing that every design must pay."
        )
    sentences.append("Gaps and seconds are means over the runs.")
    sentences.append(f"A bound is a value that no {objective.solution_noun} can beat.")
    sentences.append(f"{_about_hits(results)}.")
    return " ".join(sentences)


def shop_table(results: StudyResults, shop: ShopRuns) -> StudyTable:
    """The methods side by side on one shop."""
    rows = [
        [
            summary.method,
            summary.status,
            amount(summary.cost_best),
            amount(summary.cost_mean),
            _bound_text(summary.bound, summary.cost_best, results.objective),
            percent(summary.gap_mean),
            percent(summary.controllable_gap_mean),
            f"{summary.hits}/{summary.runs}",
            seconds(summary.seconds_mean),
        ]
        for summary in results.summaries[shop.case.label]
    ]
    name = results.objective.name
    header = ["method", "status", f"best {name}", f"mean {name}", "bound", "gap", "controllable", "hits", "seconds"]
    table = StudyTable(shop.case.label, shop.reference.sentence(), header, rows, label_columns=2)
    return table if results.objective is COST else table.without("controllable")


def on_screen(results: StudyResults) -> list[StudyTable]:
    """The tables for a terminal. Each shop has its own, but matrices come by the dozen, and so share one."""
    if results.objective is not COST:
        return headline(results)
    return [*(shop_table(results, shop) for shop in results.shops), *overview(results)]


def overview(results: StudyResults) -> list[StudyTable]:
    """The tables that sum up a study of several shops."""
    if len(results.shops) <= 1:
        return []
    tables = [_overall(results), _tests_across_shops(results), _savings(results)]
    return [table for table in tables if table.rows]


def headline(results: StudyResults) -> list[StudyTable]:
    """The tables that a results section opens with."""
    if len(results.shops) > 1:
        return [_methods_by_shop(results), *overview(results)]
    return [shop_table(results, results.shops[0])]


def details(results: StudyResults) -> list[StudyTable]:
    """The tables that end a report: references, gaps, hits and tests. Any that would be empty is left out."""
    tables = [_references(results)]
    if results.objective is COST:
        controllable = "The controllable gap is (cost − reference) / (reference − unavoidable cost)"
        tables.append(_gaps(results, "controllable_gap", controllable))
        tables.append(_gaps(results, "gap", "The gap is (cost − reference) / reference"))
    else:
        tables.append(_gaps(results, "gap", "The gap is the distance from the reference, as a share of the reference"))
    tables += [_success(results), _tests_on_each_shop(results)]
    return [table for table in tables if table.rows]


def budgets(results: StudyResults) -> str:
    """What each method was allowed, in words. Methods with the same budget are named together."""
    evaluations = defaultdict(list)
    time_limits = defaultdict(list)
    for _, variant, task in results.plan.runs:
        evaluations[variant.label].append(task.identity.evaluations)
        time_limits[variant.label].append(task.identity.time_limit)
    methods_with = defaultdict(list)
    for method in evaluations:
        limits = [_range_text(evaluations[method], "evaluations"), _range_text(time_limits[method], "s")]
        budget = " or ".join(filter(None, limits)) or "the method's default effort"
        methods_with[budget].append(method)
    text = " ".join(f"Each run of {listed(methods)} was allowed {budget}." for budget, methods in methods_with.items())
    if not all(run.variant.exact for run in results.plan.runs):
        text += f" Each heuristic was run with {counted(len(results.plan.settings.seeds), 'seed')}."
    return text


def target_words(results: StudyResults) -> str:
    """What a run must reach to have met the target, such as `the optimum`."""
    gap = results.plan.settings.target_gap
    proved = all(shop.reference.kind in ("optimum", None) for shop in results.shops)
    best = "the optimum" if proved else f"the optimum or best known {results.objective.noun}"
    return f"a {results.objective.main_gap} of {gap * 100:g}% to {best}" if gap else best


def seconds(value: float | None) -> str:
    """A time to hundredths of a second, or to thousandths if it is short. A dash stands for none."""
    if value is None:
        return "-"
    if value < 0.1:
        return _thousandths(value)
    return f"{value:,.2f}"


def _thousandths(value: float) -> str:
    """Write a positive number with three decimals, or as `<0.001`."""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _bound_text(bound: float | None, best: float | None, objective: Objective) -> str:
    """Round a bound so that it stays true. One that the best value meets is written as that is, to show no gap."""
    if bound is not None and best is not None and objective.same(bound, best):
        return amount(best)
    return amount(bound, objective.bound_rounding)


def _about_hits(results: StudyResults) -> str:
    """Say what a hit is, in a sentence without its full stop."""
    best = f"the best known {results.objective.noun}"
    return f"Hits are runs that ended at the optimum or, where none is proved, at {best}"


def _range_text(values: Sequence[float | None], unit: str) -> str:
    """Write the range of the values that are given, as `5 s` or `5–10 s`, or nothing if none is."""
    given = [value for value in values if value is not None]
    if not given:
        return ""
    if min(given) == max(given):
        return f"{amount(given[0])} {unit}"
    return f"{amount(min(given))}–{amount(max(given))} {unit}"


def _interval_text(low: float | None, high: float | None) -> str:
    """Write a confidence interval of a gap, or a dash if there is none."""
    return "-" if low is None else f"{percent(low)} to {percent(high)}"


def _kind_text(reference: Reference) -> str:
    """Say in a word or two what a shop's gaps are measured to."""
    if reference.infeasible:
        return "infeasible"
    return (reference.kind or "none").replace("_", " ")


def _about_references(results: StudyResults) -> str:
    """Say in a sentence which kinds of reference the study's gaps are measured to."""
    names = {"optimum": "proved optima", "bound": f"{results.objective.bound}s", "best_known": "best known values"}
    kinds = dict.fromkeys(names[shop.reference.kind] for shop in results.shops if shop.reference.kind)
    return f"Gaps are measured from {listed(kinds)}." if kinds else ""


def _methods_by_shop(results: StudyResults) -> StudyTable:
    """Tabulate the mean gaps and the hits, with a row for each shop and a column for each method."""
    objective = results.objective
    rows = []
    for reference, summaries in zip(results.references, results.summaries.values(), strict=True):
        by_method = {summary.method: summary for summary in summaries}
        kind = "given" if reference.source == "given" else _kind_text(reference)
        rounding = objective.bound_rounding if reference.kind == "bound" else Rounding.NEAREST
        cost = amount(reference.cost, rounding)
        entries = [_gap_and_hits(by_method.get(method)) for method in results.methods]
        rows.append([reference.shop, kind, cost, *entries])
    caption = f"Each entry is the method's mean {objective.main_gap}. The brackets say how many of its runs were hits."
    header = [objective.instance_noun, "gaps are to", objective.name, *results.methods]
    return StudyTable(f"Methods by {objective.instance_noun}", caption, header, rows, label_columns=2)


def _gap_and_hits(summary: Summary | None) -> str:
    """Write a method's result on a shop as `1.50% (3/10)`, or its status if it found nothing, or a dash if not run."""
    if summary is None:
        return "-"
    if not summary.designs:
        return summary.status
    return f"{percent(summary.controllable_gap_mean)} ({summary.hits}/{summary.runs})"


def _overall(results: StudyResults) -> StudyTable:
    """Tabulate each method's gaps, hits and time over all the shops."""
    rows = []
    for method in results.methods:
        summaries = _distinct_summaries(results, method)
        if any(summary.runs for summary in summaries):
            rows.append(_overall_row(method, summaries))
    objective = results.objective
    worst = "worst controllable" if objective is COST else "worst gap"
    header = ["method", objective.instances_noun, "gap", "controllable", worst, "hits", "seconds"]
    means = (
        f"Gaps are means over the {objective.instances_noun} for which the method found a {objective.solution_noun}."
    )
    table = StudyTable(f"All {objective.instances_noun}", f"{means} {_about_references(results)}", header, rows)
    return table if objective is COST else table.without("controllable")


def _distinct_summaries(results: StudyResults, method: str) -> list[Summary]:
    """List the method's summary on each shop that has a reference. The same runs under two shops' names count once."""
    by_runs = {}
    for shop in results.shops:
        for summary in results.summaries[shop.case.label]:
            if summary.method == method and summary.reference:
                run_keys = tuple(run.key for run in shop.methods[method])
                by_runs[run_keys] = summary
    return list(by_runs.values())


def _overall_row(method: str, summaries: list[Summary]) -> list[str]:
    """Sum up one method. Its gaps are over the shops for which it has a design, and its hits and time over all."""
    designed = [summary for summary in summaries if summary.designs]
    hits = sum(summary.hits for summary in summaries)
    runs = sum(summary.runs for summary in summaries)
    return [
        method,
        f"{len(designed):,}",
        _combined_gap(fmean, [summary.gap_mean for summary in designed]),
        _combined_gap(fmean, [summary.controllable_gap_mean for summary in designed]),
        _combined_gap(max, [summary.controllable_gap_worst for summary in designed]),
        f"{hits}/{runs}",
        seconds(fmean(summary.seconds_mean for summary in summaries)),
    ]


def _combined_gap(combine: Callable[[list[float]], float], gaps: list[float | None]) -> str:
    """Combine the gaps into one percentage. Write a dash if there are none, or if any is undefined."""
    defined = [gap for gap in gaps if gap is not None]
    if not gaps or len(defined) < len(gaps):
        return "-"
    return percent(combine(defined))


def _savings(results: StudyResults) -> StudyTable:
    """Tabulate what each point of a sweep saves on the first point of the same shop."""
    objective = results.objective
    rows = []
    if results.plan.settings.sweep:
        for _, points in groupby(results.shops, key=lambda shop: id(shop.case.entry)):
            references = [point.reference for point in points]
            rows += [_saving_row(reference, references[0].best_known, objective) for reference in references]
    gain = "saving" if objective.sign > 0 else "gain"
    caption = (
        f"Each row is one setting of the sweep. It shows the best {objective.solution_noun} that any method found, "
        f"and its {gain} compared with the first setting."
    )
    if any(status == _NOT_PROVED for _, status, *_ in rows):
        caption += (
            f" Where the optimum is not proved, a better {objective.solution_noun} may exist and would change the "
            f"{gain}."
        )
    header = [objective.instance_noun, "status", f"best {objective.name}", "bound", gain, "share"]
    return StudyTable("The sweep", caption, header, rows, label_columns=2)


def _saving_row(point: Reference, first_best: float | None, objective: Objective) -> list[str]:
    """Write one point of a sweep: its status, best value and bound, and how much better it is than `first_best`."""
    if point.infeasible:
        status = "infeasible"
    elif point.kind == "optimum":
        status = "optimal"
    else:
        status = _NOT_PROVED
    best = point.best_known
    saving = None
    share = None
    if first_best is not None and best is not None:
        saving = 0.0 if objective.same(first_best, best) else objective.sign * (first_best - best)
        if first_best:
            share = saving / first_best
    return [point.shop, status, amount(best), _bound_text(point.bound, best, objective), amount(saving), percent(share)]


def _references(results: StudyResults) -> StudyTable:
    """Tabulate what each shop's gaps are measured to, and where that value comes from."""
    sources = {"proved": "proved here", "found": "found here", "given": "given, not proved here", None: "-"}
    rows = [
        [
            reference.shop,
            _kind_text(reference),
            sources[reference.source],
            amount(reference.best_known),
            _bound_text(reference.bound, reference.best_known, results.objective),
            amount(reference.given),
            amount(reference.unavoidable),
        ]
        for reference in results.references
    ]
    shop = results.objective.instance_noun
    header = [shop, "gaps are to", "which is", f"best {results.objective.name}", "bound", "given", "unavoidable"]
    table = StudyTable(
        "References",
        f"A {shop}'s reference is the value from which its gaps are measured.",
        header,
        rows,
        label_columns=3,
    )
    return table if results.objective is COST else table.without("unavoidable")


def _gaps(results: StudyResults, gap: str, formula: str) -> StudyTable:
    """Tabulate one kind of gap for each shop and method. `gap` is how the names of its fields in a summary begin."""
    rows = [
        [
            summary.shop,
            summary.method,
            f"{summary.designs}/{summary.runs}",
            percent(getattr(summary, f"{gap}_best")),
            percent(getattr(summary, f"{gap}_mean")),
            percent(getattr(summary, f"{gap}_worst")),
            _interval_text(getattr(summary, f"{gap}_low"), getattr(summary, f"{gap}_high")),
        ]
        for summary in results.summary
    ]
    solution = results.objective.solution_noun
    caption = (
        f"{formula}. Only runs that found a {solution} are counted. {_about_references(results)} The interval is "
        "Student's t confidence interval for the mean. It is left out if all runs end at the same value."
    )
    header = [results.objective.instance_noun, "method", f"{solution}s", "best", "mean", "worst", "95% interval"]
    return StudyTable(gap.replace("_", " ").capitalize(), caption, header, rows, label_columns=2)


def _success(results: StudyResults) -> StudyTable:
    """Tabulate how often each method hit the best value on each shop, and how soon it reached the target."""
    rows = [
        [
            each.shop,
            each.method,
            f"{each.hits}/{each.runs}",
            "-" if each.hit_share_low is None else f"{each.hit_share_low:.0%} to {each.hit_share_high:.0%}",
            f"{each.reached_target}/{each.runs}",
            *map(seconds, (each.median_seconds_to_target, each.expected_seconds_to_target, each.seconds_mean)),
        ]
        for each in results.summary
    ]
    caption = (
        f"{_about_hits(results)}. The interval is the Clopper-Pearson confidence interval for the share of hits. The "
        f"target is {target_words(results)}. The median time to reach it is the Kaplan-Meier estimate, in which runs "
        "that never reached it are censored, and is left out if fewer than half of the runs reached it. The expected "
        "time is how long it takes on average if the method is restarted until a run reaches the target."
    )
    header = ["method", "hits", "95% interval", "reached target", "median s", "expected s", "s per run"]
    return StudyTable(
        "Hits and time to target", caption, [results.objective.instance_noun, *header], rows, label_columns=2
    )


def _test_row(test: Comparison) -> list[str]:
    """Write one test between two methods as a row under `_TEST_HEADER`."""
    p_values = [_thousandths(test.p), _thousandths(test.p_holm)]
    score = f"{test.wins}-{test.ties}-{test.losses}"
    return [test.first, test.second, test.better or "-", score, f"{test.effect:+.2f}", *p_values]


_TEST_HEADER = ["first", "second", "better", "won-tied-lost", "effect", "p", "Holm's p"]
_EFFECT = (
    "The effect is the rank-biserial correlation, and a value above 0 favours the first method. A method is named as "
    f"better if Holm's p, which is corrected for the number of tests, is below {LEVEL}."
)


def _tests_across_shops(results: StudyResults) -> StudyTable:
    """Tabulate the tests between pairs of methods over all the shops, and warn if those are too few."""
    tests = results.tests_across_shops
    objective = results.objective
    count = max((test.n for test in tests), default=0)
    shops = f"{count} distinct {objective.instances_noun}"
    caption = f"Each row is a Wilcoxon signed-rank test of two methods' mean {objective.main_gap} on {shops}. {_EFFECT}"
    # This is the corrected p of a method that wins on every shop.
    least_p = len(tests) * 2.0 ** (1 - count)
    if tests and least_p >= LEVEL:
        caption += f" With so few {objective.instances_noun}, no difference can be significant, however large it is."
    return StudyTable(
        f"Tests across {objective.instances_noun}",
        caption,
        _TEST_HEADER,
        [_test_row(test) for test in tests],
        label_columns=3,
    )


def _tests_on_each_shop(results: StudyResults) -> StudyTable:
    """Tabulate the tests between pairs of methods over the seeds of each shop."""
    shop = results.objective.instance_noun
    caption = (
        f"Each row is a Mann-Whitney test of two methods' final {results.objective.noun} over the seeds. The p values "
        f"are corrected within each {shop}. "
    )
    caption += f"Won, tied and lost compare every run of the first method with every run of the second. {_EFFECT}"
    rows = [[test.shop, *_test_row(test)] for test in results.tests if test.shop is not None]
    return StudyTable(f"Tests on each {shop}", caption, [shop, *_TEST_HEADER], rows, label_columns=4)
