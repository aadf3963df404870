"""The search against enumeration, and the textbook methods against their definitions."""

from itertools import combinations, combinations_with_replacement, pairwise

import numpy as np
import pytest

from cellwright import Matrix, group
from cellwright.heuristics.grouping import annealing, search
from cellwright.heuristics.grouping.rank_order import rank_order
from cellwright.instances.grouping.checker import check_grouping
from cellwright.instances.grouping.partitions import cell_limits, grouping_of, measured, with_best_families
from cellwright.runtime.run import Run
from support.matrices import enumerated_optimum, planted_matrix, set_partitions, tiny_matrix


@pytest.mark.compiled
def test_the_search_finds_the_enumerated_optimum_or_the_limits_are_called_infeasible():
    statuses = set()
    for seed in range(120):
        matrix = tiny_matrix(seed)
        optimum = enumerated_optimum(matrix)
        result = group(matrix, "search", seed=seed, evaluations=5000, target=optimum and float(optimum))
        assert result.exact_value(result.objective) == optimum, seed
        assert result.contradictions == (), seed
        assert (result.status == "infeasible") == (optimum is None), seed
        statuses.add(result.status)
    assert statuses == {"optimal", "feasible", "infeasible"}


def gain_in_kernel(matrix, grouping, charge):
    """The parts' total gain in the grouping's cells of machines, as a run of no moves reports it."""
    state = search.Search(matrix, Run(), grouping)
    cells, families = state._kernel_state(grouping.cell_of)
    return annealing.anneal(
        state.visits, state.limits, cells, families, state.stream, charge, -(2**60), 1.0, 1.0, 0, cells.cell_of.copy()
    )


def test_parts_take_their_best_cells_both_in_plain_code_and_in_the_kernel():
    for seed in range(200, 260):
        matrix = tiny_matrix(seed, most_machines=4, most_parts=6)
        admitted = [
            cells for cells in set_partitions(len(matrix.machines)) if cell_limits(matrix).admit(np.array(cells))
        ]
        for cells in admitted[-2:]:
            best = with_best_families(matrix, np.array(cells))
            assert best.value == enumerated_optimum(matrix, only=cells), seed
            if matrix.rules.objective == "efficacy":
                # At the best efficacy, the parts' gains just pay the charge on all the ones.
                charge = round(annealing.ONE * best.value / (1 + best.value))
                assert abs(gain_in_kernel(matrix, best, charge) - charge * matrix.incidence().sum()) < 100, seed


@pytest.mark.compiled
def test_the_search_repeats_itself_keeps_to_its_budget_and_finds_hidden_blocks():
    matrix, cell_of, family_of = planted_matrix(20, 60, 4, seed=1)
    first, again = (group(matrix, "search", seed=3, evaluations=3000) for _ in range(2))
    assert first.grouping == again.grouping
    assert first.evaluations == 3000
    assert first.efficacy >= measured(matrix, cell_of, family_of).value
    values = [point.cost for point in first.trace]
    assert values == sorted(values)
    assert abs(values[-1] - first.efficacy) < 1e-12


def test_the_search_of_many_machines_starts_from_their_clusters():
    matrix, cell_of, family_of = planted_matrix(60, 300, 9, seed=4)
    assert group(matrix, "search", evaluations=1).efficacy >= measured(matrix, cell_of, family_of).value


def test_rank_order_leaves_rows_and_columns_falling_as_binary_numbers():
    incidence = planted_matrix(12, 70, 3, seed=2)[0].incidence()
    ordered = incidence[np.ix_(*rank_order(incidence))]
    for lines in (ordered.tolist(), ordered.T.tolist()):
        assert lines == sorted(lines, reverse=True)


def diagonal_groupings(matrix):
    """Every chain of blocks in the rank order. Residual parts may be left at the end."""
    machines, parts = rank_order(matrix.incidence())
    for count in range(1, len(machines) + 1):
        for row_cuts in combinations(range(1, len(machines)), count - 1):
            for column_cuts in combinations_with_replacement(range(len(parts) + 1), count - 1 + matrix.rules.residual):
                cell_of = np.searchsorted(row_cuts, np.argsort(machines), side="right")
                family_of = np.searchsorted(column_cuts, np.argsort(parts), side="right")
                yield grouping_of(matrix, measured(matrix, cell_of, family_of))


def test_roc_takes_the_best_diagonal_blocks_of_its_order():
    for seed in range(400, 448):
        matrix = tiny_matrix(seed, most_machines=5, most_parts=4)
        verdicts = (check_grouping(matrix, grouping) for grouping in diagonal_groupings(matrix))
        values = [verdict.exact_value(matrix.rules.objective) for verdict in verdicts if verdict.feasible]
        best = (max if matrix.rules.objective == "efficacy" else min)(values, default=None)
        result = group(matrix, "roc")
        assert result.exact_value(result.objective) == best, seed
        assert result.contradictions == (), seed


def test_similarity_links_machines_by_their_likeliest_neighbour():
    # Jaccard's coefficients of neighbours are 3/5, 2/5, 1/8 and 3/7, and single linkage follows the chain.
    spans = [(0, 4), (1, 5), (3, 6), (5, 11), (8, 12)]
    matrix = Matrix.from_array([[low <= part < high for part in range(12)] for low, high in spans])
    for cells, links in ((4, [1, 0, 0, 0]), (3, [1, 0, 0, 1]), (2, [1, 1, 0, 1])):
        found = group(matrix, "similarity", cells=cells).grouping.machines.values()
        assert [first == second for first, second in pairwise(found)] == links
    assert group(matrix, "similarity").exact_value("efficacy") == max(
        group(matrix, "similarity", cells=cells).exact_value("efficacy") for cells in range(1, 6)
    )
    chain = Matrix.from_array([[1, 1, 1, 0], [1, 1, 1, 0], [1, 1, 0, 0], [0, 0, 0, 1]])
    assert "no level of similarity" in group(chain, "similarity", cells=2, max_size=2).notes[0]
