"""`solve` and `check` on shops with copies, capacities and shared machines, and the advice that comes with them."""

import pytest

import cellwright
from cellwright.compare.solving.advice import advice
from cellwright.compare.solving.capacity import fit_work
from cellwright.compare.solving.methods import METHODS
from cellwright.instances.allocation import Allocator
from cellwright.instances.completion import complete
from cellwright.instances.overrides import Overrides
from cellwright.instances.text import command_line
from support.cases import CAPACITY, case, optimum
from support.enumeration import enumerate_shop
from support.shops import shop_of, two_lathes
from support.tiny import KEYS, tiny_shop

IN_LINE = {"machines": {"Saw": 1, "Lathe #1": 2, "Oven": 3, "Lathe #2": 4}}


@pytest.mark.compiled
@pytest.mark.parametrize("name", CAPACITY)
def test_auto_proves_the_listed_optima(name):
    result = cellwright.solve(case(name))
    assert result.status == "optimal"
    assert result.format == 2
    assert result.cost.total == pytest.approx(optimum(name), abs=1e-5)


@pytest.mark.compiled
@pytest.mark.parametrize("flavour", [{"keys": KEYS}, {"wide": True}], ids=["keys", "wide"])
def test_auto_agrees_with_enumeration_from_any_start(flavour):
    for seed in range(30):
        truth = enumerate_shop(shop := tiny_shop(seed, rules=True, **flavour))
        result = cellwright.solve(shop, start=truth.poor if truth and seed % 2 else None)
        assert result.contradictions == (), f"seed {seed}"
        assert result.status == ("optimal" if truth else "infeasible"), f"seed {seed}"
        assert truth is None or result.cost.total == pytest.approx(truth.cost, rel=2e-6, abs=0), f"seed {seed}"
        assert not any("a step of auto" in note for note in result.notes), f"seed {seed}"


@pytest.mark.parametrize("method", ["bnb", "milp", "tuned"])
def test_ample_capacity_changes_no_answer(method):
    result = cellwright.solve(case("T5-flat-1"), method, capacity=1e7, evaluations=20_000)
    assert result.cost.total == pytest.approx(optimum("T5-flat-1"))
    assert not any(routing.shares for routing in result.design.parts.values())


@pytest.mark.parametrize("method", ["ga", "tabu", "hybrid", "milp-paper"])
def test_the_papers_methods_take_copies_and_name_others_for_the_rest(method):
    shop = Overrides(copies={"B": 2}, pool={"P": ["A", "C"]}, grid=(2, 2)).apply(shop_of(["ABC"], count=2))
    assert cellwright.solve(shop, method, evaluations=3000).cost.total == pytest.approx(enumerate_shop(shop).cost)
    other = "milp" if METHODS[method].exact else "tuned"
    with pytest.raises(cellwright.InputError, match=f"does not handle capacities and shared machines; .*{other}"):
        cellwright.solve(two_lathes(), method)


@pytest.mark.compiled
def test_work_that_cannot_fit_is_infeasible_with_the_shortage_and_a_remedy():
    result = cellwright.solve(two_lathes(45), "tuned")
    assert result.status == "infeasible"
    assert "Lathe is short by 110 (it has 90). It would fit with 5 of Lathe (copies={'Lathe': 5})" in result.reason
    assert result.reason.endswith("on a floor with 7 open locations")
    assert cellwright.solve(two_lathes(45), start=IN_LINE, relocation_cost=1).reason == result.reason
    assert cellwright.solve(two_lathes(45), copies={"Lathe": 5}, grid=(1, 7)).status == "optimal"
    assert "more capacity for Lathe" in cellwright.solve(two_lathes(0)).reason


@pytest.mark.parametrize("method", ["bnb", "milp", "tuned"])
def test_work_that_fits_only_within_the_tolerance_is_not_infeasible(method):
    result = cellwright.solve(two_lathes(100 - 5e-7), method, evaluations=500)
    assert result.design is not None
    assert result.contradictions == ()


def timed(shop, demand, times, rates, **capacity):
    """The shop, whose one part's options have these times and rates in turn."""
    data = shop.to_dict()
    options = [option for step in data["parts"][0]["plans"][0]["operations"] for option in step["options"]]
    data["parts"][0]["demand"] = demand
    for option, time, rate in zip(options, times, rates, strict=True):
        option |= {"time": time, "rate": rate}
    return Overrides(capacity=capacity).apply(cellwright.Shop.from_dict(data))


@pytest.mark.parametrize(
    ("times", "capacities"), [((1e12 + 500, 15), (1e12, 10)), ((10 + 1.5e-6, 10 + 1e-7), (10, 10))]
)
def test_one_machine_does_not_lend_its_tolerance_to_another(times, capacities):
    shop = timed(shop_of(["AB"]), 1, times, (0, 0), **dict(zip("AB", capacities, strict=True)))
    assert cellwright.solve(shop).reason.startswith("the work does not fit")


