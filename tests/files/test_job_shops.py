"""The OR-Library's job shops, and how they are told from files that look like them."""

import random

import pytest

from cellwright import InputError
from cellwright.files.matrices import load_matrix
from cellwright.files.options import ReadOptions
from cellwright.files.shops import load_shop
from support.routes import TABLES, routes

SMALL = "2 3\n0 7 2 4 1 9\n1 5 0 8 2 6\n"
ROUTES = {"J1": "M0 (7) > M2 (4) > M1 (9)", "J2": "M1 (5) > M0 (8) > M2 (6)"}
RULE = " +++++++++++++++++++++++++++++\n"
COLLECTION = (
    "This file has 2 instances, from a paper of\n1988, pages 391-401.\n\n"
    f"{RULE}\n instance one5\n\n{RULE} An author's 1x2 instance (Table 1, instance 5)\n 1 2\n 1 3 0 4\n"
    f"{RULE}\n instance two6\n\n{RULE} Another's 2x3 instance\n{SMALL}{RULE} END OF DATA\n"
)
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    "  2  3  840612802  398197754  31  20\nTimes\n 7 4 9\n 5 8 6\nMachines\n 1 3 2\n 2 1 3\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, name="jobs.txt", **options):
        (tmp_path / name).write_text(text)
        return load_shop(tmp_path / name, options=ReadOptions(**options)).shop

    return read


def test_a_job_is_its_machines_and_times_in_order():
    assert routes(load_shop(TABLES / "orlib-jobshop.txt").shop)["J1"] == "M0 (7) > M2 (4) > M1 (9)"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (SMALL, "small"),
        (SMALL, "small.dat"),
        (SMALL.replace(" ", "\t"), "small.jss"),
        (SMALL.replace("\n", "\n\n"), "small.txt"),
        (f"#+++++\n# instance small\n#+++++\n# A 2x3 instance\n{SMALL}", "small.txt"),
        (f"{RULE} A 2x3 instance, by two authors\n{SMALL}{RULE}", "small.txt"),
    ],
)
def test_comments_prose_and_the_files_name_make_no_difference(read, text, name):
    assert routes(read(text, name)) == ROUTES


@pytest.mark.parametrize("wanted", ["two6", "TWO6", "2"])
def test_one_of_several_instances_is_chosen_by_name_or_number(read, wanted):
    shop = read(COLLECTION, sheet=wanted)
    assert routes(shop) == ROUTES
    assert shop.name == "two6"


def test_instances_need_no_prose_between_them(read):
    assert routes(read(f"1 2\n1 3 0 4\n{SMALL}", sheet="2")) == ROUTES


@pytest.mark.parametrize(("text", "options"), [(TAILLARD, {}), (TAILLARD * 2, {"sheet": "2"})])
def test_taillards_form_has_times_and_machines_apart(read, text, options):
    assert routes(read(text, **options))["J1"] == "M1 (7) > M3 (4) > M2 (9)"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (COLLECTION, {}, "holds 2 job shops; choose one, as in sheet='one5'. They are one5 and two6"),
        (COLLECTION, {"sheet": "two"}, "no job shop 'two' .did you mean 'two6'"),
        (SMALL.replace("2 3", "3 3", 1), {}, "line 1: announces 3 jobs, but has 2 lines"),
        (SMALL.replace(" 1 9", ""), {}, "line 2: the line ends where job 1, step 3: the machine should be"),
        (SMALL.replace("2 6", "2 6 1 1"), {}, "line 3: there is more after the 3 steps of job 2"),
        (SMALL.replace("2 6", "2 six"), {}, "line 3: job 2, step 3: the time must be a number"),
        (SMALL.replace("2 6", "7 6"), {}, "line 3: job 2, step 3: the machine must be"),
        (SMALL.replace("2 6", "3 6"), {}, "both machine 0 and machine 3"),
    ],
)
def test_a_fault_is_refused_with_its_place(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


@pytest.mark.parametrize("seed", range(40))
def test_a_job_shop_equals_the_same_one_written_as_a_flexible_one(read, seed):
    rng = random.Random(seed)
    machine_count = rng.randint(2, 6)
    orders = [rng.sample(range(machine_count), machine_count) for _ in range(rng.randint(2, 6))]
    jobs = [[f"{machine} {rng.randint(1, 9)}" for machine in order] for order in orders]
    counts = f"{len(jobs)} {machine_count}\n"
    standard = counts + "\n".join(" ".join(job) for job in jobs)
    flexible = counts + "\n".join(f"{machine_count} 1 " + " 1 ".join(job) for job in jobs)
    assert read(standard) == read(flexible)


def test_a_job_shop_is_not_taken_for_a_matrix_in_list_form(tmp_path):
    (tmp_path / "jobs.txt").write_text("2 3\n1 2 0 3 2 1\n2 1 1 3 0 2\n")
    assert load_matrix(tmp_path / "jobs.txt").matrix.parts == ("J1", "J2")
