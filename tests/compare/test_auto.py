"""Which steps `auto` takes, what it believes of them, and that every method keeps to its time."""

from dataclasses import replace

import pytest

import cellwright
from cellwright.compare.solving import auto
from cellwright.compare.solving.methods import METHODS
from cellwright.heuristics.tuned import search
from cellwright.instances.checker import check
from cellwright.instances.trips import for_methods
from cellwright.models import relaxation
from cellwright.models.bnb import prover
from cellwright.models.decomposition import search as decomposition
from cellwright.models.milp import fast
from cellwright.runtime.run import Outcome, Run
from support.cases import GRID_METHODS, case, optimum
from support.enumeration import enumerate_shop
from support.shops import shop_of

pytestmark = pytest.mark.usefixtures("ample_default_limit")


def outcome_of(shop, design, status="feasible", **changes):
    return replace(Outcome(status, design, check(shop, design).cost.total), **changes)


@pytest.fixture
def steps(monkeypatch):
    """`auto` with every step replaced by one that answers at once, and the names of those that it called.

    The clock stands still.
    """
    monkeypatch.setattr(Run, "elapsed", lambda _: 0.0)

    def steps(shop, forecast=1e9, finishes_at=None, milp=None, fits=True, bnb_bound=0.0, tuned=None):
        truth, called = enumerate_shop(shop), []
        poor, proved = outcome_of(shop, truth.poor), outcome_of(shop, truth.best, "optimal", bound=truth.cost)

        class Proof:
            def __init__(self, *_):
                self.finished = False
                self.bound = bnb_bound

            def offer(self, design):
                assert check(shop, design).feasible

            def advance(self, *_, **__):
                called.append("bnb")
                self.finished = called.count("bnb") == finishes_at

            def seconds_needed(self):
                return forecast

            def outcome(self):
                return proved if self.finished else poor

        def step(name, answer):
            return lambda *_, **__: called.append(name) or answer

        monkeypatch.setattr(auto, "first_design", lambda *_: poor)
        monkeypatch.setattr(prover, "Proof", Proof)
        monkeypatch.setattr(prover, "fits", lambda _: fits)
        monkeypatch.setattr(relaxation, "lower_bound", step("bound", 0.0))
        monkeypatch.setattr(decomposition, "lower_bound", step("decomposition", 0.0))
        monkeypatch.setattr(search, "solve", step("tuned", tuned or poor))
        monkeypatch.setattr(fast, "solve", step("milp", milp or proved))
        return auto.solve(shop, Run(time_limit=100, threads=1), auto.Parameters()), called

    return steps


FIXED = shop_of(["ABCD", "AB", "CD", "DA"], count=2, fixed={"A": 1, "B": 2, "C": 3, "D": 4})


@pytest.mark.parametrize(
    ("shop", "situation", "expected", "status"),
    [
        (case("T5-flat-1"), {"finishes_at": 1}, ["bnb"], "optimal"),
        (case("T5-flat-1"), {"finishes_at": 2, "forecast": 50}, ["bnb", "bnb"], "optimal"),
        (case("T5-flat-1"), {}, ["bnb", "bound", "decomposition", "tuned"], "feasible"),
        (case("T5-flat-1"), {"bnb_bound": 1e9}, ["bnb", "bound", "decomposition", "tuned", "bnb"], "feasible"),
        (case("T5-flat-1"), {"fits": False}, ["bound", "decomposition", "tuned"], "feasible"),
        (FIXED, {}, ["bnb", "bound", "tuned", "milp"], "optimal"),
    ],
    ids=[
        "probe proves",
        "proof in reach",
        "proof out of reach",
        "bnb has the best bound",
        "too large for bnb",
        "only cells are left",
    ],
)
def test_auto_takes_the_steps_that_suit_the_shop(steps, shop, situation, expected, status):
    outcome, called = steps(shop, **situation)
    assert called == expected
    assert outcome.status == status
    assert any("No proof" in note for note in outcome.notes) == (status == "feasible")


def test_the_milp_is_not_tried_once_the_search_has_met_the_bound(steps):
    truth = enumerate_shop(FIXED)
    outcome, called = steps(FIXED, tuned=outcome_of(FIXED, truth.best, bound=truth.cost))
    assert called == ["bnb", "bound", "tuned"]
    assert outcome.status == "optimal"