@pytest.mark.parametrize(
    ("capacity", "load", "fits"),
    [(1, 1.000001, True), (0.001, 0.001001, True), (1e9, 1e9 + 1, True), (1e9, 1e9 + 1.005, False)],
)
def test_work_is_said_not_to_fit_only_if_it_passes_the_whole_tolerance(capacity, load, fits):
    shop = timed(shop_of(["A"]), 1, [load], [1], A=capacity)
    assert cellwright.check(shop, {"machines": {"A": {"location": 1, "cell": 1}}}).feasible == fits
    fitted, shortage = fit_work(shop, shop)
    assert (shortage is None) == fits
    assert Allocator(fitted).overtime().is_certain != fits


@pytest.mark.parametrize(("demand", "pieces_per_trip", "time"), [(10, 3, 1), (30, 3, 0.1), (5, 0.3, 2)])
def test_counting_in_trips_sends_no_work_from_a_full_machine_to_a_prohibitive_one(demand, pieces_per_trip, time):
    load = round(demand * time, 9)
    data = timed(shop_of([["A|B"]]), demand, (time, 1), (1, 1e15), A=load).to_dict()
    data["parts"][0]["pieces_per_trip"] = pieces_per_trip
    layout = {"machines": {"A": {"location": 1, "cell": 1}, "B": {"location": 2, "cell": 1}}}
    assessment = cellwright.check(cellwright.Shop.from_dict(data), layout)
    assert assessment.completion_proved
    assert assessment.cost.total == pytest.approx(load)


@pytest.mark.parametrize("method", ["auto", "bnb", "milp"])
def test_proofs_are_for_the_capacities_as_given_and_a_design_within_the_tolerance_refutes_none(method):
    shop = timed(shop_of([["A|B"]]), 3, (1, 1), (1, 100), A=2)
    first, second = ({"family": 1, "plan": "1", "route": [name]} for name in "AB")
    rounded = first | {"shares": [first | {"share": 0.666667}, second | {"share": 0.333333}]}
    design = {"machines": {"A": {"location": 1, "cell": 1}, "B": {"location": 2, "cell": 1}}, "parts": {"P1": rounded}}
    assessment = cellwright.check(shop, design, prove=True, method=method)
    assert assessment.reference == "optimum"
    assert assessment.gap == 0
    assert assessment.contradictions == ()
    result = cellwright.solve(timed(shop, 1, (1 + 4e-7, 1), (0, 1000), A=1), method)
    assert result.contradictions == ()
    assert result.cost.total == pytest.approx(4e-4, rel=1e-2)
    # The share on B is too small for milp's capped costs, so it has only a bound.
    assert result.status == "optimal" or (method == "milp" and result.bound <= result.cost.total)


@pytest.mark.parametrize(("capacity", "saving"), [(120, 0.1), (199.5, 0.05), (200, 0)])
def test_the_saving_of_one_more_unit_is_found_by_solving_again(capacity, saving):
    """A shaft takes two units, and saves 0.2 on the nearer lathe."""
    loads = cellwright.check(two_lathes(capacity), IN_LINE).loads
    assert loads["Lathe #1"].load == pytest.approx(capacity)
    assert loads["Lathe #1"].saving == pytest.approx(saving)
    assert loads["Lathe #2"].saving is None
    assert loads["Saw"].capacity is None


def test_a_start_from_before_a_second_copy_keeps_the_first_in_place_and_check_knows_the_result():
    shop, today = two_lathes(None, count=1), {"machines": {"Saw": 1, "Lathe": 4, "Oven": {"location": 3, "cell": 1}}}
    result = cellwright.solve(shop, start=today, relocation_cost=1e4, copies={"Lathe": 2})
    assert result.design.machines["Lathe #1"].location == 4
    assert result.start.moved == ()
    assert result.format == 2
    assessment = cellwright.check(shop, result.to_dict())
    assert assessment.cost == result.cost
    assert assessment.notes == result.notes[-len(assessment.notes) :]


@pytest.mark.compiled
def test_copies_do_not_trade_places_for_nothing():
    for first, second in ((1, 3), (3, 1)):
        today = {"machines": {"Lathe #1": first, "Saw": 2, "Lathe #2": second, "Oven": 4}}
        result = cellwright.solve(two_lathes(100), start=today)
        assert result.start.saving > 0
        assert sorted(result.start.moved) == ["Oven", "Saw"]


def test_cells_that_fit_poorly_are_pointed_out_with_the_machine_to_share_or_copy():
    shop = shop_of([[name, "Test bench"] for name in "ABCAB"], count=2, fixed={"C": 4})
    with command_line():
        empty, crowded, machines = advice(shop, complete(shop, range(4), [0, 0, 0, 1]))
    assert empty.startswith("Warning: cell 2 has no parts")
    assert "family 1 has nearly all the parts, 5 of 5" in crowded
    assert "Test bench accounts for 100% of it (try --shared 'Test bench' or --copies 'Test bench=2')" in machines
    assert "C accounts for 100% of it (try --shared C)" in machines


def test_cells_that_fit_well_get_no_advice():
    shop = shop_of(["AB", "CD"] * 3, count=2)
    assert advice(shop, complete(shop, range(4), [0, 0, 1, 1])) == []
