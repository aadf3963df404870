"""Proofs that are kept in a checkpoint, and resumed."""

import errno
import json
import os
import shutil
import subprocess
import sys

import pytest

import cellwright
from cellwright.instances.allocation import Allocator
from cellwright.instances.errors import InputError
from cellwright.instances.gaps import refutes
from cellwright.models.bnb import checkpoint, prover, saved_proof
from cellwright.runtime.run import Run
from support.cases import CASES, ROOT, case, case_path, optimum
from support.enumeration import enumerate_shop
from support.proofs import SMALL_SHOP, prove, slow_down
from support.shops import assert_proves_optimum, poor_start, shop_of

# Capacities, and moves that cost 10^15. An exact enumeration gives the optimum.
EXTREME_SHOP = CASES / "extreme" / "resume-false-optimal.json"
EXTREME_OPTIMUM = 24.4


@pytest.fixture(autouse=True)
def slow_motion(monkeypatch):
    slow_down(monkeypatch)


def only_proof_in(folder):
    (path,) = folder.glob("proof-*")
    return path


@pytest.mark.parametrize("name", [SMALL_SHOP, "capacity-1"])
def test_a_proof_that_is_stopped_again_and_again_still_ends(tmp_path, name):
    shop = case(name).expanded()
    outcomes = [prove(shop, 12, checkpoint=tmp_path)]
    while len(outcomes) < 200 and outcomes[-1].status != "optimal":
        outcomes.append(prove(shop, 12, checkpoint=tmp_path))
    assert len(outcomes) > 3
    assert_proves_optimum(shop, outcomes[-1])
    bounds = [each.bound for each in outcomes]
    assert bounds == sorted(bounds)
    assert "resumed" in outcomes[1].notes[0]
    assert_proves_optimum(shop, prove(shop, 1, checkpoint=tmp_path))


def test_a_proof_that_there_is_no_design_is_resumed(tmp_path):
    shop = shop_of([["A", "B", "C"]], count=2, apart=[["A", "B"], ["B", "C"], ["A", "C"]])
    assert prove(shop, checkpoint=tmp_path).status == "infeasible"
    again = prove(shop, 1, checkpoint=tmp_path)
    assert again.status == "infeasible"
    assert "100.0% done" in again.notes[0]


KILLED = """
import os, sys, cellwright
from pathlib import Path
from cellwright.models.bnb import checkpoint, proof, prover, subtrees, workers
from cellwright.runtime.run import Run
checkpoint.SAVE_SECONDS = checkpoint.WAIT_FACTOR = workers.ThreadWorkers.longest_turn = subtrees.SECONDS_IN_KERNEL = 0
# A shuffle, which the clock would begin, could close this small tree between two saves.
proof.TRIAL_SECONDS = float("inf")
reports = []
def die(now):
    # The proof is saved after each report, so the file holds what the last report showed.
    if reports and reports[-1].done > 0.1 and reports[-1].cost is not None:
        os.kill(os.getpid(), 9)
    reports.append(now)
run = Run(threads=2, checkpoint=Path(sys.argv[2]), on_progress=die)
prover.solve(cellwright.read(sys.argv[1]), run, prover.Parameters())
"""


@pytest.mark.compiled
def test_a_killed_proof_leaves_no_lock_and_is_resumed(tmp_path):
    prover.warm_up(case(SMALL_SHOP))
    killed = subprocess.run([sys.executable, "-c", KILLED, case_path(SMALL_SHOP), tmp_path], check=False)
    assert killed.returncode in (-9, 9)
    saved = json.loads(only_proof_in(tmp_path).read_text())
    assert saved["design"]
    assert 0 < sum(share for *_, share in saved["open"]["subtrees"]) < 1
    outcome = prove(case(SMALL_SHOP), checkpoint=tmp_path)
    assert_proves_optimum(case(SMALL_SHOP), outcome)
    assert "resumed" in outcome.notes[0]


@pytest.mark.compiled
def test_another_shops_proof_is_not_used(tmp_path):
    prove(case(SMALL_SHOP), checkpoint=tmp_path)
    other = case(SMALL_SHOP, contiguous=True)
    outcome = prove(other, checkpoint=tmp_path)
    assert_proves_optimum(other, outcome)
    assert "other shops" in outcome.notes[0]


@pytest.mark.compiled
def test_of_a_proof_in_an_unknown_tree_only_the_design_is_used(tmp_path, monkeypatch):
    finished = prove(case(SMALL_SHOP), checkpoint=tmp_path)
    monkeypatch.setattr(checkpoint, "TREE_NAME", "99")
    later = prove(case(SMALL_SHOP), 1, checkpoint=tmp_path)
    assert later.status == "feasible"
    assert later.cost == pytest.approx(finished.cost)
    assert "another version" in later.notes[0]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-40], "is damaged"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"subtrees":[', '"subtrees":[],"lost":['), "was changed"),
        (lambda text: text.replace('"format":3', '"format":4'), "has format 4"),
    ],
)
def test_a_damaged_checkpoint_is_refused(tmp_path, damage, cause):
    prove(case(SMALL_SHOP), 5, checkpoint=tmp_path)
    path = only_proof_in(tmp_path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=f"{path.name}: {cause}"):
        prove(case(SMALL_SHOP), checkpoint=tmp_path)


