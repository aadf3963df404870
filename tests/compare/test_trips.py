"""Pieces per trip work with every method, and are held to optima that were found by enumeration."""

import pytest

import cellwright as cw
from cellwright.compare.solving.methods import METHODS
from support.cases import case, optimum


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *(("trips-1", method) for method in ("auto", "bnb", "milp", "milp-paper", "tuned", "hybrid")),
        *(("trips-2", method) for method in ("bnb", "milp", "tuned")),
    ],
)
def test_a_method_finds_the_optimum(name, method):
    result = cw.solve(case(name), method, evaluations=None if METHODS[method].exact else 20_000, threads=1)
    assert result.contradictions == ()
    assert result.cost.total == pytest.approx(optimum(name))
    assert result.format == 3


def test_the_evaluator_counts_trips():
    best = cw.solve(case("trips-1"), "bnb").design.machines.values()
    cost = cw.Evaluator(case("trips-1"))([each.location for each in best], [each.cell for each in best])
    assert cost == pytest.approx(optimum("trips-1"))
