"""Both provers, and each part of the branch and price, against enumeration and published values."""

import csv
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from cellwright.compare.solving.grouping.runner import group_matrix
from cellwright.compare.solving.runner import Budget
from cellwright.files.groupings import load_grouping
from cellwright.files.matrices import load_matrix
from cellwright.instances.grouping.checker import check_grouping
from cellwright.instances.grouping.matrix import GroupingRules, Matrix
from cellwright.instances.grouping.partitions import cell_limits, grouping_of, measured, with_best_families
from cellwright.models.grouping import branch_and_price, column_generation, compact
from cellwright.models.grouping.column_generation import SCALE, ColumnGeneration
from cellwright.models.grouping.master import Master, MasterSolution
from cellwright.models.grouping.pricing import APART, OPEN, TOGETHER
from cellwright.runtime.run import Run
from support.cases import ROOT, shared
from support.matrices import all_groupings, enumerated_optimum, planted_matrix, set_partitions, tiny_matrix
from support.proofs import naming


def poor_start(matrix):
    """Machines and parts dealt out in turn, so that the prover has to find the optimum for itself."""
    cells = cell_limits(matrix).fewest_cells
    return measured(matrix, np.arange(len(matrix.machines)) % cells, np.arange(len(matrix.parts)) % cells)


def feasible(seeds, **sizes):
    """Each seed whose tiny matrix can meet its limits, with that matrix."""
    for seed in seeds:
        matrix = tiny_matrix(seed, **sizes)
        if cell_limits(matrix).fewest_cells <= cell_limits(matrix).most_cells:
            yield seed, matrix


def assert_proves(prover, matrix, optimum):
    with naming(matrix.to_dict()):
        outcome = prover.solve(matrix, Run(threads=1), poor_start(matrix))
        verdict = check_grouping(matrix, grouping_of(matrix, outcome.best))
        assert verdict.feasible
        assert verdict.exact_value(matrix.rules.objective) == optimum
        assert outcome.best.value == optimum
        assert outcome.bound == optimum


@pytest.mark.parametrize(
    ("prover", "seeds"),
    [pytest.param(branch_and_price, 120, marks=pytest.mark.compiled), (compact, 48)],
    ids=["bnp", "milp"],
)
def test_a_prover_finds_and_proves_the_enumerated_optimum(prover, seeds):
    for seed, matrix in feasible(range(seeds)):
        with naming(f"seed {seed}"):
            assert_proves(prover, matrix, enumerated_optimum(matrix))


@pytest.mark.compiled
def test_branch_and_price_is_right_on_matrices_that_need_branching(monkeypatch):
    branchings, divide = [], branch_and_price._children
    monkeypatch.setattr(branch_and_price, "_children", lambda *given: branchings.append(1) or divide(*given))
    pairs = list(combinations(range(5), 2))
    cycle = [[machine in (part, (part + 1) % 7) for part in range(7)] for machine in range(7)]
    complete = [[machine in pair for pair in pairs] for machine in range(5)]
    limits = [{}, {"residual": True}, {"max_size": 2}, {"cells": 3}, {"min_size": 2, "min_parts": 2}]
    for visits, rules in product((cycle, complete), [*limits, {"objective": "exceptions", "cells": 4, "max_size": 2}]):
        matrix = Matrix.from_array(visits, rules=rules)
        admitted = filter(cell_limits(matrix).admit, map(np.array, set_partitions(len(visits))))
        best = min if "objective" in rules else max
        assert_proves(branch_and_price, matrix, best(with_best_families(matrix, cells).value for cells in admitted))
    assert len(branchings) > 10


