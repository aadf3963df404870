"""`tuned` in halls, held to enumeration and to the checker."""

import pytest

from cellwright.heuristics.tuned import search
from cellwright.runtime.run import Run
from support.cases import HALLS, case, optimum
from support.enumeration import enumerate_shop
from support.shops import assert_honest
from support.tiny_halls import tiny_hall

pytestmark = pytest.mark.compiled


def tuned(shop, **run):
    return search.solve(shop, Run(**{"threads": 1} | run), search.Parameters())


@pytest.mark.parametrize("name", HALLS)
def test_it_reaches_the_optimum_of_a_case(name):
    outcome = tuned(case(name), evaluations=1_000_000, target=optimum(name))
    assert_honest(case(name), outcome)
    assert outcome.cost == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_it_finds_every_tiny_optimum(seed):
    shop = tiny_hall(seed)
    truth = enumerate_shop(shop)
    if truth is None:
        assert tuned(shop, evaluations=5000).design is None
        return
    outcome = tuned(shop, evaluations=300_000, target=truth.cost)
    assert_honest(shop, outcome)
    assert outcome.cost == pytest.approx(truth.cost, rel=1e-8, abs=1e-5)
