"""The model of a hall and its checker, held to a worked example and to shapely."""

import random
from itertools import combinations, pairwise

import pytest

import cellwright as cw
from cellwright.instances.checker import check, loads
from cellwright.instances.counting import counting_argument
from cellwright.instances.floors import geometry_of
from cellwright.instances.gaps import unavoidable_cost
from cellwright.instances.trips import for_methods
from support.cases import HALLS, TRIPS, case, optimum
from support.enumeration import enumerate_shop
from support.hall_oracle import HallOracle
from support.shops import shop_of
from support.tiny_halls import any_position, tiny_hall

MAIN = {"name": "Main", "start": [0, 1.5], "end": [20, 1.5], "width": 3}
SPUR = {"name": "Spur", "start": [12, 1.5], "end": [12, 16], "width": 2}
PILLAR = {"name": "Pillar", "x": 6, "y": 9, "width": 0.6, "depth": 0.6}
HALL = {"width": 20, "depth": 16, "pitch": 0.5, "clearance": 0.5, "aisles": [MAIN, SPUR], "obstacles": [PILLAR]}
OVEN_AT = {"x": 14.2, "y": 10, "facing": "west"}
MACHINES = {
    "Saw": {"width": 4, "depth": 1.5},
    "Lathe": {"width": 3, "depth": 2, "clearance": {"sides": 0.4, "front": 1, "back": 0.6}},
    "Oven": {"width": 2, "depth": 2, "shared": True, "fixed_location": OVEN_AT},
}
LAYOUT = {"Saw": (4, 3, "south"), "Lathe": (11, 7, "east"), "Oven": (14.2, 10, "west")}


def example(hall=None, floor=None, part=None, contiguous=False, **machines):
    """One part goes from the saw to the lathe and on to the oven."""
    data = shop_of([list(MACHINES)], contiguous=contiguous).to_dict()
    data["floor"] = {"hall": HALL | (hall or {}), "handling_cost": 0.02} | (floor or {})
    data["machines"] = [{"name": name} | keys | machines.get(name, {}) for name, keys in MACHINES.items()]
    data["parts"][0] |= part or {}
    return cw.Shop.from_dict(data)


def design(**moved):
    machines = {
        name: {"x": x, "y": y, "facing": facing, "cell": 0 if name == "Oven" else 1}
        for name, (x, y, facing) in (LAYOUT | moved).items()
    }
    return cw.Design.from_dict({"machines": machines, "parts": {"P1": {"family": 1, "plan": "1", "route": [*LAYOUT]}}})


@pytest.mark.parametrize(
    ("name", "bounds"), [("Saw", [1.5, 6.5, 3, 5.5]), ("Lathe", [7.4, 11, 5.1, 8.9]), ("Oven", [13, 17.2, 8.5, 11.5])]
)
def test_an_envelope_has_the_clearances_and_the_strip(name, bounds):
    envelope = geometry_of(example()).envelope(name, design().machines[name].place)
    assert [*envelope.x, *envelope.y] == pytest.approx(bounds)


def test_moves_follow_the_aisles():
    verdict = check(example(), design())
    assert verdict.violations == ()
    assert verdict.cost.intracell == pytest.approx(0.02 * 0.1 * 16)
    assert verdict.cost.intercell == pytest.approx(0.02 * 0.9 * 6.2)


def test_moves_are_paid_by_the_trip_and_loads_by_the_piece():
    timed = {
        "name": "1",
        "operations": [{"name": n, "options": [{"machine": n, "time": 2, "rate": 3}]} for n in LAYOUT],
    }
    shop = example(part={"demand": 10, "pieces_per_trip": 4, "plans": [timed]})
    for equivalent in (shop, for_methods(shop)):
        assert check(equivalent, design()).cost.intracell == pytest.approx(2.5 * 0.02 * 0.1 * 16)
        assert check(equivalent, design()).cost.processing == pytest.approx(180)
        assert loads(equivalent, design())["Saw"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("moved", "violation"),
    [
        ({"Saw": (2, 3, "south")}, "Saw reaches 0.5 m beyond the west wall"),
        ({"Saw": (4, 2.75, "south")}, "Saw overlaps the aisle Main by 0.25 m"),
        ({"Saw": (5.2, 3, "south")}, "Saw overlaps Lathe by 0.3 m"),
        (
            {"Lathe": (9.9, 9, "east")},
            "Lathe overlaps Pillar by 0.3 m",
        ),
        ({"Saw": (4, 6, "north")}, "Saw faces north, where no aisle runs across its front"),
        (
            {"Oven": (14.2, 12, "west")},
            "Oven is fixed at (15.7, 10), facing west, but stands at (15.7, 12), facing west",
        ),
    ],
)
def test_a_broken_rule_is_named_in_an_engineers_words(moved, violation):
    verdict = check(example(), design(**moved))
    assert verdict.violations == (violation,)
    assert verdict.cost is not None


