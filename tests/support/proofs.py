"""What the tests of long proofs by `bnb` share."""

import math
from contextlib import contextmanager

from cellwright.models.bnb import proof, prover, subtrees, workers
from cellwright.models.bnb.regions import choice, scope
from cellwright.runtime.run import Run

SMALL_SHOP = "T6-table2-1"


def slow_down(monkeypatch):
    """Make every turn one node, shuffle the subtrees at once, and give the passes as much time as the proof."""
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
