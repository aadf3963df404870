"""Copies, pools, capacities and shared machines in the shop, the checker and the shares' linear program."""

import re

import pytest

import cellwright as cw
from cellwright.instances.allocation import Allocator
from cellwright.instances.checker import check, loads
from cellwright.instances.completion import complete
from cellwright.instances.overrides import Overrides
from cellwright.runtime.arrays import layout_of
from support.cases import case
from support.enumeration import enumerate_shop
from support.shops import shop_of, two_lathes
from support.tiny import KEYS, tiny_shop


def divided(first=0.6, second=0.4, head="Lathe #1", oven_cell=0):
    def way(lathe):
        return {"family": 1, "plan": "1", "route": ["Saw", lathe, "Oven"]}

    shares = [way("Lathe #1") | {"share": first}, way("Lathe #2") | {"share": second}]
    places = {"Saw": (1, 1), "Lathe #1": (2, 1), "Lathe #2": (4, 1), "Oven": (3, oven_cell)}
    machines = {name: {"location": at, "cell": cell} for name, (at, cell) in places.items()}
    return cw.Design.from_dict({"machines": machines, "parts": {"Shaft": way(head) | {"shares": shares}}})


def test_each_share_costs_what_a_part_of_that_demand_would_and_moves_to_a_shared_machine_are_intercell():
    verdict = check(two_lathes(), divided())
    assert verdict.violations == ()
    assert verdict.cost.processing == pytest.approx(300)
    assert verdict.cost.intracell == pytest.approx(18)
    assert verdict.cost.intercell == pytest.approx(90)
    assert loads(two_lathes(), divided()) == pytest.approx({"Saw": 100, "Lathe #1": 120, "Lathe #2": 80, "Oven": 0})


def test_two_shared_machines_are_no_cell():
    shop = Overrides(shared=["B", "C"], rule="machines").apply(shop_of(["BC", "A"]))
    assert check(shop, complete(shop, range(3), [0, 0, 0])).cost.total == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (divided(0.7, 0.3), "Lathe #1 has a load of 140, which is 20 above its capacity of 120"),
        (divided(0.6 + 1e-8, 0.4 - 1e-8), "above its capacity"),
        (divided(0.6, 0.3), "add up to 0.9, not 1"),
        (divided(0.6, -0.4), "a share of -0.4"),
        (divided(head="Lathe #2"), "not those of its largest share"),
        (divided(oven_cell=1), "Oven is shared, so its cell must be 0"),
    ],
)
def test_the_checker_names_what_is_wrong_with_shares(design, words):
    assert words in check(two_lathes(), design).violations[0]


def test_a_load_may_pass_its_capacity_by_the_tolerance_and_only_capacities_allow_shares():
    assert check(two_lathes(), divided(0.6 + 4e-9, 0.4 - 4e-9)).feasible
    assert check(two_lathes(None), divided()).violations == ("part Shaft is divided, but no machine has a capacity",)


def test_a_pool_takes_its_members_own_times_and_else_the_first_listed():
    data = shop_of([["B|C"]], machines=["A", "B", "C", "D"]).to_dict()
    for time, option in enumerate(data["parts"][0]["plans"][0]["operations"][0]["options"], 1):
        option["time"] = time
    shop = Overrides(pool={"P": "A|B|C"}, copies={"A": 2}).apply(cw.Shop.from_dict(data)).expanded()
    options = shop.parts[0].plans[0].operations[0].options
    assert {each.machine: each.time for each in options} == {"A #1": 1, "A #2": 1, "B": 1, "C": 2}


def test_format_2_is_only_for_shops_that_use_its_keys():
    plain = case("paper-example")
    data = plain.to_dict() | {"format": 2}
    data["machines"][0] |= {"count": 1, "shared": False}
    assert cw.Shop.from_dict(data).to_dict() == plain.to_dict()
    assert plain.format == 1
    assert two_lathes().to_dict()["format"] == 2
    assert cw.Shop.from_dict(two_lathes().to_dict()) == two_lathes()