@pytest.mark.compiled
def test_the_proof_holds_however_wrong_the_linear_program_is(monkeypatch):
    draw, solve = np.random.default_rng(0), Master.solve

    def noisy(self, seconds, vertex=False):
        solution = solve(self, seconds, vertex)
        duals = solution.duals + draw.normal(0, draw.choice([0.01, 1, 1e12]), len(solution.duals))
        return solution._replace(
            duals=duals, shares=draw.random(len(solution.shares)), held=np.zeros_like(solution.held)
        )

    monkeypatch.setattr(Master, "solve", noisy)
    for seed, matrix in feasible(range(200, 224), most_machines=4):
        with naming(f"seed {seed}"):
            assert_proves(branch_and_price, matrix, enumerated_optimum(matrix))


@pytest.mark.compiled
def test_the_proof_ends_even_if_the_box_never_lets_go(monkeypatch):
    solve = Master.solve

    def stuck(self, seconds, vertex=False):
        duals, shares, held = solve(self, seconds, vertex)
        return np.zeros_like(duals), shares, np.ones_like(held)

    monkeypatch.setattr(Master, "solve", lambda *given, **more: MasterSolution(*stuck(*given, **more)))
    monkeypatch.setattr(column_generation, "MOST_BOXES", 8)
    matrix = Matrix.from_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    assert_proves(branch_and_price, matrix, enumerated_optimum(matrix))


def random_relation(machines, draw):
    """The relation of a node that is up to two random branchings deep."""
    relation = np.eye(machines, dtype=np.int8)
    for _ in range(draw.integers(3)):
        if len(undecided := np.argwhere(relation == OPEN)):
            relation = branch_and_price.decided(relation, *draw.choice(undecided), draw.choice([APART, TOGETHER]))
    return relation


def highest_reduced_profit(weights, pricing):
    """By trying every set of machines that the node allows, or -2**40 if there is none."""
    machines, parts = weights.shape
    profits = [-(2**40)]
    for cell in map(np.array, product((False, True), repeat=machines)):
        relations = pricing.relation[cell]
        is_allowed = not (relations[:, ~cell] == TOGETHER).any() and not (relations[:, cell] == APART).any()
        if is_allowed and pricing.min_size <= cell.sum() <= pricing.max_size:
            gains = np.sort(SCALE * weights[cell].sum(axis=0) - pricing.part_price)[::-1]
            taken = max(gains[:count].sum() for count in range(pricing.min_parts, parts + 1))
            profits.append(int(taken - pricing.machine_price[cell].sum()))
    return max(profits)


def test_any_prices_bound_every_grouping_of_a_node_and_pricing_is_exact():
    for seed, matrix in feasible(range(300, 380)):
        draw = np.random.default_rng(seed)
        machines, parts = matrix.incidence().shape
        relation = random_relation(machines, draw)
        generation = ColumnGeneration(matrix.incidence(), cell_limits(matrix), 7, 4, relation)
        generation._set_prices(draw.normal(0.3, 0.7, machines + parts + 1))
        profit = highest_reduced_profit(np.where(matrix.incidence(), 7, -4), generation.pricing)
        counts = generation.limits.fewest_cells, generation.limits.most_cells
        bound = generation._exact_bound(-(2**40), lambda: False, to_the_end=True)
        assert bound == (generation._sum_of_prices() + max(count * profit for count in counts)) // SCALE, seed
        for cell_of, inside, voids in all_groupings(matrix):
            same = np.equal.outer(cell_of, cell_of)
            if same[relation == TOGETHER].all() and not same[relation == APART].any():
                assert (7 * inside - 4 * voids).max() <= bound, seed


@pytest.mark.parametrize("seed", range(10))
def test_branching_divides_the_groupings_of_a_node_between_its_children(seed):
    draw = np.random.default_rng(seed)
    relation = np.eye(6, dtype=np.int8)
    members = [np.equal.outer(cells, cells) for cells in set_partitions(6)]
    while len(undecided := np.argwhere(relation == OPEN)):
        first, second = draw.choice(undecided)
        choice = draw.choice([APART, TOGETHER])
        relation = branch_and_price.decided(relation, first, second, choice)
        members = [same for same in members if same[first, second] == (choice == TOGETHER)]
        assert np.array_equal(relation == TOGETHER, np.all(members, axis=0))
        assert np.array_equal(relation == APART, ~np.any(members, axis=0))