def test_a_fixed_shared_machine_may_face_into_an_aisle_from_its_end():
    at_the_end = {"x": 12, "y": 13, "facing": "south"}
    shop = example(hall={"aisles": [MAIN, SPUR | {"end": [12, 12]}]}, Oven={"fixed_location": at_the_end})
    verdict = check(shop, design(Oven=(12, 13, "south")))
    assert verdict.violations == ()
    assert verdict.cost.intercell == pytest.approx(0.02 * 0.9 * (1 + 5 + 1))


@pytest.mark.parametrize(
    ("moved", "hall", "fault"),
    [
        ({}, {}, "its machines stand on different aisles, Main and Spur"),
        ({"Lathe": (16, 3, "south")}, {}, "the aisle Spur runs through its area"),
        (
            {"Lathe": (9, 3, "south")},
            {"max_gap": 0.5},
            "Saw and Lathe are 0.6 m apart, and the widest gap allowed is 0.5 m",
        ),
        ({"Saw": (13, 6, "west"), "Lathe": (13, 13.5, "west")}, {}, "Oven stands in its area"),
        (
            {"Saw": (13, 6, "west"), "Lathe": (11, 10.4, "east")},
            {},
            "its machines on the two sides of Spur are not opposite each other",
        ),
    ],
)
def test_a_cell_that_is_not_contiguous_is_told_why(moved, hall, fault):
    violations = check(example(hall, contiguous=True), design(**moved)).violations
    assert violations == (f"cell 1 (Saw and Lathe) must be contiguous, but {fault}",)


def test_a_numbered_location_has_no_meaning_in_a_hall_nor_a_position_on_a_grid():
    grid = shop_of([list(MACHINES)], contiguous=True)
    assert "a position in a hall, but this floor has numbered locations" in check(grid, design()).violations[0]
    numbered = design().with_layout({"Saw": 1, "Lathe": 2, "Oven": 3})
    assert "needs x, y and facing" in check(example(contiguous=True), numbered).violations[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hall": {"aisles": [MAIN, SPUR | {"end": [13, 16]}]}}, r"aisles\[1\] \(Spur\): is slanting"),
        ({"hall": {"aisles": [MAIN, SPUR | {"end": [12, 17]}]}}, "Spur leaves the hall by 1 m on the north side"),
        ({"hall": {"aisles": [MAIN, MAIN | {"name": "Twin"}]}}, "parallel aisles Main and Twin overlap"),
        ({"hall": {"aisles": [MAIN, SPUR | {"start": [12, 3]}]}}, "no way leads from Main to Spur"),
        ({"hall": {"pitch": 0.001}}, "69,004 locations, but the limit is 20,000; a pitch of 0.005 m would do"),
        ({"floor": {"rows": 2, "columns": 2}}, "cannot go together with rows and columns"),
        ({"floor": {"blocked": [1]}}, "cannot go together with blocked"),
        ({"Saw": {"depth": None}}, r"\(Saw\).depth: is missing"),
        ({"Saw": {"install_cost": [1, 2]}}, r"\(Saw\).install_cost: must be one number"),
        ({"Saw": {"fixed_location": 3}}, r"\(Saw\).fixed_location: must have x, y and facing"),
        ({"Saw": {"fixed_location": OVEN_AT | {"facing": "up"}}}, r"\(Saw\).fixed_location.facing: must be 'north'"),
        ({"part": {"pieces_per_trip": 0}}, "pieces_per_trip: must be greater than"),
    ],
)
def test_a_faulty_hall_is_refused_by_name(changes, message):
    with pytest.raises(cw.InputError, match=message):
        example(**changes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"Saw": {"width": 13}}, "14 m wide and 2.5 m deep, which is 1 m too wide"),
        ({"Saw": {"depth": 12.5}}, "5 m wide and 13.5 m deep, which is 0.5 m too deep"),
        ({"hall": {"pitch": 16}, "Saw": {"width": 9}}, "Saw fits at no location on a pitch of 16 m"),
        ({"Saw": {"count": 9}}, "48.8 m long together, which is 7.8 m more than the 41 m"),
        ({"Oven": {"width": 14}}, "fixed positions cannot be kept, since Oven reaches 1.5 m beyond the north wall"),
    ],
)
def test_a_lack_of_room_is_measured(changes, reason):
    assert reason in counting_argument(example(**changes))


def saw_alone(saw, y, home_y):
    """A hall with 2 m of room beside its aisle and a saw whose home is at `home_y`, and a design that has it at `y`."""
    data = shop_of([["Saw"]]).to_dict()
    data["floor"] = {"hall": {"width": 20, "depth": 5, "pitch": 0.5, "aisles": [MAIN]}}
    data["machines"] = [{"name": "Saw", "width": 2, "home": {"x": 4, "y": home_y, "facing": "south"}} | saw]
    machines = {"Saw": {"x": 4, "y": y, "facing": "south", "cell": 1}}
    parts = {"P1": {"family": 1, "plan": "1", "route": ["Saw"]}}
    return cw.Shop.from_dict(data), cw.Design.from_dict({"machines": machines, "parts": parts})


