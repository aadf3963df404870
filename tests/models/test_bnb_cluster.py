"""Proofs on a Dask cluster, and how the cluster deals with workers that die or have another version."""

import os
import time
from contextlib import contextmanager

import pytest

from cellwright.instances import version
from cellwright.instances.errors import InputError
from cellwright.models.bnb import frontier, prover, workers
from cellwright.models.bnb.regions.scope import TILING_MARK
from cellwright.runtime import cluster as clusters
from cellwright.runtime.cluster import Cluster, connect
from cellwright.runtime.processes import ChildCrashed
from cellwright.studies import run_study
from support.cases import case, optimum
from support.proofs import SMALL_SHOP, insist_on_regions, prove, slow_down
from support.shops import assert_proves_optimum
from support.studies import SHOP, two_workers, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def slow_motion(monkeypatch):
    slow_down(monkeypatch)
    # A turn on a lost worker never comes back, so the proof must not wait for it.
    monkeypatch.setattr(workers, "POLL_SECONDS", 0.05)
    # Or else splitting the tree would leave the workers next to nothing.
    monkeypatch.setattr(frontier, "SHUFFLED_SUBTREES", 8)
    monkeypatch.setattr(clusters, "ROLL_CALL_SECONDS", 0.05)


@contextmanager
def one_worker(folder, own_process=False):
    """Give a cluster on loopback. A worker with its own process is started again whenever it dies."""
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=own_process,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder),
    ) as local:
        yield local


def after_submitting(monkeypatch, calls, action):
    """Do `action` once that many calls are submitted. Returns the list of all calls, which fills as they come."""
    submit = Cluster.submit
    submitted = []

    def submit_and_act(cluster, *call):
        submit(cluster, *call)
        submitted.append(call)
        if len(submitted) == calls:
            action()

    monkeypatch.setattr(Cluster, "submit", submit_and_act)
    return submitted


def all_results(cluster):
    results = {}
    while cluster.pending:
        results.update(cluster.finished())
    return results


@pytest.mark.compiled
def test_a_cluster_searches_the_tree_of_regions(tmp_path, monkeypatch):
    insist_on_regions(monkeypatch)
    shop = case(SMALL_SHOP, contiguous=True)
    prover.warm_up(shop)
    submitted = after_submitting(monkeypatch, 1, lambda: None)
    with one_worker(tmp_path) as local:
        outcome = prove(shop, scheduler=local.scheduler_address)
    assert {parcel.batch[0].path[0] for _, parcel, *_ in submitted} == {TILING_MARK}
    assert_proves_optimum(shop, outcome)


@pytest.mark.compiled
def test_a_cluster_proves_a_hall(tmp_path, monkeypatch):
    shop = case("hall-1")
    prover.warm_up(shop)
    submitted = after_submitting(monkeypatch, 1, lambda: None)
    with one_worker(tmp_path) as local:
        outcome = prove(shop, scheduler=local.scheduler_address)
    assert outcome.status == "optimal"
    assert outcome.cost == pytest.approx(optimum("hall-1"))
    assert outcome.notes == ()
    assert submitted


@pytest.mark.compiled
def test_a_cluster_that_loses_a_worker_still_proves_the_optimum(tmp_path, monkeypatch):
    shop = case(SMALL_SHOP)
    prover.warm_up(shop)
    with two_workers(tmp_path) as (address, pair):
        submitted = after_submitting(monkeypatch, 5, pair[0].kill)
        outcome = prove(shop, scheduler=address)
    assert_proves_optimum(shop, outcome)
    assert outcome.notes == ()
    assert len(submitted) > 5
    # The later turns were given the cost of a design that an earlier one found.
    cutoffs = [cutoff for *_, cutoff, _ in submitted]
    assert cutoffs[-1] < cutoffs[0]


@pytest.mark.compiled
def test_a_proof_goes_on_here_if_the_cluster_fails(tmp_path, monkeypatch):
    def fail(*_):
        raise InputError("the cluster failed")

    monkeypatch.setattr(Cluster, "finished", fail)
    with one_worker(tmp_path) as local:
        outcome = prove(case(SMALL_SHOP), scheduler=local.scheduler_address)
    assert_proves_optimum(case(SMALL_SHOP), outcome)
    assert "without the cluster" in outcome.notes[0]


@pytest.mark.compiled
def test_a_proof_goes_on_here_if_all_workers_are_gone_but_the_scheduler_lives(tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 0.3)
    with one_worker(tmp_path) as local:
        after_submitting(monkeypatch, 3, lambda: local.sync(local.workers[0].close))
        outcome = prove(case(SMALL_SHOP), scheduler=local.scheduler_address)
    assert_proves_optimum(case(SMALL_SHOP), outcome)
    assert "has had no worker" in outcome.notes[0]


@pytest.mark.compiled
def test_a_study_ends_with_a_warning_if_all_workers_are_gone(tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 0.3)
    with one_worker(tmp_path) as local:
        after_submitting(monkeypatch, 1, lambda: local.sync(local.workers[0].close))
        study = run_study(SHOP, ["bnb"], scheduler=local.scheduler_address)
    assert any("has had no worker" in note for note in study.notes)


def test_a_late_worker_gets_calls_only_if_it_has_this_version(tmp_path, monkeypatch):
    def own_address(_):
        time.sleep(0.02)
        return distributed.get_worker().address

    def add_worker():
        known = set(local.scheduler.workers)
        local.scale(len(known) + 1)
        wait_until(lambda: len(cluster.threads()) + len(cluster.refusals()) > len(known) or cluster.call_roll())
        (address,) = set(local.scheduler.workers) - known
        return address

    with one_worker(tmp_path) as local, connect(local.scheduler_address) as cluster:
        of_this_version = add_worker()
        monkeypatch.setattr(version, "VERSION", "0.0.1")
        of_another_version = add_worker()
        for number in range(6):
            cluster.submit(own_address, number)
        used = set(all_results(cluster).values())
    assert of_this_version in used
    assert of_another_version not in used
    (warning,) = cluster.warnings()
    assert f"{of_another_version} has Cellwright 0.0.1" in warning


def test_a_workers_death_is_not_blamed_on_the_calls_queued_there(tmp_path, monkeypatch):
    def obey(order):
        if order == "die":
            time.sleep(0.3)
            os._exit(1)
        return "done"

    monkeypatch.setattr(clusters, "MOST_DEATHS", 1)
    with one_worker(tmp_path, own_process=True) as local, connect(local.scheduler_address, 3) as cluster:
        cluster.submit(obey, "die")
        wait_until(lambda: any(worker.processing for worker in local.scheduler.workers.values()))
        cluster.submit(obey, "first in the queue")
        cluster.submit(obey, "second in the queue")
        results = all_results(cluster)
    assert isinstance(results["die"], ChildCrashed)
    assert results["first in the queue"] == "done"
    assert results["second in the queue"] == "done"
