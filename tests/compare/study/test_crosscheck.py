"""Claims about one shop, set against each other."""

import pytest

from cellwright.compare.study.analysis.crosscheck import CheckedRun, cross_check
from cellwright.compare.study.plan.published import Given
from cellwright.instances.gaps import COST
from cellwright.instances.result import Cost, Result


def run(method, status="feasible", cost=None, bound=None, built_in=True, contradictions=()):
    costs = None if cost is None else Cost(total=cost, installation=cost, processing=0, intracell=0, intercell=0)
    bound = cost if status == "optimal" else bound
    result = Result(method=method, status=status, cost=costs, bound=bound, contradictions=contradictions, reason="why")
    return CheckedRun(method, result, built_in, method in ("bnb", "milp"))


def judged(*runs, given=()):
    return cross_check("shop", runs, given, COST, 50.0)


@pytest.mark.parametrize(
    ("runs", "given", "expected"),
    [
        (
            [run("bnb", "optimal", 100), run("milp", "optimal", 100 + 1e-6), run("ga", cost=110)],
            [],
            ("optimum", 100, "proved"),
        ),
        ([run("bnb", cost=120, bound=100), run("ga", cost=100)], [], ("optimum", 100, "proved")),
        (
            [run("bnb", cost=120, bound=90), run("milp", cost=130, bound=95), run("ga", cost=110)],
            [],
            ("bound", 95, "proved"),
        ),
        ([run("ga", cost=110), run("tabu", cost=105)], [], ("best_known", 105, "found")),
        ([run("mine", "optimal", 105, built_in=False)], [], ("best_known", 105, "found")),
        ([run("mine", cost=105, bound=99, built_in=False)], [], ("best_known", 105, "found")),
        ([run("bnb", cost=120, bound=90)], [Given(100, False)], ("best_known", 100, "given")),
        ([run("ga", cost=100)], [Given(100, True)], ("best_known", 100, "given")),
        ([run("ga", cost=98)], [Given(100, False)], ("best_known", 98, "found")),
        ([run("bnb", "optimal", 100)], [Given(100, True)], ("optimum", 100, "proved")),
        ([run("ga", "unknown")], [], (None, None, None)),
    ],
)
def test_the_reference_is_the_strongest_claim_that_may_be_trusted(runs, given, expected):
    reference, contradictions = judged(*runs, given=given)
    kind, cost, source = expected
    assert reference.kind == kind
    assert reference.cost == cost
    assert reference.source == source
    assert not contradictions


@pytest.mark.parametrize(
    ("runs", "given", "words"),
    [
        ([run("bnb", "optimal", 100), run("milp", "optimal", 101)], [], "milp calls 101 optimal, but bnb proves"),
        ([run("bnb", "optimal", 100), run("ga", cost=99)], [], "bnb calls 100 optimal, but ga has a checked design"),
        ([run("bnb", "optimal", 100), run("milp", cost=120, bound=102)], [], "milp gives a bound of 102"),
        ([run("bnb", "infeasible"), run("milp", "optimal", 100)], [], "bnb says that the shop is infeasible, but"),
        ([run("bnb", "optimal", 100), run("mine", cost=99, built_in=False)], [], "but mine has a checked design"),
        ([run("bnb", "optimal", 100)], [Given(90, False)], "but the given value is 90"),
        ([run("bnb", "optimal", 100), run("milp", cost=100, contradictions=("milp misprices",))], [], "milp misprices"),
    ],
)
def test_once_a_prover_is_contradicted_nothing_is_proved(runs, given, words):
    reference, contradictions = judged(*runs, given=given)
    assert any(words in line for line in contradictions)
    assert reference.kind == "best_known"
    assert reference.source == "found"
    assert reference.bound is None
    assert reference.disputed is True
    assert not reference.infeasible


@pytest.mark.parametrize(
    ("other", "given", "words"),
    [
        (run("mine", "optimal", 105, built_in=False), [], "mine calls 105 optimal"),
        (run("mine", cost=110, bound=103, built_in=False), [], "mine gives a bound of 103"),
        (run("mine", "infeasible", built_in=False), [], "mine says that the shop is infeasible"),
        (run("ga", cost=110), [Given(104, True)], "the given optimum is 104"),
        (run("ga", cost=110), [Given(10, False)], "no design's cost can be better than 50"),
    ],
)
def test_anyone_elses_false_claim_is_caught_and_leaves_the_proof_standing(other, given, words):
    reference, contradictions = judged(run("bnb", "optimal", 100), other, given=given)
    assert any(words in line for line in contradictions)
    assert reference.kind == "optimum"
    assert reference.cost == 100


def test_only_a_built_in_method_proves_a_shop_infeasible():
    assert judged(run("bnb", "infeasible"))[0].infeasible
    assert not judged(run("mine", "infeasible", built_in=False))[0].infeasible
