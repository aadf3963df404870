"""The paper's worked figures."""

import random

import numpy as np
import pytest

from cellwright.heuristics.paper import operators
from cellwright.heuristics.paper.chromosome import plan_and_family


def genes(digits):
    return np.array([int(digit) - 1 for digit in digits])


def digits(array):
    return "".join(str(gene + 1) for gene in array)


def children(operator, mother, father, *cuts):
    scratch = [] if operator is operators.segment_crossover else [genes(mother)]
    found = []
    for own, other in ((mother, father), (father, mother)):
        child = genes(own)
        operator(genes(own), genes(other), *cuts, child, *scratch)
        found.append(digits(child))
    return found


def test_figure_2_decodes_plans_and_families():
    decoded = [plan_and_family(gene, 2) for gene in genes("12321")]
    assert [(plan + 1, family + 1) for plan, family in decoded] == [(1, 1), (1, 2), (2, 1), (1, 2), (1, 1)]


def test_figure_4_crosses_each_string_in_its_own_way():
    assert children(operators.segment_crossover, "12321", "21312", 2, 5) == ["12312", "21321"]
    assert children(operators.pmx, "2314", "1324", 1, 3) == ["1324", "2314"]
    assert children(operators.segment_crossover, "1122", "2112", 2, 4) == ["1112", "2122"]


def test_figure_5_is_the_mixed_crossover():
    assert children(operators.mx, "245389617", "398654271", 3, 6) == ["238654917", "654389271"]


def test_figures_6_and_7_exchange_and_shift():
    exchanged, shifted = genes("1234"), genes("1234")
    operators.exchange(exchanged, 0, 2)
    operators.shift(shifted, 0, 2)
    assert digits(exchanged) == "3214"
    assert digits(shifted) == "2314"


def test_order_and_cycle_crossover_worked_by_hand():
    assert children(operators.ox, "123456789", "452187693", 3, 7) == ["345187692", "218456793"]
    assert children(operators.cx, "123456789", "412876935", 0) == ["123476985", "412856739"]


@pytest.mark.parametrize("operator", [operators.pmx, operators.ox, operators.mx])
def test_children_are_permutations_with_the_other_parents_segment(operator):
    for seed in range(200):
        rng = random.Random(seed)
        mother, father = ("".join(rng.sample("1234567", 7)) for _ in "ab")
        low, high = sorted(rng.choices(range(8), k=2))
        child = children(operator, mother, father, low, high)[0]
        assert sorted(child) == sorted(mother), seed
        assert child[low:high] == father[low:high], seed
