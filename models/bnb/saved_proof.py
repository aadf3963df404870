"""The format of a checkpoint's file, and what each released format can be trusted for.

Format 3 may hold paths of the tree of regions, and records whether the proof may still change to that tree. A proof in
an earlier format stays in the tree of cells.

Format 2 records the best design's cost, and for each frontier the bound that holds in the part already searched.
Format 1 records neither. Its subtrees were pruned just under the cost that its design was then thought to have.
"""

from __future__ import annotations

import hashlib
import json
import math
from pathlib import Path
from typing import Any

from ...instances.errors import InputError
from .frontier import Frontier
from .passes import FinishedPass, PassPlanner
from .proof import Proof
from .subtrees import Incumbent, Subtree, just_under

CHECKPOINT_FORMAT = 3


def digest(content: object) -> str:
    """Return a hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def as_text(proof: Proof, version: str, shop: str, tree: str) -> str:
    """Write the proof as JSON with a checksum. `shop` and `tree` are the digests that say what it is a proof of."""
    best = proof.best
    content = {
        "format": CHECKPOINT_FORMAT,
        "version": version,
        "shop": shop,
        "tree": tree,
        "may_change_tree": proof.may_change_tree,
        "design": None if best is None else {"locations": best.location_of, "cells": best.cell_of, "cost": best.cost},
        "bound": proof.bound,
        "passes": {"seconds": proof.pass_seconds, "caution": proof.planner.caution, "last": proof.planner.passes},
        "pass": None if proof.current_pass is None else _frontier_as_json(proof.current_pass),
        "open": _frontier_as_json(proof.open),
    }
    return json.dumps(content | {"checksum": digest(content)}, separators=(",", ":")) + "\n"


class SavedProof:
    """The content of a checkpoint's file. Reading it raises `InputError` unless it is a whole proof of that shop."""

    def __init__(self, path: Path, shop: str) -> None:
        self._content = _read_checked(path, shop)
        self.version: str = self._content["version"]
        self.tree: str = self._content["tree"]

    def design_costed_by(self, proof: Proof) -> Incumbent | None:
        """Return the saved design, if there is one, at the cost that the proof works out for it."""
        design = self._content["design"]
        if design is None:
            return None
        return proof.searcher.cost(tuple(design["locations"]), tuple(design["cells"]))

    def can_be_resumed(self, proof: Proof) -> bool:
        """Return whether it is known what holds in the part of the tree that was already searched.

        For format 1 that follows from costing the design again, if that is sure to give the same cost. With capacities
        it is not, since the cost comes from a linear program. Nor can the saved bound be trusted then, for an earlier
        run may have raised it to such a cost.
        """
        if self._content["format"] > 1:
            return True
        if len(proof.problem.limited):
            return False
        return self._content["design"] is None or self.design_costed_by(proof) is not None

    def restore(self, proof: Proof) -> None:
        """Put the saved design, bound, open subtrees and passes into the proof.

        The design keeps the cost that it was saved with. So if the checker disputed that cost, it does so again.
        """
        content = self._content if self._content["format"] > 1 else self._as_format_2(proof)
        design = content["design"]
        if design is not None:
            proof.keep_if_best(Incumbent(design["cost"], tuple(design["locations"]), tuple(design["cells"])))
        proof.bound = content["bound"]
        proof.may_change_tree &= content.get("may_change_tree", False)
        proof.open = _frontier_from_json(content["open"])
        proof.current_pass = None if content["pass"] is None else _frontier_from_json(content["pass"])
        passes = content["passes"]
        proof.planner = PassPlanner([FinishedPass(*each) for each in passes["last"]], passes["caution"])
        proof.pass_seconds = passes["seconds"]

    def _as_format_2(self, proof: Proof) -> dict[str, Any]:
        """Fill in what format 1 lacks, by costing its design again and so finding the cutoff that it was pruned at."""
        content = dict(self._content)
        cutoff = proof.problem.ceiling
        design = self.design_costed_by(proof)
        if design is not None:
            content["design"] = content["design"] | {"cost": design.cost}
            cutoff = just_under(design.cost)
        for name in ("open", "pass"):
            if content[name] is not None:
                closed_bound = min(cutoff, content[name].get("unsettled", math.inf))
                content[name] = content[name] | {"closed_bound": closed_bound}
        return content


def _read_checked(path: Path, shop: str) -> dict[str, Any]:
    """Read the file, which must be exactly as it was written: with one subtree missing it would prove a falsehood."""
    try:
        content = json.loads(path.read_bytes())
        cause = _fault_in(content, shop)
    except OSError as error:
        cause = f"cannot be read: {error.strerror or error}"
    except (ValueError, KeyError, TypeError, RecursionError):
        cause = "is damaged, or is no checkpoint"
    if cause is not None:
        raise InputError(f"{cause}; remove it to begin the proof again", str(path))
    return content


def _fault_in(content: dict[str, Any], shop: str) -> str | None:
    """Say why a file's content cannot be used for this shop, or return None if it can."""
    if content["format"] > CHECKPOINT_FORMAT:
        return f"has format {content['format']}, but this version of Cellwright reads only up to {CHECKPOINT_FORMAT}"
    if content["checksum"] != digest({key: value for key, value in content.items() if key != "checksum"}):
        return "was changed after it was written"
    if content["shop"] != shop:
        return "is named for this shop, but holds the proof of another"
    return None


def _frontier_as_json(frontier: Frontier) -> dict[str, Any]:
    """Write a frontier for JSON. That has no infinity, so a figure that is infinite is left out."""
    figures = {
        "limit": frontier.limit,
        "closed_bound": frontier.closed_bound,
        "nodes": frontier.nodes,
        "seconds": frontier.seconds,
    }
    finite = {name: value for name, value in figures.items() if math.isfinite(value)}
    return finite | {"subtrees": frontier.subtrees()}


def _frontier_from_json(saved: dict[str, Any]) -> Frontier:
    """Read a frontier as `_frontier_as_json` wrote it."""
    return Frontier(
        waiting=[Subtree(tuple(path), bound, share) for path, bound, share in saved["subtrees"]],
        limit=saved.get("limit", math.inf),
        closed_bound=saved.get("closed_bound", math.inf),
        nodes=saved["nodes"],
        seconds=saved["seconds"],
    )
