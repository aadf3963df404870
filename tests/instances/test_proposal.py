"""A proposed hall holds its cells, and is not much larger than they need."""

import random
from itertools import product

import pytest

import cellwright as cw
from cellwright.instances.floors.proposal import MOST_LOCATIONS, Wishes, propose_hall
from cellwright.instances.hall import count_locations

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.InputWarning")


def machines_of(count, seed, giant=None):
    draw = random.Random(seed)
    sizes = [(round(draw.uniform(1.2, 5), 2), round(draw.uniform(1, 3), 2)) for _ in range(count)]
    if giant:
        sizes[0] = giant
    return [cw.Machine(name=f"M{index}", width=width, depth=depth) for index, (width, depth) in enumerate(sizes)]


def cells_for(machines):
    count = max(1, round(len(machines) ** 0.5) - 1)
    even = len(machines) // count
    return cw.Cells(count=count, min_size=even, max_size=even + 1, contiguous=True)


def floor_taken(machines):
    """The area of the envelopes, each with its half of an aisle."""
    return sum((machine.width + 1) * (machine.depth + 1 + 1.5) for machine in machines)


def has_a_legal_design(machines, hall):
    steps = [cw.Operation(name=each.name, options=[cw.Option(machine=each.name)]) for each in machines]
    part = cw.Part(name="P", demand=1, plans=[cw.Plan(name="1", operations=steps)])
    shop = cw.Shop(floor=cw.Floor(hall=hall), cells=cells_for(machines), machines=machines, parts=[part])
    return cw.solve(shop, "tuned", evaluations=20_000, threads=1).design is not None


@pytest.mark.parametrize(("count", "giant"), [*product([2, 3, 12, 31], [None, (20, 10), (2, 14)]), (200, (20, 10))])
def test_the_cells_fit(count, giant):
    machines = machines_of(count, seed=count, giant=giant)
    proposal = propose_hall(machines, cells_for(machines), Wishes())
    assert proposal.doubts == ()
    assert has_a_legal_design(machines, proposal.hall)


@pytest.mark.parametrize("size", [(40, 25), (25, 40), (100, 7.5), (200, 200)])
def test_the_cells_fit_aisles_for_a_given_size(size):
    machines = machines_of(18, seed=1)
    proposal = propose_hall(machines, cells_for(machines), Wishes(size=size))
    assert (proposal.hall.width, proposal.hall.depth) == size
    assert proposal.doubts == ()
    assert has_a_legal_design(machines, proposal.hall)


@pytest.mark.parametrize("giant", [None, (20, 10)])
@pytest.mark.parametrize("count", [12, 31, 80, 200])
def test_the_hall_is_compact(count, giant):
    machines = machines_of(count, seed=count, giant=giant)
    hall = propose_hall(machines, cells_for(machines), Wishes()).hall
    assert hall.width * hall.depth < 2.6 * floor_taken(machines)
    assert max(hall.width, hall.depth) < 5 * min(hall.width, hall.depth)


def test_a_hall_that_is_too_small_is_doubted():
    machines = machines_of(30, seed=1)
    [doubt] = propose_hall(machines, cells_for(machines), Wishes(size=(20, 15))).doubts
    assert "may be too small" in doubt


def test_a_large_hall_gets_a_coarser_pitch():
    machines = [cw.Machine(name="Press", width=20, depth=10, count=200)]
    hall = propose_hall(machines, cw.Cells(count=10, contiguous=True), Wishes()).hall
    assert hall.pitch > 0.5
    assert count_locations(hall.aisles, hall.pitch) <= MOST_LOCATIONS
