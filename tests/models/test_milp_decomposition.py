"""The decomposition that `milp` uses for shops of nine machines and more, here on shops small enough to enumerate."""

import math
import random
import tracemalloc
from itertools import combinations, islice, permutations, product

import numpy as np
import pyomo.core as pyo
import pytest

import cellwright
from cellwright.instances.counting import counting_argument
from cellwright.instances.gaps import tolerance
from cellwright.models.milp import (
    benders_cuts,
    decomposable,
    decomposition,
    fast,
    fast_columns,
    fast_model,
    layout_listing,
    minimising,
    partitions,
    program,
    solving,
)
from cellwright.models.milp.benders_cuts import Cut
from cellwright.models.milp.matrices import Matrices
from cellwright.runtime.run import Run
from support.cases import case
from support.enumeration import enumerate_shop
from support.shops import assert_honest, assert_proves_optimum, poor_start, shop_of
from support.tiny import naming, tiny_shop

SETTINGS = {
    "as shipped": [],
    "small batches": [
        (decomposition, "MOST_CANDIDATES", 5),
        (decomposition, "LAYOUTS_IN_A_SIFTING", 3),
        (decomposition, "MOST_CANDIDATES_FOR_SHARP_CUTS", 2),
        (decomposition, "SUMS_FOR_A_PARTITION_CUT", 40),
        (benders_cuts, "SUMS_AT_ONCE", 7),
        (benders_cuts, "TABLE_ENTRIES_AT_ONCE", 60),
        (layout_listing, "BLOCK", 4),
    ],
    "weak cuts": [
        (decomposition, "WEIGHTS_OF_NEIGHBOURS", (0.95,)),
        (decomposition, "MOST_ROUNDS", 3),
        (fast_columns, "MOST_PARTITIONS", 0),
    ],
}


@pytest.fixture(autouse=True)
def decomposing_tiny_shops(monkeypatch):
    monkeypatch.setattr(decomposable, "FEWEST_MOVABLE_TO_DECOMPOSE", 2)
    monkeypatch.setattr(fast_model, "FEWEST_PAIRS_PER_MACHINE", 0.01)
    monkeypatch.setattr(solving, "MOST_VARIABLES_IN_PROCESS", math.inf)
    monkeypatch.setattr(minimising, "MOST_ENTRIES_IN_PROCESS", math.inf)


@pytest.fixture
def without_highs_search(monkeypatch):
    """HiGHS's search of the whole model would hide a decomposition that gives up."""
    monkeypatch.setattr(minimising, "search", lambda *_: None)


def solve(shop, **run):
    return fast.solve(shop, Run(threads=1, **run), fast.Parameters())


def is_decomposed(shop):
    return not counting_argument(shop) and fast.formulate(shop, may_decompose=True).own_search is not None


def awkward_shops(seeds):
    """These have copies, shared and fixed machines, blocked locations, pair rules and one-way costs."""
    shops = (tiny_shop(seed, seed % 2 == 1, 5, ("count", "shared")).expanded() for seed in seeds)
    return (shop for shop in shops if is_decomposed(shop) and enumerate_shop(shop))


def busy_shop(seed, machines="ABCDE"):
    """The layout matters, and routes of four machines have moves in both cells, of which one cell is the family."""
    rng = random.Random(f"busy {seed}")
    routes = [rng.sample(machines, rng.choice([2, 3, 4, 4])) for _ in range(6)]
    for route in routes[:3]:
        route[0] = "|".join(rng.sample(machines, 2))
    data = shop_of(routes, machines=list(machines), floor={"rows": 2, "columns": 3}, count=2, min_size=2).to_dict()
    for part in data["parts"]:
        part["demand"] = rng.randint(1, 30)
    if seed % 2:
        data["floor"]["handling_cost"] = [[rng.randint(1, 3) for _ in range(6)] for _ in range(6)]
        for machine in data["machines"]:
            machine["install_cost"] = [rng.randint(0, 20) for _ in range(6)]
    return cellwright.Shop.from_dict(data | {"name": f"busy-{seed}"})


def columns_of(shop):
    formulation = fast.formulate(shop, may_decompose=True)
    matrices = Matrices(formulation.model)
    return formulation.own_search(matrices).args[0], matrices


def with_layout(shop, locations):
    data = shop.to_dict()
    for machine, location in zip(data["machines"], locations, strict=True):
        machine["fixed_location"] = int(location) + 1
    return cellwright.Shop.from_dict(data)