def test_the_pair_relaxation_gets_no_time_once_the_target_is_met(monkeypatch):
    shop = case("T5-flat-1")
    poor = outcome_of(shop, enumerate_shop(shop).poor)
    seconds_given = []
    monkeypatch.setattr(auto, "first_design", lambda *_: poor)
    monkeypatch.setattr(prover, "fits", lambda _: False)
    monkeypatch.setattr(relaxation, "lower_bound", lambda _, run: seconds_given.append(run.remaining()) or 0.0)
    auto.solve(shop, Run(target=poor.cost), auto.Parameters())
    assert seconds_given == [0]


def test_the_decomposition_gives_the_same_bound_beside_a_search_that_solves_programs_of_its_own():
    shop = for_methods(case("capacity-1"))
    poor = outcome_of(shop, enumerate_shop(shop).poor)
    alone = decomposition.lower_bound(shop, Run(), poor.cost)
    beside = auto._decomposition_bound(shop, Run(threads=2, evaluations=100), poor)
    assert beside.bound == pytest.approx(alone)


def test_the_decomposition_runs_beside_the_search_and_is_stopped_when_the_search_meets_the_target(monkeypatch):
    shop = case("T5-flat-1")
    truth = enumerate_shop(shop)
    threads = []

    def bound_when_stopped(shop, run, **_):
        run.interrupt.wait()
        return truth.cost - 1

    def search_that_succeeds(shop, run, _):
        threads.append(run.threads)
        return outcome_of(shop, truth.best)

    monkeypatch.setattr(auto, "first_design", lambda *_: outcome_of(shop, truth.poor))
    monkeypatch.setattr(prover, "fits", lambda _: False)
    monkeypatch.setattr(decomposition, "lower_bound", bound_when_stopped)
    monkeypatch.setattr(search, "solve", search_that_succeeds)
    outcome = auto.solve(shop, Run(time_limit=1e6, threads=3, target=truth.cost), auto.Parameters())
    assert threads == [2]
    assert outcome.cost == pytest.approx(truth.cost)
    assert outcome.bound == truth.cost - 1


def test_auto_believes_neither_the_cost_nor_the_bound_of_a_step_that_the_checker_refutes(steps):
    truth = enumerate_shop(FIXED)
    underpriced = outcome_of(FIXED, truth.poor, "optimal", cost=truth.cost / 2, bound=truth.cost / 2)
    broken = replace(underpriced, design=truth.best.model_copy(update={"parts": {}}))
    for lie in (underpriced, broken):
        outcome, _ = steps(FIXED, milp=lie)
        assert outcome.status == "feasible"
        assert outcome.cost == check(FIXED, truth.poor).cost.total
        assert outcome.notes[0].startswith("Warning: a step of auto")


def test_a_design_that_meets_the_shortest_move_bound_needs_no_prover(monkeypatch):
    monkeypatch.setattr(prover, "Proof", None)
    assert cellwright.solve(shop_of(["ABC"])).status == "optimal"


@pytest.mark.parametrize("name", ["wide-costs-1", "wide-costs-2", "wide-costs-3"])
def test_auto_proves_shops_with_prohibitive_costs(name):
    result = cellwright.solve(case(name))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(optimum(name))
    assert result.contradictions == ()


@pytest.mark.compiled
@pytest.mark.parametrize("name", GRID_METHODS)
def test_a_method_that_could_go_on_for_hours_is_ended_by_its_time_limit(name):
    shop = case("A3-flat-1" if name == "milp-paper" else "L20-table2-1")
    result = cellwright.solve(shop, name, time_limit=0.6, evaluations=10**12, threads=1)
    assert result.status != "optimal"
    assert result.contradictions == ()


@pytest.mark.parametrize("name", METHODS)
def test_a_method_refuses_a_feature_that_it_does_not_list(monkeypatch, name):
    shop = shop_of(["AB"])
    monkeypatch.setattr(cellwright.Shop, "features", lambda _: frozenset({"cranes"}))
    with pytest.raises(cellwright.InputError, match=f"{name} does not handle cranes$"):
        cellwright.solve(shop, name)


@pytest.mark.parametrize("name", ["milp", "milp-paper"])
def test_no_model_is_built_for_a_feature_that_its_method_does_not_list(monkeypatch, name):
    shop = shop_of(["AB"])
    monkeypatch.setattr(cellwright.Shop, "features", lambda _: frozenset({"cranes"}))
    with pytest.raises(cellwright.InputError, match=f"{name} does not handle cranes"):
        cellwright.build_model(shop, name)