def test_no_room_is_lacking_for_a_machine_that_uses_the_tolerance_at_its_front_and_its_back():
    shop, at_home = saw_alone({"depth": 2.0000015}, y=2.9999992, home_y=2.9999992)
    assert check(shop, at_home).violations == ()
    assert counting_argument(shop) is None


def test_relocation_is_avoidable_if_a_location_within_the_tolerance_of_home_is_open():
    shop, on_pitch = saw_alone({"depth": 2.0000005, "relocation_cost": 100}, y=3, home_y=3.0000008)
    verdict = check(shop, on_pitch)
    assert verdict.violations == ()
    assert unavoidable_cost(shop) == verdict.cost.total


def test_only_a_shop_with_a_key_of_halls_has_format_3():
    grid = shop_of(["AB"]).to_dict()
    assert example().format == 3
    assert cw.Shop.from_dict(example().to_dict()) == example()
    assert cw.Shop.from_dict(grid).format == 1
    grid["machines"][0]["width"] = 2
    assert cw.Shop.from_dict(grid).format == 3


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_is_judged_and_measured_as_shapely_does(seed):
    shop = tiny_hall(seed).expanded()
    floor = geometry_of(shop)
    oracle = HallOracle(shop)
    names = [machine.name for machine in shop.machines]
    rng = random.Random(seed)
    for _ in range(12):
        positions = [any_position(rng, shop.floor.hall.to_dict()) for _ in names]
        layout = dict(zip(names, positions, strict=True))
        fitting = [floor.fits(*each) for each in zip(shop.machines, positions, strict=True)]
        assert fitting == [oracle.fits(*each) for each in enumerate(positions)]
        assert (all(fitting) and not any(floor.collisions(layout))) == oracle.is_legal(positions)
        distances = oracle.distances(positions)
        for one, other in combinations(range(len(names)), 2):
            path = floor.network.path(positions[one], positions[other])
            walked = sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(path))
            assert floor.distance(positions[one], positions[other]) == pytest.approx(distances[one, other])
            assert walked == pytest.approx(distances[one, other])


@pytest.mark.parametrize("seed", range(40))
def test_locations_cells_and_lack_of_room_agree_with_shapely(seed):
    shop = tiny_hall(seed).expanded()
    floor = geometry_of(shop)
    oracle = HallOracle(shop)
    names = [machine.name for machine in shop.machines]
    places, numbered = oracle.legal_layouts()
    layouts = [[places[at] for at in layout] for layout in numbered[:: 1 + len(numbered) // 300]]
    assert set(floor.network.locations) == set(oracle.pitch_positions)
    assert not (layouts and any(floor.lack_of_room()))
    for number, machine in enumerate(shop.machines):
        assert {layout[number] for layout in layouts} <= set(floor.locations_for(machine))
    rng = random.Random(seed)
    for positions in rng.sample(layouts, min(len(layouts), 30)):
        layout = dict(zip(names, positions, strict=True))
        members = rng.sample(range(len(names)), rng.randint(1, len(names)))
        fault = floor.why_not_contiguous([names[each] for each in members], layout)
        assert (fault is None) == oracle.is_contiguous(members, positions)
        for pair in combinations(positions, 2):
            assert floor.transport_cost(*pair) >= floor.least_transport_cost()


@pytest.mark.parametrize("name", [*HALLS, *TRIPS])
def test_enumeration_gives_the_listed_optimum_and_the_checker_agrees(name):
    truth = enumerate_shop(case(name))
    assert truth.cost == pytest.approx(optimum(name))
    assert check(case(name), truth.best).cost.total == pytest.approx(optimum(name))


def test_enumeration_finds_no_design_for_the_infeasible_hall():
    assert enumerate_shop(case("hall-10")) is None


def test_an_obstacle_on_a_centre_line_gets_a_warning(tmp_path):
    cw.write(tmp_path / "shop.json", example(hall={"obstacles": [PILLAR, PILLAR | {"x": 11.8}]}))
    with pytest.warns(cw.InputWarning, match="covers an aisle's centre line: Pillar on Spur\\."):
        cw.read(tmp_path / "shop.json")


@pytest.mark.parametrize("seed", range(10))
def test_only_positions_on_an_edge_and_on_the_pitch_are_offered(seed):
    shop = tiny_hall(seed)
    network = geometry_of(shop).network
    on_the_pitch = HallOracle(shop).pitch_positions
    rng = random.Random(seed)
    for position in [*on_the_pitch, *(any_position(rng, shop.floor.hall.to_dict()) for _ in range(50))]:
        assert bool(network.locations_at(position)) == (position in on_the_pitch)