@pytest.mark.usefixtures("without_highs_search")
@pytest.mark.parametrize("has_start", [True, False], ids=["poor start", "no start"])
@pytest.mark.parametrize("setting", SETTINGS)
def test_the_decomposition_proves_what_enumeration_finds(monkeypatch, setting, has_start):
    for change in SETTINGS[setting]:
        monkeypatch.setattr(*change)
    number = 2 * list(SETTINGS).index(setting) + int(has_start)
    first_seed = 100 * number
    for shop in [busy_shop(number // 2 + number), *islice(awkward_shops(range(first_seed, first_seed + 100)), 3)]:
        with naming(shop):
            assert_proves_optimum(shop, solve(shop, start=poor_start(shop) if has_start else None))


@pytest.mark.parametrize(("seed", "maker"), [(0, "cut_from"), (1, "partition_cut_from"), (2, "partition_cut_from")])
def test_no_cut_is_above_the_least_cost_of_any_layout(monkeypatch, seed, maker):
    """A cut must hold also if its multipliers are not quite those of HiGHS."""
    shop = busy_shop(seed, "ABCD")
    layouts = np.array(random.Random(seed).sample(list(permutations(range(6), 4)), 25), np.int8).T
    least_costs = np.array([enumerate_shop(with_layout(shop, each)).cost for each in layouts.T])
    rng = np.random.default_rng(seed)
    make_cut = getattr(decomposition, maker)
    excesses = []

    def make_checked_cut(multipliers, whole_program, matrix, layout):
        for noise in (0.01, 0.0):
            cut = make_cut(multipliers + noise * rng.normal(size=len(multipliers)), whole_program, matrix, layout)
            excesses.append((cut.bounds(layouts, layout.levels_in(layouts)) - least_costs).max())
        return cut

    monkeypatch.setattr(decomposition, maker, make_checked_cut)
    solve(shop)
    assert len(excesses) > 2
    assert max(excesses) <= 0


@pytest.mark.parametrize(("count", "least_size"), [(1, 1), (2, 1), (3, 1), (3, 2), (5, 1)])
def test_every_partition_is_listed_once(count, least_size):
    shop = shop_of(["ABCDEF"], count=count, min_size=least_size, together=[["B", "E"]])
    sets = partitions.admissible_sets(shop)
    listed = [sorted(sets[number] for number in each) for each in partitions.all_partitions(sets, count)]
    expected = set()
    for labels in product(range(count), repeat=5):
        cell_of = dict(zip("ABCDF", labels, strict=True)) | {"E": labels[1]}
        cells = [tuple(name for name in "ABCDEF" if cell_of[name] == cell) for cell in range(count)]
        if min(map(len, cells)) >= least_size:
            expected.add(tuple(sorted(cells)))
    assert sorted(map(tuple, listed)) == sorted(expected)


def test_rules_that_allow_no_partition_are_not_searched_through():
    """There are over a hundred million ways to begin, and none puts the last six machines in different cells."""
    machines = "ABCDEFGHIJKLMNOP"
    shop = shop_of([machines], count=5, max_size=4, apart=list(combinations(machines[-6:], 2)))
    assert list(partitions.all_partitions(partitions.admissible_sets(shop), 5)) == []


def test_a_partition_cut_needs_little_more_memory_than_its_bounds(monkeypatch):
    monkeypatch.setattr(benders_cuts, "TABLE_ENTRIES_AT_ONCE", 30_000)
    layout, matrices = columns_of(busy_shop(0))
    matrix = decomposition.matrix_of(matrices.program)
    cut = benders_cuts.partition_cut_from(np.zeros(matrix.shape[0]), matrices.program, matrix, layout)
    layouts = np.tile(np.array(list(permutations(range(6), 5)), np.int8).T, 300)
    levels = layout.levels_in(layouts)
    tracemalloc.start()
    try:
        bounds = cut.bounds(layouts, levels)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 5 * bounds.nbytes


def test_the_listing_has_just_the_layouts_that_obey_the_model_and_lie_below_the_cutoff():
    for shop in islice(awkward_shops(range(700, 800)), 10):
        layout, matrices = columns_of(shop)
        rng = np.random.default_rng(0)
        cut = Cut(3.0, rng.random(layout.places.shape), rng.random(layout.levels.shape[:2]))
        machines, locations = layout.places.shape
        every_layout = np.array(list(permutations(range(locations), machines)), np.int8).T
        allowed = every_layout[:, obey_rows_on_places(every_layout, layout, matrices.program)]
        bounds = cut.bounds(allowed, layout.levels_in(allowed))
        cutoff = np.median(bounds) + 1e-9
        listed = np.hstack(list(layout_listing.LayoutListing(layout, cut, lambda limit=cutoff: limit).blocks()))
        assert sorted(listed.T.tolist()) == sorted(allowed[:, bounds < cutoff].T.tolist()), shop.name


def obey_rows_on_places(layouts, layout, whole_program):
    """Read the rules from the model's own rows, and not from what the decomposition is told of them."""
    matrix = decomposition.matrix_of(whole_program)
    is_elsewhere = np.ones(matrix.shape[1])
    is_elsewhere[layout.places] = 0
    is_on_places = abs(matrix) @ is_elsewhere == 0
    columns = np.take_along_axis(layout.places, layouts.astype(int), axis=1)
    activity = matrix[is_on_places].toarray()[:, columns].sum(axis=1).T
    is_within = (whole_program.row_lower[is_on_places] <= activity) & (
        activity <= whole_program.row_upper[is_on_places]
    )
    return is_within.all(axis=1)


@pytest.mark.usefixtures("without_highs_search")
def test_no_bound_on_the_way_is_above_the_optimum(monkeypatch):
    for change in SETTINGS["small batches"]:
        monkeypatch.setattr(*change)
    shop = busy_shop(1, "ABCD")
    bounds = []
    solve(shop, start=poor_start(shop), on_progress=lambda now: bounds.append(now.bound or 0))
    optimum = enumerate_shop(shop).cost
    assert max(bounds) == pytest.approx(optimum, rel=0, abs=tolerance(optimum))


@pytest.mark.parametrize("limit", ["MOST_BLOCKS", "MOST_MILPS"])
def test_highs_finishes_what_the_decomposition_gives_up(monkeypatch, limit):
    monkeypatch.setattr(decomposition, limit, 0)
    shop = busy_shop(0, "ABCD")
    assert_proves_optimum(shop, solve(shop, start=poor_start(shop)))


@pytest.mark.usefixtures("without_highs_search")
def test_a_layout_that_seems_infeasible_is_not_ruled_out(monkeypatch):
    monkeypatch.setattr(decomposition, "search", lambda *arguments: arguments[-1](program.Update(math.inf)))
    shop = busy_shop(0, "ABCD")
    outcome = solve(shop, start=poor_start(shop))
    assert outcome.status == "feasible"
    assert outcome.bound <= enumerate_shop(shop).cost


def test_an_interrupt_keeps_the_design_and_a_valid_bound():
    shop = busy_shop(1, "ABCD")
    run = Run(threads=1, start=poor_start(shop), on_progress=lambda now: now.bound and run.interrupt.set())
    outcome = fast.solve(shop, run, fast.Parameters())
    assert_honest(shop, outcome)
    assert outcome.status == "feasible"
    assert outcome.bound <= enumerate_shop(shop).cost


@pytest.mark.usefixtures("without_highs_search")
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_costs_of_any_size_are_proved(factor):
    data = busy_shop(0, "ABCD").to_dict()
    data["machines"][0]["install_cost"] = [factor * 1e5, 0, factor, 0, 2 * factor, 0]
    for part in data["parts"]:
        part["demand"] *= factor
    shop = cellwright.Shop.from_dict(data)
    assert_proves_optimum(shop, solve(shop, start=poor_start(shop)))


def with_moves(shop, weights, distance):
    """Each part has a large demand, and the trip between the first and the last location is far the longest."""
    data = shop.to_dict()
    for part in data["parts"]:
        part["demand"] = 1e5
    data["moves"]["intracell_weight"], data["moves"]["intercell_weight"] = weights
    distances = [[distance(abs(a - b)) if a != b else 0 for b in range(6)] for a in range(6)]
    distances[0][5] = distances[5][0] = 100
    data["floor"]["distances"] = distances
    return cellwright.Shop.from_dict(data)


@pytest.mark.parametrize("seed", [0, 4])
def test_weights_that_are_nearly_equal_are_told_apart(seed):
    shop = with_moves(busy_shop(seed, "ABCD"), (1 - 5e-8, 1), lambda steps: 1)
    assert_proves_optimum(shop, solve(shop, start=poor_start(shop)))


@pytest.mark.parametrize(("difference", "expected"), [(0.5, True), (1e-7, False), (1e-11, False), (2e-16, True)])
def test_distances_that_are_nearly_equal_are_left_to_highs_unless_only_rounding_parts_them(difference, expected):
    shop = with_moves(busy_shop(0, "ABCD"), (1, 1), lambda steps: 1 + difference * steps)
    assert is_decomposed(shop) == expected


def test_a_constraint_of_the_user_is_obeyed_in_a_shop_that_suits_the_decomposition():
    shop = busy_shop(0, "ABCD")
    model = cellwright.build_model(shop, "milp")
    model.far_apart = pyo.Constraint(expr=model.M[6, "A"] + model.M[1, "B"] == 2)
    machines = cellwright.solve_model(model).design.machines
    assert is_decomposed(shop)
    assert [machines[name].location for name in "AB"] == [6, 1]


@pytest.mark.parametrize("name", ["wide-costs-2", "capacity-2", "hall-1"])
def test_prohibitive_moves_capacities_and_halls_are_left_to_highs(name):
    assert not is_decomposed(case(name).expanded())


def test_contiguous_cells_are_left_to_highs():
    assert is_decomposed(case("T5-flat-1"))
    assert not is_decomposed(case("T5-flat-1", contiguous=True))


def test_only_a_shop_that_is_decomposed_gets_a_longer_search_for_its_start():
    assert fast.start_effort(case("A4-flat-1")) > 1
    assert fast.start_effort(case("C8-1").expanded()) == 1


def test_free_intracell_moves_are_left_to_highs():
    data = case("T5-flat-1").to_dict()
    data["moves"]["intracell_weight"] = 0
    assert not is_decomposed(cellwright.Shop.from_dict(data))


def test_a_busy_shop_is_decomposed_and_one_with_few_moves_is_not(monkeypatch):
    monkeypatch.undo()
    assert is_decomposed(case("A1-flat-1"))
    assert not is_decomposed(shop_of(["ABCDEFGHI"], floor={"rows": 3, "columns": 3}, count=3))
