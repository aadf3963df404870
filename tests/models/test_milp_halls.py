"""The fast MILP in halls, held to an enumeration that takes its geometry from shapely."""

import math
import random

import highspy
import pyomo.environ as pyo
import pytest

import cellwright
from cellwright import Design, InputError, Position
from cellwright.instances.checker import check
from cellwright.instances.counting import counting_argument
from cellwright.instances.errors import TooLargeError
from cellwright.instances.floors import geometry_of
from cellwright.instances.layouts import pinned_to
from cellwright.instances.trips import for_methods
from cellwright.models.feasibility import find_feasible
from cellwright.models.milp import fast, minimising, partitions, routes, solving
from cellwright.models.milp.export import export_model
from cellwright.models.milp.hall_transport import HallTransport
from cellwright.runtime.run import Run
from support.cases import HALLS, case, optimum
from support.enumeration import enumerate_shop
from support.shops import assert_proves_optimum, poor_start
from support.small_halls import aisle, hall_shop, one_row
from support.tiny import naming
from support.tiny_halls import tiny_hall


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Another process would not see what the tests patch."""
    monkeypatch.setattr(solving, "MOST_VARIABLES_IN_PROCESS", math.inf)
    monkeypatch.setattr(minimising, "MOST_ENTRIES_IN_PROCESS", math.inf)


def solve(shop, start=None):
    return fast.solve(for_methods(shop), Run(threads=1, start=start), fast.Parameters())


@pytest.mark.parametrize("name", HALLS)
def test_each_tiny_case_is_proved(name):
    outcome = solve(case(name))
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum(name))
    assert check(case(name), outcome.design).feasible


def test_a_hall_whose_machines_fit_only_one_at_a_time_is_proved_infeasible():
    assert solve(case("hall-10")).status == "infeasible"


@pytest.mark.parametrize("seed", range(14))
def test_tiny_halls_are_proved_with_no_start_or_from_a_poor_one(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(partitions, "MOST_SETS", 0)
        monkeypatch.setattr(routes, "MOST_ROUTES", 1)
    shop = tiny_hall(seed)
    assert_proves_optimum(shop, solve(shop, poor_start(shop) if seed % 2 else None))


def test_landmarks_give_every_transport_cost():
    shops = [shop for shop in map(for_methods, map(tiny_hall, range(25))) if not counting_argument(shop)]
    assert len(shops) > 10
    for shop in shops:
        transport = HallTransport(shop)
        approach, travel = transport.landmarks()
        for here in transport.locations[::3]:
            for there in transport.locations:
                cost = approach[here] + approach[there] + max(abs(each[here] - each[there]) for each in travel)
                true_cost = transport.geometry.transport_cost(transport.place_of(here), transport.place_of(there))
                assert cost == pytest.approx(true_cost), shop.name


def test_the_rows_accept_just_the_layouts_and_cells_that_the_checker_does():
    """Five machines are fixed at random and their cells forced, so that each rule of contiguity decides some trials."""
    aisles = [aisle([0, 3], [14, 3]), aisle([9, 3], [9, 8], width=0, name="Spur")]
    cells = {"count": 2, "contiguous": True, "together": [["A", "B"], ["B", "C"]], "apart": [["A", "D"]]}
    widths = {"A": 1, "B": 2, "C": 1.5, "D": 1, "E": 1}
    machines = {"B": {"depth": 3.5}, "E": {"shared": True, "depth": 1}}
    shop = hall_shop(widths, ["ABCDE"], length=14, depth=8, aisles=aisles, cells=cells, machines=machines, max_gap=2)
    geometry = geometry_of(shop)
    places = {each.name: [at for at in geometry.locations_for(each) if 6 <= at.x <= 12] for each in shop.machines}
    faults = []
    for seed in range(500):
        rng = random.Random(seed)
        layout = {name: rng.choice(own) for name, own in places.items()}
        fault = geometry.why_not_contiguous("ABC", layout)
        if any(geometry.collisions(layout)) or faults.count(kind := _kind_of(fault)) >= 4:
            continue
        faults.append(kind)
        status = find_feasible(pinned_to(shop, layout), Run()).status
        assert status == ("infeasible" if fault else "feasible"), f"seed {seed}"
    assert set(faults) == {*FAULTS, None}


FAULTS = ("different aisles", "stands in", "runs through", "apart", "not opposite")


def _kind_of(fault):
    return fault and next(words for words in FAULTS if words in fault)


@pytest.mark.parametrize(("overlap", "status"), [(0, "optimal"), (0.9e-6, "optimal"), (1.5e-6, "infeasible")])
def test_envelopes_may_overlap_by_the_tolerance_and_no_more(overlap, status):
    shop = one_row({"A": 2 + overlap, "B": 2 + overlap}, ["AB"], length=4)
    assert solve(shop).status == status


@pytest.mark.parametrize(("excess", "status"), [(0.9e-6, "optimal"), (1.5e-6, "infeasible")])
def test_a_gap_may_pass_the_widest_by_the_tolerance_and_no_more(excess, status):
    machines = {"A": {"fixed_location": {"x": 1, "y": 2, "facing": "south"}}}
    pillar = {"name": "Pillar", "x": 2, "y": 2, "width": 1, "depth": 1}
    cells = {"count": 1, "contiguous": True}
    shop = one_row(
        {"A": 2, "B": 2}, ["AB"], length=5, cells=cells, machines=machines, obstacles=[pillar], max_gap=1 - excess
    )
    assert solve(shop).status == status


def test_machines_that_differ_only_in_size_are_not_taken_for_copies():
    """The two idle machines fit only with the second before the first."""
    pillar = {"name": "Pillar", "x": 2, "y": 2, "width": 1, "depth": 1}
    shop = one_row({"A": 4, "B": 2, "C": 1}, ["C"], length=9, obstacles=[pillar, pillar | {"x": 7}], pitch=0.5)
    assert solve(shop).status == "optimal"


def test_a_model_that_is_too_large_is_refused_with_its_size_and_the_halls_locations():
    with pytest.raises(TooLargeError, match=r"about [\d,]+ variables.*auto or tuned.*480 locations"):
        solve(case("H30-1"))


def test_an_exported_hall_has_the_optimum_and_says_what_its_locations_are(tmp_path):
    path = tmp_path / "hall.lp"
    export_model(case("hall-4"), path, "milp")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highspy.Highs.resetGlobalScheduler(True)
    highs.readModel(str(path))
    highs.run()
    highspy.Highs.resetGlobalScheduler(True)
    assert highs.getInfo().objective_function_value == pytest.approx(optimum("hall-4"))
    assert "is the load point (" in path.read_text()


def test_a_constraint_can_be_added_to_the_model_of_a_hall():
    model = cellwright.build_model(one_row({"A": 2, "B": 2}, ["AB"]), "milp")
    ends = [("A", Position(x=1, y=2, facing="south")), ("B", Position(x=11, y=2, facing="south"))]
    number_of = {position: number for number, position in model.positions.items()}
    model.at_the_ends = pyo.Constraint(expr=sum(model.M[number_of[at], name] for name, at in ends) == 2)
    result = cellwright.solve_model(model)
    assert result.status == "optimal"
    assert isinstance(result.design, Design)
    assert result.design.layout() == dict(ends)


def test_no_model_is_built_if_a_machine_fits_nowhere():
    with pytest.raises(InputError, match="A fits nowhere"):
        cellwright.build_model(one_row({"A": 20, "B": 2}, ["AB"]), "milp")


def test_the_papers_model_refuses_a_hall():
    with pytest.raises(InputError, match=r"milp-paper does not handle halls.*milp"):
        cellwright.build_model(case("hall-1"))


def test_the_feasibility_model_agrees_with_enumeration():
    for shop in (tiny_hall(seed, keys=("count", "shared")) for seed in range(30, 38)):
        with naming(shop):
            outcome = find_feasible(for_methods(shop), Run())
            assert outcome.status == ("feasible" if enumerate_shop(shop) else "infeasible")
            assert outcome.design is None or check(shop, outcome.design).feasible
