"""The sweep against enumeration, against published optima, and against itself with no bound."""

import csv
import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cellwright import InputError, Shop, check, read, solve
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.solving.runner import run_method
from cellwright.instances.gaps import same_cost
from cellwright.models.sweep import layers, prover, search, table
from cellwright.models.sweep.cases import cases_of
from cellwright.models.sweep.formulations import Anchored, CellRules, Free
from cellwright.models.sweep.means import Means
from cellwright.models.sweep.passes import Pass
from cellwright.runtime.run import Run
from support.cases import case, optimum, shared
from support.enumeration import enumerate_shop
from support.tiny_lines import line_shop, open_line, tiny_line


def sweep(shop, **settings):
    return prover.solve(shop, Run(**settings), prover.Parameters())


@pytest.fixture
def means():
    with ThreadPoolExecutor(2) as pool:
        yield Means(pool, 2, 1e9, lambda: False)


def assert_proves(shop, outcome, least):
    verdict = check(shop, outcome.design)
    assert outcome.status == "optimal"
    assert verdict.violations == ()
    assert verdict.cost.total == pytest.approx(least)
    assert outcome.cost == pytest.approx(least)
    assert outcome.bound == pytest.approx(least)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_enumeration(seed, monkeypatch):
    # A beam of one set leaves the optimum for the exact pass to find.
    monkeypatch.setattr(search, "BEAMS", (1,))
    shop = tiny_line(seed)
    extremes = enumerate_shop(shop)
    if extremes is None:
        assert sweep(shop).status == "infeasible"
        return
    assert_proves(shop, sweep(shop), extremes.cost)
    assert_proves(shop, sweep(shop, start=extremes.poor), extremes.cost)


@pytest.mark.parametrize("name", ["line-1", "line-2"])
def test_auto_proves_a_line_by_the_sweep(name):
    stages = set()
    result = run_method(case(name), METHODS["auto"], Run(on_progress=lambda now: stages.add(now.stage)))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(optimum(name))
    assert "sweep" in stages


@pytest.mark.compiled
def test_auto_goes_on_without_the_sweep_when_its_memory_runs_out(monkeypatch):
    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr(Pass, "run", run_out)
    result = solve(three_in_a_row(widths=(1, 3, 2)))
    assert result.cost.total == pytest.approx(PROCESSING + 50)
    assert "GB of memory" in result.notes[0]


@pytest.mark.compiled
@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("seed", range(15))
def test_no_bound_cuts_off_the_optimum_and_a_free_sweep_agrees_with_an_anchored_one(seed, rows, means):
    shop = open_line(seed, machines=7, rows=rows)
    prepared = search.Search(shop)
    (stands,) = cases_of(prepared.frontage, shop.machines)
    anchored = Anchored(prepared.frontage, prepared.costs, stands, CellRules.NONE)
    queues = table.no_table(7, rows)
    tabulated = table.build_table(anchored.flows, anchored.problem.half_widths, rows, means)
    least = Pass(anchored.problem, queues, math.inf, None, 0.0).run(means).cost
    for formulation in (anchored, Free(anchored)):
        for bounds in (queues, tabulated):
            tight = Pass(formulation.problem, bounds, least + 1e-6, None, formulation.unit)
            assert tight.run(means).cost == pytest.approx(least)
            assert tight.bound == pytest.approx(least)


@pytest.mark.compiled
def test_threads_and_small_batches_change_nothing(monkeypatch):
    shop = open_line(1, machines=12, rows=2)
    alone = sweep(shop, threads=1)
    monkeypatch.setattr(layers, "LABELS_IN_TASK", 20)
    monkeypatch.setattr(layers, "BATCH", 3)
    monkeypatch.setattr(table, "TASK_BITS", table.BLOCK_BITS)
    assert sweep(shop, threads=3) == alone


