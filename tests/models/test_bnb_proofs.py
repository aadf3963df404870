"""Proofs that are stopped, paused, and planned in passes."""

import math

import pytest

from cellwright.models.bnb import proof
from cellwright.models.bnb.frontier import Frontier
from cellwright.models.bnb.passes import GROWTH, FinishedPass, PassPlanner
from cellwright.models.bnb.subtrees import ROOT, Searched, Subtree
from cellwright.runtime.run import Run
from support.cases import case
from support.enumeration import enumerate_shop
from support.proofs import SMALL_SHOP, naming, prove, slow_down
from support.shops import assert_honest, assert_proves_optimum, poor_start, shop_of
from support.tiny import tiny_shop


@pytest.fixture(autouse=True)
def slow_motion(monkeypatch):
    slow_down(monkeypatch)


@pytest.mark.compiled
def test_no_bound_on_the_way_exceeds_the_optimum():
    stopped = 0
    for seed in range(60):
        shop = tiny_shop(seed, seed % 2)
        truth = enumerate_shop(shop)
        if truth is None:
            continue
        seen = []
        outcome = prove(shop, 1 + 4 * (seed % 6), seen, start=poor_start(shop), threads=1 + seed // 2 % 2)
        with naming(f"seed {seed}"):
            assert_honest(shop, outcome)
            assert outcome.bound <= truth.cost + 1e-9
            assert max(now.bound for now in seen) <= truth.cost + 1e-9
        if outcome.status == "feasible":
            stopped += 1
    assert stopped > 10


def progress_from_the_optimum(shop):
    seen = []
    assert_proves_optimum(shop, prove(shop, seen=seen, start=enumerate_shop(shop).best))
    return seen


@pytest.mark.compiled
def test_progress_rises_to_all_and_has_a_forecast():
    seen = progress_from_the_optimum(case(SMALL_SHOP))
    done = [now.done for now in seen]
    assert done == pytest.approx(sorted(done))
    assert done[-1] == 1
    assert any(now.seconds_left for now in seen)


@pytest.mark.compiled
def test_passes_raise_the_bound(monkeypatch):
    shop = case(SMALL_SHOP)

    def bound_on_the_way(pass_ratio):
        monkeypatch.setattr(proof, "PASSES_IF_HOPEFUL", pass_ratio)
        return next(now.bound for now in progress_from_the_optimum(shop) if now.done > 0.3)

    with_passes = bound_on_the_way(1e9)
    assert with_passes > bound_on_the_way(0)
    assert with_passes <= enumerate_shop(shop).cost


def test_a_hopeless_proof_pauses_and_can_be_taken_up_again():
    shop = case(SMALL_SHOP)
    paused = proof.Proof(shop, 1)
    paused.advance(Run(time_limit=600), pause_after=0)
    assert not paused.finished
    assert paused.outcome().status == "unknown"
    assert paused.seconds_needed() == math.inf
    paused.advance(Run())
    assert_proves_optimum(shop, paused.outcome())
    assert paused.seconds_needed() == 0


@pytest.mark.parametrize(("lost", "status"), [("cost", "feasible"), ("design", "unknown")])
def test_a_finished_proof_that_loses_its_best_design_claims_only_what_its_subtrees_proved(lost, status):
    shop = case(SMALL_SHOP)
    finished = proof.Proof(shop, 1)
    finished.advance(Run())
    finished.best = None
    if lost == "cost":
        finished.offer(poor_start(shop))
    assert finished.outcome().status == status
    # If a pass ended the proof, some subtrees are still open, and going on may find a design in one of them.
    finished.advance(Run())
    assert finished.outcome().bound == pytest.approx(enumerate_shop(shop).cost)


@pytest.mark.compiled
@pytest.mark.parametrize(("demand", "spacing"), [(1e-312, 1), (1, 1e-312)])
def test_nothing_is_claimed_of_costs_that_are_too_small_to_divide_by(demand, spacing):
    distances = [[0, spacing, 2], [spacing, 0, 1], [2, 1, 0]]
    outcome = prove(shop_of([["A", "B", "C"]], floor={"distances": distances}, demand=demand))
    assert outcome.status in ("feasible", "unknown")
    assert outcome.bound is None
    assert "Nothing is proved" in outcome.notes[0]


def test_the_planner_aims_at_a_steady_growth():
    planner = PassPlanner()
    assert 100 < planner.next_limit(100, 200, math.inf) < 110
    planner.record(FinishedPass(110, 10**6, 1.0))
    planner.record(FinishedPass(120, GROWTH**2 * 10**6, 16.0))
    assert planner.next_limit(120, 200, math.inf) == pytest.approx(125)
    assert 120 < planner.next_limit(120, 200, seconds=30) < 122
    assert planner.next_limit(120, 126, math.inf) is None
    planner.give_up()
    assert planner.next_limit(120, 200, math.inf) == pytest.approx(120 + 5 / 3)


def test_the_time_left_follows_from_the_pace_since_the_shuffle():
    def halve(subtree):
        halves = [Subtree((*subtree.path, side), 0.0, subtree.share / 2) for side in (0, 1)]
        return Searched(halves, None, math.inf, 1, 5.0) if len(subtree.path) < 3 else None

    frontier = Frontier([ROOT])
    frontier.shuffle(halve)
    assert len(frontier.waiting) == 8
    assert frontier.seconds_left() == math.inf
    frontier.give_back(frontier.take(4), None)
    frontier.give_back(frontier.take(4), Searched([], None, math.inf, 9, 10.0))
    assert frontier.seconds_left() == pytest.approx(30)
