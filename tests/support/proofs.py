"""What the tests of long proofs by `bnb` share."""

import math
from contextlib import contextmanager
from itertools import count
from types import SimpleNamespace

import pytest

from cellwright.instances.gaps import tolerance
from cellwright.models.bnb import problem, proof, prover, subtrees, workers
from cellwright.models.bnb.regions import choice, scope
from cellwright.runtime.run import Run

from .enumeration import enumerate_shop

SMALL_SHOP = "T6-table2-1"


def slow_down(monkeypatch):
    """Make every turn one node, shuffle the subtrees at once, and give the passes as much time as the proof.

    The searchers' clock moves only when it is read, and the proof waits for each turn. So on one thread a proof takes
    the same turns, and reports as often, however busy the machine is.
    """
    monkeypatch.setattr(subtrees, "time", SimpleNamespace(perf_counter=count(0, 0.001).__next__))
    monkeypatch.setattr(workers, "POLL_SECONDS", None)
    monkeypatch.setattr(subtrees, "SECONDS_IN_KERNEL", 0)
    monkeypatch.setattr(workers.ThreadWorkers, "longest_turn", 0)
    monkeypatch.setattr(workers.ClusterWorkers, "longest_turn", 0)
    monkeypatch.setattr(proof, "TRIAL_SECONDS", 0)
    monkeypatch.setattr(proof, "PASSES_IF_HOPEFUL", 1)


def prove(shop, turns=math.inf, seen=None, **settings):
    """Run `bnb` with no quick start, press Ctrl-C after that many turns, and add each report of progress to `seen`."""
    seen = [] if seen is None else seen
    run = Run(**{"threads": 1} | settings)

    def watch(progress):
        seen.append(progress)
        if len(seen) >= turns:
            run.interrupt.set()

    run.on_progress = watch
    return prover.solve(shop.expanded(), run, prover.Parameters())


def searcher_of(shop):
    """Return one thread's search of the shop's tree."""
    return subtrees.Searcher(shop.expanded(), problem.prepare(shop))


def assert_no_bound_passes_the_optimum(shop):
    """With the cutoff barely above the optimum, any bound on the way to it that is too high loses it."""
    if truth := enumerate_shop(shop):
        found = searcher_of(shop).search([subtrees.ROOT], truth.cost + tolerance(truth.cost) / 10 + 1e-300).found
        assert found is not None
        assert found.cost == pytest.approx(truth.cost, rel=0, abs=tolerance(truth.cost))


@contextmanager
def naming(case):
    """Add the name of a generated case to whatever fails inside."""
    try:
        yield
    except Exception as error:
        error.add_note(f"The case is {case}.")
        raise


def insist_on_regions(monkeypatch):
    """Make every shop that the tree of regions takes change to it at once, however small the shop is."""
    monkeypatch.setattr(scope, "LEAST_MACHINES", 0)
    monkeypatch.setattr(proof, "NODES_BEFORE_CHOICE", 0)
    monkeypatch.setattr(choice, "estimate_nodes", lambda *_: 10**9)
