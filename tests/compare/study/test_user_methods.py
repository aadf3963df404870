"""Users' methods are checked, and nothing that they do stops a study."""

import functools
import time

import pytest

from cellwright.compare.study.user_methods.packing import pack
from cellwright.instances.checker import check
from cellwright.instances.errors import InputError
from cellwright.studies import run_study
from support import own_methods
from support.cases import ROOT, case, optimum
from support.enumeration import enumerate_shop
from support.studies import SHOP, own

pytestmark = pytest.mark.compiled

OPTIMUM = optimum("T5-table2-1")
FAILURES = {
    "breaks_a_rule": ("broke_rules", "breaks the rules"),
    "raises": ("raised", "ZeroDivisionError: division by zero (own_methods.py, line"),
    "exits": ("raised", "sys.exit(3)"),
    "crashes": ("crashed", "exit status 7"),
    "never_returns": ("overran", "was stopped"),
    "late": ("overran", "time limit"),
    "nonsense": ("malformed", "not list"),
}


@pytest.fixture(scope="module")
def study():
    names = ["lies_about_cost", "false_bound", "false_optimum", *FAILURES, "noisy"]
    methods = [{"method": own(name), "name": name, "time_limit": 0.2} for name in names]
    methods[1]["parameters"] = {"bound": OPTIMUM + 1}
    with pytest.warns(RuntimeWarning, match="CONTRADICTION"):
        return run_study(SHOP, methods, seeds=1)


def run_of(study, method):
    return next(run for run in study.runs if run.method == method)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("lies_about_cost", " 1, but the checker"),
        ("breaks_a_rule", "gave a design that breaks the rules"),
        ("false_bound", f"gives a bound of {OPTIMUM + 1:g}, but"),
        ("false_optimum", "optimal, but"),
    ],
)
def test_a_false_claim_is_caught(study, method, words):
    assert any(f"{method} with seed 0" in line and words in line for line in study.contradictions)
    assert run_of(study, method).status != "optimal"


@pytest.mark.parametrize("method", FAILURES)
def test_a_failure_is_recorded_with_no_gap(study, method):
    run, (failure, words) = run_of(study, method), FAILURES[method]
    assert run.failure == failure
    assert run.status == "unknown"
    assert run.cost is None
    assert run.gap is None
    assert run.controllable_gap is None
    assert words in run.reason
    assert any(method in note and words in note for note in study.notes)


def test_the_study_goes_on_against_the_true_optimum(study):
    run = run_of(study, "noisy")
    assert len(study.contradictions) == 4
    assert run.cost == pytest.approx(check(case("T5-table2-1"), run.result.design).cost.total)
    assert run.reference == "optimum"
    assert run.gap == pytest.approx(run.cost / OPTIMUM - 1)


def test_callables_run_like_files_and_the_evaluator_holds_them_to_the_budget():
    remembered = []

    def closure(shop, seed, time_limit, evaluator):
        remembered.append(seed)
        assert remembered == [seed], "a run saw the state of an earlier one"
        return own_methods.sampler(shop, seed, time_limit, evaluator)

    def compiles(shop, seed):
        import numba

        began = time.perf_counter()
        numba.njit(lambda count: sum([step * step for step in range(count)]))(3)
        return {"design": own_methods.plain(shop, seed), "evaluations": int(1e6 * (time.perf_counter() - began))}

    methods = [own("sampler"), closure, functools.partial(own_methods.sampler, pause=0), compiles]
    study = run_study(case("T5-table2-1"), methods, seeds=[3, 4], evaluations=40, reference="none")
    filed, closed, partial, compiled = (study.runs[first : first + 2] for first in range(0, 8, 2))
    assert [run.cost for run in filed] == [run.cost for run in closed] == [run.cost for run in partial]
    assert filed[0].result.trace[0].cost != filed[1].result.trace[0].cost
    for run in closed:
        assert run.evaluations == 40
        assert run.result.trace[-1].cost == pytest.approx(run.cost)
    # It reports the microseconds that it spent compiling, most of which the clock must have left out.
    assert compiled[1].seconds < compiled[1].evaluations / 1e6 / 2


def test_a_users_method_gets_every_copy_and_its_divided_parts_are_checked():
    shop = case("capacity-1")
    best = enumerate_shop(shop).best
    assert any(routing.shares for routing in best.parts.values())
    places = [
        [getattr(best.machines[each.name], key) for each in shop.expanded().machines] for key in ("location", "cell")
    ]

    def whole(shop):
        return best

    def partial(shop):
        return {"machines": {machine.name: best.machines[machine.name] for machine in shop.machines}}

    def evaluated(shop, evaluator):
        evaluator(*places)

    study = run_study(shop, [whole, partial, evaluated], seeds=1, reference="none")
    assert [run.cost for run in study.runs] == pytest.approx([optimum("capacity-1")] * 3)


def test_a_callables_digest_follows_its_code_and_what_it_closes_over():
    def made(step):
        return lambda shop: step

    def defined(source):
        exec(compile(source, f"<cell {len(source)}>", "exec"), space := {"__name__": "__main__"})
        return pack(space["f"]).digest

    assert pack(made(1)).digest == pack(made(1)).digest != pack(made(2)).digest
    assert defined("def f(shop): return 1") == defined("\n\ndef f(shop): return 1") != defined("def f(shop): return 2")
    calls = "def g(): return {}\ndef f(shop): return g()"
    assert defined(calls.format(1)) != defined(calls.format(2))


@pytest.mark.parametrize(
    ("source", "method", "words"),
    [
        (None, "f", "cannot be read"),
        ("def f(:", "f", "line 1"),
        ("def search(shop): pass", "serch", "did you mean 'search'"),
        ("import not_installed_anywhere", "f", "No module named 'not_installed_anywhere'"),
        ("def f(shop, cooling=1): pass", "f:coling=2", "did you mean 'cooling'"),
        ("def f(shop, cooling): pass", "f", "needs a value for its parameter 'cooling'"),
    ],
)
def test_a_method_that_cannot_be_called_is_bad_input(tmp_path, source, method, words):
    if source is not None:
        (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=words):
        run_study(SHOP, [f"{tmp_path / 'mine.py'}:{method}"])


def test_the_manuals_heuristic_finds_the_optimum_of_a_small_shop(tmp_path):
    page = (ROOT / "docs" / "own-method.md").read_text(encoding="utf-8")
    (tmp_path / "anneal.py").write_text(page.split("<!-- file: anneal.py -->\n```python\n")[1].split("```")[0])
    study = run_study(SHOP, f"{tmp_path / 'anneal.py'}:anneal", seeds=3, evaluations=3000, reference="none")
    assert [(run.failure, run.evaluations) for run in study.runs] == [(None, 3000)] * 3
    assert min(run.cost for run in study.runs) == pytest.approx(OPTIMUM)
