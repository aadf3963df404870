"""When a proof's side search runs, by a clock that the tests move, and that the proof takes up what it finds."""

import math

import pytest

import cellwright
from cellwright.compare.solving import runner, side_search
from cellwright.compare.solving.side_search import SideSearch
from cellwright.instances.checker import check
from cellwright.instances.trips import for_methods
from cellwright.models.bnb.proof import Proof
from cellwright.runtime.run import Outcome, Run
from support.cases import case
from support.enumeration import enumerate_shop


@pytest.fixture
def spells_in(monkeypatch):
    """Play a proof of so many seconds whose forecasts are right, and list the length of each spell."""

    def spells_in(proof_seconds, gains=False):
        clock = [0.0]
        spells = []

        def spell(side, run):
            spells.append(run.remaining())
            clock[0] += run.remaining()
            return "a design" if gains else None

        monkeypatch.setattr(Run, "elapsed", lambda _: clock[0])
        monkeypatch.setattr(SideSearch, "_spell", spell)
        run = Run()
        side = SideSearch(None, run, Outcome("feasible", "a design", 1e6))
        for turns_left in reversed(range(1000)):
            clock[0] += proof_seconds / 1000
            side(run, turns_left * proof_seconds / 1000)
        return spells

    return spells_in


def test_a_quick_proof_has_no_side_search(spells_in):
    assert spells_in(2) == []


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["T5-flat-1", "capacity-1"])
def test_spells_go_on_from_a_poor_start_to_the_optimum_and_give_no_design_twice(name):
    shop = for_methods(case(name))
    truth = enumerate_shop(shop)
    side = SideSearch(shop, Run(), Outcome("feasible", truth.poor, check(shop, truth.poor).cost.total))
    designs = [side._spell(Run(threads=1, evaluations=steps)) for steps in (10, 100_000, 110_000)]
    assert check(shop, designs[1] or designs[0]).cost.total == pytest.approx(truth.cost)
    assert designs[2] is None


def test_spells_that_keep_gaining_get_their_full_share_and_no_more(spells_in):
    assert 0.9 < sum(spells_in(1000, gains=True)) / (1000 * side_search.FULL_SHARE) <= 1


def test_spells_that_gain_nothing_take_little_of_a_long_proof(spells_in):
    assert sum(spells_in(1000)) < 40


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