@pytest.mark.compiled
def test_it_proves_the_published_optima():
    with shared("data/rows/values.csv").open() as listing:
        lines = [line for line in csv.DictReader(listing) if line["status"] == "proved"]
    for line in lines:
        is_single = line["file"].startswith("single")
        if int(line["machines"]) <= (20 if is_single else 13):
            clearance = 5 if "Cl" in line["file"] else 0
            shop = read(shared(f"data/rows/{line['file']}"), rows=1 if is_single else 2, clearance=clearance)
            outcome = sweep(shop)
            assert outcome.status == "optimal", line
            assert check(shop, outcome.design).cost.total == pytest.approx(float(line["value"])), line


def three_in_a_row(widths=(1, 1, 1), hall=(), machines=({}, {}, {}), **more):
    """A hall with room on one side, and a part that goes from the first machine through the second to the third."""
    aisle = {"name": "Main", "start": [0, 0], "end": [12, 0], "width": 0}
    hall = {"width": 12, "depth": 4, "pitch": 1, "aisles": [aisle]} | dict(hall)
    listed = [
        {"name": f"M{number}", "width": width, "depth": 1} | given
        for number, (width, given) in enumerate(zip(widths, machines, strict=True))
    ]
    moves = {"intracell_weight": 2, "intercell_weight": 2}
    return line_shop("three", hall, listed, [(10, [0, 1, 2])], **({"moves": moves} | more))


# What the part of `three_in_a_row` costs to process. Each unit of distance costs it 10.
PROCESSING = 3
CONTIGUOUS = {"count": 1, "contiguous": True}


def test_widths_are_not_rounded_to_the_pitch():
    assert sweep(three_in_a_row(widths=(1.2, 2.8, 1.2))).cost == pytest.approx(PROCESSING + 40)


@pytest.mark.parametrize("pitch", [1 / 7, 1 / 30, 3 / 11])
def test_locations_that_rounding_spaces_unevenly_are_costed_where_they_are(pitch):
    aisle = {"name": "Main", "start": [0, 0], "end": [8 * pitch, 0], "width": 0}
    hall = {"width": 8 * pitch, "depth": 2, "pitch": pitch, "aisles": [aisle]}
    machines = [{"name": name, "width": pitch, "depth": 1} for name in "AB"]
    moves = {"intracell_weight": 200, "intercell_weight": 200}
    shop = line_shop("uneven", hall, machines, [(1e7, [0, 1])], moves=moves)
    outcome = sweep(shop)
    assert outcome.status == "optimal"
    assert same_cost(outcome.cost, enumerate_shop(shop).cost)


def test_machines_that_overlap_by_a_hair_are_not_proved_optimal():
    shop = three_in_a_row(widths=(1.000001002, 1.000001002, 1.000001002))
    extremes = enumerate_shop(shop)
    outcome = sweep(shop, start=extremes.poor)
    assert outcome.status == "feasible"
    assert check(shop, outcome.design).violations == ()
    assert outcome.bound <= extremes.cost
    assert "rounding decides" in outcome.notes[0]


def test_a_machine_is_kept_from_a_side_that_is_too_shallow_by_a_hair():
    # The north side is 2 deep, and the south side 3.
    hall = {"depth": 5, "aisles": [{"name": "Main", "start": [0, 3], "end": [12, 3], "width": 0}]}
    shop = three_in_a_row(hall=hall, machines=[{"depth": 2.000001}] * 3)
    assert_proves(shop, sweep(shop), PROCESSING + 20)


def test_a_shared_machine_is_kept_out_of_a_contiguous_cell():
    machines = ({}, {"shared": True}, {})
    assert sweep(three_in_a_row(machines=machines)).cost == pytest.approx(PROCESSING + 20)
    assert sweep(three_in_a_row(machines=machines, cells=CONTIGUOUS)).cost == pytest.approx(PROCESSING + 30)


@pytest.mark.parametrize(("depth", "distance"), [(1, 2 * 2 + 1), (3, 2 * 2 + 3)])
def test_a_contiguous_cell_passes_before_a_dock_only_if_it_is_shallow(depth, distance):
    # The dock faces the wall, so it has no aisle. It covers x from 5.5 to 6.5, and y from 1 to 2.
    dock = {"shared": True, "fixed_location": {"x": 6, "y": 2, "facing": "north"}}
    shop = three_in_a_row(machines=({"depth": depth}, dock, {"depth": depth}), cells=CONTIGUOUS)
    assert_proves(shop, sweep(shop), PROCESSING + 10 * distance)


