"""Files of the single-row and double-row layout problems."""

import pytest

from cellwright import InputError, InputWarning, read, run_study, solve

SYMMETRIC = "3\n2 4 6\n0 1 5\n1 0 2\n5 2 0\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "three.txt"
        path.write_text(text)
        return path

    return write


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        # The shortest machine stands between the others: 1 x 3 + 5 x 4 + 2 x 7.
        ({"rows": 1}, 37),
        ({"rows": 1, "clearance": 0.25}, 37 + 0.5 * (1 + 5 + 2 * 2)),
        # The first and the third stand opposite each other, and the second beside the first.
        ({"rows": 2}, 1 * 3 + 2 * 3),
        ({"rows": 2, "clearance": 1}, 1 * 5 + 2 * 5),
        ({"rows": 2, "clearance": {"sides": 1, "front": 2}}, 1 * 5 + 2 * 5),
    ],
)
def test_each_pair_costs_its_flow_times_the_distance_along_the_row(file, options, cost):
    result = solve(read(file(SYMMETRIC), **options), "sweep")
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(cost)


@pytest.mark.parametrize(
    "text", ["3,2,4,6\n0,1,5\n0,0,2\n0,0,0\n", "3\n2 4 6\n0 0 0\n1 0 0\n5 2 0\n", SYMMETRIC + "\n1 2\nremarks"]
)
def test_commas_a_triangle_and_trailing_text_give_the_same_shop(file, text):
    assert read(file(text), rows=1) == read(file(SYMMETRIC), rows=1)


@pytest.mark.parametrize(("lengths", "pitch"), [("2 4", 0.5), ("1.2 3", 0.1), ("4000 6000", 1000)])
def test_the_pitch_divides_every_half_length(file, lengths, pitch):
    assert read(file(f"2\n{lengths}\n0 1\n1 0"), rows=2).floor.hall.pitch == pitch


def test_a_pitch_that_could_miss_the_optimum_is_noted(file):
    with pytest.warns(InputWarning, match="may cost a little less"):
        read(file("2\n10.0001 7\n0 1\n1 0"), rows=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n1 1\n0 1\n2 0", "row 1, column 2 has 1 and row 2, column 1 has 2"),
        ("2\n1 0\n0 1\n1 0", "line 2: the length of machine 2"),
        ("2\n1 1\n0 1\n1", "the file ends where"),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(file, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text), rows=1)


def test_a_row_file_that_is_read_as_something_else_names_the_option(file):
    with pytest.raises(InputError, match="add rows=1 for a single row"):
        read(file(SYMMETRIC))


def test_a_study_reads_row_files_with_each_clearance(file, tmp_path):
    study = tmp_path / "study.toml"
    lines = [f'shops = ["{file(SYMMETRIC).name}"]', 'methods = ["sweep"]', "read.rows = 2", "sweep.clearance = [0, 1]"]
    study.write_text("\n".join(lines))
    assert sorted(row.cost for row in run_study(study).runs) == [9, 15]


def test_there_are_no_more_than_two_rows(file):
    with pytest.raises(InputError, match="rows"):
        read(file(SYMMETRIC), rows=3)
