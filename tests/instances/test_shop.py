import pickle

import pytest

from cellwright import InputError, Shop
from cellwright.instances.counting import counting_argument
from cellwright.instances.gaps import gap, unavoidable_cost
from cellwright.instances.overrides import Overrides
from support.cases import case
from support.shops import shop_of

OPTION = "parts.0.plans.0.operations.0.options.0"


def changed(path, value):
    data = holder = case("paper-example").to_dict()
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        holder = holder[step]
    holder[last] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (f"{OPTION}.machine", "M33", "parts[0] (P1).plans[0] (1).operations[0] (O2): unknown machine 'M33'"),
        (f"{OPTION}.machine", "M4", "duplicate option for machine 'M4'"),
        (f"{OPTION}.time", -1, "options[0].time: must not be negative"),
        ("cells.colour", 1, "cells.colour: unknown key"),
        ("machines.1.name", "M1", "machines: duplicate name 'M1'"),
        ("parts.1.name", "P1", "parts: duplicate name 'P1'"),
        ("parts.2.demand", float("nan"), "parts[2] (P3).demand: must be a finite number"),
        ("parts.2.demand", float("inf"), "parts[2] (P3).demand: must be a finite number"),
        ("parts.2.demand", True, "demand: must be a number"),
        ("parts.2.plans", [], "plans: must not be empty"),
        ("floor.distances", [[0, 1], [1, 0]], "distances must be a 9 x 9 matrix"),
        ("floor.handling_cost", [[1] * 9] * 8 + [[1]], "row 9 has 1 entries"),
        ("floor.blocked", [10], "blocked location 10"),
        ("floor.rows", 10**9, "but the limit is 2,500"),
        ("machines.0.install_cost", [1, 2], "has 2 entries for 9 locations"),
        ("moves.intracell_weight", 2, "w1 = 2"),
        ("cells.together", [["M1", "M9"]], "cells.together[0]: unknown machine 'M9'"),
        ("format", 4, "newer than format 3"),
        ("machines", [{}] * 1001, "1,001 machines, but the limit is 1,000"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(path, value, message):
    with pytest.raises(InputError) as refusal:
        Shop.from_dict(changed(path, value), "shop.json")
    assert str(refusal.value).startswith("shop.json: ")
    assert message in str(refusal.value)


def test_a_shop_cannot_be_changed_and_survives_json_and_pickle():
    shop = case("rules-2")
    with pytest.raises(ValueError, match="frozen"):
        shop.cells.count = 3
    assert Shop.from_dict(shop.to_dict()) == pickle.loads(pickle.dumps(shop)) == shop


def test_the_fingerprint_follows_the_problem_and_not_its_spelling():
    original = case("paper-example").fingerprint()
    for path, value in (("name", "other"), ("parts.0.demand", 10.0), ("moves.intracell_rule", " Family ")):
        assert Shop.from_dict(changed(path, value)).fingerprint() == original
    assert Shop.from_dict(changed("parts.0.demand", 11)).fingerprint() != original


def test_a_grid_is_refused_where_data_by_location_would_not_fit():
    assert case("paper-example", grid="2x4").floor.size == 8
    for name in ("T5-table2-1", "rules-4"):
        with pytest.raises(InputError, match="would no longer fit"):
            Overrides(grid=(4, 4)).apply(case(name))


@pytest.mark.parametrize(
    ("shop", "reason"),
    [
        (shop_of(["ABC"], floor={"rows": 1, "columns": 3, "blocked": [1]}), "3 machines cannot stand on 2 locations"),
        (shop_of(["ABC"], count=2, min_size=2), "would need 4 machines, but the shop has 3"),
        (shop_of(["ABC"], count=2, max_size=1), "can hold only 2"),
        (shop_of(["ABC"], fixed={"A": 1, "B": 1}), "A and B are each fixed at location 1"),
    ],
)
def test_counts_that_cannot_work_are_explained(shop, reason):
    assert reason in counting_argument(shop)


def test_gaps():
    assert unavoidable_cost(case("paper-example")) == 4710
    assert gap(4798, 4790) == pytest.approx(8 / 4790)
    assert gap(4798, 4790, 4710) == pytest.approx(0.1)
    assert gap(10, 10, 10) == 0
    assert gap(11, 10, 10) is None
    assert gap(10 + 1e-6, 10) == 0
