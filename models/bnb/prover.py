"""The method `bnb`: one proof, on threads or a cluster, kept in a checkpoint if the run names a folder."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from ...instances.counting import counting_argument
from ...instances.errors import InputError, TooLargeError
from ...instances.generator import generate
from ...instances.notes import warning
from ...instances.records import Record
from ...instances.shop import Shop
from ...runtime.run import Outcome, Run
from .problem import prepare
from .proof import Proof
from .regions import scope as regions_scope
from .scope import refusal
from .searchers import Searchers
from .subtrees import ROOT, Searcher
from .workers import BATCHES_PER_THREAD, ClusterWorkers

# Each thread keeps a table of machines by locations for each depth of the tree.
MOST_TABLE_ENTRIES = 20_000_000


class Parameters(Record):
    """The branch and bound has nothing to set."""


def fits(shop: Shop) -> bool:
    """Return whether the shop is small enough for the search's tables. `scope.refusal` says so of a hall."""
    return len(shop.expanded().machines) ** 2 * shop.floor.size <= MOST_TABLE_ENTRIES


def warm_up(shop: Shop) -> None:
    """Compile or load the kernel. There is one for all halls, and one for all other floors.

    A shop that may take the tree of regions needs that tree's kernel too.
    """
    _load_kernel(is_hall=shop.floor.hall is not None)
    if regions_scope.may_take(shop):
        _load_kernel_of_regions()


@cache
def _load_kernel(is_hall: bool) -> None:
    """Call the kernel once, on a miniature shop."""
    miniature = generate(machines=2, parts=1)
    if is_hall:
        miniature = _in_small_hall(miniature)
    Searcher(miniature, prepare(miniature)).search([ROOT], cutoff=0.0)


@cache
def _load_kernel_of_regions() -> None:
    """Call the kernel of the tree of regions once, on a miniature shop."""
    miniature = generate(machines=2, parts=1, contiguous=True)
    # At this cutoff the subtree is dropped before its path is read.
    Searchers(miniature, prepare(miniature)).of_regions.search([ROOT], cutoff=0.0)


def _in_small_hall(shop: Shop) -> Shop:
    """Return the shop in a hall with one short aisle."""
    content = shop.to_dict()
    aisle = {"name": "Main", "start": [0, 1], "end": [4, 1], "width": 0}
    floor = {"handling_cost": 1, "hall": {"width": 4, "depth": 2, "pitch": 1, "aisles": [aisle]}}
    machines = [{"name": machine.name, "width": 1, "depth": 1} for machine in shop.machines]
    return Shop.from_dict(content | {"floor": floor, "machines": machines})


def solve(shop: Shop, run: Run, parameters: Parameters) -> Outcome:
    """Search until the optimum is proved or the run ends."""
    if reason := refusal(shop):
        raise TooLargeError(reason, shop.name)
    if not fits(shop):
        raise TooLargeError(
            f"bnb cannot take {len(shop.machines):,} machines on {shop.floor.size:,} locations: machines squared times "
            f"locations must not pass {MOST_TABLE_ENTRIES:,}. Use auto or tuned instead.",
            shop.name,
        )
    if counting_argument(shop):
        return Outcome("infeasible")
    proof = Proof(shop, run.threads)
    if run.start is not None:
        proof.offer(run.start)
    notes = _advance(proof, run) if run.checkpoint is None else _advance_with_checkpoint(proof, run, run.checkpoint)
    outcome = proof.outcome()
    return replace(outcome, notes=(*notes, *outcome.notes))


def _advance_with_checkpoint(proof: Proof, run: Run, folder: Path) -> list[str]:
    """Resume the proof from the folder, and keep it there while it advances. Returns notes for the user."""
    from .checkpoint import Checkpoint

    checkpoint = Checkpoint(folder, proof)
    with checkpoint.locked():
        notes = checkpoint.resume()
        checkpoint.save()
        notes += _advance(proof, run, checkpoint.save_if_due)
        checkpoint.save()
    return notes + checkpoint.closing_notes()


def _advance(proof: Proof, run: Run, between_turns: Callable[[], None] = lambda: None) -> list[str]:
    """Advance the proof on the run's cluster for as long as that lasts, and otherwise here. Returns any warnings."""
    warnings = []
    if run.scheduler is not None and not proof.finished:
        from ...runtime.cluster import connect

        with connect(run.scheduler, BATCHES_PER_THREAD) as cluster:
            try:
                workers = ClusterWorkers(proof.shop, proof.problem, cluster)
                proof.advance(run, workers=workers, between_turns=between_turns)
            except InputError as error:
                warnings.append(warning(f"{error}. The proof went on without the cluster."))
            warnings += cluster.warnings()
    proof.advance(run, between_turns=between_turns)
    return warnings