@pytest.mark.parametrize(
    ("shop", "overrides", "message"),
    [
        (shop_of(["AB"]), {"capacity": 5}, "machines[0] (A).capacity: limits nothing"),
        (shop_of(["AB"]), {"copies": {"A": 0}}, "copies.A: must be greater than or equal to 1"),
        (shop_of(["AB"]), {"copies": {"a": 2}}, "copies=: unknown machine 'a' (did you mean 'A'?)"),
        (shop_of(["AB"]), {"pool": {"P": ["A", "C"]}}, "unknown machine 'C'"),
        (shop_of(["AB"]), {"pool": {"P": []}}, "pool 'P' names no machine"),
        (shop_of(["AB"]), {"pool": {"P": ["A"], "Q": ["A"]}}, "A cannot be in both P and Q"),
        (shop_of([["A", "A #2"]]), {"copies": {"A": 2}}, "machines[0] (A).count: a copy would be called 'A #2'"),
        (shop_of(["AB"], fixed={"A": 1}), {"copies": {"A": 2}}, "fixed_location: 2 copies cannot stand on one"),
        (shop_of(["AB"], together=[["A", "B"]]), {"copies": {"A": 2}}, "together[0]: 'A' has 2 copies; name one"),
        (shop_of(["AB"], apart=[["A", "B"]]), {"shared": "A"}, "apart[0]: 'A' is shared"),
        (shop_of(["AB"]), {"copies": {"A": 600, "B": 600}}, "1,200 machines with their copies, but the limit"),
        (shop_of(["AB" * 500] * 5), {"copies": {"A": 900}}, "more than 2,000,000 options"),
    ],
)
def test_bad_keys_are_refused_with_their_place_and_cause(shop, overrides, message):
    with pytest.raises(cw.InputError, match=re.escape(message)):
        Overrides.from_dict(overrides).apply(shop)


def test_later_overrides_are_merged_machine_by_machine():
    earlier = Overrides(copies={"A": 2, "B": 2}, shared=["C"], capacity=5)
    merged = earlier.updated(Overrides(copies={"B": 3}, shared=["D"], capacity={"A": 7}))
    assert merged.to_dict() == {"copies": {"A": 2, "B": 3}, "capacity": {"*": 5, "A": 7}, "shared": ["C", "D"]}


@pytest.mark.compiled
def test_an_allocator_that_is_used_again_agrees_with_a_program_over_all_routes():
    shops = [tiny_shop(seed, keys=KEYS) for seed in range(100)]
    designs = []
    for shop in shops:
        allocator = Allocator(shop)
        truth = enumerate_shop(shop)
        assert allocator.overtime().is_proved == (truth is None), shop.name
        if truth is not None:
            allocator.solve(*layout_of(shop, truth.poor))
            allocation = allocator.solve(*layout_of(shop, truth.best))
            designs.append(allocation.design())
            verdict = check(shop, designs[-1])
            assert verdict.violations == (), shop.name
            assert verdict.cost.total == pytest.approx(truth.cost), shop.name
            assert allocation.cost == pytest.approx(truth.cost), shop.name
            assert allocation.bound == pytest.approx(truth.cost), shop.name
    with_divided_parts = [design for design in designs if any(routing.shares for routing in design.parts.values())]
    assert len(with_divided_parts) > 10
    assert len(shops) - len(designs) > 1


@pytest.mark.parametrize("machines", [3, 9, 30])
def test_generated_shops_with_capacities_have_work_that_fits(machines):
    shop = cw.generate(machines=machines, kind="capacity", seed=1)
    assert len(shop.expanded().machines) == machines
    assert machines < 30 or shop.features() == {"copies", "pools", "capacity", "shared"}
    assert Allocator(shop).overtime().by_machine.max() < 1e-6