def test_branching_on_twin_machines_loses_nothing_but_mirror_images():
    divisions = np.array(set_partitions(6))
    dropped = 0
    same = divisions[:, :, None] == divisions[:, None, :]

    def members(relation):
        return divisions[same[:, relation == TOGETHER].all(axis=1) & ~same[:, relation == APART].any(axis=1)]

    def shapes(cells, kinds):
        return {tuple(sorted(tuple(sorted(kinds[each == cell])) for cell in set(each))) for each in cells}

    for seed in range(25):
        draw = np.random.default_rng(seed)
        kinds = draw.integers(draw.integers(1, 4), size=6)
        node = branch_and_price.Node(np.eye(6, dtype=np.int8), 1, None, None)
        while (node.relation == OPEN).any():
            children = branch_and_price._children(node, draw.random((6, 6)), kinds[:, None])
            parent, kept = members(node.relation), [members(child.relation) for child in children]
            assert shapes(np.concatenate(kept), kinds) == shapes(parent, kinds), seed
            assert all(0 < len(each) < len(parent) for each in kept), seed
            dropped += len(parent) - sum(map(len, kept))
            node = children[draw.integers(2)]
    assert dropped


@pytest.mark.compiled
def test_a_proof_that_is_stopped_anywhere_has_a_true_bound(monkeypatch):
    monkeypatch.setattr(column_generation, "WORK_PER_CALL", 2000)
    matrix = planted_matrix(9, 12, 3, seed=3, outside=0.25)[0]
    optimum, bounds = branch_and_price.solve(matrix, Run(), poor_start(matrix)).best.value, set()
    for reports in (1, 3, 10, 20, 40, 60, 90, 130):
        run, left = Run(), iter(range(reports, -(10**9), -1))
        run.on_progress = lambda _, run=run, left=left: next(left) > 0 or run.interrupt.set()
        outcome = branch_and_price.solve(matrix, run, poor_start(matrix))
        assert outcome.best.value <= optimum, reports
        assert optimum <= outcome.bound <= 1, reports
        bounds.add(outcome.bound)
    assert bounds - {1, optimum}


def published():
    with shared("data/grouping/values.csv").open() as table:
        for row in csv.DictReader(table):
            variant, *limits = row["variant"].split()
            rules = {"objective": variant, **dict(limit.split("=") for limit in limits)} if limits else {}
            matrix = load_matrix(shared(f"data/grouping/{row['file']}")).matrix
            yield matrix.under(GroupingRules(**rules or {"residual": variant == "residual"})), Fraction(row["value"])


@pytest.mark.compiled
def test_published_optima_are_reproduced():
    """The benchmark has them all."""
    for matrix, value in list(published())[::7]:
        result = group_matrix(matrix, "auto", Budget())
        assert result.status == "optimal", matrix.name
        assert result.exact_value(result.objective) == value, matrix.name


@pytest.mark.parametrize(
    ("name", "efficacy"),
    [
        ("A27", "34/73"),
        ("A27-residual", "34/73"),
        ("A29", "111/235"),
        ("A29-residual", "111/232"),
        ("A33", "169/352"),
        ("A33-residual", "169/350"),
    ],
)
def test_the_groupings_in_the_manual_have_the_efficacy_that_it_gives(name, efficacy):
    rules = GroupingRules(residual="residual" in name)
    matrix = load_matrix(next(shared("data/grouping").glob(f"{name[:3]}-*")), rules).matrix
    verdict = check_grouping(matrix, load_grouping(ROOT / "docs" / "groupings" / f"{name}.csv", matrix).grouping)
    assert verdict.feasible
    assert verdict.exact_value("efficacy") == Fraction(efficacy)