def released(name, tmp_path):
    """Copy a released checkpoint into a folder that the test may write to."""
    return shutil.copytree(ROOT / "tests" / "released" / name, tmp_path / "proofs")


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["checkpoint-1", "checkpoint-2"])
def test_a_released_checkpoint_is_resumed(tmp_path, name):
    shop = case(SMALL_SHOP)
    result = cellwright.solve(shop, checkpoint=released(name, tmp_path))
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(enumerate_shop(shop).cost)
    assert any("was resumed" in note for note in result.notes)


def test_format_1_is_not_trusted_where_its_bound_may_have_been_lifted(tmp_path):
    """The sample says that the search is complete and that no design costs less than 77."""
    folder = released("checkpoint-1-lifted-bound", tmp_path)
    outcome = prove(cellwright.read(EXTREME_SHOP), checkpoint=folder)
    assert "only its design was used" in outcome.notes[0]
    assert outcome.cost == pytest.approx(EXTREME_OPTIMUM)
    assert outcome.bound == pytest.approx(EXTREME_OPTIMUM)


@pytest.mark.compiled
def test_an_extreme_shop_gets_the_same_true_answer_when_its_proof_is_resumed(tmp_path):
    first = cellwright.solve(EXTREME_SHOP, checkpoint=tmp_path, threads=1)
    second = cellwright.solve(EXTREME_SHOP, checkpoint=tmp_path, threads=1)
    assert first.status == "optimal"
    assert first.cost.total == pytest.approx(EXTREME_OPTIMUM)
    assert second.status == "optimal"
    assert second.cost.total == pytest.approx(EXTREME_OPTIMUM)


@pytest.mark.compiled
def test_a_cost_that_the_checker_disputed_is_disputed_again(tmp_path, monkeypatch):
    solve = Allocator.solve

    def too_cheaply(*arguments):
        allocation = solve(*arguments)
        return allocation._replace(cost=allocation.cost / 2)

    with monkeypatch.context() as faulty:
        faulty.setattr(Allocator, "solve", too_cheaply)
        first = cellwright.solve(case("capacity-1"), checkpoint=tmp_path, threads=1)
    second = cellwright.solve(case("capacity-1"), checkpoint=tmp_path, threads=1)
    assert first.contradictions
    assert second.contradictions
    assert second.status == "feasible"


@pytest.mark.compiled
def test_a_saved_bound_that_a_design_refutes_stays_a_contradiction(tmp_path):
    shop = case(SMALL_SHOP)
    prove(shop, 1, checkpoint=tmp_path, start=poor_start(shop))
    path = only_proof_in(tmp_path)
    content = json.loads(path.read_text())
    del content["checksum"]
    content["bound"] = content["design"]["cost"]
    path.write_text(json.dumps(content | {"checksum": saved_proof.digest(content)}))
    assert cellwright.solve(shop, checkpoint=tmp_path).contradictions
    again = prove(shop, checkpoint=tmp_path)
    assert refutes(again.cost, again.bound)
    assert "remove it to begin the proof again" in again.notes[-1]


@pytest.mark.parametrize(
    ("failing", "sequel"), [(range(1, 2), "a later save succeeded"), (range(10**6), "its latest work is not saved")]
)
def test_a_proof_goes_on_when_a_save_fails(tmp_path, monkeypatch, failing, sequel):
    saves = []

    def fill_the_disk(descriptor):
        saves.append(descriptor)
        if len(saves) - 1 in failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "WAIT_FACTOR", 0)
    monkeypatch.setattr(os, "fsync", fill_the_disk)
    outcome = prove(case("capacity-1"), checkpoint=tmp_path)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum("capacity-1"))
    (warning,) = outcome.notes
    assert "No space left on device" in warning
    assert sequel in warning


def test_a_folder_that_cannot_be_written_is_refused_before_any_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        prove(case(SMALL_SHOP), checkpoint=tmp_path / "file")


def test_a_second_run_is_refused_while_the_first_has_the_proof(tmp_path):
    shop = case(SMALL_SHOP)

    def start_a_second_run(_):
        with pytest.raises(InputError, match="in use by another run"):
            prove(shop, checkpoint=tmp_path)
        run.interrupt.set()

    run = Run(threads=1, checkpoint=tmp_path, on_progress=start_a_second_run)
    prover.solve(shop, run, prover.Parameters())
    assert run.interrupt.is_set()
    assert "resumed" in prove(shop, 1, checkpoint=tmp_path).notes[0]


def test_a_proof_is_kept_with_a_warning_where_files_cannot_be_locked(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(checkpoint.FileLock, "acquire", refuse)
    assert "could not be locked" in prove(case(SMALL_SHOP), 1, checkpoint=tmp_path).notes[0]
    assert only_proof_in(tmp_path).is_file()
