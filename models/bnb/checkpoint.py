"""A proof in a file, from which a later run goes on.

The file is named after the shop and after the tree, in which alone its paths have a meaning. So one folder can hold
many proofs, and none is ever taken for another. Of a proof in a tree that this version lacks, only the design is used.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ...instances.errors import InputError
from ...instances.notes import warning
from ...instances.version import VERSION
from ...runtime.atomic import require_writable, write_text
from . import saved_proof
from .proof import Proof
from .saved_proof import SavedProof

# The proof is saved this often.
SAVE_SECONDS = 1.0
# Where saving is slow, the next save is put off for this many times as long as the last took.
WAIT_FACTOR = 20
# This names what the paths of the tree mean, by the release that defined them. It is not the package's version.
# A saved path must keep its meaning. So a further tree marks its paths as its own, as the tree of regions does.
TREE_NAME = "0.2.0"


class Checkpoint:
    """The file in which one proof is kept."""

    def __init__(self, folder: Path, proof: Proof) -> None:
        rules = proof.problem.rules
        self._proof = proof
        self._shop = proof.shop.fingerprint()
        tree = [TREE_NAME, rules.order.tolist(), rules.kind.tolist(), rules.symmetries.tolist()]
        self._tree = saved_proof.digest(tree)[:8]
        self.path = Path(folder) / f"proof-{self._shop}-{self._tree}.json"
        self._next_save = 0.0
        self._is_up_to_date = False
        self._lock_failure: str | None = None
        self._save_failure: InputError | None = None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs from this proof, or raise `InputError` if one has it. A crash frees the lock too.

        Where the file system cannot lock, the proof goes on with a warning.
        """
        require_writable(self.path)
        with ExitStack() as held:
            try:
                held.enter_context(FileLock(self.path.with_name(f".{self.path.stem}.lock"), blocking=False))
            except Timeout:
                advice = "wait for that to end, or name another folder"
                raise InputError(f"is in use by another run of the same proof; {advice}", str(self.path)) from None
            except (OSError, NotImplementedError) as error:
                self._lock_failure = str(error)
            yield

    def resume(self) -> list[str]:
        """Bring the proof up to what the folder holds. Returns notes that say what that was."""
        all_proofs = sorted(self.path.parent.glob("proof-*.json"))
        of_this_shop = [path for path in all_proofs if path.name.startswith(f"proof-{self._shop}-")]
        if all_proofs and not of_this_shop:
            return [f"{self.path.parent} held only proofs for other shops or settings, so this proof began afresh."]
        return [self._take_up(path) for path in of_this_shop]

    def save_if_due(self) -> None:
        """Save the proof, unless that was done a moment ago."""
        if time.perf_counter() >= self._next_save:
            self.save()

    def save(self) -> None:
        """Write the proof to the file. A failure leaves the file as it was, and is reported by `closing_notes`."""
        began = time.perf_counter()
        try:
            write_text(self.path, saved_proof.as_text(self._proof, VERSION, self._shop, self._tree))
            self._is_up_to_date = True
        except InputError as error:
            self._is_up_to_date = False
            self._save_failure = error
        now = time.perf_counter()
        self._next_save = now + max(SAVE_SECONDS, WAIT_FACTOR * (now - began))

    def closing_notes(self) -> list[str]:
        """Say what went wrong with the file, if anything did, and how to go on from it."""
        notes = []
        if self._lock_failure is not None:
            advice = "Do not give its folder to two runs at once."
            notes.append(warning(f"{self.path} could not be locked ({self._lock_failure}). {advice}"))
        if not self._is_up_to_date:
            notes.append(warning(f"{self._save_failure}. The proof went on, but its latest work is not saved."))
        elif self._save_failure is not None:
            notes.append(warning(f"{self._save_failure}. The proof went on, and a later save succeeded."))
        if self._proof.is_refuted:
            notes.append(f"A design costs less than the bound in {self.path}; remove it to begin the proof again.")
        elif self._is_up_to_date and not self._proof.finished:
            notes.append(f"The proof is kept in {self.path.parent}; the same command goes on with it.")
        return notes

    def _take_up(self, path: Path) -> str:
        """Use as much of a saved proof of this shop as can be trusted, and return a note that says how much."""
        saved = SavedProof(path, self._shop)
        if saved.tree != self._tree:
            reason = f"is another version's proof ({saved.version})"
        elif path != self.path:
            reason = "is a renamed copy of this proof"
        elif not saved.can_be_resumed(self._proof):
            reason = "has format 1, which does not record enough to resume this shop's proof safely"
        else:
            saved.restore(self._proof)
            return f"The proof was resumed from {path}, with {1 - self._proof.open.open_share():.1%} done."
        self._proof.keep_if_best(saved.design_costed_by(self._proof))
        return f"{path} {reason}, so only its design was used."