def test_a_gap_that_is_too_wide_makes_a_machine_leave_its_home():
    homes = [{"home": {"x": x, "y": 0, "facing": "south"}, "relocation_cost": 500} for x in (1.25, 2.25, 9)]
    assert sweep(three_in_a_row(machines=homes)).cost == pytest.approx(PROCESSING + 77.5)
    assert sweep(three_in_a_row(machines=homes, cells=CONTIGUOUS)).cost == pytest.approx(PROCESSING + 500 + 27.5)


def test_the_two_sides_of_a_contiguous_cell_must_overlap():
    hall = {"aisles": [{"name": "Main", "start": [0, 2], "end": [12, 2], "width": 0}], "max_gap": 10}
    south = {"fixed_location": {"x": 2, "y": 2, "facing": "north"}}
    north = {"fixed_location": {"x": 8, "y": 2, "facing": "south"}}
    home = {"home": {"x": 5, "y": 2, "facing": "north"}, "relocation_cost": 7}
    shop = three_in_a_row(hall=hall, machines=(south, home, north), cells=CONTIGUOUS)
    assert_proves(shop, sweep(shop), PROCESSING + 60 + 7)


def test_a_shop_whose_machines_are_all_fixed_has_its_one_layout():
    fixed = [{"fixed_location": {"x": x, "y": 0, "facing": "south"}} for x in (1, 5, 3)]
    shop = three_in_a_row(machines=fixed)
    assert_proves(shop, sweep(shop), PROCESSING + 60)


def test_a_start_keeps_its_cells():
    shop = three_in_a_row(cells={"count": 2})
    start = sweep(three_in_a_row(cells={"count": 2, "together": [["M0", "M2"]]})).design
    assert sweep(shop, start=start).design.cells() == start.cells()


def test_too_much_work_is_infeasible():
    assert sweep(three_in_a_row(machines=({"capacity": 9}, {}, {}))).status == "infeasible"


@pytest.mark.compiled
def test_a_run_that_is_interrupted_at_any_time_gives_a_valid_bound():
    shop = open_line(2, machines=11, rows=2)
    least = sweep(shop).cost
    statuses = set()
    for looks in range(1, 30, 3):
        interrupt = threading.Event()
        seen = []

        def look(now, seen=seen, looks=looks, interrupt=interrupt):
            seen.append(now)
            if len(seen) == looks:
                interrupt.set()

        outcome = sweep(shop, interrupt=interrupt, on_progress=look)
        statuses.add(outcome.status)
        assert outcome.bound <= least + 1e-9, looks
    assert "feasible" in statuses


@pytest.mark.compiled
def test_a_search_that_outgrows_its_memory_says_so_and_keeps_its_design():
    shop = open_line(2, machines=14, rows=2)
    result = solve(shop, "sweep", parameters={"memory": 0.00018})
    assert result.status == "feasible"
    assert result.bound <= sweep(shop).cost
    assert "GB of memory" in result.notes[0]


def with_second_plan(shop):
    data = shop.to_dict()
    plans = data["parts"][0]["plans"]
    plans.append(plans[0] | {"name": "2"})
    return Shop.from_dict(data)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: case("paper-example"), "has no hall"),
        (lambda: case("H12-1"), "needs a hall with one aisle"),
        (lambda: with_second_plan(three_in_a_row()), "P0 has 2 plans"),
        (lambda: three_in_a_row(machines=({"count": 2}, {}, {})), "2 machines can do operation 0 of P0"),
        (lambda: three_in_a_row(cells={"count": 2, "contiguous": True}), "only one contiguous cell"),
        (lambda: three_in_a_row(cells={"count": 2}, moves={}), "only if the weights"),
        (lambda: open_line(0, machines=40, rows=1), "too much memory for 40 machines"),
    ],
)
def test_other_shops_are_refused_with_the_reason(make, reason):
    with pytest.raises(InputError, match=reason):
        solve(make(), "sweep")
