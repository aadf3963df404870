"""A proof in a file, from which a later run goes on.

The file is named after the shop and after the tree, whose paths mean something only to this version. So one folder can
hold many proofs, and none is ever taken for another. Of another version's proof only the design is used.
"""

from __future__ import annotations

import hashlib
import json
import math
import time
from pathlib import Path
from typing import Any

from ...instances.errors import InputError
from ...instances.version import VERSION
from ...runtime.atomic import write_text
from .frontier import Frontier
from .passes import FinishedPass, PassPlanner
from .proof import Proof
from .subtrees import Subtree

CHECKPOINT_FORMAT = 1
SAVE_SECONDS = 1.0
# Where saving is slow, it is put off for this many times as long as it took.
WAIT_FACTOR = 20


class Checkpoint:
    def __init__(self, folder: Path, proof: Proof) -> None:
        rules = proof.problem.rules
        self.proof, self.shop, self.due = proof, proof.shop.fingerprint(), 0.0
        self.tree = _digest([VERSION, *(each.tolist() for each in (rules.order, rules.kind, rules.symmetries))])[:8]
        self.path = Path(folder) / f"proof-{self.shop}-{self.tree}.json"

    def resume(self) -> list[str]:
        """Bring the proof up to what the folder holds, and say what that was."""
        notes, others = [], 0
        for path in sorted(self.path.parent.glob("proof-*.json")):
            if not path.name.startswith(f"proof-{self.shop}-"):
                others += 1
                continue
            saved = self._read(path)
            if saved["design"]:
                self.proof.offer_layout(tuple(saved["design"]["locations"]), tuple(saved["design"]["cells"]))
            if saved["tree"] != self.tree:
                notes.append(f"{path} is another version's proof ({saved['version']}), so only its design was used.")
            elif path == self.path:
                self._restore(saved)
                notes.append(f"The proof was resumed from {path}, with {1 - self.proof.open.open_share():.1%} done.")
        if others and not notes:
            notes.append(f"{self.path.parent} held only proofs of other shops or settings, so this one began afresh.")
        return notes

    def save_if_due(self) -> None:
        if time.perf_counter() >= self.due:
            self.save()

    def save(self) -> None:
        proof, began = self.proof, time.perf_counter()
        content = {
            "format": CHECKPOINT_FORMAT,
            "version": VERSION,
            "shop": self.shop,
            "tree": self.tree,
            "design": proof.best and {"locations": proof.best.location_of, "cells": proof.best.cell_of},
            "bound": proof.bound,
            "passes": {"seconds": proof.pass_seconds, "caution": proof.planner.caution, "last": proof.planner.passes},
            "pass": proof.current_pass and _frontier_to_json(proof.current_pass),
            "open": _frontier_to_json(proof.open),
        }
        write_text(self.path, json.dumps(content | {"checksum": _digest(content)}, separators=(",", ":")) + "\n")
        now = time.perf_counter()
        self.due = now + max(SAVE_SECONDS, WAIT_FACTOR * (now - began))

    def _read(self, path: Path) -> dict[str, Any]:
        """A file with one subtree missing would prove a falsehood, so it must be exactly as it was written."""
        try:
            saved = json.loads(path.read_bytes())
            if saved["format"] > CHECKPOINT_FORMAT:
                cause = (
                    f"has format {saved['format']}, but this version of Cellwright reads only up to {CHECKPOINT_FORMAT}"
                )
            elif saved.pop("checksum") != _digest(saved):
                cause = "was changed after it was written"
            elif saved["shop"] != self.shop:
                cause = "is named for this shop, but holds the proof of another"
            else:
                return saved
        except OSError as error:
            cause = f"cannot be read: {error.strerror or error}"
        except (ValueError, KeyError, TypeError, RecursionError):
            cause = "is damaged, or is no checkpoint"
        raise InputError(f"{cause}; remove it to begin the proof again", str(path))

    def _restore(self, saved: dict[str, Any]) -> None:
        proof, passes = self.proof, saved["passes"]
        proof.bound, proof.open = saved["bound"], _frontier_from_json(saved["open"])
        proof.current_pass = saved["pass"] and _frontier_from_json(saved["pass"])
        proof.planner = PassPlanner([FinishedPass(*each) for each in passes["last"]], passes["caution"])
        proof.pass_seconds = passes["seconds"]


def _frontier_to_json(frontier: Frontier) -> dict[str, Any]:
    """JSON has no infinity, so a figure that is infinite is left out."""
    figures = {name: getattr(frontier, name) for name in ("limit", "unsettled", "nodes", "seconds")}
    return {name: value for name, value in figures.items() if math.isfinite(value)} | {"subtrees": frontier.subtrees()}


def _frontier_from_json(saved: dict[str, Any]) -> Frontier:
    return Frontier([Subtree(tuple(path), bound, share) for path, bound, share in saved.pop("subtrees")], **saved)


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
