from itertools import permutations

import pytest

from cellwright import Design, generate
from cellwright.instances.checker import check
from cellwright.instances.completion import complete
from cellwright.instances.generator import CLASSES
from cellwright.instances.overrides import Overrides
from support.cases import AWKWARD, CAPACITY, RULES, case, optimum
from support.enumeration import enumerate_shop
from support.shops import shop_of


def design_of(places, family=1, route="ABCD", plan="1"):
    machines = {name: {"location": at, "cell": cell} for name, (at, cell) in zip("ABCD", places, strict=False)}
    return Design.from_dict(
        {"machines": machines, "parts": {"P1": {"family": family, "plan": plan, "route": list(route)}}}
    )


IN_LINE = [(1, 1), (2, 1), (3, 2), (4, 2)]


def test_only_the_familys_cell_is_intracell_unless_the_rule_is_machines():
    shop = shop_of(["ABCD"], count=2, demand=10)
    by_family = check(shop, design_of(IN_LINE)).cost
    by_machines = check(Overrides(rule="machines").apply(shop), design_of(IN_LINE)).cost
    assert by_family.intracell == pytest.approx(1)
    assert by_family.intercell == pytest.approx(18)
    assert by_machines.intracell == pytest.approx(2)
    assert by_machines.intercell == pytest.approx(9)


def test_every_broken_rule_is_listed():
    rules = {
        "count": 2,
        "min_size": 2,
        "max_size": 2,
        "contiguous": True,
        "together": [["A", "D"]],
        "apart": [["A", "B"]],
    }
    shop = shop_of(["ABCD"], floor={"rows": 1, "columns": 5, "blocked": [5]}, fixed={"A": 2}, **rules)
    verdict = check(shop, design_of([(1, 1), (3, 1), (3, 1), (5, 2)]))
    words = [
        "share location 3",
        "above the max",
        "below the min",
        "is fixed",
        "blocked",
        "together",
        "apart",
        "scattered",
    ]
    assert [word in violation for word, violation in zip(words, verdict.violations, strict=True)] == [True] * 8
    assert not verdict.feasible
    assert verdict.cost is not None


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (design_of(IN_LINE[:3]), "D has no location"),
        (design_of([(0, 1), *IN_LINE[1:]]), "location 0"),
        (design_of([(1, 3), *IN_LINE[1:]]), "cell 3"),
        (design_of(IN_LINE, family=3), "family 3"),
        (design_of(IN_LINE, plan="2"), "no plan '2'"),
        (design_of(IN_LINE, route="ABC"), "names 3 machines"),
        (design_of(IN_LINE, route="ABDC"), "D cannot do operation 3"),
    ],
)
def test_a_design_that_leaves_a_decision_open_has_no_cost(design, words):
    verdict = check(shop_of(["ABCD"], count=2), design)
    assert words in verdict.violations[0]
    assert verdict.cost is None


@pytest.mark.parametrize("name", AWKWARD + RULES + CAPACITY)
def test_enumeration_and_the_checker_give_the_listed_optimum(name):
    assert enumerate_shop(case(name)).cost == pytest.approx(optimum(name), abs=1e-5)


def test_families_that_tie_go_to_the_cell_with_most_operations_then_the_lowest():
    shop = shop_of(["ABB", "BA", "C"], count=3)
    families = [part.family for part in complete(shop, range(3), [1, 2, 0]).parts.values()]
    assert families == [3, 2, 1]


@pytest.mark.compiled
def test_the_cells_of_table_4_cost_4846_at_best():
    from cellwright import Evaluator

    evaluator, cells = Evaluator(case("paper-example")), [2, 1, 1, 2, 3, 3, 2]
    # By symmetry M1 need only try a corner, an edge and the centre.
    assert min(
        evaluator(each, cells) for each in permutations(range(1, 10), 7) if each[0] in (1, 2, 5)
    ) == pytest.approx(4846)


@pytest.mark.parametrize("name", CLASSES)
def test_generated_shops_are_seeded_and_keep_to_table_2(name):
    shop = generate(name, seed=3)
    assert shop == generate(name, seed=3) != generate(name, seed=4)
    assert len(shop.machines) == CLASSES[name].machines
    assert len(shop.parts) == CLASSES[name].parts
    assert shop.cells.count == CLASSES[name].cells
    options = [
        option for part in shop.parts for plan in part.plans for step in plan.operations for option in step.options
    ]
    assert all(1 <= option.time <= 9 and 1 <= option.rate <= 5 for option in options)
    assert all(10 <= part.demand <= 100 and 1 <= len(part.plans) <= 3 for part in shop.parts)
    assert all(200 <= cost <= 700 for machine in shop.machines for cost in machine.install_cost)
    assert {cost for row in shop.floor.handling_cost for cost in row} == {0, 1, 2, 3}
