"""The study's tables as plain text cells. The terminal, the report, Markdown and LaTeX all show these."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, groupby
from statistics import fmean
from typing import NamedTuple

from ...compare.study.analysis.crosscheck import Reference
from ...compare.study.analysis.results import StudyResults
from ...compare.study.analysis.rows import ShopRuns
from ...compare.study.analysis.significance import LEVEL, Comparison
from ...compare.study.analysis.summary import Summary
from ...instances.gaps import COST
from ...instances.text import amount, counted, listed, percent


class StudyTable(NamedTuple):
    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # the leading columns that are text; the rest are figures

    def without(self, word: str) -> StudyTable:
        """Without the columns whose heading has this in it."""
        kept = [word not in heading for heading in self.header]
        header, *rows = (list(compress(row, kept)) for row in (self.header, *self.rows))
        return self._replace(header=header, rows=rows)


def legend(results: StudyResults) -> str:
    controllable = "The controllable gap leaves out the cost that no design can avoid. " * (results.objective is COST)
    return f"Gaps and seconds are means over the runs. {controllable}{_hits(results)}."


def shop_table(results: StudyResults, shop: ShopRuns) -> StudyTable:
    """The methods side by side on one shop."""
    rows = [
        [
            each.method,
            each.status,
            *map(amount, (each.cost_best, each.cost_mean, each.bound)),
            *map(percent, (each.gap_mean, each.controllable_gap_mean)),
            f"{each.hits}/{each.runs}",
            seconds(each.seconds_mean),
        ]
        for each in results.summaries[shop.case.label]
    ]
    name = results.objective.name
    header = ["method", "status", f"best {name}", f"mean {name}", "bound", "gap", "controllable", "hits", "seconds"]
    table = StudyTable(shop.case.label, shop.reference.sentence(), header, rows, 2)
    return table if results.objective is COST else table.without("controllable")


def on_screen(results: StudyResults) -> list[StudyTable]:
    """Matrices come by the dozen, and so share one table."""
    if results.objective is not COST:
        return headline(results)
    return [*(shop_table(results, shop) for shop in results.shops), *overview(results)]


def overview(results: StudyResults) -> list[StudyTable]:
    """What sums up a study of several shops."""
    tables = [_overall(results), _across_shops(results), _savings(results)] if len(results.shops) > 1 else []
    return [table for table in tables if table.rows]


def headline(results: StudyResults) -> list[StudyTable]:
    """The tables that a results section opens with."""
    several = len(results.shops) > 1
    return [_methods_by_shop(results), *overview(results)] if several else [shop_table(results, results.shops[0])]


def details(results: StudyResults) -> list[StudyTable]:
    gap = "(cost − reference) / reference" if results.objective is COST else "Distance from the reference, as its share"
    controllable = "(cost − reference) / (reference − unavoidable cost)"
    tables = [
        _references(results),
        *([_gaps(results, "controllable_gap", controllable)] if results.objective is COST else []),
        _gaps(results, "gap", gap),
        _success(results),
        _by_shop(results),
    ]
    return [table for table in tables if table.rows]


def budgets(results: StudyResults) -> str:
    """What each method was allowed, in words."""
    allowed: dict[str, dict[tuple[float | None, int | None], None]] = {}
    for _, variant, task in results.plan.runs:
        allowed.setdefault(variant.label, {})[task.identity.time_limit, task.identity.evaluations] = None
    methods: dict[str, list[str]] = {}
    for method, limits in allowed.items():
        evaluations = _span([each[1] for each in limits], "evaluations")
        words = " or ".join(filter(None, [evaluations, _span([each[0] for each in limits], "s")]))
        methods.setdefault(words or "the default effort", []).append(method)
    said = "; ".join(f"{words} for {listed(names)}" for words, names in methods.items())
    seeds = f" Each heuristic has {counted(len(results.plan.settings.seeds), 'seed')}."
    return f"Budget of a run: {said}.{'' if all(run.variant.exact for run in results.plan.runs) else seeds}"


def target_words(results: StudyResults) -> str:
    gap = results.plan.settings.target_gap
    proved = all(shop.reference.kind in ("optimum", None) for shop in results.shops)
    best = "the optimum" if proved else f"the optimum or best known {results.objective.noun}"
    return f"a {results.objective.main_gap} of {gap * 100:g}% to {best}" if gap else best


def seconds(value: float | None) -> str:
    return "-" if value is None else "<0.001" if value < 0.001 else f"{value:.3f}" if value < 0.1 else f"{value:,.2f}"


def _hits(results: StudyResults) -> str:
    best = f"the best known {results.objective.noun}"
    return f"Hits are runs that ended at the optimum or, where none is proved, at {best}"


def _span(values: Sequence[float | None], unit: str) -> str:
    given = [value for value in values if value is not None]
    ends = dict.fromkeys([min(given), max(given)] if given else [])
    return f"{'–'.join(map(amount, ends))} {unit}" if ends else ""


def _interval(low: float | None, high: float | None) -> str:
    return "-" if low is None else f"{percent(low)} to {percent(high)}"


def _kind(reference: Reference) -> str:
    return "infeasible" if reference.infeasible else (reference.kind or "none").replace("_", " ")


def _kinds(results: StudyResults) -> str:
    names = {"optimum": "proved optima", "bound": f"{results.objective.bound}s", "best_known": "best known values"}
    kinds = dict.fromkeys(names[shop.reference.kind] for shop in results.shops if shop.reference.kind)
    return f"Gaps are to {listed(kinds)}." if kinds else ""


def _methods_by_shop(results: StudyResults) -> StudyTable:
    def entry(summary: Summary | None) -> str:
        if summary is None or not summary.designs:
            return summary.status if summary else "-"
        return f"{percent(summary.controllable_gap_mean)} ({summary.hits}/{summary.runs})"

    rows, words = [], results.objective
    for reference, summaries in zip(results.references, results.summaries.values(), strict=True):
        by_method = {each.method: each for each in summaries}
        kind = "given" if reference.source == "given" else _kind(reference)
        rows.append([reference.shop, kind, amount(reference.cost), *(entry(by_method.get(m)) for m in results.methods)])
    caption = f"The mean {words.main_gap}, and in brackets the hits among the runs."
    header = [words.instance, "gaps are to", words.name, *results.methods]
    return StudyTable(f"Methods by {words.instance}", caption, header, rows, 2)


def _overall(results: StudyResults) -> StudyTable:
    def mean(values: list[float | None]) -> str:
        defined = [value for value in values if value is not None]
        return percent(fmean(defined) if values and len(defined) == len(values) else None)

    rows = []
    for method in results.methods:
        # The same runs of one shop under two names count once.
        by_runs = {
            tuple(row.key for row in shop.methods[method]): summary
            for shop in results.shops
            for summary in results.summaries[shop.case.label]
            if summary.method == method and summary.reference
        }
        ran = list(by_runs.values())
        designed = [each for each in ran if each.designs]
        worst = [each.controllable_gap_worst for each in designed]
        if runs := sum(each.runs for each in ran):
            rows.append(
                [
                    method,
                    f"{len(designed):,}",
                    mean([each.gap_mean for each in designed]),
                    mean([each.controllable_gap_mean for each in designed]),
                    percent(None if None in worst else max(filter(None, worst), default=0.0 if worst else None)),
                    f"{sum(each.hits for each in ran)}/{runs}",
                    seconds(fmean(each.seconds_mean for each in ran)),
                ]
            )
    words = results.objective
    header = ["method", words.instances, "gap", "controllable", f"worst {words.main_gap.split()[0]}", "hits", "seconds"]
    caption = f"Means over the {words.instances} for which the method has a {words.solution}. {_kinds(results)}"
    table = StudyTable(f"All {words.instances}", caption, header, rows)
    return table if words is COST else table.without("controllable")


def _savings(results: StudyResults) -> StudyTable:
    """What each point of a sweep saves on the first."""
    words, rows = results.objective, []
    for _, points in groupby(results.shops if results.plan.settings.sweep else (), lambda shop: id(shop.case.entry)):
        references = [shop.reference for shop in points]
        for each in references:
            first, best = references[0].best_known, each.best_known
            saving = (
                None if first is None or best is None else 0 if words.same(first, best) else words.sign * (first - best)
            )
            status = "infeasible" if each.infeasible else "optimal" if each.kind == "optimum" else "not proved"
            share = saving / first if saving is not None and first else None
            rows.append([each.shop, status, *map(amount, (best, each.bound, saving)), percent(share)])
    gain = "saving" if words.sign > 0 else "gain"
    caption = f"The best {words.solution} of any method at each point, and its {gain} on the first point."
    if any(row[1] == "not proved" for row in rows):
        caption += f" Where a point is not proved, a better {words.solution} may change the {gain}."
    return StudyTable(
        "The sweep", caption, [words.instance, "status", f"best {words.name}", "bound", gain, "share"], rows, 2
    )


def _references(results: StudyResults) -> StudyTable:
    sources = {"proved": "proved here", "found": "found here", "given": "given, not proved here", None: "-"}
    rows = [
        [
            each.shop,
            _kind(each),
            sources[each.source],
            *map(amount, (each.best_known, each.bound, each.given, each.unavoidable)),
        ]
        for each in results.references
    ]
    shop = results.objective.instance
    header = [shop, "gaps are to", "which is", f"best {results.objective.name}", "bound", "given", "unavoidable"]
    table = StudyTable("References", f"What each {shop}'s gaps are measured to.", header, rows, 3)
    return table if results.objective is COST else table.without("unavoidable")


def _gaps(results: StudyResults, name: str, formula: str) -> StudyTable:
    rows = [
        [
            each.shop,
            each.method,
            f"{each.designs}/{each.runs}",
            *(percent(getattr(each, f"{name}_{figure}")) for figure in ("best", "mean", "worst")),
            _interval(getattr(each, f"{name}_low"), getattr(each, f"{name}_high")),
        ]
        for each in results.summary
    ]
    solution = results.objective.solution
    caption = f"{formula}, over the runs that have a {solution}. {_kinds(results)} The interval is Student's, "
    caption += "for the mean; runs that all end level give none."
    header = [results.objective.instance, "method", f"{solution}s", "best", "mean", "worst", "95% interval"]
    return StudyTable(name.replace("_", " ").capitalize(), caption, header, rows, 2)


def _success(results: StudyResults) -> StudyTable:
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
        f"{_hits(results)}; the interval for their share is Clopper and Pearson's. The target is "
        f"{target_words(results)}. Its median time is Kaplan and Meier's, with the other runs censored, and is missing "
        "if fewer than half reached it. The expected time is that of restarting until a run does."
    )
    header = ["method", "hits", "95% interval", "reached target", "median s", "expected s", "s per run"]
    return StudyTable("Hits and time to target", caption, [results.objective.instance, *header], rows, 2)


def _test_row(test: Comparison) -> list[str]:
    p, corrected = ("<0.001" if each < 0.001 else f"{each:.3f}" for each in (test.p, test.p_holm))
    score = f"{test.wins}-{test.ties}-{test.losses}"
    return [test.first, test.second, test.better or "-", score, f"{test.effect:+.2f}", p, corrected]


_TEST_HEADER = ["first", "second", "better", "won-tied-lost", "effect", "p", "Holm's p"]
_EFFECT = f"An effect (rank-biserial) above 0 favours the first; a method is named better if Holm's p is below {LEVEL}."


def _across_shops(results: StudyResults) -> StudyTable:
    tests, words = results.tests_across_shops, results.objective
    count = max((test.n for test in tests), default=0)
    caption = (
        f"Wilcoxon signed-rank tests of the mean {words.main_gap} on {count} distinct {words.instances}. {_EFFECT}"
    )
    if tests and len(tests) * 2.0 ** (1 - count) >= LEVEL:
        caption += f" These {words.instances} are too few for any lead to pass, however clear."
    return StudyTable(f"Tests across {words.instances}", caption, _TEST_HEADER, [_test_row(test) for test in tests], 3)


def _by_shop(results: StudyResults) -> StudyTable:
    shop = results.objective.instance
    caption = f"Mann-Whitney tests of the final {results.objective.noun} over the seeds, corrected within each {shop}. "
    caption += f"Won, tied and lost count all pairs of runs. {_EFFECT}"
    rows = [[test.shop, *_test_row(test)] for test in results.tests if test.shop is not None]
    return StudyTable(f"Tests on each {shop}", caption, [shop, *_TEST_HEADER], rows, 4)
