"""When a proof's side search runs, by a clock that the tests move, and that the proof takes up what it finds."""

import math

import pytest

import cellwright
from cellwright.compare.solving import runner, side_search
from cellwright.compare.solving.side_search import SideSearch
from cellwright.heuristics.tuned import search
from cellwright.models.bnb.proof import Proof
from cellwright.runtime.run import Outcome, Run
from support.cases import case
from support.enumeration import enumerate_shop


@pytest.fixture
def searches_in(monkeypatch):
    """Play a proof of so many seconds whose forecasts are right, and list the seed and the length of each search."""

    def searches_in(proof_seconds, gain=0.0):
        clock = [0.0]
        searches = []

        def solve(shop, run, parameters):
            searches.append((run.seed, run.remaining()))
            clock[0] += run.remaining()
            return Outcome("feasible", "a design", 1e6 - gain * len(searches))

        monkeypatch.setattr(Run, "elapsed", lambda _: clock[0])
        monkeypatch.setattr(search, "solve", solve)
        run = Run()
        side = SideSearch(None, run, Outcome("feasible", "a design", 1e6))
        for turns_left in reversed(range(1000)):
            clock[0] += proof_seconds / 1000
            side(run, turns_left * proof_seconds / 1000)
        return searches

    return searches_in


def seconds_of(searches):
    return sum(seconds for _, seconds in searches)


def test_a_quick_proof_has_no_side_search(searches_in):
    assert searches_in(2) == []


def test_each_search_has_a_new_seed(searches_in):
    assert [seed for seed, _ in searches_in(20)][:3] == [1, 2, 3]


def test_searches_that_keep_gaining_get_their_full_share_and_no_more(searches_in):
    assert 0.9 < seconds_of(searches_in(1000, gain=1)) / (1000 * side_search.FULL_SHARE) <= 1


def test_searches_that_gain_nothing_take_little_of_a_long_proof(searches_in):
    assert seconds_of(searches_in(1000)) < 25


def test_a_proof_takes_up_the_design_of_its_side_search():
    shop = case("T5-flat-1")
    truth = enumerate_shop(shop)
    proof = Proof(shop, threads=1)
    proof.offer(truth.poor)
    proof._let_side_search(Run(side_search=lambda *_: truth.best), math.inf)
    assert proof.cost == pytest.approx(truth.cost)


@pytest.mark.compiled
def test_bnb_gives_its_side_search_a_chance_between_turns(monkeypatch):
    chances = []

    def end_the_run(run, seconds_needed):
        chances.append(seconds_needed)
        run.interrupt.set()

    monkeypatch.setattr(runner, "SideSearch", lambda *_: end_the_run)
    cellwright.solve(case("R16-table2-1"), "bnb", threads=1)
    assert len(chances) == 1
